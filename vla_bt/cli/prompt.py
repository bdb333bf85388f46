"""Ways to run the built-in robot from a terminal: one command, or a prompt that takes many."""

import select
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress

from vla_bt.cli.display import LiveTree, Narrator
from vla_bt.cli.output import say
from vla_bt.errors import InputError, Refusal
from vla_bt.executive import Mission, Question, Report, Simulation

_WELCOME = 'Type a command, such as "bring me the red cup". Also: stop, continue, cancel, reset, quit.'
QUIT = ("quit", "exit")


def run_one(simulation: Simulation, submit: Callable[[], Mission], *, as_json: bool) -> Report:
    """Carry out one mission. Questions are asked only if there is a terminal to answer on."""
    executive = simulation.executive
    is_live = sys.stdout.isatty() and not as_json
    tree = LiveTree(executive) if is_live else None

    def ask(question: Question) -> str:
        with tree.paused() if tree else nullcontext():
            if as_json:
                say(question.text, err=True)
            print("> ", end="", file=sys.stderr, flush=True)
            return _read_line(executive.config.safety.answer_timeout_s)

    with ExitStack() as stack:
        stack.enter_context(_stop_on_signal(simulation))
        if not as_json:
            Narrator(executive, steps=not is_live, raises=True)
        if tree:
            simulation.after_step.append(tree.update)
            stack.callback(tree.close)
        return simulation.run(submit(), ask if sys.stdin.isatty() else None)


def converse(simulation: Simulation, *, as_json: bool) -> Report | None:
    """Take commands line by line, each to its end. A question takes the next line as its answer."""
    if not as_json:
        Narrator(simulation.executive, raises=True)
    report, lines = None, _lines(simulation)
    for line in lines:
        try:
            with _stop_on_signal(simulation):
                report = simulation.run(line, lambda question: next(lines, ""))
        except InputError as error:
            say(str(error), err=True)
            continue
        if as_json:
            print(report.to_json(), flush=True)
    return report


def converse_live(simulation: Simulation) -> None:
    """Take commands while the robot works in real time, so that "stop" and further commands can be typed."""
    Narrator(simulation.executive)
    with spinning(simulation):
        for line in _lines(simulation):
            simulation.executive.submit(line)


@contextmanager
def spinning(simulation: Simulation) -> Iterator[None]:
    """Run a real-time simulation on another thread until the block ends or Ctrl-C is pressed. Then stop the robot."""
    done = threading.Event()
    loop = threading.Thread(target=simulation.spin, args=(done,), name="vla-bt tick")
    loop.start()
    try:
        with suppress(KeyboardInterrupt):
            yield
    finally:
        done.set()
        loop.join()
        for mission in simulation.executive.missions:
            simulation.executive.abandon(mission)


def _lines(simulation: Simulation) -> Iterator[str]:
    is_terminal = sys.stdin.isatty()
    if is_terminal:
        with suppress(ImportError):
            import readline  # noqa: F401 (importing it gives input() its history and editing)
        say(_WELCOME, err=True)
    with suppress(EOFError, KeyboardInterrupt):
        while (line := input("> " if is_terminal and sys.stdout.isatty() else "").strip()).lower() not in QUIT:
            if line.lower() == "reset":
                reset(simulation)
            elif line:
                yield line


def reset(simulation: Simulation) -> None:
    """Release the built-in robot's button, mend its link, and clear the latch."""
    try:
        simulation.reset()
        say('Reset. Type "continue" to go on, or give a new command.', err=True)
    except Refusal as refusal:
        say(str(refusal), err=True)


def _read_line(timeout_s: float) -> str:
    return sys.stdin.readline() if select.select([sys.stdin], [], [], timeout_s)[0] else ""


@contextmanager
def _stop_on_signal(simulation: Simulation) -> Iterator[None]:
    """The first Ctrl-C stops the robot and lets the report be printed. A second ends the program."""

    def stop(number: int, frame: object) -> None:
        signal.signal(number, previous[number])
        simulation.executive.safety.halt("I was interrupted")

    previous = {number.value: signal.signal(number, stop) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
