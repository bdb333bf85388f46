"""Small maps and worlds for tests."""

from itertools import pairwise

import numpy as np
from PIL import Image

from vla_bt.config import RobotProfile, load_config
from vla_bt.world.entity import Entity, Kind
from vla_bt.world.grid import OCCUPIED, UNKNOWN, OccupancyGrid
from vla_bt.world.model import World

WHEELED, HUMANOID, MARGIN = RobotProfile(), load_config("humanoid").robot, 0.05


def grid(*walls, unknown=(), size=(8, 6)):
    """A map of 5 cm cells, with boxes given in metres."""
    cells = np.zeros((size[1] * 20, size[0] * 20), np.int8)
    for boxes, value in ((walls, OCCUPIED), (unknown, UNKNOWN)):
        for left, bottom, right, top in np.rint(np.array(boxes) * 20).astype(int):
            cells[bottom:top, left:right] = value
    return OccupancyGrid(cells, 0.05)


def two_rooms(door_m, *furniture, **options):
    """A wall at x = 4, with a door from y = 1 upwards."""
    return grid((4, 0, 4.1, 1), (4, 1 + door_m, 4.1, 6), *furniture, **options)


def entity(entity_id, kind, x=None, y=None, **fields):
    return Entity(entity_id, Kind(kind), x=x, y=y, **fields)


def world(*entities, **fields):
    return World({each.id: each for each in entities}, **fields)


def drive(route, step_m=0.02):
    """The poses of a robot that follows a route, turning on the spot at each corner."""
    for start, end in pairwise(route):
        for distance in np.append(np.arange(0, start.distance_to(end), step_m), start.distance_to(end)):
            yield start.facing(end).advanced(float(distance))


def write_map(folder, pixels, image="map.pgm", **settings):
    picture = pixels if isinstance(pixels, Image.Image) else Image.fromarray(np.array(pixels, np.uint8))
    picture.save(folder / image)
    usual = {"resolution": 0.05, "origin": [0, 0, 0], "negate": 0, "occupied_thresh": 0.65, "free_thresh": 0.196}
    path = folder / "map.yaml"
    lines = (f"{key}: {value}\n" for key, value in ({"image": image} | usual | settings).items() if value is not None)
    path.write_text("".join(lines))
    return path
