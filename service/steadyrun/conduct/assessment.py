"""A run's figures and verdict, from the journal. The live page and the report both get them here."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from steadyrun.conduct.freezes import RunFreezes
from steadyrun.conduct.history import History
from steadyrun.conduct.logbook import Run
from steadyrun.conduct.logger_clocks import LoggerClocks
from steadyrun.conduct.record import Record
from steadyrun.conduct.remarks import remarks
from steadyrun.conduct.rules import Objection
from steadyrun.conduct.stabilisation import LeadIn
from steadyrun.conduct.stretch import RunStretch
from steadyrun.conduct.traverses import TraverseProgress, traverses_of
from steadyrun.conduct.verdict import run_verdict
from steadyrun.core import figures
from steadyrun.core.errors import InputError
from steadyrun.core.records import FOREVER, Scans
from steadyrun.engine.conversion.run_bounds import FirstReadings, RunBounds
from steadyrun.engine.criteria.states import CriteriaStates
from steadyrun.engine.observations import Results
from steadyrun.engine.pauses import Pauses
from steadyrun.engine.period import Period
from steadyrun.engine.statistics.summary import Summary
from steadyrun.methods.outcome import Estimate
from steadyrun.plan.cases import Terms
from steadyrun.plan.model import Plan

RunVerdict = Literal["in_progress", "lost", "valid", "invalid"]


@dataclass(frozen=True)
class RunAssessment:
    """A run with its figures and the rules that it breaks. Those `aside` cost it only side results.

    `summary` has a column for each of the plan's `columns`; without scans it, `criteria` and `results` are None.
    `bounds` kept out of it what was read before.
    """

    run: Run
    plan: Plan
    summary: Summary | None
    criteria: CriteriaStates | None
    results: Results | None
    failed_points: dict[str, list[int]]
    broken: tuple[Objection, ...]
    aside: tuple[Objection, ...]
    waived: tuple[Objection, ...]
    remarks: tuple[str, ...]
    traverses: dict[str, TraverseProgress]
    bounds: RunBounds

    @property
    def verdict(self) -> RunVerdict:
        if self.run.end is None:
            return "lost" if any(broken.final for broken in self.broken) else "in_progress"
        return "invalid" if self.broken else "valid"

    @property
    def length(self) -> int:
        end = self.run.end or (self.summary.end if self.summary else self.run.start)
        return end - self.run.start

    @property
    def counts(self) -> bool:
        """Whether it enters the test's result: the parties' decision holds, and else the verdict."""
        return self.run.decision == "accepted" or (self.run.decision is None and self.verdict == "valid")

    @property
    def broken_since_acceptance(self) -> list[str]:
        """The rules that an accepted run breaks now, after an exclusion or an amendment, but did not then."""
        if self.run.decision != "accepted" or self.run.despite is None:
            return []
        return sorted({objection.rule for objection in self.broken}.difference(self.run.despite))

    def estimate(self, name: str) -> Estimate | None:
        """A result that may enter the test's; not one that a broken rule has cost it."""
        if self.results is None or any(name in (objection.results or ()) for objection in self.aside):
            return None
        return self.results.outcome.estimates.get(name)


class RunAssessor:
    """The judge of one run, which follows it through the journal and reads each scan once.

    When a slow channel has its first reading, it reads the run again, with that in place of what was held from before.

    Scans are converted under their own plans, and judged under the one in force at the run's end.
    """

    def __init__(self, record: Record, run: Run) -> None:
        self._record = record
        self._stored = record.plans.stored_at(run.end)
        self._misfit: str | None = None
        try:
            self._plan = record.plan_of(run)
        except InputError as error:
            self._plan = record.plans.of(self._stored)
            self._misfit = str(error.faults[0])
        self._begin(RunBounds(run.start, run.end), run.terms)

    def _begin(self, bounds: RunBounds, terms: Terms) -> None:
        self._bounds = bounds
        self._lead_in = LeadIn(self._plan, bounds.start)
        self._history = History(self._record, self._lead_in.needed_from, terms, bounds)
        self._period = Period(self._plan, bounds.start)
        self._freezes = RunFreezes(self._record, self._plan, bounds.start)
        self._first_readings = FirstReadings(self._plan)
        self._plans: set[str] = set()

    def can_assess(self, run: Run) -> bool:
        """Not if it has taken scans beyond the run's end, or the run now ends under another plan."""
        has_passed = run.end is not None and self._period.summary is not None and self._period.summary.end > run.end
        moves_entries = run.end != self._bounds.end and bool(self._record.logbook.manual)
        return not (has_passed or moves_entries) and self._record.plans.stored_at(run.end) == self._stored

    def _read_on(self, run: Run) -> None:
        for block in self._history.blocks(run.end):
            signals = self._history.under_plan(block, self._plan)
            self._freezes.push(block, signals)
            if len(before := signals.between(None, run.start)):
                self._lead_in.push(before.select(self._lead_in.columns))
            if len(during := signals.between(run.start, None)):
                self._period.push(during)
                self._first_readings.push(during)
                self._plans.add(block.plan.text)

    def assess(self, run: Run) -> RunAssessment:
        plan = self._plan
        self._read_on(run)
        if self._first_readings.found.keys() - self._bounds.first_readings.keys():
            self._begin(RunBounds(run.start, run.end, self._first_readings.found), run.terms)
            self._read_on(run)
        summary = self._period.summary
        end = run.end or (summary.end if summary else run.start)
        conflicts = self._record.unit_conflicts(run.start, end)
        freezes = self._freezes.found()
        stretch = RunStretch(
            plan, self._period, self._lead_in, end, self._record.exclusions, self._misfit, conflicts, freezes
        )
        verdict = run_verdict(stretch)
        return RunAssessment(
            run,
            plan,
            summary,
            stretch.criteria,
            stretch.results,
            stretch.failed_points(),
            verdict.broken,
            verdict.aside,
            verdict.waived,
            remarks=(*remarks(stretch, verdict), *self._remarks_on_the_record(run)),
            traverses=traverses_of(stretch),
            bounds=self._bounds,
        )

    def _remarks_on_the_record(self, run: Run) -> Iterator[str]:
        if (damage := self._record.reader.damage) is not None:
            yield f"{damage.message}. {damage.advice}"
        for entry in self._record.imports_within(run.start, run.end or FOREVER):
            yield f"It has late readings, from import {entry.number}: {figures.listed(entry.sources)}."
        yield from LoggerClocks(self._record).remarks_on(run, self._plan)
        if len(self._plans) > 1:
            yield "The plan changed during this run. Each scan is converted under its own."
        for remark in self._record.plans.remarks_on(self._stored):
            yield f"In amending this run's plan, {remark}."
        if run.terms.inputs:
            yield f"It has inputs of its own: {', '.join(f'{key} = {text}' for key, text in run.terms.inputs)}."
        if self._plan.settings.cases and self._plan.terms.case is None:
            yield "It has no case, so it is judged by the plan's own terms; `runs set --case` gives it one."


def assess_run(record: Record, run: Run) -> RunAssessment:
    return RunAssessor(record, run).assess(run)


def signals_of(record: Record, each: RunAssessment) -> Iterator[Scans]:
    """The very signals that an assessment's figures rest on, in the columns of its plan."""
    run = each.run
    history = History(record, LeadIn(each.plan, run.start).needed_from, run.terms, each.bounds)
    pauses = Pauses(each.plan)
    for signals in history.signals(each.plan, run.start + each.length):
        if len(during := signals.between(run.start, None)):
            yield pauses.taken_out_of(during, run.start)


class RunFollower:
    """All runs' assessments, kept up to date. It works again only on a run for which something has changed."""

    def __init__(self) -> None:
        self._known: dict[int, tuple[object, RunAssessor | None, RunAssessment]] = {}

    def assess(self, record: Record) -> Iterator[RunAssessment]:
        """A run keeps its assessor for as long as scans of it may still come."""
        logbook = record.logbook
        if not logbook.runs:
            return
        newest = (record.reader.span() or (0, 0))[1]
        clocks = LoggerClocks(record)
        for run in logbook.runs.values():
            until = run.end or FOREVER
            basis = (
                run.start,
                run.terms,
                logbook.amendments,
                tuple(entry.number for entry in record.imports_within(-FOREVER, until)),
                tuple(exclusion for exclusion in logbook.exclusions if exclusion.touches(0, until)),
                tuple(reading for reading in logbook.manual if reading.time <= until),
                clocks.remarks_on(run, record.plans.at(run.end)),
            )
            old_basis, assessor, assessment = self._known.get(run.number, (None, None, None))
            if assessment is None or basis != old_basis or assessor is not None or run != assessment.run:
                if assessor is None or basis != old_basis or not assessor.can_assess(run):
                    assessor = RunAssessor(record, run)
                assessment = assessor.assess(run)
                self._known[run.number] = basis, assessor if newest < until else None, assessment
            yield assessment
