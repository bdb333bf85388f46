import json
import math
import shlex
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image
from typer.testing import CliRunner

from tests.world.floors import two_rooms, write_map
from vla_bt.cli.world import app
from vla_bt.errors import InputError
from vla_bt.world.geometry import Pose
from vla_bt.world.loading import load_world

WORLD = Path("w.yaml")
ROOM = "{id: hall, kind: room, x: 0, y: 0}"


def run(words):
    return CliRunner().invoke(app, shlex.split(words), catch_exceptions=False)


@pytest.fixture(autouse=True)
def flat(tmp_path, monkeypatch):
    """Two rooms joined by a door of 0.8 m, and a large table."""
    monkeypatch.chdir(tmp_path)
    cells = two_rooms(0.8, (0, 0, 0.1, 6), (5, 3, 7.5, 6), unknown=[(7, 0, 8, 1)]).cells[::-1]
    write_map(tmp_path, np.select([cells == 0, cells == 100], [254, 0], 205))
    run("new w.yaml --map map.yaml")


def test_a_world_is_built_checked_and_drawn_from_a_map_alone():
    run("add w.yaml kitchen --x 6 --y 2 --bounds 4 0 8 6")
    run("add w.yaml side_table --kind fixture --at kitchen --x 5.2 --y 3.2 --size 0.4 0.4 0.8")
    run("add w.yaml cup --kind object --at side_table --color red --name cup --name mug --tag dish")
    run("add w.yaml ana --kind person --x 1 --y 4")
    run("add w.yaml bo --kind person --x 2 --y 4")

    world = load_world(WORLD)
    assert (world.speaker, world["cup"].label, world["side_table"].names) == ("ana", "red cup", ("side table",))
    assert "map: map.yaml" in WORLD.read_text()
    assert run("check w.yaml").output == "w.yaml: no errors. Entities: 5. Warnings: 0.\n"
    assert run("draw w.yaml w.png").exit_code == 0
    with Image.open("w.png") as picture:
        assert picture.format == "PNG"


@pytest.mark.parametrize(
    ("x", "warning"),
    [(2, ""), (0.05, "is inside a wall or furniture"), (40, "is outside the map")],
)
def test_a_place_off_the_floor_is_added_with_a_warning(x, warning):
    result = run(f"add w.yaml hall --x {x} --y 2")

    assert result.stderr == (warning and f"warning: hall {warning}. Move it.\n")
    assert "hall" in load_world(WORLD)


def test_a_warning_about_the_map_is_given_once(caplog):
    Path("loose.yaml").write_text(
        "{image: map.pgm, resolution: 0.05, origin: [0, 0, 0], negate: 0,\n occupied_thresh: 0.65, free_thresh: 0.25}"
    )
    run("new two.yaml --map loose.yaml")

    assert caplog.text.count("grey 205") == 1


def test_a_new_world_never_replaces_a_file():
    with pytest.raises(InputError, match="exists already"):
        run("new w.yaml")


def test_a_new_world_in_another_folder_still_finds_its_map():
    Path("sub").mkdir()
    run("new sub/w.json --map map.yaml --x 2 --y 3")
    run("add sub/w.json ana --kind person --x 1 --y 1")

    assert json.loads(Path("sub/w.json").read_text())["speaker"] == "ana"
    assert load_world("sub/w.json").robot == Pose(2, 3)


def test_a_heading_alone_turns_the_default_start():
    run("new two.yaml --yaw 1.5")
    assert load_world("two.yaml").robot == Pose(0, 0, 1.5)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("check map.yaml", "is a map, not a world"),
        ("new two.yaml --map w.yaml", "is a world file, not a map"),
        ("new two.yaml --map map.pgm", "is a map's image"),
    ],
)
def test_a_world_a_map_and_its_image_are_told_apart(words, message):
    with pytest.raises(InputError, match=message):
        run(words)


def test_a_zone_given_as_two_ranges_is_refused():
    WORLD.write_text("entities: []\nforbidden_areas:\n  - {name: stairs, box: [2, 3, 0, 1]}")
    with pytest.raises(InputError, match=r'w.yaml:3: stairs has an empty "box". Give the least x and y'):
        run("check w.yaml")


def test_a_start_beyond_any_map_is_refused():
    with pytest.raises(InputError, match='"robot" is more than 1,000,000 m from the origin'):
        run("new two.yaml --x 1e300 --y 0")


def test_a_map_with_no_floor_is_refused(tmp_path):
    write_map(tmp_path, [[0]])
    with pytest.raises(InputError, match="no free floor"):
        run("new other.yaml --map map.yaml")


@pytest.mark.parametrize(
    "text",
    [
        f"# Mine\nentities:\n  - {ROOM}   # by the door\n\n# Zones\nsafe_zones: []\n",
        "entities:  # all\n- id: hall\n  kind: room\n  names:\n  - no\n  x:   0\n  y: 0.50  # about\n# end",
        "entities:\n    - {id: hall, kind: room,  # wrapped\n       x: 0, y: 0}",
        "entities: []  # none yet\nrobot: {x: 1, y: 1}\n",
        f"entities: [{ROOM}]  # inline\n",
        f"---\n# Café 🙂\r\nentities:\r\n  - {ROOM}\r\n",
        "robot: &p {x: 1, y: 1}\nentities:\n  - id: hall\n    kind: room\n    <<: *p\n",
        '{"entities": [\n  {"id": "hall", "kind": "room", "x": 0, "y": 0}\n]}',
    ],
)
def test_adding_keeps_every_character_that_the_owner_wrote(text):
    WORLD.write_bytes(text.encode())

    run("add w.yaml 007 --kind person --x 1 --y 1 --name 'a: b, #c' --name true")

    world, after = load_world(WORLD), iter(WORLD.read_bytes().decode())
    assert (world.speaker, world["007"].names) == ("007", ("a: b, #c", "true"))
    assert all(character in after for character in text.replace("entities: []", "entities:"))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("hall --x 1 --y 1", "used twice"),
        ("cup --kind object --at hal", 'Did you mean "hall"'),
        ("cup --kind objet --at hall", 'Did you mean "object"'),
        ("cup --x 1", 'needs both "x" and "y"'),
        ("cup --x nan --y 1", "finite"),
        ("cup --x 1 --y 1 --yaw inf", "finite"),
        ("cup", "Say where cup is"),
    ],
)
def test_a_mistake_leaves_the_file_as_it_was(words, message):
    run("add w.yaml hall --x 1 --y 1")
    before = WORLD.read_bytes()

    with pytest.raises(InputError, match=message):
        run(f"add w.yaml {words}")
    assert WORLD.read_bytes() == before


def test_a_place_is_added_where_the_robot_stands(monkeypatch):
    poses = {"r1": Pose(2, 3, math.pi / 2)}
    monkeypatch.setitem(sys.modules, "vla_bt.ros.robot.pose", SimpleNamespace(present_pose=lambda _, name: poses[name]))

    run("add w.yaml hall --here --namespace r1")
    run("add w.yaml shelf --kind fixture --here --namespace r1")

    world = load_world(WORLD)
    assert (world.pose_of("hall"), world.pose_of("shelf")) == (Pose(2, 3), Pose(2, 3.7))
    assert world["hall"].approach == world["shelf"].approach == Pose(2, 3, 1.571)


@pytest.mark.parametrize(
    ("place", "message"),
    [
        ("--x 4.05 --y 4", "is inside a wall"),
        ("--kind fixture --x 4.05 --y 4", "is inside a wall"),
        ("--kind object --x 5.1 --y 4", 'say with "at" which fixture'),
        ("--kind fixture --x 40 --y 4", "is outside the map"),
        ("--x 7.5 --y 0.5", "is in unexplored space"),
        ("--kind fixture --x 6.25 --y 5.5", "cannot be reached"),
    ],
)
def test_check_names_a_bad_place_and_its_line(place, message):
    run(f"add w.yaml spot {place}")

    result = run("check w.yaml")

    assert result.exit_code == 2
    assert result.output.startswith("w.yaml:6: spot ")
    assert message in result.output


def test_check_finds_a_door_that_is_too_narrow_for_the_humanoid_only():
    run("new two.yaml --map map.yaml --x 2 --y 3")
    run("add two.yaml kitchen --x 6.5 --y 2")

    assert run("check two.yaml").exit_code == 0
    assert "too narrow for this robot" in run("check two.yaml --config humanoid").output


def test_check_fails_for_an_object_out_of_reach_and_only_warns_of_a_large_table():
    run("add w.yaml table --kind fixture --x 6.25 --y 4.5 --size 2.5 3 0.8")
    assert run("check w.yaml").exit_code == 0

    run("add w.yaml cup --kind object --at table")
    result = run("check w.yaml")

    assert result.exit_code == 2
    assert "warning: table is out of reach" in result.output
    assert ": cup is out of reach" in result.output
    Path("no_arm.yaml").write_text("robot: {capabilities: [navigation]}")
    assert "Warnings: 0" in run("check w.yaml --config no_arm.yaml").output


def test_check_only_warns_of_a_place_in_a_forbidden_area():
    WORLD.write_text(f"robot: {{x: 5, y: 5}}\nentities: [{ROOM}]\nforbidden_areas: [{{name: a, box: [-1, -1, 1, 1]}}]")

    result = run("check w.yaml")

    assert result.exit_code == 0
    assert "warning: hall is closed off" in result.output


@pytest.mark.parametrize(("bounds", "warnings"), [([4.1, 0, 8, 6], 0), ([4.1, 2, 8, 6], 1), ([6, 0, 8, 6], 1)])
def test_check_warns_of_connected_areas_with_no_opening_between_them(bounds, warnings):
    west = {"id": "west", "kind": "room", "x": 2, "y": 3, "bounds": [0, 0, 4, 6], "connects": ["east"]}
    east = {"id": "east", "kind": "room", "x": 6.3, "y": 2.3, "bounds": bounds}
    WORLD.write_text(json.dumps({"map": "map.yaml", "robot": {"x": 2, "y": 3}, "entities": [west, east]}))

    assert run("check w.yaml").output.count("warning: west connects to east, but there is no opening") == warnings


def test_check_warns_of_a_footprint_beyond_the_inflation_radius():
    Path("robot.yaml").write_text("robot: {footprint: [{x: 0.2, y: 0, radius_m: 0.1}], inflation_radius_m: 0.25}")
    run("new two.yaml --map map.yaml --x 2 --y 3")

    assert "Raise robot.inflation_radius_m to 0.3" in run("check two.yaml --config robot.yaml").output


def test_check_notices_a_robot_that_starts_in_a_wall():
    run("new two.yaml --map map.yaml --x 4.05 --y 4")
    assert "two.yaml:4: the robot starts inside a wall" in run("check two.yaml").output


@pytest.mark.parametrize("profile", ["wheeled", "humanoid"])
def test_the_shipped_house_passes(profile):
    assert "no errors. Entities: 40. Warnings: 0." in run(f"check house --config {profile}").output
