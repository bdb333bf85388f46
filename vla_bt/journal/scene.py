"""How things stood when a mission began: enough to draw it and to run it again."""

import functools
import hashlib
import sqlite3
import zlib
from dataclasses import dataclass, replace
from typing import Any

import msgspec
import numpy as np

from vla_bt.config import Config
from vla_bt.journal.types import encode
from vla_bt.world.entity import Entity
from vla_bt.world.geometry import Pose
from vla_bt.world.grid import OccupancyGrid
from vla_bt.world.model import World
from vla_bt.world.zones import Zone


@dataclass(frozen=True)
class Scene:
    """The last four fields are known only of the built-in robot."""

    world: World
    """As believed."""
    config: Config
    in_view: tuple[str, ...] = ()
    battery: float | None = None
    truth: World | None = None
    seed: int | None = None
    faults: tuple[dict[str, Any], ...] = ()
    """The fields of each fault that had yet to strike, with its time counted from the scene."""
    is_fresh: bool = False
    """Whether the robot had done nothing yet, and ran at full speed. Only then do its chance events repeat exactly."""

    def without_grids(self) -> "Scene":
        """The part that JSON can hold."""
        return replace(self, world=_without_grids(self.world), truth=self.truth and _without_grids(self.truth))


class _Grid(msgspec.Struct):
    width: int
    resolution: float
    origin: Pose
    cells: bytes


def store_scene(database: sqlite3.Connection, mission_id: str, scene: Scene) -> None:
    """A map is stored once, however many missions ran on it."""
    digests = [_store_grid(database, grid) if grid else None for grid in (scene.world.map, scene.world.keepout)]
    database.execute(
        "INSERT OR REPLACE INTO scenes SELECT id, ?, ?, ? FROM missions WHERE id = ?",
        (*digests, zlib.compress(encode(scene.without_grids()).encode(), 1), mission_id),
    )


def load_scene(database: sqlite3.Connection, mission_id: str) -> Scene | None:
    """None if it could not be written."""
    row = database.execute(
        "SELECT scene, (SELECT grid FROM grids WHERE digest = map), (SELECT grid FROM grids WHERE digest = keepout)"
        " FROM scenes WHERE mission = ?",
        (mission_id,),
    ).fetchone()
    if row is None:
        return None
    data = msgspec.json.decode(zlib.decompress(row[0]))
    grids = {"map": row[1] and _unpack(row[1]), "keepout": row[2] and _unpack(row[2])}
    return Scene(
        _world(data["world"], grids),
        msgspec.convert(_known(data["config"], msgspec.to_builtins(Config())), Config),
        tuple(data["in_view"]),
        data["battery"],
        data["truth"] and _world(data["truth"], grids),
        data["seed"],
        tuple(data["faults"]),
        data["is_fresh"],
    )


def _known(stored: Any, default: Any) -> Any:
    """Without the settings that this version does not have."""
    if not (isinstance(stored, dict) and isinstance(default, dict) and default):
        return stored
    return {key: _known(value, default[key]) for key, value in stored.items() if key in default}


def _without_grids(world: World) -> World:
    return replace(world, map=None, keepout=None)


def _world(data: dict[str, Any], grids: dict[str, Any]) -> World:
    return World(
        msgspec.convert(data["entities"], dict[str, Entity]),
        msgspec.convert(data["robot"], Pose),
        data["speaker"],
        data["holding"],
        safe_zones=msgspec.convert(data["safe_zones"], tuple[Zone, ...]),
        forbidden_areas=msgspec.convert(data["forbidden_areas"], tuple[Zone, ...]),
        **grids,
    )


def _store_grid(database: sqlite3.Connection, grid: OccupancyGrid) -> str:
    digest, packed = _pack(grid)
    database.execute("INSERT OR IGNORE INTO grids VALUES (?, ?)", (digest, packed))
    return digest


@functools.lru_cache(maxsize=2)
def _pack(grid: OccupancyGrid) -> tuple[str, bytes]:
    stored = _Grid(grid.width, grid.resolution, grid.origin, zlib.compress(grid.cells.tobytes(), 1))
    packed = msgspec.msgpack.encode(stored)
    return hashlib.sha256(packed).hexdigest(), packed


@functools.lru_cache(maxsize=2)
def _unpack(packed: bytes) -> OccupancyGrid:
    stored = msgspec.msgpack.decode(packed, type=_Grid)
    cells = np.frombuffer(zlib.decompress(stored.cells), np.int8).reshape(-1, stored.width)
    return OccupancyGrid(cells, stored.resolution, stored.origin)
