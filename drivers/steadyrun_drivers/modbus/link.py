"""A line that one or more units share: connecting, and taking turns."""

import asyncio
import errno
import math
from collections import defaultdict
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from time import monotonic

from steadyrun_drivers.backoff import Backoff
from steadyrun_drivers.modbus.connection import Connection
from steadyrun_drivers.modbus.envelopes import Ascii, Rtu
from steadyrun_drivers.modbus.framing import EXCEPTION_BIT, Framing, Request, Shape
from steadyrun_drivers.modbus.serial_framing import SerialFraming
from steadyrun_drivers.modbus.settings import ModbusDevice, SerialLine
from steadyrun_drivers.modbus.tcp_framing import TcpFraming
from steadyrun_drivers.network import describe_failure
from steadyrun_drivers.protocol import Notice

EXCEPTIONS = {
    1: "illegal function",
    2: "illegal data address",
    3: "illegal data value",
    4: "device failure",
    5: "acknowledge",
    6: "device busy",
    10: "no gateway path",
    11: "no answer behind the gateway",
}
_GATEWAY_EXCEPTIONS = (10, 11)
_MOST_MARKERS = 3
_GRACE = 0.05  # s for which a silent unit keeps the line although others wait
_GLANCE = 0.005  # s between a silent unit's looks at the line
_PROOF_OF_LIFE = 5.0  # s for which another unit's answer shows that the connection works
_ONE_REPLY_EACH = 60.0  # s for which a device that hung up after one reply gets a connection for each request
_STRAY_NOTICE = 60.0  # s for which a stray is reported
_STRAY_POLLS = 3  # of each device, that report it at least
_BITS_PER_CHARACTER = 11
_RTU_OVERHEAD = 13  # bytes: a request, and the frame around its reply


class Silence(Exception):
    """The unit gave no answer that fits the request."""


class Misfit(Silence):
    """A whole reply came, but not to this request. The message says what differed, and what to check."""


class _SecondTry(Exception):
    """The request failed in a way that is some devices' habit: ignoring the first request, or hanging up."""


class Refusal(Exception):
    """The unit answered with an exception."""

    def __init__(self, code: int) -> None:
        super().__init__(f"exception {code} ({EXCEPTIONS.get(code, 'not a standard code')})")
        self.code = code


class Link:
    """One request at a time. A unit that has gone silent is asked only in the gaps that the others leave."""

    def __init__(self, device: ModbusDevice) -> None:
        self.line = device.line
        self.users = 0
        self.closing_users = 0  # those that want the connection closed after each poll
        is_ascii = self.line.scheme.startswith("ascii")
        self._serial = SerialFraming(Ascii() if is_ascii else Rtu()) if device.is_serial else None
        self._framing: Framing = self._serial or TcpFraming()
        self._character = _BITS_PER_CHARACTER / self.line.baudrate if isinstance(self.line, SerialLine) else 0
        self._byte = self._character * (2 if is_ascii else 1)  # s
        self._connection: Connection | None = None
        self._backoff = Backoff()
        self._turn = asyncio.Lock()
        self._waiting = 0
        self._silent: set[int] = set()
        self._answered: dict[int, float] = {}
        self._retry_ends = 0.0
        self._latest_unit: int | None = None  # to be asked
        self._polls = 0  # under way
        self._polled: dict[int, asyncio.Lock] = defaultdict(asyncio.Lock)  # by unit
        self._hangs_up_until = -math.inf
        self._strays = 0
        self._latest_stray = -math.inf
        self._reports_due = 0

    @asynccontextmanager
    async def poll(self, unit: int) -> AsyncIterator[None]:
        """Around the requests of one poll. A serial unit has one poll at a time, as each is confirmed whole."""
        self._polls += 1
        try:
            if self._serial is None:
                yield
            else:
                async with self._polled[unit]:
                    self._serial.begin_poll(unit)
                    yield
        finally:
            self._polls -= 1
            is_warming_up = self._connection is not None and not self._connection.replies
            if self.closing_users > 0 and not self._polls and not is_warming_up:
                self.close()

    def confirm(self, unit: int) -> set[Shape]:
        """Ends a poll whose replies are all past. Gives the shapes of those that a stray may have displaced."""
        return set() if self._serial is None else self._serial.confirm(unit)

    def notices(self) -> tuple[Notice, ...]:
        if self._serial is not None and self._serial.strays != self._strays:
            self._strays = self._serial.strays
            self._latest_stray = monotonic()
            self._reports_due = _STRAY_POLLS * self.users
        if self._reports_due <= 0 and monotonic() - self._latest_stray > _STRAY_NOTICE:
            return ()
        self._reports_due -= 1
        message = f"The Modbus line at {self.line} has stray replies, which nobody here asked for"
        advice = (
            "One may be left over from a restart. If they go on, look for a second master, or two units with one id."
        )
        return (Notice(str(self.line), message, advice),)

    async def ask(self, request: Request, timeout: float, pause: float) -> bytes:
        """The reply's data, or `Refusal`, `Silence` or `LinkError`. Times are in seconds."""
        timeout += (request.size + _RTU_OVERHEAD) * self._byte
        for _ in range(_MOST_MARKERS + 1):
            try:
                sent, reply = await self._exchange(request, timeout, pause, is_first_try=True)
            except _SecondTry:
                sent, reply = await self._exchange(request, timeout, pause, is_first_try=False)
            refusal = Refusal(reply[1]) if reply[0] & EXCEPTION_BIT else None
            if refusal and refusal.code in _GATEWAY_EXCEPTIONS:
                self._silent.add(request.unit)
                raise Silence(str(refusal))
            self._silent.discard(request.unit)
            if sent is request:
                if refusal:
                    raise refusal
                return reply[2:]
        raise Silence("its replies are out of step with the requests")

    def close(self) -> None:
        if self._connection is not None:
            self._connection.close()

    async def _exchange(
        self, request: Request, timeout: float, pause: float, *, is_first_try: bool
    ) -> tuple[Request, bytes]:
        is_retry = request.unit in self._silent and self.users > 1
        await self._take_turn(timeout if is_retry else 0)
        try:
            connection = await self._connected(timeout)
            await self._await_quiet(connection, max(pause, 3.5 * self._character), timeout)
            sent, ticket, packet = self._framing.frame(request)
            asked = monotonic()
            self._latest_unit = request.unit
            is_opening = connection.requests == 0
            if is_retry:
                self._retry_ends = asked + timeout
                awaited = connection.send(ticket, packet, timeout)
                await self._hold_until_wanted(awaited, sent)
            else:
                # A gateway may still be busy with a silent unit that gave up its turn.
                awaited = connection.send(ticket, packet, timeout + max(0, self._retry_ends - asked))
                await awaited
        finally:
            self._turn.release()
        if (reply := await awaited) is None:
            failure = self._unanswered(connection, request.unit, asked, timeout)
            has_hung_up = isinstance(failure, ConnectionError) and connection.replies > 0
            if has_hung_up and connection.replies == 1:
                self._hangs_up_until = monotonic() + _ONE_REPLY_EACH
            if is_first_try and (has_hung_up or (is_opening and isinstance(failure, Silence))):
                raise _SecondTry
            raise failure if isinstance(failure, Silence) else self._backoff.failed(str(failure))
        self._answered[request.unit] = asked
        self._backoff.succeeded()
        return sent, reply

    async def _take_turn(self, deference: float) -> None:
        """Queue for the line, after waiting up to `deference` seconds for it to fall idle."""
        deadline = monotonic() + deference
        while monotonic() < deadline:
            await asyncio.sleep(_GLANCE)
            if not self._turn.locked() and not self._waiting:
                break
        self._waiting += 1
        try:
            await self._turn.acquire()
        finally:
            self._waiting -= 1

    async def _hold_until_wanted(self, awaited: asyncio.Future[bytes | None], sent: Request) -> None:
        await asyncio.wait([awaited], timeout=_GRACE + (sent.size + _RTU_OVERHEAD) * self._byte)
        while not awaited.done() and not self._waiting:
            await asyncio.wait([awaited], timeout=_GLANCE)

    @staticmethod
    async def _await_quiet(connection: Connection, quiet: float, timeout: float) -> None:
        """A line that babbles for longer than the timeout is talked over."""
        deadline = monotonic() + quiet + timeout
        while (rest := min(connection.last_heard + quiet, deadline) - monotonic()) > 0:
            await asyncio.sleep(rest)

    async def _connected(self, timeout: float) -> Connection:
        if self._connection is not None and self._connection.replies and monotonic() < self._hangs_up_until:
            self._connection.close()
        if self._connection is None or not self._connection.is_open:
            self._backoff.check()
            connection = Connection(self._framing)
            try:
                await connection.open(self.line, timeout)
            except Exception as error:  # pyserial passes on termios.error and ValueError as well as OSError
                raise self._backoff.failed(self._not_opened(error)) from error
            self._connection = connection
        return self._connection

    def _not_opened(self, error: Exception) -> str:
        if not isinstance(self.line, SerialLine):
            return f"cannot connect to {self.line}: {describe_failure(error)}"
        if isinstance(error, OSError) and error.errno in (errno.EAGAIN, errno.EBUSY):
            return f"cannot open {self.line}: another program is using it"
        return (
            f"cannot open {self.line}: {describe_failure(error)}; check that the adapter is plugged in, "
            "that you may use it, and that it supports this baudrate and parity"
        )

    def _unanswered(self, connection: Connection, unit: int, asked: float, timeout: float) -> Silence | ConnectionError:
        if connection.refusal is not None:
            return ConnectionError(self._not_opened(connection.refusal))
        if not connection.is_open:
            return ConnectionError(
                f"the connection to {self.line} was lost; the device may be restarting or in use elsewhere"
            )
        self._silent.add(unit)
        connection.silences += 1
        others = (time for other, time in self._answered.items() if other != unit)
        is_proven = any(time > asked - _PROOF_OF_LIFE for time in others)
        if (
            connection.seems_dead
            and not isinstance(self.line, SerialLine)
            and not is_proven
            and not self._turn.locked()
        ):
            connection.close()  # it may be half open, which only a new one cures
        if self._latest_unit == unit and (misfit := self._framing.misfit()):
            return Misfit(misfit)
        heard = "only stray or damaged replies" if connection.last_heard > asked else "no answer"
        return Silence(f"{heard} within {timeout * 1000:.0f} ms")
