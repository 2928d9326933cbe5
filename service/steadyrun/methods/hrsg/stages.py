"""The HRSG's results, one correction at a time (PTC 4.4 §5-6), by way of one balance."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

from steadyrun.methods.hrsg.calculation import conditions_of
from steadyrun.methods.hrsg.conditions import Conditions
from steadyrun.methods.hrsg.corrections import gas_drop_factors, side_drop
from steadyrun.methods.hrsg.inputs import BALANCE_TITLES, Inputs
from steadyrun.methods.hrsg.predictions import Predictions
from steadyrun.methods.hrsg.reference import Guaranteed
from steadyrun.methods.outcome import Outcome
from steadyrun.methods.tables import given, stated
from steadyrun.methods.ways import Stage, Stages, multiplied

_MEASURED = "As measured"


def stages(inputs: Inputs, outcome: Outcome) -> Stages:
    balances = list(conditions_of(inputs))
    of_exhaust: dict[str, Callable[[Conditions], Iterable[Stage]]] = {"corrected_gas_pressure_drop": _gas_drop}
    for one in inputs.reference.guaranteed.values():
        of_exhaust[f"{one.level or 'duct_burner'}.corrected_{one.key}"] = partial(_against_prediction, one, outcome)
    found = {name: partial(_weighted, name, step, balances, outcome) for name, step in of_exhaust.items()}
    for name, path in inputs.pressure_drops.items():
        sides = given(path, "steam", "water")
        found[f"{name}.corrected_pressure_drop"] = partial(_path_drop, balances[0], name, sides)
        for side in sides:
            found[f"{name}.corrected_{side}_pressure_drop"] = partial(_path_drop, balances[0], name, [side])
    return found


def _weighted(
    name: str, step: Callable[[Conditions], Iterable[Stage]], balances: list[Conditions], outcome: Outcome
) -> Iterator[Stage]:
    """By the balance that gives the result; if both do, by the first, and then on to their weighted mean (§5-5)."""
    final = outcome.estimates[name].value
    having = [one for one in balances if f"{one.balance}.{name}" in outcome.estimates]
    if f"hrsg_weight.{name}" in outcome.estimates:
        yield from step(having[0])
        yield f"weighting with the {BALANCE_TITLES[having[-1].balance]}", final
    else:
        yield from step(next(one for one in having if outcome.estimates[f"{one.balance}.{name}"].value == final))


def _against_prediction(guaranteed: Guaranteed, outcome: Outcome, conditions: Conditions) -> Iterator[Stage]:
    """§5-6.2 and §5-6.3, with more and more of the prediction."""
    predictions = [(key.replace("_", " "), value) for key, value in Predictions(conditions).stages(guaranteed)]
    if guaranteed.key == "steam_temperature":
        measured = conditions.value(f"{conditions.inputs.levels[str(guaranteed.level)].steam}_temperature")
        yield _MEASURED, measured
        yield from ((cause, guaranteed.value + measured - predicted) for cause, predicted in predictions)
        return
    flows = list(_burner_fuel(conditions) if guaranteed.level is None else _capacity(guaranteed, outcome, conditions))
    yield from flows
    _, adjusted = flows[-1]
    yield from ((cause, guaranteed.value * adjusted / predicted) for cause, predicted in predictions)


def _capacity(guaranteed: Guaranteed, outcome: Outcome, conditions: Conditions) -> Iterator[Stage]:
    level = guaranteed.level
    yield _MEASURED, outcome.estimates[f"{level}.measured_capacity"].value
    if f"{level}.steam_temperature" in conditions.inputs.reference.guaranteed:
        yield "superheat", outcome.estimates[f"{conditions.balance}.{level}.adjusted_capacity"].value


def _burner_fuel(conditions: Conditions) -> Iterator[Stage]:
    burner = conditions.burner
    reference = conditions.inputs.reference.duct_burner
    assert burner is not None and reference is not None
    yield _MEASURED, burner.flow
    if reference.lower_heating_value is not None:
        yield "heating value", burner.heat_input / reference.lower_heating_value


def _gas_drop(conditions: Conditions) -> Iterator[Stage]:
    return multiplied(_MEASURED, stated(conditions.inputs.gas_pressure_drop), gas_drop_factors(conditions))


def _path_drop(conditions: Conditions, path: str, sides: list[str]) -> Iterator[Stage]:
    """The sum of the sides, as one after the other is corrected."""
    drops = [side_drop(conditions.inputs, conditions.water, path, side) for side in sides]
    whole = sum(drop for drop, _ in drops)
    yield _MEASURED, whole
    for drop, factors in drops:
        others = whole - drop
        for cause, corrected in list(multiplied(_MEASURED, drop, factors))[1:]:
            whole = others + corrected
            yield cause, whole
