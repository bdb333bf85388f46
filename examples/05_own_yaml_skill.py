"""Skills in files work at once, through their examples: `serve` composes others, and `dock` binds a ROS 2 action."""

from pathlib import Path

from vla_bt import Simulation, load_config

house = Simulation(config=load_config({"skills": [Path(__file__).parent / "skills"]}))


def docking_server(goal):
    """The built-in robot has no ROS servers, so a function stands in for this one."""
    print("docking at", goal["dock_id"])
    return {"success": True}


house.robot.handlers["dock_robot"] = docking_server
report = house.run("please serve the apple, then go and charge")
print(report.outcome.value, "planned by", report.planned_by, report.truth.moved)
