"""The boiler's energy balance, from which its fuel flow follows (PTC 4.3 §5-3.6). Heats are J per kg of fuel."""

from steadyrun.methods.air_heater import enthalpy
from steadyrun.methods.air_heater.combustion import CARBON_HEATING_VALUE, Combustion, Products
from steadyrun.methods.air_heater.inputs import Inputs
from steadyrun.methods.guards import check_temperatures, fraction
from steadyrun.physics.customary import BTU_PER_POUND, BTU_PER_POUND_DEGREE

_BOTTOM_ASH = 515.7 * BTU_PER_POUND  # dry, at 2000 °F (§5-3.6.5, Table A-5-1)
_SULFATION = 6733 * BTU_PER_POUND  # eq. 5-3-99
_FUEL_SPECIFIC_HEAT = {"solid": 0.42, "oil": 0.45, "gas": 0.53}
"""Btu/lb/°F. These are steadyrun's: the code refers to PTC 4."""


def heat_losses(inputs: Inputs, burning: Combustion, products: Products, exit_temperature: float) -> float:
    """Eqs. 5-3-86 to 5-3-94, at the exit temperature without leakage in K."""
    liquid = burning.hydrogen_water + burning.additive.water
    vapour = burning.humidity * products.dry_air
    if inputs.fuel.kind == "gas":
        vapour += burning.analysis["moisture"]
    else:
        liquid += burning.analysis["moisture"]
    assigned = sum(fraction(f"boiler.{key}", getattr(inputs.boiler, key)) for key in ("radiation_loss", "other_losses"))
    return (
        (products.wet_gas - products.water) * enthalpy.dry_gas(exit_temperature)
        + liquid * enthalpy.evaporated_water(exit_temperature)
        + vapour * enthalpy.vapour(exit_temperature)
        + burning.unburned_carbon * CARBON_HEATING_VALUE
        + burning.additive.heat
        + burning.fly_ash * enthalpy.residue(exit_temperature)
        + (burning.residue - burning.fly_ash) * _BOTTOM_ASH
        + assigned * burning.heating_value
    )


def heat_credits(inputs: Inputs, burning: Combustion, products: Products, air_temperature: float) -> float:
    """Eqs. 5-3-96 to 5-3-99, at the mean temperature of the entering air in K."""
    fuel = inputs.fuel
    temperature = enthalpy.DATUM if fuel.temperature is None else fuel.temperature
    check_temperatures("fuel.temperature", temperature)
    return (
        products.dry_air * (1 + burning.humidity) * enthalpy.air(burning.humidity).enthalpy(air_temperature)
        + _FUEL_SPECIFIC_HEAT[str(fuel.kind)] * BTU_PER_POUND_DEGREE * (temperature - enthalpy.DATUM)
        + burning.captured_sulfur * _SULFATION
        + fraction("boiler.other_credits", inputs.boiler.other_credits) * burning.heating_value
    )
