"""The test as a whole: enough runs, their repeatability, their mean, and the margin against the guarantee."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

from steadyrun.conduct.assessment import RunAssessment
from steadyrun.conduct.verdict import agreed_size, target_breach
from steadyrun.core import figures
from steadyrun.core.records import to_datetime
from steadyrun.core.units import UnitError
from steadyrun.methods.outcome import Estimate, Outcome
from steadyrun.methods.requirements import Headline
from steadyrun.methods.sheet import Breach
from steadyrun.plan.model import Plan


@dataclass(frozen=True)
class TestResult:
    """A headline over the runs, in SI. The results are never adjusted by their uncertainty."""

    headline: Headline
    estimate: Estimate
    by_run: dict[int, Estimate]

    @property
    def margin(self) -> float | None:
        """How much better than the guarantee; below zero it is missed."""
        if self.headline.guarantee is None or self.headline.better is None:
            return None
        return (self.estimate.value - self.headline.guarantee) * (1 if self.headline.better == "higher" else -1)


@dataclass(frozen=True)
class TestAssessment:
    """`runs` are those behind the results. The test is complete when nothing is `lacking`."""

    runs: tuple[int, ...]
    results: tuple[TestResult, ...]
    lacking: tuple[Breach, ...]
    remarks: tuple[str, ...]


def _disagreements(plan: Plan, outcomes: dict[int, Outcome]) -> Iterator[tuple[int, int, str]]:
    """Each pair of runs that is not repeatable, with the reason."""
    rules, headlines = plan.agreement.rules, plan.agreement.headlines
    judged = (
        headlines[:1] if rules.repeatability == "agreed" else [one for one in headlines if one.guarantee is not None]
    )
    for first, second in combinations(outcomes, 2):
        for headline in judged or headlines[:1]:
            one, other = (outcomes[number].estimates.get(headline.name) for number in (first, second))
            if one is not None and other is not None and (reason := _disagreement(plan, one, other)):
                yield first, second, f"runs {first} and {second}, {headline.name}: {reason}"


def _disagreement(plan: Plan, one: Estimate, other: Estimate) -> str | None:
    agreement, unit = plan.agreement, one.kind.unit(plan.system)
    if agreement.rules.repeatability == "intervals":
        if one.uncertainty is None or other.uncertainty is None:
            return "without an uncertainty they cannot be compared"
        allowed = min(one.uncertainty.total, other.uncertainty.total)
    elif agreement.rules.repeatability == "agreed" and agreement.agreed_difference is not None:
        try:
            allowed = agreed_size(agreement.agreed_difference, one, plan)
        except UnitError as error:
            return f"conduct.agreed_difference: {error}"
    else:
        return None
    difference = abs(one.value - other.value)
    apart, limit = (figures.quantity(size / unit.scale, unit.name, 3) for size in (difference, allowed))
    return f"they differ by {apart}, and may by {limit}" if difference > allowed else None


def _repeatable(plan: Plan, outcomes: dict[int, Outcome], clashes: set[frozenset[int]]) -> list[int]:
    """The most runs that all agree, neighbours by their main result; of equally many, the closest."""
    main = plan.agreement.headlines[0].name
    value = {number: outcome.estimates[main].value for number, outcome in outcomes.items()}
    order, groups = sorted(value, key=value.__getitem__), []
    for start in range(len(order)):
        group: list[int] = []
        for number in order[start:]:
            if any(frozenset((number, other)) in clashes for other in group):
                break
            group.append(number)
        groups.append(group)
    return sorted(max(groups, key=lambda group: (len(group), value[group[0]] - value[group[-1]])))


def assess_test(plan: Plan, assessments: Sequence[RunAssessment]) -> TestAssessment:
    agreement, rules = plan.agreement, plan.agreement.rules
    counted = {each.run.number: each for each in assessments if each.counts}
    lacking, remarks = (
        [],
        [f"Run {number} was accepted although it broke rules." for number, each in counted.items() if each.broken],
    )
    outcomes: dict[int, Outcome] = {}
    if agreement.headlines:
        main = agreement.headlines[0].name
        outcomes = {
            number: each.results.outcome
            for number, each in counted.items()
            if each.results and main in each.results.outcome.estimates
        }
        remarks += [f"Run {number} has no {main}, and is left out." for number in counted.keys() - outcomes.keys()]
        counted = {number: counted[number] for number in outcomes}
    if disagreements := list(_disagreements(plan, outcomes)):
        agreeing = _repeatable(plan, outcomes, {frozenset(pair[:2]) for pair in disagreements})
        if len(agreeing) > 1:
            remarks += [
                f"Run {number} is left out: it does not repeat the others."
                for number in sorted(counted.keys() - agreeing)
            ]
            counted = {number: counted[number] for number in agreeing}
        else:
            lacking += [
                Breach("repeatability", reason, agreement.source("repeatability")) for *_, reason in disagreements
            ]
    if rules.repeatability == "agreed" and agreement.agreed_difference is None and len(counted) > 1:
        remarks.append("Repeatability is not judged: the plan has no conduct.agreed_difference.")
    if len(counted) < rules.runs:
        lacking.append(Breach("runs", f"{len(counted)} of {rules.runs} valid runs are done", agreement.source("runs")))
    times = (time for each in counted.values() for time in (each.run.start, each.run.start + each.length))
    days = len({to_datetime(time).astimezone(plan.timezone).date() for time in times})
    if rules.days > 1 and days < rules.days:
        lacking.append(
            Breach("days", f"the runs fall on {days} of the {rules.days} days needed", agreement.source("days"))
        )
    results = tuple(_results(plan, {number: outcomes[number] for number in counted if number in outcomes}))
    lacking += [breach for result in results if (breach := _beyond_target(plan, result))]
    return TestAssessment(tuple(counted), results, tuple(lacking), tuple(remarks))


def _results(plan: Plan, outcomes: dict[int, Outcome]) -> Iterator[TestResult]:
    for headline in plan.agreement.headlines:
        if plan.method_inputs and outcomes and all(headline.name in outcome.estimates for outcome in outcomes.values()):
            estimate = plan.method_inputs.method.over_runs(headline.name, list(outcomes.values()))
            yield TestResult(
                headline, estimate, {number: each.estimates[headline.name] for number, each in outcomes.items()}
            )


def _beyond_target(plan: Plan, result: TestResult) -> Breach | None:
    """Only where the code forms an uncertainty over the runs, and all of them are done."""
    uncertainty = result.estimate.uncertainty
    if uncertainty is None or len(result.by_run) < max(plan.agreement.rules.runs, 2):
        return None
    return target_breach(plan, result.headline, result.estimate, stated=True)
