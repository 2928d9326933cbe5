"""The route that tells what is still to be read in each traverse."""

from dataclasses import dataclass

from fastapi import APIRouter

from steadyrun.conduct.assessment import RunAssessment
from steadyrun.conduct.traverses import unbegun
from steadyrun.core.figures import known
from steadyrun.plan.model import Plan
from steadyrun.web.actions import current_analysis
from steadyrun.web.context import Running

router = APIRouter(tags=["conducting"])


@dataclass(frozen=True)
class TraversePoint:
    """`readings` and `mean` are of the run in progress, in the point's own unit. It may be `due` to be read."""

    name: str
    position: tuple[float, float] | None
    unit: str
    by_hand: bool
    readings: int
    mean: float | None
    due: bool


@dataclass(frozen=True)
class TraverseMap:
    """A grid that is read point by point. `run` is the one in progress; without any, nothing has been read."""

    name: str
    description: str
    run: int | None
    complete: int
    needed: int
    points: list[TraversePoint]


def _map(plan: Plan, name: str, run: RunAssessment | None) -> TraverseMap:
    grid = plan.signals.grids[name]
    progress = run.traverses[name] if run else unbegun(plan, name)
    points = [
        TraversePoint(
            point,
            grid.positions[place] if grid.positions else None,
            plan.unit(point).name,
            plan.is_manual(point),
            progress.readings[point],
            known(run.summary.fresh.mean[plan.index[point]]) if run and run.summary else None,
            point in progress.to_read,
        )
        for place, point in enumerate(grid.points)
    ]
    return TraverseMap(
        name, grid.description, run.run.number if run else None, progress.complete, progress.needed, points
    )


@router.get("/traverses")
async def traverses(service: Running) -> list[TraverseMap]:
    """Each grid that is read by hand or by a sampler, with its points' readings in the run in progress."""
    analysis = await current_analysis(service)
    run = next((each for each in analysis.judgement.runs if each.run.end is None), None)
    plan = run.plan if run else analysis.snapshot.plan
    return [_map(plan, name, run) for name, grid in plan.signals.grids.items() if grid.is_traverse]
