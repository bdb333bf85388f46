# Binds Nav2's docking server. Try it with: vla-bt plan --skills examples/skills/dock.yaml "go and charge"
name: dock
description: Drive onto the charging dock.
category: navigate
needs: [navigation]
uses: [base]
may_use_reserve: true
parameters:
  dock_id: {kind: text, default: home_dock, description: Its name in the docking server's database.}
ros:
  type: nav2_msgs/action/DockRobot
  name: dock_robot
  goal: {use_dock_id: true, dock_id: "{dock_id}", navigate_to_staging_pose: true}
timeout_s: 300
retries: 2
examples:
  - dock
  - dock yourself
  - go and charge
  - charge your battery
  - return to your charger
