"""Finds our channels among a logger's, by name, and only where both plans mean the same by a raw number. No I/O."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from steadyrun_drivers.cells import unpack_cells
from steadyrun_drivers.logger.messages import Layout, ScanMessage
from steadyrun_drivers.logger.settings import LoggerChannel
from steadyrun_drivers.protocol import Setup
from steadyrun_drivers.quality import Quality


@dataclass(frozen=True)
class TimedReading:
    """A logger's scan, in the order of our channels. Times are microseconds; it has no other scan since `after`."""

    after: int
    time: int
    interval: int
    values: NDArray[np.float64]
    quality: NDArray[np.uint8]


class Selection:
    """Our channels in one layout. By index, `refusals` say why one is not read, and `doubts` how the plans differ."""

    def __init__(self, layout: Layout, channels: Mapping[str, LoggerChannel], setups: Mapping[str, Setup]) -> None:
        self.layout = layout
        self.refusals: dict[int, str] = {}
        self.doubts: dict[int, str] = {}
        places = {name: place for place, name in enumerate(layout.channels)}
        columns = []
        for index, (name, channel) in enumerate(channels.items()):
            their_name = channel.channel or name
            columns.append(places.get(their_name, 0))
            self._compare(index, their_name, setups.get(name, Setup()))
        self._columns = np.array(columns, np.intp)
        self._refused = np.array(list(self.refusals), np.intp)

    def _compare(self, index: int, name: str, ours: Setup) -> None:
        if name not in self.layout.channels:
            self.refusals[index] = f'the logger has no channel "{name}"'
        elif (theirs := self.layout.channels[name]) is None:
            self.refusals[index] = f'the logger reads "{name}" from no device, so its scans do not hold it'
        elif theirs.raw and theirs.raw != ours.raw:
            self.refusals[index] = f"its raw number is {theirs.raw:.80} there, and {ours.raw or 'without a unit'} here"
        elif keys := [key for key, digest in theirs.conversion if (key, digest) not in ours.conversion]:
            self.doubts[index] = f"{', '.join(keys):.80}"

    def reading(self, scan: ScanMessage) -> TimedReading:
        """Raises `ValueError` if the scan does not fit the layout."""
        if not self.layout.channels:
            raise ValueError("it has no channels")
        all_values, all_quality = unpack_cells(scan.cells, len(self.layout.channels))
        values = all_values[self._columns]
        quality = all_quality[self._columns]
        values[self._refused] = np.nan
        quality[self._refused] = Quality.REFUSED
        return TimedReading(scan.after, scan.time, self.layout.interval, values, quality)


class Selector:
    """A device's channels, with their selections from the layouts that were met last."""

    def __init__(self, channels: Mapping[str, LoggerChannel], setups: Mapping[str, Setup]) -> None:
        self.names = list(channels)
        self.of = lru_cache(maxsize=4)(lambda layout: Selection(layout, channels, setups))
