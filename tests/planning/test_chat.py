"""Instruct models. The real one here, the default base model, is too small to be right but keeps to a schema."""

import json
import os
import socket
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import jsonschema
import pytest

from tests.planning.fake_server import plan
from tests.support import settings
from vla_bt import InputError, Planner, Refusal, SkillLibrary
from vla_bt.planning.base_model import BASE_MODEL
from vla_bt.planning.chat_prompt import ChatPrompt, Unusable
from vla_bt.planning.language import Call
from vla_bt.planning.models import open_model

SKILLS = SkillLibrary([Path(__file__).parents[2] / "examples" / "skills"])
PROMPT = ChatPrompt(SKILLS)
KEY = "made-up-key-0123456789"


def real_model(**planner):
    """One skill keeps the prompt short. The worked examples show others, so only the schema holds the model to it."""
    return open_model(settings(planner={"timeout_s": 250, **planner}).planner, {"dock": SKILLS["dock"]})


def test_added_skills_are_in_the_prompt_with_their_examples():
    first, *_, last = PROMPT.messages("Serve tea")

    assert "serve(item, guest?): Bring something to a person" in first["content"]
    assert "return to your charger" in first["content"]
    assert "search(" not in first["content"]
    assert last == {"role": "user", "content": "Serve tea"}


def test_the_worked_examples_keep_to_the_schema_and_to_their_commands_words():
    messages = PROMPT.messages("")
    for asked, answer in zip(messages[:-1:2], messages[1::2], strict=True):
        jsonschema.validate(json.loads(answer["content"]), PROMPT.schema)
        assert PROMPT.read(answer["content"], asked["content"].splitlines()[-1]).confidence == 1


@pytest.mark.parametrize(
    "answer",
    [plan(), plan(("search", "the cup")), plan(("serve",)), plan(("dock", "now")), plan(("cannot",)), "[]", "{}"],
)
def test_the_schema_and_the_local_check_refuse_the_same_answers(answer):
    assert not jsonschema.Draft202012Validator(PROMPT.schema).is_valid(json.loads(answer))
    with pytest.raises(Unusable):
        PROMPT.read(answer, "")


@pytest.mark.parametrize("answer", [plan(("serve", " ")), plan(("say", "a\tb")).replace("\\t", "\t"), "\ud800", ""])
def test_blank_arguments_and_broken_text_are_unusable(answer):
    with pytest.raises(Unusable):
        PROMPT.read(answer, "")


def test_an_instruct_gguf_answers_under_the_schema_and_within_its_limits(monkeypatch):
    model = real_model(model=str(BASE_MODEL.fetch()))

    assert {call.skill for call in model.propose("dock").calls} <= {"dock", "cannot", "ignore"}
    with pytest.raises(Refusal, match=r"Raise planner\.context_tokens"):
        model.propose("x " * 5000)
    readings = iter([0.0])
    monkeypatch.setattr(
        "vla_bt.planning.chat.time", SimpleNamespace(sleep=time.sleep, monotonic=lambda: next(readings, 251.0))
    )
    with pytest.raises(Refusal, match="did not answer within 250 s"):
        model.propose("dock")


def test_a_model_without_a_chat_template_is_refused_and_gpu_offload_is_passed_on(monkeypatch):
    given = {}
    monkeypatch.setattr("llama_cpp.Llama", lambda *_, **options: given.update(options) or SimpleNamespace(metadata={}))

    with pytest.raises(InputError, match="has no chat template"):
        real_model(model=str(BASE_MODEL.fetch()), gpu_layers=-1)
    assert given["n_gpu_layers"] == -1


def test_a_copy_of_the_base_model_still_takes_the_shipped_adapter(tmp_path):
    (tmp_path / "copy.gguf").symlink_to(BASE_MODEL.fetch())

    reading = Planner(settings(planner={"model": str(tmp_path / "copy.gguf"), "adapter": "default"})).read(
        "go to the kitchen"
    )

    assert (reading.model, reading.proposal.calls) == ("copy+planner", (Call("navigate_to", ("the kitchen",)),))


@pytest.fixture
def real_server(tmp_path, monkeypatch):
    monkeypatch.delenv("CONFIG_FILE", raising=False)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    options = f"--n_threads 1 --n_threads_batch 1 --logits_all false --verbose false --api_key {KEY}".split()
    address = {"HOST": "127.0.0.1", "PORT": str(port)}  # These outrank its flags.
    log = tmp_path / "server.log"
    with log.open("w") as output:
        command = [sys.executable, "-m", "llama_cpp.server", "--model", BASE_MODEL.fetch(), *options]
        process = subprocess.Popen(command, env=os.environ | address, stdout=output, stderr=output)
    try:
        while "Uvicorn running" not in log.read_text():
            assert process.poll() is None, log.read_text()
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}/v1"
    finally:
        process.kill()
        process.wait()


def test_a_real_server_wants_its_key_and_answers_under_the_schema(real_server, monkeypatch):
    model = real_model(server={"url": real_server, "kind": "llama-cpp-python"}, retries=0)

    monkeypatch.setenv("VLA_BT_API_KEY", "another-key")
    with pytest.raises(Refusal, match=r"401.*VLA_BT_API_KEY"):
        model.propose("dock")
    monkeypatch.setenv("VLA_BT_API_KEY", KEY)
    proposal = model.propose("dock")

    assert {call.skill for call in proposal.calls} <= {"dock", "cannot", "ignore"}
    assert proposal.tokens > 0
