"""The heaters' and coils' results, one correction at a time (PTC 4.3 §5-6, §5-8.2)."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

from steadyrun.methods.air_heater.calculation import calculate
from steadyrun.methods.air_heater.corrections import Corrected
from steadyrun.methods.air_heater.inputs import Inputs
from steadyrun.methods.outcome import Outcome
from steadyrun.methods.sheet import Sheet, intermediate
from steadyrun.methods.ways import Stage, Stages, added, multiplied
from steadyrun.physics.scatter import weighted_mean

_OfHeater = Callable[[Corrected], Iterable[Stage]]
_MEASURED = "As measured"
_COIL_TERMS = {
    "air_temperature": "Entering air",
    "fluid_temperature": "Entering fluid",
    "air_flow": "Air flow",
    "x_ratio": "X-ratio",
}


def stages(inputs: Inputs, outcome: Outcome) -> Stages:
    heaters = intermediate("the heaters", lambda: calculate(inputs, Sheet()))
    of_heater: dict[str, _OfHeater] = {
        "corrected_exit_temperature": _exit_temperature,
        "corrected_leakage": _leakage,
        "corrected_air_outlet_temperature": _air_outlet,
    }
    found: dict[str, Callable[[], Iterable[Stage]]] = {}
    for result, step in of_heater.items():
        found[result] = partial(_of_the_unit, step, heaters)
    for stream in ("gas", "air", "primary_air"):
        of_heater[f"corrected_{stream}_pressure_drop"] = partial(_pressure_drop, stream)
    for name in inputs.heaters:
        found |= {f"{name}.{result}": partial(_of_one, step, heaters, name) for result, step in of_heater.items()}
    for name in inputs.coils:
        found[f"{name}.corrected_air_outlet_temperature"] = partial(_coil, name, outcome)
    return found


def _of_one(step: _OfHeater, heaters: dict[str, Corrected], name: str) -> Iterable[Stage]:
    return step(heaters[name])


def _of_the_unit(step: _OfHeater, heaters: dict[str, Corrected]) -> Iterator[Stage]:
    """Every stage is weighted as the result is, by the design flows. So is the first, which then says so."""
    flows = [one.air_flow if step is _air_outlet else one.gas_flow for one in heaters.values()]
    for place, alike in enumerate(zip(*map(step, heaters.values()), strict=True)):
        title = alike[0][0] + (", weighted by the design flows" if place == 0 and len(flows) > 1 else "")
        yield title, weighted_mean(zip((value for _, value in alike), flows, strict=True))


def _exit_temperature(heater: Corrected) -> Iterator[Stage]:
    measured = heater.tested.mean("gas_outlet")
    terms = {
        "Without leakage": heater.tested.exit_temperature - measured,
        "Entering air": heater.air_temperature_term,
        "Entering gas": heater.gas_temperature_term,
        "Gas flow": heater.gas_flow_term,
        "X-ratio": heater.x_ratio_term,
    }
    return added(_MEASURED, measured, terms)


def _leakage(heater: Corrected) -> Iterator[Stage]:
    leakage = heater.tested.leakage
    yield "As tested", leakage
    yield "Pressure difference", leakage * heater.leakage_factor(for_temperature=False)
    yield "Air temperature", leakage * heater.leakage_factor()
    yield "Gas flow", heater.leakage


def _air_outlet(heater: Corrected) -> Iterator[Stage]:
    """The code finds it anew, and has no terms for it."""
    yield _MEASURED, heater.tested.mean_air_outlet
    yield "Heat balance at design", heater.air_outlet


def _pressure_drop(stream: str, heater: Corrected) -> Iterator[Stage]:
    return multiplied(_MEASURED, heater.tested.draft(f"{stream}_pressure_drop"), heater.drop_factors(stream))


def _coil(name: str, outcome: Outcome) -> Iterator[Stage]:
    found = outcome.estimates
    terms = {title: found[f"{name}.{term}_correction"].value for term, title in _COIL_TERMS.items()}
    return added(_MEASURED, found[f"{name}.air_outlet.temperature"].value, terms)
