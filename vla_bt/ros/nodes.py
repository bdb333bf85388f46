"""Start a node, spin it, and end it in order.

with stop_signals() as stop, open_node("name", ros_args) as node:
    parts = build(node)
    with spinning(node, stop):
        stop.wait()
        parts.close()  # The node still spins, so cancels go out and are confirmed.
"""

import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import rclpy
from rclpy.action.client import ActionClient
from rclpy.action.server import ActionServer
from rclpy.clock import Clock, ClockType  # type: ignore[attr-defined]
from rclpy.context import Context
from rclpy.exceptions import NameValidationException
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from rclpy.validate_namespace import validate_namespace

from vla_bt.errors import InputError


def steady_clock() -> Clock:
    """For a timer that has to run whatever `/clock` does."""
    return Clock(clock_type=ClockType.STEADY_TIME)


def wait_for(condition: Callable[[], object], timeout_s: float) -> bool:
    """Whether it came true in time."""
    deadline = time.monotonic() + timeout_s
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.1)
    return True


@contextmanager
def stop_signals() -> Iterator[threading.Event]:
    """An event that SIGINT and SIGTERM set, in place of ending the process. For the main thread only."""
    stop = threading.Event()
    before = {number: signal.signal(number, lambda *_: stop.set()) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextmanager
def open_node(name: str, ros_args: Sequence[str] = (), namespace: str = "") -> Iterator[Node]:
    """A node in a context of its own. `ros_args` is what follows `--ros-args`, with or without that word."""
    context = Context()
    try:
        # rclpy's handlers would shut the context down before a goal could be cancelled.
        rclpy.init(
            args=[name, "--ros-args", *ros_args], context=context, signal_handler_options=SignalHandlerOptions.NO
        )
    except RuntimeError as error:
        raise InputError(f"ROS 2 cannot start with the arguments [{' '.join(ros_args)}]: {error}") from None
    try:
        try:
            validate_namespace(f"/{namespace.removeprefix('/')}")
            node = Node(name, context=context, namespace=namespace)
        except NameValidationException as error:
            raise InputError(str(error)) from None
        try:
            yield node
        finally:
            _destroy(node)
    finally:
        context.try_shutdown()


@contextmanager
def side_node(node: Node, suffix: str) -> Iterator[Node]:
    """A second node, for callbacks that need an executor to themselves. ROS's arguments do not apply to it."""
    name, namespace = f"{node.get_name()}_{suffix}", node.get_namespace()
    side = Node(name, context=node.context, namespace=namespace, use_global_arguments=False, enable_rosout=False)
    try:
        yield side
    finally:
        _destroy(side)


def _destroy(node: Node) -> None:
    """rclpy leaves out a node's actions. They would keep Fast DDS running, which can then crash the process's exit."""
    for waitable in list(node.waitables):
        if isinstance(waitable, ActionClient | ActionServer):
            waitable.destroy()  # type: ignore[no-untyped-call]
    node.destroy_node()


@contextmanager
def spinning(node: Node, stop: threading.Event | None = None) -> Iterator[None]:
    """Run the node's callbacks on one thread.

    An exception in a callback sets `stop` and is raised when the block ends. Spinning goes on until then, since
    stopping the robot needs it.
    """
    executor = SingleThreadedExecutor(context=node.context)
    executor.add_node(node)
    try:
        # A mere wake-up does not end spin_once.
        with looping(node, executor.spin_once, lambda: executor.create_task(lambda: None), stop):
            yield
    finally:
        executor.remove_node(node)
        executor.shutdown(timeout_sec=1)


@contextmanager
def looping(
    node: Node, step: Callable[[], object], wake: Callable[[], object], stop: threading.Event | None
) -> Iterator[None]:
    """Repeat a step on a thread of its own. `wake` makes a step that waits return."""
    over = threading.Event()
    errors: list[Exception] = []

    def loop() -> None:
        while not over.is_set() and node.context.ok():
            try:
                step()
            except Exception as error:
                if not errors:
                    errors.append(error)
                    node.get_logger().error(f"A callback failed: {error!r}")
                if stop is not None:
                    stop.set()

    thread = threading.Thread(target=loop, name=f"spin {node.get_name()}", daemon=True)
    thread.start()
    try:
        yield
    finally:
        over.set()
        wake()
        thread.join(timeout=5)
    if errors:
        raise errors[0]
