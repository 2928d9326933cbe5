"""A run's figures and verdict, from the journal. The live page and the report both get them here."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from steadyrun.conduct import verdict
from steadyrun.conduct.history import History, under_plan
from steadyrun.conduct.logbook import Logbook, Run
from steadyrun.conduct.plans import plan_at
from steadyrun.core.records import Scans
from steadyrun.engine.conversion.converter import Exclusion
from steadyrun.engine.criteria.stability import Stability, StabilityState
from steadyrun.engine.criteria.states import CriteriaStates
from steadyrun.engine.criteria.stretches import WindowCriteria
from steadyrun.engine.observations import Results
from steadyrun.engine.period import Period
from steadyrun.engine.statistics.summary import Summary
from steadyrun.journal import JournalReader
from steadyrun.methods.sheet import Breach
from steadyrun.plan.model import Plan

RunVerdict = Literal["in_progress", "lost", "valid", "invalid"]


@dataclass(frozen=True)
class RunAssessment:
    """`summary` has a column for each of the plan's `columns`; without scans it, `criteria` and `results` are None."""

    run: Run
    plan: Plan
    summary: Summary | None
    criteria: CriteriaStates | None
    results: Results | None
    broken: tuple[verdict.Broken, ...]
    remarks: tuple[str, ...]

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


class RunAssessor:
    """Follows one run through the journal, reading each scan once.

    Scans are converted under their own plans and judged under the one in force at the run's end, unless `plan`
    replaces them all.
    """

    def __init__(self, reader: JournalReader, run: Run, exclusions: Sequence[Exclusion], plan: Plan | None = None):
        self._plan = judged_under = plan_at(reader, run.end, plan)
        self._reader, self._start, self._exclusions = reader, run.start, exclusions
        self._history = History(reader, run.start - judged_under.lead_in, plan=plan, exclusions=exclusions)
        self._live = WindowCriteria(judged_under), Stability(judged_under)
        self._lead: tuple[int, StabilityState, CriteriaStates] | None = None
        self._period = Period(judged_under)
        self._plans: set[str] = set()

    def has_passed(self, end: int | None) -> bool:
        """Whether it has taken scans beyond this end, and so cannot assess a run that stops there."""
        return end is not None and self._period.summary is not None and self._period.summary.end > end

    def assess(self, run: Run) -> RunAssessment:
        for block in self._history.blocks(run.end):
            signals = under_plan(block, self._plan)
            self._lead_in(signals.between(None, self._start))
            if len(during := signals.between(self._start, None)):
                self._period.push(during)
                self._plans.add(block.plan.text)
        plan, summary = self._plan, self._period.summary
        broken = list(verdict.before_run(plan, run.start, self._lead))
        if summary is None:
            broken.append(
                verdict.Broken(
                    Breach("fewest_readings", "the run has no scans", plan.agreement.source("fewest_readings"))
                )
            )
            return RunAssessment(run, plan, None, None, None, tuple(broken), ())
        end, criteria, results = run.end or summary.end, self._period.verdicts(), self._period.results()
        broken += verdict.length_and_readings(plan, end - run.start, summary)
        broken += verdict.unbroken(plan, run.start, end, self._period, summary)
        broken += [*verdict.criteria_held(criteria), *verdict.grids_whole(plan, summary)]
        broken += verdict.uncut(plan, run.start, end, self._exclusions)
        if results is not None:
            broken += verdict.results_sound(plan, results.outcome)
        remarks = list(verdict.remarks(plan, end - run.start, self._period, summary))
        if self._reader.damage is not None:
            remarks.append(f"{self._reader.damage.message}. {self._reader.damage.advice}")
        if len(self._plans) > 1:
            remarks.append("The plan changed during this run. Each scan is converted under its own.")
        return RunAssessment(run, plan, summary, criteria, results, tuple(broken), tuple(remarks))

    def _lead_in(self, signals: Scans) -> None:
        if len(signals):
            criteria, stability = self._live
            verdicts = criteria.push(signals)
            self._lead = int(signals.times[-1]), stability.push(signals.times, verdicts)[0], verdicts


def assess_run(
    reader: JournalReader, run: Run, exclusions: Sequence[Exclusion], plan: Plan | None = None
) -> RunAssessment:
    return RunAssessor(reader, run, exclusions, plan).assess(run)


class RunFollower:
    """Keeps all runs' assessments up to date, and works again only on a run for which something has changed."""

    def __init__(self, reader: JournalReader) -> None:
        self._reader = reader
        self._known: dict[int, tuple[object, RunAssessor | None, RunAssessment]] = {}

    def assess(self, logbook: Logbook) -> Iterator[RunAssessment]:
        """A run keeps its assessor for as long as scans of it may still come."""
        newest = (self._reader.span() or (0, 0))[1] if logbook.runs else 0
        for run in logbook.runs.values():
            until = run.end or 2**62
            basis = (
                run.start,
                tuple(exclusion for exclusion in logbook.exclusions if exclusion.touches(0, until)),
                tuple(reading for reading in logbook.manual if reading.time <= until),
            )
            old_basis, assessor, assessment = self._known.get(run.number, (None, None, None))
            if assessment is None or basis != old_basis or assessor is not None or run != assessment.run:
                if assessor is None or basis != old_basis or assessor.has_passed(run.end):
                    assessor = RunAssessor(self._reader, run, logbook.exclusions)
                assessment = assessor.assess(run)
                self._known[run.number] = basis, assessor if newest < until else None, assessment
            yield assessment
