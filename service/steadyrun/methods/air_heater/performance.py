"""One heater's performance parameters, as tested (PTC 4.3 §5-5) and corrected (§5-6), as they go on the sheet."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

from steadyrun.core.errors import Impossible
from steadyrun.core.units import kinds
from steadyrun.methods.air_heater import firing
from steadyrun.methods.air_heater.corrections import Corrected
from steadyrun.methods.air_heater.exchange import Exchange
from steadyrun.methods.air_heater.inputs import Inputs
from steadyrun.methods.declarations import PTC_4_3, Declaration
from steadyrun.methods.sheet import Sheet

Steps = Iterator[tuple[str, Declaration, Callable[[], float]]]
"""Results that are yet to be calculated: the name, the declaration and the step of each."""

_EXCESS_AIR = (
    "O2 × moles of gas without excess air / (moles of theoretical air × (0.2095 − O2)), all dry; for a wet "
    "reading the gas includes its vapour, and the last O2 is multiplied by 1 + 1.608 × humidity ratio"
)
_INLET_EXCESS_AIR = PTC_4_3.step(
    "Excess air at the gas inlet", kinds.PERCENT, "§5-3.4.5, eq. 5-3-41; wet, §5-3.4.7, eq. 5-3-49", _EXCESS_AIR
)
_OUTLET_EXCESS_AIR = PTC_4_3.step(
    "Excess air at the gas outlet", kinds.PERCENT, "§5-3.4.5, eq. 5-3-41; wet, §5-3.4.7, eq. 5-3-49", _EXCESS_AIR
)
_GAS_MOISTURE = PTC_4_3.step(
    "Moisture in the entering gas", kinds.PERCENT, "§5-3.5, eq. 5-3-76", "water / wet gas, by mass"
)
_GAS_RESIDUE = PTC_4_3.step(
    "Residue in the entering gas",
    kinds.PERCENT,
    "§5-3.5.12, eq. 5-3-77",
    "fly ash / wet gas; 0 without sorbent, unless the residue exceeds 15 lb/MMBtu",
)
_LEAKAGE = PTC_4_3.step(
    "Leakage", kinds.PERCENT, "§5-5.7, eq. 5-5-13", "L = (wet gas leaving − wet gas entering) / wet gas entering"
)
_EXIT_TEMPERATURE_WITHOUT_LEAKAGE = PTC_4_3.step(
    "Exit gas temperature without leakage",
    kinds.TEMPERATURE,
    "§5-5.8, eq. 5-5-17",
    "h_gas(T_nl) = h_gas(gas out) + L × [h_air(gas out) − h_air(leaking air)]",
)
_GAS_SIDE_EFFECTIVENESS = PTC_4_3.step(
    "Gas-side effectiveness", kinds.PERCENT, "§5-5.5, eq. 5-5-11", "E = (gas in − T_nl) / (gas in − air in)"
)
_AIR_SIDE_EFFECTIVENESS = PTC_4_3.step(
    "Air-side effectiveness", kinds.PERCENT, "§5-5.6, eq. 5-5-12", "(air out − air in) / (gas in − air in)"
)
_X_RATIO = PTC_4_3.step("X-ratio", kinds.NUMBER, "§5-5.9, eq. 5-5-19", "(gas in − T_nl) / (air out − air in)")
_LEAKAGE_FLOW = PTC_4_3.step("Leakage flow", kinds.MASS_FLOW, "§5-5.7", "L × gas flow")
_GAS_FLOW = PTC_4_3.step(
    "Gas flow entering",
    kinds.MASS_FLOW,
    "§5-4, eqs. 5-4-2 and 5-4-16",
    "its share of (fuel flow × wet gas per unit of fuel − gas of the heaters with metered air)",
)
_AIR_FLOW = PTC_4_3.step(
    "Air flow leaving",
    kinds.MASS_FLOW,
    "§5-4, eqs. 5-4-5 and 5-4-12",
    "(duty − primary air's duty + cross leakage × (h(primary air in) − h(air in))) / (h(air out) − h(air in))",
)
_DUTY = PTC_4_3.step("Duty", kinds.HEAT_FLOW, "§5-4, eq. 5-4-3", "gas flow × (h_gas(gas in) − h_gas(T_nl))")
_MEAN_AIR_INLET_TEMPERATURE = PTC_4_3.step(
    "Mean air inlet temperature",
    kinds.TEMPERATURE,
    "§5-5.2, eq. 5-5-2",
    "mean of the air inlets, weighted by the flows that enter and are heated",
)
_MEAN_AIR_OUTLET_TEMPERATURE = PTC_4_3.step(
    "Mean air outlet temperature",
    kinds.TEMPERATURE,
    "§5-5.3, eq. 5-5-7",
    "mean of the air outlets, weighted by their flows",
)
_AIR_TEMPERATURE_CORRECTION = PTC_4_3.correction(
    "Correction for the entering air",
    kinds.TEMPERATURE_DIFFERENCE,
    "§5-6.1.1, eq. 5-6-2",
    "(design air in − air in) × E; if so agreed, with the secondary air inlet throughout",
)
_GAS_TEMPERATURE_CORRECTION = PTC_4_3.correction(
    "Correction for the entering gas",
    kinds.TEMPERATURE_DIFFERENCE,
    "§5-6.1.2, eq. 5-6-3",
    "(design gas in − gas in) × (1 − E), with E as for the entering air",
)
_GAS_FLOW_CORRECTION = PTC_4_3.correction(
    "Correction for the gas flow",
    kinds.TEMPERATURE_DIFFERENCE,
    "§5-6.1.3",
    "the vendor's curve at the test's gas flow; from a factor F, (gas in − T_nl) × (1 − 1 / F); by Appendix "
    "C, design T_nl − modelled T_nl; 0 with none of these",
)
_X_RATIO_CORRECTION = PTC_4_3.correction(
    "Correction for the X-ratio",
    kinds.TEMPERATURE_DIFFERENCE,
    "§5-6.1.4",
    "the vendor's curve at the test's X-ratio, less its value at a stated design X-ratio; from a factor F, "
    "(gas in − T_nl) × (1 − 1 / F); by Appendix C, design T_nl − modelled T_nl; 0 with none of these",
)
_CORRECTED_EXIT_TEMPERATURE = PTC_4_3.final(
    "Corrected exit gas temperature", kinds.TEMPERATURE, "§5-6.1, eq. 5-6-1", "T_nl + the four corrections"
)
_CORRECTED_AIR_OUTLET_TEMPERATURE = PTC_4_3.final(
    "Corrected air outlet temperature",
    kinds.TEMPERATURE,
    "§5-6.2, eq. 5-6-10",
    "h_air(T) = h_air(air in) + gas flow / air flow × (h_gas(gas in) − h_gas(corrected exit)), all at design",
)
_CORRECTED_LEAKAGE_FLOW = PTC_4_3.correction(
    "Corrected leakage flow",
    kinds.MASS_FLOW,
    "§5-6.3, eqs. 5-6-11 and 5-6-12",
    "leakage flow × Σ share × √(Δp_design / Δp_test × T_test / T_design), over the air streams, with their "
    "absolute inlet temperatures",
)
_CORRECTED_LEAKAGE = PTC_4_3.final(
    "Corrected leakage", kinds.PERCENT, "§5-6.3", "corrected leakage flow / design gas flow"
)
_STATED_LEAKAGE = PTC_4_3.measured("Leakage as given", kinds.PERCENT, "§5-5.7")
_LEAKAGE_BY_OXYGEN = PTC_4_3.step(
    "Leakage",
    kinds.PERCENT,
    "§J-1.5, eqs. J-1-6, J-1-12 and J-1-13",
    "L = factor × (O2 out − O2 in) / (O2 of air − O2 out)",
)
_LEAKAGE_BY_CARBON_DIOXIDE = PTC_4_3.step(
    "Leakage", kinds.PERCENT, "§J-1.5, eqs. J-1-19 and J-1-25", "L = factor × (CO2 in − CO2 out) / CO2 out"
)
_METERED_GAS = PTC_4_3.measured("Gas flow entering", kinds.MASS_FLOW, "§5-4")
_GAS_FROM_AIR = PTC_4_3.step(
    "Gas flow entering",
    kinds.MASS_FLOW,
    "§5-4, eq. 5-4-15",
    "heat that the metered air takes / (h_gas(gas in) − h_gas(T_nl)), allowing for any cross leakage",
)
_METERED_AIR = PTC_4_3.measured("Air flow leaving", kinds.MASS_FLOW, "§5-4")
_CORRECTED_DROPS = {
    stream: PTC_4_3.final(
        f"Corrected {stream.replace('_', ' ')} pressure drop",
        kinds.DRAFT,
        "§5-6.4, eq. 5-6-13" if stream == "gas" else "§5-6.5, eq. 5-6-14",
        "Δp × (design flow / test flow)^n × (T_in + T_out)_design / (T_in + T_out)_test, in absolute temperatures",
    )
    for stream in ("gas", "air", "primary_air")
}


def _write(sheet: Sheet, steps: Steps, heater: str) -> None:
    for name, declaration, step in steps:
        sheet.result(f"{heater}.{name}", declaration.of(f"heater {heater}"), step)


def leakage_gaps(inputs: Inputs, name: str) -> list[str]:
    """What a heater with a design still needs for its corrected leakage."""
    heater = inputs.heaters[name]
    design = inputs.reference.of(name)
    keys = [f"{sector}_to_gas_pressure_difference" for sector in heater.sectors]
    gaps = [] if inputs.has_flows(name) else ["a flow"]
    gaps += [f"heaters.{name}.{key}" for key in keys if getattr(heater, key) is None]
    return gaps + [f"reference.{key}" for key in keys if getattr(design, key) is None]


def write_heater(sheet: Sheet, heater: Exchange, corrected: Corrected | None) -> None:
    _write(sheet, _as_tested(heater), heater.name)
    if sheet.values.get(f"{heater.name}.leakage", 0.0) < 0:
        sheet.warn(
            f"the leakage of heater {heater.name} is negative: its gas reads less diluted at the outlet than at the "
            "inlet; check the analysers, and the inlet sample line for a leak"
        )
    if corrected is not None:
        _write(sheet, _corrected_temperatures(corrected), heater.name)
        _write(sheet, _corrected_flows(sheet, corrected), heater.name)
        with suppress(Impossible):  # the corrected results are withheld with the same reason
            corrected.check_design_balance()


def _declare_leakage(heater: Exchange) -> Declaration:
    if heater.heater.leakage is not None:
        return _STATED_LEAKAGE
    if isinstance(heater, firing.FiredHeater):
        return _LEAKAGE
    return _LEAKAGE_BY_CARBON_DIOXIDE if heater.heater.gas_outlet.oxygen is None else _LEAKAGE_BY_OXYGEN


def _declare_gas_flow(heater: Exchange) -> Declaration:
    if heater.heater.air_outlet.flow is not None:
        return _GAS_FROM_AIR
    return _GAS_FLOW if isinstance(heater, firing.FiredHeater) else _METERED_GAS


def _as_tested(heater: Exchange) -> Steps:
    if isinstance(heater, firing.FiredHeater):
        yield "inlet_excess_air", _INLET_EXCESS_AIR, partial(heater.excess_air, "gas_inlet")
        if heater.heater.leakage is None:
            yield "outlet_excess_air", _OUTLET_EXCESS_AIR, partial(heater.excess_air, "gas_outlet")
        yield "gas_moisture", _GAS_MOISTURE, lambda: heater.gas.moisture
        yield "gas_residue", _GAS_RESIDUE, lambda: heater.gas.dust
    yield "leakage", _declare_leakage(heater), lambda: heater.leakage
    yield "exit_temperature_without_leakage", _EXIT_TEMPERATURE_WITHOUT_LEAKAGE, lambda: heater.exit_temperature
    yield "gas_side_effectiveness", _GAS_SIDE_EFFECTIVENESS, lambda: heater.gas_side_effectiveness
    yield "air_side_effectiveness", _AIR_SIDE_EFFECTIVENESS, lambda: heater.air_side_effectiveness
    yield "x_ratio", _X_RATIO, lambda: heater.x_ratio
    if heater.has_flows:
        yield "leakage_flow", _LEAKAGE_FLOW, lambda: heater.leakage_flow
        yield "gas_flow", _declare_gas_flow(heater), lambda: heater.gas_flow
        yield "air_flow", _AIR_FLOW if heater.heater.air_outlet.flow is None else _METERED_AIR, lambda: heater.air_flow
        yield "duty", _DUTY, lambda: heater.duty
    yield "mean_air_inlet_temperature", _MEAN_AIR_INLET_TEMPERATURE, lambda: heater.mean_air_inlet
    yield "mean_air_outlet_temperature", _MEAN_AIR_OUTLET_TEMPERATURE, lambda: heater.mean_air_outlet


def _corrected_temperatures(corrected: Corrected) -> Steps:
    yield "air_temperature_correction", _AIR_TEMPERATURE_CORRECTION, lambda: corrected.air_temperature_term
    yield "gas_temperature_correction", _GAS_TEMPERATURE_CORRECTION, lambda: corrected.gas_temperature_term
    yield "gas_flow_correction", _GAS_FLOW_CORRECTION, lambda: corrected.gas_flow_term
    yield "x_ratio_correction", _X_RATIO_CORRECTION, lambda: corrected.x_ratio_term
    yield "corrected_exit_temperature", _CORRECTED_EXIT_TEMPERATURE, lambda: corrected.exit_temperature
    yield "corrected_air_outlet_temperature", _CORRECTED_AIR_OUTLET_TEMPERATURE, lambda: corrected.air_outlet


def _corrected_flows(sheet: Sheet, corrected: Corrected) -> Steps:
    """The leakage and the pressure drops. Where a measured pressure goes unused, a warning says what is lacking."""
    name = corrected.name
    tested = corrected.tested
    if not (gaps := leakage_gaps(tested.survey.inputs, name)):
        yield "corrected_leakage_flow", _CORRECTED_LEAKAGE_FLOW, lambda: corrected.leakage_flow
        yield "corrected_leakage", _CORRECTED_LEAKAGE, lambda: corrected.leakage
    elif tested.heater.air_to_gas_pressure_difference is not None or corrected.design.leakage is not None:
        sheet.warn(f"the leakage of heater {name} is not corrected: that needs {' and '.join(gaps)}")
    for stream in ("gas", *tested.sectors):
        key = f"{stream}_pressure_drop"
        if getattr(tested.heater, key) is None:
            continue
        if tested.has_flows and corrected.design.has(f"{stream}_outlet"):
            yield f"corrected_{key}", _CORRECTED_DROPS[stream], partial(corrected.pressure_drop, stream)
        else:
            lacking = f"reference.{stream}_outlet.temperature" if tested.has_flows else "a flow"
            sheet.warn(f"heaters.{name}.{key} is not corrected: that needs {lacking}")
