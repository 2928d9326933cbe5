"""What every route needs."""

from typing import Annotated

from fastapi import Depends, Query, Request

from steadyrun.core.units import System
from steadyrun.runtime.backend import Backend


async def _service(request: Request) -> Backend:
    service: Backend = request.app.state.service
    return service


Running = Annotated[Backend, Depends(_service)]


async def _system(
    service: Running, units: Annotated[System | None, Query(description="For results, in place of the plan's.")] = None
) -> System:
    return units or service.plan.system


Units = Annotated[System, Depends(_system)]
