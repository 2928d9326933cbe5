"""From the test point to its capability (PTC 30.1 §5-5 and §5-6). All values are SI.

In the equations, T marks the test and G the guarantee.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

from steadyrun.core.arithmetic import expm1, power
from steadyrun.core.errors import Impossible
from steadyrun.core.units import kinds
from steadyrun.methods.acc import exhaust
from steadyrun.methods.acc.conditions import barometer, initial_difference
from steadyrun.methods.acc.inputs import Inputs
from steadyrun.methods.acc.reference import Reference
from steadyrun.methods.declarations import PTC_30_1, Declaration
from steadyrun.methods.guards import positive
from steadyrun.methods.sheet import Absent, Sheet
from steadyrun.physics import steam

_AIR_DEVIATION = PTC_30_1.step(
    "Inlet air temperature above design", kinds.TEMPERATURE_DIFFERENCE, "§3-8.3.2(b)", "inlet air_T − inlet air_G"
)
_FLOW_DEVIATION = PTC_30_1.step("Steam flow above design", kinds.PERCENT, "§3-8.3.2(b)", "flow_T / flow_G − 1")
_POWER_DEVIATION = PTC_30_1.step(
    "Fan power above design", kinds.PERCENT, "§3-8.3.2(b)", "corrected fan power / fan power_G − 1"
)
_DESIGN_LOAD = PTC_30_1.step("Design heat load", kinds.HEAT_FLOW, "§5-5.1", "Q = flow_G × x_G × latent heat at p_G")
_MEAN_DIFFERENCE = PTC_30_1.step(
    "Design log mean temperature difference", kinds.TEMPERATURE_DIFFERENCE, "§5-5.1", "LMTD = Q / (U × A)"
)
_TRANSFER_UNITS = PTC_30_1.step(
    "Design number of transfer units", kinds.NUMBER, "§5-5.2", "NTU = (exit air_G − inlet air_G) / LMTD"
)
_GAMMA = PTC_30_1.step("Gamma factor", kinds.NUMBER, "§5-5.3", "Γ = NTU / (e^NTU − 1)")
_CURVE_FLOW = PTC_30_1.correction(
    "Steam flow on the vendor's curves",
    kinds.MASS_FLOW,
    "§5-6.6",
    "read at the test's inlet air temperature and exhaust pressure",
)
_FACTORS = {
    "quality": PTC_30_1.correction("Factor for steam quality", kinds.NUMBER, "§5-6.3", "x_T / x_G"),
    "barometric_pressure": PTC_30_1.correction(
        "Factor for the barometer",
        kinds.NUMBER,
        "§5-6.4",
        "1 / [b (1 − Γ) + Γ b^m]; b = barometer_T / barometer_G, and m is the heat transfer exponent",
    ),
    "fan_power": PTC_30_1.correction(
        "Factor for fan power",
        kinds.NUMBER,
        "§5-6.5",
        "w^(−1 / (3 − n)) / [1 − Γ + Γ w^((m − 1) / (3 − n))]; w = corrected fan power / fan power_G, "
        "and m and n are the heat transfer and friction exponents",
    ),
    "pressure_and_temperature": PTC_30_1.correction(
        "Factor for pressure and air temperature", kinds.NUMBER, "§5-6.6", "flow_G / flow on the vendor's curves"
    ),
}
_CORRECTED_FLOW = PTC_30_1.correction("Corrected steam flow", kinds.MASS_FLOW, "§5-6.7", "flow_T × the four factors")
_CAPABILITY = PTC_30_1.final("Capability", kinds.PERCENT, "§5-6.7", "corrected steam flow / flow_G")
_CORRECTED_PRESSURE = PTC_30_1.final(
    "Exhaust pressure at the guarantee point",
    kinds.CONDENSER_PRESSURE,
    "§5-6.8, turned round by steadyrun",
    "the vendor's curves, read at the design air temperature and flow_G / capability",
)
_PREDICTED_PRESSURE = PTC_30_1.correction(
    "Pressure that the guarantee allows at the corrected flow",
    kinds.CONDENSER_PRESSURE,
    "§5-6.8",
    "the vendor's curves, read at the design air temperature and the corrected steam flow",
)


@dataclass(frozen=True)
class Point:
    """The condenser as tested. Any of it may be absent."""

    air_temperature: float
    pressure: float
    flow: float
    quality: float
    fan_power: float
    """At the design air density."""


def write_deviations(reference: Reference, point: Point, sheet: Sheet) -> None:
    design_air = reference.inlet_air_temperature
    sheet.result("deviation.inlet_air_temperature", _AIR_DEVIATION, lambda: point.air_temperature - design_air)
    sheet.result("deviation.steam_flow", _FLOW_DEVIATION, lambda: point.flow / reference.exhaust_steam.flow - 1)
    sheet.result("deviation.fan_power", _POWER_DEVIATION, lambda: point.fan_power / reference.fan_power - 1)


def _air_rise(reference: Reference) -> float:
    condensing = steam.saturation_temperature(reference.exhaust_steam.pressure)
    if not reference.inlet_air_temperature < reference.exit_air_temperature < condensing:
        raise Impossible(
            "reference.exit_air_temperature must lie between the inlet air's and that at which the design steam "
            f"condenses, {kinds.TEMPERATURE.show_both(condensing)}; check the vendor's data sheet"
        )
    return reference.exit_air_temperature - reference.inlet_air_temperature


def write_design(reference: Reference, sheet: Sheet) -> float:
    """Gives Γ (§5-5). The mean difference is Q/UA: duct losses make the terminal temperatures give another."""
    design = reference.exhaust_steam
    heat_load = sheet.result(
        "design.heat_load",
        _DESIGN_LOAD,
        lambda: design.flow * exhaust.design_quality(reference) * exhaust.latent_heat(design.pressure),
    )
    mean_difference = sheet.result(
        "design.log_mean_temperature_difference",
        _MEAN_DIFFERENCE,
        lambda: heat_load / (reference.heat_transfer_coefficient * reference.surface_area),
    )
    units = sheet.result("design.transfer_units", _TRANSFER_UNITS, lambda: _air_rise(reference) / mean_difference)
    return sheet.result("design.gamma_factor", _GAMMA, lambda: units / expm1(units))


def _barometer_factor(inputs: Inputs, gamma: float) -> float:
    """§5-6.4."""
    ratio = barometer(inputs) / inputs.reference.barometric_pressure
    PTC_30_1.line("Barometer over that at design", kinds.NUMBER, "§5-6.4", ratio)
    return 1 / (ratio * (1 - gamma) + gamma * power(ratio, inputs.reference.heat_transfer_exponent))


def _fan_factor(reference: Reference, fan_power: float, gamma: float) -> float:
    """§5-6.5, in terms of the air flow that the power buys."""
    air_flow = power(fan_power / reference.fan_power, 1 / (3 - reference.friction_exponent))
    PTC_30_1.line("Air flow over that at design", kinds.NUMBER, "§5-6.5", air_flow)
    return 1 / (air_flow * (1 - gamma + gamma * power(air_flow, reference.heat_transfer_exponent - 1)))


def _curve_flow(reference: Reference, point: Point) -> float:
    initial_difference(steam.saturation_temperature(point.pressure), point.air_temperature)
    flow = reference.curve_flow(point.air_temperature, point.pressure)
    return positive("the steam flow on the vendor's curves", flow, kinds.MASS_FLOW)


def write_capability(inputs: Inputs, point: Point, gamma: float, sheet: Sheet) -> None:
    """§5-6.3 to §5-6.8."""
    reference = inputs.reference
    design_flow = reference.exhaust_steam.flow
    curve_flow = sheet.result("curve_steam_flow", _CURVE_FLOW, lambda: _curve_flow(reference, point))
    steps: dict[str, Callable[[], float]] = {
        "quality": lambda: point.quality / exhaust.design_quality(reference),
        "barometric_pressure": lambda: _barometer_factor(inputs, gamma),
        "fan_power": lambda: _fan_factor(reference, point.fan_power, gamma),
        "pressure_and_temperature": lambda: design_flow / curve_flow,
    }
    factors = [sheet.result(f"correction.{name}", _FACTORS[name], step) for name, step in steps.items()]
    corrected = sheet.result("corrected_steam_flow", _CORRECTED_FLOW, lambda: point.flow * math.prod(factors))
    capability = sheet.result("capability", _CAPABILITY, lambda: corrected / design_flow)
    if isinstance(capability, Absent):
        sheet.put("corrected_pressure", capability, _CORRECTED_PRESSURE)
        sheet.put("predicted_pressure", capability, _PREDICTED_PRESSURE)
    else:
        _write_pressure("corrected_pressure", _CORRECTED_PRESSURE, reference, design_flow / capability, sheet)
        _write_pressure("predicted_pressure", _PREDICTED_PRESSURE, reference, corrected, sheet)


def _write_pressure(name: str, declaration: Declaration, reference: Reference, flow: float, sheet: Sheet) -> None:
    """These only restate the capability, so one that is off the curves is left out and the run stands."""
    try:
        sheet.put(name, reference.curve_pressure(reference.inlet_air_temperature, flow), declaration)
    except Impossible as error:
        sheet.warn(f"no {name}: {error}")
