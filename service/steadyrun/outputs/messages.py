"""The words of notifications."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from steadyrun.core.events import AlertChange, AlertCleared, AlertRaised, Event
from steadyrun.core.records import SECOND, iso

_MOST_LISTED = 15


@dataclass(frozen=True)
class Message:
    title: str
    body: str
    level: Literal["info", "success", "warning"] = "info"


def _heading(test: str, news: str) -> str:
    """One line, because it may become a mail's subject."""
    words = "".join(each if each.isprintable() else " " for each in f"{test[:100]}: {news}").split()
    return " ".join(words).removeprefix(": ")[:240]


def _name(event: AlertChange) -> str:
    return f"{event.alert_kind} {event.subject}".strip()


def _when(event: Event) -> str:
    return iso(event.time // SECOND * SECOND)


def about_alert(test: str, event: AlertChange) -> Message:
    since = iso(event.raised)
    if isinstance(event, AlertCleared):
        body = f"Cleared at {iso(event.cleared)}, raised at {since}.\nIt was: {event.message}"
        return Message(_heading(test, f"cleared: {_name(event)}"), body, "success")
    body = "\n".join(line for line in (event.message, f"Since {since}.", event.advice) if line)
    if event.severity == "info":
        return Message(_heading(test, _name(event)), body)
    return Message(_heading(test, f"alert: {_name(event)}"), body, "warning")


def summary(test: str, events: Sequence[AlertChange]) -> Message:
    """One message for many events: first what is still active, the rarer kinds before the flood."""
    latest = {_name(event): event for event in events}
    times_raised = Counter(_name(event) for event in events if isinstance(event, AlertRaised))
    kinds = Counter(event.alert_kind for event in latest.values())
    ordered = sorted(latest.values(), key=lambda event: (isinstance(event, AlertCleared), kinds[event.alert_kind]))
    active = sum(isinstance(event, AlertRaised) for event in ordered)
    by_kind = ", ".join(f"{count} {kind}" for kind, count in kinds.most_common())
    lines = [f"From {_when(events[0])} to {_when(events[-1])}: {by_kind}."]
    for event in ordered[:_MOST_LISTED]:
        state = "Active since" if isinstance(event, AlertRaised) else "Cleared at"
        repeats = f" (raised {times_raised[_name(event)]} times)" if times_raised[_name(event)] > 1 else ""
        lines.append(f"{state} {_when(event)}, {_name(event)}{repeats}: {event.message}")
    if len(ordered) > _MOST_LISTED:
        lines.append(f"And {len(ordered) - _MOST_LISTED} more; the live page has them all.")
    news = f"summary of alerts: {active} active, {len(ordered) - active} cleared"
    return Message(_heading(test, news), "\n".join(lines), "warning" if active else "success")


def heartbeat(test: str, status: Mapping[str, Any]) -> Message:
    body = (
        f"The logger is running. State: {status.get('state', 'unknown')}. "
        f"Scans stored: {status.get('scans', {}).get('stored', 0)}. Active alerts: {len(status.get('alerts', ()))}."
    )
    return Message(_heading(test, "heartbeat"), body)


def trial(test: str) -> Message:
    return Message(_heading(test, "trial message"), "This is a trial message from steadyrun. Alerts arrive this way.")
