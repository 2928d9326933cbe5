"""The picture of the plant, with the newest readings."""

import math
from typing import Annotated

from fastapi import APIRouter, HTTPException, Query, Response

from steadyrun.core.units import System
from steadyrun.methods.outcome import Outcome
from steadyrun.runtime.signals import signal_documents
from steadyrun.views.diagram import PlantView, Shown, plant_picture
from steadyrun.views.signals import SignalDocument
from steadyrun.web.context import Running

router = APIRouter(tags=["viewing"])
_SMALLEST = 0.8
"""The scale at which type is still easily read on a screen."""
_DOUBTS = {"good": "", "estimated": "a failed point is carried at its usual offset"}


def _shown(reading: SignalDocument) -> Shown:
    value = math.nan if reading.value is None else reading.value
    return Shown(value, _DOUBTS.get(reading.quality, reading.quality.replace("_", " ")))


def _drawn(view: PlantView, width: int) -> Response:
    return Response(plant_picture(view, width, _SMALLEST), media_type="image/svg+xml")


@router.get("/diagram", response_class=Response, responses={200: {"content": {"image/svg+xml": {}}}})
def diagram(
    service: Running,
    units: Annotated[System | None, Query(description="In place of each signal's own and the plan's.")] = None,
    width: Annotated[int, Query(ge=200, le=10_000, description="The room for it, in pixels.")] = 1400,
) -> Response:
    """The plant as SVG: the newest readings and the live results at their places, with what is wrong marked."""
    plan, snapshot = service.seen()
    if plan.method_inputs is None:
        raise HTTPException(404, "the plan has no method, so there is no plant to draw")
    if snapshot is None:
        unseen = dict.fromkeys(plan.index, Shown(math.nan, "no recent scan"))
        return _drawn(PlantView(plan, unseen, {}, Outcome(), units), width)
    analysis = service.analysis
    outcome = analysis.results.outcome if analysis and analysis.results else Outcome()
    names = {*plan.watched, *(formed.signal.name for formed in plan.formed)}
    readings = signal_documents(service, [plan.index[name] for name in names], snapshot)
    signals = {name: _shown(reading) for name, reading in readings.items()}
    return _drawn(PlantView(plan, signals, snapshot.criteria, outcome, units), width)
