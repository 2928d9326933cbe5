"""The tables under a boiler's [inputs], each with the faults that it can see on its own."""

from dataclasses import dataclass
from typing import Annotated, Literal

from steadyrun.core.errors import Faults
from steadyrun.core.quantities import (
    MassFlow,
    MassRatio,
    Percent,
    Power,
    Pressure,
    PressureDifference,
    SpecificEnergy,
    SpecificHeat,
    Temperature,
)
from steadyrun.core.schema import Measured
from steadyrun.core.units import kinds
from steadyrun.methods.boiler.fuel import Fuel
from steadyrun.methods.tables import Ambient, Stream, above_zero, given, needs, one_of, under
from steadyrun.physics.curves import Curve, unit_faults
from steadyrun.physics.customary import BTU, BTU_PER_POUND_DEGREE, FOOT

BTU_PER_CUBIC_FOOT = BTU / FOOT**3  # J/m3
HUMIDITY_KEYS = ("relative_humidity", "wet_bulb_temperature", "humidity_ratio")
RADIATION_KEYS = ("loss", "heat_flow", "curve", "rated_output")
"""In their order of precedence."""

EnergyDensity = Annotated[float, Measured(kinds.ENERGY_DENSITY, 0)]
Draft = Annotated[float, Measured(kinds.DRAFT)]
Heat = Annotated[float, Measured(kinds.HEAT_FLOW, 0)]
Factor = Annotated[float, Measured(kinds.NUMBER, 0)]


@dataclass(frozen=True, kw_only=True)
class Weather(Ambient):
    humidity_ratio: MassRatio | None = None


@dataclass(frozen=True, kw_only=True)
class Air:
    temperature: Temperature | None = None
    preheated_temperature: Temperature | None = None
    tempering_flow: MassFlow = 0.0
    tempering_temperature: Temperature | None = None


@dataclass(frozen=True, kw_only=True)
class Superheated:
    pressure: Pressure
    temperature: Temperature


@dataclass(frozen=True, kw_only=True)
class Spray(Stream):
    """A desuperheater's water: metered, or found from the steam on either side."""

    upstream: Superheated | None = None
    downstream: Superheated | None = None

    def faults(self) -> Faults:
        sides = given(self, "upstream", "downstream")
        if not sides:
            yield from needs(self, "for the heat output; or give upstream and downstream", "flow")
        elif self.flow is not None:
            yield sides[0], "conflicts with flow; a spray is metered, or else found by heat balance"
        else:
            yield from needs(self, "for the heat balance", "upstream", "downstream")


@dataclass(frozen=True, kw_only=True)
class ColdReheat(Stream):
    """Steam to a reheater: metered, or what the `extractions` and leaks of the turbine ahead of it leave."""

    extractions: dict[str, MassFlow] | None = None

    def faults(self) -> Faults:
        yield from one_of(self, "flow", "extractions")


def _loss_faults(table: object) -> Faults:
    if given(table, "inlet", "outlet"):
        yield from needs(table, "for the loss", "inlet", "outlet")
    yield from one_of(table, "difference", "inlet")


@dataclass(frozen=True, kw_only=True)
class DraftLoss:
    """Across part of the air or gas path. Its ends are pressures over the atmosphere's: a draft is negative."""

    difference: Draft | None = None
    inlet: Draft | None = None
    outlet: Draft | None = None

    def faults(self) -> Faults:
        return _loss_faults(self)


@dataclass(frozen=True, kw_only=True)
class PressureLoss:
    """Across a part of the water or steam path."""

    difference: PressureDifference | None = None
    inlet: Pressure | None = None
    outlet: Pressure | None = None

    def faults(self) -> Faults:
        return _loss_faults(self)


@dataclass(frozen=True, kw_only=True)
class FlueGas:
    temperature: Temperature
    oxygen: Percent
    oxygen_basis: Literal["dry", "wet"] = "dry"
    carbon_dioxide: Percent | None = None
    carbon_monoxide: Percent = 0.0
    hydrogen: Percent = 0.0
    hydrocarbons: Percent = 0.0
    hydrocarbon_heating_value: EnergyDensity = 994 * BTU_PER_CUBIC_FOOT
    air_leakage: Percent = 0.0
    composite_points: int | None = None

    def faults(self) -> Faults:
        yield from above_zero(self, "composite_points")
        if self.oxygen_basis == "wet" and self.carbon_dioxide is not None:
            yield "carbon_dioxide", "is a dry reading and cannot go with wet oxygen; remove it, or give dry oxygen"


@dataclass(frozen=True, kw_only=True)
class AirHeater:
    gas_inlet_temperature: Temperature


@dataclass(frozen=True, kw_only=True)
class Refuse:
    kind: Literal["dust", "bottom"] = "dust"
    flow: MassFlow | None = None
    share: Percent | None = None
    combustible: Percent | None = None
    heating_value: SpecificEnergy | None = None
    temperature: Temperature | None = None

    def faults(self) -> Faults:
        yield from one_of(self, "flow", "share", required=False)
        yield from one_of(self, "combustible", "heating_value", required=False)


@dataclass(frozen=True, kw_only=True)
class Ashpit:
    water_inlet_flow: MassFlow
    water_outlet_flow: MassFlow
    water_inlet_temperature: Temperature
    water_outlet_temperature: Temperature
    displaced_water_flow: MassFlow = 0.0
    wet_refuse_flow: MassFlow = 0.0
    wet_refuse_specific_heat: SpecificHeat = 0.25 * BTU_PER_POUND_DEGREE


@dataclass(frozen=True, kw_only=True)
class AtomizingSteam(Stream):
    source: Literal["external", "internal"] = "external"

    def faults(self) -> Faults:
        yield from needs(self, "for the loss", "flow")
        if self.source == "external":
            yield from needs(self, "for the credit", "pressure")


@dataclass(frozen=True, kw_only=True)
class PulverizerRejects:
    flow: MassFlow
    heating_value: SpecificEnergy


@dataclass(frozen=True, kw_only=True)
class CoolingWater:
    flow: MassFlow
    inlet_temperature: Temperature
    outlet_temperature: Temperature


@dataclass(frozen=True, kw_only=True)
class Drive(Stream):
    efficiency: Percent
    power: Power | None = None
    exhaust_pressure: Pressure | None = None

    def faults(self) -> Faults:
        if self.power is None:
            reason = "for a steam drive; an electric one has a power instead"
            yield from needs(self, reason, "flow", "pressure", "exhaust_pressure")
            return
        for key in given(self, "flow", "pressure", "temperature", "quality", "exhaust_pressure"):
            yield key, "conflicts with power; a drive has either electric power or steam"


@dataclass(frozen=True, kw_only=True)
class Radiation:
    loss: Percent | None = None
    heat_flow: Heat | None = None
    curve: Curve | None = None
    rated_output: Heat | None = None
    multiplier: Factor = 1.0

    def faults(self) -> Faults:
        if not given(self, *RADIATION_KEYS):
            yield from one_of(self, *RADIATION_KEYS)
        if self.multiplier != 1 and self.rated_output is None:
            yield "multiplier", "applies only to rated_output; remove it"
        if self.curve is not None:
            yield from under("curve", unit_faults("x_unit", self.curve.x_unit, kinds.HEAT_FLOW))
            yield from under("curve", unit_faults("y_unit", self.curve.y_unit, kinds.PERCENT))


@dataclass(frozen=True, kw_only=True)
class Reference(Weather):
    """The conditions of the guarantee."""

    air_temperature: Temperature | None = None
    preheated_air_temperature: Temperature | None = None
    efficiency: Percent | None = None
    fuel: Fuel | None = None

    def faults(self) -> Faults:
        yield from one_of(self, *HUMIDITY_KEYS, required=False)
