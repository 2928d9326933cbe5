"""Reads one OPC UA server. After any failure the session and all that hangs on it are built anew."""

import asyncio
import dataclasses
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from time import monotonic
from typing import Protocol

from asyncua import ua

from steadyrun_drivers.backoff import LONGEST_DELAY, Backoff
from steadyrun_drivers.opcua.browser import OBJECTS, Entry, children
from steadyrun_drivers.opcua.namespaces import Namespaces
from steadyrun_drivers.opcua.polling import Polling
from steadyrun_drivers.opcua.session import Session, value_of
from steadyrun_drivers.opcua.settings import OpcUaChannel, OpcUaDevice, parse_node
from steadyrun_drivers.opcua.subscription import Subscription
from steadyrun_drivers.opcua.values import Values
from steadyrun_drivers.protocol import DriverContext, LinkError, Reading
from steadyrun_drivers.quality import Quality


class Source(Protocol):
    """A way to get values within one session."""

    async def add(self, nodes: Mapping[int, ua.NodeId]) -> set[int]:
        """Take on nodes, by item. Returns the items that need no further try."""

    async def read(self) -> Reading: ...

    def stop(self) -> None:
        """End whatever runs between reads."""


def _items(channels: list[OpcUaChannel]) -> list[int]:
    """For each channel, the channel under whose index its node is read. An array is read once for all its elements."""
    arrays: dict[str, int] = {}
    return [
        index if channel.element is None else arrays.setdefault(channel.node, index)
        for index, channel in enumerate(channels)
    ]


class OpcUaDriver:
    def __init__(self, device: OpcUaDevice, channels: Mapping[str, OpcUaChannel], context: DriverContext) -> None:
        self._device, self._context = device, context
        self._namespaces = Namespaces(device.url, channels, context.state_folder)
        self._items = _items(list(channels.values()))
        self._elements = [channel.element for channel in channels.values()]
        self._backoff = Backoff()
        self._session: Session | None = None
        self._source: Source | None = None
        self._values = Values([], [])
        self._missing: set[int] = set()  # a server may add its nodes some time after it starts
        self._next_search = 0.0
        self._closing: set[asyncio.Task[None]] = set()

    async def read(self) -> Reading:
        async with self._connected() as session:
            if self._source is None:
                self._source = await self._start(session)
            is_incomplete = self._missing or not self._namespaces.are_all_known
            if is_incomplete and monotonic() >= self._next_search:
                await self._add_missing(session, self._source)
            reading = await self._source.read()
        self._backoff.succeeded()
        return dataclasses.replace(reading, notices=self._namespaces.notices)

    async def explain(self, index: int) -> list[str]:
        try:
            async with self._connected() as session:
                if (node := session.resolve(*self._namespaces.node(index))) is not None:
                    (name,) = await session.read([value_of(node, ua.AttributeIds.DisplayName)])
                    if name.StatusCode.is_good():
                        return [f'the server calls this node "{name.Value.Value.Text}"']
                known = ", ".join(f"{number} = {uri}" for number, uri in enumerate(session.namespaces))
                return [f"no such node; look for it with --browse. The server's namespaces: {known}"]
        except LinkError as error:
            return [str(error)]

    async def browse(self, node: str = OBJECTS) -> list[Entry]:
        """The node's children. `ValueError` if it is malformed or the server has no such node."""
        wanted = parse_node(node)
        async with self._connected() as session:
            if (parent := session.resolve(*wanted)) is not None:
                (name,) = await session.read([value_of(parent, ua.AttributeIds.BrowseName)])
                if name.StatusCode.is_good():
                    return await children(session, parent)
        raise ValueError("the server has no such node; leave it out to start from the top")

    async def close(self) -> None:
        self._abandon()
        await asyncio.gather(*self._closing)

    @asynccontextmanager
    async def _connected(self) -> AsyncIterator[Session]:
        self._backoff.check()
        session = self._session or Session(self._device, self._context)
        try:
            if self._session is None:
                self._session = session
                await session.open()
            yield session
        except asyncio.CancelledError:
            self._abandon()
            raise
        except Exception as error:  # asyncua passes on whatever a malformed reply or a failed signature raises
            self._abandon()
            raise self._backoff.failed(f"{self._device.endpoint}: {session.describe(error)}") from error

    async def _start(self, session: Session) -> Source:
        self._values = Values(self._items, self._elements)
        self._missing = set(self._items)
        self._next_search = 0.0
        if self._device.subscribe is None:
            return Polling(session, self._values)
        subscription = Subscription(session, self._values, self._device.timeout.total_seconds())
        await subscription.start(self._device.subscribe.total_seconds())
        return subscription

    async def _add_missing(self, session: Session, source: Source) -> None:
        await session.read_namespaces()
        await self._namespaces.update(session.namespaces)
        found = {}
        for index in sorted(self._missing):
            uri, node = self._namespaces.node(index)
            if (resolved := session.resolve(uri, node)) is None:
                self._values.fail(index, Quality.REFUSED, f"the server has no namespace {uri}")
            else:
                found[index] = resolved
        self._missing -= await source.add(found)
        self._next_search = monotonic() + LONGEST_DELAY

    def _abandon(self) -> None:
        """Saying goodbye to a dead server takes a timeout, so no poll waits for it."""
        if self._source is not None:
            self._source.stop()
        if self._session is not None:
            task = asyncio.create_task(self._session.close())
            self._closing.add(task)
            task.add_done_callback(self._closing.discard)
        self._session = self._source = None
