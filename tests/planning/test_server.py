"""Whatever a model server does, the robot moves only on a whole plan that has passed the checks."""

import logging
import time

import pytest

from tests.planning.fake_server import FakeServer, answers, never_ends, once_released, plan, says
from tests.support import chain, settings, step, world_of
from vla_bt import InputError, Outcome, Planner, Simulation
from vla_bt.robot import Failure, FailureKind, Goal, GoalState

KEY = "made-up-key-0123456789"
GO = ("navigate_to", "the kitchen")
COMMAND = "go to the kitchen"
HEADERS = b"HTTP/1.0 200 OK\r\n\r\n"


@pytest.fixture
def server(monkeypatch):
    monkeypatch.delenv("VLA_BT_API_KEY", raising=False)
    with FakeServer() as server:
        yield server


def refusal(server, *script, command=COMMAND, world=None, **planner):
    server.script = script
    house = Simulation(world, server.config(**planner))
    report = house.run(command)
    assert (report.outcome, report.planned_by) == (Outcome.REFUSED, "llm")
    assert (report.steps, report.truth.travelled_m) == ((), 0)
    return report.message


def test_its_phrases_are_grounded_checked_and_carried_out(server):
    server.script = [says(plan(("bring", "The red cup", "me"), ("say", "Tea is ready!")))]
    house = Simulation(config=server.config())

    report = house.run("Bring me the red cup and say Tea is ready!")

    assert (report.outcome, report.truth.moved) == (Outcome.COMPLETED, {"red_cup": "operator"})
    assert house.robot.said == ["Tea is ready!"]
    assert server.requests[0].path == "/v1/chat/completions"
    assert "Authorization" not in server.requests[0].headers


@pytest.mark.parametrize(
    ("kind", "form", "stops_thinking"),
    [
        ("llama.cpp", "json_schema", True),
        ("ollama", "json_schema", True),
        ("llama-cpp-python", "json_object", False),
        ("other", "json_schema", False),
    ],
)
def test_each_kind_of_server_gets_the_schema_where_it_looks(server, kind, form, stops_thinking):
    server.script = [says(plan(GO))]

    Planner(server.config(kind, model="mine")).read(COMMAND)

    body = server.requests[0].body
    wrapper = body["response_format"]
    assert wrapper["type"] == form
    assert "calls" in (wrapper["json_schema"] if form == "json_schema" else wrapper)["schema"]["properties"]
    assert (body["model"], body["temperature"], body["max_tokens"]) == ("mine", 0, 512)
    assert (body.get("reasoning_effort") == "none") == stops_thinking


def test_what_it_cannot_do_or_need_not_do_moves_nothing(server):
    script = says(plan(GO, ("cannot", "cook"))), says(plan(("ignore",)))

    assert 'no skill for "cook"' in refusal(server, *script, command="go to the kitchen and cook")
    assert "does not ask" in refusal(server, *script)


def test_a_plan_with_words_that_nobody_said_is_read_back(server):
    server.script = [says(plan(("bring", "the water", "me")))]

    report = Simulation(config=server.config()).run("I am thirsty")

    assert (report.outcome, report.truth.travelled_m) == (Outcome.NEEDS_ANSWER, 0)


def test_prose_and_then_an_unknown_skill_are_refused_after_bounded_retries(server):
    message = refusal(server, says("Sure! Off I go."), says(plan(GO, ("fly", "the kitchen"))), retries=2)

    assert '"fly" is not a skill' in message
    assert len(server.requests) == 3
    assert "not JSON" in server.requests[1].body["messages"][-1]["content"]


def test_a_corrected_answer_is_used(server):
    server.script = [says(plan(("navigate_to",))), says(plan(GO))]

    assert Simulation(config=server.config()).run(COMMAND).outcome is Outcome.COMPLETED


@pytest.mark.parametrize("content", [plan(GO, GO, GO)[:-25], plan(GO, GO)])
@pytest.mark.parametrize(("reason", "words"), [("length", "token limit"), (None, "broke off")])
def test_no_step_of_an_unfinished_answer_is_carried_out(server, content, reason, words):
    assert words in refusal(server, says(content, reason))


def test_endless_whitespace_hits_the_size_limit(server):
    assert "limit of 1 MB" in refusal(server, never_ends(HEADERS, b" " * 2**16, 0))


@pytest.mark.parametrize(
    "answer",
    [never_ends(HEADERS, b" ", 0.02), never_ends(b"HTTP/1.0 200 OK\r\nX: ", b"x", 0.02), once_released(says(""))],
)
def test_a_trickle_or_silence_hits_the_time_limit(server, answer):
    assert "did not answer within 0.3 s" in refusal(server, answer, timeout_s=0.3)


def test_a_cut_prompt_is_reported_and_not_sent_again_and_the_world_adds_nothing_to_it(server):
    things = "".join(f"\n  - {{id: box_{n}, kind: object, names: [box], x: {n}, y: 1}}" for n in range(500))
    crowded = world_of(f"version: 1\nrobot: {{x: 0, y: 0}}\nentities:{things}")

    assert "token limit" in refusal(server, says("", "length"), world=crowded, retries=5)
    assert len(server.requests) == 1
    refusal(server, says(None, "length"))
    assert server.requests[0].body == server.requests[1].body


@pytest.mark.parametrize(
    ("answer", "words", "requests"),
    [
        (answers(400, {"error": {"message": "exceeds the\ncontext size"}}), "400. exceeds the context size.", 1),
        (answers(404, b"<html>"), "ends in /v1", 1),
        (answers(401, {}), "$VLA_BT_API_KEY", 1),
        (answers(503, {"error": "Loading model"}), "503. Loading model.", 2),
        (answers(200, b"<html>"), "did not answer with a chat completion", 1),
        (answers(200, {"choices": []}), "did not answer with a chat completion", 1),
        (lambda handler: None, "cannot be reached", 2),
    ],
)
def test_an_error_is_explained_and_retried_only_if_it_may_pass(server, answer, words, requests):
    assert words in refusal(server, answer)
    assert len(server.requests) == requests


def test_a_server_that_was_busy_is_asked_again(server):
    server.script = [answers(503, {}), says(plan(GO))]

    assert Simulation(config=server.config()).run(COMMAND).outcome is Outcome.COMPLETED


def test_neither_a_redirect_nor_a_proxy_setting_takes_a_command_elsewhere(server, monkeypatch):
    with FakeServer() as other:
        monkeypatch.setenv("http_proxy", other.url.removesuffix("/v1"))
        monkeypatch.setenv("no_proxy", "")

        assert "Redirects are not followed" in refusal(server, answers(307, {}, Location=other.url))
        assert other.requests == []


@pytest.mark.parametrize(
    "answer",
    [
        answers(401, {"error": {"message": f"Wrong key: {KEY}"}}),
        answers(500, {"error": {"message": f"{'x' * 190}{KEY}"}}),
        says(plan((KEY,))),
        says(plan(("cannot", KEY))),
    ],
)
def test_the_key_goes_to_the_server_and_nowhere_else(server, monkeypatch, caplog, answer):
    monkeypatch.setenv("VLA_BT_API_KEY", f"{KEY}\n")
    caplog.set_level(logging.DEBUG)
    server.script = [answer]
    house, events = Simulation(config=server.config(retries=0)), []
    house.executive.events.subscribe(events.append)

    report = house.run(COMMAND)

    assert server.requests[0].headers["Authorization"] == f"Bearer {KEY}"
    model = house.executive.planner.load()
    assert KEY[:10] not in f"{report} {events} {caplog.text} {house.executive.config} {vars(model._chat)}"


def test_bad_settings_are_explained_without_repeating_a_secret(server, monkeypatch):
    def complaint(url=server.url, kind="other", **planner):
        with pytest.raises(InputError) as error:
            Planner(settings(planner={"server": {"url": url, "kind": kind}, **planner})).load()
        assert KEY not in str(error.value)
        return str(error.value)

    assert "http or https" in complaint(server.url.removeprefix("http://"))
    assert "no password" in complaint(server.url.replace("//", f"//me:{KEY}@"))
    assert "no password" in complaint(f"{server.url}?key={KEY}")
    assert "name of a model" in complaint(kind="ollama")
    assert "planner.adapter" in complaint(adapter="default")
    monkeypatch.setenv("VLA_BT_API_KEY", f"{KEY}\nmore")
    assert "a key cannot have" in complaint()
    assert server.requests == []


def test_a_goal_that_navigation_rejects_does_not_send_us_back_to_the_model(server, monkeypatch):
    server.script = [says(plan(GO))]
    house, rejection = Simulation(config=server.config()), Failure(FailureKind.NOT_READY, "navigation is not ready")
    monkeypatch.setattr(house.robot, "send", lambda request: Goal(request).finish(GoalState.REJECTED, rejection))

    report = house.run(COMMAND)

    assert report.outcome is Outcome.FAILED
    assert "navigation is not ready" in report.message
    assert len(server.requests) == 1


def test_stop_does_not_wait_for_a_model_that_hangs_and_the_late_plan_is_dropped(server):
    server.script = [once_released(says(plan(GO)))]
    house = Simulation(config=server.config(), real_time=True)
    executive, deadline = house.executive, time.monotonic() + 60
    executive.submit(chain(step("navigate_to", location="bathroom")))
    late = executive.submit(COMMAND)
    while not (server.requests and house.robot.status().speed_m_s):
        assert time.monotonic() < deadline
        house.step()
    goals = executive.gate.active

    executive.submit("stop")

    assert goals and all(goal.cancel_wanted for goal in goals)
    house.step()
    stopped_at = house.robot.truth.robot
    server.released.set()
    assert late.reading.result(60).proposal.calls
    house.advance(seconds=0.5)
    assert (late.outcome, late.chain) == (Outcome.STOPPED, None)
    assert house.robot.truth.robot == stopped_at


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ('{"skill": "move", "arguments": ["1 metre"], "speed": 50}', "form of a plan"),
        ('{"skill": "move", "arguments": ["1 metre", "50 metres a second"]}', "takes 1"),
        ('{"skill": "move", "arguments": ["1 metre at 50 metres per second"]}', "do not understand"),
        ('{"skill": "move", "arguments": ["5000 metres"]}', "maximum"),
        ('{"skill": "move", "arguments": [NaN]}', "cannot be used"),
        ('{"skill": "move", "arguments": [1e999]}', "cannot be used"),
        ('{"skill": "turn", "arguments": ["' + "9" * 400 + '"]}', "do not understand"),
        ('{"skill": "navigate_to", "arguments": ["the bedroom"]}', "may not go"),
    ],
    ids=lambda value: value[:60],
)
def test_one_bad_step_refuses_the_whole_plan_before_any_motion(server, call, words):
    world = world_of("""
        version: 1
        robot: {x: 0, y: 0}
        forbidden_areas: [{name: upstairs, box: [-4, 4, 4, 12]}]
        entities:
          - {id: kitchen, kind: room, names: [kitchen], x: 5, y: 0}
          - {id: bedroom, kind: room, names: [bedroom], x: 0, y: 8}
    """)

    assert words in refusal(server, says(f"{plan(GO)[:-2]}, {call}]}}"), world=world)
