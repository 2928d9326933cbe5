"""Work in the background. Every thread is a daemon, so that none that hangs can keep the process from ending."""

import dataclasses
import logging
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import count
from typing import Literal, ParamSpec, TypeVar

from steadyrun.core.errors import SteadyrunError
from steadyrun.core.records import Finding

log = logging.getLogger(__name__)
WorkerState = Literal["working", "failed", "stalled"]
Arguments = ParamSpec("Arguments")
Outcome = TypeVar("Outcome")

LOOK_SECONDS = 1.0
_FAILURE_LOOKS = 10
"""A failure stands for so many looks, so that one job in several that fails raises one alert."""
_UNWANTED: ContextVar[threading.Event | None] = ContextVar("unwanted", default=None)


class Worker:
    """Background work that is watched. `alert` says what a person lacks while it fails or stalls.

    It has stalled when one job outlasts `patience` looks. Looks are counted and not seconds, so that a machine
    that slept has no stalled workers when it wakes.
    """

    def __init__(self, name: str, alert: Finding, patience: int) -> None:
        self.name = name
        self.state: WorkerState = "working"
        self._alert = alert
        self._patience = patience
        self._thread: threading.Thread | None = None
        self._looks_at_job: Iterator[int] | None = None
        self._failure: str | None = None
        self._looks_at_failure = 0
        self._has_recovered = True

    def start(self, work: Callable[[], None]) -> None:
        def watched() -> None:
            try:
                work()
            except Exception as error:
                self._fail(error)

        self._thread = threading.Thread(target=watched, name=self.name, daemon=True)
        self._thread.start()

    def join(self, seconds: float | None = None) -> None:
        if self._thread is not None:
            self._thread.join(None if seconds is None else max(seconds, 0.0))

    @contextmanager
    def job(self) -> Iterator[None]:
        """One piece of work. Whatever it raises is noted and goes no further, so that the next is tried."""
        self.begin()
        try:
            yield
        except Exception as error:
            self._fail(error)
        else:
            self._has_recovered = True
        finally:
            self.end()

    def begin(self) -> None:
        """Of a job. If one is under way, that goes on."""
        self._looks_at_job = self._looks_at_job or count()

    def end(self) -> None:
        self._looks_at_job = None

    def look(self) -> Finding | None:
        """To be called every `LOOK_SECONDS`."""
        looks = self._looks_at_job
        self._looks_at_failure += 1
        if self._has_recovered and self._looks_at_failure > _FAILURE_LOOKS:
            self._failure = None
        if looks is not None and next(looks) >= self._patience:
            self.state = "stalled"
            return self._finding(f"{self.name} has stalled for over {self._patience * LOOK_SECONDS:g} s")
        if (failure := self._failure) is not None:
            self.state = "failed"
            return self._finding(failure)
        self.state = "working"
        return None

    def _finding(self, cause: str) -> Finding:
        return dataclasses.replace(self._alert, message=f"{self._alert.message}: {cause}")

    def _fail(self, error: Exception) -> None:
        """Of an error that is not ours only the type is told, as its text may hold a secret."""
        if self._failure is None:
            log.error("%s", self._alert.message, exc_info=error)
        self._has_recovered = False
        self._looks_at_failure = 0
        self._failure = str(error) if isinstance(error, SteadyrunError) else type(error).__name__


class DaemonExecutor(ThreadPoolExecutor):
    """A thread for each call. Python would wait at its exit for those of an ordinary pool."""

    def submit(
        self, call: Callable[Arguments, Outcome], /, *arguments: Arguments.args, **keywords: Arguments.kwargs
    ) -> Future[Outcome]:
        future: Future[Outcome] = Future()

        def work() -> None:
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(call(*arguments, **keywords))
                except BaseException as error:
                    future.set_exception(error)

        threading.Thread(target=work, daemon=True).start()
        return future


class Abandoned(BaseException):
    """Nobody waits for this work any more. Like a cancellation, it passes through `except Exception`."""


def until_unwanted(work: Callable[[], Outcome], unwanted: threading.Event) -> Outcome:
    """Once `unwanted` is set, the work raises `Abandoned` at its next `stop_if_unwanted`."""
    token = _UNWANTED.set(unwanted)
    try:
        return work()
    finally:
        _UNWANTED.reset(token)


def stop_if_unwanted() -> None:
    if (unwanted := _UNWANTED.get()) is not None and unwanted.is_set():
        raise Abandoned
