"""Run slow work where it cannot delay a tick."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

T = TypeVar("T")

Offload = Callable[[Callable[[], Any]], "Future[Any]"]


def at_once(work: Callable[[], T]) -> "Future[T]":
    """For a stepped robot, whose time stands still meanwhile."""
    future: Future[T] = Future()
    settle(future, work)
    return future


def in_thread(work: Callable[[], T]) -> "Future[T]":
    """For a robot in real time. The thread is a daemon, so a model that hangs cannot hold up an exit."""
    future: Future[T] = Future()
    threading.Thread(target=settle, args=(future, work), name="vla-bt offload", daemon=True).start()
    return future


def settle(future: "Future[T]", work: Callable[[], T]) -> None:
    """Give a future the work's result, or its exception."""
    try:
        future.set_result(work())
    except Exception as error:
        future.set_exception(error)
