"""The [inputs] table of a PTC 4.4 test, and the checks that span its inner tables."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Annotated, Any

from steadyrun.core.errors import Faults, suggest
from steadyrun.core.quantities import HeatFlow, Percent, Pressure, Speed, Temperature, TemperaturePoints
from steadyrun.core.schema import Measured
from steadyrun.core.units import kinds
from steadyrun.methods.hrsg.firing_inputs import DuctBurner, GasTurbine, HeatLoss
from steadyrun.methods.hrsg.reference import PathReference, Reference
from steadyrun.methods.hrsg.water_inputs import Drum, Duration, Level, Path, Stream, name_faults, network_faults
from steadyrun.methods.tables import Ambient, given, needs, one_of, under

HRSG_BALANCE = "hrsg_balance"
TURBINE_BALANCE = "gas_turbine_balance"
BALANCE_TITLES = {HRSG_BALANCE: "HRSG balance", TURBINE_BALANCE: "gas turbine balance"}


@dataclass(frozen=True, kw_only=True)
class Inputs(Ambient):
    # Without `field()`, these two would inherit Ambient's default and not be required.
    barometric_pressure: Pressure = field()
    dry_bulb_temperature: Temperature = field()
    exhaust_temperature: TemperaturePoints
    exhaust_velocity: Speed | None = None
    stack_temperature: TemperaturePoints | None = None
    gas_pressure_drop: Annotated[float, Measured(kinds.DRAFT, 0)] | None = None
    bypass_leakage: Percent = 0.0
    other_duty: HeatFlow = 0.0
    run_duration: Duration | None = None
    heat_loss: HeatLoss = field(default_factory=HeatLoss)
    gas_turbine: GasTurbine
    duct_burner: DuctBurner | None = None
    streams: dict[str, Stream] = field(default_factory=dict)
    drums: dict[str, Drum] = field(default_factory=dict)
    levels: dict[str, Level] = field(default_factory=dict)
    pressure_drops: dict[str, Path] = field(default_factory=dict)
    reference: Reference = field(default_factory=Reference)

    @property
    def balances(self) -> list[str]:
        """The heat balances that these inputs ask for."""
        asked = {HRSG_BALANCE: self.stack_temperature, TURBINE_BALANCE: self.gas_turbine.power}
        return [name for name, value in asked.items() if value is not None]

    @property
    def capacities(self) -> list[str]:
        return [f"{name}.corrected_capacity" for name in self.reference.levels]

    def uncorrected(self) -> Iterator[str]:
        """What is said of each guaranteed flow that the vendor does not predict."""
        reference = self.reference
        tables = {f"levels.{name}.capacity_curves": level.capacity_curves for name, level in reference.levels.items()}
        if reference.duct_burner is not None:
            tables["duct_burner.fuel_curves"] = reference.duct_burner.fuel_curves
        for key, curves in tables.items():
            if not curves:
                yield f"there are no reference.{key}, so that result is not corrected for the test's conditions"

    def faults(self) -> Faults:
        yield from one_of(self, "wet_bulb_temperature", "relative_humidity")
        if not self.balances:
            yield "stack_temperature", "missing; give it for the HRSG balance, or gas_turbine.power for the turbine's"
        crossing = any(stream.direction != "internal" for stream in self.streams.values())
        if self.stack_temperature is not None and not crossing and self.other_duty == 0:
            yield "streams", "missing; the HRSG balance needs the streams that enter and leave, or other_duty"
        if self.duct_burner is not None and (self.duct_burner.fuel.kind or self.gas_turbine.fuel.kind):
            fuel = self.duct_burner.fuel.completed_from(self.gas_turbine.fuel)
            yield from under("duct_burner.fuel", fuel.kind_faults())
            yield from under("duct_burner.fuel", one_of(fuel, "composition", "analysis", required=False))
        if any(drum.duration is None for drum in self.drums.values()):
            yield from needs(self, "as the time between a drum's two levels", "run_duration")
        yield from network_faults(self.streams, self.drums)
        yield from self._level_faults()
        yield from self._drop_faults()
        yield from under("reference", self._reference_faults())

    def _level_faults(self) -> Faults:
        for name, level in self.levels.items():
            reference = self.reference.levels.get(name)
            for role in given(level, "steam", "feedwater", "cold_reheat"):
                stream_name = getattr(level, role)
                key = f"levels.{name}.{role}"
                stream = self.streams.get(stream_name)
                if stream is None:
                    yield from name_faults(key, stream_name, self.streams)
                elif not stream.is_water:
                    yield key, f'"{stream_name}" has a specific_heat, which marks another fluid; name water or steam'
                elif reference is not None and reference.steam_temperature is not None:
                    yield from under(f"streams.{stream_name}", stream.state_faults())

    def _drop_faults(self) -> Faults:
        for name, path in self.pressure_drops.items():
            reference = self.reference.pressure_drops.get(name, PathReference())
            for side in given(path, "steam", "water"):
                yield from name_faults(f"pressure_drops.{name}.{side}.stream", getattr(path, side).stream, self.streams)
                yield from under(f"reference.pressure_drops.{name}", needs(reference, "to correct that drop", side))

    def _reference_faults(self) -> Faults:
        reference = self.reference
        if self.gas_pressure_drop is not None:
            keys = ("exhaust_flow", "exhaust_molar_mass", "barometric_pressure")
            yield from needs(reference, "to correct gas_pressure_drop", *keys)
        for name in reference.levels:
            if name not in self.levels:
                yield f"levels.{name}", f"is not among inputs.levels; {suggest(name, self.levels)}"
        if reference.duct_burner is not None and self.duct_burner is None:
            yield "duct_burner", "there is no inputs.duct_burner to correct; add it, or remove this table"
        yield from reference.curve_faults(self.streams)


def with_drum_signals(written: dict[str, Any]) -> dict[str, Any]:
    """Spells out a drum's `level`, and makes the span of its signal the time between its two levels."""
    drums = written.get("drums")
    if not isinstance(drums, dict):
        return written
    return written | {"drums": {name: _spelt_out(drum) for name, drum in drums.items()}}


def _spelt_out(drum: object) -> object:
    if not isinstance(drum, dict):
        return drum
    spelt = dict(drum)
    if "level" in spelt and not spelt.keys() & {"start_level", "end_level"}:
        spelt["start_level"] = spelt["end_level"] = spelt.pop("level")
    for level in (spelt.get("start_level"), spelt.get("end_level")):
        if isinstance(level, str) and level.startswith("@"):
            spelt["duration"] = level
    return spelt


def spoken(name: str) -> str:
    """A level's or a path's name as it stands in a title."""
    return name.upper() if len(name) <= 2 else name.replace("_", " ")
