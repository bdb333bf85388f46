"""Commands to try, made from what this world holds and this robot can do."""

from collections import Counter

from vla_bt.config.robot import Capability, RobotProfile
from vla_bt.world.entity import Kind
from vla_bt.world.model import World
from vla_bt.world.zones import Boundaries


def examples_for(world: World, profile: RobotProfile) -> list[str]:
    """Where two objects share a name, one of them makes the robot ask which."""
    labels = Counter(entity.label for entity in world)
    boundaries = Boundaries(world, profile, 0.0)
    allowed = (entity for entity in world if not boundaries.violation(world.pose_of(entity.id)))
    named = [entity for entity in allowed if entity.names and labels[entity.label] == 1]
    objects = [entity for entity in named if entity.kind is Kind.OBJECT and entity.graspable]
    rooms = [entity for entity in named if entity.kind is Kind.ROOM and entity is not world.room_at(world.robot)]
    shared = [name for name, count in Counter(entity.names[0] for entity in objects).items() if count > 1]
    fetch = "bring me" if world.speaker else "pick up"
    wanted = (
        (Capability.MANIPULATION, [f"{fetch} {entity.phrase}" for entity in objects[:1]]),
        (Capability.NAVIGATION, [f"go to {room.phrase}" for room in rooms[: 1 if objects else 3]]),
        (Capability.MANIPULATION, [f"{fetch} the {name}" for name in shared[:1]]),
        (Capability.PERCEPTION, [f"find {entity.phrase}" for entity in objects[-1:]]),
    )
    return [command for needed, commands in wanted if needed in profile.capabilities for command in commands]
