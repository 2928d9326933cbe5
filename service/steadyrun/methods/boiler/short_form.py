"""The form for the abbreviated efficiency test (PTC 4.1-a), by its item numbers."""

from collections.abc import Callable, Iterator
from functools import partial

from steadyrun.core.units import Kind, kinds
from steadyrun.methods.boiler import balance, output
from steadyrun.methods.boiler.balance import Balance
from steadyrun.methods.boiler.inputs import REHEAT_STAGES, Inputs
from steadyrun.methods.boiler.refuse import CARBON_HEATING_VALUE
from steadyrun.methods.forms import FilledForm, Item
from steadyrun.methods.sheet import Absent, intermediate
from steadyrun.methods.tables import Stream, given, given_or

_Step = Callable[[], float | None]
_Items = Iterator[tuple[int, str, Kind, _Step]]
_ANALYSIS = {43: "carbon", 44: "hydrogen", 45: "oxygen", 46: "nitrogen", 47: "sulfur"}
_LOSSES = {
    65: ("Dry gas", "dry_gas"),
    66: ("Moisture in the fuel", "fuel_moisture"),
    67: ("Water from burning hydrogen", "hydrogen"),
    68: ("Combustible in the refuse", "unburned_carbon"),
    69: ("Radiation", "radiation"),
    70: ("Unmeasured", "unmeasured"),
}


def short_form(inputs: Inputs) -> FilledForm | None:
    """Only for the abbreviated procedure: the full one has other equations, and credits that the form lacks."""
    if not inputs.abbreviated:
        return None
    test = balance.as_tested(inputs)
    sections = {
        "Pressures and temperatures": _states(inputs),
        "Unit quantities": _unit_quantities(inputs, test),
        "Hourly quantities": _rates(inputs, test),
        "Exit gas, by volume": _gas(test),
        "Fuel as fired": _fuel(inputs, test),
        "Efficiency": _efficiencies(inputs, test),
    }
    filled = {heading: [_item(*item) for item in items] for heading, items in sections.items()}
    return FilledForm("Abbreviated efficiency test, by the items of form PTC 4.1-a", filled)


def _item(number: int, title: str, kind: Kind, step: _Step) -> Item:
    value = intermediate(title, step)
    return Item(number, title, kind, None if isinstance(value, Absent) else value)


def _states(inputs: Inputs) -> _Items:
    main = inputs.main_steam
    cold: Stream = inputs.cold_reheat or Stream()
    hot = inputs.hot_reheat or Stream()
    heater = inputs.air_heater or None
    yield 1, "Pressure in the drum", kinds.PRESSURE, lambda: inputs.drum.pressure if inputs.drum else None
    yield 2, "Pressure of the main steam", kinds.PRESSURE, lambda: main.pressure
    yield 3, "Pressure of the cold reheat", kinds.PRESSURE, lambda: cold.pressure
    yield 4, "Pressure of the hot reheat", kinds.PRESSURE, lambda: hot.pressure
    yield 5, "Temperature of the main steam", kinds.TEMPERATURE, lambda: main.temperature
    yield 6, "Temperature of the cold reheat", kinds.TEMPERATURE, lambda: cold.temperature
    yield 7, "Temperature of the hot reheat", kinds.TEMPERATURE, lambda: hot.temperature
    yield 8, "Temperature of the feedwater", kinds.TEMPERATURE, lambda: inputs.feedwater.temperature
    yield 9, "Moisture in the steam", kinds.PERCENT, lambda: None if main.quality is None else 1 - main.quality
    yield 10, "Ambient air", kinds.TEMPERATURE, lambda: inputs.dry_bulb_temperature
    yield 11, "Combustion air, the reference temperature", kinds.TEMPERATURE, lambda: inputs.entering_air_temperature
    yield 12, "Fuel", kinds.TEMPERATURE, lambda: inputs.fuel.temperature
    yield 13, "Exit gas", kinds.TEMPERATURE, lambda: inputs.flue_gas.temperature if inputs.flue_gas else None
    yield 14, "Gas entering the air heater", kinds.TEMPERATURE, lambda: heater.gas_inlet_temperature if heater else None


def _unit_quantities(inputs: Inputs, test: Balance) -> _Items:
    """Item 17 is the feedwater's true enthalpy, where the form says that of saturated liquid."""
    firing = test.firing

    def enthalpy(key: str) -> float:
        if key == "main_steam":
            return output.main_steam_state(inputs).enthalpy
        stream = given_or(getattr(inputs, key), Stream())
        if key.endswith("reheat"):
            return output.state_of(key, stream, "steam").enthalpy
        return output.state_of(key, stream, "water", inputs.main_steam.pressure).enthalpy

    def refuse() -> float:
        return sum(residue.mass for residue in firing.residues)

    def in_refuse() -> float | None:
        return CARBON_HEATING_VALUE * firing.unburned_carbon / refuse() if refuse() else None

    heat = kinds.SPECIFIC_ENERGY
    if not inputs.lacking_for_output:
        yield 15, "Enthalpy of saturated liquid, as blown down", heat, lambda: enthalpy("blowdown")
        yield 16, "Enthalpy of the main steam", heat, lambda: enthalpy("main_steam")
        yield 17, "Enthalpy of the feedwater", heat, lambda: enthalpy("feedwater")
        yield 18, "Enthalpy of the cold reheat", heat, lambda: enthalpy("cold_reheat")
        yield 19, "Enthalpy of the hot reheat", heat, lambda: enthalpy("hot_reheat")
        yield 20, "Heat absorbed by the steam (16 − 17)", heat, lambda: enthalpy("main_steam") - enthalpy("feedwater")
        yield 21, "Heat absorbed in reheat (19 − 18)", heat, lambda: enthalpy("hot_reheat") - enthalpy("cold_reheat")
    yield 22, "Dry refuse per unit of fuel", kinds.MASS_RATIO, refuse
    yield 23, "Heating value of the refuse, weighted", heat, in_refuse
    yield 24, "Carbon burned per unit of fuel", kinds.MASS_RATIO, lambda: firing.carbon_burned
    yield 25, "Dry gas per unit of fuel", kinds.MASS_RATIO, lambda: firing.gas_mass


def _rates(inputs: Inputs, test: Balance) -> _Items:
    has_steam = not inputs.lacking_for_output
    has_reheat = has_steam and inputs.cold_reheat is not None
    reheat = partial(output.cold_reheat_flow, inputs, REHEAT_STAGES[0])
    yield 26, "Water evaporated", kinds.MASS_FLOW, lambda: output.main_steam_flow(inputs) if has_steam else None
    yield 27, "Reheat steam", kinds.MASS_FLOW, lambda: reheat() if has_reheat else None
    yield 28, "Fuel fired", kinds.MASS_FLOW, lambda: test.firing.fuel_flow
    yield 29, "Heat input (28 × 41)", kinds.HEAT_FLOW, lambda: test.firing.fuel_flow * test.input
    yield 30, "Heat in the blowdown", kinds.HEAT_FLOW, lambda: output.blowdown_heat(inputs) if has_steam else None
    yield 31, "Heat output (26 × 20 + 27 × 21 + 30, and any other stream)", kinds.HEAT_FLOW, lambda: test.output


def _gas(test: Balance) -> _Items:
    firing = test.firing
    yield 32, "Carbon dioxide", kinds.PERCENT, lambda: firing.gas.carbon_dioxide
    yield 33, "Oxygen", kinds.PERCENT, lambda: firing.gas.oxygen
    yield 34, "Carbon monoxide", kinds.PERCENT, lambda: firing.gas.carbon_monoxide
    yield 35, "Nitrogen, by difference", kinds.PERCENT, lambda: firing.gas.nitrogen
    yield 36, "Excess air", kinds.PERCENT, lambda: firing.excess_air


def _fuel(inputs: Inputs, test: Balance) -> _Items:
    fuel = test.firing.conditions.fuel

    def share(part: str) -> float | None:
        return float(getattr(fuel.analysis, part)) if given(inputs.fuel, "analysis", "composition") else None

    yield 37, "Moisture", kinds.PERCENT, partial(share, "moisture")
    yield 40, "Ash", kinds.PERCENT, partial(share, "ash")
    yield 41, "Higher heating value", kinds.SPECIFIC_ENERGY, lambda: fuel.heating_value
    for number, part in _ANALYSIS.items():
        yield number, part.capitalize(), kinds.PERCENT, partial(share, part)


def _efficiencies(inputs: Inputs, test: Balance) -> _Items:
    def heat(*names: str) -> float:
        return sum(test.losses[name] for name in names)

    def share(*names: str) -> float:
        return heat(*names) / test.input

    is_measured = inputs.fuel.is_metered and not inputs.lacking_for_output
    yield 64, "By input-output (31 / 29)", kinds.PERCENT, lambda: test.input_output_efficiency if is_measured else None
    if inputs.flue_gas is None:
        return
    for number, (title, name) in _LOSSES.items():
        yield number, f"Loss: {title.lower()}", kinds.SPECIFIC_ENERGY, partial(heat, name)
        yield number, "The same, of item 41", kinds.PERCENT, partial(share, name)
    yield 71, "All losses", kinds.SPECIFIC_ENERGY, partial(heat, *test.losses)
    yield 71, "The same, of item 41", kinds.PERCENT, partial(share, *test.losses)
    yield 72, "By heat loss (100 − 71)", kinds.PERCENT, lambda: test.heat_loss_efficiency
