"""The test log: what people entered, and what the service noticed, in the order of time."""

from collections.abc import Sequence
from dataclasses import dataclass

from steadyrun.conduct.logbook import RUN_EVENTS
from steadyrun.core.records import from_iso
from steadyrun.journal import StoredEvent
from steadyrun.journal.verification import RECOVERED
from steadyrun.report.findings import Findings
from steadyrun.report.tables import Cell, Flagged, Table, local

_LOSSES = ("gap", "clock_step", "scans_lost", RECOVERED)
_OF_THE_RECORD = (*_LOSSES, "service_started", "service_stopped", "replayed", "alert_acknowledged")
_OF_THE_PLANT = ("alert_raised", "alert_cleared", "state")
_MOST_OF_A_GROUP = 300
_WORDS = {
    "alert_raised": "alert",
    "alert_cleared": "cleared",
    "alert_acknowledged": "acknowledged",
    "exclusion_undone": "exclusion",
    "excluded": "exclusion",
    "service_started": "service",
    "service_stopped": "service",
    **dict.fromkeys(RUN_EVENTS, "run"),
}


@dataclass(frozen=True)
class Log:
    """People's entries are always whole. `shortened` names the groups of the service's own that are not."""

    table: Table
    shortened: list[str]


def _noticed(findings: Findings, kinds: Sequence[str]) -> tuple[list[StoredEvent], bool]:
    """All of them if they are few, and else the first in each run; and whether any are left out."""
    events = findings.reader.events(kinds, limit=_MOST_OF_A_GROUP + 1)
    if len(events) <= _MOST_OF_A_GROUP:
        return events, False
    share = _MOST_OF_A_GROUP // max(len(findings.detailed), 1)
    periods = ((each.run.start, each.run.start + each.length) for each in findings.detailed)
    return [event for period in periods for event in findings.reader.events(kinds, *period, limit=share)], True


def _row(findings: Findings, event: StoredEvent) -> list[Cell]:
    data, zone = event.data, findings.plan.timezone
    text = str(data.get("message", ""))
    if event.kind in (*RUN_EVENTS[:3], "gap", "excluded"):
        ends = [
            f"{word} {local(from_iso(data[key]), zone)}"
            for key, word in (("start", "from"), ("end", "to"))
            if data.get(key)
        ]
        text += f" ({' '.join(ends)})" if ends else ""
    elif data.get("at") and from_iso(data["at"]) != event.time:
        text += f" (entered later, for {local(from_iso(data['at']), zone)})"
    word = _WORDS.get(event.kind, event.kind.replace("_", " "))
    return [local(event.time, zone), Flagged(word) if event.kind in _LOSSES else word, data.get("author", ""), text]


def read_log(findings: Findings) -> Log:
    events = {event.id: event for event in findings.logbook.events if isinstance(event, StoredEvent)}
    shortened = []
    for group, kinds in (
        ("gaps, clock steps and restarts", _OF_THE_RECORD),
        ("alerts and changes of state", _OF_THE_PLANT),
    ):
        noticed, is_short = _noticed(findings, kinds)
        events |= {one.id: one for one in noticed if one.id <= findings.records and one.data.get("severity") != "info"}
        shortened += [group] if is_short else []
    rows = [_row(findings, event) for event in sorted(events.values(), key=lambda event: (event.time, event.id))]
    return Log(Table("", ("Time", "Kind", "By", "Entry"), rows), shortened)
