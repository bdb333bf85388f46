"""How the parts of a world look from above."""

import math
from itertools import cycle

from PIL import ImageColor

from vla_bt.world.drawing.canvas import FAINT_INK, INK, PAPER, Canvas
from vla_bt.world.entity import Entity, Kind
from vla_bt.world.geometry import Point, corners
from vla_bt.world.grid import OCCUPIED, UNKNOWN
from vla_bt.world.model import World

DANGER = "#d43d3d"

_ROOM_TINTS = ("#fdf3e1", "#e7f3e5", "#f3f1ec", "#eeeaf8", "#e3eef9", "#e1f4f1")
_WOOD, _WOOD_EDGE, _WOOD_INK, _PERSON, _SAFE = "#e9d8ba", "#bda173", "#7a6238", "#8b46c9", "#1f9d61"
_SOFTER = {"red": "#e5383b", "green": "#3aa655", "blue": "#3b82f6", "yellow": "#f7ce2b", "black": INK}


def draw_places(canvas: Canvas, world: World) -> None:
    """All but the objects and the labels."""
    if grid := world.map:
        canvas.cells(grid, grid.cells != UNKNOWN, "#f1efe9")
    for room, tint in zip(_all(world, Kind.ROOM), cycle(_ROOM_TINTS)):
        if room.bounds:
            canvas.polygon(corners(room.bounds), tint)
    if grid:
        canvas.cells(grid, grid.cells == UNKNOWN, PAPER)
    if mask := world.keepout:
        canvas.cells(mask, mask.cells == OCCUPIED, "#eeb0b0")
    if grid:
        canvas.cells(grid, grid.cells == OCCUPIED, INK, reserve=True)
    for fixture in _all(world, Kind.FIXTURE):
        pose = world.pose_of(fixture.id)
        if fixture.size:
            x, y = fixture.size[0] / 2, fixture.size[1] / 2
            edge = (pose.advanced(ahead).turned(math.pi / 2).advanced(left) for ahead, left in corners((-x, -y, x, y)))
            canvas.polygon((corner.xy for corner in edge), _WOOD, _WOOD_EDGE, solid=True)
        else:
            canvas.disc(pose.xy, 10, _WOOD, _WOOD_EDGE)
    for zone in world.forbidden_areas:
        canvas.polygon(zone.outline, f"{DANGER}38", DANGER)
    for zone in world.safe_zones:
        canvas.polygon(zone.outline, None, _SAFE)
    for person in _all(world, Kind.PERSON):
        pose = world.pose_of(person.id)
        for side in (-7, 7):
            canvas.disc((pose.x + side / canvas.pixels_per_m, pose.y), 7, _PERSON)
        canvas.disc(pose.xy, 8.5, "#d9bdf2", _PERSON)


def draw_object(canvas: Canvas, thing: Entity, point: Point) -> None:
    """A dot in its own colour, if that is one that can be painted."""
    colour = (thing.color or "").lower()
    canvas.disc(point, 6, _SOFTER.get(colour) or (colour if colour in ImageColor.colormap else FAINT_INK), INK)


def label_object(canvas: Canvas, thing: Entity, point: Point) -> None:
    """Close beside it, or not at all."""
    canvas.label(_name(thing), point, 12, INK, [(gap, gap) for gap in (7, 11, 15, 20, 26)])


def label_places(canvas: Canvas, world: World, trail: list[Point]) -> None:
    """People, fixtures, zones and rooms, which can make way for the labels of objects."""
    for person in _all(world, Kind.PERSON):
        canvas.label(person.phrase, world.pose_of(person.id).xy, 13, _PERSON, [(16, 11), (24, 20), (34, 30)])
    for fixture in _all(world, Kind.FIXTURE):
        x, y = (extent / 2 * canvas.pixels_per_m for extent in (fixture.size or (0, 0))[:2])
        gaps = [(x + gap, y + gap) for gap in (3, 11, 18, 28)]
        canvas.label(_name(fixture), world.pose_of(fixture.id).xy, 12, _WOOD_INK, gaps)
    canvas.reserve_path(trail)
    for zone in (*world.forbidden_areas, *world.safe_zones):
        canvas.reserve_path([*zone.outline, zone.outline[0]])
    anywhere_near = [(gap, gap) for gap in range(0, 80, 8)]
    for zones, colour in ((world.forbidden_areas, DANGER), (world.safe_zones, _SAFE)):
        for zone in zones:
            x, y = (sum(values) / len(values) for values in zip(*zone.outline, strict=True))
            canvas.label(zone.name, (x, y) if colour == DANGER else zone.outline[0], 13, colour, anywhere_near)
    for room in _all(world, Kind.ROOM):
        canvas.label(room.label.upper(), world.pose_of(room.id).xy, 15, FAINT_INK, anywhere_near)


def _name(entity: Entity) -> str:
    """Without the colour, which shows."""
    return entity.names[0] if entity.names else entity.label


def _all(world: World, kind: Kind) -> list[Entity]:
    return [entity for entity in world if entity.kind is kind]
