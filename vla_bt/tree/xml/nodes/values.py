"""Leaves that only work on the blackboard."""

import itertools
from collections.abc import Sequence

from vla_bt.tree.xml.catalogue import Site
from vla_bt.tree.xml.nodes.base import instant, robot_pose
from vla_bt.tree.xml.nodes.conditions import FRAME_PORTS
from vla_bt.tree.xml.ports import IGNORED, OUTPUT, Port, anything, number, pose, poses, whole
from vla_bt.world.geometry import Pose

_KEY = Port(writes=True)

instant("AlwaysSuccess")(lambda _: True)
instant("AlwaysFailure")(lambda _: False)


def length_of(path: Sequence[Pose]) -> float:
    """In metres."""
    return sum(a.distance_to(b) for a, b in itertools.pairwise(path))


@instant("SetBlackboard", value=Port(anything), output_key=_KEY)
def _set_blackboard(site: Site) -> bool:
    site.set("output_key", site.get("value"))
    return True


@instant("UnsetBlackboard", key=_KEY)
def _unset_blackboard(site: Site) -> bool:
    site.set("key", None)
    return True


def _selector(tag: str, what: str) -> None:
    ports = {f"default_{what}": Port(str, ""), f"selected_{what}": OUTPUT, "topic_name": Port(str, f"{what}_selector")}

    @instant(tag, **ports)
    def select(site: Site) -> bool:
        # The root blackboard's key of the topic's name stands in for the topic.
        choice = site.board.get(f"@{site.get('topic_name')}") or site.get(f"default_{what}")
        if choice:
            site.set(f"selected_{what}", choice)
        return bool(choice)


_selector("PlannerSelector", "planner")
_selector("ControllerSelector", "controller")
_selector("GoalCheckerSelector", "goal_checker")
_selector("ProgressCheckerSelector", "progress_checker")
_selector("SmootherSelector", "smoother")


@instant("TruncatePath", input_path=Port(poses), output_path=OUTPUT, distance=Port(number(0), 1.0))
def _truncate_path(site: Site) -> bool:
    if path := list(site.get("input_path")):
        end, distance = path[-1], site.get("distance")
        while len(path) > 2 and path[-1].distance_to(end) < distance:
            path.pop()
        path[-1] = path[-1].facing(end)
    site.set("output_path", tuple(path))
    return True


@instant(
    "RemovePassedGoals",
    input_goals=Port(poses),
    output_goals=OUTPUT,
    radius=Port(number(0), 0.5),
    input_waypoint_statuses=IGNORED,
    output_waypoint_statuses=OUTPUT,
    **FRAME_PORTS,
)
def _remove_passed_goals(site: Site) -> bool:
    goals = site.get("input_goals")
    while len(goals) > 1 and goals[0].distance_to(robot_pose(site)) <= site.get("radius"):
        goals = goals[1:]
    site.set("output_goals", goals)
    return True


@instant("GetCurrentPose", current_pose=OUTPUT, **FRAME_PORTS)
def _get_current_pose(site: Site) -> bool:
    site.set("current_pose", robot_pose(site))
    return True


@instant("GetPoseFromPath", path=Port(poses), index=Port(whole(), 0), pose=OUTPUT)
def _get_pose_from_path(site: Site) -> bool:
    path, index = site.get("path"), site.get("index")
    if found := -len(path) <= index < len(path):
        site.set("pose", path[index])
    return bool(found)


@instant("ConcatenatePaths", input_path1=Port(poses), input_path2=Port(poses), output_path=OUTPUT)
def _concatenate_paths(site: Site) -> bool:
    if path := site.get("input_path1") + site.get("input_path2"):
        site.set("output_path", path)
    return bool(path)


@instant("AppendGoalPoseToGoals", input_goals=Port(poses), goal_pose=Port(pose), output_goals=OUTPUT)
def _append_goal_pose_to_goals(site: Site) -> bool:
    site.set("output_goals", (*site.get("input_goals"), site.get("goal_pose")))
    return True


@instant("GetNextFewGoals", input_goals=Port(poses), num_goals=Port(whole(1)), output_goals=OUTPUT)
def _get_next_few_goals(site: Site) -> bool:
    if goals := site.get("input_goals")[: site.get("num_goals")]:
        site.set("output_goals", goals)
    return bool(goals)
