name: tell_contents
description: Answer what is on, in or with something.
category: speak
needs: [interaction]
uses: [voice]
parameters:
  place: {kind: place, required: true}
spoken: [place]
timeout_s: 120
python: vla_bt.tree.actions.answers:tell_contents
examples: ["what is on {place}", "what is in {place}"]
