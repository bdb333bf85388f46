"""Taking and putting."""

from vla_bt.robot import Failure, FailureKind
from vla_bt.robot.requests import Grasp, Release
from vla_bt.tree.action_leaf import ActionFailed, Routine
from vla_bt.tree.context import SkillContext
from vla_bt.world.geometry import Pose
from vla_bt.world.wording import at_phrase, be


def pick_up(context: SkillContext, object_id: str, grasp_type: str = "top") -> Routine:
    """Under shared control, each attempt needs its own yes."""
    world = context.world
    if context.robot.needs_approval:
        if not (yield from context.confirm(f"May I grasp {world[object_id].phrase}?")):
            raise ActionFailed(Failure(FailureKind.NOT_PERMITTED, "the grasp was not approved"))
        context.robot.approve_grasp(object_id)
    yield Grasp(object_id, world.pose_of(object_id), grasp_type)
    context.summary = f"I have {world[object_id].phrase}."


def place(
    context: SkillContext,
    object_id: str | None = None,
    location: str | None = None,
    pose: dict[str, float] | None = None,
) -> Routine:
    """At a pose if one is given, else at the location, else on the floor ahead."""
    world = context.world
    assert world.holding is not None  # The skill's precondition.
    thing = world[world.holding]
    yield Release(context.situation.spot_for(location, Pose(**pose) if pose else None), location)
    if location is None:
        context.summary = f"I have put down {thing.phrase}."
    elif location == world.speaker:
        context.summary = f"Here {be(thing)} {thing.phrase}."
    else:
        context.summary = f"I have left {thing.phrase} {at_phrase(world[location])}."
