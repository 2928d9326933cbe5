"""The routes with which a test is conducted."""

import asyncio
from collections.abc import Callable, Coroutine
from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Query, Response
from fastapi.security import HTTPBearer

from steadyrun.conduct.actions import ACTIONS, Action
from steadyrun.conduct.imports import IMPORT_ACTIONS
from steadyrun.conduct.loop_check import LOOP_ACTIONS
from steadyrun.conduct.monitoring.baselines import MONITOR_ACTIONS
from steadyrun.conduct.review import review_run
from steadyrun.conduct.run_inputs import constant_inputs, plan_of_run
from steadyrun.runtime.analyst import LiveAnalysis
from steadyrun.runtime.backend import Backend
from steadyrun.views.conditions import conditions_csv, conditions_document
from steadyrun.views.log import EntryDocument, entry_document
from steadyrun.views.runs import ReviewDocument, RunsDocument, review_document, runs_document
from steadyrun.web.context import Running, Units
from steadyrun.web.heavy import Heavy

router = APIRouter(tags=["conducting"])
_ANALYSIS_SECONDS = 60


async def current_analysis(service: Backend) -> LiveAnalysis:
    """One that knows of every action so far, so that a caller reads back what it has just done."""
    entered = len(service.record.logbook.events)
    try:
        async with asyncio.timeout(_ANALYSIS_SECONDS):
            while (analysis := service.newest_analysis) is None or len(analysis.logbook.events) < entered:
                await service.changed.wait()
    except TimeoutError:
        raise HTTPException(503, "the runs are still being judged; try again") from None
    return analysis


@router.get("/runs")
async def runs(service: Running, system: Units) -> RunsDocument:
    """Each run with its verdict and results, and the test of each case."""
    analysis = await current_analysis(service)
    return runs_document(analysis.judgement, system)


@router.get("/runs/conditions", response_class=Response, responses={200: {"content": {"text/csv": {}}}})
async def conditions(service: Running, system: Units) -> Response:
    """Each finished run's test conditions, for the vendor's model."""
    analysis = await current_analysis(service)
    document = conditions_document(analysis.judgement.runs, system, simulated=service.record.simulated)
    return Response(conditions_csv(document), media_type="text/csv")


@router.get("/runs/{number}/review")
async def review(
    service: Running, heavy: Heavy, number: int, most: Annotated[int, Query(ge=1, le=1000)] = 50
) -> ReviewDocument:
    """The run's suspect readings by the modified Thompson tau test, the farthest first."""
    record = service.record
    return review_document(await heavy.do(lambda: review_run(record, record.logbook.run(number), most)))


@router.get("/runs/{number}/inputs")
def inputs(service: Running, number: int) -> dict[str, str]:
    """The run's constant inputs by dotted key, with its case and its own inputs applied."""
    return constant_inputs(plan_of_run(service.record, number))


@router.get("/log")
async def test_log(service: Running) -> list[EntryDocument]:
    """What people have done and noted, in the order in which it was entered."""
    return [entry_document(event) for event in service.record.logbook.events]


def _endpoint(kind: type[Action]) -> Callable[..., Coroutine[None, None, EntryDocument]]:
    async def act(service: Running, action: Action) -> EntryDocument:
        return entry_document(await service.act(action))

    act.__annotations__["action"] = kind
    return act


for _kind in (*ACTIONS, *IMPORT_ACTIONS, *LOOP_ACTIONS, *MONITOR_ACTIONS):
    router.add_api_route(
        _kind.path,
        _endpoint(_kind),
        methods=["POST"],
        name=_kind.path.strip("/").replace("/", "_"),
        summary=(_kind.__doc__ or "").partition(".")[0],
        description=_kind.__doc__,
        dependencies=[Depends(HTTPBearer(auto_error=False))],  # for the description; the guard does the checking
        responses={400: {"description": "The action is refused; `detail` says why"}},
    )
