import math

import pytest

from tests.dataset.samples import label, vla_bt, write_dataset
from vla_bt.world.loading import load_world

WORLD = """\
robot: {x: 0, y: 0}  # By the door.
entities:
  - {id: cup_1, kind: object, names: [cup], x: -4, y: 0}
"""


@pytest.fixture
def world(tmp_path):
    (path := tmp_path / "world.yaml").write_text(WORLD)
    return path


def test_each_thing_is_imported_once_however_often_it_is_seen_or_imported(tmp_path, world):
    twins = [label(center=(1, 0, 0.7)), label(center=(1, 0.1, 0.7))]
    others = [label("wall"), label("sofa", (3, 2, 0.4), side=2), label(center=(-4, 0.05, 0))]
    dataset = write_dataset(tmp_path / "dataset", twins, [*others, *twins], [label(center=(1.02, 0, 0.7))])

    assert vla_bt("dataset", "import", dataset, world) == vla_bt("dataset", "import", dataset, world) == 0

    things = {each.id: (each.kind.value, each.x, each.y) for each in load_world(world)}
    assert things == {
        "cup_1": ("object", -4, 0),
        "sofa_1": ("fixture", 3, 2),
        "cup_2": ("object", 1, 0.1),
        "cup_3": ("object", 1.02, 0),
    }
    assert load_world(world)["sofa_1"].yaw == pytest.approx(math.pi / 2, abs=0.001)
    assert world.read_text().startswith(WORLD)


def test_a_tracked_thing_that_moved_is_where_it_was_last_seen(tmp_path, world):
    frames = [[label(center=(x, 0, 0), instance_id="7"), label("sofa")] for x in (1, 5)]

    vla_bt("dataset", "import", write_dataset(tmp_path / "dataset", *frames), world, "--class", "Cup")

    assert [each.x for each in load_world(world)] == [-4, 5]


def test_scenes_that_were_shuffled_are_not_heaped_together(tmp_path, world, capsys):
    frames = [[label(center=(x, 0, 0))] for x in (1, 5)]
    dataset = write_dataset(tmp_path / "set", *frames, domain_randomization={"object_placement_randomization": True})

    assert vla_bt("dataset", "import", dataset, world) == 2
    assert "--frame" in capsys.readouterr().err
    assert vla_bt("dataset", "import", dataset, world, "--frame", 0) == 0
    assert [each.x for each in load_world(world)] == [-4, 1]


@pytest.mark.parametrize(
    ("second", "options", "words"),
    [
        ([label(confidence="high")], (), "0000001.json:"),
        ([label(center=(x, 9, 0)) for x in range(201)], (), "more than 200"),
        ([label("sofa", class_name="s" * 200)], (), "world.yaml"),
        ([], ("--class", "sofe"), 'Did you mean "sofa"'),
        ([], ("--frame", 2), "0 to 1"),
    ],
)
def test_a_failed_import_leaves_the_world_as_it_was(tmp_path, world, capsys, second, options, words):
    dataset = write_dataset(tmp_path / "dataset", [label()], second)

    assert vla_bt("dataset", "import", dataset, world, *options) == 2

    assert words in capsys.readouterr().err
    assert world.read_text() == WORLD
    assert sorted(tmp_path.iterdir()) == [dataset, world]
