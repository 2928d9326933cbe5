"""What a first reading of the times alone tells: the typical step, and where the order is broken."""

import math
from datetime import tzinfo

import numpy as np

from steadyrun.core.records import SECOND, Times, to_datetime
from steadyrun.recordings.account import Account, Lines, counted

_HOUR = 3600 * SECOND


_GAP_SHARE = 0.1  # our choice: the longest tenth of a series' steps may be gaps
_BURST_RATIO = 3  # our choice: lost rows double or treble a logger's step, and more is a historian's habit


class RowSteps:
    """The steps of one series: a wide file's rows, or one tag. Its earliest times stand for all."""

    def __init__(self, kept: int) -> None:
        self._kept = kept
        self._earliest: Times = np.empty(0, np.int64)
        self.rows = 0
        self._repeats = 0

    def add(self, times: Times) -> None:
        self.rows += len(times)
        self._repeats += int(np.count_nonzero(np.diff(times) == 0))
        if len(self._earliest) < self._kept or times.min() < self._earliest[-1]:
            self._earliest = np.union1d(self._earliest, times)[: self._kept]

    @property
    def is_coarse(self) -> bool:
        """Whether the stamps are coarser than the scans, as when a spreadsheet has dropped the seconds."""
        return self._repeats >= max(5, 0.3 * self.rows)

    @property
    def median_step(self) -> int | None:
        return int(np.median(np.diff(self._earliest))) if len(self._earliest) > 1 else None

    @property
    def step(self) -> int | None:
        """The step between scans, which gaps do not lengthen even where they are many."""
        steps = np.diff(self._earliest)
        if not len(steps):
            return None
        step = float(np.median(steps[steps <= 1.5 * np.quantile(steps, 0.3, method="higher")]))
        return max(round(step * (1 - self._repeats / self.rows if self.is_coarse else 1)), 1)

    @property
    def pace(self) -> int | None:
        """As `step`, but for a tag that is stored in bursts: the step in which it spends most of its time."""
        if (step := self.step) is None or self.is_coarse:
            return step
        steps = np.sort(np.diff(self._earliest))
        steps = steps[: math.ceil((1 - _GAP_SHARE) * len(steps))]
        elapsed = np.cumsum(steps)
        usual = int(steps[elapsed.searchsorted(elapsed[-1] / 2)])
        return usual if usual > _BURST_RATIO * step else step


class Disorder:
    """The places in one file where a series' time goes back."""

    def __init__(self) -> None:
        self._latest: dict[int, int] = {}
        self._back = Lines()
        self._forward = 0
        self._first = (0, 0)

    def add(self, series: int, times: Times, lines: Times) -> None:
        before = np.concatenate([[self._latest.get(series, times[0])], times[:-1]])
        back = np.flatnonzero(times < before)
        if back.size and not self._back:
            self._first = int(before[back[0]]), int(times[back[0]])
        self._back.add(*lines[back].tolist())
        self._forward += int(np.count_nonzero(times > before))
        self._latest[series] = int(times[-1])

    def report(self, name: str, zone: tzinfo, account: Account) -> None:
        if not self._back:
            return
        if not self._forward:
            account.note(f"{name} has its newest rows first; they were sorted by time.")
            return
        before, after = (f"{to_datetime(time).astimezone(zone):%Y-%m-%d %H:%M:%S}" for time in self._first)
        sentence = (
            f"{name}, {self._back}: time steps back in {counted(self._back.count, 'place')}, first from {before} "
            f"to {after}; the rows were out of order and have been sorted by time."
        )
        if self._back.count == len(self._latest) and _HOUR / 2 <= self._first[0] - self._first[1] <= _HOUR:
            sentence += " If daylight saving time ended there, set the plan's timezone to the logger's."
        account.warn(sentence)
