"""What `check --json` gives."""

from collections.abc import Collection
from dataclasses import dataclass

from steadyrun.conduct.readiness import Readiness, Schedule, readiness_by_case
from steadyrun.core.records import SECOND
from steadyrun.core.units import System
from steadyrun.methods.outcome import Estimate
from steadyrun.methods.requirements import Headline
from steadyrun.plan.model import Plan
from steadyrun.plan.wording import limit_in_words, rule_in_words
from steadyrun.views.runs import BrokenRule, ShareDocument, WaivedRule, broken_rules, budget_documents, waived_rules


@dataclass(frozen=True)
class LimitDocument:
    """A criterion, with its rule and limit in words."""

    signal: str
    rule: str
    limit: str
    source: str


@dataclass(frozen=True)
class DesignResultDocument:
    """A result at the design values. `budget` has the largest share first, and `dominant` is its instrument."""

    title: str
    value: float
    unit: str
    uncertainty: float | None
    guarantee: float | None
    dominant: str | None
    budget: list[ShareDocument]


@dataclass(frozen=True)
class ScheduleDocument:
    """The least that a test takes. `steady_seconds` are all its runs, and a stabilisation on each day."""

    stabilisation_seconds: float
    after_upset_seconds: float
    run_seconds: float
    runs: int
    days: int
    steady_seconds: float


@dataclass(frozen=True)
class ReadinessDocument:
    """The test of one case. `broken_rules` are those that a run at the design values would break."""

    case: str | None
    criteria: dict[str, LimitDocument]
    unbound: dict[str, str]
    lacking: list[BrokenRule]
    broken_rules: list[BrokenRule]
    waived: list[WaivedRule]
    results: dict[str, DesignResultDocument]
    schedule: ScheduleDocument
    warnings: list[str]


@dataclass(frozen=True)
class CheckDocument:
    """A plan that loads. It is `ready` if none of its tests lacks or would break a rule.

    That is null if nothing was found, but the design values are not all there.
    """

    title: str
    ready: bool | None
    warnings: list[str]
    tests: list[ReadinessDocument]


def check_document(plan: Plan) -> CheckDocument:
    doubts = [str(doubt) for doubt in plan.doubts]
    by_case = readiness_by_case(plan)
    tests = [_readiness_document(case, readiness, doubts) for case, readiness in by_case.items()]
    return CheckDocument(plan.title, _is_ready(by_case.values()), doubts, tests)


def _is_ready(tests: Collection[Readiness]) -> bool | None:
    if any(test.lacking or test.broken for test in tests):
        return False
    return True if all(test.is_whole for test in tests) else None


def _readiness_document(case: str | None, readiness: Readiness, already_said: list[str]) -> ReadinessDocument:
    plan = readiness.plan
    estimates = readiness.results.outcome.estimates if readiness.results else {}
    return ReadinessDocument(
        case=case,
        criteria={
            one.name: LimitDocument(one.signal, rule_in_words(one), limit_in_words(one, plan), one.source)
            for one in plan.criteria
        },
        unbound=plan.unbound,
        lacking=broken_rules(readiness.lacking),
        broken_rules=broken_rules(readiness.broken),
        waived=waived_rules(readiness.waived),
        results={
            headline.name: _result_document(headline, estimates[headline.name], plan.system)
            for headline in plan.agreement.headlines
            if headline.name in estimates
        },
        schedule=_schedule_document(readiness.schedule),
        warnings=[warning for warning in readiness.warnings if warning not in already_said],
    )


def _result_document(headline: Headline, estimate: Estimate, system: System) -> DesignResultDocument:
    reading = estimate.reading(system)
    budget = budget_documents(estimate, system)
    return DesignResultDocument(
        title=headline.title,
        value=reading.value,
        unit=reading.unit,
        uncertainty=reading.uncertainty,
        guarantee=None if headline.guarantee is None else estimate.kind.unit(system).from_si(headline.guarantee),
        dominant=budget[0].instrument if budget else None,
        budget=budget,
    )


def _schedule_document(schedule: Schedule) -> ScheduleDocument:
    return ScheduleDocument(
        stabilisation_seconds=schedule.stabilisation / SECOND,
        after_upset_seconds=schedule.after_upset / SECOND,
        run_seconds=schedule.run / SECOND,
        runs=schedule.runs,
        days=schedule.days,
        steady_seconds=schedule.steady_time / SECOND,
    )
