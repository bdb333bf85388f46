# The Nav2 parameters that must agree with config/robots/humanoid.yaml. Merge them into your own parameter file, which
# names the plugins, frames and sensors. The names of the plugin instances are those of nav2_bringup.
#
# Nav2 has no two-circle footprint and no balance margin. So robot_radius is the circle around both feet (0.27) plus
# the margin (0.2), and inflation_radius (0.5) has the margin added too.
controller_server:
  ros__parameters:
    general_goal_checker:
      xy_goal_tolerance: 0.15

behavior_server:
  ros__parameters:
    max_rotational_vel: 0.5

velocity_smoother:
  ros__parameters:
    max_velocity: [0.3, 0.0, 0.5]
    min_velocity: [-0.3, 0.0, -0.5]
    max_decel: [-0.5, 0.0, -3.2]

planner_server:
  ros__parameters:
    GridBased:
      allow_unknown: false

global_costmap:
  global_costmap:
    ros__parameters:
      robot_radius: 0.47
      footprint: "[]"
      footprint_padding: 0.0
      track_unknown_space: true
      inflation_layer:
        inflation_radius: 0.7
        cost_scaling_factor: 5.0

local_costmap:
  local_costmap:
    ros__parameters:
      robot_radius: 0.47
      footprint: "[]"
      footprint_padding: 0.0
      inflation_layer:
        inflation_radius: 0.7
        cost_scaling_factor: 5.0
