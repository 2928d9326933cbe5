"""What a person can do to a test. The API and the commands both come here, so they check and record alike."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from datetime import datetime
from typing import ClassVar

from pydantic import BaseModel, ConfigDict, Field

from steadyrun.conduct.amendments import amendment
from steadyrun.conduct.assessment import RunAssessment, assess_run
from steadyrun.conduct.entries import EntryBuilder, required_text
from steadyrun.conduct.logbook import Run
from steadyrun.conduct.monitoring.periods import touches_a_removed_period
from steadyrun.conduct.record import Record
from steadyrun.conduct.run_inputs import sheet_inputs
from steadyrun.core.errors import SteadyrunError
from steadyrun.core.events import AlertAcknowledged, AlertEvent, ChangeFound, ImportPart, LogEntry, SlotSearched
from steadyrun.core.records import moment_in
from steadyrun.engine.health.alerts import AlertBook
from steadyrun.journal import Journal, JournalReader
from steadyrun.plan.loader import plan_from_text
from steadyrun.plan.model import Plan
from steadyrun.recordings.run_inputs import pasted_run_inputs

ActionEvent = LogEntry | AlertAcknowledged | ImportPart | SlotSearched | ChangeFound
"""What an action, or the monitor's work, is recorded as."""


@dataclass(frozen=True)
class ActionContext:
    """The state of the test at which an action arrives. `now` is the time of the newest scan.

    `assessed` are runs already judged under this logbook, which spares the recorder judging them between scans.
    """

    plan: Plan
    record: Record
    alerts: AlertBook
    now: int
    assessed: Sequence[RunAssessment] = ()

    def assess(self, run: Run) -> RunAssessment:
        known = next((each for each in self.assessed if each.run == run), None)
        return known or assess_run(self.record, run)

    def time(self, moment: datetime | None) -> int | None:
        return None if moment is None else moment_in(moment, self.plan.timezone)


Act = Callable[[Callable[[ActionContext], ActionEvent]], Future[ActionEvent]]
"""Has a running service record what a function decides."""


def stored_context(journal: Journal) -> ActionContext:
    """For an action on a journal that no service is writing."""
    if journal.last_scan_time is None:
        raise SteadyrunError(f"the journal in {journal.folder} has no scans")
    record = Record.of(JournalReader(journal.folder))
    return ActionContext(record.plans.at(), record, AlertBook(record.reader.events(AlertEvent)), journal.last_scan_time)


class Action(BaseModel):
    """A time without a zone is in the plan's. A time that is left out is that of the newest scan."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)
    path: ClassVar[str]
    author: str = Field(description="Who does this; it is recorded.")

    def event(self, context: ActionContext) -> ActionEvent:
        """Raises `SteadyrunError` if the action makes no sense now."""
        return self._event(EntryBuilder(context.record, context.plan, context.now, self.author), context)

    @abstractmethod
    def _event(self, entries: EntryBuilder, context: ActionContext) -> ActionEvent: ...


class StartRun(Action):
    """Start a run."""

    path = "/runs/start"
    at: datetime | None = None
    case: str | None = None

    def _event(self, entries: EntryBuilder, context: ActionContext) -> LogEntry:
        return entries.start_run(context.time(self.at), case=self.case)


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
    case: str | None = None

    def _event(self, entries: EntryBuilder, context: ActionContext) -> LogEntry:
        return entries.start_run(context.time(self.start), context.time(self.end), self.case)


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
        run = context.record.logbook.run(self.run)
        broken = () if run.end is None else context.assess(run).broken
        return entries.accept_run(self.run, self.reason, broken)


class RejectRun(Action):
    """Reject a run."""

    path = "/runs/reject"
    run: int
    reason: str

    def _event(self, entries: EntryBuilder, context: ActionContext) -> LogEntry:
        return entries.reject_run(self.run, self.reason)


class ChooseCase(Action):
    """Choose the case that is judged live, and that new runs take."""

    path = "/runs/case"
    case: str

    def _event(self, entries: EntryBuilder, context: ActionContext) -> ActionEvent:
        return entries.choose_case(self.case)


class SetTerms(Action):
    """Give one run inputs of its own, such as its fuel analysis, or another case. An empty value takes one back."""

    path = "/runs/set"
    run: int
    inputs: dict[str, str] = Field({}, description="By dotted key under [inputs], each value as a plan has it.")
    sheet: str = Field("", description="A laboratory's table as text, with more inputs. Other runs' are not used.")
    case: str | None = None
    reason: str = ""

    def _event(self, entries: EntryBuilder, context: ActionContext) -> ActionEvent:
        pasted = {}
        if self.sheet.strip():
            pasted = sheet_inputs(context.record, pasted_run_inputs(self.sheet), self.run).by_run[self.run]
        if twice := sorted(pasted.keys() & self.inputs.keys()):
            raise SteadyrunError(f"{twice[0]} is given twice: in the sheet, and on its own")
        return entries.set_terms(self.run, pasted | self.inputs, self.case, self.reason)


class Amend(Action):
    """Apply the keys that a later plan changes to the stored plans, and so to every run."""

    path = "/amend"
    plan: str = Field(description="The later plan as TOML, with any files that it names written into it.")
    base: datetime | None = Field(None, description="When the plan that was edited was in force, if that is unclear.")
    reason: str

    def _event(self, entries: EntryBuilder, context: ActionContext) -> ActionEvent:
        event = amendment(
            context.record,
            plan_from_text(self.plan, "the later plan"),
            "the later plan",
            base_time=context.time(self.base),
            now=entries.now,
            author=entries.author,
            reason=required_text("a reason", self.reason),
        )
        if not event.changes:
            raise SteadyrunError(
                "the plan changes nothing: it equals a stored one. To make another day's plan like it, give a time "
                "of that day as the base"
            )
        return event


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
        reader = context.record.reader
        if end is None or is_manual or touches_a_removed_period(reader, start, end):
            return event
        if reader.first_scan(start, end) is None:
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
    *(StartRun, StopRun, MarkRun, TrimRun, AcceptRun, RejectRun, ChooseCase, SetTerms, Amend),
    *(Note, EnterReading, Exclude, UndoExclusion, Acknowledge),
)
