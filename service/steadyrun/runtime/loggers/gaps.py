"""Finds in the journal the ticks for which a logger's scan was not stored.

The journal alone decides. So it is no matter what a broker acknowledged, or what was in memory at a kill.
"""

import tomllib
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

import numpy as np

from steadyrun.core.records import Columns
from steadyrun.journal import JournalReader, StoredPlan
from steadyrun.plan.connections import Device, read_devices
from steadyrun.plan.loader import stored_plan
from steadyrun.plan.model import Plan
from steadyrun_drivers import Quality
from steadyrun_drivers.logger import LoggerDevice, Selector

_BLOCKS_AT_ONCE = 50
_NEAR = 20  # ticks; gaps with no more between them are asked for as one


@dataclass(frozen=True)
class Wanted:
    """What one plan takes from a logger: its channels, their `columns` in the stored scans, and how often."""

    selector: Selector
    columns: Columns
    interval: int


@dataclass(frozen=True)
class Search:
    """The `gaps` up to the time `reached`, each as its ticks. `wanted` is None under a plan without the logger."""

    wanted: Wanted | None
    gaps: list[range]
    reached: int


class GapFinder:
    """The gaps of one device of the running plan. An earlier plan counts if it has that device on the same topic."""

    def __init__(self, reader: JournalReader, plan: Plan, name: str) -> None:
        self._reader = reader
        self._plan = plan
        self._device = plan.devices[name]
        self._wanted_under = lru_cache(maxsize=2)(self._find_wanted)

    def search(self, after: int, until: int) -> Search:
        """A bounded first part of a period, which ends where the plan changes."""
        plans = self._reader.plans()
        own = next((plan for plan in reversed(plans) if plan.time <= after + 1), plans[0])
        changes = (plan.time for plan in plans if plan.id > own.id and not _is_same(plan, own))
        until = max(min(until, next(changes, until + 1) - 1), after + 1)
        if (wanted := self._wanted_under(own.text, own.interval, own.channels)) is None:
            return Search(None, [], until)

        received = [np.array([after])]
        blocks = self._reader.scans(after + 1, until)
        last = after
        for _, scans in islice(blocks, _BLOCKS_AT_ONCE):
            is_lacking = (scans.quality.take(wanted.columns, axis=1) == Quality.NOT_RECEIVED).any(axis=1)
            received.append(scans.times[~is_lacking])
            last = int(scans.times[-1])
        reached = until if next(blocks, None) is None else last
        times = np.concatenate([*received, [reached + 1]])
        firsts = (times[:-1] // own.interval + 1) * own.interval
        gaps: list[range] = []
        for place in np.flatnonzero(firsts < times[1:]).tolist():
            first = int(firsts[place])
            if gaps and first - gaps[-1].stop <= _NEAR * own.interval:
                first = gaps.pop().start
            gaps.append(range(first, int(times[place + 1]), own.interval))
        return Search(wanted, gaps, reached)

    def _find_wanted(self, text: str, interval: int, channels: tuple[str, ...]) -> Wanted | None:
        device = self._device if text == self._plan.text else self._device_in(text, interval)
        if device is None or not device.channels:
            return None
        places = {name: place for place, name in enumerate(channels)}
        columns = np.array([places[name] for name in device.channels], np.intp)
        return Wanted(Selector(device.channels, device.setups), columns, interval)

    def _device_in(self, text: str, interval: int) -> Device | None:
        document = tomllib.loads(text)
        name = self._device.name
        tables = {name: document.get("devices", {}).get(name, {})}
        channels = {key: table for key, table in document.get("channels", {}).items() if table.get("device") == name}
        device = read_devices(tables, channels, [], need_secrets=False).get(name)
        if device is None or not isinstance(device.settings, LoggerDevice):
            return None
        if device.settings.topic != self._device.settings.topic:
            return None
        return device.with_setups(stored_plan(text, interval).signals)


def _is_same(plan: StoredPlan, other: StoredPlan) -> bool:
    return (plan.text, plan.interval) == (other.text, other.interval)
