"""The air and the exhaust steam as tested (PTC 30.1 §5-3). All values are SI."""

import math

from steadyrun.core.arithmetic import power
from steadyrun.core.errors import Impossible
from steadyrun.core.quantities import Points
from steadyrun.core.units import kinds
from steadyrun.methods.acc import exhaust
from steadyrun.methods.acc.inputs import Inputs, Wind
from steadyrun.methods.declarations import PTC_30_1, Declaration
from steadyrun.methods.guards import positive
from steadyrun.methods.sheet import Absent, Sheet
from steadyrun.methods.tables import given
from steadyrun.physics import scatter, steam

WIND_PROFILE_EXPONENT = 0.2  # §4-3.7
_CALM = -0.5  # m/s: the least that an anemometer's zero offset explains

_OF_STATIONS = "S / √m, with the standard deviation S of the m stations' time means"
_AIR = PTC_30_1.measured("Inlet air temperature", kinds.TEMPERATURE, "§5-3.1")
_AIR_SPATIAL = PTC_30_1.step(
    "Spatial deviation of the inlet air temperature", kinds.TEMPERATURE_DIFFERENCE, "§5-10", _OF_STATIONS
)
_PRESSURE = PTC_30_1.measured("Exhaust pressure", kinds.CONDENSER_PRESSURE, "§5-3.2")
_PRESSURE_SPATIAL = PTC_30_1.step(
    "Spatial deviation of the exhaust pressure", kinds.CONDENSER_PRESSURE_DIFFERENCE, "§5-10", _OF_STATIONS
)
_SATURATION = PTC_30_1.step(
    "Saturation temperature", kinds.TEMPERATURE, "§4-3.3", "T_sat by IAPWS-IF97, at the exhaust pressure"
)
_INITIAL_DIFFERENCE = PTC_30_1.step(
    "Initial temperature difference", kinds.TEMPERATURE_DIFFERENCE, "§3-8.3.2(a)", "T_sat − inlet air temperature"
)
_SUPERHEAT = PTC_30_1.step(
    "Superheat of the exhaust", kinds.TEMPERATURE_DIFFERENCE, "§4-3.3", "exhaust temperature − T_sat"
)
_RECIRCULATION = PTC_30_1.step(
    "Recirculation", kinds.TEMPERATURE_DIFFERENCE, "Appendix I", "inlet air temperature − ambient dry bulb"
)
_WIND = PTC_30_1.step(
    "Wind at the top of the condenser",
    kinds.WIND_SPEED,
    "§4-3.7",
    "speed × (condenser's height / anemometer's height)^0.2",
)
_DIRECTION = PTC_30_1.measured("Wind direction in degrees", kinds.ANGLE, "§4-4.6")
_STATED_QUALITY = PTC_30_1.measured("Steam quality as given", kinds.NUMBER, "§4-4.3")
_QUALITY_BY_ENTHALPY = PTC_30_1.step(
    "Steam quality", kinds.NUMBER, "§4-4.3", "x = (h − h_l) / (h_v − h_l), at the exhaust pressure"
)
_SLOPE = PTC_30_1.step(
    "Slope of the expansion line",
    kinds.EXPANSION_SLOPE,
    "Appendix E",
    "as given; else (h_in − h_e) / (s_in − s_e), from the turbine's inlet to the design exhaust; else −1500 K",
)
_QUALITY_ON_LINE = PTC_30_1.step(
    "Steam quality",
    kinds.NUMBER,
    "Appendix E",
    "x = [slope (s_e − s_l) + h_l − h_e] / [slope (s_v − s_l) + h_l − h_v]; "
    "e is the design exhaust, and l and v are saturated at the test's pressure",
)


def barometer(inputs: Inputs) -> float:
    return positive("barometric_pressure", inputs.barometric_pressure, kinds.PRESSURE)


def spatial_deviation(points: Points) -> float:
    """S/√m of the working stations' time means (§5-10)."""
    return scatter.deviation(points) / math.sqrt(len(scatter.working(points)))


def _write_stations(name: str, points: Points, of_mean: Declaration, of_spread: Declaration, sheet: Sheet) -> float:
    mean = sheet.result(name, of_mean, lambda: positive(name, scatter.mean(points), of_mean.kind))
    if not isinstance(mean, Absent) and len(scatter.working(points)) > 1:
        sheet.put(f"spatial.{name}", spatial_deviation(points), of_spread)
    return mean


def initial_difference(saturation: float, air: float) -> float:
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
    return wind.speed * power(wind.condenser_height / wind.measurement_height, WIND_PROFILE_EXPONENT)


def write_conditions(inputs: Inputs, sheet: Sheet) -> tuple[float, float, float]:
    """Gives the inlet air's K, and the exhaust's Pa and saturation K."""
    air = _write_stations("inlet_air_temperature", inputs.inlet_air_temperature, _AIR, _AIR_SPATIAL, sheet)
    pressure = _write_stations("exhaust_pressure", inputs.exhaust_steam.pressure, _PRESSURE, _PRESSURE_SPATIAL, sheet)
    saturation = sheet.result("saturation_temperature", _SATURATION, lambda: steam.saturation_temperature(pressure))
    sheet.result("initial_temperature_difference", _INITIAL_DIFFERENCE, lambda: initial_difference(saturation, air))
    if (steam_temperature := inputs.exhaust_steam.temperature) is not None:
        sheet.result("exhaust_superheat", _SUPERHEAT, lambda: steam_temperature - saturation)
    if (ambient := inputs.dry_bulb_temperature) is not None:
        sheet.result("recirculation", _RECIRCULATION, lambda: air - ambient)
    if (wind := inputs.wind) is not None:
        sheet.result("wind_speed_at_top", _WIND, lambda: _wind_at_top(wind))
        if wind.direction is not None:
            sheet.put("wind_direction", wind.direction, _DIRECTION)
    return air, pressure, saturation


def write_quality(inputs: Inputs, pressure: float, sheet: Sheet) -> float:
    reference = inputs.reference
    measured = inputs.exhaust_steam
    if given(measured, "quality", "enthalpy"):
        declaration = _QUALITY_BY_ENTHALPY if measured.quality is None else _STATED_QUALITY
        return sheet.result(
            "steam_quality", declaration, lambda: exhaust.stated_quality("exhaust_steam", measured, pressure)
        )
    slope = sheet.result("expansion_line_slope", _SLOPE, lambda: exhaust.expansion_line_slope(reference))
    return sheet.result("steam_quality", _QUALITY_ON_LINE, lambda: exhaust.quality_on_line(reference, slope, pressure))
