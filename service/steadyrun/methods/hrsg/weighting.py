"""The final results: the two balances' answers compared (PTC 4.4 §3-6.3) and weighted by uncertainty (§5-5)."""

import math

from steadyrun.core.arithmetic import larger, sqrt
from steadyrun.core.units import kinds
from steadyrun.methods.declarations import PTC_4_4
from steadyrun.methods.effects import weighted_sum
from steadyrun.methods.hrsg.inputs import BALANCE_TITLES, HRSG_BALANCE, Inputs
from steadyrun.methods.hrsg.requirements import EXHAUST_FLOW, weighted_headlines
from steadyrun.methods.hrsg.rules import AGREEMENT, BOTH_BALANCES
from steadyrun.methods.input_titles import spoken
from steadyrun.methods.outcome import Estimate, Outcome, Share, Uncertainty
from steadyrun.methods.requirements import Breach, Headline, OwnRule

_WEIGHTED_MEAN = "w × C_hrsg + (1 − w) × C_turbine, with the HRSG balance's weight w"
_WEIGHT = PTC_4_4.step("Weight of the HRSG balance", kinds.NUMBER, "§5-5.3", "w = U_turbine² / (U_hrsg² + U_turbine²)")
_AGREEMENT = PTC_4_4.step(
    "Agreement of the balances", kinds.NUMBER, "§3-6.3", "|C_hrsg − C_turbine| / √(U_hrsg² + U_turbine²)"
)


def weighted(hrsg: Uncertainty, turbine: Uncertainty) -> tuple[float, Uncertainty]:
    """The HRSG balance's weight, and the uncertainty of the weighted mean (§5-5.3).

    In the code's figure the balances count as independent, though they share instruments. Each weighted part is
    squared, as in Appendix C; steps 3 and 4 as printed omit that. The effects are those of the combined calculation.
    """
    weight = turbine.total**2 / (hrsg.total**2 + turbine.total**2)
    parts = ((weight, hrsg), (1 - weight, turbine))

    def combined(field: str) -> float:
        return math.hypot(*(share * getattr(part, field) for share, part in parts))

    # Welch-Satterthwaite, as for a single balance.
    denominator = sum((share * part.random) ** 4 / (part.degrees_of_freedom or math.inf) for share, part in parts)
    return weight, Uncertainty(
        total=combined("total"),
        systematic=combined("systematic"),
        random=combined("random"),
        above=combined("above"),
        below=combined("below"),
        degrees_of_freedom=combined("random") ** 4 / denominator if denominator else None,
        budget=_budget(parts),
        effects=weighted_sum((share, part.effects) for share, part in parts),
    )


def _budget(parts: tuple[tuple[float, Uncertainty], ...]) -> tuple[Share, ...]:
    """One line an instrument, whose squares still add up to the square of the total."""
    merged: dict[str, Share] = {}
    for weight, part in parts:
        for share in part.budget:
            known = merged.get(share.instrument, Share(share.instrument, 0.0, 0.0))
            merged[share.instrument] = Share(
                share.instrument,
                math.hypot(known.systematic, weight * share.systematic),
                math.hypot(known.random, weight * share.random),
            )
    return tuple(sorted(merged.values(), key=lambda share: -share.uncertainty))


def write_final_results(inputs: Inputs, outcome: Outcome) -> None:
    unweighted: list[str] = []
    alone: dict[str, list[str]] = {}
    for headline in [*weighted_headlines(inputs), EXHAUST_FLOW]:
        name = headline.name
        title = headline.title
        keys = {balance: f"{balance}.{name}" for balance in inputs.balances}
        found = {balance: outcome.estimates[key] for balance, key in keys.items() if key in outcome.estimates}
        if not found:
            outcome.withheld[name] = outcome.withheld[next(iter(keys.values()))]
        elif len(found) == 1:
            [(balance, estimate)] = found.items()
            outcome.estimates[name] = _from_one_balance(title, balance, estimate)
            if len(keys) > 1:
                alone.setdefault(balance, []).append(name)
        elif not _weigh(headline, found[HRSG_BALANCE], found[inputs.balances[-1]], outcome, inputs):
            outcome.estimates[name] = _from_one_balance(title, HRSG_BALANCE, found[HRSG_BALANCE])
            unweighted.append(name)
    if unweighted:
        outcome.warnings.append(
            f"{', '.join(unweighted)}: unweighted, from the HRSG balance alone; weighting and the agreement check "
            "need a systematic uncertainty for both balances"
        )
    for balance, names in alone.items():
        message = f"{', '.join(names)}: from the {BALANCE_TITLES[balance]} alone, and unchecked; the other is withheld"
        _breach(outcome, BOTH_BALANCES, message)


def write_steam_temperatures(inputs: Inputs, outcome: Outcome) -> None:
    """One thermometer is most of both balances' uncertainty, so weighting would understate it: the surer one holds."""
    for level, reference in inputs.reference.levels.items():
        if reference.steam_temperature is None:
            continue
        name = f"{level}.corrected_steam_temperature"
        keys = {balance: f"{balance}.{name}" for balance in inputs.balances}
        found = {balance: outcome.estimates[key] for balance, key in keys.items() if key in outcome.estimates}
        if not found:
            outcome.withheld[name] = outcome.withheld[next(iter(keys.values()))]
            continue
        # A balance without any uncertainty is not the surer: nothing is known of its error.
        totals = {balance: one.uncertainty.total for balance, one in found.items() if one.uncertainty}
        surer = min(found, key=lambda balance: totals.get(balance) or math.inf)
        title = f"Corrected {spoken(level)} steam temperature"
        outcome.estimates[name] = _from_one_balance(title, surer, found[surer])


def _from_one_balance(title: str, balance: str, estimate: Estimate) -> Estimate:
    declaration = PTC_4_4.final(title, estimate.kind, "§5-5", f"that of the {BALANCE_TITLES[balance]} alone")
    return Estimate(estimate.value, declaration, estimate.uncertainty)


def _weigh(headline: Headline, hrsg: Estimate, turbine: Estimate, outcome: Outcome, inputs: Inputs) -> bool:
    """False if there is no basis for it: a balance judged by live scatter alone would take all the weight."""
    first = hrsg.uncertainty
    second = turbine.uncertainty
    if not (first and first.total and second and second.total):
        return False
    if outcome.from_signals and not (outcome.systematic_stated and first.systematic and second.systematic):
        return False
    weight, uncertainty = weighted(first, second)
    mean = weight * hrsg.value + (1 - weight) * turbine.value
    name = headline.name
    band = inputs.agreed_bands.get(name, 0.0) * abs(mean)
    spreads = [larger(one.total, band) if band else one.total for one in (first, second)]
    ratio = abs(hrsg.value - turbine.value) / sqrt(sum(spread**2 for spread in spreads))
    subject = headline.title[0].lower() + headline.title[1:]
    outcome.estimates[name] = Estimate(
        mean, PTC_4_4.final(headline.title, hrsg.kind, "§5-5.3", _WEIGHTED_MEAN), uncertainty
    )
    outcome.estimates[f"hrsg_weight.{name}"] = Estimate(weight, _WEIGHT.of(subject))
    outcome.estimates[f"agreement_ratio.{name}"] = Estimate(ratio, _AGREEMENT.of(subject))
    if ratio > 1:
        message = f"the two balances disagree on {name}: the agreement ratio is {ratio:.2f}, and should be at most 1"
        if name in inputs.capacities:
            _breach(outcome, AGREEMENT, message)
        else:
            outcome.warnings.append(message)
    return True


def _breach(outcome: Outcome, rule: OwnRule, message: str) -> None:
    outcome.breaches.append(Breach(rule, message))
    outcome.warnings.append(f"{message} ({rule.source})")
