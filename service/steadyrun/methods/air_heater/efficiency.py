"""The boiler's energy balance, from which its fuel flow follows (PTC 4.3 §5-3.6). Heats are J per kg of fuel."""

from steadyrun.core.tracing import named
from steadyrun.core.units import kinds
from steadyrun.methods.air_heater import enthalpy
from steadyrun.methods.air_heater.combustion import CARBON_HEATING_VALUE, Combustion, Products
from steadyrun.methods.air_heater.inputs import Inputs
from steadyrun.methods.declarations import PTC_4_3
from steadyrun.methods.guards import check_temperatures, fraction
from steadyrun.physics.customary import BTU_PER_POUND, BTU_PER_POUND_DEGREE

_BOTTOM_ASH = PTC_4_3.constant(
    "Enthalpy of dry bottom ash at 2000 °F", kinds.SPECIFIC_ENERGY, "§5-3.6.5, Table A-5-1", 515.7 * BTU_PER_POUND
)
_SULFATION = PTC_4_3.constant(
    "Heat of sulfation, per unit of sulfur", kinds.SPECIFIC_ENERGY, "eq. 5-3-99", 6733 * BTU_PER_POUND
)
_FUEL_SPECIFIC_HEAT = {
    kind: named(heat * BTU_PER_POUND_DEGREE, "Specific heat of the fuel", kinds.SPECIFIC_HEAT, "steadyrun's")
    for kind, heat in {"solid": 0.42, "oil": 0.45, "gas": 0.53}.items()
}
"""These are steadyrun's: the code refers to PTC 4."""


def _total(title: str, paragraph: str, heats: dict[str, float]) -> float:
    for name, heat in heats.items():
        PTC_4_3.line(title, kinds.SPECIFIC_ENERGY, paragraph, heat, name)
    return PTC_4_3.line(title, kinds.SPECIFIC_ENERGY, paragraph, sum(heats.values()), "in all")


def heat_losses(inputs: Inputs, burning: Combustion, products: Products, exit_temperature: float) -> float:
    """Eqs. 5-3-86 to 5-3-94, at the exit temperature without leakage in K."""
    liquid = burning.hydrogen_water + burning.additive.water
    vapour = burning.humidity * products.dry_air
    if inputs.fuel.kind == "gas":
        vapour += burning.analysis["moisture"]
    else:
        liquid += burning.analysis["moisture"]
    assigned = sum(fraction(f"boiler.{key}", getattr(inputs.boiler, key)) for key in ("radiation_loss", "other_losses"))
    losses = {
        "dry gas": (products.wet_gas - products.water) * enthalpy.dry_gas(exit_temperature),
        "water that was liquid": liquid * enthalpy.evaporated_water(exit_temperature),
        "water that was vapour": vapour * enthalpy.vapour(exit_temperature),
        "unburned carbon": burning.unburned_carbon * CARBON_HEATING_VALUE,
        "sorbent": burning.additive.heat,
        "fly ash": burning.fly_ash * enthalpy.residue(exit_temperature),
        "bottom ash": (burning.residue - burning.fly_ash) * _BOTTOM_ASH,
        "radiation and others": assigned * burning.heating_value,
    }
    return _total("Loss per unit of fuel", "eqs. 5-3-86 to 5-3-94", losses)


def heat_credits(inputs: Inputs, burning: Combustion, products: Products, air_temperature: float) -> float:
    """Eqs. 5-3-96 to 5-3-99, at the mean temperature of the entering air in K."""
    fuel = inputs.fuel
    temperature = enthalpy.DATUM if fuel.temperature is None else fuel.temperature
    check_temperatures("fuel.temperature", temperature)
    air = products.dry_air * (1 + burning.humidity)
    credits = {
        "air": air * enthalpy.air(burning.humidity).enthalpy(air_temperature),
        "fuel": _FUEL_SPECIFIC_HEAT[str(fuel.kind)] * (temperature - enthalpy.DATUM) if fuel.temperature else 0.0,
        "sulfation": burning.captured_sulfur * _SULFATION,
        "others": fraction("boiler.other_credits", inputs.boiler.other_credits) * burning.heating_value,
    }
    return _total("Credit per unit of fuel", "eqs. 5-3-96 to 5-3-99", credits)
