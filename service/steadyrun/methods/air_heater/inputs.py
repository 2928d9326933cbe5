"""The [inputs] table of an air heater test."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from typing import Annotated, Literal

from steadyrun.core.errors import Faults, suggest
from steadyrun.core.quantities import GasFlow, MassFlow, MassRatio, Percent, Power, Temperature
from steadyrun.core.schema import Measured
from steadyrun.core.units import kinds
from steadyrun.methods import fuel_table, tables
from steadyrun.methods.air_heater.equipment import Coil, Heater
from steadyrun.methods.air_heater.planes import Plane
from steadyrun.methods.air_heater.reference import Ratio, Reference
from steadyrun.methods.tables import given, needs, one_of, under

ANALYSIS_TOLERANCE = 0.005
_NO_ANALYSIS = "has no use without a fuel analysis; add fuel.analysis or fuel.composition, or remove it"


def plain_name(name: str) -> str:
    """A heater's or a coil's name as it stands in the names of its criteria."""
    return re.sub(r"[^A-Za-z0-9_]", "_", name)


@dataclass(frozen=True, kw_only=True)
class Fuel(fuel_table.Fuel):
    heating_value_basis: Literal["constant_pressure", "constant_volume"] = "constant_pressure"
    volume_flow: GasFlow | None = None

    @property
    def has_volume(self) -> bool:
        return super().has_volume or self.volume_flow is not None

    @property
    def flow_key(self) -> str:
        return "flow" if self.volume_flow is None else "volume_flow"

    @property
    def metered(self) -> float | None:
        """The meter's reading, by mass or by standard volume."""
        return self.flow if self.volume_flow is None else self.volume_flow

    @property
    def analysed(self) -> bool:
        return self.analysis is not None or self.composition is not None

    def faults(self) -> Faults:
        yield from super().faults()
        yield from self.idle_condition_faults()
        yield from one_of(self, "flow", "volume_flow", required=False)
        if self.volume_flow is not None:
            yield from needs(self, "for a volume_flow, which is a gas's", "composition")
            yield from self.basis_faults()
        if self.analysed:
            yield from needs(self, "for the combustion", "kind", "higher_heating_value")
            yield from self.total_faults(ANALYSIS_TOLERANCE)
        elif given(self, "flow", "temperature", "higher_heating_value"):
            yield "analysis", "missing; give it or composition. A routine test without either takes only the kind"


@dataclass(frozen=True, kw_only=True)
class TemperingAir:
    flow: MassFlow
    temperature: Temperature


@dataclass(frozen=True, kw_only=True)
class Boiler:
    output: Annotated[float, Measured(kinds.HEAT_FLOW, 0)] | None = None
    efficiency: Percent | None = None
    radiation_loss: Percent = 0.0
    other_losses: Percent = 0.0
    other_credits: Percent = 0.0
    auxiliary_power: Power = 0.0
    tempering_air: TemperingAir | None = None


@dataclass(frozen=True, kw_only=True)
class Residue:
    carbon_content: Percent | None = None
    unburned_carbon_loss: Percent | None = None
    fly_ash_share: Percent = 0.75


@dataclass(frozen=True, kw_only=True)
class SorbentAnalysis:
    """By mass; the rest is inert."""

    calcium_carbonate: Percent = 0.0
    magnesium_carbonate: Percent = 0.0
    calcium_hydroxide: Percent = 0.0
    magnesium_hydroxide: Percent = 0.0
    moisture: Percent = 0.0

    def faults(self) -> Faults:
        if (total := math.fsum(getattr(self, item.name) for item in fields(self))) > 1 + ANALYSIS_TOLERANCE:
            yield "", f"adds up to {100 * total:.6g} %; it cannot be more than 100 %"


@dataclass(frozen=True, kw_only=True)
class Sorbent:
    flow: MassFlow | None = None
    calcium_sulfur_ratio: Ratio | None = None
    sulfur_capture: Percent | None = None
    calcination: Percent = 0.9
    analysis: SorbentAnalysis = field(default_factory=SorbentAnalysis)

    def faults(self) -> Faults:
        if self.flow is not None:
            return
        if self.calcium_sulfur_ratio is None:
            yield "flow", "missing; give it or calcium_sulfur_ratio"
        elif self.analysis.calcium_carbonate == self.analysis.calcium_hydroxide == 0:
            yield "analysis", "calcium_sulfur_ratio needs some calcium_carbonate or calcium_hydroxide; or give the flow"


@dataclass(frozen=True, kw_only=True)
class Routine:
    """What a test without a fuel analysis assumes (Appendix J)."""

    leakage_factor: Annotated[float, Measured(kinds.NUMBER, 0.5, 1.5)] | None = None
    gas_moisture: Percent | None = None


@dataclass(frozen=True)
class Place:
    """A plane of a heater or a coil. Air that has passed no coil counts as uniform (Table 7-5.3.2-1)."""

    key: str
    plane: Plane
    is_uniform: bool

    @property
    def name(self) -> str:
        """As its results begin: the key without "heaters" or "coils"."""
        return self.key.partition(".")[2]

    @property
    def carries_gas(self) -> bool:
        return self.key.endswith(("gas_inlet", "gas_outlet"))


@dataclass(frozen=True, kw_only=True)
class Inputs(tables.Ambient):
    humidity_ratio: MassRatio | None = None
    oxygen_basis: Literal["dry", "wet"] = "dry"
    additional_moisture: MassFlow = 0.0
    equal_split_within: Percent = 0.1  # §3-5.1
    fuel: Fuel = field(default_factory=Fuel)
    boiler: Boiler = field(default_factory=Boiler)
    residue: Residue = field(default_factory=Residue)
    sorbent: Sorbent | None = None
    routine: Routine = field(default_factory=Routine)
    heaters: dict[str, Heater] = field(default_factory=dict)
    coils: dict[str, Coil] = field(default_factory=dict)
    reference: Reference = field(default_factory=Reference)

    @property
    def has_psychrometer(self) -> bool:
        return bool(given(self, "dry_bulb_temperature", "wet_bulb_temperature", "relative_humidity"))

    @property
    def sharing(self) -> list[str]:
        """The heaters that share the gas which those with metered air leave."""
        return [name for name, heater in self.heaters.items() if heater.air_outlet.flow is None]

    @property
    def is_split_by_traverse(self) -> bool:
        """Whether several heaters share the fuel's gas, and traverses give all their flows. A stated flow wins."""
        inlets = [self.heaters[name].gas_inlet for name in self.sharing]
        are_traversed = all(inlet.flow is None and inlet.traverse and inlet.duct for inlet in inlets)
        return self.fuel.analysed and len(inlets) > 1 and are_traversed

    def places(self) -> Iterator[Place]:
        preheated = {name for name, heater in self.heaters.items() if heater.preheat_coil_in_service}
        preheated |= {coil.heater for coil in self.coils.values() if coil.heater is not None}
        for group in ("heaters", "coils"):
            for name, equipment in getattr(self, group).items():
                for side, plane in equipment.planes.items():
                    is_uniform = side.endswith("air_inlet") and name not in preheated
                    yield Place(f"{group}.{name}.{side}", plane, is_uniform)

    def coil_result(self, coil: str) -> str:
        """The name of the result by which a coil is judged."""
        is_corrected = coil in self.reference.coils
        return f"{coil}.{'corrected_air_outlet_temperature' if is_corrected else 'air_side_effectiveness'}"

    def has_flows(self, heater: str) -> bool:
        return self.fuel.analysed or self.heaters[heater].has_own_flow

    def faults(self) -> Faults:
        yield from self._name_faults()
        yield from self._humidity_faults()
        yield from self._code_faults() if self.fuel.analysed else self._routine_faults()
        for name, heater in self.heaters.items():
            yield from under("reference", self.reference.of(name).gaps(name, heater.sectors))
        for name in self.coils:
            yield from self._coil_faults(name)
        for place in self.places():
            yield from under(f"{place.key}.traverse", self._traverse_faults(place))

    def _traverse_faults(self, place: Place) -> Faults:
        if (traverse := place.plane.traverse) is None:
            return
        if not place.carries_gas:
            yield from ((key, "has no use in air; remove it") for key in given(traverse, "oxygen"))
        elif not self.fuel.analysed:
            yield from needs(traverse, "for the gas's density, in kg/kmol, without a fuel analysis", "molar_mass")
        elif traverse.molar_mass is None:
            yield from needs(traverse, "for the gas's density, unless molar_mass is given", "oxygen")

    def _name_faults(self) -> Faults:
        if not self.heaters and not self.coils:
            yield "heaters", "missing; add a table for each heater, such as [inputs.heaters.a]"
        taken: set[str] = set()
        for group in ("heaters", "coils"):
            for name in (names := getattr(self, group)):
                if not name or "." in name or plain_name(name) in taken:
                    yield f"{group}.{name}", "give each heater and coil a name of its own, without dots"
                taken.add(plain_name(name))
            for name in getattr(self.reference, group):
                if name not in names:
                    yield f"reference.{group}.{name}", f"is not among the {group} tested; {suggest(name, names)}"

    def _humidity_faults(self) -> Faults:
        if self.humidity_ratio is not None:
            return
        if self.has_psychrometer:
            yield from needs(self, "for the humidity", "barometric_pressure", "dry_bulb_temperature")
            if not given(self, "wet_bulb_temperature", "relative_humidity"):
                yield "wet_bulb_temperature", "missing; give it or relative_humidity"
        elif self.fuel.analysed:
            remedy = "barometric_pressure, dry_bulb_temperature, and wet_bulb_temperature or relative_humidity"
            yield "humidity_ratio", f"missing; give it, or {remedy}"

    def _code_faults(self) -> Faults:
        for name, heater in self.heaters.items():
            yield from under(f"heaters.{name}", heater.code_faults())
        if self.fuel.metered is None and self.boiler.output is None:
            yield "fuel.flow", "missing; give it or boiler.output"
        for key in given(self.routine, "leakage_factor", "gas_moisture"):
            yield f"routine.{key}", "serves only a test without a fuel analysis; remove it"
        if self.coils and not self.heaters:
            yield "fuel", "has no use without a heater; remove it"
        if self.heaters and not self.sharing:
            yield "heaters", "every heater has air_outlet.flow; leave it out for one, which takes the rest of the gas"
        lacking = [name for name in self.sharing if self.heaters[name].gas_inlet.flow is None]
        if lacking == self.sharing:
            return
        for name in lacking:
            yield f"heaters.{name}.gas_inlet.flow", "missing; give it for all heaters that share the gas, or for none"

    def _routine_faults(self) -> Faults:
        unused = {
            "boiler": self.boiler != Boiler(),
            "residue": self.residue != Residue(),
            "sorbent": self.sorbent is not None,
            "additional_moisture": self.additional_moisture != 0,
        }
        yield from ((key, _NO_ANALYSIS) for key, present in unused.items() if present)
        for name, heater in self.heaters.items():
            yield from under(f"heaters.{name}", heater.routine_faults())
            if not heater.has_own_flow and given(self.reference.of(name), "gas_flow_correction", "gas_flow_factor"):
                yield f"heaters.{name}.gas_inlet.flow", "missing; the gas flow correction needs it or air_outlet.flow"

    def _coil_faults(self, name: str) -> Faults:
        coil = self.coils[name]
        design = self.reference.coils.get(name)
        if coil.heater is not None:
            if coil.heater not in self.heaters:
                yield f"coils.{name}.heater", f"names no heater; {suggest(coil.heater, self.heaters)}"
            elif coil.air_outlet.flow is None and not self.has_flows(coil.heater):
                yield f"coils.{name}.heater", "that heater's air flow is not known; give air_outlet.flow"
        if design is not None and design.air_flow_correction is not None and not coil.has_flow:
            yield f"coils.{name}.air_outlet.flow", "missing; air_flow_correction needs it, heater or fluid_inlet.flow"
