name: identify_object
description: Find something and confirm with the camera that it is there.
category: perceive
needs: [perception]
uses: [base, head]
parameters:
  object_name: {kind: place, required: true}
  category: {kind: text, description: "The detector's label for it, if that is none of its names."}
spoken: [object_name]
preconditions: [in_view(object_name)]
postconditions: [seen(object_name)]
achieves: [seen(object_name)]
timeout_s: 30
recovery:
  not_found: recover_search
  out_of_reach: recover_approach
  blocked: recover_pause
  timeout: recover_pause
  error: recover_pause
  tracking_lost: recover_tracking
python: vla_bt.tree.actions.perception:identify_object
examples: ["find {object_name}", "look for {object_name}"]
