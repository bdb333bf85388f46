"""The cost of a tick beside bare py_trees, and of a long chain beside a short one.

    python -m benchmarks.ticks [--rounds N]

The bare tree has the same shape: a decorator over a sequence with memory, of Retry decorators over leaves that each
poll a goal. Both are in the middle of 20 steps, with a goal running. The robot does no work of its own, so that only
the tree and the executive are timed. Sides take turns, and each figure is the least CPU time of its rounds.
"""

import importlib.util
import statistics
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from py_trees.behaviour import Behaviour
from py_trees.common import Status
from py_trees.composites import Sequence
from py_trees.decorators import PassThrough, Retry
from py_trees.trees import BehaviourTree
from py_trees.visitors import VisitorBase

from benchmarks.figures import options, show, skip
from tests.ros.dds import confined
from vla_bt import Executive, Outcome, SkillChain, Step, load_world
from vla_bt.executive.recording import keep_records
from vla_bt.journal import Writer
from vla_bt.offload import at_once
from vla_bt.robot import Detection, Goal, GoalState, Request, RobotStatus
from vla_bt.world.model import World
from vla_bt.world.zones import Boundaries, Zone

STEPS, TICKS = 20, 2000


class StillRobot:
    """Its goals run until `finish` is called."""

    def __init__(self, world: World) -> None:
        self._status = RobotStatus(world.robot, battery=1.0)
        self.goals: list[Goal] = []

    def now(self) -> float:
        return 0.0

    def status(self) -> RobotStatus:
        return self._status

    def sightings(self) -> tuple[Detection, ...]:
        return ()

    def send(self, request: Request) -> Goal:
        self.goals.append(Goal(request))
        return self.goals[-1]

    def finish(self) -> None:
        while self.goals:
            self.goals.pop().finish(GoalState.SUCCEEDED)


class BareLeaf(Behaviour):
    def __init__(self, is_done: bool) -> None:
        super().__init__("leaf")
        self.goal = Goal(Request()).finish(GoalState.SUCCEEDED) if is_done else Goal(Request())

    def update(self) -> Status:
        return Status.SUCCESS if self.goal.done else Status.RUNNING


def bare_tree() -> BehaviourTree:
    steps = [Retry("step", BareLeaf(index < STEPS // 2), 4) for index in range(STEPS)]
    return BehaviourTree(PassThrough("root", Sequence("mission", memory=True, children=steps)))


def chain_of(steps: int) -> SkillChain:
    return SkillChain(steps=[Step("say", {"text": f"Step {number}."}) for number in range(steps)])


def executive_in(world: World, **arguments) -> tuple[Executive, StillRobot]:
    robot = StillRobot(world)
    executive = Executive(robot, world.copy(), clock=robot.now, offload=at_once, **arguments)
    executive.safety.beat()
    return executive, robot


def half_way(world: World, **arguments) -> Executive:
    executive, robot = executive_in(world, **arguments)
    chain = executive.submit(chain_of(STEPS)).chain
    while chain.current_step_index < STEPS // 2:
        robot.finish()
        executive.tick()
    assert robot.goals and executive.gate.is_open
    return executive


def repeated(work: Callable[[], object], count: int = TICKS) -> Callable[[], float]:
    def microseconds() -> float:
        started = time.thread_time()
        for _ in range(count):
            work()
        return (time.thread_time() - started) / count * 1e6

    return microseconds


def whole_chain(world: World, steps: int, writer: Writer | None) -> Callable[[], float]:
    """From submitting it, through the check and the compiler, to its last tick. Short ones are run more often."""

    def milliseconds() -> float:
        (executive, robot), chain = executive_in(world), chain_of(steps)
        with ExitStack() as stack:
            if writer:
                stack.enter_context(keep_records(executive, writer=writer))
            started = time.thread_time()
            mission = executive.submit(chain)
            while mission.outcome is None:
                robot.finish()
                executive.tick()
            seconds = time.thread_time() - started
        assert mission.outcome is Outcome.COMPLETED, mission.message
        return seconds * 1e3

    return lambda: statistics.mean(milliseconds() for _ in range(200 // steps))


def least(rounds: int, *sides: Callable[[], float]) -> list[float]:
    return [min(times) for times in zip(*([side() for side in sides] for _ in range(rounds)), strict=True)]


def snapshots(world: World, rounds: int) -> None:
    """With py_trees_ros, whose tree replaces ours wherever it is installed."""
    if not importlib.util.find_spec("py_trees_ros"):
        skip("viewer snapshots", "py_trees_ros is not installed")
        return
    import rclpy
    from py_trees_ros.trees import BehaviourTree as RosTree

    def viewed(name: str, has_viewer: bool) -> Executive:
        def make_tree(root: Behaviour) -> BehaviourTree:
            settings = [("default_snapshot_stream", has_viewer), ("default_snapshot_period", 1e-9)]
            node = rclpy.create_node(name, parameter_overrides=[rclpy.Parameter(n, value=v) for n, v in settings])
            (tree := RosTree(root)).setup(node=node, visitor=VisitorBase())
            return tree

        return half_way(world, make_tree=make_tree)

    with confined():
        rclpy.init()
        sides = (repeated(viewed(name, name == "watched").tick, TICKS // 10) for name in ("alone", "watched"))
        alone, watched = least(rounds, *sides)
        rclpy.shutdown()
    show("Beside it: the whole tick under py_trees_ros, with no viewer", alone, "µs")
    show("  and with a snapshot", watched, "µs")


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--rounds", type=int, default=15)
    rounds, house = parser.parse_args().rounds, load_world()
    executive, bare = half_way(house), bare_tree()
    zoned = replace(house, forbidden_areas=(Zone("stairs", (house.robot.x + 0.4, 0.0, house.robot.x + 1, 4.0)),))
    zones = Boundaries(zoned, executive.config.robot, executive.config.safety.margin_m)
    works = (
        bare.tick,
        bare.root.tick_once,
        executive.tree.tick,
        executive.tick,
        lambda: zones.violation(house.robot, -0.5),
    )
    bare_whole, bare_root, tree, whole, zone_check = least(rounds, *map(repeated, works))
    show("Our tree, with the monitor's checks", tree, "µs")
    show("  against the bare root's tick_once", tree / bare_root, "times", at_most=1.5)
    show("The executive's whole tick: that, the beliefs and the queue", whole, "µs")
    show("  against the bare BehaviourTree's tick", whole / bare_whole, "times", at_most=1.5)
    show("  against the bare root's tick_once", whole / bare_root, "times")
    show("Beside it: the zone check, at its dearest, next to a zone", zone_check, "µs")
    snapshots(house, rounds)

    with tempfile.TemporaryDirectory() as folder, Writer(executive.config.journal, Path(folder, "journal")) as writer:
        for label, journal, target in (("", None, 12), (", with the journal on", writer, None)):
            short, long = least(rounds, whole_chain(house, 20, journal), whole_chain(house, 200, journal))
            show(f"Checking, compiling and ticking 200 steps{label}", long, "ms")
            show("  against 20 steps", long / short, "times", at_most=target)


if __name__ == "__main__":
    main()
