"""The two ways to wrap a PDU for a serial line, RTU and ASCII. No I/O."""

import re
from collections.abc import Callable
from typing import NamedTuple, Protocol

from pymodbus.framer import FramerAscii, FramerRTU
from pymodbus.pdu import DecodePDU

from steadyrun_drivers.modbus.framing import EXCEPTION_BIT, Request

_RTU_HEAD = re.compile(rb"(?=.[\x01-\x04\x81-\x84].)", re.DOTALL)  # unit, a read's function, byte count or code
_RTU_OVERHEAD = 5  # bytes beside the data: those three and the CRC
_ASCII_FRAME = re.compile(rb":((?:[0-9A-Fa-f]{2}){4,255})\r\n")

Wanted = Callable[[int, bytes], bool]
"""Takes a reply's unit and PDU."""


class Frame(NamedTuple):
    """A whole reply with a sound checksum, and where it lies among the bytes received."""

    unit: int
    reply: bytes
    start: int
    end: int


class Envelope(Protocol):
    """How frames are written on a line."""

    longest: int  # bytes in a frame

    def wrap(self, request: Request) -> bytes: ...

    def find(self, data: bytes, wanted: Wanted) -> Frame | None:
        """The first reply that is wanted, past any noise."""


class Rtu:
    """Binary, with a CRC. The pauses that delimit frames do not survive an adapter, so every offset is tried."""

    longest = 256

    def __init__(self) -> None:
        self._framer = FramerRTU(DecodePDU(is_server=False))

    def wrap(self, request: Request) -> bytes:
        return self._framer.encode(request.encode(), request.unit, 0)

    def find(self, data: bytes, wanted: Wanted) -> Frame | None:
        for head in _RTU_HEAD.finditer(data):
            start = head.start()
            unit, function, count = data[start : start + 3]
            end = start + _RTU_OVERHEAD + (0 if function & EXCEPTION_BIT else count)
            reply = data[start + 1 : end - 2]
            if end > len(data) or not wanted(unit, reply):
                continue
            if FramerRTU.check_CRC(data[start : end - 2], int.from_bytes(data[end - 2 : end], "big")):
                return Frame(unit, reply, start, end)
        return None


class Ascii:
    """Hexadecimal digits between a colon and a line's end, with a one-byte checksum."""

    longest = 513

    def __init__(self) -> None:
        self._framer = FramerAscii(DecodePDU(is_server=False))

    def wrap(self, request: Request) -> bytes:
        return self._framer.encode(request.encode(), request.unit, 0)

    def find(self, data: bytes, wanted: Wanted) -> Frame | None:
        for found in _ASCII_FRAME.finditer(data):
            body = bytes.fromhex(found[1].decode())
            unit, reply = body[0], body[1:-1]
            is_reply = len(reply) == 2 + (0 if reply[0] & EXCEPTION_BIT else reply[1])
            if is_reply and FramerAscii.check_LRC(body[:-1], body[-1]) and wanted(unit, reply):
                return Frame(unit, reply, found.start(), found.end())
        return None
