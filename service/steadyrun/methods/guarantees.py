"""A guarantee for any result: it makes the result a headline, and gives it a margin."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from steadyrun.core.tracing import named
from steadyrun.methods.declarations import Declaration
from steadyrun.methods.effects import weighted_sum
from steadyrun.methods.outcome import Estimate, Outcome, Uncertainty
from steadyrun.methods.requirements import Headline


@dataclass(frozen=True)
class Guarantee:
    """One entry of [guarantees], checked against its result. `value` is in SI, and the lower limit of any `band`."""

    name: str
    declaration: Declaration
    value: float
    better: Literal["higher", "lower"]
    agreed_difference: str | float | None = None
    band: tuple[float, float] | None = None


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
            band=guarantee.band,
        )
    return tuple(by_name.values())


def write_margins(headlines: Iterable[Headline], guarantees: Iterable[Guarantee], outcome: Outcome) -> None:
    """`margin.NAME` for each guaranteed headline. It is withheld with its result, or if [guarantees] asks in vain."""
    stated = {guarantee.name for guarantee in guarantees}
    for headline in headlines:
        name = headline.name
        if headline.guarantee is None or headline.better is None:
            continue
        if name in outcome.estimates:
            outcome.estimates[f"margin.{name}"] = _margin(headline, outcome.estimates[name])
        elif name in outcome.withheld or name in stated:
            outcome.withheld[f"margin.{name}"] = outcome.withheld.get(name, f"these readings give no {name}")
        if (of_test := outcome.estimates.get(f"test.{name}")) is not None:
            outcome.estimates[f"test.margin.{name}"] = _margin(headline, of_test)


def _margin(headline: Headline, estimate: Estimate) -> Estimate:
    result = estimate.declaration
    facing = headline.facing(estimate.value)
    assert facing.guarantee is not None
    what = "guarantee" if headline.band is None else "nearer limit"
    limit = named(facing.guarantee, f"{headline.title}, {what}", result.kind, "the plan")
    title = f"{result.title}, margin on the guarantee"
    if facing.better == "higher":
        declaration = Declaration(title, result.kind.of_difference, "final", result.source, f"result − {what}")
        return Estimate(estimate.value - limit, declaration, estimate.uncertainty)
    declaration = Declaration(title, result.kind.of_difference, "final", result.source, f"{what} − result")
    uncertainty = None if estimate.uncertainty is None else _mirrored(estimate.uncertainty)
    return Estimate(limit - estimate.value, declaration, uncertainty)


def _mirrored(uncertainty: Uncertainty) -> Uncertainty:
    """That of the result with its sign turned."""
    effects = weighted_sum([(-1.0, uncertainty.effects)])
    return replace(uncertainty, above=uncertainty.below, below=uncertainty.above, effects=effects)
