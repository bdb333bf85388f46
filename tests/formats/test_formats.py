"""Every release reads the frozen samples with the same meaning. The README here says why they are never edited."""

import csv
import io
import json
import shutil
import sqlite3
import wave
from contextlib import closing
from pathlib import Path

import msgspec
import numpy as np
import pytest
import yaml
from typer.testing import CliRunner

from tests.journal.helpers import greeting, recorded, step_until
from tests.support import chain, settings, simulation, step
from vla_bt import Config, InputError, Outcome, SkillLibrary, load_chain, load_config, load_world
from vla_bt.cli import history
from vla_bt.executive.recording.replay import replay
from vla_bt.journal import Journal, journal_path
from vla_bt.skills import Skill
from vla_bt.world.geometry import Pose
from vla_bt.world.loading import WorldFile

ONE = Path(__file__).with_name("1")
NEWER = "has format version 2, which needs a newer vla-bt"
FETCH = ["navigate_to table", "identify_object red_cup", "pick_up red_cup", "navigate_to zoë", "place zoë"]


def titles(plan):
    return [each.title(SkillLibrary()) for each in plan.steps]


def written(name):
    """A sample's data, as a parser that is not ours reads it."""
    text = (ONE / name).read_text(encoding="utf-8")
    return json.loads(text) if name.endswith(".json") else yaml.safe_load(text)


def assert_holds(value, sample):
    """All that the sample says is in the value. The value may have keys that came after the sample's time."""

    def cut(data, to):
        if isinstance(data, dict) and isinstance(to, dict):
            return {key: cut(data[key], to[key]) for key in to if key in data}
        if isinstance(data, list) and isinstance(to, list) and len(data) == len(to):
            return list(map(cut, data, to))
        return data

    assert cut(json.loads(msgspec.json.encode(value, order="deterministic")), sample) == sample


def keys_in(data, above=""):
    """Dotted paths, with no list indices."""
    if isinstance(data, list):
        return {path for item in data for path in keys_in(item, above)}
    items = data.items() if isinstance(data, dict) else ()
    return {path for key, value in items for path in {above + key, *keys_in(value, f"{above}{key}.")}}


def keys_of(kind, above=""):
    """The same of a `msgspec.inspect` type."""
    inner = [*getattr(kind, "types", ()), *filter(None, [getattr(kind, "item_type", None)])]
    paths = {path for part in inner for path in keys_of(part, above)}
    for field in getattr(kind, "fields", ()):
        paths |= {above + field.encode_name, *keys_of(field.type, f"{above}{field.encode_name}.")}
    return paths


@pytest.mark.parametrize(("kind", "pattern"), [(Config, "config*.yaml"), (WorldFile, "world*.yaml")])
def test_every_key_is_in_a_sample(kind, pattern):
    used = keys_in([written(path.name) for path in ONE.glob(pattern)])
    known = keys_of(msgspec.inspect.type_info(kind))

    assert known - used <= {"safe_zones.polygon", "forbidden_areas.box"}


def test_every_key_of_a_skill_is_in_a_sample():
    used = {key for path in ONE.glob("skills/*.yaml") for key in written(f"skills/{path.name}")}
    assert used == set(Skill.__struct_encode_fields__)


def test_the_settings():
    skills = [str(ONE.resolve() / "skills" / name) for name in ("dock.yaml", "serve.yaml")]
    assert_holds(load_config(ONE / "config.yaml"), written("config.yaml") | {"skills": skills})


def test_the_world_and_its_maps():
    world, sample = load_world(ONE / "world.yaml"), written("world.yaml")
    cells = np.full((20, 30), 100)
    cells[1:-1, 1:-1], cells[1:3, 26:29] = 0, -1

    assert_holds(list(world), sample["entities"])
    for key in ("robot", "speaker", "safe_zones", "forbidden_areas"):
        assert_holds(getattr(world, key), sample[key])
    assert (world.pose_of("blue_cup"), world["blue_cup"].graspable) == (Pose(2.4, 0.5, 1.5), True)
    assert (world.map.cells.tolist(), world.map.bounds) == (cells.tolist(), (-1, -1, 5, 3))
    assert (world.keepout.cells.tolist(), world.keepout.bounds) == ([[0, 100], [0, 20]], (3, 2, 5, 4))


@pytest.mark.parametrize("name", ["serve", "dock", "peek", "wiggle"])
def test_a_skill(name):
    assert_holds(SkillLibrary([ONE / "skills"])[name], written(f"skills/{name}.yaml"))


def test_the_skills_do_what_they_did():
    sim, goals = simulation(ONE / "world.yaml", settings(skills=[str(ONE / "skills")])), []
    sim.robot.handlers["dock_robot"] = lambda fields: goals.append(fields) or {}
    serve = step("serve", item="red_cup", guest="zoë")

    report = sim.run(chain(step("wiggle"), step("peek", thing="table"), serve, step("dock", dock_id="hall")))

    assert (report.outcome, report.truth.moved) == (Outcome.COMPLETED, {"red_cup": "zoë"})
    assert sim.robot.said == ["Here you are."]
    assert goals == [{"use_dock_id": True, "dock_id": "hall", "max_staging_time": 30}]


@pytest.mark.parametrize("name", ["chain.json", "chain.yaml"])
def test_a_chain(name):
    assert_holds(load_chain(ONE / name), written(name))


def test_a_chain_as_xml_is_the_same_as_in_json():
    from_xml, from_json = load_chain(ONE / "chain.xml"), load_chain(ONE / "chain.json")

    assert from_xml.command == "bring me the red cup"
    assert titles(from_xml) == FETCH
    assert [each.afresh(id="") for each in from_xml.steps] == [each.afresh(id="") for each in from_json.steps]


@pytest.mark.parametrize("name", ["chain.json", "chain.yaml", "chain.xml"])
def test_a_chain_still_runs(name):
    report = simulation(ONE / "world.yaml").run(load_chain(ONE / name))
    assert (report.outcome, report.truth.moved) == (Outcome.COMPLETED, {"red_cup": "zoë"})


@pytest.fixture
def journal():
    """A copy of the sample and its latch, as the user's own."""
    shutil.copytree(ONE / "latches", journal_path().parent / "latches")
    shutil.copyfile(ONE / "journal.sqlite", journal_path())
    return Journal()


def printed(*arguments):
    return CliRunner().invoke(history.app, arguments, catch_exceptions=False).stdout


def test_the_journal(journal):
    interrupted, refused, fetched = journal.missions()
    scene, world = journal.recording(fetched.id).scene, load_world(ONE / "world.yaml")
    checkpoint, resumable = journal.left_behind("robot")

    assert (fetched.transcript, fetched.outcome, fetched.voice.confidence) == ("bring me the cup", "completed", 0.9)
    assert titles(fetched.chain) == FETCH
    assert (refused.command, refused.outcome, refused.error.type) == ("go to the garden", "refused", "planning_failed")
    assert (interrupted.status, checkpoint.holding, resumable) == ("interrupted", "blue_cup", [interrupted])
    assert (scene.seed, scene.truth.entities) == (7, world.entities)
    for stored, grid in ((scene.world.map, world.map), (scene.world.keepout, world.keepout)):
        assert (stored.cells.tolist(), stored.bounds) == (grid.cells.tolist(), grid.bounds)
    assert wave.Wave_read(io.BytesIO(journal.audio(fetched.id))).readframes(10**6) == b"\x12\x34" * 16_000
    assert "stopped: the cable was pulled" in [entry.message for entry in journal.between_missions()]
    assert_holds(json.loads(printed("show", fetched.id, "--json")), written("mission.json"))


def test_the_exports_keep_their_fields_and_the_order_of_their_columns(journal):
    rows = list(csv.reader(io.StringIO(printed("export", "--format", "csv"))))
    sample = list(csv.reader((ONE / "export.csv").read_text(encoding="utf-8").splitlines()))

    assert [row[: len(sample[0])] for row in rows] == sample
    assert_holds(json.loads(printed("export")), written("export.json"))


def test_a_recorded_mission_can_be_run_again(journal):
    result = replay(journal.recording(journal.missions()[-1].id), recorded_plan=True)
    assert result.matched > 0  # Goals and times may change from one release to the next.


def test_a_new_executive_takes_over_the_latch_and_the_mission_and_adds_to_the_journal(journal):
    before, world = journal.missions(), load_world(ONE / "world.yaml")
    sim = simulation(world, settings(journal={"max_days": 1e6}))
    sim.robot.truth.take("blue_cup")
    sim.robot.step(0.05)

    with recorded(sim, restore=True) as recorder:
        assert sim.executive.safety.latched == "the emergency stop was pressed"
        sim.reset()
        sim.executive.resume()
        step_until(sim, lambda: recorder.restored[0].outcome)
        sim.run(greeting())

    assert sim.robot.moved == {"blue_cup": "plant"}
    assert [mission.outcome for mission in journal.missions()[:2]] == ["completed", "completed"]
    assert journal.missions()[2:] == before[1:]


@pytest.mark.parametrize(
    ("name", "load"),
    [
        ("world.yaml", load_world),
        ("config.yaml", load_config),
        ("chain.json", load_chain),
        ("chain.yaml", load_chain),
        ("skills/serve.yaml", lambda path: SkillLibrary([path])),
    ],
)
def test_a_file_of_a_later_format_is_refused_for_that_and_not_for_its_new_keys(tmp_path, name, load):
    (path := tmp_path / Path(name).name).write_text(json.dumps({"novelty": 1, **written(name), "version": 2}))

    with pytest.raises(InputError, match=NEWER):
        load(path)


def test_xml_of_a_later_format_is_refused(tmp_path):
    (path := tmp_path / "chain.xml").write_bytes((ONE / "chain.xml").read_bytes().replace(b'format="4"', b'format="5"'))

    with pytest.raises(InputError, match='BTCPP_format must be 3 or 4, not "5"'):
        load_chain(path)


def test_a_journal_of_a_later_format_is_refused(journal):
    with closing(sqlite3.connect(journal.path)) as database:
        database.execute("PRAGMA user_version = 2")

    with pytest.raises(InputError, match=NEWER):
        journal.missions()


def test_a_latch_of_a_later_format_counts_as_a_stop(journal, caplog):
    (journal.path.parent / "latches" / "robot.json").write_text('{"version": 2, "latched": null}')

    with recorded(sim := simulation(ONE / "world.yaml"), restore=True):
        assert sim.executive.safety.latched == "the record of my last stop cannot be read"
    assert NEWER in caplog.text
