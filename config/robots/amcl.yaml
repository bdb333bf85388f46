# Add this to a profile for a robot without Isaac ROS Visual SLAM, whose localiser only publishes transforms.
version: 1
ros:
  localisation: amcl
