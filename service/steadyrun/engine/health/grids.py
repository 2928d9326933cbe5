"""Compares the points of each grid by their mean offsets from it, one period after another."""

import numpy as np

from steadyrun.core.records import Finding, Floats, Scans
from steadyrun.plan.signals import Grid, SignalPlan

_FEWEST_POINTS = 4  # with fewer, a drifting point cannot be told from a changing profile
_LEAST_DRIFT = 0.0025  # of the reading; of the absolute temperature
_STILL_NAMED = 0.8  # of its limit, so that a finding does not come and go


def _amount(value: float, grid: Grid) -> str:
    return f"{value:.3g} {grid.unit.name}".strip()


class _Watch:
    """One grid's usual offsets and its present findings."""

    def __init__(self, name: str, grid: Grid) -> None:
        self._name, self.grid = name, grid
        self._usual = np.full(len(grid.points), np.nan)
        self._drifting = np.zeros(len(grid.points), dtype=bool)
        self._disagrees = False
        self._wander = 0.0

    def disagreement(self, offsets: Floats, level: float) -> list[Finding]:
        grid, live = self.grid, np.flatnonzero(np.isfinite(offsets))
        if grid.tolerance is None or len(live) < 2:
            self._disagrees = False
            return []
        low, high = live[offsets[live].argmin()], live[offsets[live].argmax()]
        gap, allowed = offsets[high] - offsets[low], grid.tolerance.at(level)
        self._disagrees = gap > allowed * (_STILL_NAMED if self._disagrees else 1)
        if not self._disagrees:
            return []
        message = (
            f"{grid.points[high]} reads {_amount(gap, grid)} above {grid.points[low]}, "
            f"and the sensors of {self._name} should agree within {_amount(allowed, grid)}"
        )
        odd_one = grid.points[live[np.abs(offsets[live] - np.median(offsets[live])).argmax()]]
        advice = f"{odd_one} is farthest from the others: check it first." if len(live) > 2 else "Check both."
        return [Finding("disagreement", self._name, message, advice)]

    def drift(self, offsets: Floats, scatter: Floats, level: float, least_step: float) -> list[Finding]:
        """A drift is a change of offset far beyond the point's own scatter and the changes of the others."""
        grid, changes = self.grid, offsets - self._usual
        known = np.isfinite(changes)
        if known.sum() < _FEWEST_POINTS:
            self._usual, self._drifting = offsets, np.zeros_like(known)
            return []
        shift = np.median(changes[known])
        changes -= shift
        common = np.median(np.abs(changes[known]))
        profile = np.abs(self._usual - np.median(self._usual[known]))
        stretch = common / max(np.median(profile[known]), common) if common else 0.0
        floor = max(_LEAST_DRIFT * abs(grid.unit.to_si(level)) / grid.unit.scale, 2.5 * min(least_step, 1.0))
        # How far sound points move is poorly known from a few of them, so the estimate is slow to fall.
        self._wander = max(common, 0.9 * self._wander)
        unusual = max((6 + 24 / known.sum()) * self._wander, floor)
        limits = np.maximum(4 * scatter, unusual) + 2 * stretch * profile
        self._drifting = np.abs(changes) > limits * np.where(self._drifting, _STILL_NAMED, 1)
        # A point that was away starts afresh. So do the sound ones when the whole profile has changed.
        renewed = ~known | (~self._drifting & (common > floor))
        self._usual = np.where(renewed, offsets - shift, self._usual)
        return [
            Finding(
                "grid_drift",
                grid.points[place],
                f"{grid.points[place]} reads {_amount(abs(changes[place]), grid)} "
                f"{'above' if changes[place] > 0 else 'below'} its usual place in {self._name}",
                "The other points kept their places. Check the sensor and its position, and exclude it if it is wrong.",
            )
            for place in np.flatnonzero(self._drifting)
        ]


class GridHealth:
    """Sums the offsets of all grids' points, which lie end to end, over `period` scans."""

    def __init__(self, signals: SignalPlan, period: int) -> None:
        self._period = period
        self._watches = [_Watch(name, grid) for name, grid in signals.grids.items()]
        grids = list(signals.grids.values())
        sizes = [len(grid.points) for grid in grids]
        self._ends = np.cumsum(sizes)[:-1]
        self._points = np.concatenate([grid.columns for grid in grids])
        self._means = np.repeat([signals.index[name] for name in signals.grids], sizes)
        self._factors = np.concatenate([grid.factors for grid in grids])
        self._shifts = np.concatenate([grid.shifts for grid in grids])
        self._sums = np.zeros((4, len(self._points)))  # of readings, offsets, their squares, and the grid's mean
        self._scans = 0
        self._findings: list[Finding] = []

    def update(self, block: Scans, least_steps: Floats) -> None:
        """`least_steps` is the smallest change yet seen in each channel."""
        means = block.values.take(self._means, axis=1)
        offsets = block.values.take(self._points, axis=1) * self._factors + self._shifts - means
        missing = np.isnan(offsets)
        offsets[missing] = means[missing] = 0
        for total, terms in zip(self._sums, (~missing, offsets, offsets * offsets, means), strict=True):
            total += terms.sum(axis=0)
        self._scans += len(block)
        if self._scans >= self._period:
            self._findings = self._judge(least_steps)
            self._sums[:], self._scans = 0, 0

    def _judge(self, least_steps: Floats) -> list[Finding]:
        means = self._sums[1:] / np.where(2 * self._sums[0] >= self._scans, self._sums[0], np.nan)
        findings = []
        for watch, (offsets, squares, levels) in zip(self._watches, np.split(means, self._ends, axis=1), strict=True):
            level = float(np.fmax.reduce(levels))
            scatter = np.sqrt(np.maximum(squares - offsets * offsets, 0))
            least_step = float((least_steps[watch.grid.columns] * np.abs(watch.grid.factors)).min())
            findings += watch.disagreement(offsets, level) + watch.drift(offsets, scatter, level, least_step)
        return findings

    def findings(self) -> list[Finding]:
        return self._findings
