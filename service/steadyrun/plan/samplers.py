"""Samplers: one analyser that a valve steps through several probes, each of which becomes a channel."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta

from steadyrun.core.errors import Fault, Faults
from steadyrun.plan.channels import ChannelSettings
from steadyrun.plan.signal_parts import near_name, read_sound_keys


@dataclass(frozen=True)
class Sampler:
    """One table under [samplers]. The `points` are read while the selector is 1, 2, 3 and so on."""

    analyser: str = ""
    selector: str = ""
    points: tuple[str, ...] = ()
    purge: timedelta | None = None
    max_age: timedelta | None = None


def _problems(sampler: Sampler, channels: Mapping[str, ChannelSettings], faults: list[Fault]) -> Faults:
    for key, name in (("analyser", sampler.analyser), ("selector", sampler.selector)):
        if not name:
            yield key, "missing; name its channel"
        elif name not in channels:
            yield key, f'there is no channel "{name}"; {near_name(name, channels, faults)}'
    if sampler.analyser and sampler.analyser == sampler.selector:
        yield "selector", "is the analyser's channel; name the one that tells the valve's position"
    if not sampler.points or not all(sampler.points):
        yield "points", 'give each probe a name, in the order of the valve, such as ["OO1", "OO2"]'
    if sampler.purge is None:
        yield "purge", 'missing; give the time that the line takes to clear after a change, such as "20 s"'
    if sampler.max_age == timedelta(0):
        yield "max_age", "must be longer than zero"


def read_samplers(
    tables: Mapping[str, object], channels: Mapping[str, ChannelSettings], faults: list[Fault]
) -> tuple[dict[str, Sampler], dict[str, ChannelSettings]]:
    """The samplers, and a channel for each of their points."""
    samplers = {}
    points: dict[str, ChannelSettings] = {}
    for name, table in tables.items():
        sampler = samplers[name] = read_sound_keys(Sampler, table, ("samplers", name), faults)
        named = {fault.key for fault in faults}
        found = [Fault(f"samplers.{name}.{key}", message) for key, message in _problems(sampler, channels, faults)]
        faults += [fault for fault in found if fault.key not in named]
        unit = channels.get(sampler.analyser, ChannelSettings()).unit
        for position, point in enumerate(sampler.points, 1):
            if point in channels or point in points:
                message = f'"{point}" is the name of a channel or of another point; a point needs no [channels] entry'
                faults.append(Fault(f"samplers.{name}.points", message))
            else:
                description = f"{sampler.analyser} while {sampler.selector} is {position}"
                points[point] = ChannelSettings(unit=unit, description=description)
    return samplers, points
