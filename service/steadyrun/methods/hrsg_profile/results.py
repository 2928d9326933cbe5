"""Writes what was measured, what the gas side gives, and the prediction beside them."""

import dataclasses
from collections.abc import Callable
from functools import partial

from steadyrun.core.errors import Impossible
from steadyrun.core.units import kinds
from steadyrun.methods.hrsg_profile.gas import Gas
from steadyrun.methods.hrsg_profile.inputs import Inputs, Reference
from steadyrun.methods.hrsg_profile.prediction import Prediction, predict
from steadyrun.methods.hrsg_profile.water import Water
from steadyrun.methods.sheet import Absent, Sheet

_KINDS = {"flow": kinds.MASS_FLOW, "duty": kinds.HEAT_FLOW, "temperature": kinds.TEMPERATURE}


def calculate(inputs: Inputs, sheet: Sheet) -> None:
    water = Water(inputs)
    saturation = sheet.result("saturation_temperature", kinds.TEMPERATURE, lambda: water.saturation_temperature)
    if (at_pinch := inputs.gas_temperatures.evaporator_outlet) is not None:
        sheet.result("measured.pinch_point", kinds.TEMPERATURE_DIFFERENCE, lambda: at_pinch - saturation)
    if (heated := inputs.economizer_outlet_temperature) is not None:
        sheet.result("measured.approach_point", kinds.TEMPERATURE_DIFFERENCE, lambda: saturation - heated)
    taken_up, balance_flow = _write_measured(inputs, sheet)
    given_up = _write_gas_side(inputs, sheet)
    if taken_up is not None and given_up is not None:
        sheet.result("heat_balance_error", kinds.PERCENT, lambda: taken_up / given_up - 1)
    if inputs.reference is not None:
        _write_prediction(inputs, inputs.reference, balance_flow, sheet)
    if (turbine := inputs.turbine) is not None:
        sheet.result("turbine_exhaust_moisture", kinds.PERCENT, lambda: water.exhaust_moisture(turbine))


def _flow(key: str, flow: float | None) -> float:
    assert flow is not None
    if flow <= 0:
        raise Impossible(f"{key} is {kinds.MASS_FLOW.show_both(flow)}; it must be above zero")
    return flow


def _write_measured(inputs: Inputs, sheet: Sheet) -> tuple[float | None, float | None]:
    """Gives the W that the water takes up, and the kg/s of exhaust that this implies, where the inputs allow."""
    if inputs.steam.flow is None:
        return None, None
    water, gas = Water(inputs), Gas(inputs)

    def duty(name: str, heat: Callable[[], float]) -> float:
        return sheet.result(
            f"measured.{name}_duty", kinds.HEAT_FLOW, lambda: _flow("steam.flow", inputs.steam.flow) * heat()
        )

    duty("superheater", water.superheater_heat)
    if (heated := inputs.economizer_outlet_temperature) is not None:
        duty("evaporator", partial(water.evaporator_heat, heated))
        duty("economizer", partial(water.economizer_heat, heated))
    total = duty("total", water.total_heat)
    if (turbine := inputs.turbine) is not None:
        sheet.result(
            "measured.power", kinds.POWER, lambda: _flow("steam.flow", inputs.steam.flow) * water.electric_work(turbine)
        )
    if (stack := inputs.gas_temperatures.stack) is None:
        return total, None
    return total, sheet.result(
        "measured.exhaust_flow",
        kinds.MASS_FLOW,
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
    measured, exhaust = inputs.gas_temperatures, inputs.exhaust.temperature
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
    return gas.share * _flow("exhaust.flow", inputs.exhaust.flow) * drop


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
            f"gas_side.{name}_duty", kinds.HEAT_FLOW, partial(_gas_duty, inputs, name, entering, leaving)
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
        "predicted.steam_flow", lambda: predict(inputs, reference, _flow("exhaust.flow", exhaust_flow))
    )
    for name in (field.name for field in dataclasses.fields(Prediction)):
        sheet.result(f"predicted.{name}", _KINDS[name.rpartition("_")[2]], partial(getattr, prediction, name))
    if (turbine := inputs.turbine) is not None:
        sheet.result(
            "predicted.power", kinds.POWER, lambda: prediction.steam_flow * Water(inputs).electric_work(turbine)
        )
    if inputs.steam.flow is not None:
        sheet.result(
            "steam_flow_deviation",
            kinds.PERCENT,
            lambda: _flow("steam.flow", inputs.steam.flow) / prediction.steam_flow - 1,
        )
