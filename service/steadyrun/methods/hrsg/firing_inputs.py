"""The input tables of the gas side: fuels, the turbine, the duct burner and the heat loss."""

import dataclasses
from dataclasses import dataclass
from typing import Annotated, Literal

from steadyrun.core.errors import Faults
from steadyrun.core.quantities import (
    Area,
    GasFlow,
    Length,
    MassFlow,
    Number,
    Percent,
    Power,
    Pressure,
    SpecificEnergy,
    SpecificHeat,
    Speed,
    Temperature,
    TemperaturePoints,
)
from steadyrun.core.schema import Measured
from steadyrun.core.units import kinds
from steadyrun.methods import fuel_table, tables
from steadyrun.methods.standard_volumes import STANDARD_CONDITIONS
from steadyrun.methods.tables import given, needs, one_of, under
from steadyrun.physics.customary import BTU_PER_HOUR, FOOT

Loss = Annotated[float, Measured(kinds.HEAT_FLOW, 0)]
HeatFlux = Annotated[float, Measured(kinds.HEAT_FLUX, 0)]

DESIGN_HEAT_FLUX = 110.6 * BTU_PER_HOUR / FOOT**2
"""W/m2 through a casing at 140 °F in still air at 80 °F (§F-1.1)."""
WORST_TOTAL = 0.1
"""An analysis is scaled to 100 %, but one that is further off than this has lost a main constituent."""


@dataclass(frozen=True, kw_only=True)
class VolumeMeter:
    """A turbine or ultrasonic meter: the volume that passes it, at its own pressure and temperature."""

    volume_flow: Annotated[float, Measured(kinds.VOLUME_FLOW)]
    pressure: Pressure
    temperature: Temperature


@dataclass(frozen=True, kw_only=True)
class Fuel(fuel_table.Fuel):
    kind: Literal["gas", "oil"] | None = None
    standard_volume_flow: GasFlow | None = None
    compressibility: Literal["aga8"] | Number | None = None
    meter: VolumeMeter | None = None
    lower_heating_value: SpecificEnergy | None = None
    specific_heat: SpecificHeat | None = None

    @property
    def flow_key(self) -> str:
        if self.meter is not None:
            return "meter.volume_flow"
        return "flow" if self.standard_volume_flow is None else "standard_volume_flow"

    @property
    def has_volume(self) -> bool:
        return super().has_volume or self.standard_volume_flow is not None

    def faults(self) -> Faults:
        yield from super().faults()
        yield from self.idle_condition_faults()
        if given(self, *STANDARD_CONDITIONS):
            yield from self.basis_faults()
        yield from self.total_faults(WORST_TOTAL)
        yield from one_of(self, "flow", "standard_volume_flow", "meter")

    def kind_faults(self) -> Faults:
        """What a fuel needs once it has taken over any keys of the turbine's."""
        if self.kind is None:
            yield "kind", 'missing; add it as "gas" or "oil"'
        elif self.kind == "gas":
            yield from needs(self, "for a gas, in mole %", "composition")
            for key in given(self, "higher_heating_value"):
                yield key, "is computed for a gas; remove it, or give lower_heating_value instead"
        else:
            yield from needs(self, "for oil, in mass %", "analysis")
            if not given(self, "lower_heating_value", "higher_heating_value"):
                yield "lower_heating_value", "missing; oil needs it, or higher_heating_value"
            for key in given(self, "standard_volume_flow", "compressibility", "meter"):
                yield key, "is for a gas; give oil's flow by mass"

    def completed_from(self, turbine: "Fuel") -> "Fuel":
        """A burner's fuel without a kind takes every missing key but the flow from the turbine's."""
        if self.kind is not None:
            return self
        own = {"flow", "standard_volume_flow", "meter"}
        if self.higher_heating_value is not None:
            own.add("lower_heating_value")  # the turbine's would otherwise override what the burner states
        own.update(fuel_table.LABORATORY_KEYS)  # the turbine's come as fired
        missing = [key for key, value in vars(self).items() if value is None and key not in own]
        return dataclasses.replace(self, **{key: getattr(turbine, key) for key in missing})


@dataclass(frozen=True, kw_only=True)
class AddedWater(tables.Stream):
    """Water or steam that joins the gas."""

    flow: MassFlow = dataclasses.field()


@dataclass(frozen=True, kw_only=True)
class Bleed:
    flow: MassFlow
    temperature: Temperature


@dataclass(frozen=True, kw_only=True)
class AugmentingAir:
    flow: MassFlow
    temperature: Temperature | None = None


@dataclass(frozen=True, kw_only=True)
class GasTurbine:
    fuel: Fuel
    injection: AddedWater | None = None
    power: Power | None = None
    heat_loss: Loss | None = None
    generator_efficiency: Percent = 1.0
    inlet_temperature: Temperature | None = None
    exhaust_temperature: TemperaturePoints | None = None
    bleed: Bleed | None = None

    def faults(self) -> Faults:
        yield from under("fuel", self.fuel.kind_faults())
        if self.power is not None:
            yield from needs(self, "for the turbine balance", "heat_loss")
            if self.injection is not None:
                yield from under("injection", self.injection.state_faults())


@dataclass(frozen=True, kw_only=True)
class DuctBurner:
    fuel: Fuel
    augmenting_air: AugmentingAir | None = None
    atomizing_steam: AddedWater | None = None

    def faults(self) -> Faults:
        if self.atomizing_steam is not None:
            yield from under("atomizing_steam", self.atomizing_steam.state_faults())


@dataclass(frozen=True, kw_only=True)
class HeatLoss:
    """With none of `rate`, `fraction_of_duty` and `insulated_area`, the code's correlation applies."""

    rate: Loss | None = None
    fraction_of_duty: Percent | None = None
    insulated_area: Area | None = None
    insulated_heat_flux: HeatFlux = DESIGN_HEAT_FLUX
    bare_area: Area | None = None
    stack_diameter: Length | None = None
    wind_speed: Speed = 0.0

    def faults(self) -> Faults:
        yield from one_of(self, "rate", "fraction_of_duty", "insulated_area", required=False)
        if (
            given(self, "bare_area", "stack_diameter")
            or self.insulated_heat_flux != DESIGN_HEAT_FLUX
            or self.wind_speed
        ):
            yield from needs(self, "for the casing's loss; or remove the casing's other keys", "insulated_area")
        if self.bare_area is not None:
            yield from needs(self, "with bare_area", "stack_diameter")
