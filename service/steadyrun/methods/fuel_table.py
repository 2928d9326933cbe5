"""The fuel's table, which methods have in common: as fired, or as a laboratory or a meter gives it."""

import math
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Literal

from steadyrun.core.errors import Faults, suggest
from steadyrun.core.quantities import (
    GasHeatingValue,
    MassFlow,
    Percent,
    Pressure,
    SpecificEnergy,
    Temperature,
)
from steadyrun.core.tracing import named
from steadyrun.core.units import UnitError, kinds, parse_quantity
from steadyrun.methods.declarations import PTC_4_1
from steadyrun.methods.sheet import intermediate
from steadyrun.methods.standard_volumes import STANDARD_CONDITIONS
from steadyrun.methods.tables import given, given_or, needs, one_of, stated
from steadyrun.physics import fuels

_GAS_CONSTANT = named(8314.462618, "Gas constant", kinds.GAS_CONSTANT, "")
LABORATORY_KEYS = ("dry_analysis", "dry_heating_value", "moisture", "volumetric_heating_value")
ANALYSED = tuple(f"fuel.{key}" for key in ("higher_heating_value", "analysis", "composition", *LABORATORY_KEYS))
"""How the keys of the inputs that a fuel's sample gives begin."""


@dataclass(frozen=True, kw_only=True)
class Fuel:
    """A gas has a `composition` by moles; oil and solids have an `analysis` by mass. A method adds its own keys.

    What a laboratory gives dry or by volume fills `analysis` and `higher_heating_value`, as fired and by mass,
    whenever the table is made or copied. So a calculation reads only those two.
    """

    kind: Literal["gas", "oil", "solid"] | None = None
    flow: MassFlow | None = None
    temperature: Temperature | None = None
    higher_heating_value: SpecificEnergy | None = None
    composition: dict[str, Percent] | None = None
    analysis: dict[str, Percent] | None = None
    dry_analysis: dict[str, Percent] | None = None
    dry_heating_value: SpecificEnergy | None = None
    moisture: Percent | None = None
    volumetric_heating_value: GasHeatingValue | None = None
    standard_temperature: Temperature | None = None
    standard_pressure: Pressure | None = None
    written: tuple[str, ...] = field(default=(), init=False, compare=False)
    """Which of those two the table had before they were filled."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "written", tuple(given(self, "analysis", "higher_heating_value")))
        if self.dry_analysis is not None:
            object.__setattr__(self, "analysis", self._analysis_as_fired(self.dry_analysis))
        if given(self, "dry_heating_value", "volumetric_heating_value"):
            as_fired = intermediate("the heating value", self._heating_value_as_fired)
            PTC_4_1.line("Higher heating value as fired", kinds.SPECIFIC_ENERGY, "§7.2.6.1, §7.2.7.1", as_fired)
            object.__setattr__(self, "higher_heating_value", as_fired)

    def _analysis_as_fired(self, dry: dict[str, float]) -> dict[str, float]:
        """Each part × (1 − moisture), as PTC 4.1 §7.2.6.1 has it for the heating value."""
        moisture = given_or(self.moisture, math.nan)

        def as_fired(name: str, part: float) -> float:
            found = intermediate("the analysis", lambda: part * (1 - moisture))
            return PTC_4_1.line("Share of the fuel as fired", kinds.PERCENT, "§7.2.6.1", found, name)

        return {name: as_fired(name, part) for name, part in dry.items()} | {"moisture": moisture}

    def _heating_value_as_fired(self) -> float:
        """J/kg: the dry value × (1 − moisture) (PTC 4.1 §7.2.6.1), or that by volume / density (§7.2.7.1)."""
        if self.dry_heating_value is not None:
            moisture = given_or(self.moisture, (self.analysis or {}).get("moisture", math.nan))
            return self.dry_heating_value * (1 - moisture)
        if any(self._volume_faults()):
            return math.nan  # as for any faulty quantity
        return stated(self.volumetric_heating_value) / self.standard_density()

    @property
    def has_volume(self) -> bool:
        """Whether something is given by volume at the standard conditions."""
        return self.volumetric_heating_value is not None

    def standard_density(self) -> float:
        """kg/m3 of the gas at its standard conditions, taken as ideal."""
        density = self.moles_per_volume() * fuels.molar_mass(self.mole_fractions())
        return PTC_4_1.line("Density of the gas at its standard conditions", kinds.DENSITY, "§7.2.7.1", density)

    def moles_per_volume(self) -> float:
        """kmol/m3 of an ideal gas at the standard conditions: p / (R T)."""
        return stated(self.standard_pressure) / (_GAS_CONSTANT * stated(self.standard_temperature))

    def basis_faults(self) -> Faults:
        """What the standard conditions lack for `standard_density`."""
        yield from needs(self, "for a gas by volume", *STANDARD_CONDITIONS)

    def _volume_faults(self) -> Faults:
        yield from needs(self, "for a heating value by volume, which is a gas's", "composition")
        yield from self._compound_faults()
        yield from self.basis_faults()

    def _laboratory_faults(self) -> Faults:
        values = [key for key in self.written if key != "analysis"]
        values += given(self, "dry_heating_value", "volumetric_heating_value")
        if len(values) > 1:
            yield values[1], f"conflicts with {values[0]}; give one heating value"
        if self.dry_analysis is not None and "analysis" in self.written:
            yield "dry_analysis", "conflicts with analysis; give only one of them"
        if self.dry_analysis is not None and "moisture" in self.dry_analysis:
            yield "dry_analysis.moisture", "a dry analysis has none; give it as the fuel's own moisture"
        has_moisture = "analysis" in self.written and "moisture" in (self.analysis or {})
        if has_moisture and self.moisture is not None:
            yield "moisture", "conflicts with analysis.moisture; give only one of them"
        elif self.moisture is not None and ("analysis" in self.written or self.composition is not None):
            yield "moisture", "belongs with a dry_analysis; an analysis as fired holds its own"
        elif not given(self, "dry_analysis", "dry_heating_value"):
            yield from ((key, "applies only to dry values; remove it") for key in given(self, "moisture"))
        elif not has_moisture:
            yield from needs(self, "to bring dry values to the fuel as fired", "moisture")
        if self.volumetric_heating_value is not None:
            yield from self._volume_faults()

    def idle_condition_faults(self) -> Faults:
        for key in () if self.has_volume else given(self, *STANDARD_CONDITIONS):
            yield key, "applies only to the volume of a gas; remove it"

    def faults(self) -> Faults:
        yield from self._laboratory_faults()
        yield from self._compound_faults()
        key = "analysis" if self.dry_analysis is None else "dry_analysis"
        for name in self.analysis or {}:
            if name not in fuels.ANALYSIS_ITEMS:
                yield f"{key}.{name}", f"unknown item; {suggest(name, fuels.ANALYSIS_ITEMS)}"
        yield from one_of(self, "composition", "analysis", required=False)

    def _compound_faults(self) -> Faults:
        names = [*fuels.COMPOUNDS, *fuels.SYNONYMS]
        for name in self.composition or {}:
            if name not in names:
                yield f"composition.{name}", f"unknown compound; {suggest(name, names)}"
            elif fuels.SYNONYMS.get(name) in (self.composition or {}):
                yield f"composition.{name}", f"is the same compound as {fuels.SYNONYMS[name]}; give only one"

    def total_faults(self, tolerance: float) -> Faults:
        """A fault if constants do not add up to 100 % within the tolerance, a fraction."""
        for key in given(self, "composition", "analysis" if self.dry_analysis is None else "dry_analysis"):
            total = math.fsum(getattr(self, key).values())
            if abs(total - 1) > tolerance + 1e-12:
                yield (
                    key,
                    f"adds up to {100 * total:.6g} %; it must be within {100 * tolerance:g} points of 100 %",
                )

    def mole_fractions(self) -> dict[str, float]:
        """By compound, as given: not scaled to 100 %."""
        return fuels.by_compound(self.composition or {})

    def mass_fractions(self) -> dict[str, float]:
        """Every item of an analysis, as given, or as a gas's atoms make it."""
        if self.composition is not None:
            return fuels.mass_analysis(self.mole_fractions())
        return dict.fromkeys(fuels.ANALYSIS_ITEMS, 0.0) | (self.analysis or {})


def with_heating_value_by_volume(table: dict[str, Any]) -> dict[str, Any]:
    """A written table in whose `fuel` a `higher_heating_value` such as "1025 Btu/ft3" has moved to its own key."""
    fuel = table.get("fuel")
    if not isinstance(fuel, dict) or "volumetric_heating_value" in fuel:
        return table
    with suppress(UnitError):
        kinds.GAS_HEATING_VALUE.adopt(parse_quantity(fuel.get("higher_heating_value")).unit)
        moved = {"volumetric_heating_value" if key == "higher_heating_value" else key: fuel[key] for key in fuel}
        return table | {"fuel": moved}
    return table
