"""Moisture in the combustion air, in kg per kg of dry air (PTC 4.3 §5-3.4.2)."""

from steadyrun.core.errors import Impossible
from steadyrun.core.tracing import named
from steadyrun.core.units import kinds
from steadyrun.methods.air_heater.inputs import Inputs
from steadyrun.methods.declarations import PTC_4_3
from steadyrun.methods.tables import stated
from steadyrun.physics import moist_air
from steadyrun.physics.curves import polynomial_value, within
from steadyrun.physics.customary import PSI, to_fahrenheit

ASSUMED = named(0.013, "Assumed humidity ratio", kinds.MASS_RATIO, "default")
"""For a test without a fuel analysis that states none: air at 80 °F and 60 %."""
_SATURATION = (0.019257, 1.289016e-3, 1.211220e-5, 4.534007e-7, 6.841880e-11, 2.197092e-11)


def saturation_pressure(temperature: float) -> float:
    """In Pa, from K: eq. 5-3-34 from 32 to 140 °F, where it holds, and the general relation elsewhere."""
    fahrenheit = to_fahrenheit(temperature)
    if within(32, 140, fahrenheit):
        pressure = polynomial_value(_SATURATION, fahrenheit) * PSI
        return PTC_4_3.line("Saturation pressure of the air's vapour", kinds.PRESSURE, "eq. 5-3-34", pressure)
    return moist_air.vapour_pressure(temperature)


def humidity_ratio(inputs: Inputs) -> float:
    """As stated, or by eqs. 5-3-31 to 5-3-33."""
    if inputs.humidity_ratio is not None:
        if not 0 <= inputs.humidity_ratio < 1:
            raise Impossible(f"a humidity ratio of {inputs.humidity_ratio:.4g} is not that of combustion air")
        return inputs.humidity_ratio
    if not inputs.has_psychrometer:
        return ASSUMED
    barometer = stated(inputs.barometric_pressure)
    dry_bulb = stated(inputs.dry_bulb_temperature)
    if (wet_bulb := inputs.wet_bulb_temperature) is not None:
        moist_air.check_wet_bulb(dry_bulb, wet_bulb)
        saturated = saturation_pressure(wet_bulb)
        dry = to_fahrenheit(dry_bulb)
        wet = to_fahrenheit(wet_bulb)
        partial = saturated - (barometer - saturated) * (dry - wet) / (2830 - 1.44 * wet)
        if partial < 0:
            raise Impossible("the wet bulb is colder than even dry air would make it; check both bulbs")
    else:
        moist_air.check_relative_humidity(stated(inputs.relative_humidity))
        partial = stated(inputs.relative_humidity) * saturation_pressure(dry_bulb)
    return 0.622 * moist_air.vapour_to_air(barometer, partial)
