name: tell_holding
description: Answer what the robot is holding.
category: speak
needs: [interaction]
uses: [voice]
timeout_s: 120
python: vla_bt.tree.actions.answers:tell_holding
examples: ["what are you holding"]
