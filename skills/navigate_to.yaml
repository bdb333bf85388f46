name: navigate_to
description: Drive to a room, a fixture, an object or a person.
category: navigate
needs: [navigation]
uses: [base]
parameters:
  location: {kind: place}
  pose: {kind: pose, description: Where exactly to stand. With a location it counts only if that is in view from there.}
one_of: [location, pose]
spoken: [location]
postconditions: ["arrived(location, pose)"]
achieves: [in_view(location), in_reach(location)]
timeout_s: 300
recovery:
  blocked: recover_navigation
  not_arrived: recover_navigation
  timeout: recover_navigation
  tracking_lost: recover_tracking
python: vla_bt.tree.actions.motion:navigate_to
examples: ["go to {location}", "drive to {location}", "come to {location}"]
