name: tell_position
description: Answer where the robot is.
category: speak
needs: [interaction]
uses: [voice]
timeout_s: 120
python: vla_bt.tree.actions.answers:tell_position
examples: ["where are you"]
