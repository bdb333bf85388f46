"""The page, in real Chromium."""

import re
import threading
import wave
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest
from playwright.sync_api import expect

from tests.console.chromium import CHROMIUM, chromium
from tests.console.rig import PATIENCE_S, until
from tests.support import ScriptedModel, world_of
from vla_bt.config import Autonomy
from vla_bt.speech.audio import RATE, to_pcm
from vla_bt.speech.synthesis import default_voice, synthesise

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="needs the Debian package chromium")
expect.set_options(timeout=PATIENCE_S * 1000)

FETCH = "bring me the red cup"
PLANS = {
    FETCH: "bring(the red cup, me)",
    "bring me the cup": "bring(the cup, me)",
    "go to the kitchen": "navigate_to(the kitchen)",
}
SPOKEN_S = 4


class Model(ScriptedModel):
    def propose(self, command):
        return super().propose("go to the kitchen" if "kitchen" in command.lower() else command)


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    """Its microphone says "go to the kitchen" once, each time it is opened."""
    speech = tmp_path_factory.mktemp("microphone") / "speech.wav"
    if voice := default_voice():
        with wave.open(str(speech), "wb") as file:
            file.setparams((1, 2, RATE, 0, "NONE", ""))
            file.writeframes(bytes(2 * RATE) + to_pcm(synthesise("go to the kitchen", voice)) + bytes(2 * RATE))
    fakes = ("--use-fake-ui-for-media-stream", "--use-fake-device-for-media-stream")
    with chromium(*fakes, f"--use-file-for-fake-audio-capture={speech}%noloop") as browser:
        yield browser


@pytest.fixture
def page(browser):
    page = browser.new_page(viewport={"width": 1280, "height": 720}, reduced_motion="reduce")
    page.set_default_timeout(PATIENCE_S * 1000)
    errors = []
    page.on("pageerror", lambda error: errors.append(error))
    yield page
    page.context.close()
    assert errors == []


@pytest.fixture
def rig(open_rig):
    return open_rig(model=Model(PLANS))


def visit(page, rig):
    page.goto(rig.address)
    expect_state(page, "Ready")


def expect_state(page, word):
    expect(page.locator("#state")).to_have_text(word)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def set_off(page, rig):
    rig.linger_in_mid_drive()
    visit(page, rig)
    press(page, FETCH)
    rig.until_lingering()
    expect_state(page, "Executing")


def tab_to(page, element_id):
    for _ in range(40):
        if page.evaluate("document.activeElement.id") == element_id:
            return
        page.keyboard.press("Tab")
    pytest.fail(f"the Tab key does not reach {element_id}")


def test_a_typed_command_delivers_the_cup_and_can_be_scrubbed_through_afterwards(page, rig):
    fetched = []
    page.on("request", lambda request: fetched.append(request.url))
    visit(page, rig)
    assert rig.token not in page.url

    page.get_by_role("textbox", name="Command").fill(FETCH)
    press(page, "Send")

    expect(page.locator("#reading")).to_contain_text("Here is the red cup.")
    assert rig.robot.moved == {"red_cup": "operator"}
    expect(page.locator("#reading")).to_contain_text("bring(red_cup, operator)")
    expect(page.locator("#steps .word")).to_have_text(["succeeded"] * 5)
    expect(page.locator("#tree .word")).to_have_text(["running"] + ["success"] * 6)

    rig.until_journalled()
    press(page, "History")
    expect(page.locator("#metrics")).to_contain_text("Attempts that succeeded100%")
    place, scrubber = page.locator("#past-map > svg"), page.get_by_role("slider")
    expect(place).not_to_have_accessible_name(re.compile("x 4.2 m, y 2.4 m"))
    scrubber.press("Home")
    expect(place).to_have_accessible_name(re.compile("x 4.2 m, y 2.4 m"))
    expect(page.locator("#past-tree")).not_to_contain_text("success")
    scrubber.press("End")
    expect(page.locator("#past-tree")).to_contain_text("pick_up red_cupsuccess")
    assert all(url.startswith((rig.origin, "data:")) for url in fetched)


def test_a_question_is_answered_and_each_approval_given_with_a_button(page, rig):
    visit(page, rig)
    press(page, "Shared control")
    until(lambda: rig.safety.autonomy is Autonomy.SHARED_CONTROL)
    question = page.locator("#question-text")

    press(page, "go to the kitchen")
    press(page, "Reject")
    expect(page.locator("#reading")).to_contain_text("The plan was not approved.")
    assert rig.robot.travelled_m == 0

    press(page, "bring me the cup")
    expect(question).to_have_text("Do you mean the red cup or the blue cup?")
    press(page, "blue cup (desk)")
    expect(question).to_contain_text("May I do this")
    press(page, "Approve")
    expect(question).to_contain_text("the blue cup")
    press(page, "Approve")
    expect(page.locator("#reading")).to_contain_text("Here is the blue cup.")
    assert rig.robot.moved == {"blue_cup": "operator"}


def test_the_estop_stays_in_view_on_a_tablet_and_stops_the_robot_in_mid_drive(page, rig):
    page.set_viewport_size({"width": 768, "height": 800})
    set_off(page, rig)
    page.evaluate("scrollTo(0, document.body.scrollHeight)")
    assert page.evaluate("scrollY > 0 && document.documentElement.scrollWidth <= innerWidth")
    stop = page.get_by_role("button", name="Emergency stop")
    expect(stop).to_be_in_viewport(ratio=1)

    stop.click()

    expect_state(page, "Stopped")
    assert rig.stays_put()
    expect(page.locator("#steps .word").first).to_have_text("interrupted")
    expect(page.get_by_role("button", name="Resume")).to_be_disabled()
    press(page, "Reset…")
    assert rig.safety.latched
    press(page, "Yes, reset")
    expect_state(page, "Paused")
    assert rig.stays_put()
    rig.linger_when = lambda: False
    press(page, "Resume")
    until(lambda: rig.robot.moved == {"red_cup": "operator"})


def test_it_all_works_by_keyboard(page, rig):
    rig.linger_in_mid_drive()
    visit(page, rig)
    keys = page.keyboard
    tab_to(page, "text")
    keys.type(f"{FETCH}\n")
    rig.until_lingering()

    keys.press("Escape")  # From within the command box.
    expect_state(page, "Stopped")
    tab_to(page, "reset")
    keys.press("Enter")
    expect(page.get_by_role("button", name="Stay stopped")).to_be_focused()
    keys.press("Shift+Tab")
    keys.press("Enter")
    expect_state(page, "Paused")
    for control, state in (("resume", "Executing"), ("pause", "Paused"), ("cancel", "Ready"), ("stop", "Stopped")):
        tab_to(page, control)
        keys.press("Space")
        expect_state(page, state)
    expect(page.locator("#mission-state")).to_have_text("Cancelled")


def test_closing_the_page_stops_the_robot(page, rig):
    set_off(page, rig)
    page.close()
    assert until(lambda: rig.safety.latched) == "the console's last page was closed or lost"
    assert rig.stays_put()
    assert rig.executive.missions[0].held


def test_a_page_beats_without_timers_but_not_when_frozen(page, open_rig):
    rig = open_rig(model=Model(PLANS), heartbeat_s=4)
    # The worst that a background tab can suffer.
    page.add_init_script("window.setTimeout = window.setInterval = window.requestAnimationFrame = () => 0")
    page.goto(rig.address)
    rig.linger_in_mid_drive()
    rig.executive.submit(FETCH)
    rig.until_lingering()
    assert not until_latched(rig, 5)

    debugger = page.context.new_cdp_session(page)
    debugger.send("Debugger.enable")
    debugger.send("Debugger.pause")
    assert until_latched(rig, PATIENCE_S)
    assert rig.stays_put()


def until_latched(rig, seconds):
    stopped = threading.Event()
    rig.safety.on_stop(stopped.set)
    return bool(rig.safety.latched) or stopped.wait(seconds)


def test_old_state_is_never_shown_as_live(page, rig):
    visit(page, rig)
    page.get_by_role("textbox").focus()
    with rig.executive.lock:  # The socket stays open, and nothing comes through it.
        expect_state(page, "No link")
        expect(page.locator("#link-banner")).to_contain_text("out of date")
        expect(page.get_by_role("textbox")).to_be_focused()
        page.get_by_role("button", name="Emergency stop").click()
        until(lambda: rig.safety.estop_pressed)
    expect_state(page, "Stopped")

    rig.close()
    expect_state(page, "No link")
    expect(page.get_by_role("button", name="Send")).to_be_disabled()
    page.keyboard.press("Escape")
    expect(page.locator("#notice")).to_contain_text("may not have reached the robot")


def test_without_the_token_the_page_shows_nothing_and_does_not_beat(page, rig):
    page.goto(rig.origin)
    expect_state(page, "No token")
    page.keyboard.press("Escape")
    expect(page.locator("#notice")).to_contain_text("The token is missing or wrong")
    expect(page.locator("#map text")).to_have_count(0)
    assert rig.safety.awaited()
    assert rig.safety.stops == 0


def test_a_page_from_another_origin_is_refused_even_with_the_token(page, rig, tmp_path):
    other = HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path))
    threading.Thread(target=other.serve_forever, daemon=True).start()
    rig.enter_context(other)
    rig.callback(other.shutdown)
    page.goto(f"http://127.0.0.1:{other.server_port}/")

    outcome = page.evaluate(
        """async ([pause, live]) => {
            await fetch(pause, {method: "POST", mode: "no-cors"}).catch(() => {});
            const socket = new WebSocket(live);
            return (await new Promise((resolve) => (socket.onopen = socket.onerror = resolve))).type;
        }""",
        [f"{rig.origin}/api/pause?token={rig.token}", rig.socket_address],
    )

    assert outcome == "error"
    assert rig.safety.stops == 0


def test_names_and_commands_are_shown_as_text(page, open_rig):
    markup = "<img src=x><i>!</i>"
    world = world_of(f"""
        entities:
          - {{id: "{markup}", kind: object, names: ["{markup}", cup], color: "red;top:0", x: 1, y: 1}}
          - {{id: other, kind: object, names: [cup], color: blue, x: 4, y: 3}}
        forbidden_areas: [{{name: "{markup}", box: [2, -1, 3, 0]}}]
    """)
    rig = open_rig(world, ScriptedModel({f"go to the cup {markup}": "navigate_to(the cup)"}))
    visit(page, rig)
    page.get_by_role("textbox").fill(f"go to the cup {markup}")
    press(page, "Send")
    page.locator("#answers button", has_text=markup).click()
    expect(page.locator("#mission-state")).to_have_text("Completed")
    for part in ("#map", "#examples", "#reading", "#steps", "#tree", "#conversation"):
        expect(page.locator(part)).to_contain_text(markup)

    rig.until_journalled()
    press(page, "History")
    for part in ("#missions", "#past-map", "#past-tree", "#log"):
        expect(page.locator(part)).to_contain_text(markup)
    expect(page.locator("main img, i")).to_have_count(0)


@pytest.mark.skipif(default_voice() is None, reason="needs the Debian package flite")
def test_push_to_talk_goes_through_whisper(page, rig):
    visit(page, rig)
    talk = page.locator("#talk")
    talk.hover()
    page.mouse.down()
    expect(talk).to_contain_text("Listening")
    page.wait_for_timeout(SPOKEN_S * 1000)
    page.mouse.up()

    expect(page.locator("#reading")).to_contain_text(re.compile("Heard.*kitchen", re.IGNORECASE))
    # A starved machine garbles the fake microphone a little, and a doubtful transcript is read back.
    until(lambda: rig.robot.travelled_m or (rig.executive.question and rig.executive.answer(True)))
    expect(page.locator("#mission-state")).to_have_text("Completed")
    assert rig.robot.truth.room_at(rig.robot.truth.robot).id == "kitchen"
