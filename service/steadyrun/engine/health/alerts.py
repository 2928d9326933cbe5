"""The book of active alerts. Every change gives an event, and the events give the book back after a restart."""

import dataclasses
import threading
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from steadyrun.core.errors import SteadyrunError
from steadyrun.core.events import AlertAcknowledged, AlertCleared, AlertEvent, AlertRaised, Event, Severity
from steadyrun.core.records import Finding, Times

AlertKey = tuple[str, str]
"""An alert's kind and subject. At most one alert is active under a key."""
_IN_EVENTS = {"id": "alert", "kind": "alert_kind"}
"""An alert's fields that have other names in its events, which have an `id` and a `kind` of their own."""


@dataclass(frozen=True)
class Alert:
    """A finding that has been raised and has not yet cleared. `watcher` raised it, and alone may clear it."""

    id: int
    kind: str
    subject: str
    message: str
    advice: str
    raised: int
    severity: Severity
    watcher: str
    acknowledged_by: str | None = None

    @staticmethod
    def of(event: AlertRaised) -> "Alert":
        names = [field.name for field in dataclasses.fields(Alert)]
        return Alert(**{name: getattr(event, _IN_EVENTS.get(name, name)) for name in names})

    def event_fields(self) -> dict[str, Any]:
        return {_IN_EVENTS.get(name, name): value for name, value in vars(self).items()}


class AlertBook:
    """The alerts that are active. One of severity "info" is a notice: it takes a number, but is never active.

    Several threads may use it, each for watchers of its own.
    """

    def __init__(self, events: Iterable[AlertEvent] = ()) -> None:
        self._lock = threading.RLock()
        self._active: dict[AlertKey, Alert] = {}
        self._changing: dict[str, dict[AlertKey, int]] = {}
        """By watcher, since when each alert has been waiting to be raised or cleared."""
        self._last_id = 0
        for event in events:
            self.apply(event)

    @property
    def active(self) -> tuple[Alert, ...]:
        with self._lock:
            return tuple(self._active.values())

    def of(self, watcher: str) -> dict[AlertKey, Alert]:
        return {(alert.kind, alert.subject): alert for alert in self.active if alert.watcher == watcher}

    def apply(self, event: AlertEvent) -> None:
        with self._lock:
            self._apply(event)

    def _apply(self, event: AlertEvent) -> None:
        match event:
            case AlertRaised():
                self._last_id = max(self._last_id, event.alert)
                if event.severity != "info":
                    self._active[event.alert_kind, event.subject] = Alert.of(event)
            case AlertCleared():
                self._active.pop((event.alert_kind, event.subject), None)
            case AlertAcknowledged():
                for key, alert in self._active.items():
                    if alert.id == event.alert:
                        self._active[key] = dataclasses.replace(alert, acknowledged_by=event.author)

    def announce(self, time: int, watcher: str, finding: Finding, severity: Severity = "warning") -> AlertRaised:
        with self._lock:
            alert = Alert(id=self._last_id + 1, raised=time, severity=severity, watcher=watcher, **vars(finding))
            event = AlertRaised(time, **alert.event_fields())
            self.apply(event)
        return event

    def clear(self, time: int, key: AlertKey) -> AlertCleared:
        event = AlertCleared(time, cleared=time, **self._active[key].event_fields())
        self.apply(event)
        return event

    def acknowledgement(self, time: int, number: int, author: str) -> AlertAcknowledged:
        """The event, which takes effect through `apply` once it is stored."""
        for alert in self.active:
            if alert.id == number:
                message = f"{author} acknowledged: {alert.message}"
                return AlertAcknowledged(time, alert=number, author=author, message=message)
        raise SteadyrunError(f"no active alert has the number {number}; it may have cleared")

    def follow(
        self, times: Times, watcher: str, changes: Iterable[tuple[int, list[Finding]]], delay: int
    ) -> list[Event]:
        """As `watch` at each of `times`, given the findings at the first and whenever they change."""
        by_row = {int(times.searchsorted(time)): findings for time, findings in changes}
        events: list[Event] = []
        for first, end in pairwise([*by_row, len(times)]):
            for time in times[first:end]:
                events += self.watch(int(time), watcher, by_row[first], delay)
                if not self._changing[watcher]:
                    break
        return events

    def watch(
        self, time: int, watcher: str, findings: Iterable[Finding], delay: int = 0, undecided: Collection[str] = ()
    ) -> list[Event]:
        """Raises what has been found for `delay`, and clears what has been gone as long.

        The alerts of `undecided` subjects stay as they are.
        """
        found = {(finding.kind, finding.subject): finding for finding in findings}
        active = self.of(watcher)
        for key in found.keys() & active.keys():
            if found[key].message != active[key].message:
                self._active[key] = dataclasses.replace(active[key], message=found[key].message)

        waiting_before = self._changing.get(watcher, {})
        waiting: dict[AlertKey, int] = {}
        events: list[Event] = []
        new_or_gone = found.keys() ^ active.keys()
        for key in sorted(new_or_gone):
            _, subject = key
            if subject in undecided:
                continue
            since = waiting_before.get(key, time)
            if time - since < delay:
                waiting[key] = since
            elif key in found:
                events.append(self.announce(time, watcher, found[key]))
            else:
                events.append(self.clear(time, key))
        self._changing[watcher] = waiting
        return events
