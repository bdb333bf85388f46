version: 1
name: dock
description: Drive onto a charging dock.
category: navigate
needs: [navigation]
uses: [base]
may_use_reserve: true
parameters:
  dock_id: {kind: text, enum: [home, hall], default: home}
  staging_time: {kind: duration, minimum: 1, maximum: 100, default: 30}
preconditions: [hand_empty]
ros:
  type: nav2_msgs/action/DockRobot
  name: dock_robot
  goal: {use_dock_id: true, dock_id: "{dock_id}", max_staging_time: "{staging_time}"}
timeout_s: 200
retries: 2
recovery: {blocked: recover_navigation, timeout: recover_pause}
examples: [dock, "dock at {dock_id}"]
