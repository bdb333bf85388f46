"""Read and check a world file."""

from pathlib import Path
from typing import Annotated, Literal

from msgspec import Meta

from vla_bt.errors import did_you_mean
from vla_bt.files import Document, Record
from vla_bt.paths import shipped_or_own, user_path
from vla_bt.world.entity import Entity, Name
from vla_bt.world.geometry import MAX_COORDINATE_M, Box, Pose
from vla_bt.world.map_file import load_map
from vla_bt.world.model import World
from vla_bt.world.zones import Zone

DEFAULT_WORLD = "house"
MAX_ENTITIES = 20_000
MAX_NESTING = 32
_BOX_ORDER = "Give the least x and y, then the greatest."


class WorldFile(Record, frozen=True):
    """The stored form of a world."""

    entities: Annotated[tuple[Entity, ...], Meta(max_length=MAX_ENTITIES)]
    version: Literal[1] = 1
    robot: Pose = Pose(0.0, 0.0)
    speaker: Name | None = None
    map: Name | None = None
    keepout: Name | None = None
    safe_zones: tuple[Zone, ...] = ()
    forbidden_areas: tuple[Zone, ...] = ()


def load_world(source: str | Path | None = None) -> World:
    """Load a world file, or a world in `config/worlds` by its name. The default is the furnished house."""
    path = shipped_or_own(source or DEFAULT_WORLD, "config", "worlds")
    return build_world(Document.read(path), path.parent)


def build_world(document: Document, folder: Path) -> World:
    """Check a world's data. The maps that it names are looked for from `folder`."""
    if isinstance(document.data, dict) and {"image", "resolution"} <= document.data.keys():
        raise document.error("is a map, not a world. Start one with `vla-bt world new WORLD.yaml --map MAP.yaml`.")
    file = document.to(WorldFile)
    entities: dict[str, Entity] = {}
    for index, entity in enumerate(file.entities):
        if entities.setdefault(entity.id, entity) is not entity:
            raise document.error(f'the id "{entity.id}" is used twice.', "entities", index, "id")
    for index, entity in enumerate(file.entities):
        if problem := _problem_with(entity, entities):
            raise document.error(f"{entity.id} {problem}", "entities", index)
    poses = [(entity.approach, ("entities", index, "approach")) for index, entity in enumerate(file.entities)]
    for pose, keys in [(file.robot, ("robot",)), *poses]:
        if pose and max(abs(pose.x), abs(pose.y)) > MAX_COORDINATE_M:
            raise document.error(f'"{keys[-1]}" is more than {MAX_COORDINATE_M:,.0f} m from the origin.', *keys)
    if file.speaker is not None and file.speaker not in entities:
        raise document.error(f"the speaker is {_absent(file.speaker, entities)}", "speaker")
    for key, zones in (("safe_zones", file.safe_zones), ("forbidden_areas", file.forbidden_areas)):
        for index, zone in enumerate(zones):
            if (zone.box is None) == (zone.polygon is None):
                raise document.error(f'{zone.name} needs either "box" or "polygon".', key, index)
            if zone.box and _is_empty(zone.box):
                raise document.error(f'{zone.name} has an empty "box". {_BOX_ORDER}', key, index)
    return World(
        entities,
        robot=file.robot,
        speaker=file.speaker,
        map=load_map(folder / user_path(file.map)) if file.map else None,
        keepout=load_map(folder / user_path(file.keepout)) if file.keepout else None,
        safe_zones=file.safe_zones,
        forbidden_areas=file.forbidden_areas,
    )


def _problem_with(entity: Entity, entities: dict[str, Entity]) -> str | None:
    if (entity.x is None) != (entity.y is None):
        return 'needs both "x" and "y", or neither.'
    if entity.x is None and entity.at is None:
        return 'is nowhere. Give it "x" and "y", or "at".'
    if entity.at is not None and entity.at not in entities:
        return f"is at {_absent(entity.at, entities)}"
    if missing := next((area for area in entity.connects if area not in entities), None):
        return f"connects to {_absent(missing, entities)}"
    if entity.bounds and _is_empty(entity.bounds):
        return f"has empty bounds. {_BOX_ORDER}"
    trail = [entity.id]
    while (place := entities[trail[-1]].at) in entities:
        if place in trail:
            return f'is in a circle of "at": {" -> ".join([*trail, place])}.'
        if len(trail) == MAX_NESTING:
            return f'is nested more than {MAX_NESTING} deep through "at".'
        trail.append(place)
    return None


def _is_empty(box: Box) -> bool:
    return box[0] >= box[2] or box[1] >= box[3]


def _absent(entity_id: str, entities: dict[str, Entity]) -> str:
    return f'"{entity_id}", which is not in this world.{did_you_mean(entity_id, entities)}'
