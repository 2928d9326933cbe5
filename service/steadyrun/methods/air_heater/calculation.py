"""Runs the calculation and names its results: the unit's, then each heater's and coil's, then each plane's."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from steadyrun.core.errors import Impossible
from steadyrun.core.units import kinds
from steadyrun.methods.air_heater import advice, firing
from steadyrun.methods.air_heater.coils import Preheater
from steadyrun.methods.air_heater.combustion import heating_value
from steadyrun.methods.air_heater.corrections import Corrected
from steadyrun.methods.air_heater.exchange import Exchange, Survey
from steadyrun.methods.air_heater.humidity import humidity_ratio
from steadyrun.methods.air_heater.inputs import Inputs
from steadyrun.methods.air_heater.performance import Steps, leakage_gaps, write_heater
from steadyrun.methods.air_heater.planes import QUANTITIES, Grid, write_grid
from steadyrun.methods.air_heater.pretest import Pretest
from steadyrun.methods.air_heater.routine import RoutineHeater
from steadyrun.methods.declarations import PTC_4_3
from steadyrun.methods.sheet import Sheet
from steadyrun.methods.tables import given, stated
from steadyrun.physics.scatter import weighted_mean

_HUMIDITY_RATIO = PTC_4_3.step(
    "Humidity ratio",
    kinds.MASS_RATIO,
    "§5-3.4.2, eqs. 5-3-31 to 5-3-33",
    "as given or assumed, or 0.622 × vapour pressure / (barometer − vapour pressure)",
)
_FUEL_FLOW = PTC_4_3.step(
    "Fuel flow",
    kinds.MASS_FLOW,
    "§5-3.6, eqs. 5-3-102 to 5-3-104",
    "output / (stated efficiency × HHV), or else (output − auxiliary power) / (HHV − losses + credits)",
)
_FUEL_INPUT = PTC_4_3.step("Heat input from the fuel", kinds.HEAT_FLOW, "§5-3.6", "fuel flow × HHV")
_BOILER_EFFICIENCY = PTC_4_3.step("Boiler efficiency", kinds.PERCENT, "§5-3.6", "output / heat input from the fuel")
_THEORETICAL_AIR = PTC_4_3.step(
    "Theoretical air per unit of fuel",
    kinds.MASS_RATIO,
    "§5-3.4, eq. 5-3-38",
    "11.51 × carbon burned + 34.29 H + 4.31 S × (1 + sulfur capture / 2) − 4.32 O",
)
_METERED_FUEL = {
    "flow": PTC_4_3.measured("Fuel flow", kinds.MASS_FLOW, "§5-3.6"),
    "volume_flow": PTC_4_3.step(
        "Fuel flow", kinds.MASS_FLOW, "§4-7.4", "standard volume flow × the ideal gas's density"
    ),
}

_UNIT_GAS_FLOW = PTC_4_3.step("Gas flow entering the heaters", kinds.MASS_FLOW, "§5-4", "sum over the heaters")
_UNIT_AIR_FLOW = PTC_4_3.step(
    "Air flow leaving the heaters", kinds.MASS_FLOW, "§5-4", "sum over the heaters, with any primary air"
)
_UNIT_LEAKAGE_FLOW = PTC_4_3.step("Leakage flow", kinds.MASS_FLOW, "§5-5.7", "sum over the heaters")
_UNIT_LEAKAGE = PTC_4_3.final(
    "Leakage", kinds.PERCENT, "§5-5.7", "mean of the heaters, weighted by their gas flows where these are known"
)
_UNIT_EXIT_TEMPERATURE_WITHOUT_LEAKAGE = PTC_4_3.final(
    "Exit gas temperature without leakage",
    kinds.TEMPERATURE,
    "§5-5.8, eq. 5-5-18",
    "mean of the heaters, weighted by their gas flows where these are known",
)
_UNIT_CORRECTED_EXIT_TEMPERATURE = PTC_4_3.final(
    "Corrected exit gas temperature",
    kinds.TEMPERATURE,
    "§5-6.1",
    "mean of the heaters, weighted by their design gas flows",
)
_UNIT_CORRECTED_AIR_OUTLET_TEMPERATURE = PTC_4_3.final(
    "Corrected air outlet temperature",
    kinds.TEMPERATURE,
    "§5-6.2",
    "mean of the heaters, weighted by their design air flows",
)
_UNIT_CORRECTED_LEAKAGE = PTC_4_3.final(
    "Corrected leakage", kinds.PERCENT, "§5-6.3", "mean of the heaters, weighted by their design gas flows"
)


def grids(inputs: Inputs) -> Iterator[Grid]:
    """Every quantity at every plane."""
    for place in inputs.places():
        for quantity in given(place.plane, *QUANTITIES):
            yield Grid(f"{place.name}.{quantity}", place.plane, quantity, place.is_uniform)


def calculate(inputs: Inputs, sheet: Sheet) -> dict[str, Corrected]:
    """Also gives the heaters that are corrected, from which the stages of their corrections are read."""
    advice.advise(inputs, sheet)
    humidity = sheet.result("humidity_ratio", _HUMIDITY_RATIO, lambda: humidity_ratio(inputs))
    planes = Sheet(sheet.system)  # they come first in the calculation, but last on the sheet
    planes.decisions = sheet.decisions
    means = {grid.name: write_grid(grid, planes) for grid in grids(inputs)}
    survey = Survey(inputs, sheet, humidity, means, {name: inputs.reference.of(name) for name in inputs.heaters})
    heaters, pretest = _fire(survey) if inputs.fuel.analysed else _routine(survey)
    corrected = {name: Corrected(heater) for name, heater in heaters.items() if heater.design.gas_inlet is not None}
    if heaters:
        _write(sheet, _unit_as_tested(list(heaters.values())))
    if heaters and len(corrected) == len(heaters):
        _write(sheet, _unit_corrected(inputs, list(corrected.values())))
    for name, heater in heaters.items():
        write_heater(sheet, heater, corrected.get(name))
    for name in inputs.coils:
        Preheater(name, survey, heaters).write()
    sheet.extend(planes)
    pretest.write(sheet)
    return corrected


def _write(sheet: Sheet, steps: Steps) -> None:
    for name, declaration, step in steps:
        sheet.result(name, declaration, step)


def _routine(survey: Survey) -> tuple[Mapping[str, Exchange], Pretest]:
    heaters = {name: RoutineHeater(name, survey) for name in survey.inputs.heaters}
    return heaters, Pretest(survey.inputs, survey.humidity, None, survey.sheet)


def _fire(survey: Survey) -> tuple[Mapping[str, Exchange], Pretest]:
    inputs = survey.inputs
    sheet = survey.sheet
    declaration = _FUEL_FLOW if inputs.fuel.metered is None else _METERED_FUEL[inputs.fuel.flow_key]
    flow = sheet.result("fuel_flow", declaration, lambda: firing.fuel_flow(survey))
    fired = firing.Firing(survey, flow)
    heat = sheet.result("fuel_input", _FUEL_INPUT, lambda: flow * heating_value(inputs))
    if inputs.fuel.metered is None:
        sheet.result("boiler_efficiency", _BOILER_EFFICIENCY, lambda: stated(inputs.boiler.output) / heat)
    sheet.result("theoretical_air", _THEORETICAL_AIR, lambda: fired.burning.theoretical_air)
    with suppress(Impossible):  # the results that need the fuel are withheld with the same reason
        for message in advice.fuel_doubts(inputs, fired.burning):
            sheet.warn(message)
    return fired.heaters, fired.pretest


def _unit_as_tested(heaters: Sequence[Exchange]) -> Steps:
    """Weighted by the test gas flows (eq. 5-5-18)."""
    has_flows = all(heater.has_flows for heater in heaters)

    def mean(quantity: str) -> float:
        by_flow = has_flows and len(heaters) > 1
        return weighted_mean((getattr(one, quantity), one.gas_flow if by_flow else 1.0) for one in heaters)

    if has_flows:
        yield "gas_flow", _UNIT_GAS_FLOW, lambda: sum(heater.gas_flow for heater in heaters)
        yield "air_flow", _UNIT_AIR_FLOW, lambda: sum(heater.heated_air_flow for heater in heaters)
        yield "leakage_flow", _UNIT_LEAKAGE_FLOW, lambda: sum(heater.leakage_flow for heater in heaters)
    yield "leakage", _UNIT_LEAKAGE, lambda: mean("leakage")
    yield "exit_temperature_without_leakage", _UNIT_EXIT_TEMPERATURE_WITHOUT_LEAKAGE, lambda: mean("exit_temperature")


def _unit_corrected(inputs: Inputs, heaters: Sequence[Corrected]) -> Steps:
    """Weighted by the design flows (§5-6.1, §5-6.2)."""

    def mean(quantity: str, flow: str) -> float:
        return weighted_mean((getattr(heater, quantity), getattr(heater, flow)) for heater in heaters)

    yield "corrected_exit_temperature", _UNIT_CORRECTED_EXIT_TEMPERATURE, lambda: mean("exit_temperature", "gas_flow")
    yield (
        "corrected_air_outlet_temperature",
        _UNIT_CORRECTED_AIR_OUTLET_TEMPERATURE,
        lambda: mean("air_outlet", "air_flow"),
    )
    if not any(leakage_gaps(inputs, heater.name) for heater in heaters):
        yield "corrected_leakage", _UNIT_CORRECTED_LEAKAGE, lambda: mean("leakage", "gas_flow")
