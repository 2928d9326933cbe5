"""The fuel as fired: its table in the inputs, and the properties that follow from it (§7.2.6, §7.2.7)."""

import dataclasses
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from steadyrun.core.arithmetic import sqrt
from steadyrun.core.errors import Faults, Impossible
from steadyrun.core.quantities import GasDensity, GasFlow, Number, SpecificHeat
from steadyrun.core.tracing import named
from steadyrun.core.units import kinds
from steadyrun.methods import fuel_table
from steadyrun.methods.declarations import PTC_4_1
from steadyrun.methods.guards import fraction, positive
from steadyrun.methods.standard_volumes import STANDARD_CONDITIONS
from steadyrun.methods.tables import above_zero, given, given_or, needs, one_of
from steadyrun.physics import fuels
from steadyrun.physics.customary import BTU_PER_POUND, BTU_PER_POUND_DEGREE, PSI, from_fahrenheit, to_fahrenheit

_GAS_DATA = "NASA TM-4513, or a handbook"
# Higher heating value at 77 °F in kJ/mol, and specific heat at 100 °F in Btu/lb/°F, in place of the code's Fig. 5.
# From NASA TM-4513; neopentane, hexane to octane, butene, pentene, helium and argon are handbook values.
GASES = {
    "methane": (890.6, 0.539),
    "ethane": (1560.7, 0.429),
    "propane": (2219.2, 0.412),
    "n_butane": (2877.4, 0.419),
    "iso_butane": (2868.2, 0.411),
    "n_pentane": (3535.8, 0.411),
    "iso_pentane": (3528.8, 0.408),
    "hexane": (4195.0, 0.410),
    "neopentane": (3514.5, 0.416),
    "heptane": (4853.9, 0.407),
    "octane": (5512.3, 0.406),
    "ethene": (1411.2, 0.375),
    "propene": (2057.7, 0.377),
    "butene": (2716.8, 0.377),
    "pentene": (3375.4, 0.381),
    "acetylene": (1301.0, 0.412),
    "hydrogen": (285.8, 3.428),
    "carbon_monoxide": (283.0, 0.249),
    "hydrogen_sulfide": (562.2, 0.241),
    "nitrogen": (0.0, 0.248),
    "carbon_dioxide": (0.0, 0.205),
    "oxygen": (0.0, 0.220),
    "water": (0.0, 0.446),
    "helium": (0.0, 1.240),
    "argon": (0.0, 0.124),
}
_HEATS = {
    name: named(heat * 1e6, f"Higher heating value of {name.replace('_', ' ')}", kinds.MOLAR_ENERGY, _GAS_DATA)
    for name, (heat, _) in GASES.items()
    if heat
}
_SPECIFIC_HEATS = {
    name: named(
        heat * BTU_PER_POUND_DEGREE, f"Specific heat of {name.replace('_', ' ')}", kinds.SPECIFIC_HEAT, _GAS_DATA
    )
    for name, (_, heat) in GASES.items()
}
_TO_CONSTANT_PRESSURE = PTC_4_1.constant(
    "Gain at constant pressure, per unit of hydrogen", kinds.SPECIFIC_ENERGY, "§7.2.6.2", 264.4 * BTU_PER_POUND
)
_SOLID_SPECIFIC_HEAT = PTC_4_1.constant(
    "Specific heat of a solid fuel", kinds.SPECIFIC_HEAT, "§7.2.8.3", 0.3 * BTU_PER_POUND_DEGREE
)
_USUAL_GRAVITY = named(0.8654, "Specific gravity of the oil", kinds.NUMBER, "default")
TOTAL_TOLERANCE = 0.005
"""How far an analysis, or the shares of the ash, may lie from 100 %. The limit is ours."""
ZERO_ERROR = 0.002
"""A meter on a shut line, or an analyser, may read this share of its scale below zero."""
METER_KEYS = ("flow", "volume_flow", "density")
_CODE_BASIS: dict[str, Any] = {
    "standard_temperature": PTC_4_1.constant("Standard temperature", kinds.TEMPERATURE, "§2", from_fahrenheit(68)),
    "standard_pressure": PTC_4_1.constant("Standard pressure", kinds.PRESSURE, "§2", 14.7 * PSI),
}
_FOREIGN_KEYS = {
    "solid": ("composition", "specific_gravity"),
    "oil": ("composition",),
    "gas": ("analysis", "specific_gravity", "heating_value_basis"),
}


@dataclass(frozen=True, kw_only=True)
class Fuel(fuel_table.Fuel):
    """Every key is optional here, because the reference fuel gives only what differs from the test's."""

    volume_flow: GasFlow | None = None
    density: GasDensity | None = None
    heating_value_basis: Literal["constant_volume", "constant_pressure"] | None = None
    specific_heat: SpecificHeat | None = None
    specific_gravity: Number | None = None

    @property
    def is_metered(self) -> bool:
        return bool(given(self, "flow", "volume_flow"))

    @property
    def has_volume(self) -> bool:
        return super().has_volume or self.volume_flow is not None

    @property
    def assumed_conditions(self) -> list[str]:
        """The standard conditions that a gas's volume needs, and for which the code's own stand in."""
        if self.volume_flow is None or self.density is not None:
            return []
        return [key for key in _CODE_BASIS if getattr(self, key) is None]

    def standard_density(self) -> float:
        if self.density is not None:
            return self.density
        if assumed := self.assumed_conditions:
            return dataclasses.replace(self, **{key: _CODE_BASIS[key] for key in assumed}).standard_density()
        return super().standard_density()

    def basis_faults(self) -> Faults:
        if self.density is None:
            yield from super().basis_faults()

    def faults(self) -> Faults:
        yield from super().faults()
        yield from self.total_faults(TOTAL_TOLERANCE)
        yield from above_zero(self, "higher_heating_value", "specific_gravity", "density")

    def property_faults(self, *, for_heat_loss: bool) -> Faults:
        """What a complete fuel lacks, or has from another kind."""
        if self.kind is None:
            yield "kind", 'missing; add it as one of "solid", "oil", "gas"'
            return
        for key in given(self, *_FOREIGN_KEYS[self.kind]):
            yield key, f'does not apply to a fuel of kind "{self.kind}"; remove it'
        if self.kind == "gas":
            yield from needs(self, "for a gas, in mole %", "composition")
            return
        yield from needs(self, "for oil and solid fuel, as fired", "higher_heating_value")
        if for_heat_loss:
            yield from needs(self, "for the heat loss method, in mass % as fired", "analysis")

    def meter_faults(self) -> Faults:
        yield from one_of(self, "flow", "volume_flow", required=False)
        if self.volume_flow is None and self.density is not None:
            yield "density", "applies only to a volume_flow; give that, or remove the density"
        if self.volume_flow is not None and self.kind != "gas":
            yield from needs(self, "to turn the volume_flow into mass", "density")
        if self.kind != "gas" or not self.has_volume or self.density is not None:
            for key in given(self, *STANDARD_CONDITIONS):
                yield key, "applies only to the volume_flow of a gas without a density; remove it"

    def replaced_by(self, design: "Fuel | None") -> "Fuel":
        """This fuel with each key of the design fuel in place. Another kind of fuel inherits only the temperature."""
        if design is None:
            return self
        start = self if design.kind in (None, self.kind) else Fuel(temperature=self.temperature)
        keys = given(design, *(field.name for field in dataclasses.fields(design) if field.init))
        as_fired: dict[str, Any] = {key: getattr(design, key) for key in keys} | dict.fromkeys(
            fuel_table.LABORATORY_KEYS
        )
        return dataclasses.replace(start, **as_fired)


@dataclass(frozen=True)
class Analysis:
    """Mass fractions as fired. Hydrogen and oxygen exclude those of the moisture."""

    carbon: float
    hydrogen: float
    sulfur: float
    nitrogen: float
    oxygen: float
    moisture: float
    ash: float


class Fired:
    """A fuel's properties in SI, each found when it is asked for. `key` names its table in messages."""

    def __init__(self, table: Fuel, key: str, *, abbreviated: bool) -> None:
        self.table = table
        self.key = key
        self.converts_bomb_value = (
            not abbreviated and table.kind != "gas" and table.heating_value_basis != "constant_pressure"
        )

    @cached_property
    def analysis(self) -> Analysis:
        self._check_parts()
        return Analysis(**self.table.mass_fractions())

    @cached_property
    def heating_value(self) -> float:
        """J/kg, higher, at constant pressure (§7.2.6.2)."""
        return PTC_4_1.line("Higher heating value", kinds.SPECIFIC_ENERGY, "§7.2.6", self._heating_value(), self.key)

    def _heating_value(self) -> float:
        if self.table.higher_heating_value is None:
            heat = sum(share * _HEATS[name] for name, share in self._moles.items() if name in _HEATS)
            return positive(
                f"the heating value of {self.key}.composition",
                heat / fuels.molar_mass(self._moles),
                kinds.SPECIFIC_ENERGY,
            )
        value = positive(f"{self.key}.higher_heating_value", self.table.higher_heating_value, kinds.SPECIFIC_ENERGY)
        return value + _TO_CONSTANT_PRESSURE * self.analysis.hydrogen if self.converts_bomb_value else value

    @cached_property
    def theoretical_air(self) -> float:
        """kg of dry air per kg of fuel, on the total carbon (§9.2)."""
        parts = self.analysis
        air = 11.51 * parts.carbon + 34.30 * (parts.hydrogen - parts.oxygen / 7.937) + 4.335 * parts.sulfur
        return positive(f"the air that {self.key} needs to burn", air, kinds.MASS_RATIO)

    def flow(self) -> float:
        """The metered flow in kg/s (§7.2.7)."""
        if self.table.volume_flow is not None:
            volume_flow = positive("fuel.volume_flow", self.table.volume_flow, kinds.VOLUME_FLOW)
            return volume_flow * positive("fuel.density", self._density(), kinds.DENSITY)
        return positive("fuel.flow", given_or(self.table.flow, 0.0), kinds.MASS_FLOW)

    def sensible_heat(self, base: float) -> float:
        """J/kg above the base temperature (§7.2.8.3)."""
        if self.table.temperature is None:
            return 0.0
        temperature = positive(f"the absolute {self.key}.temperature", self.table.temperature, kinds.NUMBER)
        specific_heat = self._specific_heat((temperature + base) / 2)
        PTC_4_1.line("Specific heat", kinds.SPECIFIC_HEAT, "§7.2.8.3", specific_heat, self.key)
        return specific_heat * (temperature - base)

    @cached_property
    def _moles(self) -> dict[str, float]:
        self._check_parts()
        return self.table.mole_fractions()

    def _check_parts(self) -> None:
        for key in given(self.table, "composition", "analysis"):
            parts = getattr(self.table, key)
            total = math.fsum(fraction(f"{self.key}.{key}.{name}", part, ZERO_ERROR) for name, part in parts.items())
            if abs(total - 1) > TOTAL_TOLERANCE + 1e-12:
                raise Impossible(f"{self.key}.{key} adds up to {100 * total:.5g} %, over 0.5 point from 100 %")

    def _density(self) -> float:
        if self.table.density is None:
            self._check_parts()
        return self.table.standard_density()

    def _specific_heat(self, temperature: float) -> float:
        if self.table.specific_heat is not None:
            return positive(f"{self.key}.specific_heat", self.table.specific_heat, kinds.SPECIFIC_HEAT)
        if self.table.kind == "solid":
            return _SOLID_SPECIFIC_HEAT
        if self.table.kind == "oil":  # Perry's relation, as PTC 4.4 quotes it, in place of Fig. 4
            gravity = positive(
                f"{self.key}.specific_gravity", given_or(self.table.specific_gravity, _USUAL_GRAVITY), kinds.NUMBER
            )
            return (0.388 + 0.00045 * to_fahrenheit(temperature)) / sqrt(gravity) * BTU_PER_POUND_DEGREE
        capacity = sum(share * fuels.MOLAR_MASS[name] * _SPECIFIC_HEATS[name] for name, share in self._moles.items())
        return capacity / fuels.molar_mass(self._moles)


def per_fuel(rate: float, fuel_flow: float) -> float:
    """A flow or a power per kg of fuel. Nothing of it needs no fuel flow."""
    return rate / fuel_flow if rate else 0.0
