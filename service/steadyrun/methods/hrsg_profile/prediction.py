"""The steam flow and the profile that the design pinch and approach give with the present exhaust (Ganesh §3.3)."""

from dataclasses import dataclass

from steadyrun.core.errors import Impossible
from steadyrun.core.units import kinds
from steadyrun.methods.hrsg_profile.gas import Gas
from steadyrun.methods.hrsg_profile.inputs import Inputs, Reference
from steadyrun.methods.hrsg_profile.water import Water

_show = kinds.TEMPERATURE.show_both
_HEADROOM = 50.0  # K: barely superheated steam can hold less heat than the drum's, so the gas may seem to warm


@dataclass(frozen=True)
class Prediction:
    """In kg/s, W and K. The fields are named as the results are."""

    steam_flow: float
    blowdown_flow: float
    superheater_duty: float
    evaporator_duty: float
    economizer_duty: float
    total_duty: float
    evaporator_inlet_gas_temperature: float
    evaporator_outlet_gas_temperature: float
    stack_temperature: float
    economizer_outlet_temperature: float


def _check(inputs: Inputs, reference: Reference, saturation: float) -> None:
    exhaust = inputs.exhaust.temperature
    feedwater = inputs.feedwater.temperature
    steam = inputs.steam.temperature
    if reference.pinch_point <= 0:
        raise Impossible("reference.pinch_point must be above zero: heat flows only from hot to cold")
    if reference.approach_point < 0:
        raise Impossible("reference.approach_point must not be negative: water is no hotter than saturation")
    if exhaust <= (at_pinch := saturation + reference.pinch_point):
        raise Impossible(
            f"the exhaust, at {_show(exhaust)}, is not above saturation plus the pinch, {_show(at_pinch)}, "
            "so it raises no steam"
        )
    if (heated := saturation - reference.approach_point) < feedwater:
        raise Impossible(
            f"the feedwater, at {_show(feedwater)}, is already above saturation less the approach, {_show(heated)}"
        )
    if steam is not None and steam >= exhaust:
        raise Impossible(f"the steam temperature, {_show(steam)}, is not below that of the exhaust, {_show(exhaust)}")


def predict(inputs: Inputs, reference: Reference, exhaust_flow: float) -> Prediction:
    water = Water(inputs)
    gas = Gas(inputs)
    saturation = water.saturation_temperature
    exhaust = inputs.exhaust.temperature
    feedwater = inputs.feedwater.temperature
    _check(inputs, reference, saturation)
    at_pinch = saturation + reference.pinch_point
    heated = saturation - reference.approach_point
    heats = water.superheater_heat(), water.evaporator_heat(heated), water.economizer_heat(heated)
    flow = gas.share_to_pinch * exhaust_flow * gas.drop("HRSG", exhaust, at_pinch) / (heats[0] + heats[1])
    superheater, evaporator, economizer = (flow * heat for heat in heats)

    after_superheater = gas.enthalpy(exhaust) - superheater / (gas.share * exhaust_flow)
    at_stack = gas.enthalpy(at_pinch) - economizer / (gas.share * exhaust_flow)
    if at_stack <= gas.enthalpy(feedwater):
        raise Impossible(
            f"the stack would be no hotter than the feedwater, {_show(feedwater)}: the temperatures cross in the "
            "economizer; choose a wider pinch or approach"
        )
    return Prediction(
        steam_flow=flow,
        blowdown_flow=water.blowdown * flow,
        superheater_duty=superheater,
        evaporator_duty=evaporator,
        economizer_duty=economizer,
        total_duty=superheater + evaporator + economizer,
        evaporator_inlet_gas_temperature=gas.temperature(after_superheater, at_pinch, exhaust + _HEADROOM),
        evaporator_outlet_gas_temperature=at_pinch,
        stack_temperature=gas.temperature(at_stack, feedwater, exhaust),
        economizer_outlet_temperature=heated,
    )
