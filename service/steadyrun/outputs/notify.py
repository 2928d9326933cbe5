"""Alerts to a person through Apprise, and the heartbeat."""

import logging
import re
from collections.abc import Sequence
from concurrent.futures import Future
from functools import cached_property
from time import monotonic
from typing import TYPE_CHECKING, Any

import urllib3

from steadyrun.core.events import AlertChange, AlertCleared, Event
from steadyrun.core.records import Finding
from steadyrun.core.workers import DaemonExecutor
from steadyrun.outputs import messages
from steadyrun.outputs.alerts import AlertQueue
from steadyrun.outputs.http import describe_http_failure
from steadyrun.outputs.output import NotTaken, Output, OutputContext
from steadyrun.plan.outputs import NotifySettings

if TYPE_CHECKING:
    from apprise import Apprise

MOST_SINGLY = 5  # more events than this, waiting at once, go as one summary
BURST = 10  # messages that may go at once
SPACING = 30.0  # seconds between messages once the burst is used up
ANSWER_SECONDS = 60.0  # for a whole message, however slowly its receiver answers
_MOST_UNFINISHED = 5  # each keeps a thread
_NEVER_ENDS = "the receiver does not finish its answer; check the receiver"
_TIMEOUT = 5.0
_STATUS = re.compile(r"error=(\d{3})\b")


def _only_status(record: logging.LogRecord) -> bool:
    """Apprise's log quotes addresses, which are secret. All that we need of it is the receiver's status."""
    status = _STATUS.search(record.getMessage())
    record.msg, record.args = status[0] if status else "", ()
    return bool(status)


logging.getLogger("apprise").addFilter(_only_status)
logging.getLogger("apprise").propagate = False


class Messenger:
    """One Apprise address."""

    def __init__(self, url: str) -> None:
        self._url = url
        self._unfinished: list[Future[Any]] = []

    @cached_property
    def _apprise(self) -> "Apprise":
        from apprise import Apprise, AppriseAsset  # slow to load, so not while the service starts

        # Python's exit would wait for Apprise's own threads, and so for a receiver that never ends its answer.
        return Apprise(self._url, asset=AppriseAsset(async_mode=False, service_timeout=0))

    def check(self) -> None:
        if not len(self._apprise):
            raise NotTaken(
                "Apprise does not accept its `url`; compare it with Apprise's list of services", needs_person=True
            )

    def send(self, message: messages.Message) -> None:
        self.check()
        self._unfinished = [sending for sending in self._unfinished if not sending.done()]
        if len(self._unfinished) >= _MOST_UNFINISHED:
            raise NotTaken(_NEVER_ENDS)
        sending = DaemonExecutor().submit(
            self._apprise.notify, message.body, message.title, message.level, body_format="text"
        )
        try:
            outcome = sending.result(ANSWER_SECONDS)
        except TimeoutError:
            self._unfinished.append(sending)
            raise NotTaken(_NEVER_ENDS) from None
        if outcome:
            return
        if code := _STATUS.search(" ".join(entry.message for entry in outcome.logs())):
            is_refusal = code[1] in ("401", "403", "404")
            advice = "check its `url`" if is_refusal else "check the receiver"
            raise NotTaken(f"the receiver answered {code[1]}; {advice}", needs_person=is_refusal)
        raise NotTaken("the receiver did not take the message; check its `url`, the network and the receiver")


def ping(url: str) -> None:
    try:
        status = urllib3.request("GET", url, timeout=_TIMEOUT, retries=False).status
    except urllib3.exceptions.HTTPError as error:
        raise NotTaken(f"`heartbeat_url`: {describe_http_failure(error)}") from None
    if not 200 <= status < 300:
        raise NotTaken(f"`heartbeat_url` answered {status}; check the address")


class NotifyOutput(Output):
    longest_delay = 60.0

    def __init__(self, settings: NotifySettings, context: OutputContext) -> None:
        self._settings, self._context = settings, context
        self._queue = AlertQueue(context, "notify", AlertChange)
        self._messenger = Messenger(settings.url)
        self._allowance, self._allowance_time = float(BURST), monotonic()
        self._period = settings.heartbeat.total_seconds() if settings.heartbeat else None
        self._next_beat = monotonic() + (0.0 if settings.heartbeat_url else self._period or 0.0)
        self._scans_at_beat = context.reader.head().scans
        self._beat_failure: Finding | None = None

    def backlog(self) -> int:
        return self._queue.backlog()

    def unstored(self, events: Sequence[Event]) -> None:
        self._queue.add_unstored(events)

    def findings(self) -> list[Finding]:
        return [self._beat_failure] if self._beat_failure else []

    def close(self) -> None:
        """Apprise keeps no connection."""

    def step(self, *, is_last: bool = False) -> bool:
        self._messenger.check()
        has_sent = self._send_alerts(is_last)
        if not has_sent and not is_last:
            self._beat()
        return has_sent

    def _send_alerts(self, is_last: bool) -> bool:
        pending = self._queue.pending()
        # That good news has ended is told by the alert that ended it.
        silent = [event for event in pending if isinstance(event, AlertCleared) and event.severity == "info"]
        if silent:
            self._queue.done(silent)
            return True
        now = monotonic()
        self._allowance = min(BURST, self._allowance + (now - self._allowance_time) / SPACING)
        self._allowance_time = now
        if not pending or (self._allowance < 1 and not is_last):
            return False
        if len(pending) <= min(MOST_SINGLY, max(1.0, self._allowance)):
            pending = pending[:1]
            self._messenger.send(messages.about_alert(self._context.title, pending[0]))
        else:
            self._messenger.send(messages.summary(self._context.title, pending))
        self._queue.done(pending)
        self._allowance -= 1
        return True

    def _beat(self) -> None:
        """A failed beat is not repeated, and never holds up an alert."""
        if self._period is None or monotonic() < self._next_beat:
            return
        try:
            if self._settings.heartbeat_url is None:
                self._messenger.send(messages.heartbeat(self._context.title, self._context.status()))
            elif (scans := self._context.reader.head().scans) > self._scans_at_beat:
                self._scans_at_beat = scans
                ping(self._settings.heartbeat_url)
            else:
                return  # a logger that stores nothing must fall silent
            self._beat_failure = None
        except NotTaken as error:
            message = f"The heartbeat of output {self._context.name} failed: {error}"
            self._beat_failure = Finding("output", self._context.name, message, "`steadyrun notify` tries it at once.")
        self._next_beat = monotonic() + self._period
