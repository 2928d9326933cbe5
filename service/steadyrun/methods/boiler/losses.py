"""The heat losses (§7.3.2), each in J per kg of fuel."""

from collections.abc import Callable
from functools import partial

from steadyrun.core.errors import Impossible
from steadyrun.core.units import kinds
from steadyrun.methods.boiler.dry_gas import TRACE_MARGIN
from steadyrun.methods.boiler.firing import WATER_PER_HYDROGEN, Firing
from steadyrun.methods.boiler.fuel import ZERO_ERROR
from steadyrun.methods.boiler.inputs import Inputs
from steadyrun.methods.boiler.refuse import CARBON_HEATING_VALUE
from steadyrun.methods.boiler.tables import BTU_PER_CUBIC_FOOT, Ashpit, CoolingWater, PulverizerRejects
from steadyrun.methods.declarations import PTC_4_1, Declaration
from steadyrun.methods.guards import fraction, not_negative
from steadyrun.methods.tables import given_or
from steadyrun.physics import steam
from steadyrun.physics.customary import BTU_PER_POUND, BTU_PER_POUND_DEGREE, FOOT, POUND, PSI, to_fahrenheit

Terms = dict[str, Callable[[Firing], float]]

_MOLAR_VOLUME = PTC_4_1.constant(
    "Molar volume at 68 °F and 14.7 psia", kinds.MOLAR_VOLUME, "§7.3.2.08", 1545 / 4.01 * FOOT**3 / POUND
)
_HYDROGEN = PTC_4_1.constant("Heating value of hydrogen", kinds.ENERGY_DENSITY, "§7.3.2.08", 318.9 * BTU_PER_CUBIC_FOOT)
_CARBON_IN_MONOXIDE = PTC_4_1.constant(
    "Heat left in carbon that burns to monoxide", kinds.SPECIFIC_ENERGY, "§7.3.2.07", 10160 * BTU_PER_POUND
)
_VAPOUR_PRESSURE = PTC_4_1.constant("Pressure of the vapour in the exit gas", kinds.PRESSURE, "§7.3.2.03", PSI)


def _specific_heat(substance: str, paragraph: str, customary: float) -> float:
    return PTC_4_1.constant(
        f"Specific heat of {substance}", kinds.SPECIFIC_HEAT, paragraph, customary * BTU_PER_POUND_DEGREE
    )


_WATER_SPECIFIC_HEAT = _specific_heat("water", "§7.3.2.11, §7.3.2.14", 1.0)
_GAS_SPECIFIC_HEAT = _specific_heat("dry gas", "abbreviated form, item 65", 0.24)
_BOTTOM_SPECIFIC_HEAT = _specific_heat("bottom refuse", "§7.3.2.11", 0.25)
_DUST_SPECIFIC_HEAT = _specific_heat("flue dust", "§7.3.2.12", 0.20)
_COLDEST_WATER = 268.0  # K: sea water, with room for a thermometer's error


def share_of_input(title: str, paragraph: str, heat: str) -> Declaration:
    """Declares a heat per unit of fuel, as a share of the heat in the fuel plus the credits."""
    return PTC_4_1.step(title, kinds.PERCENT, paragraph, f"[{heat}] / (HHV + credits)")


_FROM_LIQUID = "(h(1 psia, t_gas) − h_liquid(t_base))"
_FROM_VAPOUR = "(h(1 psia, t_gas) − h_vapour(t_base))"
LOSSES = {
    "unburned_carbon": share_of_input(
        "Loss from unburned carbon", "§7.3.2.01", "14500 Btu/lb × Σ refuse × its combustible"
    ),
    "dry_gas": share_of_input("Loss in the dry gas", "§7.3.2.02", "dry gas × (h(t_gas) − h(t_base))"),
    "fuel_moisture": share_of_input(
        "Loss from moisture in the fuel",
        "§7.3.2.03",
        f"moisture × {_FROM_LIQUID}, with h_vapour in place of h_liquid for a gas",
    ),
    "hydrogen": share_of_input("Loss from burning hydrogen", "§7.3.2.04", f"8.936 × H × {_FROM_LIQUID}"),
    "air_moisture": share_of_input(
        "Loss from moisture in the air", "§7.3.2.05", f"humidity ratio × dry air × {_FROM_VAPOUR}"
    ),
    "atomizing_steam": share_of_input(
        "Loss from atomizing steam", "§7.3.2.06", f"steam flow / fuel flow × {_FROM_VAPOUR}"
    ),
    "carbon_monoxide": share_of_input(
        "Loss from carbon monoxide", "§7.3.2.07", "10160 Btu/lb × carbon burned × CO / (CO2 + CO)"
    ),
    "unburned_hydrogen": share_of_input(
        "Loss from unburned hydrogen", "§7.3.2.08", "H2 × volume of the sampled dry gas × 318.9 Btu/ft3"
    ),
    "unburned_hydrocarbons": share_of_input(
        "Loss from unburned hydrocarbons",
        "§7.3.2.09",
        "hydrocarbons × volume of the sampled dry gas × their heating value",
    ),
    "radiation": share_of_input("Loss by radiation and convection", "§7.3.2.10", "radiation fraction × HHV"),
    "ashpit": share_of_input(
        "Loss to the ashpit",
        "§7.3.2.11",
        "Σ 0.25 Btu/lb/°F × bottom refuse × (t − t_base) + heat in a wet pit's water, vapour and refuse / fuel flow",
    ),
    "flue_dust": share_of_input("Loss in flue dust", "§7.3.2.12", "Σ 0.20 Btu/lb/°F × dust × (t − t_base)"),
    "pulverizer_rejects": share_of_input(
        "Loss in pulverizer rejects", "§7.3.2.13", "flow of rejects × their heating value / fuel flow"
    ),
    "cooling_water": share_of_input(
        "Loss to cooling water", "§7.3.2.14", "water flow × 1 Btu/lb/°F × its rise / fuel flow"
    ),
    "unmeasured": share_of_input("Unmeasured loss", "abbreviated form, item 70", "agreed fraction × HHV"),
    "total": PTC_4_1.step("All losses", kinds.PERCENT, "§7.3.2", "sum of the losses"),
}
ABBREVIATED_LOSSES = LOSSES | {
    "dry_gas": share_of_input(
        "Loss in the dry gas", "abbreviated form, item 65", "dry gas × 0.24 Btu/lb/°F × (t_gas − t_base)"
    ),
    "hydrogen": share_of_input("Loss from burning hydrogen", "abbreviated form, item 67", f"9 × H × {_FROM_LIQUID}"),
}


def loss_terms(inputs: Inputs) -> Terms:
    """The losses that these inputs have, by name."""
    if inputs.flue_gas is None:
        return {}
    terms: Terms = {
        "dry_gas": _dry_gas,
        "fuel_moisture": _fuel_moisture,
        "hydrogen": _hydrogen,
        "unburned_carbon": _unburned_carbon,
    }
    assigned: Terms = {"radiation": _radiation, "unmeasured": _unmeasured}
    return terms | ({} if inputs.abbreviated else _further_terms(inputs)) | assigned


def _further_terms(inputs: Inputs) -> Terms:
    terms: Terms = {
        "air_moisture": _air_moisture,
        "carbon_monoxide": _carbon_monoxide,
        "unburned_hydrogen": _unburned_hydrogen,
        "unburned_hydrocarbons": _unburned_hydrocarbons,
    }
    if inputs.atomizing_steam is not None:
        terms["atomizing_steam"] = _atomizing_steam
    if inputs.refuse:
        terms["flue_dust"] = _flue_dust
    if inputs.refuse or inputs.ashpit is not None:
        terms["ashpit"] = _ashpit
    if inputs.pulverizer_rejects is not None:
        terms["pulverizer_rejects"] = partial(_pulverizer_rejects, inputs.pulverizer_rejects)
    if inputs.cooling_water is not None:
        terms["cooling_water"] = partial(_cooling_water, inputs.cooling_water)
    return terms


def liquid_enthalpy(temperature: float) -> float:
    """Saturated liquid in J/kg, continued in a straight line below freezing."""
    if temperature < steam.LOWEST_TEMPERATURE:
        return (to_fahrenheit(temperature) - 32) * BTU_PER_POUND
    return steam.saturated_at_temperature(temperature)[0].enthalpy


def vapour_enthalpy(temperature: float) -> float:
    """Saturated vapour in J/kg, continued in a straight line below freezing."""
    if temperature < steam.LOWEST_TEMPERATURE:
        return (1075.2 + 0.44 * (to_fahrenheit(temperature) - 32)) * BTU_PER_POUND
    return steam.saturated_at_temperature(temperature)[1].enthalpy


def _exit_vapour(firing: Firing) -> float:
    """At 1 psia (§7.3.2.03)."""
    return steam.at_temperature(_VAPOUR_PRESSURE, firing.exit_temperature).enthalpy


def _from_liquid(firing: Firing) -> float:
    return _exit_vapour(firing) - liquid_enthalpy(firing.conditions.base)


def _from_vapour(firing: Firing) -> float:
    return _exit_vapour(firing) - vapour_enthalpy(firing.conditions.base)


def _unburned_carbon(firing: Firing) -> float:
    """§7.3.2.01."""
    return CARBON_HEATING_VALUE * firing.unburned_carbon


def _dry_gas(firing: Firing) -> float:
    """§7.3.2.02, or item 65 of the abbreviated form."""
    leaving = firing.exit_temperature
    base = firing.conditions.base
    if firing.inputs.abbreviated:
        return firing.gas_mass * _GAS_SPECIFIC_HEAT * (leaving - base)
    return firing.gas_mass * (firing.gas.enthalpy(leaving) - firing.gas.enthalpy(base))


def _fuel_moisture(firing: Firing) -> float:
    """§7.3.2.03. The moisture of a gas is vapour already."""
    fuel = firing.conditions.fuel
    return fuel.analysis.moisture * (_from_vapour(firing) if fuel.table.kind == "gas" else _from_liquid(firing))


def _hydrogen(firing: Firing) -> float:
    """§7.3.2.04, or item 67 of the abbreviated form."""
    water = 9 if firing.inputs.abbreviated else WATER_PER_HYDROGEN
    return water * firing.conditions.fuel.analysis.hydrogen * _from_liquid(firing)


def _air_moisture(firing: Firing) -> float:
    """§7.3.2.05."""
    return firing.conditions.humidity * firing.gas.air * _from_vapour(firing)


def _atomizing_steam(firing: Firing) -> float:
    """§7.3.2.06, whatever its source."""
    return firing.atomizing_steam * _from_vapour(firing)


def _carbon_monoxide(firing: Firing) -> float:
    """§7.3.2.07."""
    oxides = firing.gas.carbon_dioxide + firing.gas.carbon_monoxide
    return _CARBON_IN_MONOXIDE * firing.carbon_burned * firing.gas.carbon_monoxide / oxides if oxides else 0.0


def _unburned_volume(firing: Firing, key: str, reading: float) -> float:
    """m3 per kg of fuel. Leaking air dilutes an unburned gas but does not change its amount."""
    share = fraction(key, not_negative(key, reading, kinds.PERCENT, TRACE_MARGIN), ZERO_ERROR)
    return share * firing.sampled_gas.moles * _MOLAR_VOLUME


def _unburned_hydrogen(firing: Firing) -> float:
    """§7.3.2.08."""
    return _unburned_volume(firing, "flue_gas.hydrogen", firing.readings.hydrogen) * _HYDROGEN


def _unburned_hydrocarbons(firing: Firing) -> float:
    """§7.3.2.09."""
    heating_value = not_negative(
        "flue_gas.hydrocarbon_heating_value", firing.readings.hydrocarbon_heating_value, kinds.ENERGY_DENSITY
    )
    return _unburned_volume(firing, "flue_gas.hydrocarbons", firing.readings.hydrocarbons) * heating_value


def _radiation(firing: Firing) -> float:
    """§7.3.2.10."""
    return firing.radiation * firing.conditions.fuel.heating_value


def _unmeasured(firing: Firing) -> float:
    """Item 70 of the abbreviated form."""
    return fraction("unmeasured_loss", firing.inputs.unmeasured_loss, ZERO_ERROR) * firing.conditions.fuel.heating_value


def _refuse_warmth(firing: Firing, kind: str, default_temperature: float) -> float:
    """kg per kg of fuel times K above the base."""
    return sum(
        residue.mass * (given_or(residue.table.temperature, default_temperature) - firing.conditions.base)
        for residue in firing.residues
        if residue.table.kind == kind
    )


def _ashpit(firing: Firing) -> float:
    """§7.3.2.11."""
    dry = _BOTTOM_SPECIFIC_HEAT * _refuse_warmth(firing, "bottom", firing.conditions.base)
    return dry if firing.inputs.ashpit is None else dry + _wet_pit(firing.inputs.ashpit, firing)


def _wet_pit(pit: Ashpit, firing: Firing) -> float:
    leaving = pit.water_outlet_temperature
    water = firing.specific("ashpit.water_inlet_flow", pit.water_inlet_flow)
    refuse = firing.specific("ashpit.wet_refuse_flow", pit.wet_refuse_flow)
    return (
        water * _water_heating("ashpit", pit.water_inlet_temperature, leaving)
        + firing.ashpit_evaporation * (_exit_vapour(firing) - liquid_enthalpy(leaving))
        + refuse * pit.wet_refuse_specific_heat * (leaving - firing.conditions.base)
    )


def _flue_dust(firing: Firing) -> float:
    """§7.3.2.12."""
    return _DUST_SPECIFIC_HEAT * _refuse_warmth(firing, "dust", firing.exit_temperature)


def _pulverizer_rejects(rejects: PulverizerRejects, firing: Firing) -> float:
    """§7.3.2.13."""
    heating_value = not_negative("pulverizer_rejects.heating_value", rejects.heating_value, kinds.SPECIFIC_ENERGY)
    return firing.specific("pulverizer_rejects.flow", rejects.flow) * heating_value


def _cooling_water(water: CoolingWater, firing: Firing) -> float:
    """§7.3.2.14."""
    heating = _water_heating("cooling_water", water.inlet_temperature, water.outlet_temperature)
    return firing.specific("cooling_water.flow", water.flow) * heating


def _water_heating(key: str, entering: float, leaving: float) -> float:
    """J per kg of water. Two thermometers may differ by a kelvin the wrong way."""
    if entering < _COLDEST_WATER:
        raise Impossible(f"{key}: the water enters far below freezing; check its inlet temperature")
    if leaving < entering - 1:
        raise Impossible(f"{key}: the water leaves colder than it enters; check that the two are not swapped")
    return _WATER_SPECIFIC_HEAT * (leaving - entering)
