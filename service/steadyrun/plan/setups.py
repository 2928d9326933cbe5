"""Channels' set-ups in the form in which a logger's plan is compared with that of the central service."""

import json
from collections.abc import Iterable
from dataclasses import asdict, is_dataclass
from hashlib import sha256

from steadyrun.core.units import unit_or_label
from steadyrun.plan.channels import CONVERSION_KEYS, ChannelSettings, Thermocouple
from steadyrun.plan.signals import SignalPlan
from steadyrun_drivers import Setup

_COMPARED_KEYS = [key for key in (*CONVERSION_KEYS, "valid") if key not in ("scale", "offset", "no_reading")]


def setups_of(signals: SignalPlan, names: Iterable[str]) -> dict[str, Setup]:
    channels = {name: signals.channels[name] for name in names}
    distinct = {id(channel): channel for channel in channels.values()}  # a large plan shares a few among many
    setups = {key: Setup(_raw_number(channel), _conversion(channel)) for key, channel in distinct.items()}
    return {name: setups[id(channel)] for name, channel in channels.items()}


def _raw_number(channel: ChannelSettings) -> str:
    """Two channels have the same words where one `reads_as` the other, however their units are spelt."""
    unit = unit_or_label(channel.unit).name
    words = [f"from a sensor of the kind {channel.sensor}" if channel.sensor else unit and f"in {unit}"]
    if channel.scale != 1:
        words.append(f"with scale {float(channel.scale)!r}")
    if channel.offset:
        words.append(f"with offset {float(channel.offset)!r}")
    return " ".join(filter(None, words))


def _conversion(channel: ChannelSettings) -> tuple[tuple[str, str], ...]:
    settings = {key: getattr(channel, key) for key in _COMPARED_KEYS}
    settings |= {f"no_reading {number:.10g}": float(number) for number in channel.reserved_numbers}
    texts = {key: json.dumps(value, default=_plain) for key, value in settings.items() if value not in (None, ())}
    return tuple((key, sha256(text.encode()).hexdigest()[:8]) for key, text in texts.items())


def _plain(value: object) -> object:
    if isinstance(value, Thermocouple) and value.junction_channel is not None:
        return value.type  # the junction's channel may have another name in the other plan
    return asdict(value) if is_dataclass(value) and not isinstance(value, type) else str(value)
