name: search
description: Look in the likely places for something that is not where it was believed to be, and end beside it.
category: perceive
needs: [navigation, perception]
uses: [base, head]
parameters:
  target: {kind: place, required: true}
timeout_s: 300
recovery: {tracking_lost: recover_tracking}
python: vla_bt.tree.actions.search:search
