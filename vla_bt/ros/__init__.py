"""ROS 2: the only package that imports rclpy. Import its modules inside `interfaces.needing_ros()`."""
