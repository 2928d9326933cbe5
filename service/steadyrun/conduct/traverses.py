"""How far a run's traverses have come."""

from dataclasses import dataclass

from steadyrun.conduct.stretch import RunStretch
from steadyrun.plan.grids import Grid
from steadyrun.plan.model import Plan
from steadyrun.plan.sampling import of_spot_readings


@dataclass(frozen=True)
class TraverseProgress:
    """One grid's traverses in a run: how often all its points have been read, and how often they must be.

    `readings` has each point's number. Those in `to_read` are lacking in the traverse that is under way or due.
    """

    complete: int
    needed: int
    readings: dict[str, int]
    to_read: list[str]


def traverses_of(stretch: RunStretch) -> dict[str, TraverseProgress]:
    grids = stretch.plan.signals.grids
    found = {name: unbegun(stretch.plan, name) for name, grid in grids.items() if grid.is_traverse}
    for name, coverage in stretch.coverages.items():
        if coverage.traverses is not None:
            found[name] = _progress(stretch.plan, name, grids[name], [int(count) for count in coverage.counts])
    return found


def unbegun(plan: Plan, name: str) -> TraverseProgress:
    grid = plan.signals.grids[name]
    return _progress(plan, name, grid, [0] * len(grid.points))


def _progress(plan: Plan, name: str, grid: Grid, counts: list[int]) -> TraverseProgress:
    needed = (plan.sampling.get(name) or of_spot_readings(plan.agreement)).fewest
    complete = min(counts)
    is_between = complete == max(counts)
    under_way = complete + 1 if is_between and complete < needed else max(counts)
    readings = dict(zip(grid.points, counts, strict=True))
    return TraverseProgress(
        complete, needed, readings, [point for point, count in readings.items() if count < under_way]
    )
