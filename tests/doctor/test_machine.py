import json
import subprocess
import sys

import pytest

from tests.planning.fake_server import FakeServer, answers, plan, says
from tests.speech.virtual_microphone import microphone  # noqa: F401
from vla_bt.cli import main
from vla_bt.doctor.machine import check_models
from vla_bt.planning.base_model import BASE_MODEL
from vla_bt.speech.tiny_en import TINY_EN


def doctor(capsys, *arguments):
    with pytest.raises(SystemExit) as end:
        main(["doctor", *map(str, arguments)])
    return end.value.code, capsys.readouterr().out


def verdicts(printed):
    return {found["check"]: found["verdict"] for found in json.loads(printed)["findings"]}


def test_the_default_models_load(capsys):
    BASE_MODEL.fetch(), TINY_EN.fetch()

    status, printed = doctor(capsys, "--skip", "audio", "--json")

    assert (status, verdicts(printed)) == (0, {"planner model": "ok", "speech model": "ok"})


def test_models_that_were_never_fetched_fail_and_are_not_downloaded(capsys, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))

    status, printed = doctor(capsys, "--skip", "audio")

    assert (status, printed.count("Run `vla-bt fetch`")) == (1, 2)
    assert not (tmp_path / "cache").exists()


def test_damaged_models_fail_with_the_setting_to_correct(capsys, tmp_path):
    (tmp_path / "model").write_text("not a model")
    (tmp_path / "settings.yaml").write_text("{planner: {model: ./model}, speech: {model: ./model}}")

    status, printed = doctor(capsys, "--skip", "audio", "--config", tmp_path / "settings.yaml")

    assert status == 1
    assert "Correct planner.model." in printed
    assert "Correct speech.model." in printed


@pytest.mark.parametrize(
    ("reply", "verdict"), [(says(plan(("navigate_to", "the kitchen"))), "ok"), (answers(401, {}), "failed")]
)
def test_a_model_server_must_answer_with_a_plan_and_needs_no_local_weights(reply, verdict, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    with FakeServer() as server:
        server.script = [reply]
        assert next(check_models(server.config())).verdict == verdict


def test_a_muted_microphone_warns_and_devices_that_were_asked_for_must_be_there(microphone, tmp_path):  # noqa: F811
    (tmp_path / "settings.yaml").write_text("speech: {microphone: absent, speaker: absent, voice: 'flite:slt'}")

    def run(*arguments, **env):
        command = [sys.executable, "-m", "vla_bt", "doctor", "--skip", "models", "--json", *arguments]
        done = subprocess.run(command, env=microphone.env | env, stdout=subprocess.PIPE)
        return done.returncode, list(verdicts(done.stdout).values())

    assert run() == (0, ["warning", "ok", "ok"])
    status, found = run("--config", tmp_path / "settings.yaml", PATH=str(tmp_path))
    assert (status, found) == (1, ["failed"] * 3)


def test_without_ros_the_doctor_says_how_to_get_it(capsys, monkeypatch):
    monkeypatch.delitem(sys.modules, "vla_bt.ros.doctor", raising=False)
    monkeypatch.setitem(sys.modules, "rclpy.node", None)

    status, printed = doctor(capsys, "--ros", "--skip", "models", "--skip", "audio")

    assert status == 1
    assert "Source your ROS 2 installation" in printed
