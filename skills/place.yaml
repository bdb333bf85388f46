name: place
description: Put down the object that is held, or hand it to a person. With no location, put it down here.
category: manipulate
needs: [manipulation]
uses: [base, arm]
parameters:
  object_id: {kind: object, description: What must be in the hand.}
  location: {kind: place}
  pose: {kind: pose, description: Where exactly to put it.}
preconditions: [holding(object_id), "in_reach(location, pose)"]
postconditions: ["placed(object_id, location, pose)"]
timeout_s: 60
recovery:
  out_of_reach: recover_approach
  grasp_failed: recover_pause
  timeout: recover_pause
  error: recover_pause
  tracking_lost: recover_tracking
python: vla_bt.tree.actions.manipulation:place
