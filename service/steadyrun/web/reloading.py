"""The routes that reload the plan. The preview shows devices' addresses, so it is for the engineer too."""

from typing import Annotated

from fastapi import APIRouter, Depends, Request
from fastapi.security import HTTPBearer
from pydantic import BaseModel, ConfigDict, Field

from steadyrun.core.errors import SteadyrunError
from steadyrun.runtime.reloading import Reloader
from steadyrun.runtime.service import Service
from steadyrun.views.log import EntryDocument, entry_document
from steadyrun.views.reloading import ReloadPreview
from steadyrun.web.context import Running

router = APIRouter(prefix="/reload", tags=["conducting"], dependencies=[Depends(HTTPBearer(auto_error=False))])


class Reload(BaseModel):
    """The order to reload."""

    model_config = ConfigDict(extra="forbid")
    author: str = Field(description="Who does this; it is recorded.")
    checksum: str = Field(description="From the preview.")


async def _reloader(request: Request, service: Running) -> Reloader:
    if not isinstance(service, Service):
        raise SteadyrunError("a stored journal has no plan to reload; `steadyrun amend` corrects its plans")
    if not hasattr(request.app.state, "reloader"):
        request.app.state.reloader = Reloader(service)
    reloader: Reloader = request.app.state.reloader
    return reloader


@router.post("/preview")
async def preview(reloader: Annotated[Reloader, Depends(_reloader)]) -> ReloadPreview:
    """How the plan's file differs from the plan in force. It changes nothing."""
    return await reloader.preview()


@router.post("")
async def reload(reloader: Annotated[Reloader, Depends(_reloader)], order: Reload) -> EntryDocument:
    """Go on under the plan's file from the next scan, if it is still as the preview showed it."""
    return entry_document(await reloader.reload(order.author, order.checksum))
