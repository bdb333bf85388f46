# For colcon only. pip builds from pyproject.toml.
cmake_minimum_required(VERSION 3.16)
project(vla_bt NONE)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)

ament_python_install_package(${PROJECT_NAME})
install(DIRECTORY config models prompts skills trees DESTINATION "${PYTHON_INSTALL_DIR}/${PROJECT_NAME}/data")
install(DIRECTORY config launch trees DESTINATION share/${PROJECT_NAME} PATTERN __pycache__ EXCLUDE)

foreach(node robot executive watchdog microphone operator)
  configure_file(scripts/ros_node.in nodes/${node} @ONLY)
  install(PROGRAMS "${PROJECT_BINARY_DIR}/nodes/${node}" DESTINATION lib/${PROJECT_NAME})
endforeach()

ament_package()
