"""Compares the points of each grid by their mean offsets from it, one period after another."""

import statistics

import numpy as np

from steadyrun.core.records import Finding, Floats, Scans
from steadyrun.engine.carry import carried_down
from steadyrun.plan.signals import Grid, SignalPlan

_FEWEST_POINTS = 4  # with fewer, a drifting point cannot be told from a changing profile
_STILL_NAMED = 0.8  # of its limit, so that a finding does not come and go

# The limit of a drift. No code gives these figures: they are our choice, tried on made-up plants only.
_LEAST_DRIFT = 0.0025  # of the reading; of the absolute temperature
_CONVERTER_STEPS = 2.5  # a change of a count or two is no drift
_COARSEST_STEP = 1.0  # in the grid's unit; supposed for points that have not moved yet
_SCATTERS = 4  # times the point's own standard deviation
_WANDERS = 6  # times the median change of the grid's points
_WANDERS_FOR_FEW = 24  # divided by the number of points and added, since the median of a few is uncertain
_WANDER_KEPT = 0.9  # from one period to the next
_STRETCHES = 2  # times the move that a stretching of the whole profile would explain


def _amount(value: float, grid: Grid) -> str:
    return f"{value:.3g} {grid.unit.name}".strip()


def _median(values: Floats) -> float:
    """For a grid's few points, numpy's takes ten times as long."""
    return float(statistics.median(values.tolist()))


class _GridCheck:
    """One grid's usual offsets and its present findings."""

    def __init__(self, name: str, grid: Grid) -> None:
        self._name = name
        self.grid = grid
        self._usual = np.full(len(grid.points), np.nan)
        self._drifting = np.zeros(len(grid.points), dtype=bool)
        self._disagrees = False
        self._wander = 0.0

    def disagreement(self, offsets: Floats, level: float) -> list[Finding]:
        grid = self.grid
        live = np.flatnonzero(np.isfinite(offsets))
        if grid.tolerance is None or len(live) < 2:
            self._disagrees = False
            return []
        low = live[offsets[live].argmin()]
        high = live[offsets[live].argmax()]
        gap = offsets[high] - offsets[low]
        allowed = grid.tolerance.at(level)
        self._disagrees = gap > allowed * (_STILL_NAMED if self._disagrees else 1)
        if not self._disagrees:
            return []
        message = (
            f"{grid.points[high]} reads {_amount(gap, grid)} above {grid.points[low]}, "
            f"and the sensors of {self._name} should agree within {_amount(allowed, grid)}"
        )
        from_median = np.abs(offsets[live] - np.median(offsets[live]))
        odd_one = grid.points[live[from_median.argmax()]]
        advice = f"{odd_one} is farthest from the others: check it first." if len(live) > 2 else "Check both."
        return [Finding("disagreement", self._name, message, advice)]

    def drift(self, offsets: Floats, scatter: Floats, level: float, least_step: float) -> list[Finding]:
        """A drift is a change of offset far beyond the point's own scatter and the changes of the others."""
        grid = self.grid
        changes = offsets - self._usual
        known = np.isfinite(changes)
        if known.sum() < _FEWEST_POINTS:
            self._usual = offsets
            self._drifting = np.zeros_like(known)
            return []
        shift = _median(changes[known])
        changes -= shift
        common = _median(np.abs(changes[known]))
        profile = np.abs(self._usual - _median(self._usual[known]))
        stretch = common / max(_median(profile[known]), common) if common else 0.0
        least_by_level = _LEAST_DRIFT * abs(grid.unit.to_si(level)) / grid.unit.scale
        least_by_converter = _CONVERTER_STEPS * min(least_step, _COARSEST_STEP)
        floor = max(least_by_level, least_by_converter)
        # How far sound points move is poorly known from a few of them, so the estimate is slow to fall.
        self._wander = max(common, _WANDER_KEPT * self._wander)
        wanders = _WANDERS + _WANDERS_FOR_FEW / known.sum()
        unusual = max(wanders * self._wander, floor)
        limits = np.maximum(_SCATTERS * scatter, unusual) + _STRETCHES * stretch * profile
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
    """The checks of all grids, made every `period` scans. Their points lie end to end along the arrays."""

    def __init__(self, signals: SignalPlan, period: int) -> None:
        self._period = period
        self._checks = [_GridCheck(name, grid) for name, grid in signals.grids.items()]
        grids = list(signals.grids.values())
        sizes = [len(grid.points) for grid in grids]
        self._ends = np.cumsum(sizes)[:-1]
        self._points = np.concatenate([grid.columns for grid in grids])
        self._means = np.repeat([signals.index[name] for name in signals.grids], sizes)
        self._factors = np.concatenate([grid.factors for grid in grids])
        self._shifts = np.concatenate([grid.shifts for grid in grids])
        self._sums = np.zeros((4, len(self._points)))  # of readings, offsets, their squares, and the grid's mean
        self._last = np.full(len(self._points), np.nan)
        self._least_steps = np.full(len(self._points), np.inf)  # the smallest change yet seen, in the grid's unit
        self._scans = 0
        self._findings: list[Finding] = []

    def update(self, block: Scans) -> None:
        values = block.values.take(self._points, axis=1) * self._factors + self._shifts
        self._note_steps(values)
        means = block.values.take(self._means, axis=1)
        offsets = values - means
        missing = np.isnan(offsets)
        offsets[missing] = means[missing] = 0
        for total, terms in zip(self._sums, (~missing, offsets, offsets * offsets, means), strict=True):
            total += terms.sum(axis=0)
        self._scans += len(block)
        if self._scans >= self._period:
            self._findings = self._judge()
            self._sums[:] = 0
            self._scans = 0

    def _note_steps(self, values: Floats) -> None:
        latest = carried_down(self._last, values, ~np.isnan(values))
        steps = np.abs(latest[1:] - latest[:-1])
        self._least_steps = np.minimum(self._least_steps, np.where(steps > 0, steps, np.inf).min(axis=0))
        self._last = latest[-1]

    def _judge(self) -> list[Finding]:
        counts = self._sums[0]
        read_half_the_time = 2 * counts >= self._scans
        means = self._sums[1:] / np.where(read_half_the_time, counts, np.nan)
        by_grid = np.split(means, self._ends, axis=1)
        least_steps = np.minimum.reduceat(self._least_steps, [0, *self._ends]).tolist()
        findings = []
        for check, (offsets, squares, levels), least_step in zip(self._checks, by_grid, least_steps, strict=True):
            level = float(np.fmax.reduce(levels))
            scatter = np.sqrt(np.maximum(squares - offsets * offsets, 0))
            findings += check.disagreement(offsets, level)
            findings += check.drift(offsets, scatter, level, least_step)
        return findings

    def findings(self) -> list[Finding]:
        return self._findings
