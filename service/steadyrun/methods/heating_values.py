"""Whether a fuel's heating value fits its analysis. The air that a fuel needs for a unit of heat varies little."""

from collections.abc import Iterator

from steadyrun.methods.fuel_table import Fuel
from steadyrun.physics.customary import BTU_PER_POUND

USUAL_AIR = {"solid": (735, 775), "oil": (735, 755), "gas": (715, 735)}
"""lb/MMBtu for coal with over 30 % volatile matter, for oil, and for natural gas (PTC 4.3 §5-3.4.3)."""
_CARBON_AIR = 816  # lb/MMBtu, from the same paragraph: the most that anthracite or coke can need
_ALLOWANCE = 0.03  # our choice, for the laboratory's errors and for fuels a little outside those classes
_WOODY_ALLOWANCE = 0.11  # our choice: the oxygen in wood and bagasse lowers the figure to about 700
_WOODY_OXYGEN = 0.3  # of the fuel without its ash and moisture; lignite has less
_NATURAL_GAS_METHANE = 0.7


def misfit(key: str, fuel: Fuel, higher_heating_value: float) -> Iterator[str]:
    """A warning about the heating value under `key`, which is given in J/kg as fired."""
    if (band := _band(fuel)) is None:
        return
    parts = fuel.mass_fractions()
    air = 11.51 * parts["carbon"] + 34.29 * parts["hydrogen"] + 4.31 * parts["sulfur"] - 4.32 * parts["oxygen"]
    per_heat = 1e6 * air / (higher_heating_value / BTU_PER_POUND)  # lb/MMBtu, by eq. 5-3-38
    low, high = band
    if not low <= per_heat <= high:
        yield (
            f"{key} is too {'high' if per_heat < low else 'low'} for the fuel's analysis: they give {per_heat:.0f} lb "
            f"of air per MMBtu, and such a fuel {low:.0f} to {high:.0f} (after PTC 4.3 §5-3.4.3); check that both are "
            "as fired, and that higher and lower values are not mixed up"
        )


def _band(fuel: Fuel) -> tuple[float, float] | None:
    """None for a fuel without an analysis, and for any gas but natural gas."""
    if fuel.kind is None or (fuel.analysis is None and fuel.composition is None):
        return None
    if fuel.kind == "gas" and fuel.mole_fractions().get("methane", 0.0) < _NATURAL_GAS_METHANE:
        return None
    low, high = USUAL_AIR[fuel.kind]
    if fuel.kind != "solid":
        return low * (1 - _ALLOWANCE), high * (1 + _ALLOWANCE)
    parts = fuel.mass_fractions()
    if parts["oxygen"] > _WOODY_OXYGEN * (1 - parts["ash"] - parts["moisture"]):
        return low * (1 - _WOODY_ALLOWANCE), high
    return low * (1 - _ALLOWANCE), _CARBON_AIR
