name: look_at
description: Point the camera at something, from where the robot stands.
category: perceive
needs: [perception]
uses: [head]
parameters:
  target: {kind: place}
  direction: {kind: vector, description: In the map frame.}
one_of: [target, direction]
spoken: [target]
timeout_s: 30
recovery: {blocked: recover_pause, timeout: recover_pause, error: recover_pause, tracking_lost: recover_tracking}
python: vla_bt.tree.actions.perception:look_at
examples: ["look at {target}", "face {target}"]
