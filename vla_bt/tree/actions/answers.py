"""Questions, answered from what is believed when the step runs."""

from vla_bt.tree.action_leaf import Routine
from vla_bt.tree.actions.interaction import say
from vla_bt.tree.context import SkillContext
from vla_bt.world.entity import Kind
from vla_bt.world.wording import at_phrase, listed, located, sentence, whereabouts

MOST_NAMED = 8


def tell_where(context: SkillContext, things: list[str]) -> Routine:
    world = context.world

    def told(thing: str) -> str:
        missing = f"I last saw {world[thing].phrase} {whereabouts(world, thing)}, but not when I last looked."
        return located(world, thing) if world[thing].confidence else missing

    count = f"I know of {len(things)}. " if len(things) > 1 else ""
    return say(context, count + " ".join(map(told, things[:MOST_NAMED])))


def tell_contents(context: SkillContext, place: str) -> Routine:
    world = context.world
    things = [
        entity.phrase
        for entity in world
        if entity.kind in (Kind.OBJECT, Kind.PERSON) and entity.confidence and world.is_at(entity.id, place)
    ]
    named = [*things[:MOST_NAMED], f"{len(things) - MOST_NAMED} more"] if len(things) > MOST_NAMED else things
    return say(context, sentence(f"{at_phrase(world[place])}, I know of {listed(named) or 'nothing'}"))


def tell_holding(context: SkillContext) -> Routine:
    held = context.world.holding
    return say(context, f"I am holding {context.world[held].phrase if held else 'nothing'}.")


def tell_position(context: SkillContext) -> Routine:
    here = context.world.robot
    room = context.world.room_at(here)
    area = "" if room is None else f"in {room.phrase}, " if room.bounds else f"nearest to {room.phrase}, "
    return say(context, f"I am {area}at ({here.x:.1f}, {here.y:.1f}).")


def tell_battery(context: SkillContext) -> Routine:
    battery = context.beliefs.status.battery
    return say(
        context, "My battery does not report its level." if battery is None else f"My battery is at {battery:.0%}."
    )
