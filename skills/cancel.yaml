name: cancel
description: Give up the present mission.
uses: []
timeout_s: 5
retries: 0
recovery: {}
python: vla_bt.tree.actions.interaction:cancel
examples: ["forget about it", "never mind"]
