"""From labelled 3D boxes to a world's entities."""

import itertools
import math
import re
import uuid
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any

from vla_bt.dataset import layout
from vla_bt.dataset.layout import Frame, Label, Track, frame_path, read_json, read_metadata
from vla_bt.errors import InputError, did_you_mean
from vla_bt.files import write_atomically
from vla_bt.world.editing import add_entity
from vla_bt.world.entity import LARGEST_OBJECT_M
from vla_bt.world.geometry import yaw_of
from vla_bt.world.loading import load_world
from vla_bt.world.model import World

SCENERY = (layout.BACKGROUND, "unlabelled", "wall", "floor", "ceiling")
SAME_THING_M = 0.25
MAX_THINGS = 200


def things_in(root: Path, classes: Collection[str] = (), frame: int | None = None, track: Track = iter) -> list[Label]:
    """The last sighting of each thing. Without `classes`, all but the scenery."""
    metadata = read_metadata(root)
    known, wanted = metadata.class_labels.values(), {name.casefold() for name in classes}
    if name := min(wanted.difference(map(str.casefold, known)), default=None):
        raise InputError(f'{root / layout.METADATA}: has no class "{name}".{did_you_mean(name, known)}')
    if frame is None and metadata.domain_randomization.get("object_placement_randomization"):
        raise InputError(f"{root}: its objects are placed at random in each frame. Choose one scene with --frame.")
    if frame is not None and not 0 <= frame < metadata.total_frames:
        raise InputError(f"{root}: has no frame {frame}. Its frames are 0 to {metadata.total_frames - 1}.")
    things: list[Label] = []
    for number in track(range(metadata.total_frames) if frame is None else [frame]):
        labels = read_json(frame_path(root, layout.LABELS, number), Frame).objects
        seen = [label for label in labels if _is_wanted(label, wanted)]
        for label in seen:  # Two boxes in one frame are two things, however close.
            earlier = (thing for thing in things if _is_same(thing, label))
            if match := min(earlier, key=lambda thing: _apart_m(thing, label), default=None):
                things.remove(match)
        things += seen
        if len(things) > MAX_THINGS:
            raise InputError(f"{root}: shows more than {MAX_THINGS} things. Narrow it with --class or --frame.")
    return things


def add_things(path: Path, things: Iterable[Label]) -> list[str]:
    """Add those that the world lacks, all or none. Returns their ids."""
    if not path.is_file():
        raise InputError(f"{path}: is not a world file. Start one with `vla-bt world new`.")
    world = load_world(path)
    ids = {entity.id.casefold() for entity in world}
    entities = [_entity(thing, ids) for thing in things if not _is_in(world, thing)]
    draft = path.with_name(f".{uuid.uuid4().hex}{path.suffix}")  # Beside it, so that its map is found.
    try:
        if entities:
            write_atomically(draft, path.read_bytes())
            for fields in entities:
                add_entity(draft, fields)
            write_atomically(path, draft.read_bytes())
    except InputError as error:
        raise InputError(str(error).replace(str(draft), str(path))) from None
    finally:
        draft.unlink(missing_ok=True)
    return [fields["id"] for fields in entities]


def _is_wanted(label: Label, wanted: Collection[str]) -> bool:
    name = label.class_name.casefold()
    return name in wanted if wanted else name not in SCENERY


def _apart_m(one: Label, other: Label) -> float:
    return math.dist(one.bbox_3d.center, other.bbox_3d.center)


def _is_same(one: Label, other: Label) -> bool:
    if one.class_name != other.class_name:
        return False
    if one.instance_id and other.instance_id:
        return one.instance_id == other.instance_id
    return _apart_m(one, other) <= SAME_THING_M


def _is_in(world: World, thing: Label) -> bool:
    namesakes = (e for e in world if _name(thing) in map(str.casefold, e.names or (e.label,)))
    poses = (world.pose_of(e.id) for e in namesakes if None in (e.color, thing.color) or e.color == thing.color)
    return any(math.dist((pose.x, pose.y), thing.bbox_3d.center[:2]) <= SAME_THING_M for pose in poses)


def _name(thing: Label) -> str:
    return thing.class_name.replace("_", " ").casefold()


def _entity(thing: Label, ids: set[str]) -> dict[str, Any]:
    box, name = thing.bbox_3d, _name(thing)
    stem = re.sub(r"\W+", "_", name)
    ids.add(entity_id := next(each for n in itertools.count(1) if (each := f"{stem}_{n}") not in ids))
    kind = "object" if max(box.dimensions) <= LARGEST_OBJECT_M else "fixture"
    fields = {
        "id": entity_id,
        "kind": "person" if name == "person" else kind,
        "names": [name],
        "color": thing.color,
        **{axis: round(value, 3) for axis, value in zip(("x", "y", "z"), box.center, strict=True)},
        "yaw": round(yaw_of(*box.rotation), 3) or None,
        "size": [round(side, 3) for side in box.dimensions] if any(box.dimensions) else None,
        "confidence": thing.confidence if thing.confidence < 1 else None,
    }
    return {key: value for key, value in fields.items() if value is not None}
