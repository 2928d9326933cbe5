"""The input tables of the water side: streams, drums, pressure levels and pressure drops."""

from collections.abc import Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import Annotated, ClassVar, Literal

from steadyrun.core.errors import Faults, suggest
from steadyrun.core.quantities import Length, MassFlow, Pressure, SpecificHeat, Temperature
from steadyrun.core.schema import Measured
from steadyrun.core.units import kinds
from steadyrun.methods import tables
from steadyrun.methods.levels import Span
from steadyrun.methods.tables import given, needs, one_of, stated

Duration = Annotated[float, Measured(kinds.DURATION, 0, take="span")]
Drop = Annotated[float, Measured(kinds.PRESSURE_DIFFERENCE, 0)]


@dataclass(frozen=True, kw_only=True)
class Desuperheater:
    upstream: str
    pressure: Pressure
    inlet_temperature: Temperature
    outlet_temperature: Temperature


@dataclass(frozen=True, kw_only=True)
class Heater:
    """The first four keys describe the fluid that is heated."""

    flow: MassFlow
    specific_heat: SpecificHeat
    inlet_temperature: Temperature
    outlet_temperature: Temperature
    water_outlet_temperature: Temperature
    water_outlet_pressure: Pressure | None = None


@dataclass(frozen=True, kw_only=True)
class Stream(tables.Stream):
    direction: Literal["in", "out", "internal"]
    role: Literal["spray", "blowdown", "other"] | None = None
    specific_heat: SpecificHeat | None = None
    flow_sum: tuple[str, ...] | None = None
    flow_less: tuple[str, ...] = ()
    desuperheater: Desuperheater | None = None
    heater: Heater | None = None

    @property
    def is_water(self) -> bool:
        return self.specific_heat is None

    @property
    def has_state(self) -> bool:
        if not self.is_water:
            return self.temperature is not None
        return self.pressure is not None and (self.temperature is not None or self.quality is not None)

    @property
    def sources(self) -> tuple[str, ...]:
        """The streams and drums from which its flow is derived."""
        if self.desuperheater is not None:
            return (self.desuperheater.upstream,)
        return (self.flow_sum or ()) + self.flow_less

    def faults(self) -> Faults:
        yield from one_of(self, "flow", "flow_sum", "desuperheater", "heater")
        if self.flow_sum == ():
            yield "flow_sum", "is empty; name at least one stream"
        if self.flow_less and self.flow_sum is None:
            yield "flow_less", "needs flow_sum, from which it is taken"
        if len(set(self.sources)) < len(self.sources):
            yield "flow_sum", "a name stands twice in flow_sum and flow_less; give each once"
        if not self.is_water:
            yield from needs(self, "with specific_heat", "temperature")
            for key in given(self, "quality", "desuperheater", "heater"):
                yield key, "is for water or steam, but specific_heat marks another fluid; remove one of them"
        elif self.direction != "internal" or given(self, "quality", "desuperheater", "heater"):
            yield from self.state_faults()


@dataclass(frozen=True, kw_only=True)
class Drum:
    """A horizontal cylinder. Levels are above its centre line, or in per cent of a `span`.

    `duration` is its own `run_duration`.
    """

    shorthands: ClassVar[dict[str, str]] = {"level": "start_level", "level_percent": "start_percent"}
    pressure: Pressure
    diameter: Length
    length: Length
    start_level: Annotated[float, Measured(kinds.LENGTH, take="first")] | None = None
    end_level: Annotated[float, Measured(kinds.LENGTH, take="last")] | None = None
    span: Span | None = None
    start_percent: Annotated[float, Measured(kinds.PERCENT, take="first")] | None = None
    end_percent: Annotated[float, Measured(kinds.PERCENT, take="last")] | None = None
    duration: Duration | None = None

    def heights(self) -> list[float]:
        """In m above the centre line, at the start and at the end."""
        if (span := self.span) is None:
            return [stated(self.start_level), stated(self.end_level)]
        return [span.height(stated(share)) for share in (self.start_percent, self.end_percent)]

    def faults(self) -> Faults:
        if given(self, "span", "start_percent", "end_percent"):
            yield from needs(self, "for a level in per cent", "span", "start_percent", "end_percent")
            for key in given(self, "start_level", "end_level"):
                yield key, "is a height; with a span, give level_percent, or start_percent and end_percent"
        else:
            yield from needs(self, "for what the drum stores", "start_level", "end_level")
        for key in given(self, "start_level", "end_level"):
            if abs(getattr(self, key)) > self.diameter / 2:
                yield key, "lies outside the drum; give the height above its centre line"


@dataclass(frozen=True, kw_only=True)
class Level:
    """A pressure level, which takes `feedwater`; or a reheater, which takes `cold_reheat`."""

    steam: str
    feedwater: str | None = None
    cold_reheat: str | None = None

    @property
    def inlet(self) -> str:
        return self.feedwater or self.cold_reheat or ""

    def faults(self) -> Faults:
        yield from one_of(self, "feedwater", "cold_reheat")


@dataclass(frozen=True, kw_only=True)
class Superheater:
    """Without an `inlet_temperature`, saturated steam enters it."""

    inlet_pressure: Pressure
    outlet_pressure: Pressure
    outlet_temperature: Temperature
    inlet_temperature: Temperature | None = None


@dataclass(frozen=True, kw_only=True)
class SteamDrop(Superheater):
    stream: str
    pressure_drop: Drop | None = None


@dataclass(frozen=True, kw_only=True)
class WaterDrop:
    stream: str
    pressure_drop: Drop | None = None
    inlet_pressure: Pressure | None = None
    outlet_pressure: Pressure | None = None

    def faults(self) -> Faults:
        if self.pressure_drop is None:
            yield from needs(self, "unless pressure_drop is given", "inlet_pressure", "outlet_pressure")


@dataclass(frozen=True, kw_only=True)
class Path:
    steam: SteamDrop | None = None
    water: WaterDrop | None = None

    def faults(self) -> Faults:
        if not given(self, "steam", "water"):
            yield "", "is empty; give steam, water or both"


def in_order(streams: Mapping[str, Stream]) -> list[str]:
    """The streams' names, each after those from which its flow is derived."""
    sorter = TopologicalSorter({name: stream.sources for name, stream in streams.items()})
    return [name for name in sorter.static_order() if name in streams]


def name_faults(key: str, name: str, streams: Mapping[str, Stream]) -> Faults:
    if name not in streams:
        yield key, f'"{name}" is not a stream; {suggest(name, streams)}'


def network_faults(streams: Mapping[str, Stream], drums: Mapping[str, Drum]) -> Faults:
    """Unknown names and circles among the derived flows."""
    for name in drums:
        if name in streams:
            yield f"drums.{name}", "a stream has the same name; rename one of them"
    for name, stream in streams.items():
        if stream.desuperheater is not None:
            yield from name_faults(f"streams.{name}.desuperheater.upstream", stream.desuperheater.upstream, streams)
        for key in ("flow_sum", "flow_less"):
            for source in getattr(stream, key) or ():
                if source not in streams and source not in drums:
                    advice = suggest(source, [*streams, *drums])
                    yield f"streams.{name}.{key}", f'"{source}" is neither a stream nor a drum; {advice}'
    try:
        in_order(streams)
    except CycleError as error:
        circle = error.args[1]
        yield f"streams.{circle[0]}", f"the flows form a circle ({' -> '.join(circle)}); give one a measured flow"
