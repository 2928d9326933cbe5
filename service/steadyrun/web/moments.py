"""The route that chooses the moment at which a stored journal is viewed."""

from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Body

from steadyrun.core.records import moment_in
from steadyrun.runtime.status import status_document
from steadyrun.runtime.viewer import Viewer
from steadyrun.views.status import Status
from steadyrun.web.context import Running, Units

router = APIRouter(tags=["viewing"])
PATH = "/moment"


@router.post(PATH)
async def moment(service: Running, system: Units, at: Annotated[datetime | None, Body(embed=True)] = None) -> Status:
    """Show the last scan up to `at`, or the journal's last. It records nothing, so whoever may read may do it."""
    assert isinstance(service, Viewer)  # no other has this route
    await service.go_to(None if at is None else moment_in(at, service.plan.timezone))
    return status_document(service, system)
