name: scan_environment
description: Look all around, here or in an area, and remember what is seen.
category: perceive
needs: [perception]
uses: [base, head]
parameters:
  area: {kind: place}
  mode: {kind: text, enum: [full, quick], default: full, description: A quick scan covers only the half in front.}
spoken: [area]
preconditions: [in_view(area)]
timeout_s: 120
recovery:
  not_found: recover_pause
  blocked: recover_pause
  timeout: recover_pause
  error: recover_pause
  tracking_lost: recover_tracking
python: vla_bt.tree.actions.perception:scan_environment
examples: ["look around", "scan {area}"]
