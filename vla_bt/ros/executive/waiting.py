"""Let a service or an action wait for another thread, without holding up the node's executor."""

from concurrent.futures import Future
from typing import TypeVar

from rclpy.node import Node
from rclpy.task import Future as RosFuture

T = TypeVar("T")


async def result_of(node: Node, future: "Future[T]") -> T:
    """The future's result. The calling callback needs a reentrant group, or it blocks the others in its group."""
    executor = node.executor
    assert executor is not None
    done = RosFuture(executor=executor)

    def wake(_: object) -> None:
        done.set_result(None)
        executor.create_task(lambda: None)  # A mere wake-up does not resume a waiting coroutine on every release.

    future.add_done_callback(wake)
    await done
    return future.result()
