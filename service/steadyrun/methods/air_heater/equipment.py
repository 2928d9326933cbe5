"""The input tables of a heater and of a preheat coil."""

from dataclasses import dataclass
from typing import Annotated, Literal

from steadyrun.core.errors import Faults
from steadyrun.core.quantities import MassFlow, Percent, Pressure, SpecificHeat, Temperature
from steadyrun.core.schema import Measured
from steadyrun.core.units import kinds
from steadyrun.methods.air_heater.planes import GASES, Draft, Plane
from steadyrun.methods.tables import given, needs, one_of, under
from steadyrun.physics.customary import RANKINE

_PLANES = ("gas_inlet", "gas_outlet", "air_inlet", "air_outlet", "primary_air_inlet", "primary_air_outlet")
_PRIMARY_ONLY = ("primary_air_pressure_drop", "primary_air_to_gas_pressure_difference", "primary_air_share")


@dataclass(frozen=True, kw_only=True)
class Heater:
    """With the two primary planes it is tri-sector, and `air_` means secondary air."""

    gas_inlet: Plane
    gas_outlet: Plane
    air_inlet: Plane
    air_outlet: Plane
    primary_air_inlet: Plane | None = None
    primary_air_outlet: Plane | None = None
    gas_pressure_drop: Draft | None = None
    air_pressure_drop: Draft | None = None
    primary_air_pressure_drop: Draft | None = None
    air_to_gas_pressure_difference: Draft | None = None
    primary_air_to_gas_pressure_difference: Draft | None = None
    preheat_coil_in_service: bool = False
    leakage: Percent | None = None
    primary_air_share: Percent | None = None

    @property
    def tri_sector(self) -> bool:
        return self.primary_air_inlet is not None or self.primary_air_outlet is not None

    @property
    def sectors(self) -> tuple[str, ...]:
        """The air streams, as the keys begin."""
        return ("air", "primary_air") if self.tri_sector else ("air",)

    @property
    def planes(self) -> dict[str, Plane]:
        return {name: getattr(self, name) for name in given(self, *_PLANES)}

    @property
    def has_own_flow(self) -> bool:
        return self.gas_inlet.flow is not None or self.air_outlet.flow is not None

    def faults(self) -> Faults:
        for name, plane in self.planes.items():
            if "air" in name:
                yield from under(name, plane.surplus(*GASES))
            if name == "gas_outlet" or name.endswith("air_inlet"):
                yield from under(name, plane.surplus("flow"))
        if self.tri_sector:
            yield from needs(self, "for a tri-sector heater", "primary_air_inlet", "primary_air_outlet")
        else:
            for key in given(self, *_PRIMARY_ONLY):
                yield key, "is for a tri-sector heater; add primary_air_inlet and primary_air_outlet, or remove it"
        if self.leakage is not None and (measured := given(self.gas_outlet, *GASES)):
            yield "leakage", f"conflicts with gas_outlet.{measured[0]}, from which it is found; give only one"

    def code_faults(self) -> Faults:
        """With a fuel analysis."""
        for name in ("gas_inlet", "gas_outlet"):
            if name == "gas_inlet" or self.leakage is None:
                yield from under(name, needs(self.planes[name], "for the gas flow and the leakage", "oxygen"))
            if self.planes[name].carbon_dioxide is not None:
                yield f"{name}.carbon_dioxide", "serves only a routine test, without a fuel analysis; remove it"
        if self.primary_air_share is not None:
            yield "primary_air_share", "serves only a routine test, without a fuel analysis; remove it"
        if self.primary_air_outlet is not None:
            yield from under("primary_air_outlet", needs(self.primary_air_outlet, "for a tri-sector heater", "flow"))
            if self.air_outlet.flow is not None:
                yield "air_outlet.flow", "a tri-sector heater's secondary air comes from its heat balance; remove it"

    def routine_faults(self) -> Faults:
        """Without one."""
        if self.leakage is None:
            measured = given(self.gas_outlet, *GASES)
            if not measured:
                yield "gas_outlet.oxygen", "missing; give it or carbon_dioxide, or else state the heater's leakage"
            yield from under("gas_outlet", one_of(self.gas_outlet, *GASES, required=False))
            yield from under("gas_inlet", needs(self.gas_inlet, "for the leakage", *measured[:1]))
        if self.gas_inlet.flow is not None and self.air_outlet.flow is not None:
            yield "air_outlet.flow", "conflicts with gas_inlet.flow; the heat balance gives one from the other"
        if self.primary_air_outlet is None:
            return
        metered = self.primary_air_outlet.flow is not None
        if self.primary_air_share is None and not (metered and self.has_own_flow):
            remedy = "or primary_air_outlet.flow with air_outlet.flow or gas_inlet.flow"
            yield "primary_air_share", f"missing; without a fuel analysis a tri-sector heater needs it, {remedy}"
        elif self.primary_air_share is not None and (metered or self.has_own_flow):
            yield "primary_air_share", "is for a heater with no flows; remove it, or them"


@dataclass(frozen=True, kw_only=True)
class FluidOutlet:
    temperature: Temperature
    pressure: Pressure | None = None


@dataclass(frozen=True, kw_only=True)
class FluidInlet(FluidOutlet):
    flow: MassFlow | None = None


@dataclass(frozen=True, kw_only=True)
class Coil:
    """A preheat coil without condensation (§5-8). `heater` names the heater that all of its air enters."""

    fluid: Literal["steam", "water", "other"]
    air_inlet: Plane
    air_outlet: Plane
    fluid_inlet: FluidInlet
    fluid_outlet: FluidOutlet
    fluid_specific_heat: SpecificHeat | None = None
    heater: str | None = None
    air_pressure_drop: Draft | None = None
    minimum_superheat: Annotated[float, Measured(kinds.TEMPERATURE_DIFFERENCE, 0)] = 10 * RANKINE

    @property
    def planes(self) -> dict[str, Plane]:
        return {"air_inlet": self.air_inlet, "air_outlet": self.air_outlet}

    @property
    def has_flow(self) -> bool:
        return self.air_outlet.flow is not None or self.heater is not None or self.fluid_inlet.flow is not None

    def faults(self) -> Faults:
        yield from under("air_inlet", self.air_inlet.surplus(*GASES, "flow"))
        yield from under("air_outlet", self.air_outlet.surplus(*GASES))
        if self.fluid != "other":
            yield from under("fluid_inlet", needs(self.fluid_inlet, f"for the state of the {self.fluid}", "pressure"))
            if self.fluid_specific_heat is not None:
                yield "fluid_specific_heat", f'is for fluid = "other"; {self.fluid} takes the steam tables'
        elif self.fluid_inlet.flow is not None:
            yield from needs(self, "to use the fluid's flow", "fluid_specific_heat")
