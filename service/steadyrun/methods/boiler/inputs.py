"""A boiler's [inputs], and the faults that concern several of its tables."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, is_dataclass, replace
from typing import Any, Literal, NamedTuple

from steadyrun.core.errors import Faults, suggest
from steadyrun.core.quantities import Percent, Power, Pressure, Temperature
from steadyrun.methods.boiler import tables
from steadyrun.methods.boiler.fuel import TOTAL_TOLERANCE, Fuel
from steadyrun.methods.boiler.storage import Drum, FeedTank
from steadyrun.methods.fuel_table import with_heating_value_by_volume
from steadyrun.methods.levels import with_gauge_spelt_out
from steadyrun.methods.tables import Stream, given, given_or, needs, one_of, under
from steadyrun.physics.customary import PSI


class ReheatStage(NamedTuple):
    """The keys of one reheater's streams."""

    cold: str
    hot: str
    spray: str


REHEAT_STAGES = (
    ReheatStage("cold_reheat", "hot_reheat", "reheat_spray"),
    ReheatStage("second_cold_reheat", "second_hot_reheat", "second_reheat_spray"),
)
SIDE_WATER = ("superheater_spray", "reheat_spray", "second_reheat_spray", "pump_injection", "pump_leakoff")
DRAWN_OFF = ("blowdown", "auxiliary_steam")


@dataclass(frozen=True, kw_only=True)
class Inputs(tables.Weather):
    procedure: Literal["full", "abbreviated"] = "full"
    efficiency_method: Literal["heat_loss", "input_output"] | None = None
    firing: Literal["pulverized", "stoker", "continuous_ash_stoker"] | None = None
    barometric_pressure: Pressure = 14.696 * PSI
    dry_bulb_temperature: Temperature = field()  # without field(), the inherited default of None would hold
    base_temperature: Temperature | None = None
    air: tables.Air = field(default_factory=tables.Air)
    fuel: Fuel

    feedwater: Stream = field(default_factory=Stream)
    main_steam: Stream = field(default_factory=Stream)
    superheater_spray: tables.Spray | None = None
    cold_reheat: tables.ColdReheat | None = None
    hot_reheat: Stream | None = None
    reheat_spray: tables.Spray | None = None
    second_cold_reheat: tables.ColdReheat | None = None
    second_hot_reheat: Stream | None = None
    second_reheat_spray: tables.Spray | None = None
    pump_injection: Stream | None = None
    pump_leakoff: Stream | None = None
    blowdown: Stream | None = None
    auxiliary_steam: Stream | None = None
    drum: Drum | None = None
    feed_tanks: dict[str, FeedTank] = field(default_factory=dict)
    draft_losses: dict[str, tables.DraftLoss] = field(default_factory=dict)
    pressure_losses: dict[str, tables.PressureLoss] = field(default_factory=dict)

    flue_gas: tables.FlueGas | None = None
    air_heater: tables.AirHeater | Literal[False] | None = None
    refuse: dict[str, tables.Refuse] = field(default_factory=dict)
    ashpit: tables.Ashpit | None = None
    atomizing_steam: tables.AtomizingSteam | None = None
    pulverizer_rejects: tables.PulverizerRejects | None = None
    cooling_water: tables.CoolingWater | None = None
    drives: dict[str, tables.Drive] = field(default_factory=dict)
    radiation: tables.Radiation | None = None
    unmeasured_loss: Percent = 0.0
    external_auxiliary_power: Power | None = None
    flow_elements: tuple[str, ...] = ()
    reference: tables.Reference | None = None

    @property
    def abbreviated(self) -> bool:
        return self.procedure == "abbreviated"

    @property
    def by_heat_loss(self) -> bool:
        """Whether `efficiency` is the heat loss one."""
        return self.flue_gas is not None and self.efficiency_method != "input_output"

    @property
    def corrects(self) -> bool:
        return self.flue_gas is not None and self.reference is not None

    @property
    def guarantee(self) -> float | None:
        return None if self.reference is None else self.reference.efficiency

    @property
    def is_stoker(self) -> bool:
        return self.firing in ("stoker", "continuous_ash_stoker")

    @property
    def leaves_exit_gas_uncorrected(self) -> bool:
        """Whether the air is corrected, while nothing says if the unit has an air heater (§7.5.1)."""
        if self.reference is None or not self.corrects or self.air_heater is not None:
            return False
        return bool(given(self.reference, "air_temperature", "preheated_air_temperature"))

    @property
    def signs_of_an_air_heater(self) -> list[str]:
        """The keys that a unit without one has no use for."""
        signs = {
            "flue_gas.air_leakage": self.flue_gas is not None and bool(self.flue_gas.air_leakage),
            "air.preheated_temperature": self.air.preheated_temperature is not None,
            "air.tempering_flow": bool(self.air.tempering_flow),
            "pulverizer_rejects": self.pulverizer_rejects is not None,
            "firing": self.firing == "pulverized",
        }
        return [key for key, is_there in signs.items() if is_there]

    @property
    def air_temperature(self) -> float:
        return given_or(self.air.temperature, self.dry_bulb_temperature)

    @property
    def entering_air_temperature(self) -> float:
        return given_or(self.air.preheated_temperature, self.air_temperature)

    @property
    def has_steam_flow(self) -> bool:
        return self.feedwater.flow is not None or self.main_steam.flow is not None

    @property
    def lacking_for_output(self) -> list[str]:
        """The keys without which the heat output is not measured."""
        present = {
            "feedwater.flow": self.has_steam_flow,
            "feedwater.temperature": bool(given(self.feedwater, "temperature", "quality")),
            "main_steam.pressure": self.main_steam.pressure is not None,
        }
        return [key for key, is_present in present.items() if not is_present]

    def faults(self) -> Faults:
        yield from under("fuel", self.fuel.property_faults(for_heat_loss=self.flue_gas is not None))
        yield from under("fuel", self.fuel.meter_faults())
        yield from one_of(self, *tables.HUMIDITY_KEYS, required=self.flue_gas is not None and not self.abbreviated)
        if self.abbreviated and self.base_temperature is not None:
            yield "base_temperature", "the abbreviated form takes the entering air as its base; remove it"
        if self.firing is not None and self.fuel.kind != "solid":
            yield "firing", "applies only to a solid fuel; remove it"
        yield from self._stream_faults()
        yield from self._share_faults()
        flows = list(_flow_keys(self))
        for key in self.flow_elements:
            if key not in flows:
                yield "flow_elements", f'"{key}" is not a flow of these inputs; {suggest(key, flows)}'
        yield from self._input_output_faults()
        yield from self._faults_without_flue_gas() if self.flue_gas is None else self._heat_loss_faults()

    def _stream_faults(self) -> Faults:
        for key in given(self, "pump_injection", "pump_leakoff", *DRAWN_OFF):
            yield from under(key, needs(getattr(self, key), "for the heat output", "flow"))
        for key in given(self, *SIDE_WATER):
            if getattr(self, key).quality is None:
                yield from under(key, needs(getattr(self, key), "for the heat output", "temperature"))
        for cold, hot, spray in REHEAT_STAGES:
            if present := given(self, cold, hot, spray):
                yield from needs(self, f"with {present[0]}", cold, hot)
            for key in given(self, cold, hot):
                yield from under(key, needs(getattr(self, key), "for the heat output", "pressure"))
            if hot in present and getattr(self, hot).flow is not None:
                yield f"{hot}.flow", f"is not used, as it is {cold}.flow plus the spray; remove it"
        if self.second_cold_reheat is not None and self.second_cold_reheat.extractions is not None:
            yield from needs(self, "with second_cold_reheat.extractions", "cold_reheat")
        if self.feed_tanks and self.feedwater.flow is None:
            yield "feed_tanks", "applies only behind a feedwater meter; give feedwater.flow, or remove it"

    def _share_faults(self) -> Faults:
        shares = [given_or(stream.share, 1.0) for stream in self.refuse.values() if stream.flow is None]
        if shares and abs(sum(shares) - 1) > TOTAL_TOLERANCE + 1e-12:
            yield "refuse", f"the shares add up to {100 * sum(shares):.5g} %; those not weighed must share 100 %"

    def _input_output_faults(self) -> Faults:
        if self.flue_gas is None and self.efficiency_method == "heat_loss":
            yield from needs(self, "for the heat loss method", "flue_gas")
        elif not self.by_heat_loss:
            otherwise = "; or add flue_gas for the heat loss method" if self.flue_gas is None else ""
            for key in self.lacking_for_output + ([] if self.fuel.is_metered else ["fuel.flow"]):
                yield key, f"missing; it is needed for the input-output method{otherwise}"

    def _faults_without_flue_gas(self) -> Faults:
        """The air flow is then unknown, so no heat may enter with it."""
        remedy = "needs the air flow, which comes from the gas analysis; add flue_gas"
        keys = given(self, "base_temperature") + [f"air.{key}" for key in given(self.air, "preheated_temperature")]
        base = given_or(self.base_temperature, self.air_temperature)
        if keys and not self.abbreviated and not math.isclose(self.entering_air_temperature, base):
            yield keys[0], f"the credit for air that is not at the base temperature {remedy}"
        if self.air.tempering_flow and not self.abbreviated:
            yield "air.tempering_flow", f"the credit for tempering air {remedy}"
        if self.reference is not None and replace(self.reference, efficiency=None) != tables.Reference():
            yield "reference", "a correction works on the losses; add flue_gas, or keep only the efficiency here"

    def _heat_loss_faults(self) -> Faults:
        yield from needs(self, f"for the heat loss method, with one of {', '.join(tables.RADIATION_KEYS)}", "radiation")
        if self.reference is not None and self.reference.fuel is not None and self.fuel.kind is not None:
            design = self.fuel.replaced_by(self.reference.fuel)
            known = set(self.fuel.property_faults(for_heat_loss=True))
            faults = design.property_faults(for_heat_loss=True)
            yield from under("reference.fuel", (fault for fault in faults if fault not in known))
        if self.lacking_for_output and not self.fuel.is_metered:
            for key in self._rates():
                yield key, f"needs the firing rate; add fuel.flow, or {' and '.join(self.lacking_for_output)}"

    def _rates(self) -> list[str]:
        """The inputs that the heat loss method cannot use without a fuel flow or an output."""
        keys = given(self, "external_auxiliary_power")
        keys += [f"refuse.{name}.flow" for name, stream in self.refuse.items() if stream.flow]
        if self.radiation is not None and self.radiation.loss is None:
            keys += [f"radiation.{key}" for key in given(self.radiation, *tables.RADIATION_KEYS)[:1]]
        if not self.abbreviated or (self.flue_gas is not None and self.flue_gas.oxygen_basis == "wet"):
            keys += given(self, "ashpit", "atomizing_steam")
        if not self.abbreviated:
            keys += given(self, "pulverizer_rejects", "cooling_water") + [f"drives.{name}" for name in self.drives]
            keys += ["air.tempering_flow"] if self.air.tempering_flow else []
        return keys


def is_flow_key(key: str) -> bool:
    return key.endswith("flow") or ".extractions." in key


def _flow_keys(table: object, prefix: str = "") -> Iterator[str]:
    """The dotted keys of the flows that a table has."""
    for name, value in (table if isinstance(table, dict) else vars(table)).items():
        if isinstance(value, dict) or is_dataclass(value):
            yield from _flow_keys(value, f"{prefix}{name}.")
        elif isinstance(value, float) and is_flow_key(prefix + name):
            yield prefix + name


def spelt_out(written: dict[str, Any]) -> dict[str, Any]:
    """The written inputs without their shorthands."""
    spelt = with_heating_value_by_volume(written)
    if isinstance(reference := spelt.get("reference"), dict):
        spelt = spelt | {"reference": with_heating_value_by_volume(reference)}
    if isinstance(drum := spelt.get("drum"), dict):
        spelt = spelt | {"drum": with_gauge_spelt_out(drum)}
    if isinstance(tanks := spelt.get("feed_tanks"), dict):
        tables_only = {name: with_gauge_spelt_out(tank) for name, tank in tanks.items() if isinstance(tank, dict)}
        spelt = spelt | {"feed_tanks": tanks | tables_only}
    return spelt
