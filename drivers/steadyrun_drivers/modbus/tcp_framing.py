"""Frames with a transaction number, as on TCP and UDP. No I/O."""

import re
import struct
from collections.abc import Iterator

from pymodbus.framer import FramerSocket
from pymodbus.pdu import DecodePDU

from steadyrun_drivers.modbus.framing import EXCEPTION_BIT, Request, describe_misfit, fits

_REMEMBERED_TRANSACTIONS = 1000
# Transaction, protocol (0), length of what follows, unit, function, and byte count or exception code.
_HEAD = struct.Struct(">H2xHBBB")
_HEAD_PATTERN = re.compile(rb"..\0\0\0[\x03-\xfe]...", re.DOTALL)
_BEFORE_UNIT = 6  # bytes that the length does not count
_BESIDE_DATA = 3  # bytes that it counts beside the data


class TcpFraming:
    """A reply must match in transaction, unit, function and length. Whatever lies between replies is passed over."""

    def __init__(self) -> None:
        self._framer = FramerSocket(DecodePDU(is_server=False))
        self._buffer = b""
        self._transaction = 0
        self._unanswered: dict[int, Request] = {}
        self._misfit: str | None = None

    def frame(self, request: Request) -> tuple[Request, int, bytes]:
        self._transaction = self._framer.next_transaction_id(self._transaction)
        while self._transaction in self._unanswered:
            self._transaction = self._framer.next_transaction_id(self._transaction)
        if len(self._unanswered) >= _REMEMBERED_TRANSACTIONS:
            del self._unanswered[next(iter(self._unanswered))]
        self._unanswered[self._transaction] = request
        self._misfit = None
        self.break_off()  # a reply that was cut must not swallow this one
        packet = self._framer.encode(request.encode(), request.unit, self._transaction)
        return request, self._transaction, packet

    def feed(self, data: bytes) -> Iterator[tuple[int, bytes]]:
        self._buffer += data
        while found := _HEAD_PATTERN.search(self._buffer):
            buffer = self._buffer = self._buffer[found.start() :]
            transaction, length, unit, function, count = _HEAD.unpack_from(buffer)
            request = self._unanswered.get(transaction)
            size = length - _BESIDE_DATA
            end = _BEFORE_UNIT + length
            if (
                request is None
                or request.unit != unit
                or not fits(bytes([function, count]) + bytes(size), request.shape)
            ):
                self._note_misfit(transaction, unit, function, size, count)
                self._buffer = buffer[1:]
            elif len(buffer) < end:
                return
            elif (next_start := _start_of_overlap(buffer, end)) is not None:
                self._buffer = buffer[next_start:]
            else:
                self._buffer = buffer[end:]
                del self._unanswered[transaction]
                yield transaction, buffer[_BEFORE_UNIT + 1 : end]
        self._buffer = self._buffer[1 - _HEAD.size :]

    def misfit(self) -> str | None:
        return self._misfit

    def break_off(self) -> None:
        self._buffer = b""

    def _note_misfit(self, transaction: int, unit: int, function: int, size: int, count: int) -> None:
        if request := self._unanswered.get(transaction):
            self._misfit = describe_misfit(request, unit, function, size)
        elif self._misfit is None and _is_reply(function, size, count):
            self._misfit = "a reply came with another transaction number than the request's; check the gateway's mode"


def _is_reply(function: int, size: int, count: int) -> bool:
    return 1 <= function & ~EXCEPTION_BIT <= 4 and size == (0 if function & EXCEPTION_BIT else count)


def _start_of_overlap(buffer: bytes, end: int) -> int | None:
    """Where a whole reply begins inside the first one and runs past its end, which shows that the first was cut."""
    if len(buffer) == end:
        return None
    for start in range(1, end):
        if _HEAD_PATTERN.match(buffer, start):
            _, length, _, function, count = _HEAD.unpack_from(buffer, start)
            if _is_reply(function, length - _BESIDE_DATA, count) and end < start + _BEFORE_UNIT + length <= len(buffer):
                return start
    return None
