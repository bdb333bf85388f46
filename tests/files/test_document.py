"""Users' files load the same however they were saved, or the error names the line and the cause."""

import codecs
import json
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from vla_bt import InputError, load_config, load_world
from vla_bt.files import Document, write_atomically

WORLD = """\
speaker: zoë
entities:
  - {id: café, kind: room, names: [café], x: 5, y: 2e0}
  - {id: zoë, kind: person, at: café}
"""


def load(tmp_path, content):
    (path := tmp_path / "world.yaml").write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_world(path)


@pytest.mark.parametrize(
    "saved",
    [
        codecs.BOM_UTF8 + WORLD.encode(),
        WORLD.encode("utf-16"),
        codecs.BOM_UTF16_BE + WORLD.encode("utf-16-be"),
        WORLD.encode("utf-32"),
        WORLD.replace("\n", "\r\n"),
        WORLD.replace("\n", "\r"),
        WORLD.replace("at: café", unicodedata.normalize("NFD", "at: café")),
        json.dumps(Document.parse(WORLD, "").data, indent="\t"),
    ],
)
def test_a_world_loads_the_same_however_it_was_saved(tmp_path, saved):
    assert load(tmp_path, saved) == load(tmp_path, WORLD)


def entities(*lines):
    return "entities:\n" + "".join(f"  - {{{line}}}\n" for line in lines)


@pytest.mark.parametrize(
    ("content", "error"),
    [
        ("", "world.yaml: is empty"),
        (WORLD.encode("latin-1"), ":1: is not UTF-8"),
        (WORLD.encode("utf-16-le").replace(b"\xeb", b"e").replace(b"\xe9", b"e"), "UTF-16 with no byte-order mark"),
        ("entities:\n\t- a", ":2: is not valid YAML.*not tabs"),
        ("version: 1\nentities:\u00a0[]\nspeaker: a", ":[23]: is not valid YAML.*no-break space"),
        ("```yaml\nentities: []\n```", ":1: is not valid YAML.*backticks"),
        ('version: "1"\nentities: []', ':1: "version" must be a number, not "1". Remove the quotes'),
        ("entities: []\n---\nentities: []", ":2: a second document"),
        ("- a", "must be a set of keys and values"),
        ("speaker: a", '"entities" is missing'),
        ("Entities: []", ':1: "Entities" is not a known key here. Did you mean "entities"'),
        ("entities: []\nentities: []", ':2: "entities" is given twice, first on line 1'),
        ("version: 2\nnovelty: 1\nentities: []", ":1: has format version 2, which needs a newer vla-bt"),
        ("speaker: bob\nentities: []", ':1: the speaker is "bob", which is not in this world'),
        ("map: ~nobody-here/m.yaml\nentities: []", "m.yaml: cannot be read"),
        ('map: "a\\0b"\nentities: []', "cannot be read"),
        ("map: nowhere.yaml\nentities: []", "nowhere.yaml: cannot be read"),
        ("entities: []\nsafe_zones: [{name: a}]", ':2: a needs either "box" or "polygon"'),
        (entities("id: a, kind: Room, x: 0, y: 0"), ':2: "kind" must be one of .* Did you mean "room"'),
        (entities("id: a, kind: room, x: .nan, y: 0"), ":2: .nan is not a finite number"),
        (entities("id: a, kind: room, x: 1e999, y: 0"), ":2: 1e999 is not a finite number"),
        (entities("id: a, kind: room, x: '1,5', y: 0"), ':2: "x" must be a number, not "1,5"'),
        (entities("id: 7, kind: room, x: 0, y: 0"), ':2: "id" must be text, not 7. Put quotes'),
        (entities("id: a, kind: object, x: 0, y: 0, graspable: no"), ':2: "graspable" must be true or false, not "no"'),
        (entities("id: a, kind: room, x: 0"), ':2: a needs both "x" and "y"'),
        (entities("id: a, kind: room"), ":2: a is nowhere"),
        (entities("id: a, kind: room, x: 0, y: 0", "id: a, kind: room, x: 1, y: 1"), ':3: the id "a" is used twice'),
        (
            entities("id: table, kind: room, x: 0, y: 0", "id: b, kind: object, at: tabel"),
            ':3: b is at "tabel".*"table"',
        ),
        (entities("id: a, kind: room, at: b", "id: b, kind: room, at: a"), ":2: a is in a circle.*a -> b -> a"),
        (entities("id: a, kind: room, x: 0, y: 0, connects: [b]"), ':2: a connects to "b"'),
        ("entities: " + "[" * 40 + "]" * 40, "nested more than 32 deep"),
        ("entities: " + "[" * 100_000, "nest"),
        ("a: &a [*a]", "no complete anchor"),
        ("a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(25)), "500,000 values"),
        pytest.param(b"#" * (8 * 2**20 + 1), "larger than the limit of 8 MB", id="large"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_broken_world_gets_its_line_and_its_cause(tmp_path, content, error):
    with pytest.raises(InputError, match=error):
        load(tmp_path, content)


def test_no_and_on_are_words(tmp_path):
    assert load(tmp_path, entities("id: no, kind: room, names: [on, yes], x: 010, y: 0"))["no"].names == ("on", "yes")


def test_anchors_and_merges_work(tmp_path):
    world = load(tmp_path, "entities:\n- &cup {id: a, kind: object, x: 1, y: 2}\n- {<<: *cup, id: b}")
    assert world.pose_of("b") == world.pose_of("a")


def test_a_folder_is_not_a_world(tmp_path):
    with pytest.raises(InputError, match="Is a directory"):
        load_world(tmp_path)


VALUES = st.recursive(
    st.none()
    | st.booleans()
    | st.integers(-(10**15), 10**15)
    | st.floats(allow_nan=False, allow_infinity=False)
    | st.text(),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=8).filter("<<".__ne__), inner, max_size=3)
    ),
    max_leaves=8,
)


@given(VALUES)
def test_any_json_reads_as_json_would_read_it(value):
    assert Document.parse(json.dumps([value]), "file").data == [value]


def test_later_settings_override_earlier_ones_and_paths_follow_their_file(tmp_path):
    (tmp_path / "mine.yaml").write_text("robot: {id: r2}\nskills: [./skills]")
    config = load_config("humanoid", tmp_path / "mine.yaml")
    assert (config.robot.id, config.robot.navigation_tree) == ("r2", "humanoid_navigation")
    assert config.skills == (str(tmp_path / "skills"),)


@pytest.mark.parametrize(
    ("content", "error"),
    [
        ("safety:\n  heartbeat_timeout_s: 0.5", ':2: "heartbeat_timeout_s": 0.5 is less than the minimum of 1'),
        ("safety:\n  autonomy: full", ':2: "autonomy" must be one of'),
        ("robot:\n  radius: 1", ':2: "radius" is not a known key here. Did you mean "radius_m"'),
    ],
)
def test_broken_settings_get_their_line(tmp_path, content, error):
    (tmp_path / "mine.yaml").write_text(content)
    with pytest.raises(InputError, match=error):
        load_config("wheeled", tmp_path / "mine.yaml")


def test_a_write_that_fails_leaves_nothing_behind(tmp_path):
    (tmp_path / "taken").mkdir()
    with pytest.raises(InputError, match="cannot be written"):
        write_atomically(tmp_path / "taken", "text")
    assert [path.name for path in tmp_path.iterdir()] == ["taken"]


def test_settings_from_a_dict_are_checked_and_combined_like_a_file(tmp_path):
    config = load_config("humanoid", {"robot": {"id": "ada"}, "skills": [tmp_path]})

    assert (config.robot.id, config.skills) == ("ada", (str(tmp_path),))
    assert config.robot.footprint == load_config("humanoid").robot.footprint != ()
    with pytest.raises(InputError, match='Did you mean "autonomy"'):
        load_config({"safety": {"autonomie": "shadow"}})
