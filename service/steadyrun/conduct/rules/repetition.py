"""The runs of one case are enough, on enough days, at one load, and they repeat."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from statistics import fmean

from steadyrun.conduct.days import count_days
from steadyrun.conduct.rules.results import agreed_size, beyond_target, difference_text
from steadyrun.conduct.rules.rule import Objection
from steadyrun.core import figures
from steadyrun.core.units import UnitError
from steadyrun.methods.outcome import Estimate
from steadyrun.methods.requirements import Headline
from steadyrun.plan.criteria import AGREED
from steadyrun.plan.model import Plan

_FEWEST_FOR_PRECISION = 3  # PTC 4.4 §3-6.2 asks for more runs than the two that failed to repeat


@dataclass(frozen=True)
class TestResult:
    """A headline over the runs, in SI. It is never adjusted by its uncertainty."""

    headline: Headline
    estimate: Estimate
    by_run: dict[int, Estimate]

    def __post_init__(self) -> None:
        object.__setattr__(self, "headline", self.headline.facing(self.estimate.value))

    @property
    def margin(self) -> float | None:
        return self.headline.margin(self.estimate.value)


@dataclass(frozen=True)
class CountedRuns:
    """The runs that count for one case, by number, and the results over them.

    `losses` are the objections that cost a run one of its side results. `newly_broken` are, by run, the rules
    that it has come to break since the parties accepted it.
    """

    plan: Plan
    periods: Mapping[int, tuple[int, int]]
    results: Sequence[TestResult]
    loads: Mapping[int, Estimate]
    losses: Sequence[Objection]
    newly_broken: Mapping[int, Sequence[str]]


def runs(test: CountedRuns) -> Iterator[Objection]:
    needed = test.plan.agreement.rules.runs
    if len(test.periods) < needed:
        yield Objection(f"{len(test.periods)} of {needed} valid runs are done")


def acceptance(test: CountedRuns) -> Iterator[Objection]:
    for run, rules in test.newly_broken.items():
        if rules:
            yield Objection(
                f"run {run} did not break {figures.listed(rules)} when it was accepted, but does now; the parties "
                "must accept it again, with a reason, or reject it"
            )


def days(test: CountedRuns) -> Iterator[Objection]:
    needed = test.plan.agreement.rules.days
    if needed > 1 and (found := count_days(test.plan, test.periods.values())) < needed:
        zone = "" if test.plan.settings.timezone else "; the plan has no timezone, so days must be 18 h apart"
        yield Objection(f"the runs fall on {found} of the {needed} days needed{zone}")


def load(test: CountedRuns) -> Iterator[Objection]:
    if len(test.loads) < 2:
        return
    band = test.plan.agreement.rules.load_band
    mean = fmean(estimate.value for estimate in test.loads.values())
    if any(abs(estimate.value - mean) > band * abs(mean) for estimate in test.loads.values()):
        shown = (f"run {run} {one.kind.show(one.value, test.plan.system)}" for run, one in test.loads.items())
        yield Objection(
            f"the runs' loads are over {100 * band:g} % from their mean ({', '.join(shown)}); give each load its "
            "own case, or reject a run"
        )


def gives_precision(plan: Plan, headline: Headline, by_run: Mapping[int, Estimate]) -> bool:
    """Whether the runs' scatter is, by agreement, this result's random part. An agreed difference goes before that."""
    is_agreed = plan.agreement.rules.precision_from_runs and _as_agreed(plan, headline) is None
    are_enough = len(by_run) >= _FEWEST_FOR_PRECISION and all(estimate.uncertainty for estimate in by_run.values())
    return is_agreed and headline.repeat and are_enough


def disagreements(plan: Plan, headline: Headline, by_run: Mapping[int, Estimate]) -> dict[tuple[int, int], str]:
    """Each pair of runs that does not repeat in this result, with the reason."""
    if not headline.repeat or gives_precision(plan, headline, by_run):
        return {}
    pairs = {pair: _disagreement(plan, headline, *(by_run[run] for run in pair)) for pair in combinations(by_run, 2)}
    return {pair: reason for pair, reason in pairs.items() if reason}


def _disagreement(plan: Plan, headline: Headline, one: Estimate, other: Estimate) -> str | None:
    try:
        allowed = _agreed_difference(plan, headline, one, other)
    except UnitError as error:
        return f"conduct.agreed_difference: {error}"
    if allowed is None:
        if plan.agreement.rules.repeatability != "intervals" and not headline.by_intervals:
            return None
        if one.uncertainty is None or other.uncertainty is None:
            return "without an uncertainty they cannot be compared"
        allowed = min(one.uncertainty.total, other.uncertainty.total)
    difference = abs(one.value - other.value)
    if difference <= allowed:
        return None
    return f"they differ by {difference_text(difference, one, plan)}, and may by {difference_text(allowed, one, plan)}"


def _agreed_difference(plan: Plan, headline: Headline, one: Estimate, other: Estimate) -> float | None:
    if (written := _as_agreed(plan, headline)) is None:
        return None
    return min(agreed_size(written, estimate, plan) for estimate in (one, other))


def _as_agreed(plan: Plan, headline: Headline) -> str | float | None:
    """A guarantee may have its own difference. That of [conduct] is for the first result."""
    if headline.agreed_difference is not None:
        return headline.agreed_difference
    return plan.agreement.agreed_difference if headline == plan.agreement.headlines[0] else None


def repeatability(test: CountedRuns) -> Iterator[Objection]:
    plan = test.plan
    for result in test.results:
        found = disagreements(plan, result.headline, result.by_run)
        if not found:
            continue
        is_agreed = _as_agreed(plan, result.headline) is not None
        pairs = [f"runs {first} and {second}: {reason}" for (first, second), reason in found.items()]
        # Of just two runs that differ, a third can tell which is the odd one.
        is_open = len(result.by_run) == 2 and result.headline in plan.agreement.main_results
        remedy = "make another run, or reject one" if is_open else "the parties must decide which runs to reject"
        if result.headline.by_intervals and not is_agreed:
            remedy += ", or give its guarantee an agreed_difference"
        yield Objection(
            f"{result.headline.name} does not repeat ({figures.listed(pairs, separator='; ')}); {remedy}",
            source=AGREED if is_agreed else "",
            remedy="time" if is_open else "person",
        )


def side_results(test: CountedRuns) -> Iterator[Objection]:
    """While runs are lacking as such, that says it all."""
    agreement = test.plan.agreement
    if len(test.periods) < agreement.rules.runs:
        return
    counts = {result.headline.name: len(result.by_run) for result in test.results}
    for headline in agreement.headlines:
        count = counts.get(headline.name, 0)
        if headline.guarantee is not None and count < agreement.rules.runs:
            causes = [str(loss) for loss in test.losses if headline.name in (loss.results or ())]
            yield Objection(
                f"the guarantee of {headline.name} is judged on {count} of {agreement.rules.runs} runs"
                + "".join(f": {cause}" for cause in causes[:1]),
                source=agreement.source("runs"),
                remedy="time" if count else "person",
            )


def targets(test: CountedRuns) -> Iterator[Objection]:
    """Only where the code forms an uncertainty over the runs, and all of them are done."""
    for result in test.results:
        is_done = len(result.by_run) >= max(test.plan.agreement.rules.runs, 2)
        uncertainty = result.estimate.uncertainty
        if is_done and uncertainty is not None and not uncertainty.by_run:
            yield from beyond_target(test.plan, result.headline, result.estimate, stated=True)
