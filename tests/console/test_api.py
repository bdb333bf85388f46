"""The controls and the heartbeat, without a browser."""

import base64
import io
import json
import signal
import subprocess
import sys
from contextlib import suppress

import httpx
import pytest
from PIL import Image
from websockets.exceptions import ConnectionClosed

from tests.console.rig import PATIENCE_S, answer_frame, until
from tests.support import chain, fetch, step, world_of
from vla_bt.config.robot import RobotProfile
from vla_bt.console import map_view
from vla_bt.console.examples import examples_for
from vla_bt.console.pages import LAST_PAGE_GONE
from vla_bt.errors import Refusal
from vla_bt.executive import Outcome
from vla_bt.world.loading import load_world


def beat_until(condition, *sockets):
    until(lambda: [answer_frame(socket) for socket in sockets] and condition())


def drive(rig, *sockets):
    rig.linger_in_mid_drive()
    mission = rig.executive.submit(fetch())
    beat_until(rig.linger_when, *sockets)
    return mission


def test_nothing_moves_until_a_page_has_answered(rig):
    socket = rig.connect()
    mission = rig.executive.submit(chain(step("navigate_to", location="kitchen")))
    assert rig.stays_put()
    assert (rig.robot.travelled_m, rig.safety.latched) == (0, None)

    beat_until(lambda: mission.outcome, socket)
    assert mission.outcome is Outcome.COMPLETED


def test_one_page_is_enough_and_the_last_to_close_stops_the_robot_even_if_something_else_beats(rig):
    first, second = rig.connect(), rig.connect()
    mission = drive(rig, first, second)

    first.close()
    for _ in range(3):
        answer_frame(second)
    assert not rig.safety.latched

    second.close()
    until(lambda: rig.safety.beat() or rig.safety.latched)
    assert rig.safety.latched == LAST_PAGE_GONE
    assert rig.stays_put()
    assert mission.held


def test_a_page_that_stops_answering_gets_no_more_frames_and_is_dropped(open_rig):
    rig = open_rig(heartbeat_s=2)
    socket = rig.connect()
    answer_frame(socket)

    unanswered = []
    with suppress(ConnectionClosed):
        while True:
            unanswered.append(socket.recv(PATIENCE_S))

    assert len(unanswered) <= 1
    assert until(lambda: rig.safety.latched) == "the operator's heartbeat was lost"


def test_a_dead_page_holds_up_no_other_and_only_changes_are_sent(rig):
    _dead, alive = rig.connect(), rig.connect()
    first, *later = (answer_frame(alive) for _ in range(5))
    assert {"site", "entities", "robot", "tree", "safety"} <= set(first)
    assert not any("site" in frame for frame in later)


def test_a_stop_does_not_wait_for_a_tick_that_hangs(rig):
    socket = rig.connect()
    with rig.executive.lock:
        assert rig.post("stop").status_code == 200
        assert rig.post("reset", stops=1).status_code == 200
        socket.send("stop")
        assert until(lambda: rig.safety.latched)


def test_the_page_cannot_release_another_estop_nor_another_the_pages(rig):
    rig.safety.emergency_stop()
    rig.post("stop")
    rig.safety.release()
    with pytest.raises(Refusal, match="The console's emergency stop is still pressed"):
        rig.safety.reset()

    rig.safety.emergency_stop()
    refusal = rig.post("reset", stops=rig.safety.stops)
    assert refusal.json() == {"message": "The emergency stop is still pressed. Release it first."}
    assert rig.safety.latched

    rig.safety.release()
    assert rig.post("reset", stops=rig.safety.stops).status_code == 200
    assert not rig.safety.latched


def test_a_reset_does_not_clear_a_stop_that_its_operator_has_not_seen(rig):
    rig.safety.latch("the robot is in a forbidden area")
    seen = rig.get("state").json()["safety"]["stops"]
    rig.post("stop")
    assert rig.post("reset", stops=seen).status_code == 409
    assert rig.safety.estop_pressed


def test_a_fault_button_works_only_when_it_can_and_its_failure_is_in_the_history(rig):
    assert rig.post("fault", name="lose_tracking").json() == {"message": "That works only while the robot drives."}
    socket = rig.connect()
    mission = drive(rig, socket)

    assert rig.post("fault", name="lose_tracking").status_code == 200
    rig.linger_when = lambda: False

    beat_until(lambda: mission.chain.steps[0].attempts == 2, socket)
    assert "retry 1 of 3: the robot has lost track" in str(rig.get("state").json()["tree"])
    beat_until(lambda: "lost track" in str(rig.get(f"missions/{mission.id}").json()["log"]), socket)


def test_a_real_robot_has_no_fault_buttons_but_shows_where_it_is_going(open_rig):
    rig = open_rig(has_faults=False)
    drive(rig, rig.connect())
    state = rig.get("state").json()
    assert state["faults"] == []
    assert state["route"][-1][:2] == pytest.approx((9.4, 2.2), abs=1.5)
    assert rig.post("fault", name="block_door").status_code == 409


def test_bad_requests_are_explained_and_change_nothing(rig):
    def send(name, content):
        headers = {"Content-Type": "application/json"}
        return rig.stranger.post(f"/api/{name}", params={"token": rig.token}, content=content, headers=headers)

    replies = [
        (422, rig.post("command", text=5)),
        (422, send("command", b"{")),
        (422, rig.post("autonomy", level="reckless")),
        (422, rig.post("reset")),
        (409, rig.post("answer", question="old", answer=True)),
        (409, rig.post("cancel", mission="old")),
        (400, rig.post("fault", name="fire")),
        (400, send("audio", b"this is not audio at all")),
        (400, rig.get("missions/unknown")),
    ]
    assert [reply.status_code for _, reply in replies] == [status for status, _ in replies]
    assert all(reply.json()["message"].endswith(".") for _, reply in replies)
    for text in ("", "x" * 5000, "\ud800"):
        assert send("command", json.dumps({"text": text})).status_code == 200
    until(lambda: not rig.executive.missions)
    assert rig.get("state").json()["mission"]["outcome"] == "refused"


def test_the_map_is_drawn_with_north_up():
    world = load_world(None)
    (grid,) = map_view.site(world, RobotProfile())["grids"]
    picture = Image.open(io.BytesIO(base64.b64decode(grid["image"].partition(",")[2]))).convert("RGBA")

    def is_drawn(x, y):
        row, column = world.map.cell_at(x, y)
        return picture.getpixel((column, picture.height - 1 - row))[3] > 0

    assert is_drawn(9.4, 2.2)  # The kitchen table.
    assert not is_drawn(9.4, 6.8)


def test_examples_come_from_the_world_and_keep_out_of_forbidden_areas():
    assert examples_for(load_world(None), RobotProfile())[:3] == [
        "bring me the red cup",
        "go to the kitchen",
        "bring me the cup",
    ]
    world = world_of("""
        entities:
          - {id: a, kind: object, names: [hammer], x: 5, y: 5}
          - {id: b, kind: object, names: [spanner], x: 1, y: 1}
        forbidden_areas: [{name: pit, box: [4, 4, 6, 6]}]
    """)
    assert examples_for(world, RobotProfile()) == ["pick up the spanner", "find the spanner"]


def test_the_command_prints_its_address_and_ends_cleanly():
    command = [sys.executable, "-m", "vla_bt", "console", "--port", "0", "--model", "not-needed.gguf"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            address = process.stdout.readline().split()[-1]
            state = address.replace("/?", "/api/state?")
            with httpx.Client(trust_env=False, timeout=PATIENCE_S) as client:
                found = [client.get(url).status_code for url in (address, state, state.partition("?")[0])]
        finally:
            process.send_signal(signal.SIGTERM)
    assert found == [200, 200, 401]
    assert process.returncode == 0
