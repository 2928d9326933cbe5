"""The [inputs] table of a PTC 4.4 test, and the checks that span its inner tables."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Any

from steadyrun.core.errors import Faults, suggest
from steadyrun.core.quantities import HeatFlow, MassFlow, Percent, Pressure, Speed, Temperature, TemperaturePoints
from steadyrun.core.schema import Measured
from steadyrun.core.units import Kind, kinds
from steadyrun.methods.hrsg.firing_inputs import AugmentingAir, DuctBurner, Fuel, GasTurbine, HeatLoss
from steadyrun.methods.hrsg.reference import Guaranteed, PathReference, Reference
from steadyrun.methods.hrsg.vendor_inputs import RunPrediction, variables_of
from steadyrun.methods.hrsg.water_inputs import Drum, Duration, Level, Path, Stream, name_faults, network_faults
from steadyrun.methods.tables import Ambient, given, given_or, needs, one_of, under
from steadyrun.physics import gases, moist_air

HRSG_BALANCE = "hrsg_balance"
TURBINE_BALANCE = "gas_turbine_balance"
GIVEN_EXHAUST = "given_exhaust"
BALANCE_TITLES = {HRSG_BALANCE: "HRSG balance", TURBINE_BALANCE: "gas turbine balance", GIVEN_EXHAUST: "given exhaust"}
_WORST_GAS_TOTAL = 0.005


@dataclass(frozen=True, kw_only=True)
class Inputs(Ambient):
    # Without `field()`, these two would inherit Ambient's default and not be required.
    barometric_pressure: Pressure = field()
    dry_bulb_temperature: Temperature = field()
    dew_point_temperature: Temperature | None = None
    exhaust_temperature: TemperaturePoints
    exhaust_flow: MassFlow | None = None
    exhaust_composition: dict[str, Percent] | None = None
    exhaust_velocity: Speed | None = None
    stack_temperature: TemperaturePoints | None = None
    gas_pressure_drop: Annotated[float, Measured(kinds.DRAFT, 0)] | None = None
    bypass_leakage: Percent = 0.0
    other_duty: HeatFlow = 0.0
    run_duration: Duration | None = None
    heat_loss: HeatLoss = field(default_factory=HeatLoss)
    gas_turbine: GasTurbine | None = None
    duct_burner: DuctBurner | None = None
    added_air: dict[str, AugmentingAir] = field(default_factory=dict)
    streams: dict[str, Stream] = field(default_factory=dict)
    drums: dict[str, Drum] = field(default_factory=dict)
    levels: dict[str, Level] = field(default_factory=dict)
    pressure_drops: dict[str, Path] = field(default_factory=dict)
    reference: Reference = field(default_factory=Reference)
    predicted: dict[str, RunPrediction] = field(default_factory=dict)
    agreed_bands: dict[str, Percent] = field(default_factory=dict)

    @cached_property
    def variables(self) -> dict[str, Kind]:
        """All that a prediction may depend on."""
        return variables_of(self.streams)

    @property
    def balances(self) -> list[str]:
        """The ways to the exhaust flow that these inputs ask for."""
        power = None if self.gas_turbine is None else self.gas_turbine.power
        asked = {HRSG_BALANCE: self.stack_temperature, TURBINE_BALANCE: power, GIVEN_EXHAUST: self.exhaust_flow}
        return [name for name, value in asked.items() if value is not None]

    @property
    def capacities(self) -> list[str]:
        levels = self.reference.levels.items()
        return [f"{name}.corrected_capacity" for name, level in levels if level.capacity is not None]

    @property
    def burner_fuel(self) -> Fuel | None:
        """With what it takes over from the turbine's."""
        if self.duct_burner is None:
            return None
        own = self.duct_burner.fuel
        return own if self.gas_turbine is None else own.completed_from(self.gas_turbine.fuel)

    @property
    def highest_level(self) -> str | None:
        """The HP level: of those with feedwater, the one with the highest steam pressure, if readings tell."""
        levels = {name: level for name, level in self.levels.items() if level.feedwater is not None}
        stated = {name: self.streams[level.steam].pressure for name, level in levels.items()}
        pressures = {name: pressure for name, pressure in stated.items() if isinstance(pressure, float)}
        if not pressures or len(pressures) < len(levels):
            return None
        return max(pressures, key=pressures.__getitem__)

    @property
    def vendor_barometer(self) -> float:
        """That from which the vendor's gauge pressures count."""
        return given_or(self.reference.barometric_pressure, self.barometric_pressure)

    def is_predicted(self, guaranteed: Guaranteed) -> bool:
        return guaranteed.is_predicted or any(guaranteed.name in one.values for one in self.predicted.values())

    def uncorrected(self) -> Iterator[str]:
        """What is said of each guaranteed flow that the vendor does not predict."""
        for one in self.reference.guaranteed.values():
            if one.key != "steam_temperature" and not self.is_predicted(one):
                yield (
                    f"{one.name} is not corrected for the test's conditions; give reference.{one.curves_key}, "
                    "reference.model, or the run's own inputs.predicted"
                )

    def measured_humidity(self) -> float:
        if self.dew_point_temperature is None:
            return super().measured_humidity()
        return moist_air.from_dew_point(self.barometric_pressure, self.dry_bulb_temperature, self.dew_point_temperature)

    def faults(self) -> Faults:
        yield from one_of(self, "wet_bulb_temperature", "relative_humidity", "dew_point_temperature")
        if not self.balances:
            yield "stack_temperature", "missing; give it for the HRSG balance, or gas_turbine.power for the turbine's"
        crossing = any(stream.direction != "internal" for stream in self.streams.values())
        if self.stack_temperature is not None and not crossing and self.other_duty == 0:
            yield "streams", "missing; the HRSG balance needs the streams that enter and leave, or other_duty"
        yield from self._source_faults()
        if any(drum.duration is None for drum in self.drums.values()):
            yield from needs(self, "as the time between a drum's two levels", "run_duration")
        yield from network_faults(self.streams, self.drums)
        yield from self._level_faults()
        yield from self._drop_faults()
        yield from under("reference", self._reference_faults())
        yield from self._prediction_faults()
        yield from self._band_faults()

    def _source_faults(self) -> Faults:
        """The gas comes from a turbine, from another source with a stated composition, or is fresh air for a burner."""
        turbine = self.gas_turbine
        if turbine is None and self.exhaust_composition is None:
            if self.duct_burner is None:
                yield "gas_turbine", "missing; give it, or exhaust_composition, or a duct_burner that fires fresh air"
            elif not given(self.heat_loss, "rate", "fraction_of_duty", "insulated_area"):
                yield "heat_loss", "missing; the code's correlation is for a turbine's exhaust, not for fresh air"
        yield from one_of(self, "gas_turbine", "exhaust_composition", required=False)
        if turbine is not None and turbine.power is not None and self.exhaust_flow is not None:
            yield "exhaust_flow", "takes the place of the turbine's balance; remove it, or gas_turbine.power"
        parts = self.exhaust_composition or {}
        for name in parts.keys() - gases.MOLAR_MASS.keys():
            yield f"exhaust_composition.{name}", f"unknown constituent; {suggest(name, gases.MOLAR_MASS)}"
        if self.exhaust_composition is not None and abs(sum(parts.values()) - 1) > _WORST_GAS_TOTAL:
            yield "exhaust_composition", f"adds up to {100 * sum(parts.values()):.4g} %; give the wet gas in mole %"
        if (fuel := self.burner_fuel) is not None and (fuel.kind or turbine is None):
            yield from under("duct_burner.fuel", fuel.kind_faults())
            yield from under("duct_burner.fuel", one_of(fuel, "composition", "analysis", required=False))

    def _prediction_faults(self) -> Faults:
        guaranteed = self.reference.guaranteed
        for balance, prediction in self.predicted.items():
            key = f"predicted.{balance}"
            if balance not in self.balances:
                yield key, f"is not one of this plan's balances; {suggest(balance, self.balances)}"
            if not prediction.values:
                yield (
                    key,
                    "predicts nothing; give levels.LEVEL.capacity or .steam_temperature, or duct_burner.fuel_flow",
                )
            for name in prediction.values.keys() - guaranteed.keys():
                yield key, f"predicts {name}, which inputs.reference does not guarantee; {suggest(name, guaranteed)}"

    def _band_faults(self) -> Faults:
        names = [*self.capacities, *(f"{path}.corrected_pressure_drop" for path in self.pressure_drops)]
        names += ["duct_burner.corrected_fuel_flow", "corrected_gas_pressure_drop", "exhaust_flow"]
        for name in self.agreed_bands:
            if name not in names:
                yield f"agreed_bands.{name}", f"is not a final flow or pressure drop; {suggest(name, names)}"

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
        yield from reference.vendor_faults(self.variables)


def with_drum_signals(written: dict[str, Any]) -> dict[str, Any]:
    """Spells out a drum's `level` or `level_percent`. Its signal's span is the time between the two levels."""
    drums = written.get("drums")
    if not isinstance(drums, dict):
        return written
    return written | {"drums": {name: _spelt_out(drum) for name, drum in drums.items()}}


def _spelt_out(drum: object) -> object:
    if not isinstance(drum, dict):
        return drum
    spelt = dict(drum)
    for short, start, end in (("level", "start_level", "end_level"), ("level_percent", "start_percent", "end_percent")):
        if short in spelt and not spelt.keys() & {start, end}:
            spelt[start] = spelt[end] = spelt.pop(short)
        for level in (spelt.get(start), spelt.get(end)):
            if isinstance(level, str) and level.startswith("@"):
                spelt["duration"] = level
    return spelt
