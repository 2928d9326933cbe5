"""The web application: its routers behind the guard."""

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse

from steadyrun import __version__
from steadyrun.core.errors import SteadyrunError
from steadyrun.journal import JournalError
from steadyrun.runtime.backend import Backend
from steadyrun.runtime.tokens import Tokens
from steadyrun.runtime.viewer import Viewer
from steadyrun.web import (
    actions,
    description,
    diagram,
    downloads,
    instruments,
    loop_check,
    moments,
    monitoring,
    pages,
    pictures,
    reloading,
    status,
    stream,
    traverses,
    trends,
)
from steadyrun.web.access import Guard
from steadyrun.web.heavy import HeavyQueue


def _refuse(_: Request, error: Exception) -> JSONResponse:
    if isinstance(error, RequestValidationError):
        faults = (f"{'.'.join(map(str, fault['loc'][1:] or fault['loc']))}: {fault['msg']}" for fault in error.errors())
        return JSONResponse({"detail": "; ".join(faults).encode(errors="replace").decode()}, 422)
    return JSONResponse(
        {"detail": str(error).encode(errors="replace").decode()}, 503 if isinstance(error, JournalError) else 400
    )


def create_app(service: Backend, tokens: Tokens, *, remote: bool) -> FastAPI:
    app = FastAPI(
        title="steadyrun", version=__version__, docs_url=None, redoc_url=None, telemetry={"auto_configure": False}
    )
    app.state.service = service
    app.state.heavy = HeavyQueue()
    looking = []
    if isinstance(service, Viewer):
        app.include_router(moments.router)
        looking = [moments.PATH]
    app.add_middleware(Guard, tokens=tokens, remote=remote, looking=looking)
    app.add_exception_handler(SteadyrunError, _refuse)
    app.add_exception_handler(RequestValidationError, _refuse)
    for module in (
        status,
        stream,
        actions,
        reloading,
        loop_check,
        description,
        diagram,
        instruments,
        traverses,
        trends,
        monitoring,
        pictures,
        downloads,
        pages,
    ):
        app.include_router(module.router)
    return app
