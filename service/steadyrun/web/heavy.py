"""Requests that take much of a processor. They take turns, and the work ends when its client has gone."""

import asyncio
import threading
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import suppress
from typing import Annotated, TypeVar

from fastapi import Depends, HTTPException, Request

from steadyrun.core.workers import Abandoned, DaemonExecutor, until_unwanted
from steadyrun.runtime.backend import Backend
from steadyrun.web.context import Running

Outcome = TypeVar("Outcome")
MOST_HEAVY = 8
"""Under way or waiting. One is worked on at a time: two would share one core, and double the memory."""
_RETRY_SECONDS = 10
_CLIENT_HAS_GONE = 499


class HeavyQueue:
    """The heavy requests of one application. Use it on the event loop only."""

    def __init__(self) -> None:
        self.admitted = 0
        self.turn = asyncio.Lock()


class HeavyRequest:
    """One request's place in the queue."""

    def __init__(self, queue: HeavyQueue, request: Request, service: Backend) -> None:
        self._queue = queue
        self._request = request
        self._service = service

    async def do(self, work: Callable[[], Outcome]) -> Outcome:
        """Before the answer has begun."""
        doing = asyncio.ensure_future(self._in_turn(work))
        leaving = asyncio.ensure_future(self._client_gone())
        stopping = asyncio.ensure_future(self._service_stops())
        try:
            await asyncio.wait([doing, leaving, stopping], return_when=asyncio.FIRST_COMPLETED)
            if doing.done():
                return doing.result()
            if stopping.done():
                raise HTTPException(503, "the service is stopping")
            raise HTTPException(_CLIENT_HAS_GONE, "the client has gone")
        finally:
            for task in (doing, leaving, stopping):
                task.cancel()

    async def stream(self, chunks: Iterator[bytes]) -> AsyncIterator[bytes]:
        """Each chunk takes a turn of its own, so that a slow client holds up nobody."""
        while (chunk := await self._in_turn(lambda: next(chunks, None))) is not None:
            yield chunk

    async def _client_gone(self) -> None:
        while (await self._request.receive())["type"] != "http.disconnect":
            pass

    async def _service_stops(self) -> None:
        while not self._service.is_stopping:
            await self._service.changed.wait()

    async def _in_turn(self, work: Callable[[], Outcome]) -> Outcome:
        """The turn is kept until the thread has really ended."""
        unwanted = threading.Event()
        await self._queue.turn.acquire()
        running = asyncio.wrap_future(DaemonExecutor().submit(until_unwanted, work, unwanted))
        running.add_done_callback(self._end_turn)
        try:
            await asyncio.wait([running])
        finally:
            unwanted.set()
        return running.result()

    def _end_turn(self, ended: "asyncio.Future[Outcome]") -> None:
        self._queue.turn.release()
        with suppress(Exception, Abandoned):  # taken here, so that asyncio does not log what nobody waits for
            ended.result()


async def _admitted(request: Request, service: Running) -> AsyncIterator[HeavyRequest]:
    queue: HeavyQueue = request.app.state.heavy
    if queue.admitted >= MOST_HEAVY:
        message = f"{MOST_HEAVY} reports or downloads are already under way; try again when one is done"
        raise HTTPException(503, message, {"Retry-After": str(_RETRY_SECONDS)})
    queue.admitted += 1
    try:
        yield HeavyRequest(queue, request, service)
    finally:
        queue.admitted -= 1


Heavy = Annotated[HeavyRequest, Depends(_admitted)]
