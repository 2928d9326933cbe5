"""A guarantee for any result: it makes the result a headline, and gives it a margin."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from steadyrun.methods.declarations import Declaration
from steadyrun.methods.effects import weighted_sum
from steadyrun.methods.outcome import Estimate, Outcome, Uncertainty
from steadyrun.methods.requirements import Headline


@dataclass(frozen=True)
class Guarantee:
    """One entry of [guarantees], checked against its result. `value` is in SI."""

    name: str
    declaration: Declaration
    value: float
    better: Literal["higher", "lower"]
    agreed_difference: str | float | None = None


def with_guarantees(headlines: Sequence[Headline], guarantees: Iterable[Guarantee]) -> tuple[Headline, ...]:
    """The method's headlines, then the other guaranteed results, whose loss voids no run.

    The codes have a rule of repeatability for their first result at most. Any other must repeat within its
    uncertainty, unless the parties have agreed a difference for it.
    """
    by_name = {headline.name: headline for headline in headlines}
    for guarantee in guarantees:
        headline = by_name.get(guarantee.name) or Headline(guarantee.name, guarantee.declaration.title, side=True)
        by_name[guarantee.name] = replace(
            headline,
            guarantee=guarantee.value,
            better=guarantee.better,
            repeat=True,
            by_intervals=headline not in headlines[:1],
            agreed_difference=guarantee.agreed_difference,
        )
    return tuple(by_name.values())


def write_margins(guarantees: Iterable[Guarantee], outcome: Outcome) -> None:
    """`margin.NAME` for each guarantee; one that cannot be judged is withheld, with the reason."""
    for guarantee in guarantees:
        name = guarantee.name
        if name in outcome.estimates:
            outcome.estimates[f"margin.{name}"] = _margin(guarantee, outcome.estimates[name])
        else:
            outcome.withheld[f"margin.{name}"] = outcome.withheld.get(name, f"these readings give no {name}")
        if (of_test := outcome.estimates.get(f"test.{name}")) is not None:
            outcome.estimates[f"test.margin.{name}"] = _margin(guarantee, of_test)


def _margin(guarantee: Guarantee, estimate: Estimate) -> Estimate:
    result = estimate.declaration
    title = f"{result.title}, margin on the guarantee"
    if guarantee.better == "higher":
        declaration = Declaration(title, result.kind.of_difference, "final", result.source, "result − guarantee")
        return Estimate(estimate.value - guarantee.value, declaration, estimate.uncertainty)
    declaration = Declaration(title, result.kind.of_difference, "final", result.source, "guarantee − result")
    uncertainty = None if estimate.uncertainty is None else _mirrored(estimate.uncertainty)
    return Estimate(guarantee.value - estimate.value, declaration, uncertainty)


def _mirrored(uncertainty: Uncertainty) -> Uncertainty:
    """That of the result with its sign turned."""
    effects = weighted_sum([(-1.0, uncertainty.effects)])
    return replace(uncertainty, above=uncertainty.below, below=uncertainty.above, effects=effects)
