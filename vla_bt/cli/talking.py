"""Join the microphone, the loudspeaker and the keyboard to the built-in robot."""

import signal
import sys
from typing import Any

from vla_bt.cli.display import Narrator
from vla_bt.cli.keyboard import keyboard
from vla_bt.cli.output import say
from vla_bt.cli.prompt import QUIT, reset, spinning
from vla_bt.executive import Event, EventKind, Simulation
from vla_bt.executive.recording import keep_records
from vla_bt.robot.requests import Speak
from vla_bt.speech import Listener
from vla_bt.speech.duplex import open_duplex
from vla_bt.world.wording import spoken_names

_TALK = "\t"
_HOT_KEYS = {"\t": _TALK, "\x1b": "stop"}


def talk(simulation: Simulation) -> None:
    """Until "quit" is typed, or Ctrl-C is pressed."""
    executive = simulation.executive
    executive.planner.prepare(executive.situation())
    Narrator(executive)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    parts = open_duplex(
        executive.config.speech,
        spoken_names(executive.world),
        on_heard=executive.hear,
        on_problem=lambda problem: say(problem, err=True),
        unspoken=lambda text: None,  # The narrator prints it anyway.
    )
    with keep_records(executive, simulation=simulation), parts as (listener, voice), spinning(simulation):

        def on_event(event: Event) -> None:
            request: Any = getattr(event.subject, "request", None)
            if event.kind is EventKind.QUESTION:
                listener.expect_answer(event.subject is not None)
            elif event.kind is EventKind.SAY:
                voice.say(event.subject)
            elif event.kind is EventKind.GOAL_SENT and isinstance(request, Speak):
                voice.say(request.text, urgent=request.priority == "high")

        executive.events.subscribe(on_event)
        say("Listening. You can type too. Tab starts and ends push-to-talk, Esc stops the robot, Ctrl-C quits.")
        sys.stdout.flush()
        _read_keys(simulation, listener)


def _read_keys(simulation: Simulation, listener: Listener) -> None:
    is_talking = False
    with keyboard(_HOT_KEYS) as keys:
        while True:
            for line in keys.read(timeout_s=1.0):
                if line == _TALK:
                    listener.hold_to_talk(is_talking := not is_talking)
                    keys.show("Speak now, then press Tab." if is_talking else "Thank you.")
                elif (line is None and sys.stdin.isatty()) or (line or "").strip().lower() in QUIT:
                    return
                elif line and line.strip().lower() == "reset":
                    reset(simulation)
                elif line and line.strip():
                    simulation.executive.submit(line)
