name: say
description: Say the given words aloud.
category: speak
needs: [interaction]
uses: [voice]
parameters:
  text: {kind: text, required: true}
  priority: {kind: text, enum: [low, normal, high], default: normal, description: High cuts off what is being said.}
spoken: [text]
timeout_s: 120
python: vla_bt.tree.actions.interaction:say
examples: ["say {text}", "announce {text}"]
