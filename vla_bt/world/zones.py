"""Areas that the robot must stay in, or out of."""

from typing import Annotated

from msgspec import Meta

from vla_bt.files import Record
from vla_bt.world.entity import Box, Coordinate, Name


class Zone(Record, frozen=True, omit_defaults=True):
    """A box or a polygon in the map frame."""

    name: Name
    box: Box | None = None
    polygon: Annotated[tuple[tuple[Coordinate, Coordinate], ...], Meta(min_length=3, max_length=1000)] | None = None
