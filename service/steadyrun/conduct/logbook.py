"""What people have decided and noted: runs, notes, manual readings, exclusions, imports and amendments.

Nothing is ever edited: a logbook is the sum of its events.
"""

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from steadyrun.core.errors import SteadyrunError
from steadyrun.core.events import (
    CaseChosen,
    Excluded,
    ExclusionUndone,
    ImportEvent,
    ImportWithdrawn,
    LogEntry,
    PlanAmended,
    ReadingEntered,
    ReadingsImported,
    RunAccepted,
    RunEvent,
    RunRejected,
    RunStarted,
    RunStopped,
    RunTermsSet,
    RunTrimmed,
)
from steadyrun.engine.conversion.converter import Exclusion, ManualReading
from steadyrun.journal import JournalReader
from steadyrun.plan.cases import PLAIN, Terms

Decision = Literal["accepted", "rejected"]
CHANGING_THE_PAST = (ReadingEntered, Excluded, ExclusionUndone, PlanAmended, ImportEvent)
"""The entries that can change what stored scans give."""


@dataclass(frozen=True)
class Run:
    """The scans from `start` to `end`, both included. `marked` is its period before any trimming.

    `despite` are the broken rules that the parties knew of when they accepted it; None stands for any.
    """

    number: int
    start: int
    end: int | None
    marked: tuple[int, int | None]
    automatic: bool = False
    decision: Decision | None = None
    decided_by: str = ""
    reason: str = ""
    terms: Terms = PLAIN
    despite: tuple[str, ...] | None = ()


@dataclass(frozen=True)
class Logbook:
    """All that has been entered. `events` has everything, in the order in which it came.

    `exclusions` and `imports` are those in force. `case` is the one that was last chosen, or that a run was last
    started in.
    """

    runs: dict[int, Run] = field(default_factory=dict)
    manual: tuple[ManualReading, ...] = ()
    exclusions: tuple[Exclusion, ...] = ()
    events: tuple[LogEntry, ...] = ()
    amendments: tuple[PlanAmended, ...] = ()
    case: str | None = None
    imports: tuple[ReadingsImported, ...] = ()

    @property
    def open_run(self) -> Run | None:
        return next((run for run in self.runs.values() if run.end is None), None)

    @property
    def next_import(self) -> int:
        """Its number. That of a withdrawn one is not used again."""
        return max((event.number for event in self.events if isinstance(event, ReadingsImported)), default=0) + 1

    def run(self, number: int) -> Run:
        if number not in self.runs:
            known = f"the runs are 1 to {len(self.runs)}" if self.runs else "none has been marked"
            raise SteadyrunError(f"there is no run {number}; {known}")
        return self.runs[number]

    def after(self, events: Iterable[LogEntry]) -> "Logbook":
        added = tuple(events)
        runs = dict(self.runs)
        manual = list(self.manual)
        exclusions = list(self.exclusions)
        amendments = list(self.amendments)
        imports = list(self.imports)
        case = self.case
        for event in added:
            match event:
                case RunEvent():
                    runs[event.run] = _run_after(runs.get(event.run), event)
                    if event.end is None:
                        case = runs[event.run].terms.case or case
                case CaseChosen():
                    case = event.case
                case PlanAmended():
                    amendments.append(event)
                case ReadingEntered():
                    manual.append(ManualReading(event.channel, event.at, event.value, event.author))
                case Excluded():
                    exclusions.append(
                        Exclusion(event.exclusion, event.channel, event.start, event.end, event.author, event.reason)
                    )
                case ReadingsImported():
                    imports.append(event)
                case ImportWithdrawn():
                    imports = [one for one in imports if one.number != event.number]
                case ExclusionUndone():
                    exclusions = [exclusion for exclusion in exclusions if exclusion.number != event.exclusion]
        return Logbook(
            runs, tuple(manual), tuple(exclusions), self.events + added, tuple(amendments), case, tuple(imports)
        )


def read_logbook(reader: JournalReader) -> Logbook:
    return Logbook().after(reader.events(LogEntry))


def _run_after(run: Run | None, event: RunEvent) -> Run:
    if run is None:  # also when damage has taken the event that started it
        run = Run(event.run, event.start, event.end, (event.start, event.end))
    match event:
        case RunStarted():
            return dataclasses.replace(run, automatic=event.automatic, terms=Terms(event.case))
        case RunTermsSet():
            return dataclasses.replace(run, terms=run.terms.changed(event.case, event.inputs))
        case RunStopped():
            return dataclasses.replace(run, end=event.end, marked=(run.marked[0], event.end))
        case RunTrimmed():
            return dataclasses.replace(run, start=event.start, end=event.end, decision=None)
        case RunAccepted():
            return dataclasses.replace(
                run, decision="accepted", decided_by=event.author, reason=event.reason, despite=_despite(event)
            )
        case RunRejected():
            return dataclasses.replace(run, decision="rejected", decided_by=event.author, reason=event.reason)
    return run


def _despite(event: RunAccepted) -> tuple[str, ...] | None:
    """An older event names no rules, but only a run that broke none could be accepted without a reason."""
    if event.despite is not None:
        return tuple(event.despite)
    return None if event.reason else ()
