"""The [inputs] of an unfired single-pressure HRSG's temperature profile."""

import math
from dataclasses import dataclass, field
from typing import Literal

from steadyrun.core.errors import Faults, suggest
from steadyrun.core.quantities import (
    MassFlow,
    Percent,
    Pressure,
    PressureDifference,
    Temperature,
    TemperatureDifference,
)
from steadyrun.core.units import kinds
from steadyrun.methods.tables import one_of
from steadyrun.physics import gases
from steadyrun.physics.curves import Curve, unit_faults
from steadyrun.physics.customary import PSI

DEFAULT_HEAT_LOSS = 0.01
COMPOSITION_TOLERANCE = 0.02
"""Wide enough for an analysis that leaves out argon; the shares are then scaled to 100 %."""


@dataclass(frozen=True, kw_only=True)
class Exhaust:
    """The gas entering the HRSG. Its composition is by moles, wet."""

    temperature: Temperature
    flow: MassFlow | None = None
    composition: dict[str, Percent] | None = None
    specific_heat: Curve | None = None

    def faults(self) -> Faults:
        if self.composition is not None:
            for name in self.composition:
                if name not in gases.MOLAR_MASS:
                    yield f"composition.{name}", f"unknown constituent; {suggest(name, gases.MOLAR_MASS)}"
            if abs((total := math.fsum(self.composition.values())) - 1) > COMPOSITION_TOLERANCE:
                yield "composition", f"adds up to {100 * total:.6g} %; give all of the wet gas, by moles"
        if (curve := self.specific_heat) is not None:
            yield from unit_faults("specific_heat.x_unit", curve.x_unit, kinds.TEMPERATURE)
            yield from unit_faults("specific_heat.y_unit", curve.y_unit, kinds.SPECIFIC_HEAT)
            if any(value <= 0 for value in curve.y):
                yield "specific_heat.y", "every specific heat must be above zero"


@dataclass(frozen=True, kw_only=True)
class Steam:
    """At the stop valve. Without a temperature there is no superheater."""

    pressure: Pressure
    temperature: Temperature | None = None
    flow: MassFlow | None = None


@dataclass(frozen=True, kw_only=True)
class Feedwater:
    temperature: Temperature
    pressure: Pressure | None = None


@dataclass(frozen=True, kw_only=True)
class GasTemperatures:
    evaporator_inlet: Temperature | None = None
    evaporator_outlet: Temperature | None = None
    stack: Temperature | None = None


@dataclass(frozen=True, kw_only=True)
class Turbine:
    exhaust_pressure: Pressure
    isentropic_efficiency: Percent
    mechanical_efficiency: Percent = 1.0
    generator_efficiency: Percent = 1.0


@dataclass(frozen=True, kw_only=True)
class Reference:
    pinch_point: TemperatureDifference
    approach_point: TemperatureDifference


@dataclass(frozen=True, kw_only=True)
class Inputs:
    barometric_pressure: Pressure = 14.696 * PSI
    exhaust: Exhaust
    steam: Steam
    drum_pressure: Pressure | None = None
    superheater_pressure_drop: PressureDifference | None = None
    feedwater: Feedwater
    blowdown: Percent = 0.0
    heat_loss: Percent = DEFAULT_HEAT_LOSS
    gas_model: Literal["integrated", "hgpro"] = "integrated"
    gas_temperatures: GasTemperatures = field(default_factory=GasTemperatures)
    economizer_outlet_temperature: Temperature | None = None
    turbine: Turbine | None = None
    reference: Reference | None = None

    def faults(self) -> Faults:
        yield from one_of(self, "drum_pressure", "superheater_pressure_drop", required=False)
        if self.superheater_pressure_drop is not None and self.superheater_pressure_drop < 0:
            yield "superheater_pressure_drop", "is negative; give the drum's pressure less the stop valve's"
        if self.reference is not None and self.exhaust.flow is None and not self.balance_gives_flow:
            yield "exhaust.flow", "missing; a prediction needs it, or else steam.flow and gas_temperatures.stack"

    @property
    def balance_gives_flow(self) -> bool:
        """Whether the heat that the water takes up can give the exhaust flow."""
        return self.steam.flow is not None and self.gas_temperatures.stack is not None
