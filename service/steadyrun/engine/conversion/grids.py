"""Each grid's weighted mean, which does not jump when a point fails or returns.

A failed point is carried at its offset d from the grid's mean G. With weights w, the definition
G = Σ w x (live points) + Σ w (G + d) (failed points) gives G = (Σ w x + Σ w d) / Σ w (live points).
The offset is the median of the point's last readings, so that its dying ones do not count.
"""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from steadyrun.core.readings import has_failed, is_estimated, is_new, is_unusable, usable_quality
from steadyrun.core.records import Finding, Flags, Floats, Qualities
from steadyrun.engine.conversion.sensors import ScanBuffer
from steadyrun.engine.findings import FindingLog
from steadyrun.physics.grid_layout import cluster
from steadyrun.plan.signals import SignalPlan
from steadyrun_drivers import Quality

Carried = Mapping[str, Mapping[str, float]]
_MOST_READINGS = 60  # behind a failed point's offset; our choice: enough for a median, and little memory
_FEWEST_IN_CLUSTER = 3  # failed points; `cluster` finds none among fewer


def _median(offsets: Floats) -> float:
    """Zero without any. For one short column, sorting costs less than `np.median`."""
    if not len(offsets):
        return 0.0
    ordered = np.sort(offsets)
    middle = len(ordered) // 2
    return float((ordered[middle] + ordered[-1 - middle]) / 2)


class GridMeans:
    """The step that forms the means of all grids at once. Their points lie end to end along the arrays."""

    def __init__(self, plan: SignalPlan, scans_in_window: int, carried: Carried, log: FindingLog) -> None:
        self._log = log
        self._grids = plan.grids
        grids = list(plan.grids.values())
        sizes = [len(grid.points) for grid in grids]
        self._names = [(name, point) for name, grid in plan.grids.items() for point in grid.points]
        self._targets = slice(len(plan.channels), len(plan.channels) + len(grids))
        self._starts = np.cumsum([0, *sizes[:-1]])
        self._grid_of = np.repeat(np.arange(len(grids)), sizes)
        self._most_carried = np.array([grid.most_carried for grid in grids])
        self._columns = np.concatenate([grid.columns for grid in grids])
        self._weights = np.concatenate([grid.weights for grid in grids])
        self._factors = np.concatenate([grid.factors for grid in grids])
        self._shifts = np.concatenate([grid.shifts for grid in grids])

        count = len(self._columns)
        depth = min(max(scans_in_window, 1), _MOST_READINGS)
        self._history = np.zeros((depth, count))  # a ring of recent offsets for each point
        self._seen = np.zeros(count, dtype=np.int64)
        self._offsets = np.zeros(count)
        self._is_carried = np.zeros(count, dtype=bool)
        for place, (name, point) in enumerate(self._names):
            if (offset := carried.get(name, {}).get(point)) is not None:
                self._history[:, place] = self._offsets[place] = offset
                self._seen[place] = len(self._history)
                self._is_carried[place] = True
        self._failed: Flags | None = None

    def apply(self, buffer: ScanBuffer) -> None:
        values = buffer.values.take(self._columns, axis=1) * self._factors + self._shifts
        quality = buffer.quality.take(self._columns, axis=1)
        failed = is_unusable(quality)
        failures_differ = (failed[1:] != failed[:-1]).any(axis=1)
        changes = np.flatnonzero(failures_differ) + 1
        for start, end in pairwise([0, *changes.tolist(), len(values)]):
            if self._failed is None or (failed[start] != self._failed).any():
                self._regroup(failed[start].copy())
                self._log.note(int(buffer.times[start]), self, self._clusters())
            buffer.values[start:end, self._targets] = self._means(values[start:end], failed[start])
        buffer.quality[:, self._targets] = self._qualities(quality, failed)

    def _qualities(self, of_points: Qualities, failed: Flags) -> Qualities:
        """A grid is new if any point is. One that is lost only for its excluded points is itself excluded."""
        new = np.logical_or.reduceat(is_new(of_points), self._starts, axis=1)
        estimated = np.logical_or.reduceat(failed | is_estimated(of_points), self._starts, axis=1)
        quality = usable_quality(new=new, estimated=estimated)
        if failed.any():
            quality[self._are_too_many(failed)] = Quality.EXCLUDED
            quality[self._are_too_many(has_failed(of_points))] = Quality.TOO_FEW_POINTS
        return quality

    def _are_too_many(self, missing: Flags) -> Flags:
        too_many: Flags = np.add.reduceat(missing, self._starts, axis=1, dtype=np.intp) > self._most_carried
        return too_many

    def _regroup(self, failed: Flags) -> None:
        """Prepares for scans in which just these points are out."""
        failures = np.add.reduceat(failed, self._starts, dtype=np.intp)
        lost = failures > self._most_carried
        in_service = ~lost[self._grid_of]
        newly_failed = failed & in_service & ~self._is_carried
        for place in np.flatnonzero(newly_failed).tolist():
            self._offsets[place] = _median(self._history[: self._seen[place], place])
        self._is_carried = np.where(in_service, failed, self._is_carried)
        self._live = np.flatnonzero(in_service & ~failed)
        live_weights = np.add.reduceat(self._weights * ~failed, self._starts)
        self._divisors = np.where(lost, np.nan, live_weights)
        self._maybe_clustered = np.flatnonzero(~lost & (failures >= _FEWEST_IN_CLUSTER))
        self._failed = failed

    def _means(self, values: Floats, failed: Flags) -> Floats:
        # Summed about a live point, so that equal readings give exactly their value.
        base = np.fmax.reduceat(values, self._starts, axis=1)
        above_base = values - base.take(self._grid_of, axis=1)
        terms = np.where(failed, self._offsets, above_base) * self._weights
        means: Floats = base + np.add.reduceat(terms, self._starts, axis=1) / self._divisors
        self._note_offsets(values, means)
        return means

    def _note_offsets(self, values: Floats, means: Floats) -> None:
        """Puts the live points' newest offsets into their rings."""
        live = self._live
        depth = len(self._history)
        of_all_points = values[-depth:] - means[-depth:].take(self._grid_of, axis=1)
        offsets = of_all_points.take(live, axis=1)
        self._seen[live] += len(values)
        numbers = self._seen[live] + np.arange(-len(offsets), 0)[:, None]
        self._history[numbers % depth, live] = offsets

    def carried(self) -> dict[str, dict[str, float]]:
        carried: dict[str, dict[str, float]] = {}
        for place in np.flatnonzero(self._is_carried).tolist():
            name, point = self._names[place]
            carried.setdefault(name, {})[point] = float(self._offsets[place])
        return carried

    def _clusters(self) -> list[Finding]:
        found = (self._cluster(self._starts[number]) for number in self._maybe_clustered)
        return [finding for finding in found if finding]

    def _cluster(self, start: int) -> Finding | None:
        name = self._names[start][0]
        grid = self._grids[name]
        failed = np.flatnonzero(self._is_carried[start : start + len(grid.points)]).tolist()
        if grid.is_traverse or grid.positions is None or not (together := cluster(grid.positions, failed)):
            return None
        points = ", ".join(grid.points[place] for place in together)
        return Finding(
            "grid_cluster",
            name,
            f"failed points of {name} adjoin or lie in one line: {points}",
            "PTC 4.3 4-5.5 allows only scattered failures. Mend these sensors before a run.",
        )
