"""Pushes the status to viewers as server-sent events.

One frame is made for all viewers. A viewer takes the newest when it has room, so a slow one queues nothing here.
"""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import suppress
from dataclasses import dataclass

from fastapi import APIRouter, Request
from fastapi.responses import StreamingResponse
from pydantic import TypeAdapter

from steadyrun.core.units import System
from steadyrun.runtime.backend import Backend
from steadyrun.runtime.status import status_document
from steadyrun.views.description import revision
from steadyrun.views.status import HeadlineDocument, Update
from steadyrun.web.context import Running, Units

router = APIRouter(tags=["monitoring"])
HEARTBEAT_SECONDS = 1.0
ROUTINE_SECONDS = 0.4
"""The least time between frames, unless the state, the alerts or the log have changed."""


_UPDATE = TypeAdapter(Update)


def headline_documents(service: Backend, system: System) -> list[HeadlineDocument]:
    analysis, documents = service.analysis, []
    estimates = analysis.results.outcome.estimates if analysis and analysis.results else {}
    for headline in service.plan.agreement.headlines:
        guarantee = margin = None
        estimate = estimates.get(headline.name)
        headline = headline.facing(estimate.value) if estimate else headline
        if estimate and headline.guarantee is not None:
            unit = estimate.kind.unit(system)
            better_by = headline.margin(estimate.value)
            guarantee = unit.from_si(headline.guarantee)
            margin = None if better_by is None else better_by / unit.scale
        documents.append(HeadlineDocument(headline.name, headline.title, headline.better, guarantee, margin))
    return documents


def _entries(service: Backend) -> int:
    analysis = service.newest_analysis
    return len(analysis.logbook.events) if analysis else 0


def _urgent(service: Backend) -> object:
    """What a viewer must learn at once."""
    snapshot = service.current()
    alerts = [(alert.id, alert.acknowledged_by) for alert in service.alerts]
    return (
        snapshot and (snapshot.state, service.span and snapshot.time),
        alerts,
        len(service.record.logbook.events),
        _entries(service),
    )


@dataclass(frozen=True)
class _Frame:
    text: bytes
    made: float
    urgent: object
    outdated: asyncio.Event

    def seconds_left(self) -> float:
        return self.made + (ROUTINE_SECONDS if self.outdated.is_set() else HEARTBEAT_SECONDS) - time.monotonic()


class StatusFeed:
    """Use it on the event loop only."""

    def __init__(self, service: Backend) -> None:
        self._service = service
        self._frames: dict[System, _Frame] = {}

    async def frames(self, system: System) -> AsyncIterator[bytes]:
        sent = None
        while not self._service.is_stopping:
            if (frame := self._newest(system)) is not sent:
                sent = frame
                yield frame.text
            else:
                with suppress(TimeoutError):
                    async with asyncio.timeout(frame.seconds_left()):
                        await self._service.changed.wait()

    def _newest(self, system: System) -> _Frame:
        service, frame = self._service, self._frames.get(system)
        urgent = _urgent(service)
        if frame is None or frame.urgent != urgent or frame.seconds_left() <= 0:
            status, headlines = status_document(service, system), headline_documents(service, system)
            text = b"data: %b\n\n" % _UPDATE.dump_json(
                Update(status, system, headlines, service.is_storing, _entries(service), revision(service.plan))
            )
            frame = self._frames[system] = _Frame(text, time.monotonic(), urgent, self._service.changed)
        return frame


class _EventStream(StreamingResponse):
    media_type = "text/event-stream"


@router.get("/stream", response_class=_EventStream, responses={200: {"model": Update}})
async def stream(request: Request, service: Running, system: Units) -> _EventStream:
    """Server-sent events, each an `Update`: at once when the state or the alerts change, and at least every second."""
    state = request.app.state
    if not hasattr(state, "feed"):
        state.feed = StatusFeed(service)
    return _EventStream(state.feed.frames(system), headers={"X-Accel-Buffering": "no"})
