"""What people have decided and noted: runs, notes, manual readings and exclusions.

Nothing is ever edited. A logbook is the sum of its events, and each action only gives the next event, or
refuses with the reason.
"""

import dataclasses
import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from steadyrun.core.errors import SteadyrunError, suggest
from steadyrun.core.events import (
    Excluded,
    ExclusionUndone,
    LogEntry,
    NoteAdded,
    ReadingEntered,
    RunAccepted,
    RunEvent,
    RunRejected,
    RunStarted,
    RunStopped,
    RunTrimmed,
)
from steadyrun.core.records import iso, iso_or_none
from steadyrun.engine.conversion.converter import Exclusion, ManualReading
from steadyrun.journal import JournalReader
from steadyrun.plan.model import Plan

LONGEST_TEXT = 4000
Decision = Literal["accepted", "rejected"]


@dataclass(frozen=True)
class Run:
    """The scans from `start` to `end`, both included. `marked` is its period before any trimming."""

    number: int
    start: int
    end: int | None
    marked: tuple[int, int | None]
    automatic: bool = False
    decision: Decision | None = None
    decided_by: str = ""
    reason: str = ""


@dataclass(frozen=True)
class Logbook:
    """`exclusions` are those in force; `events` has everything, in the order in which it was entered."""

    runs: dict[int, Run] = field(default_factory=dict)
    manual: tuple[ManualReading, ...] = ()
    exclusions: tuple[Exclusion, ...] = ()
    events: tuple[LogEntry, ...] = ()

    @property
    def open_run(self) -> Run | None:
        return next((run for run in self.runs.values() if run.end is None), None)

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
        for event in added:
            match event:
                case RunEvent():
                    runs[event.run] = _run_after(runs.get(event.run), event)
                case ReadingEntered():
                    manual.append(ManualReading(event.channel, event.at, event.value, event.author))
                case Excluded():
                    exclusions.append(
                        Exclusion(event.exclusion, event.channel, event.start, event.end, event.author, event.reason)
                    )
                case ExclusionUndone():
                    exclusions = [exclusion for exclusion in exclusions if exclusion.number != event.exclusion]
        return Logbook(runs, tuple(manual), tuple(exclusions), self.events + added)


def read_logbook(reader: JournalReader) -> Logbook:
    return Logbook().after(reader.events(LogEntry))


def _run_after(run: Run | None, event: RunEvent) -> Run:
    if run is None:  # also when damage has taken the event that started it
        automatic = isinstance(event, RunStarted) and event.automatic
        run = Run(event.run, event.start, event.end, (event.start, event.end), automatic)
    match event:
        case RunStopped():
            return dataclasses.replace(run, end=event.end, marked=(run.marked[0], event.end))
        case RunTrimmed():
            return dataclasses.replace(run, start=event.start, end=event.end, decision=None)
        case RunAccepted():
            return dataclasses.replace(run, decision="accepted", decided_by=event.author, reason=event.reason)
        case RunRejected():
            return dataclasses.replace(run, decision="rejected", decided_by=event.author, reason=event.reason)
    return run


def _required(what: str, text: str) -> str:
    if not text.strip():
        raise SteadyrunError(f"give {what}")
    if len(text) > LONGEST_TEXT:
        raise SteadyrunError(f"{what} may have at most {LONGEST_TEXT} characters")
    return text.strip().encode(errors="replace").decode()


class EntryBuilder:
    """Turns one person's action into an event. `now` is the time of the newest scan."""

    def __init__(self, logbook: Logbook, plan: Plan, now: int, author: str) -> None:
        self._logbook, self._plan, self.now = logbook, plan, now
        self.author = _required("your name", author)

    def _past(self, time: int | None) -> int:
        if time is not None and time > self.now + self._plan.longest_gap:
            raise SteadyrunError(f"{iso(time)} lies after the newest scan, at {iso(self.now)}; check the time zone")
        return self.now if time is None else time

    def _check_period(self, number: int, start: int, end: int | None) -> None:
        if end is not None and end < start:
            raise SteadyrunError(f"the run would end at {iso(end)}, before it starts at {iso(start)}")
        for other in self._logbook.runs.values():
            apart = (end is not None and end <= other.start) or (other.end is not None and other.end <= start)
            if other.number != number and other.decision != "rejected" and not apart:
                remedy = "stop that first" if other.end is None else "trim or reject that first"
                raise SteadyrunError(f"this would overlap run {other.number}; {remedy}")

    def start_run(self, start: int | None = None, end: int | None = None, *, automatic: bool = False) -> RunStarted:
        """With `end`, marks a past period."""
        number, start = max(self._logbook.runs, default=0) + 1, self._past(start)
        self._check_period(number, start, None if end is None else self._past(end))
        message = f"Run {number} {'started' if end is None else 'marked'}"
        return RunStarted(
            self.now, run=number, start=start, end=end, automatic=automatic, author=self.author, message=message
        )

    def stop_run(self, end: int | None = None) -> RunStopped:
        if (run := self._logbook.open_run) is None:
            raise SteadyrunError("no run is in progress")
        end = max(self.now, run.start) if end is None else self._past(end)
        self._check_period(run.number, run.start, end)
        message = f"Run {run.number} stopped"
        return RunStopped(self.now, run=run.number, start=run.start, end=end, author=self.author, message=message)

    def trim_run(self, number: int, start: int | None, end: int | None, reason: str) -> RunTrimmed:
        """Moves the ends within the period first marked, so a trim can be undone. Any decision lapses."""
        run, reason = self._logbook.run(number), _required("a reason", reason)
        if start is None and end is None:
            raise SteadyrunError("give a new start, a new end, or both")
        if run.end is None and end is not None:
            raise SteadyrunError(f"run {number} is in progress; stop it before trimming its end")
        start, end = run.start if start is None else self._past(start), run.end if end is None else end
        first, last = run.marked
        if start < first or (end is not None and last is not None and end > last):
            raise SteadyrunError(f"a trim stays within the run as marked, {iso(first)} to {iso_or_none(last) or 'now'}")
        self._check_period(number, start, end)
        message = f"Run {number} trimmed: {reason}"
        return RunTrimmed(
            self.now, run=number, start=start, end=end, reason=reason, author=self.author, message=message
        )

    def decide_run(self, number: int, decision: Decision, reason: str, broken: Iterable[str] = ()) -> RunEvent:
        """The parties may accept a run that has broken rules, but must say why."""
        run, broken = self._logbook.run(number), list(broken)
        if run.end is None:
            raise SteadyrunError(f"run {number} is in progress; stop it first")
        if decision == "accepted":
            self._check_period(number, run.start, run.end)
            if broken and not reason.strip():
                raise SteadyrunError(
                    f"run {number} is not valid: {'; '.join(broken)}. To accept it anyway, give a reason"
                )
        reason = _required("a reason", reason) if decision == "rejected" or reason.strip() else ""
        message = f"Run {number} {decision}: {reason}" if reason else f"Run {number} {decision}"
        decided = RunAccepted if decision == "accepted" else RunRejected
        return decided(
            self.now, run=number, start=run.start, end=run.end, reason=reason, author=self.author, message=message
        )

    def note(self, text: str, at: int | None = None) -> NoteAdded:
        message = _required("the note's text", text)
        return NoteAdded(self.now, at=self._past(at), author=self.author, message=message)

    def manual_reading(self, channel: str, value: float, at: int | None = None) -> ReadingEntered:
        """The value is as the instrument shows it, in the channel's unit."""
        manual = {name: settings for name, settings in self._plan.signals.channels.items() if settings.manual}
        if channel not in manual:
            raise SteadyrunError(f'"{channel}" is not a manual channel; {suggest(channel, manual)}')
        if not math.isfinite(value):
            raise SteadyrunError("the reading must be a finite number")
        message = f"{channel} read {value:.12g} {manual[channel].unit}".rstrip()
        return ReadingEntered(
            self.now, channel=channel, value=value, at=self._past(at), author=self.author, message=message
        )

    def exclude(self, channel: str | None, start: int | None, end: int | None, reason: str) -> Excluded:
        """A reading (start and end alike), a period of one channel or of all, or a sensor (no start or end)."""
        channels, reason = self._plan.signals.channels, _required("a reason", reason)
        if channel is not None and channel not in channels:
            raise SteadyrunError(f'"{channel}" is not a channel; {suggest(channel, channels)}')
        if channel is None and (start is None or end is None):
            raise SteadyrunError("name a channel, or give both the start and the end of the period")
        if start is not None and end is not None and end < start:
            raise SteadyrunError("the period ends before it starts")
        self._past(start)
        used = (event.exclusion for event in self._logbook.events if isinstance(event, Excluded))
        number = max(used, default=0) + 1
        message = f"Exclusion {number} of {channel or 'all channels'}: {reason}"
        return Excluded(
            self.now,
            exclusion=number,
            channel=channel,
            start=start,
            end=end,
            reason=reason,
            author=self.author,
            message=message,
        )

    def undo_exclusion(self, number: int, reason: str) -> ExclusionUndone:
        if number not in {exclusion.number for exclusion in self._logbook.exclusions}:
            raise SteadyrunError(f"no exclusion with the number {number} is in force")
        reason = _required("a reason", reason)
        message = f"Exclusion {number} undone: {reason}"
        return ExclusionUndone(self.now, exclusion=number, reason=reason, author=self.author, message=message)
