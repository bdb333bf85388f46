name: turn
description: Turn on the spot.
category: navigate
needs: [navigation]
uses: [base]
parameters:
  angle: {kind: angle, required: true, minimum: -6.284, maximum: 6.284}
spoken: [angle]
postconditions: [turned(angle)]
timeout_s: 60
recovery: {blocked: recover_pause, tracking_lost: recover_tracking}
python: vla_bt.tree.actions.motion:turn
examples: ["turn {angle}", "rotate {angle}"]
