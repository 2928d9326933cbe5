"""Every kind of event: what people decided, and what the service noticed (docs/inside/journal.md lists them).

A new kind is one class with a `kind`; it is registered by being defined. A field that is added to a kind needs a
default, which older events then take. A `Time` is stored as ISO text, and any other field holds only what JSON can.
Fields are stored in the order in which they are declared.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from steadyrun.core.records import PlantState

Time = Annotated[int, "microseconds since 1970 in UTC"]
Severity = Literal["info", "warning"]

EVENT_CLASSES: dict[str, type["Event"]] = {}
"""Each kind's class."""
_KINDS: dict[type["Event"], str] = {}


@dataclass(frozen=True)
class Stored:
    """How a field is stored: under another `key` than its name, or `last`, after the fields of subclasses."""

    key: str | None = None
    last: bool = False


@dataclass(frozen=True)
class Event:
    """Something that happened or was decided.

    One that was read from a journal has an `id`; ids rise in the order of writing, with gaps, and are never used
    twice. It also keeps its `stored` form, so that fields which this version does not know are passed on.
    """

    time: int
    id: int = field(default=0, init=False, compare=False)
    stored: Mapping[str, Any] | None = field(default=None, init=False, compare=False, repr=False)

    def __init_subclass__(cls, kind: str | None = None) -> None:
        if kind in EVENT_CLASSES:
            raise TypeError(f'two classes of event have the kind "{kind}"')
        if kind is not None:
            EVENT_CLASSES[kind] = cls
            _KINDS[cls] = kind

    @property
    def kind(self) -> str:
        """The name under which it is stored and sent. To tell events apart, use their classes."""
        return _KINDS[type(self)]


@dataclass(frozen=True)
class UnknownEvent(Event):
    """An event that fits no class, such as one from a later version. It is kept and forwarded as it is."""

    name: str
    content: Mapping[str, Any] = field(default_factory=dict)

    @property
    def kind(self) -> str:
        return self.name


class WordedEvent(Event):
    """An event that says in a sentence what happened. Each kind declares `message` at its place among its fields."""

    message: str


# What people enter.


@dataclass(frozen=True, kw_only=True)
class LogEntry(WordedEvent):
    """An entry of the test log. Its `time` is that of the newest scan when it was entered."""

    author: Annotated[str, Stored(last=True)]
    message: Annotated[str, Stored(last=True)]


@dataclass(frozen=True, kw_only=True)
class RunEvent(LogEntry):
    """An entry about a run. Each repeats the run's period, so that a run outlives the loss of its first entry."""

    run: int
    start: Time
    end: Time | None


@dataclass(frozen=True, kw_only=True)
class RunStarted(RunEvent, kind="run_started"):
    """A run was started or, with an `end`, a past period was marked as one."""

    automatic: bool = False
    case: str | None = None


@dataclass(frozen=True, kw_only=True)
class RunStopped(RunEvent, kind="run_stopped"):
    """The run in progress was stopped."""


@dataclass(frozen=True, kw_only=True)
class RunTrimmed(RunEvent, kind="run_trimmed"):
    """A run's start or end was moved."""

    reason: str


@dataclass(frozen=True, kw_only=True)
class RunAccepted(RunEvent, kind="run_accepted"):
    """The parties accepted a run, `despite` the rules that it broke then. Older events do not name those."""

    reason: str
    despite: Sequence[str] | None = None


@dataclass(frozen=True, kw_only=True)
class RunRejected(RunEvent, kind="run_rejected"):
    """The parties rejected a run."""

    reason: str


@dataclass(frozen=True, kw_only=True)
class RunTermsSet(RunEvent, kind="run_terms_set"):
    """A run was given inputs of its own, by dotted key and as typed, or another `case`. None takes an input back."""

    inputs: Mapping[str, str | None]
    case: str | None
    reason: str


@dataclass(frozen=True, kw_only=True)
class CaseChosen(LogEntry, kind="case_chosen"):
    """The case that is judged live, and that a new run takes unless it names another."""

    case: str


@dataclass(frozen=True, kw_only=True)
class PlanAmended(LogEntry, kind="plan_amended"):
    """The plans stored so far were amended. `changes` are against the plan whose id is `base`.

    They give, by dotted key, the TOML of the value before and after; None stands for a key that is not there.
    """

    base: int
    changes: Mapping[str, Sequence[str | None]]
    reason: str


@dataclass(frozen=True, kw_only=True)
class PlanReloaded(LogEntry, kind="plan_reloaded"):
    """The service was told to go on under its plan's file, in which so many keys had `changed`."""

    changed: int


@dataclass(frozen=True, kw_only=True)
class CheckEvent(LogEntry):
    """An entry of the loop check."""

    channel: str


@dataclass(frozen=True, kw_only=True)
class ChannelChecked(CheckEvent, kind="channel_checked"):
    """A channel was ticked off while it read this."""

    raw: float | None
    value: float
    unit: str


@dataclass(frozen=True, kw_only=True)
class CheckUndone(CheckEvent, kind="check_undone"):
    """A channel's tick was taken back."""


@dataclass(frozen=True, kw_only=True)
class NoteAdded(LogEntry, kind="note"):
    """A note about the time `at`. Its text is the message."""

    at: Time


@dataclass(frozen=True, kw_only=True)
class ReadingEntered(LogEntry, kind="manual_reading"):
    """A manual reading that was taken at the time `at`.

    `unit` is None for a raw number that its channel scales or converts, and in journals that did not store it.
    """

    channel: str
    value: float
    at: Time
    unit: str | None = None


@dataclass(frozen=True, kw_only=True)
class Excluded(LogEntry, kind="excluded"):
    """Readings were excluded: without a channel, those of all channels; without an end, on that side without limit."""

    exclusion: int
    channel: str | None
    start: Time | None
    end: Time | None
    reason: str


@dataclass(frozen=True, kw_only=True)
class ExclusionUndone(LogEntry, kind="exclusion_undone"):
    """An exclusion was taken back."""

    exclusion: int
    reason: str


@dataclass(frozen=True, kw_only=True)
class ImportEvent(LogEntry):
    """An entry about an import of late readings, which lie from `start` to `end`."""

    number: Annotated[int, Stored(key="import")]
    start: Time
    end: Time


@dataclass(frozen=True, kw_only=True)
class ReadingsImported(ImportEvent, kind="readings_imported"):
    """The `LateReadings` of a `batch`, whose ids lie from `first_part` to `last_part`, count from now on.

    `files` has each file's SHA-256. `channels` has the seconds for which each one's readings are held; their order
    gives them their numbers in the parts. Values are raw numbers under the plan that is in force at this entry.
    `conflicts` are stored `UnitConflict`s, which stand and fall with the import.
    """

    batch: str
    first_part: int
    last_part: int
    count: int
    files: Mapping[str, str]
    channels: Mapping[str, float]
    conflicts: Sequence[Mapping[str, str]]

    @property
    def sources(self) -> list[str]:
        return list(self.files)


@dataclass(frozen=True, kw_only=True)
class ScansImported(ReadingsImported, kind="scans_imported"):
    """The `LateScans` of a `batch` count from now on. They came from the logger that is the plan's `device`.

    It has no files, and nothing is held. Values are raw numbers under the plan that was in force at `start`.
    """

    device: str

    @property
    def sources(self) -> list[str]:
        return [f"logger {self.device}"]


@dataclass(frozen=True, kw_only=True)
class ImportWithdrawn(ImportEvent, kind="import_withdrawn"):
    """An import was taken back."""

    reason: str


@dataclass(frozen=True, kw_only=True)
class ImportPart(WordedEvent):
    """A part of an import. Its `time` is that of its last reading.

    It is no log entry, and counts for nothing until one names its `batch`. `ages` are microseconds before `time`.
    """

    batch: str
    ages: Sequence[int]


@dataclass(frozen=True, kw_only=True)
class LateReadings(ImportPart, kind="late_readings"):
    """Readings from a file, with an item for each in each list."""

    channels: Sequence[int]
    values: Sequence[float | None]
    qualities: Sequence[int]
    message: str


@dataclass(frozen=True, kw_only=True)
class LateScans(ImportPart, kind="late_scans"):
    """Scans from another logger, with an age for each. `cells` has their values and qualities, packed, in base64."""

    cells: str
    message: str


@dataclass(frozen=True, kw_only=True)
class BaselineChosen(LogEntry, kind="baseline_chosen"):
    """From now on a case's steady periods are compared with these `runs` or, without any, with those of a period.

    Retention keeps that period's scans, and those before it that it rests on: from `kept_from` to `end`.
    """

    case: str | None
    runs: Sequence[int]
    start: Time
    end: Time
    kept_from: Time | None


@dataclass(frozen=True, kw_only=True)
class InstrumentChanged(LogEntry, kind="instrument_changed"):
    """The instrument behind a signal was recalibrated or replaced at the time `at`."""

    signal: str
    at: Time


# Performance between tests.


@dataclass(frozen=True, kw_only=True)
class SlotSearched(WordedEvent, kind="slot_searched"):
    """The steady `periods` of some `cases` that start from `start` until before `end`, or else the `refusal`.

    The log then had so many `entries`. A later event with the same `start` takes this one's place.
    """

    start: Time
    end: Time
    entries: int
    cases: Sequence[str | None]
    periods: Sequence[Mapping[str, Any]]
    refusal: str | None
    message: str


@dataclass(frozen=True, kw_only=True)
class ChangeFound(WordedEvent, kind="change_found"):
    """A result's change from its baseline, by the start of each of the `days` whose figures are new or have changed."""

    case: str | None
    result: str
    days: Mapping[str, Mapping[str, float | str | None]]
    message: str


# Alerts.


@dataclass(frozen=True, kw_only=True)
class AlertEvent(WordedEvent):
    """Something that happened to the alert with the number `alert`."""

    alert: Annotated[int, Stored(key="id")]


@dataclass(frozen=True, kw_only=True)
class AlertChange(AlertEvent):
    """An alert's beginning or end, with the whole alert as it then stood."""

    alert_kind: Annotated[str, Stored(key="kind")]
    subject: str
    message: str
    advice: str
    raised: Time
    severity: Severity
    watcher: str
    acknowledged_by: str | None = None


@dataclass(frozen=True, kw_only=True)
class AlertRaised(AlertChange, kind="alert_raised"):
    """An alert was raised."""


@dataclass(frozen=True, kw_only=True)
class AlertCleared(AlertChange, kind="alert_cleared"):
    """An alert's cause has gone."""

    cleared: Time


@dataclass(frozen=True, kw_only=True)
class AlertAcknowledged(AlertEvent, kind="alert_acknowledged"):
    """A person has seen an alert."""

    author: str
    message: str


# What the engine finds in the scans.


@dataclass(frozen=True, kw_only=True)
class StateChanged(WordedEvent, kind="state"):
    """The plant's state changed, or began anew after a gap. The `previous` state held until `previous_scan`."""

    state: PlantState
    previous: PlantState | None
    previous_scan: Time
    message: str


@dataclass(frozen=True, kw_only=True)
class Gap(WordedEvent, kind="gap"):
    """A pause between two scans that is longer than the plan allows."""

    start: Time
    end: Time
    message: str


@dataclass(frozen=True, kw_only=True)
class OutliersFlagged(Event, kind="outliers"):
    """The readings of one scan that were flagged as outliers, by signal."""

    readings: Mapping[str, float]


@dataclass(frozen=True, kw_only=True)
class GridOffsets(Event, kind="grid_offsets"):
    """The offsets that grids carry for their failed points from now on, by grid and point.

    `units` has each grid's unit. Where it is missing, that of the plan in force holds.
    """

    offsets: Mapping[str, Mapping[str, float]]
    units: Mapping[str, str] | None = None


@dataclass(frozen=True, kw_only=True)
class CountersTurned(Event, kind="counters_turned"):
    """A counter rolled over or was reset. From now on, each channel's total lies so many `pulses` above its count."""

    pulses: Mapping[str, float]


# What happens to the service and its journal.


@dataclass(frozen=True, kw_only=True)
class ServiceStarted(WordedEvent, kind="service_started"):
    """The service started. `previous_scan` is the newest that the journal then held."""

    version: str
    previous_scan: Time | None
    message: str


@dataclass(frozen=True, kw_only=True)
class ServiceStopped(WordedEvent, kind="service_stopped"):
    """The service stopped in good order."""

    message: str


@dataclass(frozen=True, kw_only=True)
class Simulated(WordedEvent, kind="simulated"):
    """All of this journal's readings are made up. It is written before the first scan of each start of a `source`."""

    source: str
    message: str


@dataclass(frozen=True, kw_only=True)
class ClockStep(WordedEvent, kind="clock_step"):
    """The system clock stepped by `seconds`. Scans are stamped `ahead_seconds` ahead of it from now on."""

    seconds: float
    system_time: Time
    ahead_seconds: float
    message: str


@dataclass(frozen=True, kw_only=True)
class ChannelStatus(Event, kind="channel_status"):
    """What a device says about its bad channels, whenever that changes."""

    device: str
    channels: Mapping[str, str]


@dataclass(frozen=True, kw_only=True)
class ScansLost(WordedEvent, kind="scans_lost"):
    """Storing works again, or the service stops, after `count` scans from `start` on could not be stored."""

    count: int
    start: Time
    message: str


@dataclass(frozen=True, kw_only=True)
class Replayed(WordedEvent, kind="replayed"):
    """A replay ended. The message tells how its files were read."""

    message: str


@dataclass(frozen=True, kw_only=True)
class UnitConflict(WordedEvent, kind="unit_conflict"):
    """A file stated a unit that contradicts the plan's. Its numbers, from `start` to `end`, were stored unchanged."""

    channel: str
    stated_unit: str
    start: Time
    end: Time
    message: str


@dataclass(frozen=True, kw_only=True)
class JournalRecovered(WordedEvent, kind="journal_recovered"):
    """A damaged journal was rebuilt from its readable records."""

    message: str
    lost_records: int


EventClasses = type[Event] | tuple[type[Event], ...]


def kinds_of(classes: EventClasses) -> list[str]:
    """The kinds of these classes and of their subclasses."""
    return [kind for kind, event_class in EVENT_CLASSES.items() if issubclass(event_class, classes)]
