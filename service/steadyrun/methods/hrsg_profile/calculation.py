"""Writes what was measured, what the gas side gives, and the prediction beside them.

In the equations, W is the steam flow, G the exhaust flow, b the blowdown, H the gas's enthalpy, and k the share of
its heat that reaches the water.
"""

from collections.abc import Callable
from functools import partial

from steadyrun.core.errors import Impossible
from steadyrun.core.units import kinds
from steadyrun.methods.declarations import BEYOND_GANESH, GANESH
from steadyrun.methods.guards import positive
from steadyrun.methods.hrsg_profile.advice import advise
from steadyrun.methods.hrsg_profile.gas import Gas
from steadyrun.methods.hrsg_profile.inputs import Inputs, Reference
from steadyrun.methods.hrsg_profile.prediction import predict
from steadyrun.methods.hrsg_profile.water import Water
from steadyrun.methods.sheet import Absent, Sheet

_SUPERHEATER_DUTY = "W × (h_steam − h_vapour)"
_EVAPORATOR_DUTY = (
    "W × (h_vapour − h_economizer out + b × (h_liquid − h_economizer out)); the hgpro model leaves out the last term"
)
_ECONOMIZER_DUTY = "W × (1 + b) × (h_economizer out − h_feedwater)"
_POWER = "W × (h_steam − h at the exhaust pressure and the inlet's entropy) × the three efficiencies"

_SATURATION = GANESH.step(
    "Saturation temperature in the drum", kinds.TEMPERATURE, "§3.3", "T_sat by IAPWS-IF97, at the drum's pressure"
)
_MOISTURE = GANESH.step(
    "Moisture in the turbine's exhaust",
    kinds.PERCENT,
    "§3.3",
    "(h_vapour − h_exhaust) / (h_vapour − h_liquid) at the exhaust pressure, not below 0",
)
_PINCH = GANESH.final("Pinch point", kinds.TEMPERATURE_DIFFERENCE, "§3.1", "gas leaving the evaporator − T_sat")
_APPROACH = GANESH.final("Approach point", kinds.TEMPERATURE_DIFFERENCE, "§3.1", "T_sat − water leaving the economizer")
_MEASURED_POWER = GANESH.step("Power from the measured steam", kinds.POWER, "§3.3", _POWER)
_PREDICTED_POWER = GANESH.correction("Expected power", kinds.POWER, "§3.3", _POWER)
_EXHAUST_FLOW = BEYOND_GANESH.step(
    "Exhaust flow by heat balance", kinds.MASS_FLOW, "§3.3", "G = heat recovered / (k × (H(exhaust) − H(stack)))"
)
_GAS_DUTY = BEYOND_GANESH.step("Duty from the gas side", kinds.HEAT_FLOW, "§3.3", "k × G × (H(entering) − H(leaving))")
_BALANCE_ERROR = BEYOND_GANESH.step(
    "Error of the heat balance", kinds.PERCENT, "§3.3", "heat recovered / total duty from the gas side − 1"
)
_DEVIATION = BEYOND_GANESH.final(
    "Steam flow, measured against expected", kinds.PERCENT, "§3.3", "measured / expected − 1"
)
_MEASURED_DUTIES = {
    "superheater": GANESH.step("Superheater duty", kinds.HEAT_FLOW, "§3.3", _SUPERHEATER_DUTY),
    "evaporator": GANESH.step("Evaporator duty", kinds.HEAT_FLOW, "§3.3", _EVAPORATOR_DUTY),
    "economizer": GANESH.step("Economizer duty", kinds.HEAT_FLOW, "§3.3", _ECONOMIZER_DUTY),
    "total": GANESH.step(
        "Heat recovered", kinds.HEAT_FLOW, "§3.3", "W × (h_steam − h_feedwater + b × (h_liquid − h_feedwater))"
    ),
}
_PREDICTIONS = {
    "steam_flow": GANESH.correction(
        "Expected steam flow",
        kinds.MASS_FLOW,
        "§3.3",
        "W = k × G × (H(exhaust) − H(T_sat + pinch)) / heat per unit of steam in the superheater and the "
        "evaporator; the hgpro model takes k as 0.93 here and 0.96 elsewhere",
    ),
    "blowdown_flow": GANESH.correction("Expected blowdown flow", kinds.MASS_FLOW, "§3.3", "b × W"),
    "superheater_duty": GANESH.correction("Expected superheater duty", kinds.HEAT_FLOW, "§3.3", _SUPERHEATER_DUTY),
    "evaporator_duty": GANESH.correction("Expected evaporator duty", kinds.HEAT_FLOW, "§3.3", _EVAPORATOR_DUTY),
    "economizer_duty": GANESH.correction("Expected economizer duty", kinds.HEAT_FLOW, "§3.3", _ECONOMIZER_DUTY),
    "total_duty": GANESH.correction("Expected total duty", kinds.HEAT_FLOW, "§3.3", "sum of the three duties"),
    "evaporator_inlet_gas_temperature": GANESH.correction(
        "Expected gas temperature entering the evaporator",
        kinds.TEMPERATURE,
        "§3.3",
        "H(T) = H(exhaust) − superheater duty / (k × G)",
    ),
    "evaporator_outlet_gas_temperature": GANESH.correction(
        "Expected gas temperature leaving the evaporator", kinds.TEMPERATURE, "§3.3", "T_sat + design pinch"
    ),
    "stack_temperature": GANESH.correction(
        "Expected stack temperature", kinds.TEMPERATURE, "§3.3", "H(T) = H(T_sat + pinch) − economizer duty / (k × G)"
    ),
    "economizer_outlet_temperature": GANESH.correction(
        "Expected water temperature leaving the economizer", kinds.TEMPERATURE, "§3.3", "T_sat − design approach"
    ),
}


def calculate(inputs: Inputs, sheet: Sheet) -> None:
    water = Water(inputs)
    saturation = sheet.result("saturation_temperature", _SATURATION, lambda: water.saturation_temperature)
    if (at_pinch := inputs.gas_temperatures.evaporator_outlet) is not None:
        sheet.result("measured.pinch_point", _PINCH, lambda: at_pinch - saturation)
    if (heated := inputs.economizer_outlet_temperature) is not None:
        sheet.result("measured.approach_point", _APPROACH, lambda: saturation - heated)
    taken_up, balance_flow = _write_measured(inputs, sheet)
    given_up = _write_gas_side(inputs, sheet)
    if taken_up is not None and given_up is not None:
        sheet.result("heat_balance_error", _BALANCE_ERROR, lambda: taken_up / given_up - 1)
    if inputs.reference is not None:
        _write_prediction(inputs, inputs.reference, balance_flow, sheet)
    if (turbine := inputs.turbine) is not None:
        sheet.result("turbine_exhaust_moisture", _MOISTURE, lambda: water.exhaust_moisture(turbine))
    advise(inputs, sheet)


def _write_measured(inputs: Inputs, sheet: Sheet) -> tuple[float | None, float | None]:
    """Gives the W that the water takes up, and the kg/s of exhaust that this implies, where the inputs allow."""
    if inputs.steam.flow is None:
        return None, None
    water = Water(inputs)
    gas = Gas(inputs)

    def duty(name: str, heat: Callable[[], float]) -> float:
        return sheet.result(
            f"measured.{name}_duty",
            _MEASURED_DUTIES[name],
            lambda: positive("steam.flow", inputs.steam.flow, kinds.MASS_FLOW) * heat(),
        )

    duty("superheater", water.superheater_heat)
    if (heated := inputs.economizer_outlet_temperature) is not None:
        duty("evaporator", partial(water.evaporator_heat, heated))
        duty("economizer", partial(water.economizer_heat, heated))
    total = duty("total", water.total_heat)
    if (turbine := inputs.turbine) is not None:
        sheet.result(
            "measured.power",
            _MEASURED_POWER,
            lambda: positive("steam.flow", inputs.steam.flow, kinds.MASS_FLOW) * water.electric_work(turbine),
        )
    if (stack := inputs.gas_temperatures.stack) is None:
        return total, None
    return total, sheet.result(
        "measured.exhaust_flow",
        _EXHAUST_FLOW,
        lambda: total / (gas.share * _whole_drop(inputs, gas, stack)),
    )


def _whole_drop(inputs: Inputs, gas: Gas, stack: float) -> float:
    """J/kg from the exhaust to the stack, which must be warmer than the feedwater and cooler than the pinch."""
    if stack <= inputs.feedwater.temperature:
        raise Impossible("the stack is no warmer than the feedwater; check both")
    if (at_pinch := inputs.gas_temperatures.evaporator_outlet) is not None and not isinstance(at_pinch, Absent):
        gas.drop("economizer", at_pinch, stack)
    return gas.drop("HRSG", inputs.exhaust.temperature, stack)


def gas_stations(inputs: Inputs) -> tuple[float, float | None, float | None, float | None]:
    """The gas's measured K entering each section, and at the stack."""
    measured = inputs.gas_temperatures
    exhaust = inputs.exhaust.temperature
    enters_evaporator = measured.evaporator_inlet
    if enters_evaporator is None and inputs.steam.temperature is None:
        enters_evaporator = exhaust
    return exhaust, enters_evaporator, measured.evaporator_outlet, measured.stack


def _gas_duty(inputs: Inputs, section: str, entering: float, leaving: float) -> float:
    gas = Gas(inputs)
    if section == "superheater" and inputs.steam.temperature is None:
        drop = gas.enthalpy(entering) - gas.enthalpy(leaving)  # there is none, so either reading may be the higher
    else:
        drop = gas.drop("HRSG" if section == "total" else section, entering, leaving)
    return gas.share * positive("exhaust.flow", inputs.exhaust.flow, kinds.MASS_FLOW) * drop


def _write_gas_side(inputs: Inputs, sheet: Sheet) -> float | None:
    """Gives the total W, where the inputs allow."""
    if inputs.exhaust.flow is None:
        return None
    exhaust, after_superheater, at_pinch, stack = gas_stations(inputs)
    sections = {
        "superheater": (exhaust, after_superheater),
        "evaporator": (after_superheater, at_pinch),
        "economizer": (at_pinch, stack),
        "total": (exhaust, stack),
    }
    duties = {
        name: sheet.result(
            f"gas_side.{name}_duty", _GAS_DUTY.of(name), partial(_gas_duty, inputs, name, entering, leaving)
        )
        for name, (entering, leaving) in sections.items()
        if entering is not None and leaving is not None
    }
    return duties.get("total")


def _write_prediction(inputs: Inputs, reference: Reference, balance_flow: float | None, sheet: Sheet) -> None:
    exhaust_flow = inputs.exhaust.flow
    if exhaust_flow is None:
        exhaust_flow = balance_flow
        sheet.warn(
            "the comparison is not independent: without exhaust.flow, the prediction takes the flow that follows "
            "from the measured steam"
        )
    prediction = sheet.attempt(
        "predicted.steam_flow",
        lambda: predict(inputs, reference, positive("exhaust.flow", exhaust_flow, kinds.MASS_FLOW)),
    )
    for name, declaration in _PREDICTIONS.items():
        sheet.result(f"predicted.{name}", declaration, partial(getattr, prediction, name))
    if (turbine := inputs.turbine) is not None:
        sheet.result(
            "predicted.power", _PREDICTED_POWER, lambda: prediction.steam_flow * Water(inputs).electric_work(turbine)
        )
    if inputs.steam.flow is not None:
        sheet.result(
            "steam_flow_deviation",
            _DEVIATION,
            lambda: positive("steam.flow", inputs.steam.flow, kinds.MASS_FLOW) / prediction.steam_flow - 1,
        )
