name: move
description: Drive straight forward or back.
category: navigate
needs: [navigation]
uses: [base]
parameters:
  distance: {kind: distance, required: true, minimum: -10, maximum: 10}
spoken: [distance]
postconditions: [advanced(distance)]
timeout_s: 120
recovery: {blocked: recover_pause, tracking_lost: recover_tracking}
python: vla_bt.tree.actions.motion:move
examples: ["move {distance}", "drive {distance}"]
