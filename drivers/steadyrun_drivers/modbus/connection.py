"""One open socket or serial port, and the replies that are awaited on it."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from time import monotonic

from pymodbus.transport.serialtransport import SerialTransport

from steadyrun_drivers.modbus.framing import Framing
from steadyrun_drivers.modbus.settings import SerialLine
from steadyrun_drivers.network import Endpoint

_WARM_UP = 10.0  # s that a device may need after connecting before it answers


class Connection(asyncio.Protocol, asyncio.DatagramProtocol):
    """Never reopened. It counts how its requests fared, so that the link can tell when to replace it."""

    def __init__(self, framing: Framing) -> None:
        self.is_open = True
        self.last_heard = 0.0  # monotonic s
        self.requests = 0
        self.replies = 0
        self.silences = 0  # in a row
        self.refusal: Exception | None = None  # what the network said to a datagram
        self._opened = 0.0
        self._framing = framing
        self._write: Callable[[bytes], None] | None = None
        self._abort: Callable[[], None] | None = None
        self._awaited: dict[int, tuple[asyncio.Future[bytes | None], asyncio.TimerHandle]] = {}

    async def open(self, line: Endpoint | SerialLine, timeout: float) -> None:
        self._framing.break_off()
        if isinstance(line, SerialLine):
            self._open_port(line)
        else:
            async with asyncio.timeout(timeout):
                await self._open_socket(line)
        self._opened = self.last_heard = monotonic()

    @property
    def seems_dead(self) -> bool:
        """Silent twice in a row, and not for want of time to warm up."""
        return self.silences > 1 and (self.replies > 0 or monotonic() - self._opened > _WARM_UP)

    def send(self, ticket: int, packet: bytes, timeout: float) -> asyncio.Future[bytes | None]:
        """The reply's PDU; None after the timeout, or once the connection is lost."""
        loop = asyncio.get_running_loop()
        reply: asyncio.Future[bytes | None] = loop.create_future()
        self._awaited[ticket] = reply, loop.call_later(timeout, self._settle, ticket, None)
        self.requests += 1
        if self.is_open and self._write is not None:
            self._write(packet)
        else:
            self._settle(ticket, None)
        return reply

    def close(self) -> None:
        if self._abort is not None:
            with suppress(OSError):  # the port of an adapter that has been pulled
                self._abort()
        self.connection_lost(None)

    def data_received(self, data: bytes) -> None:
        self.last_heard = monotonic()
        for ticket, reply in self._framing.feed(data):
            self.replies += 1
            self.silences = 0
            self._settle(ticket, reply)

    def datagram_received(self, data: bytes, addr: object) -> None:
        self._framing.break_off()
        self.data_received(data)

    def error_received(self, exc: Exception) -> None:
        self.refusal = exc
        self.close()

    def connection_lost(self, exc: Exception | None) -> None:
        self.is_open = False
        for ticket in list(self._awaited):
            self._settle(ticket, None)

    async def _open_socket(self, line: Endpoint) -> None:
        loop = asyncio.get_running_loop()
        if line.scheme == "udp":
            datagrams, _ = await loop.create_datagram_endpoint(lambda: self, remote_addr=(line.host, line.port))
            self._write, self._abort = datagrams.sendto, datagrams.abort
        else:
            stream, _ = await loop.create_connection(lambda: self, line.host, line.port)
            self._write, self._abort = stream.write, stream.abort

    def _open_port(self, line: SerialLine) -> None:
        loop = asyncio.get_running_loop()
        port = SerialTransport(loop, self, line.port, line.baudrate, line.bytesize, line.parity, line.stopbits, 0)
        self._write, self._abort = port.write, port.abort
        port.setup()
        if port.poll_task is not None:
            port.poll_task.add_done_callback(self._polling_ended)

    def _polling_ended(self, task: asyncio.Task[None]) -> None:
        """On Windows pymodbus polls the port, in a task that dies without a word when the adapter is pulled."""
        if not task.cancelled() and task.exception() is not None:
            self.close()

    def _settle(self, ticket: int, reply: bytes | None) -> None:
        if ticket in self._awaited:
            future, timer = self._awaited.pop(ticket)
            timer.cancel()
            if not future.done():
                future.set_result(reply)
