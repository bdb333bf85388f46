"""Speaking, waiting and giving up."""

from vla_bt.robot import Failure, FailureKind
from vla_bt.robot.requests import Speak
from vla_bt.skills import Condition
from vla_bt.tree.action_leaf import ActionFailed, Routine
from vla_bt.tree.context import SkillContext


def say(context: SkillContext, text: str, priority: str = "normal") -> Routine:
    yield Speak(text, priority)
    context.summary = text


def wait(context: SkillContext, duration: float, condition: str | None = None) -> Routine:
    """In robot time. It sends no goal, so it can run beside any other step."""
    until = context.robot.now() + duration
    awaited = Condition.about(condition, context.world) if condition else None
    while True:
        context.situation.seen_from.update(dict.fromkeys(context.beliefs.in_view, context.world.robot))
        why = awaited.unmet(context.situation) if awaited else None
        is_over = context.robot.now() >= until
        if why and is_over:
            raise ActionFailed(Failure(FailureKind.TIMEOUT, f"after {duration:g} s, {why}"))
        if is_over or (awaited and not why):
            break
        yield None
    context.summary = context.summary or "I have waited."


def cancel(context: SkillContext) -> None:
    context.cancelled = True
