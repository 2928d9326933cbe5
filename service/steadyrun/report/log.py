"""The test log: what people entered, and what the service noticed, in the order of time."""

from dataclasses import dataclass
from datetime import tzinfo

from steadyrun.core.events import (
    AlertAcknowledged,
    AlertChange,
    AlertCleared,
    AlertRaised,
    CheckEvent,
    ClockStep,
    Excluded,
    ExclusionUndone,
    Gap,
    ImportEvent,
    InstrumentChanged,
    JournalRecovered,
    LogEntry,
    NoteAdded,
    ReadingEntered,
    ReadingsImported,
    Replayed,
    RunEvent,
    RunStarted,
    RunStopped,
    RunTrimmed,
    ScansImported,
    ScansLost,
    ServiceStarted,
    ServiceStopped,
    StateChanged,
    UnitConflict,
    WordedEvent,
)
from steadyrun.report.evidence import Evidence
from steadyrun.report.tables import Cell, Flagged, Table, local, prose

_Group = tuple[type[WordedEvent], ...]
_LOSSES: _Group = (Gap, ClockStep, ScansLost, JournalRecovered)
_OF_THE_RECORD: _Group = (*_LOSSES, ServiceStarted, ServiceStopped, Replayed, UnitConflict, AlertAcknowledged)
_OF_THE_PLANT: _Group = (AlertChange, StateChanged)
_MOST_OF_A_GROUP = 300
_WORDS: dict[type[WordedEvent], str] = {
    AlertRaised: "alert",
    AlertCleared: "cleared",
    AlertAcknowledged: "acknowledged",
    ExclusionUndone: "exclusion",
    Excluded: "exclusion",
    ServiceStarted: "service",
    ServiceStopped: "service",
    RunEvent: "run",
    ImportEvent: "import",
}


@dataclass(frozen=True)
class Log:
    """People's entries, but for the loop check's, which stand with the instruments.

    `shortened` names the groups of the service's own entries that are not whole.
    """

    table: Table
    shortened: list[str]


def _noticed(evidence: Evidence, classes: _Group) -> tuple[list[WordedEvent], bool]:
    """All of them if they are few, and else the first in each run; and whether any are left out."""
    events = evidence.reader.events(classes, limit=_MOST_OF_A_GROUP + 1)
    if len(events) <= _MOST_OF_A_GROUP:
        return events, False
    share = _MOST_OF_A_GROUP // max(len(evidence.detailed), 1)
    periods = ((each.run.start, each.run.start + each.length) for each in evidence.detailed)
    return [event for period in periods for event in evidence.reader.events(classes, *period, limit=share)], True


def _text(event: WordedEvent, zone: tzinfo) -> str:
    """The event's message, with the times that it is about."""
    match event:
        case RunStarted() | RunStopped() | RunTrimmed() | Gap() | Excluded() | ScansImported():
            period = (("from", event.start), ("to", event.end))
            if ends := [f"{word} {local(time, zone)}" for word, time in period if time is not None]:
                return f"{event.message} ({' '.join(ends)})"
        case ReadingsImported():
            digests = ", ".join(event.files.values())
            return f"{event.message} (from {local(event.start, zone)} to {local(event.end, zone)}; SHA-256 {digests})"
        case NoteAdded() | ReadingEntered() | InstrumentChanged() if event.at != event.time:
            return f"{event.message} (entered later, for {local(event.at, zone)})"
        case AlertChange() | StateChanged():
            return prose(event.message)
    return event.message


def _row(evidence: Evidence, event: WordedEvent) -> list[Cell]:
    zone = evidence.zone
    words = (word for event_class, word in _WORDS.items() if isinstance(event, event_class))
    word = next(words, event.kind.replace("_", " "))
    kind = Flagged(word) if isinstance(event, _LOSSES) else word
    author = event.author if isinstance(event, LogEntry | AlertAcknowledged) else ""
    return [local(event.time, zone), kind, author, _text(event, zone)]


def _is_notice(event: WordedEvent) -> bool:
    return isinstance(event, AlertChange) and event.severity == "info"


def read_log(evidence: Evidence) -> Log:
    entries = (entry for entry in evidence.logbook.events if not isinstance(entry, CheckEvent))
    events: dict[int, WordedEvent] = {entry.id: entry for entry in entries}
    shortened = []
    for group, classes in (
        ("gaps, clock steps and restarts", _OF_THE_RECORD),
        ("alerts and changes of state", _OF_THE_PLANT),
    ):
        noticed, is_short = _noticed(evidence, classes)
        events |= {one.id: one for one in noticed if one.id <= evidence.records and not _is_notice(one)}
        shortened += [group] if is_short else []
    rows = [_row(evidence, event) for event in sorted(events.values(), key=lambda event: (event.time, event.id))]
    return Log(Table("", ("Time", "Kind", "By", "Entry"), rows), shortened)
