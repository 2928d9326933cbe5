"""From a run's means to its capability (PTC 30.1 §5-5 and §5-6). All values are SI."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from steadyrun.core.errors import Impossible
from steadyrun.core.quantities import Points
from steadyrun.core.units import Kind, kinds
from steadyrun.methods.acc import condensate, exhaust, fans
from steadyrun.methods.acc.inputs import Inputs, Wind
from steadyrun.methods.acc.reference import Reference
from steadyrun.methods.sheet import Absent, Sheet
from steadyrun.methods.tables import given
from steadyrun.physics import scatter, steam

WIND_PROFILE_EXPONENT = 0.2  # §4-3.7
_CALM = -0.5  # m/s: the least that an anemometer's zero offset explains
_DIFFERENCE = kinds.TEMPERATURE_DIFFERENCE


@dataclass(frozen=True)
class _Point:
    """The condenser as tested. Any of it may be absent."""

    air_temperature: float
    pressure: float
    flow: float
    quality: float
    fan_power: float
    """At the design air density."""


def calculate(inputs: Inputs, sheet: Sheet) -> None:
    reference = inputs.reference
    air, pressure, saturation = _write_conditions(inputs, sheet)
    flow, tank_temperature = condensate.write_steam_flow(inputs, saturation, sheet)
    quality = _write_quality(inputs, pressure, sheet)
    sheet.result("heat_load", kinds.HEAT_FLOW, lambda: flow * quality * exhaust.latent_heat(pressure))
    power = fans.write_fan_power(inputs.fans, reference.fan_power, sheet)
    design_air = (reference.barometric_pressure, reference.inlet_air_temperature)
    power_at_design = sheet.result(
        "corrected_fan_power", kinds.POWER, lambda: power * fans.thinness(_barometer(inputs), air, *design_air)
    )
    point = _Point(air, pressure, flow, quality, power_at_design)
    _write_deviations(reference, point, sheet)
    _write_capability(inputs, point, _write_design(reference, sheet), sheet)
    if tank_temperature is not None:
        condensate.write_temperature(inputs, tank_temperature, pressure, flow, sheet)
    condensate.write_oxygen(inputs, sheet)


def spatial_deviation(points: Points) -> float:
    """S/√m of the working stations' time means (§5-10)."""
    return scatter.deviation(points) / math.sqrt(len(scatter.working(points)))


def _positive(key: str, value: float, kind: Kind) -> float:
    if value <= 0:
        raise Impossible(f"{key} cannot be {kind.show_both(value)}; check the instrument and its unit")
    return value


def _barometer(inputs: Inputs) -> float:
    return _positive("barometric_pressure", inputs.barometric_pressure, kinds.PRESSURE)


def _write_stations(name: str, points: Points, kind: Kind, difference: Kind, sheet: Sheet) -> float:
    mean = sheet.result(name, kind, lambda: _positive(name, scatter.mean(points), kind))
    if not isinstance(mean, Absent) and len(scatter.working(points)) > 1:
        sheet.put(f"spatial.{name}", spatial_deviation(points), difference)
    return mean


def _initial_difference(saturation: float, air: float) -> float:
    if saturation <= air:
        raise Impossible(
            f"the steam condenses at {kinds.TEMPERATURE.show_both(saturation)}, so air at "
            f"{kinds.TEMPERATURE.show_both(air)} cannot cool it; check the exhaust pressure and the air temperature"
        )
    return saturation - air


def _wind_at_top(wind: Wind) -> float:
    """§4-3.7."""
    if wind.speed < _CALM or wind.measurement_height <= 0 or wind.condenser_height <= 0:
        raise Impossible("the wind's speed is negative, or one of its heights is not above grade")
    return wind.speed * math.pow(wind.condenser_height / wind.measurement_height, WIND_PROFILE_EXPONENT)


def _write_conditions(inputs: Inputs, sheet: Sheet) -> tuple[float, float, float]:
    """Gives the inlet air's K, and the exhaust's Pa and saturation K."""
    air = _write_stations("inlet_air_temperature", inputs.inlet_air_temperature, kinds.TEMPERATURE, _DIFFERENCE, sheet)
    pressure = _write_stations(
        "exhaust_pressure",
        inputs.exhaust_steam.pressure,
        kinds.CONDENSER_PRESSURE,
        kinds.CONDENSER_PRESSURE_DIFFERENCE,
        sheet,
    )
    saturation = sheet.result(
        "saturation_temperature", kinds.TEMPERATURE, lambda: steam.saturation_temperature(pressure)
    )
    sheet.result("initial_temperature_difference", _DIFFERENCE, lambda: _initial_difference(saturation, air))
    if (steam_temperature := inputs.exhaust_steam.temperature) is not None:
        sheet.result("exhaust_superheat", _DIFFERENCE, lambda: steam_temperature - saturation)
    if (ambient := inputs.dry_bulb_temperature) is not None:
        sheet.result("recirculation", _DIFFERENCE, lambda: air - ambient)
    if (wind := inputs.wind) is not None:
        sheet.result("wind_speed_at_top", kinds.WIND_SPEED, lambda: _wind_at_top(wind))
    return air, pressure, saturation


def _write_quality(inputs: Inputs, pressure: float, sheet: Sheet) -> float:
    reference, measured = inputs.reference, inputs.exhaust_steam
    if given(measured, "quality", "enthalpy"):
        return sheet.result(
            "steam_quality", kinds.NUMBER, lambda: exhaust.stated_quality("exhaust_steam", measured, pressure)
        )
    slope = sheet.result("expansion_line_slope", kinds.EXPANSION_SLOPE, lambda: exhaust.expansion_line_slope(reference))
    return sheet.result("steam_quality", kinds.NUMBER, lambda: exhaust.quality_on_line(reference, slope, pressure))


def _write_deviations(reference: Reference, point: _Point, sheet: Sheet) -> None:
    design_air = reference.inlet_air_temperature
    sheet.result("deviation.inlet_air_temperature", _DIFFERENCE, lambda: point.air_temperature - design_air)
    sheet.result("deviation.steam_flow", kinds.PERCENT, lambda: point.flow / reference.exhaust_steam.flow - 1)
    sheet.result("deviation.fan_power", kinds.PERCENT, lambda: point.fan_power / reference.fan_power - 1)


def _air_rise(reference: Reference) -> float:
    condensing = steam.saturation_temperature(reference.exhaust_steam.pressure)
    if not reference.inlet_air_temperature < reference.exit_air_temperature < condensing:
        raise Impossible(
            "reference.exit_air_temperature must lie between the inlet air's and that at which the design steam "
            f"condenses, {kinds.TEMPERATURE.show_both(condensing)}; check the vendor's data sheet"
        )
    return reference.exit_air_temperature - reference.inlet_air_temperature


def _write_design(reference: Reference, sheet: Sheet) -> float:
    """Gives Γ (§5-5). The mean difference is Q/UA: duct losses make the terminal temperatures give another."""
    design = reference.exhaust_steam
    heat_load = sheet.result(
        "design.heat_load",
        kinds.HEAT_FLOW,
        lambda: design.flow * exhaust.design_quality(reference) * exhaust.latent_heat(design.pressure),
    )
    mean_difference = sheet.result(
        "design.log_mean_temperature_difference",
        _DIFFERENCE,
        lambda: heat_load / (reference.heat_transfer_coefficient * reference.surface_area),
    )
    units = sheet.result("design.transfer_units", kinds.NUMBER, lambda: _air_rise(reference) / mean_difference)
    return sheet.result("design.gamma_factor", kinds.NUMBER, lambda: units / math.expm1(units))


def _barometer_factor(inputs: Inputs, gamma: float) -> float:
    """§5-6.4."""
    ratio = _barometer(inputs) / inputs.reference.barometric_pressure
    return 1 / (ratio * (1 - gamma) + gamma * math.pow(ratio, inputs.reference.heat_transfer_exponent))


def _fan_factor(reference: Reference, power: float, gamma: float) -> float:
    """§5-6.5, in terms of the air flow that the power buys."""
    air_flow = math.pow(power / reference.fan_power, 1 / (3 - reference.friction_exponent))
    return 1 / (air_flow * (1 - gamma + gamma * math.pow(air_flow, reference.heat_transfer_exponent - 1)))


def _curve_flow(reference: Reference, point: _Point) -> float:
    _initial_difference(steam.saturation_temperature(point.pressure), point.air_temperature)
    flow = reference.curve_flow(point.air_temperature, point.pressure)
    return _positive("the steam flow on the vendor's curves", flow, kinds.MASS_FLOW)


def _write_capability(inputs: Inputs, point: _Point, gamma: float, sheet: Sheet) -> None:
    """§5-6.3 to §5-6.8."""
    reference, design_flow = inputs.reference, inputs.reference.exhaust_steam.flow
    curve_flow = sheet.result("curve_steam_flow", kinds.MASS_FLOW, lambda: _curve_flow(reference, point))
    steps: dict[str, Callable[[], float]] = {
        "quality": lambda: point.quality / exhaust.design_quality(reference),
        "barometric_pressure": lambda: _barometer_factor(inputs, gamma),
        "fan_power": lambda: _fan_factor(reference, point.fan_power, gamma),
        "pressure_and_temperature": lambda: design_flow / curve_flow,
    }
    factors = [sheet.result(f"correction.{name}", kinds.NUMBER, step) for name, step in steps.items()]
    corrected = sheet.result("corrected_steam_flow", kinds.MASS_FLOW, lambda: point.flow * math.prod(factors))
    capability = sheet.result("capability", kinds.PERCENT, lambda: corrected / design_flow)
    if isinstance(capability, Absent):
        sheet.put("corrected_pressure", capability, kinds.CONDENSER_PRESSURE)
        sheet.put("predicted_pressure", capability, kinds.CONDENSER_PRESSURE)
    else:
        _write_pressure("corrected_pressure", reference, design_flow / capability, sheet)
        _write_pressure("predicted_pressure", reference, corrected, sheet)


def _write_pressure(name: str, reference: Reference, flow: float, sheet: Sheet) -> None:
    """These only restate the capability, so one that is off the curves is left out and the run stands."""
    try:
        sheet.put(name, reference.curve_pressure(reference.inlet_air_temperature, flow), kinds.CONDENSER_PRESSURE)
    except Impossible as error:
        sheet.warn(f"no {name}: {error}")
