"""A thread that takes jobs in order and outlives their failures."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

T = TypeVar("T")


class Worker:
    """`on_error` is told of each exception, which an executor would keep to itself."""

    def __init__(self, name: str, on_error: Callable[[BaseException], object]) -> None:
        self._thread = ThreadPoolExecutor(1, name)
        self._on_error = on_error

    def submit(self, job: Callable[..., T], *arguments: Any) -> Future[T]:
        future = self._thread.submit(job, *arguments)
        future.add_done_callback(self._report)
        return future

    def finish(self, drop_waiting: bool = False) -> None:
        """Wait for the jobs that were submitted."""
        self._thread.shutdown(cancel_futures=drop_waiting)

    def _report(self, future: Future[Any]) -> None:
        if not future.cancelled() and (error := future.exception()):
            self._on_error(error)
