"""The order of the calculation: the test point, its capability, then the condensate's temperature and oxygen."""

from steadyrun.core.units import kinds
from steadyrun.methods.acc import advice, capability, condensate, conditions, exhaust, fans, full_speed, in_leakage
from steadyrun.methods.acc.inputs import Inputs
from steadyrun.methods.declarations import PTC_30_1
from steadyrun.methods.sheet import Sheet

_HEAT_LOAD = PTC_30_1.step(
    "Heat load",
    kinds.HEAT_FLOW,
    "§5-5.1, at the test point",
    "steam flow × quality × latent heat at the exhaust pressure",
)
_CORRECTED_FAN_POWER = PTC_30_1.correction(
    "Fan power at the design air density",
    kinds.POWER,
    "§5-6.5",
    "fan power × (design barometer / barometer) × (inlet air / design inlet air), in absolute temperatures",
)


def calculate(inputs: Inputs, sheet: Sheet) -> None:
    reference = inputs.reference
    air, pressure, saturation = conditions.write_conditions(inputs, sheet)
    flow, tank_temperature = condensate.write_steam_flow(inputs, saturation, sheet)
    quality = conditions.write_quality(inputs, pressure, sheet)
    sheet.result("heat_load", _HEAT_LOAD, lambda: flow * quality * exhaust.latent_heat(pressure))
    power = fans.write_fan_power(inputs.fans, reference.fan_power, sheet)
    design_air = (reference.barometric_pressure, reference.inlet_air_temperature)
    power_at_design = sheet.result(
        "corrected_fan_power",
        _CORRECTED_FAN_POWER,
        lambda: power * fans.density_ratio(conditions.barometer(inputs), air, *design_air),
    )
    point = capability.Point(air, pressure, flow, quality, power_at_design)
    capability.write_deviations(reference, point, sheet)
    gamma = capability.write_design(reference, sheet)
    capability.write_capability(inputs, point, gamma, sheet)
    if tank_temperature is not None:
        condensate.write_temperature(inputs, tank_temperature, pressure, flow, sheet)
    condensate.write_oxygen(inputs, sheet)
    if inputs.air_in_leakage is not None:
        in_leakage.write_in_leakage(inputs.air_in_leakage, reference.exhaust_steam.flow, sheet)
    full_speed.check(inputs.fans, sheet)
    advice.advise(inputs, sheet)
