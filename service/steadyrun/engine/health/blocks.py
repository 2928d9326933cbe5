"""Scans regrouped into short blocks of one length, so that how they were split between calls does not matter."""

from collections.abc import Iterator

import numpy as np

from steadyrun.core.records import SECOND, Scans

_LONGEST_BLOCK = 10  # scans that are judged together, to share the cost; tallies of a block must fit a byte
_LONGEST_SPAN = 60 * SECOND  # so that slow scans are not judged late
_BLOCKS_IN_WINDOW = 4  # at least, so that a short window is not judged late


class Blocks:
    """The gatherer of the first `width` columns of scans into blocks."""

    def __init__(self, width: int, interval: int, window: int) -> None:
        span = min(window // _BLOCKS_IN_WINDOW, _LONGEST_SPAN)
        length = min(max(span // max(interval, 1), 1), _LONGEST_BLOCK)
        shape = (length, width)
        self._block = Scans(np.zeros(length, dtype=np.int64), np.zeros(shape), np.zeros(shape, dtype=np.uint8))
        self._filled = 0

    def completed_by(self, scans: Scans) -> Iterator[Scans]:
        """Each block is overwritten by the next."""
        block = self._block
        length, width = block.values.shape
        while len(scans):
            part = scans[: length - self._filled]
            scans = scans[length - self._filled :]
            rows = slice(self._filled, self._filled + len(part))
            block.times[rows] = part.times
            block.values[rows] = part.values[:, :width]
            block.quality[rows] = part.quality[:, :width]
            self._filled = rows.stop % length
            if self._filled == 0:
                yield block
