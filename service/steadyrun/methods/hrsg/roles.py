"""What each stream is for. A plan declares it; where it does not, only a name that leaves no doubt counts."""

import re

from steadyrun.methods.hrsg.inputs import Inputs
from steadyrun.methods.hrsg.scan_flows import terms
from steadyrun.methods.hrsg.water_inputs import Level, Stream

_SPRAY = re.compile("spray|attemp|desuperheat")
_SPRAY_OF_STEAM = re.compile("water|steam_?spray")


def is_spray(name: str, stream: Stream) -> bool:
    if stream.role is not None:
        return stream.role == "spray"
    if stream.desuperheater is not None:
        return True
    name = name.lower()
    if stream.flow is None or stream.direction == "out" or not _SPRAY.search(name):
        return False
    if "steam" not in name:
        return True
    # "hp_steam_spray" is water, but "steam_before_spray" and "desuperheated_steam" are not.
    return not name.endswith("steam") and (stream.direction == "in" or bool(_SPRAY_OF_STEAM.search(name)))


def is_blowdown(name: str, stream: Stream) -> bool:
    return "blowdown" in name.lower() if stream.role is None else stream.role == "blowdown"


def pressure_levels(inputs: Inputs) -> dict[str, Level]:
    """The plan's levels, and those without a guarantee that streams called X_feedwater and X_steam imply."""
    levels = dict(inputs.levels)
    taken = {stream for level in levels.values() for stream in (level.steam, level.inlet)}
    taken |= {name for name, stream in inputs.streams.items() if stream.role is not None}
    for feedwater in inputs.streams:
        prefix = feedwater.removesuffix("feedwater")
        steam = f"{prefix}steam"
        if prefix != feedwater and steam in inputs.streams and not taken & {feedwater, steam}:
            levels.setdefault(prefix.rstrip("_"), Level(steam=steam, feedwater=feedwater))
    return levels


def open_streams(inputs: Inputs) -> list[str]:
    """Metered inflows that are neither a level's own nor of a known role: any of them may be a spray."""
    streams = inputs.streams
    known = set()
    for level in pressure_levels(inputs).values():
        known |= {level.steam, level.inlet}
        known |= {part for part, count in terms(streams, level.inlet).items() if count > 0}
    return [
        name
        for name, stream in streams.items()
        if stream.flow is not None
        and stream.is_water
        and stream.direction != "out"
        and stream.role is None
        and name not in known
        and not is_spray(name, stream)
        and not is_blowdown(name, stream)
    ]


def open_role(name: str) -> str:
    """What is said of an open stream."""
    return f'stream {name} has no role, so it is not held to the limit on sprays; give it role = "spray" or "other"'
