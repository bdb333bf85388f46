name: tell_battery
description: Answer how full the battery is.
category: speak
needs: [interaction]
uses: [voice]
timeout_s: 120
python: vla_bt.tree.actions.answers:tell_battery
examples: ["how is your battery"]
