"""The test of one case: which runs count, their mean against the guarantee, and what it still lacks."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

from steadyrun.conduct.assessment import RunAssessment
from steadyrun.conduct.days import count_days
from steadyrun.conduct.rules import SETUP_RULES, TEST_RULES, Objection, objections, rule_names
from steadyrun.conduct.rules.repetition import CountedRuns, TestResult, disagreements, gives_precision
from steadyrun.conduct.rules.setup import shown_by_results
from steadyrun.core import figures
from steadyrun.core.errors import suggest
from steadyrun.methods.outcome import Estimate
from steadyrun.methods.requirements import ChecklistItem
from steadyrun.methods.uncertainty import precision_from_runs
from steadyrun.plan.model import Plan

Runs = Mapping[int, RunAssessment]
SWITCHED_OFF = "Switched off in the plan"


@dataclass(frozen=True)
class TestAssessment:
    """One case's test. `marked` are all of its runs, and `runs` those behind its results, over `periods`.

    It is complete when nothing is `lacking`. `waived` is what it, or a run that counts, would lack or break but
    for a waiver.
    """

    case: str
    plan: Plan
    marked: tuple[int, ...]
    runs: tuple[int, ...]
    periods: tuple[tuple[int, int], ...]
    results: tuple[TestResult, ...]
    lacking: tuple[Objection, ...]
    waived: tuple[Objection, ...]
    remarks: tuple[str, ...]

    def gains_by_run_at(self, start: int) -> bool:
        """Whether a run that starts then could mend something that it lacks."""
        mendable = {objection.rule for objection in self.lacking if objection.remedy == "time"}
        if mendable != {"days"}:
            return bool(mendable)
        return count_days(self.plan, [*self.periods, (start, start)]) > count_days(self.plan, self.periods)

    @property
    def checklist(self) -> list[ChecklistItem]:
        inputs = self.plan.method_inputs
        return list(inputs.method.checklist(inputs.inputs)) if inputs else []


def assess_test(case: str, plan: Plan, runs: Sequence[RunAssessment], remarks: Iterable[str] = ()) -> TestAssessment:
    said = list(remarks)
    counted = {each.run.number: each for each in runs if each.counts}
    said += [f"Run {number} breaks rules, and counts as accepted." for number, one in counted.items() if one.broken]
    for number, name in _without_first_result(plan, counted):
        said.append(f"Run {number} has no {name}, and is left out.")
        del counted[number]
    for number in _odd_runs(plan, counted):
        said.append(f"Run {number} is left out: it repeats no other run, and the others all agree.")
        del counted[number]
    test = CountedRuns(
        plan,
        {number: (each.run.start, each.run.start + each.length) for number, each in counted.items()},
        tuple(_results(plan, counted)),
        _estimates(counted, plan.agreement.rules.load),
        [objection for each in counted.values() for objection in each.aside],
        {number: each.broken_since_acceptance for number, each in counted.items()},
    )
    found = [*objections(TEST_RULES, test, plan), *_of_the_setup(plan, counted)]
    if not counted:  # the parties may do with fewer runs, but without any there is no test
        found = [replace(one, waiver=None) if one.rule == "runs" else one for one in found]
    waived = [objection for objection in found if objection.waiver is not None]
    waived += [objection for each in counted.values() for objection in each.waived]
    return TestAssessment(
        case,
        plan,
        marked=tuple(each.run.number for each in runs),
        runs=tuple(counted),
        periods=tuple(test.periods.values()),
        results=tuple(test.results),
        lacking=tuple(objection for objection in found if objection.waiver is None),
        waived=tuple(dict.fromkeys([*waived, *_switched_off(plan, counted)])),
        remarks=(
            *said,
            *_on_precision(test),
            *_on_side_results(test),
            *_waived_too_late(plan, runs),
            *unknown_waivers(plan),
        ),
    )


def _without_first_result(plan: Plan, counted: Runs) -> list[tuple[int, str]]:
    names = [headline.name for headline in plan.agreement.headlines[:1]]
    return [(number, name) for name in names for number, each in counted.items() if each.estimate(name) is None]


def _estimates(counted: Runs, name: str | None) -> dict[int, Estimate]:
    found = {number: each.estimate(name) for number, each in counted.items()} if name else {}
    return {number: estimate for number, estimate in found.items() if estimate is not None}


def _odd_runs(plan: Plan, counted: Runs) -> list[int]:
    """Runs that the code itself sets aside: each repeats no other, while all the others repeat each other.

    With any other pattern, or once the parties have accepted such a run, the choice is theirs.
    """
    if "repeatability" in plan.agreement.waivers:
        return []
    apart = {
        pair
        for headline in plan.agreement.main_results
        for pair in disagreements(plan, headline, _estimates(counted, headline.name))
    }
    agreeing = {number for pair in combinations(counted, 2) if pair not in apart for number in pair}
    odd = [number for number in counted if number not in agreeing]
    others_agree = not any(agreeing.issuperset(pair) for pair in apart)
    is_clear = others_agree and len(odd) < len(agreeing)
    return odd if is_clear and not any(counted[number].run.decision for number in odd) else []


def _results(plan: Plan, counted: Runs) -> Iterator[TestResult]:
    if plan.method_inputs is None:
        return
    for headline in plan.agreement.headlines:
        if by_run := _estimates(counted, headline.name):
            outcomes = [results.outcome for number in by_run if (results := counted[number].results)]
            mean = plan.method_inputs.method.over_runs(headline.name, outcomes)
            if mean.uncertainty and mean.uncertainty.by_run and gives_precision(plan, headline, by_run):
                values = [estimate.value for estimate in by_run.values()]
                mean = replace(mean, uncertainty=precision_from_runs(values, mean.uncertainty))
            yield TestResult(headline, mean, by_run)


def _plans(plan: Plan, counted: Runs) -> list[Plan]:
    """Those under which the runs were measured; before any run, the one under which they will be."""
    return list(dict.fromkeys(each.plan for each in counted.values())) or [plan]


def _of_the_setup(plan: Plan, counted: Runs) -> list[Objection]:
    """An instrument that was added later does not mend an earlier run, but a later waiver or agreement does."""
    found = [objection for own in _plans(plan, counted) for objection in objections(SETUP_RULES, own, plan)]
    found += [one for each in counted.values() if each.results for one in shown_by_results(plan, each.results.outcome)]
    is_agreed = plan.agreement.agreed_difference is not None
    return [one for one in dict.fromkeys(found) if not (is_agreed and one.rule == "agreed_difference")]


def _switched_off(plan: Plan, counted: Runs) -> Iterator[Objection]:
    for own in _plans(plan, counted):
        for name in own.disabled:
            yield Objection(f"the criterion {name} is not judged", f"criteria.{name}", "the plan", waiver=SWITCHED_OFF)


def _on_precision(test: CountedRuns) -> Iterator[str]:
    names = [one.headline.name for one in test.results if gives_precision(test.plan, one.headline, one.by_run)]
    if names:
        yield (
            f"By agreement the runs need not repeat in {figures.listed(names)}: their scatter is the random part of "
            "the test's uncertainty (PTC 4.4 §3-6.2)."
        )


def _on_side_results(test: CountedRuns) -> Iterator[str]:
    having = {result.headline.name: result.by_run for result in test.results}
    for headline in test.plan.agreement.headlines:
        if missing := [number for number in test.periods if number not in having.get(headline.name, ())]:
            yield f"{headline.name} has no valid figure in run {', '.join(map(str, missing))}; see that run."


def _waived_too_late(plan: Plan, runs: Sequence[RunAssessment]) -> Iterator[str]:
    """A run is judged under its own plan, so a later plan's waiver does not reach back to its verdict."""
    for each in runs:
        waived = sorted({objection.rule for objection in each.broken} & plan.agreement.waivers.keys())
        if waived and each.run.decision is None and each.verdict == "invalid":
            yield (
                f"Run {each.run.number} breaks {figures.listed(waived)}, which only another plan than its own "
                "waives. It counts if the parties accept it."
            )


def unknown_waivers(plan: Plan) -> list[str]:
    names = rule_names(plan)
    return [
        f"conduct.waivers.{name} names no rule, and waives nothing; {suggest(name, names)}"
        for name in plan.agreement.waivers
        if name not in names
    ]
