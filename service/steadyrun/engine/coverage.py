"""How each grid was covered over a period: by fixed sensors or point by point, and which of its points failed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from steadyrun.core.records import SECOND, Flags, Floats
from steadyrun.engine.statistics.tally import Tally
from steadyrun.plan.grids import Grid
from steadyrun.plan.model import JITTER, Plan

ENOUGH = 0.5
"""A sensor with at least half of the readings has not failed (PTC 4.3 §4-5.5). The other codes set no share."""
_ENOUGH_VISITS = 2  # a point with the two readings of PTC 4.3 §3-3.2 has not failed, however many the others have


@dataclass(frozen=True)
class Coverage:
    """A grid's points over a period: how many readings each has, and which work.

    `traverses` is how often all points have been read, but for those that may fail. It is None for fixed sensors.
    """

    counts: Floats
    working: Flags
    traverses: int | None

    @property
    def failed(self) -> list[int]:
        """Until a first traverse is complete, a point without a reading is only awaited."""
        return [] if self.traverses == 0 else np.flatnonzero(~self.working).tolist()


def coverage_of(plan: Plan, grid: Grid, tally: Tally, places: Sequence[int]) -> Coverage:
    """`places` are those of the grid's points in the tally."""
    counts = tally.own.usable.count[places]
    visited = counts >= np.clip(ENOUGH * np.median(counts), 1, _ENOUGH_VISITS)
    means = tally.summary.usable.mean[places].tolist()
    is_checked = ~np.array([plan.is_outside_check(*pair) for pair in zip(grid.points, means, strict=True)], bool)
    if grid.is_traverse or _looks_traversed(plan, tally, places):
        return Coverage(counts, visited & is_checked, int(np.sort(counts)[grid.failures_allowed]))
    is_spot = np.array([point in plan.signals.spot for point in grid.points])
    has_half = tally.summary.usable.count[places] >= ENOUGH * tally.summary.scans
    return Coverage(counts, (counts > 0) & (has_half | is_spot) & is_checked, None)


def _looks_traversed(plan: Plan, tally: Tally, places: Sequence[int]) -> bool:
    """Whether logged points were read one after the other, and too seldom to be watched as fixed sensors are.

    Fixed sensors that die were read together until they did, so they never pass for a traverse.
    """
    summary = tally.summary
    first_seconds = tally.own.first_time[places]
    first_seconds = first_seconds[~np.isnan(first_seconds)]
    if len(first_seconds) < 2 or np.ptp(first_seconds) * SECOND <= plan.longest_gap:
        return False
    _, read_together = np.unique(first_seconds, return_counts=True)
    if 2 * read_together.max() > len(first_seconds):
        return False
    readings = np.median(tally.own.usable.count[places])
    is_slow = readings * plan.reading_interval * JITTER < summary.end - summary.start
    is_never_held = np.median(summary.usable.count[places]) == readings
    return bool(is_slow or (is_never_held and readings * len(places) <= 2 * summary.scans))
