"""States that a heat balance would accept but no HRSG can be in. A missing reading skips the check that needs it."""

from steadyrun.core.errors import Impossible
from steadyrun.core.units import kinds
from steadyrun.methods.hrsg.balances import Exhaust, GasSide
from steadyrun.methods.hrsg.inputs import Inputs
from steadyrun.methods.sheet import Absent
from steadyrun.physics import gases

_SENSOR_MARGIN = 3.0  # K


def _temperatures(inputs: Inputs, direction: str) -> dict[str, float]:
    streams = {name: stream.temperature for name, stream in inputs.streams.items() if stream.direction == direction}
    return {name: kelvin for name, kelvin in streams.items() if kelvin is not None and not isinstance(kelvin, Absent)}


def check_hot_end(inputs: Inputs, exhaust_temperature: float) -> None:
    if inputs.duct_burner is not None:
        return  # its flame is hotter than the exhaust
    for name, temperature in _temperatures(inputs, "out").items():
        if temperature > exhaust_temperature + _SENSOR_MARGIN:
            hot, gas = map(kinds.TEMPERATURE.show_both, (temperature, exhaust_temperature))
            raise Impossible(f"stream {name} at {hot} is hotter than the exhaust at {gas}; check both")


def heated_duty(gas: GasSide, duty: float, stack_temperature: float) -> float:
    """The duty in W, if heat could have flowed from the gas to the water at both ends."""
    check_hot_end(gas.inputs, gas.inlet_temperature)
    entering = _temperatures(gas.inputs, "in")
    # Water that is not among the streams, or is given by its quality, may be the coldest.
    is_complete = len(entering) == sum(stream.direction == "in" for stream in gas.inputs.streams.values())
    if (
        entering
        and is_complete
        and not gas.inputs.other_duty
        and stack_temperature < min(entering.values()) - _SENSOR_MARGIN
    ):
        stack, water = map(kinds.TEMPERATURE.show_both, (stack_temperature, min(entering.values())))
        raise Impossible(f"the stack at {stack} is colder than the coldest water at {water}; check both")
    return duty


def sufficient_exhaust(gas: GasSide, exhaust: Exhaust, duty: float) -> Exhaust:
    """The turbine balance's exhaust or the given one, if it could have done what was measured behind it."""
    check_hot_end(gas.inputs, exhaust.temperature)
    available = gases.heat(exhaust.moles, exhaust.temperature)
    table = gas.inputs.duct_burner
    if gas.burner is not None and table is not None:
        available += gas.burner.heat_input
        if gas.burner.air > exhaust.balance_air + (table.augmenting_air.flow if table.augmenting_air else 0.0):
            raise Impossible("the duct burner needs more air than the exhaust has left; check its fuel flow")
    if not isinstance(duty, Absent) and duty > available:
        taken, held = map(kinds.HEAT_FLOW.show_both, (duty, available))
        raise Impossible(f"the water takes up {taken}, but the gas holds only {held}; check the streams' flows")
    return exhaust
