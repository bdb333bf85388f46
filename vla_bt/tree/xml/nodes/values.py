"""Leaves that only work on the blackboard."""

from vla_bt.tree.xml.catalogue import NodeContext
from vla_bt.tree.xml.nodes.base import robot_pose, sync_leaf
from vla_bt.tree.xml.nodes.conditions import FRAME_PORTS
from vla_bt.tree.xml.ports import IGNORED, OUTPUT, Port, anything, integer, number, pose, poses

_KEY = Port(writes=True)

sync_leaf("AlwaysSuccess")(lambda _: True)
sync_leaf("AlwaysFailure")(lambda _: False)


@sync_leaf("SetBlackboard", value=Port(anything), output_key=_KEY)
def _set_blackboard(context: NodeContext) -> bool:
    context.set("output_key", context.get("value"))
    return True


@sync_leaf("UnsetBlackboard", key=_KEY)
def _unset_blackboard(context: NodeContext) -> bool:
    context.set("key", None)
    return True


def _selector(tag: str, what: str) -> None:
    ports = {f"default_{what}": Port(str, ""), f"selected_{what}": OUTPUT, "topic_name": Port(str, f"{what}_selector")}

    @sync_leaf(tag, **ports)
    def select(context: NodeContext) -> bool:
        # The root blackboard's key of the topic's name stands in for the topic.
        choice = context.blackboard.get(f"@{context.get('topic_name')}") or context.get(f"default_{what}")
        if choice:
            context.set(f"selected_{what}", choice)
        return bool(choice)


_selector("PlannerSelector", "planner")
_selector("ControllerSelector", "controller")
_selector("GoalCheckerSelector", "goal_checker")
_selector("ProgressCheckerSelector", "progress_checker")
_selector("SmootherSelector", "smoother")


@sync_leaf("TruncatePath", input_path=Port(poses), output_path=OUTPUT, distance=Port(number(0), 1.0))
def _truncate_path(context: NodeContext) -> bool:
    if path := list(context.get("input_path")):
        end, distance = path[-1], context.get("distance")
        while len(path) > 2 and path[-1].distance_to(end) < distance:
            path.pop()
        path[-1] = path[-1].facing(end)
    context.set("output_path", tuple(path))
    return True


@sync_leaf(
    "RemovePassedGoals",
    input_goals=Port(poses),
    output_goals=OUTPUT,
    radius=Port(number(0), 0.5),
    input_waypoint_statuses=IGNORED,
    output_waypoint_statuses=OUTPUT,
    **FRAME_PORTS,
)
def _remove_passed_goals(context: NodeContext) -> bool:
    goals = context.get("input_goals")
    while len(goals) > 1 and goals[0].distance_to(robot_pose(context)) <= context.get("radius"):
        goals = goals[1:]
    context.set("output_goals", goals)
    return True


@sync_leaf("GetCurrentPose", current_pose=OUTPUT, **FRAME_PORTS)
def _get_current_pose(context: NodeContext) -> bool:
    context.set("current_pose", robot_pose(context))
    return True


@sync_leaf("GetPoseFromPath", path=Port(poses), index=Port(integer(), 0), pose=OUTPUT)
def _get_pose_from_path(context: NodeContext) -> bool:
    path, index = context.get("path"), context.get("index")
    if found := -len(path) <= index < len(path):
        context.set("pose", path[index])
    return bool(found)


@sync_leaf("ConcatenatePaths", input_path1=Port(poses), input_path2=Port(poses), output_path=OUTPUT)
def _concatenate_paths(context: NodeContext) -> bool:
    if path := context.get("input_path1") + context.get("input_path2"):
        context.set("output_path", path)
    return bool(path)


@sync_leaf("AppendGoalPoseToGoals", input_goals=Port(poses), goal_pose=Port(pose), output_goals=OUTPUT)
def _append_goal_pose_to_goals(context: NodeContext) -> bool:
    context.set("output_goals", (*context.get("input_goals"), context.get("goal_pose")))
    return True


@sync_leaf("GetNextFewGoals", input_goals=Port(poses), num_goals=Port(integer(1)), output_goals=OUTPUT)
def _get_next_few_goals(context: NodeContext) -> bool:
    if goals := context.get("input_goals")[: context.get("num_goals")]:
        context.set("output_goals", goals)
    return bool(goals)
