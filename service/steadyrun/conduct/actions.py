"""What a person can do to a test. The API and the commands both come here, so they check and record alike."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import ClassVar

from pydantic import BaseModel, ConfigDict, Field

from steadyrun.conduct.assessment import RunAssessment, assess_run
from steadyrun.conduct.logbook import EntryBuilder, Logbook, Run
from steadyrun.core.errors import SteadyrunError
from steadyrun.core.events import AlertAcknowledged, LogEntry
from steadyrun.core.records import moment_in
from steadyrun.engine.health.alerts import AlertBook
from steadyrun.journal import JournalReader
from steadyrun.plan.model import Plan

ActionEvent = LogEntry | AlertAcknowledged
"""What an action is recorded as."""


@dataclass(frozen=True)
class ActionContext:
    """The state of the test at which an action arrives. `now` is the time of the newest scan.

    `assessed` are runs already judged under this logbook, which spares the recorder judging them between scans.
    """

    plan: Plan
    reader: JournalReader
    logbook: Logbook
    alerts: AlertBook
    now: int
    assessed: Sequence[RunAssessment] = ()

    def assess(self, run: Run) -> RunAssessment:
        known = next((each for each in self.assessed if each.run == run), None)
        return known or assess_run(self.reader, run, self.logbook.exclusions)

    def time(self, moment: datetime | None) -> int | None:
        return None if moment is None else moment_in(moment, self.plan.timezone)


class Action(BaseModel):
    """A time without a zone is in the plan's. A time that is left out is that of the newest scan."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)
    path: ClassVar[str]
    author: str = Field(description="Who does this; it is recorded.")

    def event(self, context: ActionContext) -> ActionEvent:
        """Raises `SteadyrunError` if the action makes no sense now."""
        return self._event(EntryBuilder(context.logbook, context.plan, context.now, self.author), context)

    @abstractmethod
    def _event(self, entries: EntryBuilder, context: ActionContext) -> ActionEvent: ...


class StartRun(Action):
    """Start a run."""

    path = "/runs/start"
    at: datetime | None = None

    def _event(self, entries: EntryBuilder, context: ActionContext) -> LogEntry:
        return entries.start_run(context.time(self.at))


class StopRun(Action):
    """Stop the run in progress."""

    path = "/runs/stop"
    at: datetime | None = None

    def _event(self, entries: EntryBuilder, context: ActionContext) -> LogEntry:
        return entries.stop_run(context.time(self.at))


class MarkRun(Action):
    """Mark a past period as a run."""

    path = "/runs/mark"
    start: datetime
    end: datetime

    def _event(self, entries: EntryBuilder, context: ActionContext) -> LogEntry:
        return entries.start_run(context.time(self.start), context.time(self.end))


class TrimRun(Action):
    """Move a run's start or end, within the period first marked."""

    path = "/runs/trim"
    run: int
    start: datetime | None = None
    end: datetime | None = None
    reason: str

    def _event(self, entries: EntryBuilder, context: ActionContext) -> LogEntry:
        return entries.trim_run(self.run, context.time(self.start), context.time(self.end), self.reason)


class AcceptRun(Action):
    """Accept a run. One that has broken rules needs a reason."""

    path = "/runs/accept"
    run: int
    reason: str = ""

    def _event(self, entries: EntryBuilder, context: ActionContext) -> LogEntry:
        run = context.logbook.run(self.run)
        broken = () if run.end is None else context.assess(run).broken
        rules = (f"{one.breach.message} ({one.breach.source})" for one in broken)
        return entries.decide_run(self.run, "accepted", self.reason, rules)


class RejectRun(Action):
    """Reject a run."""

    path = "/runs/reject"
    run: int
    reason: str

    def _event(self, entries: EntryBuilder, context: ActionContext) -> LogEntry:
        return entries.decide_run(self.run, "rejected", self.reason)


class Note(Action):
    """Add a note to the test log."""

    path = "/log/note"
    text: str
    at: datetime | None = None

    def _event(self, entries: EntryBuilder, context: ActionContext) -> LogEntry:
        return entries.note(self.text, context.time(self.at))


class EnterReading(Action):
    """Enter a manual reading, in its channel's unit. A second one for the same time replaces the first."""

    path = "/log/reading"
    channel: str
    value: float
    at: datetime | None = None

    def _event(self, entries: EntryBuilder, context: ActionContext) -> LogEntry:
        return entries.manual_reading(self.channel, self.value, context.time(self.at))


class Exclude(Action):
    """Exclude a sensor (no times), one reading (start and end alike), or a period."""

    path = "/log/exclude"
    channel: str | None = None
    start: datetime | None = None
    end: datetime | None = None
    reason: str

    def _event(self, entries: EntryBuilder, context: ActionContext) -> LogEntry:
        start, end = context.time(self.start), context.time(self.end)
        event = entries.exclude(self.channel, start, end, self.reason)
        is_manual = self.channel is not None and context.plan.is_manual(self.channel)
        if end is not None and not is_manual and next(context.reader.scans(start, end), None) is None:
            raise SteadyrunError("there is no scan in that period; for one reading, give its time exactly")
        return event


class UndoExclusion(Action):
    """Undo an exclusion."""

    path = "/log/undo"
    exclusion: int
    reason: str

    def _event(self, entries: EntryBuilder, context: ActionContext) -> LogEntry:
        return entries.undo_exclusion(self.exclusion, self.reason)


class Acknowledge(Action):
    """Acknowledge an active alert."""

    path = "/log/acknowledge"
    alert: int

    def _event(self, entries: EntryBuilder, context: ActionContext) -> AlertAcknowledged:
        return context.alerts.acknowledgement(entries.now, self.alert, entries.author)


ACTIONS: tuple[type[Action], ...] = (
    *(StartRun, StopRun, MarkRun, TrimRun, AcceptRun, RejectRun),
    *(Note, EnterReading, Exclude, UndoExclusion, Acknowledge),
)
