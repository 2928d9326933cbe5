"""Runs the calculation and names its results: the unit's, then each heater's and coil's, then each plane's."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial

from steadyrun.core.errors import Impossible
from steadyrun.core.units import Kind, kinds
from steadyrun.methods.air_heater import advice, firing
from steadyrun.methods.air_heater.coils import Preheater
from steadyrun.methods.air_heater.combustion import heating_value
from steadyrun.methods.air_heater.corrections import Corrected
from steadyrun.methods.air_heater.exchange import Exchange, Survey
from steadyrun.methods.air_heater.humidity import humidity_ratio
from steadyrun.methods.air_heater.inputs import Inputs
from steadyrun.methods.air_heater.numerics import stated, weighted_mean
from steadyrun.methods.air_heater.planes import QUANTITIES, Grid, report_grid
from steadyrun.methods.air_heater.routine import RoutineHeater
from steadyrun.methods.sheet import Sheet
from steadyrun.methods.tables import given

Steps = Iterator[tuple[str, Kind, Callable[[], float]]]


def grids(inputs: Inputs) -> Iterator[Grid]:
    """Every quantity at every plane. Air that has passed no coil counts as uniform (Table 7-5.3.2-1)."""
    preheated = {name for name, heater in inputs.heaters.items() if heater.preheat_coil_in_service}
    preheated |= {coil.heater for coil in inputs.coils.values() if coil.heater is not None}
    for group in (inputs.heaters, inputs.coils):
        for name, equipment in group.items():
            for place, plane in equipment.planes.items():
                uniform = place.endswith("air_inlet") and name not in preheated
                for quantity in given(plane, *QUANTITIES):
                    yield Grid(f"{name}.{place}.{quantity}", plane, quantity, uniform)


def leakage_gaps(inputs: Inputs, name: str) -> list[str]:
    """What a heater with a design still needs for its corrected leakage."""
    heater, design = inputs.heaters[name], inputs.reference.of(name)
    keys = [f"{sector}_to_gas_pressure_difference" for sector in heater.sectors]
    gaps = [] if inputs.has_flows(name) else ["a flow"]
    gaps += [f"heaters.{name}.{key}" for key in keys if getattr(heater, key) is None]
    return gaps + [f"reference.{key}" for key in keys if getattr(design, key) is None]


def calculate(inputs: Inputs, sheet: Sheet) -> None:
    for message in (*advice.assumptions(inputs), *advice.unused_inputs(inputs)):
        sheet.warn(message)
    humidity = sheet.result("humidity_ratio", kinds.MASS_RATIO, lambda: humidity_ratio(inputs))
    planes = Sheet(sheet.system)  # they come first in the calculation, but last on the sheet
    means = {grid.name: report_grid(grid, planes) for grid in grids(inputs)}
    survey = Survey(inputs, sheet, humidity, means, {name: inputs.reference.of(name) for name in inputs.heaters})
    heaters = _fire(survey) if inputs.fuel.analysed else {name: RoutineHeater(name, survey) for name in inputs.heaters}
    corrected = {name: Corrected(heater) for name, heater in heaters.items() if heater.design.gas_inlet is not None}
    if heaters:
        _write(sheet, "", _unit_as_tested(list(heaters.values())))
    if heaters and len(corrected) == len(heaters):
        _write(sheet, "", _unit_corrected(inputs, list(corrected.values())))
    for name, heater in heaters.items():
        _report_heater(sheet, heater, corrected.get(name))
    for name in inputs.coils:
        Preheater(name, survey, heaters).report()
    sheet.values |= planes.values
    sheet.kinds |= planes.kinds
    sheet.withheld |= planes.withheld
    sheet.warnings += planes.warnings


def _write(sheet: Sheet, prefix: str, steps: Steps) -> None:
    for name, kind, step in steps:
        sheet.result(prefix + name, kind, step)


def _fire(survey: Survey) -> Mapping[str, Exchange]:
    inputs, sheet = survey.inputs, survey.sheet
    flow = sheet.result("fuel_flow", kinds.MASS_FLOW, lambda: firing.fuel_flow(survey))
    fired = firing.Firing(survey, flow)
    heat = sheet.result("fuel_input", kinds.HEAT_FLOW, lambda: flow * heating_value(inputs))
    if inputs.fuel.flow is None:
        sheet.result("boiler_efficiency", kinds.PERCENT, lambda: stated(inputs.boiler.output) / heat)
    sheet.result("theoretical_air", kinds.MASS_RATIO, lambda: fired.burning.theoretical_air)
    with suppress(Impossible):  # the results that need the fuel are withheld with the same reason
        for message in advice.fuel_doubts(inputs, fired.burning):
            sheet.warn(message)
    return fired.heaters


def _unit_as_tested(heaters: Sequence[Exchange]) -> Steps:
    """Weighted by the test gas flows (eq. 5-5-18)."""
    has_flows = all(heater.has_flows for heater in heaters)

    def mean(quantity: str) -> float:
        by_flow = has_flows and len(heaters) > 1
        return weighted_mean((getattr(one, quantity), one.gas_flow if by_flow else 1.0) for one in heaters)

    if has_flows:
        yield "gas_flow", kinds.MASS_FLOW, lambda: sum(heater.gas_flow for heater in heaters)
        yield "air_flow", kinds.MASS_FLOW, lambda: sum(heater.heated_air_flow for heater in heaters)
        yield "leakage_flow", kinds.MASS_FLOW, lambda: sum(heater.leakage_flow for heater in heaters)
    yield "leakage", kinds.PERCENT, lambda: mean("leakage")
    yield "exit_temperature_without_leakage", kinds.TEMPERATURE, lambda: mean("exit_temperature")


def _unit_corrected(inputs: Inputs, heaters: Sequence[Corrected]) -> Steps:
    """Weighted by the design flows (§5-6.1, §5-6.2)."""

    def mean(quantity: str, flow: str) -> float:
        return weighted_mean((getattr(heater, quantity), getattr(heater, flow)) for heater in heaters)

    yield "corrected_exit_temperature", kinds.TEMPERATURE, lambda: mean("exit_temperature", "gas_flow")
    yield "corrected_air_outlet_temperature", kinds.TEMPERATURE, lambda: mean("air_outlet", "air_flow")
    if not any(leakage_gaps(inputs, heater.name) for heater in heaters):
        yield "corrected_leakage", kinds.PERCENT, lambda: mean("leakage", "gas_flow")


def _report_heater(sheet: Sheet, heater: Exchange, corrected: Corrected | None) -> None:
    _write(sheet, f"{heater.name}.", _as_tested(heater))
    if sheet.values.get(f"{heater.name}.leakage", 0.0) < 0:
        sheet.warn(
            f"the leakage of heater {heater.name} is negative: its gas reads less diluted at the outlet than at the "
            "inlet; check the analysers, and the inlet sample line for a leak"
        )
    if corrected is not None:
        _write(sheet, f"{heater.name}.", _corrected_temperatures(corrected))
        _write(sheet, f"{heater.name}.", _corrected_flows(sheet, corrected))
        with suppress(Impossible):  # the corrected results are withheld with the same reason
            corrected.check_design_balance()


def _as_tested(heater: Exchange) -> Steps:
    if isinstance(heater, firing.FiredHeater):
        yield "inlet_excess_air", kinds.PERCENT, partial(heater.excess_air, "gas_inlet")
        if heater.heater.leakage is None:
            yield "outlet_excess_air", kinds.PERCENT, partial(heater.excess_air, "gas_outlet")
        yield "gas_moisture", kinds.PERCENT, lambda: heater.gas.moisture
        yield "gas_residue", kinds.PERCENT, lambda: heater.gas.dust
    yield "leakage", kinds.PERCENT, lambda: heater.leakage
    yield "exit_temperature_without_leakage", kinds.TEMPERATURE, lambda: heater.exit_temperature
    yield "gas_side_effectiveness", kinds.PERCENT, lambda: heater.gas_side_effectiveness
    yield "air_side_effectiveness", kinds.PERCENT, lambda: heater.air_side_effectiveness
    yield "x_ratio", kinds.NUMBER, lambda: heater.x_ratio
    if heater.has_flows:
        yield "leakage_flow", kinds.MASS_FLOW, lambda: heater.leakage_flow
        yield "gas_flow", kinds.MASS_FLOW, lambda: heater.gas_flow
        yield "air_flow", kinds.MASS_FLOW, lambda: heater.air_flow
        yield "duty", kinds.HEAT_FLOW, lambda: heater.duty
    yield "mean_air_inlet_temperature", kinds.TEMPERATURE, lambda: heater.mean_air_inlet
    yield "mean_air_outlet_temperature", kinds.TEMPERATURE, lambda: heater.mean_air_outlet


def _corrected_temperatures(corrected: Corrected) -> Steps:
    yield "air_temperature_correction", kinds.TEMPERATURE_DIFFERENCE, lambda: corrected.air_temperature_term
    yield "gas_temperature_correction", kinds.TEMPERATURE_DIFFERENCE, lambda: corrected.gas_temperature_term
    yield "gas_flow_correction", kinds.TEMPERATURE_DIFFERENCE, lambda: corrected.gas_flow_term
    yield "x_ratio_correction", kinds.TEMPERATURE_DIFFERENCE, lambda: corrected.x_ratio_term
    yield "corrected_exit_temperature", kinds.TEMPERATURE, lambda: corrected.exit_temperature
    yield "corrected_air_outlet_temperature", kinds.TEMPERATURE, lambda: corrected.air_outlet


def _corrected_flows(sheet: Sheet, corrected: Corrected) -> Steps:
    """The leakage and the pressure drops. Where a measured pressure goes unused, a warning says what is lacking."""
    name, tested = corrected.name, corrected.tested
    if not (gaps := leakage_gaps(tested.survey.inputs, name)):
        yield "corrected_leakage_flow", kinds.MASS_FLOW, lambda: corrected.leakage_flow
        yield "corrected_leakage", kinds.PERCENT, lambda: corrected.leakage
    elif tested.heater.air_to_gas_pressure_difference is not None or corrected.design.leakage is not None:
        sheet.warn(f"the leakage of heater {name} is not corrected: that needs {' and '.join(gaps)}")
    for stream in ("gas", *tested.sectors):
        key = f"{stream}_pressure_drop"
        if getattr(tested.heater, key) is None:
            continue
        if tested.has_flows and corrected.design.has(f"{stream}_outlet"):
            yield f"corrected_{key}", kinds.DRAFT, partial(corrected.pressure_drop, stream)
        else:
            lacking = f"reference.{stream}_outlet.temperature" if tested.has_flows else "a flow"
            sheet.warn(f"heaters.{name}.{key} is not corrected: that needs {lacking}")
