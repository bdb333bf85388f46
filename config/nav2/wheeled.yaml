# The Nav2 parameters that must agree with config/robots/wheeled.yaml. Merge them into your own parameter file, which
# names the plugins, frames and sensors. The names of the plugin instances are those of nav2_bringup.
controller_server:
  ros__parameters:
    general_goal_checker:
      xy_goal_tolerance: 0.25

behavior_server:
  ros__parameters:
    max_rotational_vel: 1.0

velocity_smoother:
  ros__parameters:
    max_velocity: [0.5, 0.0, 1.0]
    min_velocity: [-0.5, 0.0, -1.0]
    max_decel: [-1.0, 0.0, -3.2]

planner_server:
  ros__parameters:
    GridBased:
      allow_unknown: false

global_costmap:
  global_costmap:
    ros__parameters:
      robot_radius: 0.22
      footprint: "[]"
      footprint_padding: 0.0
      track_unknown_space: true
      inflation_layer:
        inflation_radius: 0.55
        cost_scaling_factor: 3.0

local_costmap:
  local_costmap:
    ros__parameters:
      robot_radius: 0.22
      footprint: "[]"
      footprint_padding: 0.0
      inflation_layer:
        inflation_radius: 0.55
        cost_scaling_factor: 3.0
