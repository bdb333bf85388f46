"""The limits that the safety monitor and the plan check enforce."""

from enum import Enum
from typing import Annotated

from msgspec import Meta

from vla_bt.config.numbers import Count, Fraction, NonNegative, Positive
from vla_bt.files import Record


class Autonomy(str, Enum):
    """How much the robot may do unasked."""

    SHADOW = "shadow"
    SHARED_CONTROL = "shared_control"
    FULL_AUTONOMY = "full_autonomy"


class SafetyConfig(Record, frozen=True):
    """Metres and seconds."""

    autonomy: Autonomy = Autonomy.FULL_AUTONOMY
    heartbeat_timeout_s: Annotated[float, Meta(ge=1, le=10)] = 2.0
    """The longest silence allowed on the operator's link, in wall time."""
    margin_m: NonNegative = 0.05
    """Kept between the robot's edge and obstacles or forbidden areas."""
    keepout_filter: bool = False
    """Nav2 has a keepout filter for the world's zones, and so may choose routes. Else it follows the checked path."""
    max_execution_s: Positive = 3600
    battery_reserve: Fraction = 0.1
    answer_timeout_s: Positive = 30
    """How long a question or a request for approval stays open. No answer means no."""
    ready_timeout_s: Positive = 20
    """How long a command waits for the robot's clock and first pose."""
    max_replans: Annotated[int, Meta(ge=0, le=10)] = 2
    max_queue: Count = 16
    command_expiry_s: Positive = 300
    max_commands_per_s: Count = 50
