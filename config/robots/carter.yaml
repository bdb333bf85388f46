# NVIDIA Nova Carter, as Isaac Sim's carter_navigation sample sets it up. Run with use_sim_time.
version: 1
robot:
  id: carter
  capabilities: [navigation, interaction]  # No arm, and the sample starts no detector. Add perception if you do.
  has_head: false
  # The footprint runs from x = -0.607 to 0.14 and y = -0.25 to 0.25. This is the circle that it sweeps in a turn.
  radius_m: 0.66
  inflation_radius_m: 1.0  # These two are the sample's global costmap.
  cost_scaling_factor: 0.3
  max_speed_m_s: 0.8
  max_turn_rad_s: 0.7
  goal_tolerance_m: 0.25
ros:
  localisation: amcl
  map_frame: map
  odom_frame: odom
  base_frame: base_link
  names:
    odom: chassis/odom
  deadlines:
    stale_s: 3.0  # The simulator stalls while it loads assets.
