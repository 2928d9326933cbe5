"""The state of the plant and of the service, as `/status`, `/healthz`, `/stream` and MQTT give it."""

from dataclasses import dataclass
from typing import Literal

from steadyrun.conduct.assessment import RunVerdict
from steadyrun.conduct.traverses import TraverseProgress
from steadyrun.core.records import CriterionReading, PlantState
from steadyrun.core.units import System
from steadyrun.core.workers import WorkerState
from steadyrun.methods.outcome import Disagreement
from steadyrun.views.runs import ResultDocument


@dataclass(frozen=True)
class OutputHealth:
    """`backlog` counts scans, assessments and events, and `refused` the lines set aside since the start.

    `last_error` is None while the destination takes what it is sent.
    """

    backlog: int
    last_error: str | None = None
    refused: int = 0
    failing_since: str | None = None


@dataclass(frozen=True)
class AlertDocument:
    id: int
    kind: str
    subject: str
    message: str
    advice: str
    raised: str
    acknowledged_by: str | None


@dataclass(frozen=True)
class ScanCounts:
    """`stored` is over the journal's life. `missed` is since the start, and includes those `lost` to the disk."""

    stored: int
    missed: int
    lost: int


@dataclass(frozen=True)
class DeviceDocument:
    state: Literal["up", "down"]
    last_answer: str | None
    response_seconds: float | None
    missed_polls: int
    error: str | None


@dataclass(frozen=True)
class DiskDocument:
    free_bytes: int
    journal_bytes: int
    seconds_left: float | None


@dataclass(frozen=True)
class BlockerDocument:
    """A rule that a run would break if it started now. `until` is null when waiting will not help."""

    subject: str
    message: str
    until: str | None
    rule: str
    source: str


@dataclass(frozen=True)
class RunInProgress:
    number: int
    start: str
    seconds: float
    needed_seconds: float
    verdict: RunVerdict
    lost_because: list[str]
    criteria: dict[str, CriterionReading]
    traverses: dict[str, TraverseProgress]


@dataclass(frozen=True)
class StoredPeriod:
    """The first and last scan of a journal."""

    start: str
    end: str


@dataclass(frozen=True)
class Status:
    """`time` is that of the newest scan; `since` is when the state began. `speed` is 1 unless `simulated`.

    `case` is the one whose terms are judged live, if any has been chosen. `stored` is null unless a stored journal is
    being viewed: then nothing is live, and `time` is the moment that is shown.
    """

    time: str
    title: str
    speed: float
    simulated: bool
    case: str | None
    state: PlantState
    since: str | None
    held_seconds: float | None
    criteria: dict[str, CriterionReading]
    results: dict[str, ResultDocument]
    results_time: str | None
    withheld: dict[str, str]
    warnings: list[str]
    disagreements: list[Disagreement]
    blockers: list[BlockerDocument]
    earliest_start: str | None
    run: RunInProgress | None
    alerts: list[AlertDocument]
    scans: ScanCounts
    devices: dict[str, DeviceDocument]
    outputs: dict[str, OutputHealth]
    disk: DiskDocument | None
    stored: StoredPeriod | None


@dataclass(frozen=True)
class Health:
    """Whether scans are being stored, and how each of the service's workers is."""

    storing: bool
    workers: dict[str, WorkerState]


@dataclass(frozen=True)
class HeadlineDocument:
    """A main result's guarantee, and how much better than it the result is. Both are null without the result."""

    name: str
    title: str
    better: Literal["higher", "lower"] | None
    guarantee: float | None
    margin: float | None


@dataclass(frozen=True)
class Update:
    """`entries` counts the test log's entries that the results take into account.

    `revision` changes with the live plan, and then `/plan` has the new one.
    """

    status: Status
    units: System
    headlines: list[HeadlineDocument]
    storing: bool
    entries: int
    revision: str
