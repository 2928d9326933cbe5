"""The code's criteria, its rules of conduct, and the results that a test is about (PTC 4.4 §3)."""

import math
import re
from collections.abc import Iterator
from datetime import timedelta

from steadyrun.methods.hrsg.inputs import Inputs, spoken
from steadyrun.methods.hrsg.scan_flows import Streams, flow_subject, terms
from steadyrun.methods.hrsg.water_inputs import Level
from steadyrun.methods.requirements import Conduct, Headline, Limit, OwnRule, Series, constant

_SOURCE = "PTC 4.4 Table 3-5.3-1"
_SPRAY_NAME = re.compile("spray|attemp|desuperheat", re.IGNORECASE)

EXHAUST_FLOW = Headline("exhaust_flow", "Exhaust flow")
AGREEMENT = OwnRule("agreement", "run", "The two balances agree within their uncertainties", "PTC 4.4 §3-6.3")
BOTH_BALANCES = OwnRule("both_balances", "run", "Each balance that the plan has gives its results", "PTC 4.4 §3-6.3")
CURVE_RANGE = OwnRule("curve_range", "run", "The test point lies within the vendor's curves", "PTC 4.4 §3-5.1.1")
RULES = (AGREEMENT, BOTH_BALANCES, CURVE_RANGE)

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
    turbine = inputs.gas_turbine
    levels = _pressure_levels(inputs)
    yield _limit("exhaust_temperature", "exhaust_temperature", "10 delta_degF")
    if turbine.exhaust_temperature is not None:
        yield _limit("turbine_exhaust_temperature", "gas_turbine.exhaust_temperature", "10 delta_degF")
    yield _limit("turbine_power", None if turbine.power is None else "gas_turbine.power", "2 %rel")
    yield _limit("turbine_fuel_flow", f"gas_turbine.fuel.{turbine.fuel.flow_key}", "2 %rel")
    if inputs.duct_burner is not None:
        yield _limit("burner_fuel_flow", f"duct_burner.fuel.{inputs.duct_burner.fuel.flow_key}", "2 %rel")
    for name, subject in _drum_pressures(inputs, levels).items():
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


def _pressure_levels(inputs: Inputs) -> dict[str, Level]:
    """The plan's levels, and those without a guarantee that streams called X_feedwater and X_steam imply."""
    levels = dict(inputs.levels)
    taken = {stream for level in levels.values() for stream in (level.steam, level.feedwater)}
    for feedwater in inputs.streams:
        prefix = feedwater.removesuffix("feedwater")
        steam = f"{prefix}steam"
        if prefix != feedwater and steam in inputs.streams and not taken & {feedwater, steam}:
            levels.setdefault(prefix.rstrip("_"), Level(steam=steam, feedwater=feedwater))
    return levels


def _level_limits(name: str, level: Level, streams: Streams) -> Iterator[Limit]:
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
        parts = [part for part in stream.flow_sum or () if part in streams and not _SPRAY_NAME.search(part)]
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
    """Nothing but its name tells a metered spray from other water."""
    for name, stream in streams.items():
        metered = stream.flow is not None and stream.direction != "out" and "steam" not in name.lower()
        if stream.desuperheater is not None or (metered and _SPRAY_NAME.search(name)):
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
        if spray in terms(streams, level.feedwater) or spray.startswith(f"{name}_") or len(levels) == 1:
            return level.steam
    return None


def headlines(inputs: Inputs) -> list[Headline]:
    """The exhaust flow is not corrected and need not repeat, so it leads only where nothing else does."""
    drops = [
        Headline(
            f"{name}.corrected_pressure_drop", f"Corrected {spoken(name)} pressure drop", better="lower", side=True
        )
        for name in inputs.pressure_drops
    ]
    return (weighted_headlines(inputs) + drops) or [EXHAUST_FLOW]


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
        found.append(Headline("corrected_gas_pressure_drop", "Corrected gas pressure drop", better="lower", side=True))
    return found
