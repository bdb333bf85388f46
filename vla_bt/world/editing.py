"""Start a world file, and add to one without disturbing what its owner wrote."""

import io
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from ruamel.yaml import YAML, events
from ruamel.yaml.error import YAMLError

from vla_bt.config.robot import RobotProfile
from vla_bt.errors import InputError
from vla_bt.files import Document, read_text, write_atomically
from vla_bt.world.costmap import Costmap
from vla_bt.world.entity import Entity
from vla_bt.world.geometry import Point, Pose
from vla_bt.world.loading import build_world
from vla_bt.world.map_file import load_map
from vla_bt.world.model import World

_NEW_WORLD = """\
# Metres and radians, in the map frame. Add to it by hand, or with `vla-bt world add`.
version: 1
{map}robot: {robot}
entities: []
"""


def create_world(path: Path, map_path: Path | None, robot: Pose) -> None:
    """Write a world with no entities."""
    if path.exists():
        raise InputError(f"{path}: exists already. Choose another name, or add to it with `vla-bt world add`.")
    fields: dict[str, Any] = {"robot": pose_fields(robot)}
    _check_finite(fields)
    if map_path:
        # A map kept beside the world moves with it. One elsewhere stays where it is when the world moves.
        folder, target = path.absolute().parent.resolve(), map_path.absolute().parent.resolve() / map_path.name
        fields["map"] = os.path.relpath(target, folder) if folder in target.parents else str(target)
    if _is_json(path):
        text = json.dumps({"version": 1, **fields, "entities": []}, indent=2) + "\n"
    else:
        map_line = f"map: {_inline(fields['map'])}\n" if map_path else ""
        text = _NEW_WORLD.format(map=map_line, robot=_inline(fields["robot"]))
    build_world(Document(Document.parse(text, str(path)).data, str(path)), path.parent)
    write_atomically(path, text)


def add_entity(path: Path, fields: Mapping[str, Any]) -> World:
    """Append an entity, and return the new world. An invalid result leaves the file as it was.

    The first person becomes the speaker.
    """
    _check_finite(fields)
    text = read_text(path)
    document = Document.parse(text, str(path))
    if not isinstance(document.data, dict) or not isinstance(document.data.get("entities"), list):
        raise document.error('is not a world: it has no list of "entities". Start one with `vla-bt world new`.')
    speaker = fields["id"] if fields["kind"] == "person" and "speaker" not in document.data else None
    wanted = document.data | {"entities": [*document.data["entities"], dict(fields)]}
    wanted |= {"speaker": speaker} if speaker else {}
    Document(dict(fields), str(path)).to(Entity)
    lines = {keys: line for keys, line in document.lines.items() if keys not in ((), ("entities",))}
    world = build_world(Document(wanted, str(path), lines), path.parent)
    try:
        edited = _spliced(text, fields, speaker, _is_json(path))
        is_faithful = Document.parse(edited, str(path)).data == wanted
    except (InputError, YAMLError, StopIteration):
        is_faithful = False
    if not is_faithful:
        raise document.error(f"cannot be edited safely. Add this entity by hand: {json.dumps(fields)}", "entities")
    write_atomically(path, edited.replace("\n", "\r\n") if b"\r\n" in path.read_bytes() else edited)
    return world


def pose_fields(pose: Pose) -> dict[str, float]:
    """A pose as a world file gives it, to the millimetre."""
    return {"x": round(pose.x, 3), "y": round(pose.y, 3), "yaw": round(pose.yaw, 3)}


def _check_finite(fields: Mapping[str, Any]) -> None:
    try:
        json.dumps(fields, allow_nan=False)
    except ValueError:
        raise InputError("Positions, angles and sizes must be finite numbers.") from None


def _spliced(text: str, fields: Mapping[str, Any], speaker: str | None, is_json: bool) -> str:
    """Insert text where the parser says, as writing the whole file out again would reflow it."""
    render = json.dumps if is_json else _inline
    is_flow, key, opening, last = _find_entities(text)
    end, entry = last.end_mark.index, render(fields)
    if is_flow or (opening.flow_style and last is not opening):
        indent = " " * (key.start_mark.column + 2)
        edited = f"{text[:end]}{'' if last is opening else ','}\n{indent}{entry}{text[end:]}"
    else:
        column = opening.start_mark.column
        if opening.flow_style:  # An empty [] gives way to a block.
            end, column = key.end_mark.index + 1, key.start_mark.column + 2
            text = text[:end] + text[text.index("]", opening.start_mark.index) + 1 :]
        elif text[opening.start_mark.index] != "-":
            column = key.start_mark.column
        before, after = text[:end], text[end:]
        rest_of_line, _, after = after.partition("\n")
        edited = f"{before}{rest_of_line}\n{' ' * column}- {entry}\n{after}"
    if speaker is None:
        return edited
    line = f"{render('speaker')}: {render(speaker)}{',' * is_flow}\n{' ' * key.start_mark.column}"
    return edited[: key.start_mark.index] + line + edited[key.start_mark.index :]


def _find_entities(text: str) -> tuple[bool, Any, Any, Any]:
    """Whether the file is in braces; and the events of the key, the list's opening and the list's last text."""
    stream = iter(YAML(typ="safe", pure=True).parse(text))
    root = next(event for event in stream if isinstance(event, events.MappingStartEvent))

    def last_text(first: Any) -> Any:
        """Consume one value."""
        flows, event, last = [], first, first
        while True:
            if isinstance(event, events.CollectionStartEvent):
                flows.append(event.flow_style)
            # A block has no closing text, and the outermost bracket is not part of the content.
            if not isinstance(event, events.CollectionEndEvent) or (flows.pop() and flows):
                last = event
            if not flows:
                return last
            event = next(stream)

    while getattr(key := next(stream), "value", None) != "entities":
        last_text(next(stream))
    return bool(root.flow_style), key, (opening := next(stream)), last_text(opening)


def _inline(value: object) -> str:
    writer = YAML(typ="rt")
    writer.default_flow_style, writer.width = True, 2**20
    writer.dump([value], text := io.StringIO())
    return text.getvalue().strip()[1:-1]


def _is_json(path: Path) -> bool:
    return path.suffix.lower() == ".json"


def default_start(map_path: Path, profile: RobotProfile, margin_m: float) -> Point:
    """The point nearest 0, 0 on the largest stretch of floor, as 0, 0 may be in a wall or a closed pocket."""
    from vla_bt.world.regions import largest_region

    grid = load_map(map_path)
    largest = largest_region(Costmap(grid, profile, margin_m).passable)
    if not largest.any():
        raise InputError(f"{map_path}: has no free floor that this robot fits on. Check its resolution and negate.")
    if (cell := grid.cell_at(0, 0)) and largest[cell]:
        return 0.0, 0.0
    x, y = grid.centre_of(*np.nonzero(largest))
    nearest = np.hypot(x, y).argmin()
    return float(x[nearest]), float(y[nearest])
