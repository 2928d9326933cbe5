"""What a contract guarantees beside efficiency: capacity, temperatures, draft and pressure losses (§8.03 to §8.08).

The code corrects none of these. It asks that the test be run at the design conditions.
"""

from functools import partial

from steadyrun.core.errors import Impossible
from steadyrun.core.units import kinds
from steadyrun.methods.boiler import output
from steadyrun.methods.boiler.inputs import REHEAT_STAGES, Inputs
from steadyrun.methods.boiler.tables import DraftLoss, PressureLoss
from steadyrun.methods.declarations import PTC_4_1
from steadyrun.methods.guards import positive
from steadyrun.methods.sheet import Sheet
from steadyrun.methods.tables import given, stated

_METERED_FEEDWATER = PTC_4_1.measured("Feedwater flow", kinds.MASS_FLOW, "§4.13")
_METERED_STEAM = PTC_4_1.measured("Main steam flow", kinds.MASS_FLOW, "§4.17")
_STEAM_METER = PTC_4_1.measured("Main steam flow by its own meter", kinds.MASS_FLOW, "§4.17")
_STEAM_BY_FEEDWATER = PTC_4_1.step(
    "Main steam flow",
    kinds.MASS_FLOW,
    "§4.17",
    "feedwater + pump injection − pump leakoff − blowdown − auxiliary steam − water stored + superheater spray",
)
_STORED = PTC_4_1.step(
    "Water stored",
    kinds.MASS_FLOW,
    "§4.18.1",
    "Σ surface area × rise of level × density / duration; in the drum, the liquid's density less the vapour's",
)
_DRUM_RISE = PTC_4_1.step("Rise of the drum level", kinds.LENGTH, "§3.07", "level at the end − level at the start")
_METERED_SPRAY = PTC_4_1.measured("Spray flow", kinds.MASS_FLOW, "§4.17")
_SPRAY_BY_BALANCE = PTC_4_1.step(
    "Spray flow", kinds.MASS_FLOW, "§8.03.1", "steam entering × (h_upstream − h_downstream) / (h_downstream − h_spray)"
)
_METERED_REHEAT = PTC_4_1.measured("Steam flow", kinds.MASS_FLOW, "§4.17.1")
_REHEAT_BY_DIFFERENCE = PTC_4_1.step("Steam flow", kinds.MASS_FLOW, "§4.17.2", "steam to the turbine − Σ extractions")
_HOT_REHEAT = PTC_4_1.step("Steam flow", kinds.MASS_FLOW, "§4.17.2", "cold reheat flow + spray")
_STEAM_TEMPERATURES = {
    "main_steam": PTC_4_1.measured("Main steam temperature", kinds.TEMPERATURE, "§8.04"),
    "hot_reheat": PTC_4_1.measured("Hot reheat temperature", kinds.TEMPERATURE, "§8.04"),
    "second_hot_reheat": PTC_4_1.measured("Second hot reheat temperature", kinds.TEMPERATURE, "§8.04"),
}
_STEAM_PRESSURE = PTC_4_1.measured("Main steam pressure", kinds.PRESSURE, "§4.21")
_EXIT_GAS = PTC_4_1.measured("Exit gas temperature", kinds.TEMPERATURE, "§8.05")
_DIFFERENCE = "as read, or inlet − outlet"
_DRAFT_LOSS = PTC_4_1.measured("Draft loss", kinds.DRAFT, "§8.07", _DIFFERENCE)
_PRESSURE_LOSS = PTC_4_1.measured("Pressure loss", kinds.PRESSURE_DIFFERENCE, "§8.08", _DIFFERENCE)


def write_characteristics(inputs: Inputs, sheet: Sheet) -> None:
    _main_flows(inputs, sheet)
    _reheat_flows(inputs, sheet)
    _states(inputs, sheet)
    for name, draft in inputs.draft_losses.items():
        key = f"draft_losses.{name}"
        sheet.result(key, _DRAFT_LOSS.of(name), partial(_loss, key, draft))
    for name, pressures in inputs.pressure_losses.items():
        key = f"pressure_losses.{name}"
        sheet.result(key, _PRESSURE_LOSS.of(name), partial(_loss, key, pressures))


def _in_words(key: str) -> str:
    return key.replace("_", " ")


def _main_flows(inputs: Inputs, sheet: Sheet) -> None:
    if (drum := inputs.drum) is not None:
        sheet.result("drum_level_rise", _DRUM_RISE, lambda: drum.rise)
    if not inputs.has_steam_flow:
        return
    if inputs.feedwater.flow is not None:
        sheet.result("feedwater_flow", _METERED_FEEDWATER, lambda: output.governing_flow(inputs))
        if inputs.main_steam.flow is not None:
            sheet.result("metered_steam_flow", _STEAM_METER, lambda: stated(inputs.main_steam.flow))
        if inputs.feed_tanks or (drum is not None and drum.stores):
            sheet.result("stored_water_flow", _STORED, lambda: output.storage_rate(inputs))
    _spray(inputs, "superheater_spray", sheet)
    declaration = _METERED_STEAM if inputs.feedwater.flow is None else _STEAM_BY_FEEDWATER
    sheet.result("main_steam_flow", declaration, lambda: output.main_steam_flow(inputs))


def _reheat_flows(inputs: Inputs, sheet: Sheet) -> None:
    for stage in REHEAT_STAGES if inputs.has_steam_flow else ():
        cold, hot, spray = stage
        if (table := getattr(inputs, cold)) is None:
            continue
        declaration = _REHEAT_BY_DIFFERENCE if table.flow is None else _METERED_REHEAT
        sheet.result(f"{cold}_flow", declaration.of(_in_words(cold)), partial(output.cold_reheat_flow, inputs, stage))
        _spray(inputs, spray, sheet)
        sheet.result(f"{hot}_flow", _HOT_REHEAT.of(_in_words(hot)), partial(output.hot_reheat_flow, inputs, stage))


def _spray(inputs: Inputs, key: str, sheet: Sheet) -> None:
    if (table := getattr(inputs, key)) is not None:
        declaration = _SPRAY_BY_BALANCE if table.flow is None else _METERED_SPRAY
        subject = _in_words(key.removesuffix("_spray"))
        sheet.result(f"{key}_flow", declaration.of(subject), lambda: output.spray_flow(inputs, key))


def _states(inputs: Inputs, sheet: Sheet) -> None:
    if inputs.main_steam.pressure is not None:
        sheet.put("main_steam_pressure", inputs.main_steam.pressure, _STEAM_PRESSURE)
    for key in given(inputs, *_STEAM_TEMPERATURES):
        if (temperature := getattr(inputs, key).temperature) is not None:
            sheet.put(f"{key}_temperature", temperature, _STEAM_TEMPERATURES[key])
    if inputs.flue_gas is not None:
        sheet.put("exit_gas_temperature", inputs.flue_gas.temperature, _EXIT_GAS)


def _loss(key: str, table: DraftLoss | PressureLoss) -> float:
    """In Pa. A loss below zero would meet any guarantee."""
    if table.difference is not None:
        return positive(f"{key}.difference", table.difference, kinds.PRESSURE_DIFFERENCE)
    if stated(table.inlet) <= stated(table.outlet):
        raise Impossible(f"{key}.inlet is not above its outlet; check that they are not swapped, and a draft's sign")
    return stated(table.inlet) - stated(table.outlet)
