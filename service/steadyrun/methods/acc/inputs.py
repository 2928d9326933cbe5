"""The [inputs] of an air-cooled condenser test."""

from dataclasses import dataclass, field
from typing import Annotated

from steadyrun.core.errors import Faults
from steadyrun.core.quantities import (
    Fraction,
    Length,
    MassFlow,
    Points,
    Power,
    Pressure,
    SpecificEnergy,
    Temperature,
    TemperaturePoints,
)
from steadyrun.core.schema import Measured
from steadyrun.core.units import kinds
from steadyrun.methods.acc.fans import Fans
from steadyrun.methods.acc.in_leakage import AirInLeakage
from steadyrun.methods.acc.reference import Concentration, Reference
from steadyrun.methods.acc.tank import Tank
from steadyrun.methods.tables import above_zero, one_of

_PressurePoints = Annotated[Points, Measured(kinds.CONDENSER_PRESSURE, 0)]
_WindSpeed = Annotated[float, Measured(kinds.WIND_SPEED, 0)]


@dataclass(frozen=True, kw_only=True)
class Wind:
    """Both heights are above grade. `direction` is where it blows from, in degrees from north."""

    speed: _WindSpeed
    direction: Annotated[float, Measured(kinds.ANGLE, 0, 360, take="bearing")] | None = None
    measurement_height: Length
    condenser_height: Length

    def faults(self) -> Faults:
        yield from above_zero(self, "measurement_height", "condenser_height")


@dataclass(frozen=True, kw_only=True)
class ExhaustSteam:
    """`pressure` has the taps of all of the turbine's `exhausts`."""

    pressure: _PressurePoints
    exhausts: int = 1
    quality: Fraction | None = None
    enthalpy: SpecificEnergy | None = None
    temperature: Temperature | None = None
    flow: MassFlow | None = None

    def faults(self) -> Faults:
        yield from one_of(self, "quality", "enthalpy", required=False)
        yield from above_zero(self, "exhausts")


@dataclass(frozen=True, kw_only=True)
class Pump:
    """Given when the condensate's temperature is read behind it."""

    shaft_power: Power
    discharge_pressure: Pressure
    flow: MassFlow | None = None


@dataclass(frozen=True, kw_only=True)
class Condensate:
    flow: MassFlow | None = None
    recirculation_flow: MassFlow = 0.0
    temperature: Temperature | None = None
    dissolved_oxygen: Concentration | None = None
    pump: Pump | None = None

    def faults(self) -> Faults:
        if self.pump is not None and self.temperature is None:
            yield "temperature", "missing; the pump serves only to correct it, so give both or neither"
        if self.pump is not None and self.pump.flow is None and self.flow is None:
            yield "pump.flow", "missing; it is needed without condensate.flow"


@dataclass(frozen=True, kw_only=True)
class Inflow:
    """Water that joins ahead of the meter. If it is `deaerated`, steam has already warmed it."""

    flow: MassFlow
    temperature: Temperature | None = None
    deaerated: bool = False


@dataclass(frozen=True, kw_only=True)
class Outflow:
    """Water that leaves for good between the tank and the meter."""

    flow: MassFlow


@dataclass(frozen=True, kw_only=True)
class Inputs:
    barometric_pressure: Pressure
    inlet_air_temperature: TemperaturePoints
    dry_bulb_temperature: Temperature | None = None
    wind: Wind | None = None
    exhaust_steam: ExhaustSteam
    condensate: Condensate = field(default_factory=Condensate)
    makeup: Inflow | None = None
    inflows: dict[str, Inflow] = field(default_factory=dict)
    outflows: dict[str, Outflow] = field(default_factory=dict)
    condensate_tank: Tank = field(default_factory=Tank)
    air_in_leakage: AirInLeakage | None = None
    fans: Fans
    reference: Reference

    def faults(self) -> Faults:
        if self.condensate.flow is None and self.exhaust_steam.flow is None:
            yield "condensate.flow", "missing; give it, or exhaust_steam.flow from a heat balance"

    def joining(self) -> dict[str, Inflow]:
        """Makeup and the other inflows, by their dotted keys."""
        makeup = {} if self.makeup is None else {"makeup": self.makeup}
        return makeup | {f"inflows.{name}": inflow for name, inflow in self.inflows.items()}

    def metered_flows(self) -> dict[str, tuple[int, float]]:
        """The balance round the tank without its storage (§4-3.8): a sign and kg/s for each dotted key."""
        assert self.condensate.flow is not None
        return {
            "condensate.flow": (1, self.condensate.flow),
            "condensate.recirculation_flow": (-1, self.condensate.recirculation_flow),
            **{f"outflows.{name}.flow": (1, outflow.flow) for name, outflow in self.outflows.items()},
            **{f"{key}.flow": (-1, inflow.flow) for key, inflow in self.joining().items()},
        }
