"""Results, runs and the test as the API and the commands give them: plain values, in the units of display."""

from collections.abc import Sequence
from dataclasses import dataclass

from steadyrun.conduct.assessment import RunAssessment, RunVerdict
from steadyrun.conduct.cases import Judgement
from steadyrun.conduct.logbook import Decision
from steadyrun.conduct.review import Review
from steadyrun.conduct.rules import Objection, Remedy
from steadyrun.conduct.rules.repetition import TestResult
from steadyrun.conduct.tests import TestAssessment
from steadyrun.conduct.traverses import TraverseProgress
from steadyrun.core.records import SECOND, CriterionReading, iso, iso_or_none
from steadyrun.core.units import System
from steadyrun.methods.outcome import Disagreement, Estimate, Outcome
from steadyrun.methods.requirements import ChecklistItem


@dataclass(frozen=True)
class ResultDocument:
    """`uncertainty` is the code's figure; `effective_uncertainty` is the one that should cover the truth."""

    value: float
    unit: str
    uncertainty: float | None
    effective_uncertainty: float | None
    provisional: bool


@dataclass(frozen=True)
class ShareDocument:
    """An instrument's effect on a result in the result's unit, all at 95 %. `share` is of the squared total."""

    instrument: str
    systematic: float
    random: float
    uncertainty: float
    share: float


@dataclass(frozen=True)
class BrokenRule:
    """A rule that a run breaks or a test lacks. `final` is true where the `remedy` is none."""

    rule: str
    message: str
    source: str
    final: bool
    remedy: Remedy | None


@dataclass(frozen=True)
class WaivedRule:
    """A rule that would be broken or lacking, and the parties' `reason` to do without it."""

    rule: str
    message: str
    source: str
    reason: str


@dataclass(frozen=True)
class RunDocument:
    """`case` is the key of its test. `inputs` are those that it has of its own."""

    number: int
    case: str
    start: str
    end: str | None
    seconds: float
    needed_seconds: float
    scans: int
    verdict: RunVerdict
    decision: Decision | None
    decided_by: str
    reason: str
    inputs: dict[str, str]
    broken_rules: list[BrokenRule]
    waived: list[WaivedRule]
    remarks: list[str]
    criteria: dict[str, CriterionReading]
    results: dict[str, ResultDocument]
    warnings: list[str]
    traverses: dict[str, TraverseProgress]
    disagreements: list[Disagreement]


@dataclass(frozen=True)
class TestResultDocument:
    """`margin` is how much better than the guarantee. `uncertainty` is null where the code gives it only by run."""

    title: str
    value: float
    unit: str
    uncertainty: float | None
    effective_uncertainty: float | None
    guarantee: float | None
    margin: float | None


@dataclass(frozen=True)
class TestDocument:
    """The test of one case. `runs` are those that count; `checklist` is for the parties to confirm.

    `headlines` gives the title of each result that it is about, whether or not it has that result yet.
    """

    case: str
    complete: bool
    runs: list[int]
    needed_runs: int
    headlines: dict[str, str]
    results: dict[str, TestResultDocument]
    lacking: list[BrokenRule]
    waived: list[WaivedRule]
    remarks: list[str]
    checklist: list[ChecklistItem]


@dataclass(frozen=True)
class RunsDocument:
    """`test` is that of the run that was marked last."""

    runs: list[RunDocument]
    tests: dict[str, TestDocument]
    test: TestDocument
    simulated: bool


@dataclass(frozen=True)
class FoundRuns:
    """The periods that `runs find` proposes, the best first, and the test as it would be with them."""

    runs: list[RunDocument]
    test: TestDocument


@dataclass(frozen=True)
class SuspectDocument:
    """`distance` is in standard deviations; `stands_out` if so many sound readings would hardly give it."""

    channel: str
    time: str
    value: float
    distance: float
    tau: float
    stands_out: bool


@dataclass(frozen=True)
class ReviewDocument:
    readings: int
    flagged: int
    standing_out: int
    suspects: list[SuspectDocument]


def result_documents(outcome: Outcome, system: System, *, provisional: bool) -> dict[str, ResultDocument]:
    documents = {}
    for name, estimate in outcome.estimates.items():
        reading = estimate.reading(system)
        documents[name] = ResultDocument(
            reading.value, reading.unit, reading.uncertainty, reading.effective_uncertainty, provisional
        )
    return documents


def budget_documents(estimate: Estimate, system: System) -> list[ShareDocument]:
    budget, scale = estimate.uncertainty.budget if estimate.uncertainty else (), estimate.kind.unit(system).scale
    total = sum(share.uncertainty**2 for share in budget)
    return [
        ShareDocument(
            one.instrument,
            one.systematic / scale,
            2 * one.random / scale,
            one.uncertainty / scale,
            one.uncertainty**2 / total,
        )
        for one in budget
    ]


def broken_rules(objections: Sequence[Objection]) -> list[BrokenRule]:
    return [BrokenRule(one.rule, one.message, one.source, one.final, one.remedy) for one in objections]


def waived_rules(objections: Sequence[Objection]) -> list[WaivedRule]:
    return [WaivedRule(one.rule, one.message, one.source, one.waiver or "") for one in objections]


def run_document(assessment: RunAssessment, case: str, system: System) -> RunDocument:
    run, outcome = assessment.run, assessment.results.outcome if assessment.results else Outcome()
    return RunDocument(
        number=run.number,
        case=case,
        start=iso(run.start),
        end=iso_or_none(run.end),
        seconds=assessment.length / SECOND,
        needed_seconds=assessment.plan.agreement.rules.shortest_run.total_seconds(),
        scans=assessment.summary.scans if assessment.summary else 0,
        verdict=assessment.verdict,
        decision=run.decision,
        decided_by=run.decided_by if run.decision else "",
        reason=run.reason if run.decision else "",
        inputs=dict(run.terms.inputs),
        broken_rules=broken_rules(assessment.broken),
        waived=waived_rules(assessment.waived),
        remarks=list(assessment.remarks),
        criteria=assessment.criteria.readings() if assessment.criteria else {},
        results=result_documents(outcome, system, provisional=not assessment.counts),
        warnings=outcome.reasons() + outcome.warnings,
        traverses=assessment.traverses,
        disagreements=outcome.disagreements,
    )


def _test_result(result: TestResult, system: System) -> TestResultDocument:
    reading, unit, guarantee = (
        result.estimate.reading(system),
        result.estimate.kind.unit(system),
        result.headline.guarantee,
    )
    return TestResultDocument(
        result.headline.title,
        reading.value,
        reading.unit,
        reading.uncertainty,
        reading.effective_uncertainty,
        None if guarantee is None else unit.from_si(guarantee),
        None if result.margin is None else result.margin / unit.scale,
    )


def case_document(test: TestAssessment, system: System) -> TestDocument:
    return TestDocument(
        case=test.case,
        complete=not test.lacking,
        runs=list(test.runs),
        needed_runs=test.plan.agreement.rules.runs,
        headlines={headline.name: headline.title for headline in test.plan.agreement.headlines},
        results={result.headline.name: _test_result(result, system) for result in test.results},
        lacking=broken_rules(test.lacking),
        waived=waived_rules(test.waived),
        remarks=list(test.remarks),
        checklist=test.checklist,
    )


def runs_document(judgement: Judgement, system: System) -> RunsDocument:
    runs = [run_document(each, judgement.test_of(each.run.number).case, system) for each in judgement.runs]
    tests = {case: case_document(test, system) for case, test in judgement.tests.items()}
    return RunsDocument(runs, tests, tests[judgement.test.case], judgement.simulated)


def review_document(review: Review) -> ReviewDocument:
    suspects = [
        SuspectDocument(channel, iso(one.time), one.value, one.distance, one.tau, one.stands_out)
        for channel, one in review.suspects
    ]
    return ReviewDocument(review.readings, review.flagged, review.standing_out, suspects)
