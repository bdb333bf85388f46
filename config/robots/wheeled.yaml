# A round differential-drive base with an arm and a pan-tilt camera. Nav2's side is config/nav2/wheeled.yaml.
version: 1
robot:
  radius_m: 0.22
  inflation_radius_m: 0.55
  cost_scaling_factor: 3.0
  max_speed_m_s: 0.5
  max_turn_rad_s: 1.0
  deceleration_m_s2: 1.0
  goal_tolerance_m: 0.25
  reach_m: 1.0
