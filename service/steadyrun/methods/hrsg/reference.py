"""The [inputs.reference] table: the guarantees, their conditions, and the vendor's curves."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Annotated

from steadyrun.core.errors import Faults, suggest
from steadyrun.core.quantities import MassFlow, Number, Pressure, SpecificEnergy, Temperature
from steadyrun.core.schema import Measured
from steadyrun.core.units import Kind, UnitError, kinds, parse_unit
from steadyrun.methods.hrsg.water_inputs import Drop, Stream, Superheater
from steadyrun.methods.tables import above_zero, needs, under
from steadyrun.physics.curves import Curve, Family, unit_faults

Curves = dict[str, Curve | Family]
FAMILY = "exhaust_flow_and_temperature"
GAS_VARIABLES = {
    "exhaust_flow": kinds.MASS_FLOW,
    "exhaust_temperature": kinds.TEMPERATURE,
    "exhaust_moisture": kinds.PERCENT,
    "duct_burner_heat_input": kinds.HEAT_FLOW,
    "barometric_pressure": kinds.PRESSURE,
}


@dataclass(frozen=True, kw_only=True)
class LevelReference:
    capacity: MassFlow
    capacity_curves: Curves = field(default_factory=dict)
    steam_temperature: Temperature | None = None
    temperature_curves: Curves = field(default_factory=dict)

    def faults(self) -> Faults:
        yield from above_zero(self, "capacity")
        if self.temperature_curves:
            yield from needs(self, "with temperature_curves", "steam_temperature")


@dataclass(frozen=True, kw_only=True)
class BurnerReference:
    fuel_flow: MassFlow
    fuel_curves: Curves = field(default_factory=dict)
    lower_heating_value: SpecificEnergy | None = None

    def faults(self) -> Faults:
        yield from above_zero(self, "fuel_flow", "lower_heating_value")


@dataclass(frozen=True, kw_only=True)
class SteamReference(Superheater):
    flow: MassFlow
    pressure_drop: Drop | None = None

    def faults(self) -> Faults:
        yield from above_zero(self, "flow")


@dataclass(frozen=True, kw_only=True)
class WaterReference:
    flow: MassFlow
    pressure_drop: Drop | None = None

    def faults(self) -> Faults:
        yield from above_zero(self, "flow")


@dataclass(frozen=True, kw_only=True)
class PathReference:
    """`pressure_drop` is the guarantee for both sides together. Each side may have its own."""

    pressure_drop: Drop | None = None
    steam: SteamReference | None = None
    water: WaterReference | None = None


@dataclass(frozen=True, kw_only=True)
class Reference:
    barometric_pressure: Pressure | None = None
    exhaust_flow: MassFlow | None = None
    exhaust_molar_mass: Number | None = None
    gas_pressure_drop: Annotated[float, Measured(kinds.DRAFT, 0)] | None = None
    levels: dict[str, LevelReference] = field(default_factory=dict)
    duct_burner: BurnerReference | None = None
    pressure_drops: dict[str, PathReference] = field(default_factory=dict)

    def faults(self) -> Faults:
        yield from above_zero(self, "barometric_pressure", "exhaust_flow", "exhaust_molar_mass")

    def curve_faults(self, streams: Mapping[str, Stream]) -> Faults:
        variables = dict(_stream_variables(streams)) | GAS_VARIABLES
        flow = (kinds.MASS_FLOW, kinds.PERCENT)
        for name, level in self.levels.items():
            yield from under(f"levels.{name}.capacity_curves", _curve_faults(level.capacity_curves, variables, flow))
            yield from under(
                f"levels.{name}.temperature_curves",
                _curve_faults(level.temperature_curves, variables, (kinds.TEMPERATURE_DIFFERENCE,)),
            )
        if self.duct_burner is not None:
            yield from under("duct_burner.fuel_curves", _curve_faults(self.duct_burner.fuel_curves, variables, flow))


def is_gauge(unit: str) -> bool:
    try:
        return parse_unit(unit).datum == "gauge"
    except UnitError:
        return False


def _stream_variables(streams: Mapping[str, Stream]) -> Iterator[tuple[str, Kind]]:
    for name, stream in streams.items():
        yield f"{name}_flow", kinds.MASS_FLOW
        if stream.pressure is not None:
            yield f"{name}_pressure", kinds.PRESSURE
        if stream.temperature is not None or stream.has_state:
            yield f"{name}_temperature", kinds.TEMPERATURE


def _curve_faults(curves: Curves, variables: Mapping[str, Kind], results: tuple[Kind, ...]) -> Faults:
    for name, curve in curves.items():
        if name != FAMILY and name not in variables:
            yield name, f"is not a variable that the inputs give; {suggest(name, [*variables, FAMILY])}"
        elif (name == FAMILY) != isinstance(curve, Family):
            yield name, f"a family with z and z_unit stands under {FAMILY}, and a single curve under any other key"
        elif isinstance(curve, Family):
            yield from unit_faults(f"{name}.x_unit", curve.x_unit, kinds.MASS_FLOW)
            yield from unit_faults(f"{name}.y_unit", curve.y_unit, kinds.TEMPERATURE)
            yield from unit_faults(f"{name}.z_unit", curve.z_unit, *results)
        else:
            may_be_gauge = variables[name] is kinds.PRESSURE and name not in GAS_VARIABLES
            if not (may_be_gauge and is_gauge(curve.x_unit)):
                yield from unit_faults(f"{name}.x_unit", curve.x_unit, variables[name])
            yield from unit_faults(f"{name}.y_unit", curve.y_unit, *results)
