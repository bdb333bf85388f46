# A biped: slower than a wheeled base, and in need of room to sway. Nav2's side is config/nav2/humanoid.yaml.
version: 1
robot:
  radius_m: 0.27
  footprint:
    - {x: 0.15, y: 0.0, radius_m: 0.12}
    - {x: -0.15, y: 0.0, radius_m: 0.12}
  balance_margin_m: 0.2
  inflation_radius_m: 0.5
  cost_scaling_factor: 5.0
  max_speed_m_s: 0.3
  max_turn_rad_s: 0.5
  deceleration_m_s2: 0.5
  goal_tolerance_m: 0.15
  reach_m: 1.2
  battery_runtime_s: 7200
  navigation_tree: humanoid_navigation
