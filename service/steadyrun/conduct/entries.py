"""From what a person does to the next entry of the logbook, or to a refusal with its reason."""

import math
from collections.abc import Mapping, Sequence
from typing import TypeVar

from steadyrun.conduct.logbook import Run
from steadyrun.conduct.record import Record
from steadyrun.conduct.rules import Objection
from steadyrun.core.errors import InputError, SteadyrunError, suggest
from steadyrun.core.events import (
    CaseChosen,
    Excluded,
    ExclusionUndone,
    NoteAdded,
    ReadingEntered,
    RunAccepted,
    RunEvent,
    RunRejected,
    RunStarted,
    RunStopped,
    RunTermsSet,
    RunTrimmed,
)
from steadyrun.core.records import iso, iso_or_none
from steadyrun.plan.documents import dotted, path_of
from steadyrun.plan.model import Plan

LONGEST_TEXT = 4000
_RunEntry = TypeVar("_RunEntry", bound=RunEvent)


def required_text(what: str, text: str) -> str:
    if not text.strip():
        raise SteadyrunError(f"give {what}")
    if len(text) > LONGEST_TEXT:
        raise SteadyrunError(f"{what} may have at most {LONGEST_TEXT} characters")
    return text.strip().encode(errors="replace").decode()


class EntryBuilder:
    """The maker of one person's entries. `now` is the time of the newest scan, and `plan` the one then in force."""

    def __init__(self, record: Record, plan: Plan, now: int, author: str) -> None:
        self._record = record
        self._logbook = record.logbook
        self._plan = plan
        self.now = now
        self.author = required_text("your name", author)

    def past(self, time: int | None) -> int:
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

    def known_case(self, case: str) -> str:
        plans = self._record.plans
        cases = dict.fromkeys(name for stored in reversed(plans.stored()) for name in plans.cases_of(stored))
        if case not in cases:
            advice = suggest(case, cases) if cases else "the plan has no [cases]"
            raise SteadyrunError(f'there is no case "{case}"; {advice}')
        return case

    def _fitting(self, event: _RunEntry) -> _RunEntry:
        """The entry, if the run's plan can be read under the terms that it gives the run."""
        after = self._record.after([event])
        try:
            after.plan_of(after.logbook.run(event.run))
        except InputError as error:
            raise InputError(f"the plan of run {event.run}", error.faults) from None
        return event

    def start_run(
        self, start: int | None = None, end: int | None = None, case: str | None = None, *, automatic: bool = False
    ) -> RunStarted:
        """With `end`, marks a past period. Without a case, it takes the one that has been chosen."""
        number = max(self._logbook.runs, default=0) + 1
        start = self.past(start)
        self._check_period(number, start, None if end is None else self.past(end))
        if case is not None:
            case = self.known_case(case)
        elif self._logbook.case in self._plan.settings.cases:
            case = self._logbook.case
        message = f"Run {number} {'started' if end is None else 'marked'}" + (f", case {case}" if case else "")
        event = RunStarted(
            self.now,
            run=number,
            start=start,
            end=end,
            automatic=automatic,
            case=case,
            author=self.author,
            message=message,
        )
        return self._fitting(event) if case else event

    def choose_case(self, case: str) -> CaseChosen:
        if case not in self._plan.settings.cases:
            raise SteadyrunError(f'the plan has no case "{case}"; {suggest(case, self._plan.settings.cases)}')
        if (run := self._logbook.open_run) is not None:
            raise SteadyrunError(f"run {run.number} is in progress; stop it, or change its case with runs set")
        return CaseChosen(self.now, case=case, author=self.author, message=f"Case {case} chosen")

    def set_terms(self, number: int, inputs: Mapping[str, str], case: str | None, reason: str) -> RunTermsSet:
        """`inputs` are by dotted key under [inputs]. An empty value takes back what was set before."""
        run = self._logbook.run(number)
        if not inputs and case is None:
            raise SteadyrunError("give an input as KEY=VALUE, or a case")
        values: dict[str, str | None] = {}
        for written, text in inputs.items():
            key = dotted(path_of(written.strip().removeprefix("inputs.")))
            values[key] = required_text(f"the value of {key}", text) if text.strip() else None
            if values[key] is None and key not in dict(run.terms.inputs):
                raise SteadyrunError(f"give the value of {key}; run {number} has none of its own to take back")
        changes = [f"case {self.known_case(case)}"] if case is not None else []
        changes += [f"{key} = {text}" if text else f"{key} as in the plan" for key, text in values.items()]
        reason = required_text("a reason", reason) if reason.strip() else ""
        message = f"Run {number} has {', '.join(changes)}" + (f": {reason}" if reason else "")
        event = RunTermsSet(
            self.now,
            run=number,
            start=run.start,
            end=run.end,
            inputs=values,
            case=case,
            reason=reason,
            author=self.author,
            message=message,
        )
        return self._fitting(event)

    def stop_run(self, end: int | None = None) -> RunStopped:
        if (run := self._logbook.open_run) is None:
            raise SteadyrunError("no run is in progress")
        end = max(self.now, run.start) if end is None else self.past(end)
        self._check_period(run.number, run.start, end)
        message = f"Run {run.number} stopped"
        return RunStopped(self.now, run=run.number, start=run.start, end=end, author=self.author, message=message)

    def trim_run(self, number: int, start: int | None, end: int | None, reason: str) -> RunTrimmed:
        """Moves the ends within the period first marked, so a trim can be undone. Any decision lapses."""
        run, reason = self._logbook.run(number), required_text("a reason", reason)
        if start is None and end is None:
            raise SteadyrunError("give a new start, a new end, or both")
        if run.end is None and end is not None:
            raise SteadyrunError(f"run {number} is in progress; stop it before trimming its end")
        start, end = run.start if start is None else self.past(start), run.end if end is None else end
        first, last = run.marked
        if start < first or (end is not None and last is not None and end > last):
            raise SteadyrunError(f"a trim stays within the run as marked, {iso(first)} to {iso_or_none(last) or 'now'}")
        self._check_period(number, start, end)
        message = f"Run {number} trimmed: {reason}"
        return RunTrimmed(
            self.now, run=number, start=start, end=end, reason=reason, author=self.author, message=message
        )

    def _finished(self, number: int) -> Run:
        run = self._logbook.run(number)
        if run.end is None:
            raise SteadyrunError(f"run {number} is in progress; stop it first")
        return run

    def accept_run(self, number: int, reason: str, broken: Sequence[Objection]) -> RunAccepted:
        """The parties may accept a run that has broken rules, but must say why."""
        run = self._finished(number)
        self._check_period(number, run.start, run.end)
        if broken and not reason.strip():
            faults = "; ".join(map(str, broken))
            raise SteadyrunError(f"run {number} is not valid: {faults}. To accept it anyway, give a reason")
        reason = required_text("a reason", reason) if reason.strip() else ""
        return RunAccepted(
            self.now,
            run=number,
            start=run.start,
            end=run.end,
            reason=reason,
            despite=sorted({objection.rule for objection in broken}),
            author=self.author,
            message=f"Run {number} accepted" + (f": {reason}" if reason else ""),
        )

    def reject_run(self, number: int, reason: str) -> RunRejected:
        run = self._finished(number)
        reason = required_text("a reason", reason)
        message = f"Run {number} rejected: {reason}"
        return RunRejected(
            self.now, run=number, start=run.start, end=run.end, reason=reason, author=self.author, message=message
        )

    def note(self, text: str, at: int | None = None) -> NoteAdded:
        message = required_text("the note's text", text)
        return NoteAdded(self.now, at=self.past(at), author=self.author, message=message)

    def manual_reading(self, channel: str, value: float, at: int | None = None) -> ReadingEntered:
        """The value is as the instrument shows it: in the channel's unit, unless the channel scales or converts it."""
        manual = {name: settings for name, settings in self._plan.signals.channels.items() if settings.manual}
        if channel not in manual:
            raise SteadyrunError(f'"{channel}" is not a manual channel; {suggest(channel, manual)}')
        if not math.isfinite(value):
            raise SteadyrunError("the reading must be a finite number")
        unit = None if manual[channel].changes_unit else manual[channel].unit
        message = f"{channel} read {value:.12g} {unit or ''}".rstrip()
        return ReadingEntered(
            self.now, channel=channel, value=value, at=self.past(at), unit=unit, author=self.author, message=message
        )

    def exclude(self, channel: str | None, start: int | None, end: int | None, reason: str) -> Excluded:
        """A reading (start and end alike), a period of one channel or of all, or a sensor (no start or end)."""
        reason = required_text("a reason", reason)
        channels = dict.fromkeys(name for stored in self._record.plans.stored() for name in stored.channels)
        channels |= dict.fromkeys(self._plan.signals.channels)
        if channel is not None and channel not in channels:
            raise SteadyrunError(f'"{channel}" is not a channel; {suggest(channel, channels)}')
        if channel is None and (start is None or end is None):
            raise SteadyrunError("name a channel, or give both the start and the end of the period")
        if start is not None and end is not None and end < start:
            raise SteadyrunError("the period ends before it starts")
        self.past(start)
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
        reason = required_text("a reason", reason)
        message = f"Exclusion {number} undone: {reason}"
        return ExclusionUndone(self.now, exclusion=number, reason=reason, author=self.author, message=message)
