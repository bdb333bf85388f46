"""A question from the robot."""

from dataclasses import dataclass, field
from typing import Literal

from vla_bt.skills.chain import new_id


@dataclass(eq=False)
class Question:
    """A `choice` is answered with one of `options`. A `confirmation` and an `approval` take a yes or a no."""

    text: str
    kind: Literal["choice", "confirmation", "approval"]
    options: tuple[str, ...] = ()
    """Ids of the entities that it is about."""
    id: str = field(default_factory=new_id)
    answer: str | bool | None = None
    asked_at: float = 0.0
    """On the safety clock."""
