"""The code's criteria, its rules of conduct, and the results that a test is about (PTC 4.4 §3)."""

import math
import re
from collections.abc import Iterator
from datetime import timedelta

import numpy as np

from steadyrun.core.records import Floats
from steadyrun.core.units import kinds
from steadyrun.methods.hrsg.combustion import UNLIT
from steadyrun.methods.hrsg.firing_inputs import Fuel
from steadyrun.methods.hrsg.inputs import Inputs
from steadyrun.methods.hrsg.reference import PathReference
from steadyrun.methods.hrsg.roles import is_spray, pressure_levels
from steadyrun.methods.hrsg.scan_flows import Streams, flow_subject, terms
from steadyrun.methods.hrsg.water_inputs import Level
from steadyrun.methods.input_titles import spoken
from steadyrun.methods.requirements import Conduct, Headline, Limit, Series, constant
from steadyrun.methods.tables import given

_SOURCE = "PTC 4.4 Table 3-5.3-1"
_FUEL_SWING = 0.02
_ATMOSPHERE = 101_325.0  # Pa
_STANDARD_DENSITY = 0.68
"""In kg/m3, of methane. It serves only to tell a lit burner where one fuel is metered by mass and one by volume."""

EXHAUST_FLOW = Headline("exhaust_flow", "Exhaust flow")

CONDUCT = Conduct(
    stabilisation=timedelta(minutes=10),
    after_upset=timedelta(minutes=10),
    shortest_run=timedelta(hours=1),
    longest_run=timedelta(hours=2),
    fewest_readings=30,
    reading_interval=timedelta(minutes=2),
    runs=2,
    repeatability="intervals",
    needs_uncertainty=True,
    sources={
        "stabilisation": "steadyrun's default, not the code's: PTC 4.4 §3-5.1.1 sets no time",
        "after_upset": "PTC 4.4 §3-6.1",
        "shortest_run": "PTC 4.4 §3-5.5",
        "longest_run": "PTC 4.4 §3-5.5",
        "fewest_readings": "PTC 4.4 §3-5.7",
        "reading_interval": "PTC 4.4 §4-8.1.1",
        "runs": "PTC 4.4 §3-5.6",
        "days": "steadyrun's default, not the code's: PTC 4.4 sets no number of days",
        "systematic_uncertainty": "PTC 4.4 §3-6.4.1",
        "repeatability": "PTC 4.4 §3-6.2",
    },
)


def limits(inputs: Inputs) -> Iterator[Limit]:
    """Table 3-5.3-1: how far any reading may lie from its mean over the run."""
    levels = pressure_levels(inputs)
    yield _limit("exhaust_temperature", "exhaust_temperature", "10 delta_degF")
    if (turbine := inputs.gas_turbine) is not None:
        if turbine.exhaust_temperature is not None:
            yield _limit("turbine_exhaust_temperature", "gas_turbine.exhaust_temperature", "10 delta_degF")
        yield _limit("turbine_power", None if turbine.power is None else "gas_turbine.power", "2 %rel")
        yield _limit("turbine_fuel_flow", f"gas_turbine.fuel.{turbine.fuel.flow_key}", "2 %rel")
    if inputs.duct_burner is not None:
        yield _burner_limit(inputs.duct_burner.fuel, None if turbine is None else turbine.fuel)
    with_drums = {name: level for name, level in levels.items() if level.feedwater is not None}
    for name, subject in _drum_pressures(inputs, with_drums).items():
        yield _limit(name, subject, "2 %rel", "10 psi")
    for name, level in levels.items():
        yield from _level_limits(name, level, inputs.streams)
    yield from _spray_limits(inputs.streams, levels)


def _word(name: str) -> str:
    return re.sub(r"\W", "_", name).strip("_")


def _limit(name: str, subject: str | Series | None, *limit: str, of: str | Series | None = None) -> Limit:
    return Limit(name=_word(name), subject=subject, rule="deviation", source=_SOURCE, limit=limit, of=of)


def _flow(streams: Streams, name: str) -> str | Series | None:
    return flow_subject(streams, name, f"derived_{_word(name)}_flow")


def _burner_limit(burner: Fuel, turbine: Fuel | None) -> Limit:
    """A burner that is off has no fuel to limit: it must only stay off, whatever noise its meter has."""
    own = _fuel_keys("duct_burner", burner)
    limit = f"{100 * _FUEL_SWING:g} %rel"
    if turbine is None:
        return _limit("burner_fuel_flow", own[0], limit)

    def base(*columns: Floats) -> Floats:
        burner_flow, *burner_pressure = columns[: len(own)]
        turbine_flow, *turbine_pressure = columns[len(own) :]
        unlit = UNLIT * turbine_flow * _density(turbine, *turbine_pressure) / _density(burner, *burner_pressure)
        return np.where(burner_flow < unlit, unlit / _FUEL_SWING, burner_flow)

    kind = kinds.MASS_FLOW if burner.flow is not None else kinds.VOLUME_FLOW
    of = Series("burner_limit_base", kind, (*own, *_fuel_keys("gas_turbine", turbine)), base)
    return _limit("burner_fuel_flow", own[0], limit, of=of)


def _fuel_keys(name: str, fuel: Fuel) -> list[str]:
    """Its flow, and a volume meter's pressure."""
    keys = [fuel.flow_key] if fuel.meter is None else [fuel.flow_key, "meter.pressure"]
    return [f"{name}.fuel.{key}" for key in keys]


def _density(fuel: Fuel, pressure: Floats | float = _ATMOSPHERE) -> Floats | float:
    """Roughly, the kg/s in each unit of its meter's SI reading."""
    return 1.0 if fuel.flow is not None else _STANDARD_DENSITY * pressure / _ATMOSPHERE


def _level_limits(name: str, level: Level, streams: Streams) -> Iterator[Limit]:
    if level.feedwater is not None:
        yield _limit(f"{name}_feedwater_flow", _flow(streams, level.feedwater), "2 %rel")
        yield from _temperature_limits(f"{name}_feedwater", level.feedwater, "in", streams)
    yield from _temperature_limits(f"{name}_steam", level.steam, "out", streams)


def _temperature_limits(name: str, stream_name: str, direction: str, streams: Streams) -> Iterator[Limit]:
    """A total without a temperature of its own is held by those of the lines that it sums."""
    stream = streams[stream_name]
    if stream.quality is not None:  # a saturated stream passes no economizer or superheater
        return
    lines = {name: stream_name}
    if stream.temperature is None:
        parts = [part for part in stream.flow_sum or () if part in streams and not is_spray(part, streams[part])]
        lines = {part: part for part in parts if streams[part].direction == direction} or lines
    for criterion, line in lines.items():
        subject = None if streams[line].temperature is None else f"streams.{line}.temperature"
        yield _limit(f"{criterion}_temperature", subject, "5 delta_degF")


def _drum_pressures(inputs: Inputs, levels: dict[str, Level]) -> dict[str, str | None]:
    """By criterion. A superheater that takes saturated steam starts at a drum; a reheater does not."""
    subjects: dict[str, str | None] = {}
    live = set()
    for name, drum in inputs.drums.items():
        criterion = _drum_criterion(name)
        if criterion in subjects:
            criterion = f"{criterion}_{len(subjects) + 1}"
        subjects[criterion] = f"drums.{name}.pressure"
        if math.isnan(drum.pressure):
            live.add(criterion)
    for name, path in inputs.pressure_drops.items():
        if path.steam is not None and path.steam.inlet_temperature is None and _drum_criterion(name) not in live:
            subjects[_drum_criterion(name)] = f"pressure_drops.{name}.steam.inlet_pressure"
    if len(subjects) < len(levels):
        subjects = dict.fromkeys(map(_drum_criterion, levels)) | subjects
    return subjects


def _drum_criterion(name: str) -> str:
    return _word(f"{name.removesuffix('drum').rstrip('_')}_drum_pressure")


def _spray_limits(streams: Streams, levels: dict[str, Level]) -> Iterator[Limit]:
    for name, stream in streams.items():
        if is_spray(name, stream):
            steam = _cooled_steam(streams, levels, name)
            of = None if steam is None else _flow(streams, steam)
            yield _limit(f"{name}_flow", None if of is None else _flow(streams, name), "0.5 %rel", of=of)


def _cooled_steam(streams: Streams, levels: dict[str, Level], spray: str) -> str | None:
    """The stream of whose flow a spray's limit is a share: the nearest steam that it is part of, if there is one."""
    steams = [level.steam for level in levels.values()]
    # Water on its way to the feed pumps also sums the sprays; it is what some inflow is in turn derived from.
    supplies = {source for stream in streams.values() if stream.direction == "in" for source in stream.sources}
    others = [
        name
        for name, stream in streams.items()
        if stream.direction == "out" and stream.quality != 0 and name not in supplies
    ]
    holding = [name for name in steams + others if terms(streams, name).get(spray, 0) > 0]
    if holding:
        return min(holding, key=lambda name: (name not in steams, len(terms(streams, name))))
    if (desuperheater := streams[spray].desuperheater) is not None:
        return desuperheater.upstream
    for name, level in levels.items():
        if spray in terms(streams, level.inlet) or spray.startswith(f"{name}_") or len(levels) == 1:
            return level.steam
    return None


def headlines(inputs: Inputs) -> list[Headline]:
    """The exhaust flow is not corrected and need not repeat, so it leads only where nothing else does."""
    return [*weighted_headlines(inputs), *_temperature_headlines(inputs), *_drop_headlines(inputs)] or [EXHAUST_FLOW]


def _temperature_headlines(inputs: Inputs) -> Iterator[Headline]:
    """Beside a capacity, a steam temperature that the vendor does not predict serves only §5-6.1."""
    for name, level in inputs.reference.levels.items():
        guaranteed = inputs.reference.guaranteed.get(f"{name}.steam_temperature")
        if guaranteed is not None and (level.capacity is None or inputs.is_predicted(guaranteed)):
            title = f"Corrected {spoken(name)} steam temperature"
            yield Headline(
                f"{name}.corrected_steam_temperature", title, constant(guaranteed.value), "higher", side=True
            )


def _drop(name: str, title: str, guarantee: float | None) -> Headline:
    return Headline(name, f"Corrected {title} pressure drop", constant(guarantee), "lower", side=True)


def _drop_headlines(inputs: Inputs) -> Iterator[Headline]:
    """A path's whole drop, and each side that has a guarantee of its own."""
    for name, path in inputs.pressure_drops.items():
        reference = inputs.reference.pressure_drops.get(name, PathReference())
        sides = given(path, "steam", "water")
        is_whole = sides == given(reference, "steam", "water")
        yield _drop(f"{name}.corrected_pressure_drop", spoken(name), reference.pressure_drop if is_whole else None)
        for side in given(reference, *sides):
            if (guarantee := getattr(reference, side).pressure_drop) is not None:
                yield _drop(f"{name}.corrected_{side}_pressure_drop", f"{spoken(name)} {side}", guarantee)


def weighted_headlines(inputs: Inputs) -> list[Headline]:
    """Those that each balance gives. The code leaves the uncertainty target to the parties (§3-1)."""
    found = [
        Headline(
            f"{name}.corrected_capacity",
            f"Corrected {spoken(name)} capacity",
            constant(level.capacity),
            "higher",
            uncorrected=f"{name}.measured_capacity",
        )
        for name, level in inputs.reference.levels.items()
        if level.capacity is not None
    ]
    if (burner := inputs.reference.duct_burner) is not None:
        found.append(
            Headline(
                "duct_burner.corrected_fuel_flow",
                "Corrected burner fuel flow",
                constant(burner.fuel_flow),
                "lower",
                uncorrected="duct_burner.fuel_flow",
            )
        )
    if inputs.gas_pressure_drop is not None:
        found.append(_drop("corrected_gas_pressure_drop", "gas", inputs.reference.gas_pressure_drop))
    return found
