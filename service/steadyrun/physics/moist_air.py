"""Moist air by the ASHRAE relations, as PTC 4.4 §5-2.1.3 gives them. Pa, K, and kg of water per kg of dry air."""

from steadyrun.core.arithmetic import exp, log
from steadyrun.core.errors import Impossible
from steadyrun.core.tracing import named, note
from steadyrun.core.units import kinds
from steadyrun.physics import gases
from steadyrun.physics.customary import PSI, in_rankine, to_fahrenheit

_SOURCE = "PTC 4.4 §5-2.1.3"
_WATER_TO_AIR = named(
    gases.MOLAR_MASS["water"] / gases.DRY_AIR_MOLAR_MASS, "Molar mass of water over dry air's", kinds.NUMBER, _SOURCE
)
# C1 to C7. The signs are those of the code's Appendix A; its §5-2.1.3 misprints three of them.
_OVER_ICE = (-1.0214165e4, -4.8932428, -5.3765794e-3, 1.9202377e-7, 3.5575832e-10, -9.0344688e-14, 4.1635019)
_OVER_WATER = (-1.0440397e4, -11.294650, -2.7022355e-2, 1.2890360e-5, -2.4780681e-9, 0.0, 6.5459673)
ENHANCEMENT = 1.0039
"""Air holds this much more vapour than a vacuum would. PTC 4.4 applies it to the wet bulb alone."""
SATURATION_MARGIN = 0.03
WET_BULB_MARGIN = 0.5  # K
"""In fog, sound instruments read a little past saturation; only beyond these margins is a state refused."""


def vapour_pressure(temperature: float) -> float:
    """Saturation pressure, over ice below 32 °F (step 1)."""
    fahrenheit = to_fahrenheit(temperature)
    rankine = in_rankine(temperature)
    if not -148 <= fahrenheit <= 392:
        raise Impossible(f"air at {kinds.TEMPERATURE.show_both(temperature)} is outside the humidity relations")
    c1, c2, c3, c4, c5, c6, c7 = _OVER_ICE if fahrenheit < 32 else _OVER_WATER
    powers = c2 + rankine * (c3 + rankine * (c4 + rankine * (c5 + rankine * c6)))
    pressure = exp(c1 / rankine + powers + c7 * log(rankine)) * PSI
    return note(pressure, "Saturation pressure of the air's vapour", kinds.PRESSURE, _SOURCE)


def vapour_to_air(barometer: float, partial_pressure: float) -> float:
    """Moles of vapour per mole of dry air."""
    if not 0 <= partial_pressure < barometer:
        raise Impossible(
            f"a vapour pressure of {kinds.PRESSURE.show_both(partial_pressure)} cannot exist in air at "
            f"{kinds.PRESSURE.show_both(barometer)}; check the barometer and the humidity"
        )
    note(partial_pressure, "Partial pressure of the vapour", kinds.PRESSURE, _SOURCE)
    return partial_pressure / (barometer - partial_pressure)


def check_relative_humidity(relative_humidity: float) -> None:
    if not 0 <= relative_humidity <= 1 + SATURATION_MARGIN:
        raise Impossible(f"a relative humidity of {100 * relative_humidity:.4g} % cannot exist")


def check_wet_bulb(dry_bulb: float, wet_bulb: float) -> None:
    if wet_bulb > dry_bulb + WET_BULB_MARGIN:
        raise Impossible("the wet bulb is warmer than the dry bulb; check that they are not swapped")


def from_relative_humidity(barometer: float, dry_bulb: float, relative_humidity: float) -> float:
    """The humidity ratio (steps 2 and 3)."""
    check_relative_humidity(relative_humidity)
    return _WATER_TO_AIR * vapour_to_air(barometer, relative_humidity * vapour_pressure(dry_bulb))


def from_dew_point(barometer: float, dry_bulb: float, dew_point: float) -> float:
    """The humidity ratio of air that is saturated at its dew point, or below 32 °F its frost point (§4-3.3.4(b))."""
    if dew_point > dry_bulb + WET_BULB_MARGIN:
        raise Impossible("the dew point is above the dry bulb; check that they are not swapped")
    return _WATER_TO_AIR * vapour_to_air(barometer, vapour_pressure(dew_point))


def from_wet_bulb(barometer: float, dry_bulb: float, wet_bulb: float, *, enhancement: float = ENHANCEMENT) -> float:
    """The humidity ratio (steps 4 and 5)."""
    check_wet_bulb(dry_bulb, wet_bulb)
    saturated = 0.62198 * vapour_to_air(barometer, enhancement * vapour_pressure(wet_bulb))
    note(saturated, "Humidity ratio at saturation, at the wet bulb", kinds.MASS_RATIO, _SOURCE)
    dry = to_fahrenheit(dry_bulb)
    wet = to_fahrenheit(wet_bulb)
    ratio = ((1093 - 0.556 * wet) * saturated - 0.240 * (dry - wet)) / (1093 + 0.444 * dry - wet)
    if ratio < 0:
        raise Impossible("the wet bulb is colder than even dry air would make it; check both bulbs")
    return ratio


def composition(humidity_ratio: float) -> dict[str, float]:
    """Mole fractions of moist air (steps 6 and 7)."""
    dry = note(_WATER_TO_AIR / (humidity_ratio + _WATER_TO_AIR), "Mole fraction of dry air", kinds.NUMBER, _SOURCE)
    return {name: dry * fraction for name, fraction in gases.DRY_AIR.items()} | {"water": 1 - dry}
