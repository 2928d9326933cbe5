"""Fuels: their heat, and what burning them does to the air (PTC 4.4 §5-2.2 to §5-2.5). Flows are kg/s and kmol/s."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from steadyrun.core.errors import Impossible
from steadyrun.core.tracing import is_traced
from steadyrun.core.units import kinds
from steadyrun.methods.declarations import PTC_4_4, Declaration
from steadyrun.methods.guards import not_negative, positive
from steadyrun.methods.heating_values import misfit
from steadyrun.methods.hrsg.firing_inputs import WORST_TOTAL, Fuel
from steadyrun.methods.sheet import Sheet, intermediate
from steadyrun.methods.standard_volumes import odd_conditions
from steadyrun.methods.tables import given, given_or
from steadyrun.physics import fuels, gases, natural_gas
from steadyrun.physics.customary import BTU_PER_POUND, FOOT, POUND, PSI, from_fahrenheit, to_fahrenheit

Moles = Mapping[str, float]
BASE_TEMPERATURE = PTC_4_4.constant("Base temperature", kinds.TEMPERATURE, "§5-2.6", from_fahrenheit(60))
_LATENT_HEAT = PTC_4_4.constant(
    "Latent heat per unit of hydrogen burned",
    kinds.SPECIFIC_ENERGY,
    "§5-2.5, with ASTM D4809",
    100 * 91.23 * BTU_PER_POUND,
)
# §5-2.2.4 misprints it as 379.67.
_STANDARD_VOLUME = PTC_4_4.constant(
    "Molar volume at 60 °F and 14.696 psia", kinds.MOLAR_VOLUME, "§5-2.2.4", 379.48 * FOOT**3 / POUND
)
_STANDARD_PRESSURE = 14.696 * PSI
ZERO_ERROR = 0.01
"""The meter of a shut line may read this share of the main flow below zero."""
UNLIT = 0.0025
"""Our choice: a burner with less than this share of the turbine's fuel is off. No burner turns down so far."""
_USUAL_TOTAL = 0.005
_MOST_HYDROGEN = 0.02

# Lower (Table 5-2.4.3-1) and higher (Appendix B) heating values in Btu/lb.
# The code does not list acetylene; its values follow from a heat of combustion of 1301 kJ/mol.
# Nor neopentane, heptane and octane, whose heats of formation as gases are −168.0, −187.3 and −208.2 kJ/mol.
_HEATING_VALUES = {
    "methane": (21503, 23892),
    "ethane": (20432, 22334),
    "ethene": (20278, 21640),
    "acetylene": (20748, 21481),
    "propane": (19923, 21654),
    "propene": (19678, 21039),
    "iso_butane": (19587, 21232),
    "n_butane": (19659, 21300),
    "butene": (19450, 20811),
    "iso_pentane": (19456, 21044),
    "n_pentane": (19498, 21085),
    "neopentane": (19368, 20941),
    "pentene": (19328, 20691),
    "hexane": (19353, 20904),
    "heptane": (19314, 20825),
    "octane": (19255, 20746),
    "nitrogen": (0, 0),
    "carbon_monoxide": (4342, 4342),
    "carbon_dioxide": (0, 0),
    "water": (0, 1059.8),
    "hydrogen_sulfide": (6534, 7093.8),
    "hydrogen": (51566, 61022),
    "helium": (0, 0),
    "oxygen": (0, 0),
    "argon": (0, 0),
}


def _listed(title: str, table: str, column: int) -> dict[str, float]:
    """One column in J/kg, for the compounds that have any."""
    return {
        name: PTC_4_4.constant(
            f"{title} of {name.replace('_', ' ')}", kinds.SPECIFIC_ENERGY, table, values[column] * BTU_PER_POUND
        )
        for name, values in _HEATING_VALUES.items()
        if values[column]
    }


_LOWER = _listed("Lower heating value", "Table 5-2.4.3-1", 0)
_HIGHER = _listed("Higher heating value", "Appendix B", 1)

_METERED_FLOW = PTC_4_4.measured("Fuel flow", kinds.MASS_FLOW, "§4-5.4, §4-5.5")
_FLOW_BY_VOLUME = PTC_4_4.step(
    "Fuel flow",
    kinds.MASS_FLOW,
    "§5-2.2.4",
    "W_fuel = standard volume flow / (379.48 ft3/lbmol × compressibility) × molar mass of the fuel; "
    "R T / p in place of 379.48 where the standard conditions are stated",
)
_FLOW_BY_DENSITY = PTC_4_4.step(
    "Fuel flow", kinds.MASS_FLOW, "§4-5.5.1", "W_fuel = volume flow at the meter × density there, by AGA 8 Detail"
)
_STATED_LOWER = PTC_4_4.measured("Lower heating value as given", kinds.SPECIFIC_ENERGY, "§5-2.4, §5-2.5")
_OIL_LOWER = PTC_4_4.step(
    "Lower heating value",
    kinds.SPECIFIC_ENERGY,
    "§5-2.5, with ASTM D4809",
    "LHV = HHV − 91.23 Btu/lb × per cent of hydrogen",
)
_GAS_LOWER = PTC_4_4.step(
    "Lower heating value", kinds.SPECIFIC_ENERGY, "§5-2.4.4", "LHV = Σ mass fraction × LHV of the compound"
)
_GAS_HIGHER = PTC_4_4.step(
    "Higher heating value", kinds.SPECIFIC_ENERGY, "Appendix B", "HHV = Σ mass fraction × HHV of the compound"
)
_NET_GAS = PTC_4_4.step(
    "Net heating value", kinds.SPECIFIC_ENERGY, "§5-2.4.4", "LHV + T² / 4720 + 0.491 T − 30.2, in Btu/lb and °F"
)
_NET_OIL = PTC_4_4.step(
    "Net heating value", kinds.SPECIFIC_ENERGY, "§5-2.5.3", "LHV + T² / 4132 + 0.417 T − 25.9, in Btu/lb and °F"
)
_NET_BY_SPECIFIC_HEAT = PTC_4_4.step(
    "Net heating value", kinds.SPECIFIC_ENERGY, "Appendix D", "LHV + specific heat × (T − 60 °F)"
)
_HEAT_INPUT = PTC_4_4.step(
    "Heat input", kinds.HEAT_FLOW, "§5-3.1.3, Appendix I", "Q_fuel = fuel flow × net heating value"
)
_COMBUSTION_AIR = PTC_4_4.step(
    "Combustion air",
    kinds.MASS_FLOW,
    "§5-2.2.4, §5-2.3.3",
    "W_air = moles of oxygen consumed / 0.209476 × 28.9651785 × (1 + humidity ratio)",
)


@dataclass(frozen=True)
class Firing:
    """A fuel being burnt; any field may be absent. `air` is the moist air that it needs, in kg/s."""

    flow: float
    heat_input: float
    air: float
    changes: Moles


NO_FIRING = Firing(0.0, 0.0, 0.0, {})


def fire(name: str, fuel: Fuel, humidity: float, sheet: Sheet, turbine: Firing | None = None) -> Firing:
    """Writes the results of the fuel of `name`. Only a burner, which is given the `turbine`, may be shut."""

    def write(result: str, declaration: Declaration, step: Callable[[], float]) -> float:
        return sheet.result(f"{name}.{result}", declaration.of(name.replace("_", " ")), step)

    fractions = sheet.attempt(f"{name}.combustion_air_flow", lambda: _fractions(name, fuel, sheet))
    flow = write("fuel_flow", _declare_flow(fuel), lambda: _flow(name, fuel, fractions, turbine))
    lower = write("lower_heating_value", _declare_lower(fuel), lambda: _lower_heating_value(name, fuel, fractions))
    if fuel.kind == "gas":
        write("higher_heating_value", _GAS_HIGHER, lambda: _higher_heating_value(name, fuel, fractions, sheet))
    intermediate("a check", lambda: _check_heating_value(name, fuel, lower, sheet))
    _check_basis(name, fuel, sheet)
    net = write("net_heating_value", _declare_net(fuel), lambda: lower + _sensible_on_sheet(fuel))
    heat_input = write("heat_input", _HEAT_INPUT, lambda: flow * net)
    burn: Callable[[Moles, float], Moles] = _burn_gas if fuel.kind == "gas" else _burn_oil
    changes = sheet.attempt(f"{name}.combustion_air_flow", lambda: burn(fractions, flow))
    air = write("combustion_air_flow", _COMBUSTION_AIR, lambda: _combustion_air(changes, humidity))
    return Firing(flow, heat_input, air, changes)


def _check_heating_value(name: str, fuel: Fuel, lower: float, sheet: Sheet) -> None:
    for key in given(fuel, "lower_heating_value", "higher_heating_value")[:1]:
        higher = lower + _LATENT_HEAT * fuel.mass_fractions()["hydrogen"]
        for message in misfit(f"{name}.fuel.{key}", fuel, higher):
            sheet.warn(message)


def _check_basis(name: str, fuel: Fuel, sheet: Sheet) -> None:
    for message in odd_conditions(f"{name}.fuel", fuel):
        sheet.warn(message)
    if fuel.standard_volume_flow is not None and fuel.standard_pressure is None:
        sheet.warn(
            f"{name}.fuel.standard_volume_flow has no standard_temperature or standard_pressure, so the code's 60 degF "
            "and 14.696 psia stand in (PTC 4.4 §5-2.2.4); 14.73 psia gives 0.2 % more fuel, and 0 degC 5.7 %"
        )


def _declare_flow(fuel: Fuel) -> Declaration:
    if fuel.meter is not None:
        return _FLOW_BY_DENSITY
    return _FLOW_BY_VOLUME if fuel.flow is None else _METERED_FLOW


def _declare_lower(fuel: Fuel) -> Declaration:
    if fuel.lower_heating_value is not None:
        return _STATED_LOWER
    return _GAS_LOWER if fuel.higher_heating_value is None else _OIL_LOWER


def _declare_net(fuel: Fuel) -> Declaration:
    if fuel.specific_heat is not None:
        return _NET_BY_SPECIFIC_HEAT
    return _NET_GAS if fuel.kind == "gas" else _NET_OIL


def sensible_heat(fuel: Fuel) -> float:
    """J/kg above 60 °F (§5-2.4.4 step 4, §5-2.5.3 step 1, Appendix D)."""
    temperature = BASE_TEMPERATURE if fuel.temperature is None else fuel.temperature
    positive("the fuel's absolute temperature", temperature, kinds.NUMBER)
    if fuel.specific_heat is not None:
        return fuel.specific_heat * (temperature - BASE_TEMPERATURE)
    fahrenheit = to_fahrenheit(temperature)
    if fuel.kind == "gas":
        return (fahrenheit**2 / 4720 + 0.491 * fahrenheit - 30.2) * BTU_PER_POUND
    return (fahrenheit**2 / 4132 + 0.417 * fahrenheit - 25.9) * BTU_PER_POUND


def _sensible_on_sheet(fuel: Fuel) -> float:
    """Without a temperature it is a constant: the fits miss zero at 60 °F by a little."""
    heat = sensible_heat(fuel)
    if fuel.temperature is not None or not heat:
        return heat
    return PTC_4_4.constant(
        "Sensible heat of the fuel by its fit at 60 °F", kinds.SPECIFIC_ENERGY, "§5-2.4.4, §5-2.5.3", heat
    )


def _fractions(name: str, fuel: Fuel, sheet: Sheet) -> dict[str, float]:
    """A gas by moles or oil by mass, scaled to 100 %."""
    stated = fuel.mole_fractions() if fuel.kind == "gas" else fuel.mass_fractions()
    total = sum(stated.values())
    if abs(total - 1) > WORST_TOTAL + 1e-9 or min(stated.values()) < -_USUAL_TOTAL:
        raise Impossible(f"the analysis of {name}.fuel has a negative part or is far from 100 % ({100 * total:.4g} %)")
    if abs(total - 1) > _USUAL_TOTAL:
        sheet.warn(f"the analysis of {name}.fuel adds up to {100 * total:.4g} %; it is scaled to 100 %")
    if fuel.kind == "gas" and fuel.specific_heat is None and stated.get("hydrogen", 0) > _MOST_HYDROGEN * total:
        sheet.warn(f"{name}.fuel holds over 2 % hydrogen; give its specific_heat (PTC 4.4 Appendix D)")
    PTC_4_4.line("Total of the fuel's analysis", kinds.PERCENT, "§5-2.2, §5-2.3", total)
    return {
        part: PTC_4_4.line("Share of the fuel", kinds.NUMBER, "§5-2.2, §5-2.3", fraction / total, part)
        for part, fraction in stated.items()
    }


def _flow(name: str, fuel: Fuel, fractions: Moles, turbine: Firing | None) -> float:
    """§5-2.2.4 step 2, for a volume at 60 °F and 14.696 psia unless the fuel states its conditions."""
    flow = fuel.flow
    if (meter := fuel.meter) is not None:
        flow = meter.volume_flow * natural_gas.state(fractions, meter.pressure, meter.temperature).density
    elif flow is None:
        assert fuel.standard_volume_flow is not None
        compressibility = _compressibility(fuel, fractions)
        positive(f"{name}.fuel.compressibility", compressibility, kinds.NUMBER)
        molar_volume = _STANDARD_VOLUME if fuel.standard_pressure is None else 1 / fuel.moles_per_volume()
        flow = fuel.standard_volume_flow / (molar_volume * compressibility) * fuels.molar_mass(fractions)
    if turbine is None:
        return positive(f"{name}.fuel.flow", flow, kinds.MASS_FLOW)
    return not_negative(f"{name}.fuel.flow", flow, kinds.MASS_FLOW, lambda: ZERO_ERROR * turbine.flow)


def _compressibility(fuel: Fuel, fractions: Moles) -> float:
    """At the standard conditions."""
    if isinstance(fuel.compressibility, str):
        pressure = given_or(fuel.standard_pressure, _STANDARD_PRESSURE)
        temperature = given_or(fuel.standard_temperature, BASE_TEMPERATURE)
        return natural_gas.state(fractions, pressure, temperature).compressibility
    return 1.0 if fuel.compressibility is None else fuel.compressibility


def _lower_heating_value(name: str, fuel: Fuel, fractions: Moles) -> float:
    """§5-2.4.4; from oil's higher value by ASTM D4809, 91.23 Btu/lb for each per cent of hydrogen."""
    if fuel.lower_heating_value is not None:
        value = fuel.lower_heating_value
    elif fuel.higher_heating_value is not None:
        value = fuel.higher_heating_value - _LATENT_HEAT * fractions["hydrogen"]
    else:
        value = _gas_heating_value(fractions, _LOWER)
    return positive(f"the lower heating value of {name}.fuel", value, kinds.SPECIFIC_ENERGY)


def _higher_heating_value(name: str, fuel: Fuel, fractions: Moles, sheet: Sheet) -> float:
    """Both values come from one analysis and one table, so an error of the computed lower one is this one's too.

    The uncertainty moves a computed value by typing it in.
    """
    higher = _gas_heating_value(fractions, _HIGHER)
    is_computed = sheet.decide(f"{name}: the lower heating value is computed", fuel.lower_heating_value is None)
    if is_computed and fuel.lower_heating_value is not None:
        return higher * fuel.lower_heating_value / _gas_heating_value(fractions, _LOWER)
    return higher


def _gas_heating_value(fractions: Moles, listed: Mapping[str, float]) -> float:
    heat = sum(share * fuels.MOLAR_MASS[name] * listed[name] for name, share in fractions.items() if name in listed)
    return heat / fuels.molar_mass(fractions)


def _burn_gas(fractions: Moles, flow: float) -> Moles:
    """The change of each constituent (Table 5-2.2.3-1, which follows from the atoms). Helium vanishes."""
    moles = PTC_4_4.line("Molar flow of the fuel", kinds.MOLAR_FLOW, "§5-2.2.4", flow / fuels.molar_mass(fractions))
    atoms = {
        element: moles * sum(share * getattr(fuels.COMPOUNDS[name], element) for name, share in fractions.items())
        for element in fuels.ATOMIC_MASS
    }
    return _products(atoms, water=0.0, argon=moles * fractions.get("argon", 0.0))


def _burn_oil(fractions: Moles, flow: float) -> Moles:
    """The change of each constituent (§5-2.3.3). Moisture joins the water, and ash vanishes."""
    atoms = {element: flow * fractions[element] / mass for element, mass in fuels.ATOMIC_MASS.items()}
    return _products(atoms, water=flow * fractions["moisture"] / gases.MOLAR_MASS["water"], argon=0.0)


def _products(atoms: Moles, water: float, argon: float) -> Moles:
    note_moles(atoms, "Atoms in the fuel", "§5-2.2.4, §5-2.3.3")
    changes = {
        "nitrogen": atoms["nitrogen"] / 2,
        "oxygen": atoms["oxygen"] / 2 - atoms["carbon"] - atoms["hydrogen"] / 4 - atoms["sulfur"],
        "carbon_dioxide": atoms["carbon"],
        "water": atoms["hydrogen"] / 2 + water,
        "argon": argon,
        "sulfur_dioxide": atoms["sulfur"],
    }
    return note_moles(changes, "Change by combustion", "§5-2.2.4, §5-2.3.3")


def note_moles(gas: Moles, title: str, paragraph: str) -> Moles:
    """The gas, with a line on the calculation sheet for each constituent."""
    if is_traced(*gas.values()):
        for name, moles in gas.items():
            PTC_4_4.line(title, kinds.MOLAR_FLOW, paragraph, moles, name.replace("_", " "))
    return gas


def _combustion_air(changes: Moles, humidity: float) -> float:
    """§5-2.2.4 step 9, as its text and Appendix A have it: the printed equation drops the 1 of 1 + HR."""
    return -changes["oxygen"] / gases.DRY_AIR["oxygen"] * gases.DRY_AIR_MOLAR_MASS * (1 + humidity)
