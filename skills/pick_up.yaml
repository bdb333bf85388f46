name: pick_up
description: Grasp an object and keep holding it.
category: manipulate
needs: [manipulation]
uses: [base, head, arm]
parameters:
  object_id: {kind: object, required: true}
  grasp_type: {kind: text, enum: [top, side], default: top}
spoken: [object_id]
preconditions: [graspable(object_id), hand_empty, in_reach(object_id), seen(object_id)]
postconditions: [holding(object_id)]
achieves: [holding(object_id)]
timeout_s: 60
recovery:
  grasp_failed: recover_grasp
  out_of_reach: recover_grasp
  not_found: recover_search
  timeout: recover_pause
  error: recover_pause
  tracking_lost: recover_tracking
python: vla_bt.tree.actions.manipulation:pick_up
examples: ["pick up {object_id}", "grab {object_id}"]
