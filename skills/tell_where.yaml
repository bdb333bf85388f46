name: tell_where
description: Answer where things are, whether there are any, or how many.
category: speak
needs: [interaction]
uses: [voice]
parameters:
  things: {kind: things, required: true}
spoken: [things]
timeout_s: 120
python: vla_bt.tree.actions.answers:tell_where
examples: ["where is {things}", "have you seen {things}"]
