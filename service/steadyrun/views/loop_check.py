"""The loop check as the page shows it, and what it can tell of a reading from the number alone."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from steadyrun.core.records import Floats, Scans
from steadyrun.engine.conversion.pipeline import Pipeline
from steadyrun.plan.model import Plan
from steadyrun_drivers import Quality

_PLAUSIBLE = (1e-10, 1e10)  # a float in the wrong byte order mostly falls outside
_USUAL = 100.0
"""Of two readings that could both be right, the one whose size is nearer to this is the likelier."""


@dataclass(frozen=True)
class OtherOrder:
    """What the channel would read, in its unit, with another `order` in the plan."""

    order: str
    value: float


@dataclass(frozen=True)
class TickDocument:
    """Who checked a channel, and what it read then. A tick `has_lapsed` when the channel's set-up has changed."""

    author: str
    time: str
    value: float
    unit: str
    has_lapsed: bool


@dataclass(frozen=True)
class LoopRow:
    """One channel. An `absurd` value passes as good, but is hardly a measurement. `orders` has the likeliest first."""

    name: str
    description: str
    device: str
    address: str
    raw: float | None
    value: float | None
    unit: str
    quality: str
    detail: str | None
    absurd: bool
    orders: list[OtherOrder]
    tick: TickDocument | None


@dataclass(frozen=True)
class LoopPage:
    """`matching` channels meet the search and the filter. The other counts are over all that have a device."""

    channels: int
    checked: int
    suspect: int
    matching: int
    rows: list[LoopRow]


def are_absurd(raw: Floats) -> NDArray[np.bool_]:
    size = np.abs(raw)
    return (size > 0) & ((size <= _PLAUSIBLE[0]) | (size >= _PLAUSIBLE[1]))


def other_orders(plan: Plan, scan: Scans, names: Sequence[str]) -> dict[str, list[OtherOrder]]:
    """For these channels of one raw scan, the byte orders that give a good and plausible value. No device is asked."""
    numbers = {name: _in_other_orders(plan, name, float(scan.values[0, plan.index[name]])) for name in names}
    found: dict[str, list[OtherOrder]] = {name: [] for name in names}
    for order in sorted({order for others in numbers.values() for order in others}):
        columns = {name: plan.index[name] for name in names if order in numbers[name]}
        raw = Scans(scan.times, scan.values.copy(), scan.quality.copy())
        raw.values[0, list(columns.values())] = [numbers[name][order] for name in columns]
        signals = Pipeline(plan.signals, plan.interval, plan.window).convert(raw)
        is_good = (signals.quality[0, : raw.values.shape[1]] <= Quality.HELD) & ~are_absurd(raw.values[0])
        for name, column in columns.items():
            if is_good[column]:
                found[name].append(OtherOrder(order, float(signals.values[0, column])))
    for name, orders in found.items():
        expected = abs(plan.design.get(name) or _USUAL)
        orders.sort(key=lambda other: abs(math.log(abs(other.value) / expected)) if other.value else math.inf)
    return found


def _in_other_orders(plan: Plan, name: str, raw: float) -> dict[str, float]:
    device = plan.devices.get(plan.signals.channels[name].device or "")
    return device.in_other_orders(name, raw) if device and math.isfinite(raw) else {}
