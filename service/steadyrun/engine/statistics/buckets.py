"""Buckets of scans with each signal's extremes and mean: the index from which long trends are drawn."""

from itertools import pairwise

import numpy as np

from steadyrun.core.records import Scans, Trend

BUCKET_SCANS = 60  # a minute at one scan a second; a bucket takes the journal's room of about three scans


class Buckets:
    """The collector of scans into buckets. A bucket never spans a gap, so gaps show as gaps."""

    def __init__(self, longest_gap: int) -> None:
        self._longest_gap = longest_gap
        self._open: list[Scans] = []
        self._rows = 0

    def push(self, signals: Scans) -> list[Trend]:
        """The buckets that these scans complete."""
        previous = self._open[-1].times[-1] if self._open else signals.times[0]
        pauses = np.diff(signals.times, prepend=previous)
        gaps = np.flatnonzero(pauses > self._longest_gap).tolist()
        trends = []
        for part, (start, end) in enumerate(pairwise([0, *gaps, len(signals)])):
            if part:
                trends += self.close()
            while start < end:
                taken = min(BUCKET_SCANS - self._rows, end - start)
                self._open.append(signals[start : start + taken])
                self._rows += taken
                start += taken
                if self._rows == BUCKET_SCANS:
                    trends += self.close()
        return trends

    def close(self) -> list[Trend]:
        if not self._open:
            return []
        scans = Scans.joined(self._open)
        self._open = []
        self._rows = 0
        good = ~np.isnan(scans.values)
        with np.errstate(invalid="ignore", over="ignore"):
            mean = scans.values.sum(axis=0, where=good) / good.sum(axis=0)
        low = np.fmin.reduce(scans.values)
        high = np.fmax.reduce(scans.values)
        return [Trend(int(scans.times[0]), int(scans.times[-1]), low, high, mean)]
