"""Runs one output in its own thread, retries it for ever, and judges its health."""

import logging
import threading
from contextlib import suppress
from dataclasses import dataclass
from time import monotonic, time_ns

from steadyrun.core.errors import SteadyrunError
from steadyrun.core.records import Finding, iso
from steadyrun.core.workers import Worker
from steadyrun.outputs.output import NotTaken, Output
from steadyrun.views.status import OutputHealth

OUTAGE_ALERT = 30.0  # seconds of failure that make an alert; a database's restart takes less
BEHIND_ALERT = 600.0  # seconds of sending without ever catching up
_PAUSE = 0.1  # seconds between rounds, so that fast scans travel together
_POLL = 1.0
_FIRST_DELAY = 0.25
_LONGEST_RETRY_AFTER = 3600.0
_PATIENCE = 120  # far beyond any timeout of a request
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Failure:
    error: NotTaken
    since: float  # on the monotonic clock
    since_text: str


class Follower:
    """One destination of the output `name`. Where that has several, `address` tells them apart in messages."""

    def __init__(self, name: str, output: Output, address: str = "") -> None:
        self.name, self.output = name, output
        self._address = address
        self._label = name + address
        advice = "Check the receiver, which neither finishes its answer nor hangs up. Nothing is lost meanwhile."
        alert = Finding("worker", f"output {self._label}", f"Output {name} sends nothing", advice)
        self.worker = Worker(alert.subject, alert, _PATIENCE)
        self._woken, self._stopping = threading.Event(), threading.Event()
        self._deadline = 0.0
        self._failure: _Failure | None = None
        self._caught_up = monotonic()
        self._backlog = 0

    def start(self) -> None:
        self._caught_up = monotonic()
        self.worker.start(self._run)

    def wake(self) -> None:
        self._woken.set()

    def ask_to_stop(self, deadline: float) -> None:
        self._deadline = deadline
        self._stopping.set()
        self._woken.set()

    def join(self) -> None:
        """A thread that hangs on the network is left behind; its cursor is safe."""
        self.worker.join(self._deadline - monotonic())

    def health(self) -> OutputHealth:
        backlog, failure = self._count_backlog(), self._failure
        if failure is not None:
            return OutputHealth(backlog, f"{failure.error}{self._address}", self.output.refused, failure.since_text)
        return OutputHealth(backlog, next((each.message for each in self.output.findings()), None), self.output.refused)

    def findings(self) -> list[Finding]:
        failure, found = self._failure, self.output.findings()
        waiting = f"{self._backlog} records wait in the journal"
        if failure is not None and failure.error.needs_person:
            message = f"Output {self._label} is blocked since {failure.since_text}: {failure.error}"
            return [Finding("output", self.name, message, f"Nothing is lost until this is mended: {waiting}.")]
        if failure is not None and monotonic() - failure.since >= OUTAGE_ALERT:
            message = f"Output {self._label} has taken nothing since {failure.since_text}: {failure.error}"
            advice = f"Check the server and the network; {waiting}, and are sent when it is back."
            return [*found, Finding("backlog", self.name, message, advice)]
        if self._backlog and monotonic() - self._caught_up >= BEHIND_ALERT:
            advice = "If the number does not fall, check the server's load and the link's speed."
            return [*found, Finding("backlog", self.name, f"Output {self._label} is behind: {waiting}", advice)]
        return found

    def _count_backlog(self) -> int:
        with suppress(SteadyrunError):
            self._backlog = self.output.backlog()
        return self._backlog

    def _run(self) -> None:
        while not self._stopping.is_set():
            self._woken.clear()
            has_more = False
            with self.worker.job():
                has_more = self._attempt()
            if self._failure is not None:
                self._stopping.wait(self._delay(self._failure))
            elif not has_more:
                self._caught_up = monotonic()
                if not self._stopping.wait(_PAUSE):
                    self._woken.wait(_POLL - _PAUSE)
            elif monotonic() - self._caught_up >= BEHIND_ALERT:
                self._count_backlog()
        while self._attempt(is_last=True) and monotonic() < self._deadline:
            pass
        self.output.close()

    def _delay(self, failure: _Failure) -> float:
        """A quarter of the outage so far: a short one is over quickly, and a long one is not hammered."""
        delay = min(max((monotonic() - failure.since) / 4, _FIRST_DELAY), self.output.longest_delay)
        return max(delay, min(failure.error.retry_after, _LONGEST_RETRY_AFTER))

    def _attempt(self, *, is_last: bool = False) -> bool:
        try:
            has_more = self.output.step(is_last=is_last)
        except NotTaken as error:
            self._failed(error)
        except SteadyrunError as error:
            self._failed(NotTaken(str(error), needs_person=True))
        except Exception as error:  # the thread must live; only the type is told, as the text may hold a secret
            self._failed(NotTaken(f"unexpected {type(error).__name__}; please report it", needs_person=True))
        else:
            if self._failure is not None:
                log.info("Output %s works again", self._label)
            self._failure = None
            return has_more
        return False

    def _failed(self, error: NotTaken) -> None:
        earlier = self._failure
        self._count_backlog()
        if earlier is None or str(earlier.error) != str(error):
            log.warning("Output %s: %s", self._label, error)
        if earlier is None:
            self._failure = _Failure(error, monotonic(), iso(time_ns() // 10**9 * 10**6))
        else:
            self._failure = _Failure(error, earlier.since, earlier.since_text)
