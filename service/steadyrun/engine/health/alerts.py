"""The book of active alerts. Every change gives an event, and the events give the book back after a restart."""

import dataclasses
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any, Literal

from steadyrun.core.errors import SteadyrunError
from steadyrun.core.records import Event, Finding, from_iso, iso

ALERT_EVENTS = ("alert_raised", "alert_cleared", "alert_acknowledged")
Key = tuple[str, str]


@dataclass(frozen=True)
class Alert:
    """`watcher` names whatever raised it, and alone may clear it. An "info" alert is a notice, never active."""

    id: int
    kind: str
    subject: str
    message: str
    advice: str
    raised: int
    severity: Literal["info", "warning"]
    watcher: str
    acknowledged_by: str | None = None

    def as_data(self) -> dict[str, Any]:
        return dataclasses.asdict(self) | {"raised": iso(self.raised)}


class AlertBook:
    def __init__(self, events: Iterable[Event] = ()) -> None:
        self._active: dict[Key, Alert] = {}
        self._changing: dict[str, dict[Key, int]] = {}
        self._last_id = 0
        for event in events:
            self.apply(event)

    @property
    def active(self) -> tuple[Alert, ...]:
        return tuple(self._active.values())

    def of(self, watcher: str) -> dict[Key, Alert]:
        return {key: alert for key, alert in self._active.items() if alert.watcher == watcher}

    def apply(self, event: Event) -> Event:
        data = event.data
        if event.kind == "alert_raised":
            self._last_id = max(self._last_id, data["id"])
            if data["severity"] != "info":
                self._active[data["kind"], data["subject"]] = Alert(**{**data, "raised": from_iso(data["raised"])})
        elif event.kind == "alert_cleared":
            self._active.pop((data["kind"], data["subject"]), None)
        else:
            for key, alert in self._active.items():
                if alert.id == data["id"]:
                    self._active[key] = dataclasses.replace(alert, acknowledged_by=data["author"])
        return event

    def announce(
        self, time: int, watcher: str, finding: Finding, severity: Literal["info", "warning"] = "warning"
    ) -> Event:
        alert = Alert(self._last_id + 1, **dataclasses.asdict(finding), raised=time, severity=severity, watcher=watcher)
        return self.apply(Event(time, "alert_raised", alert.as_data()))

    def clear(self, time: int, key: Key) -> Event:
        return self.apply(Event(time, "alert_cleared", self._active[key].as_data() | {"cleared": iso(time)}))

    def acknowledgement(self, time: int, number: int, author: str) -> Event:
        """The event, which takes effect through `apply` once it is stored."""
        for alert in self._active.values():
            if alert.id == number:
                message = f"{author} acknowledged: {alert.message}"
                return Event(time, "alert_acknowledged", {"id": number, "author": author, "message": message})
        raise SteadyrunError(f"no active alert has the number {number}; it may have cleared")

    def watch(
        self, time: int, watcher: str, findings: Iterable[Finding], delay: int = 0, undecided: Collection[str] = ()
    ) -> list[Event]:
        """Raises what has been found for `delay`, and clears what has been gone as long. Some subjects can wait."""
        found, active = {(finding.kind, finding.subject): finding for finding in findings}, self.of(watcher)
        before = self._changing.get(watcher, {})
        changing = {
            key: before.get(key, time) for key in sorted(found.keys() ^ active.keys()) if key[1] not in undecided
        }
        due = [key for key, since in changing.items() if time - since >= delay]
        self._changing[watcher] = {key: since for key, since in changing.items() if time - since < delay}
        for key in found.keys() & active.keys():
            if found[key].message != active[key].message:
                self._active[key] = dataclasses.replace(active[key], message=found[key].message)
        return [self.announce(time, watcher, found[key]) if key in found else self.clear(time, key) for key in due]
