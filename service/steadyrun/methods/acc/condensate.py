"""The steam flow from the balance round the tank, and the condensate's temperature and oxygen."""

from functools import lru_cache, partial

from steadyrun.core.errors import Impossible
from steadyrun.core.tracing import is_traced, solved
from steadyrun.core.units import kinds
from steadyrun.methods.acc.fans import ZERO_ERROR
from steadyrun.methods.acc.inputs import Condensate, Inputs
from steadyrun.methods.declarations import PTC_30_1
from steadyrun.methods.guards import not_negative
from steadyrun.methods.iteration import settle
from steadyrun.methods.sheet import Absent, Sheet, present
from steadyrun.methods.tables import given, water_state
from steadyrun.physics import steam

_WATER_SPECIFIC_HEAT = 4186.0  # J/kg/K; it only sets the step of an iteration
_TEMPERATURE_TOLERANCE = 1e-9  # K

_TANK_READING = PTC_30_1.measured("Temperature in the tank", kinds.TEMPERATURE, "§4-4.8")
_TANK_BEHIND_PUMP = PTC_30_1.step(
    "Temperature in the tank",
    kinds.TEMPERATURE,
    "§5-7, in words only",
    "h_liquid(T) = h(discharge pressure, reading) − shaft power / pump flow",
)
_STORAGE = PTC_30_1.step(
    "Water stored in the tank",
    kinds.MASS_FLOW,
    "§4-3.8, in words only",
    "ρ × (volume at the end − volume at the start) / time",
)
_STATED_FLOW = PTC_30_1.measured("Steam flow as given", kinds.MASS_FLOW, "§4-4.7")
_FLOW_BY_BALANCE = PTC_30_1.step(
    "Steam flow",
    kinds.MASS_FLOW,
    "§4-3.8, in words only",
    "condensate − recirculation + outflows − makeup − inflows + water stored",
)
_TEMPERATURE = PTC_30_1.step(
    "Condensate temperature",
    kinds.TEMPERATURE,
    "§4-4.8, in words only",
    "h_liquid(T) = h_tank + Σ inflow × (h_tank − h_inflow) / steam flow, over the inflows that are not deaerated",
)
_SUBCOOLING = PTC_30_1.step(
    "Subcooling", kinds.TEMPERATURE_DIFFERENCE, "§5-7", "saturation temperature in the tank − condensate temperature"
)
_CORRECTED_TEMPERATURE = PTC_30_1.final(
    "Corrected condensate temperature",
    kinds.TEMPERATURE,
    "§5-6.9, in words only",
    "condensate temperature + curve(design pressure, design flow) − curve(test pressure, test flow)",
)
_TEMPERATURE_MARGIN = PTC_30_1.final(
    "Margin on the condensate temperature", kinds.TEMPERATURE_DIFFERENCE, "§5-6.9", "corrected − guaranteed"
)
_OXYGEN = PTC_30_1.final("Dissolved oxygen", kinds.PARTS_PER_BILLION, "§5-8", "as measured, with no correction")
_OXYGEN_MARGIN = PTC_30_1.final(
    "Margin on the dissolved oxygen", kinds.PARTS_PER_BILLION, "§5-8", "guaranteed − measured"
)


def _liquid_enthalpy(name: str, temperature: float) -> float:
    """The J/kg of saturated liquid at this K."""
    try:
        return steam.saturated_at_temperature(present(temperature))[0].enthalpy
    except Impossible:
        raise Impossible(f"{name} is {kinds.TEMPERATURE.show_both(temperature)}, where water is not liquid") from None


@lru_cache(maxsize=256)
def _liquid_temperature(name: str, enthalpy: float) -> float:
    """The inverse of `_liquid_enthalpy`."""

    def improved(trial: float) -> float:
        return trial + (enthalpy - _liquid_enthalpy(name, trial)) / _WATER_SPECIFIC_HEAT

    guess = steam.LOWEST_TEMPERATURE + enthalpy / _WATER_SPECIFIC_HEAT
    found = settle(name, improved, guess, tolerance=_TEMPERATURE_TOLERANCE)
    if not is_traced(enthalpy):
        return found
    wanted = PTC_30_1.line("Enthalpy", kinds.SPECIFIC_ENERGY, "§4-4.8, §5-7", enthalpy, f"for {name}")
    return solved(found, name, kinds.TEMPERATURE, partial(_liquid_enthalpy, name), wanted)


def _tank_temperature(condensate: Condensate, reading: float) -> float:
    """K: the reading, less what the pump has added (§5-7). Most of its work becomes pressure, not warmth."""
    if (pump := condensate.pump) is None:
        _liquid_enthalpy("condensate.temperature", reading)
        return reading
    flow = condensate.flow if pump.flow is None else pump.flow
    if flow is None or flow <= 0 or pump.shaft_power < 0:
        raise Impossible("the condensate pump needs a flow above zero, and a shaft power that is not negative")
    discharge = water_state("the condensate pump's discharge", pump.discharge_pressure, reading, "water")
    return _liquid_temperature("the tank's temperature", discharge.enthalpy - pump.shaft_power / flow)


def _steam_flow(inputs: Inputs, storage: float) -> float:
    """kg/s: that of a heat balance, or else the balance round the tank (§4-3.8)."""
    flow = inputs.exhaust_steam.flow
    source = "exhaust_steam.flow"
    if flow is None:
        flow = storage
        source = "the balance round the condensate tank"
        for key, (sign, part) in inputs.metered_flows().items():
            flow += sign * _metered(inputs, key, part)
    if flow <= 0:
        raise Impossible(f"{source} gives {kinds.MASS_FLOW.show_both(flow)} of steam; check the flows")
    return flow


def _metered(inputs: Inputs, key: str, flow: float) -> float:
    return not_negative(key, flow, kinds.MASS_FLOW, ZERO_ERROR * inputs.reference.exhaust_steam.flow)


def write_steam_flow(inputs: Inputs, saturation_temperature: float, sheet: Sheet) -> tuple[float, float | None]:
    """Gives the steam's kg/s, and the tank's K if the condensate's temperature is an input."""
    tank = inputs.condensate_tank
    tank_temperature = None
    if (reading := inputs.condensate.temperature) is not None:
        declaration = _TANK_READING if inputs.condensate.pump is None else _TANK_BEHIND_PUMP
        tank_temperature = sheet.result(
            "tank_temperature", declaration, lambda: _tank_temperature(inputs.condensate, reading)
        )
    storage = 0.0
    if tank.has_trend:
        stored_at = saturation_temperature
        if isinstance(tank_temperature, Absent):
            sheet.warn("the tank's temperature is not known, so its storage takes the density at saturation")
        elif tank_temperature is not None:
            stored_at = tank_temperature
        storage = sheet.result("tank_storage_rate", _STORAGE, lambda: tank.storage_rate(stored_at))
    declaration = _FLOW_BY_BALANCE if inputs.exhaust_steam.flow is None else _STATED_FLOW
    flow = sheet.result("steam_flow", declaration, lambda: _steam_flow(inputs, storage))
    return flow, tank_temperature


def _before_mixing(inputs: Inputs, tank_temperature: float, steam_flow: float) -> float:
    """K: the condensate as it left the condenser, by a heat balance over the water that joins it (§4-4.8)."""
    streams = [
        (_metered(inputs, f"{key}.flow", inflow.flow), _liquid_enthalpy(f"{key}.temperature", inflow.temperature))
        for key, inflow in inputs.joining().items()
        if inflow.temperature is not None and not inflow.deaerated
    ]
    if not streams:
        return tank_temperature
    mixed = _liquid_enthalpy("the tank's temperature", tank_temperature)
    taken_up = sum(flow * (mixed - enthalpy) for flow, enthalpy in streams)
    return _liquid_temperature("the condensate's temperature", mixed + taken_up / steam_flow)


def _subcooling(inputs: Inputs, pressure: float, temperature: float) -> float:
    """K below saturation in the tank (§5-7)."""
    tank = inputs.condensate_tank
    tank_pressure = tank.pressure if tank.pressure_drop is None else pressure - tank.pressure_drop
    assert tank_pressure is not None
    return steam.saturation_temperature(tank_pressure) - temperature


def _condensed(temperature: float, pressure: float) -> float:
    """The K of the condensate, which cannot exceed that of the steam at the exhaust's Pa, but for sensors' errors."""
    if temperature > (saturation := steam.saturation_temperature(pressure)) + 1.0:
        found, most = map(kinds.TEMPERATURE.show_both, (temperature, saturation))
        raise Impossible(f"the condensate at {found} is hotter than the steam that it came from, at {most}")
    return temperature


def write_temperature(inputs: Inputs, tank_temperature: float, pressure: float, flow: float, sheet: Sheet) -> None:
    """The condensate's temperature at the test's Pa and kg/s, and at the guarantee's (§5-6.9)."""
    reference = inputs.reference
    design = inputs.reference.exhaust_steam
    temperature = sheet.result(
        "condensate_temperature",
        _TEMPERATURE,
        lambda: _condensed(_before_mixing(inputs, tank_temperature, flow), pressure),
    )
    if given(inputs.condensate_tank, "pressure", "pressure_drop"):
        sheet.result("subcooling", _SUBCOOLING, lambda: _subcooling(inputs, pressure, temperature))
    if reference.condensate_temperature_curves is None:
        return
    curve = reference.curve_condensate_temperature
    corrected = sheet.result(
        "corrected_condensate_temperature",
        _CORRECTED_TEMPERATURE,
        lambda: temperature + curve(design.pressure, design.flow) - curve(pressure, flow),
    )
    if (guarantee := reference.condensate_temperature) is not None:
        sheet.result("condensate_temperature_margin", _TEMPERATURE_MARGIN, lambda: corrected - guarantee)


def write_oxygen(inputs: Inputs, sheet: Sheet) -> None:
    """The code corrects nothing here (§5-8)."""
    if (reading := inputs.condensate.dissolved_oxygen) is None:
        return
    oxygen = sheet.result(
        "dissolved_oxygen",
        _OXYGEN,
        lambda: not_negative("condensate.dissolved_oxygen", reading, kinds.PARTS_PER_BILLION),
    )
    if (guarantee := inputs.reference.dissolved_oxygen) is not None:
        sheet.result("dissolved_oxygen_margin", _OXYGEN_MARGIN, lambda: guarantee - oxygen)
