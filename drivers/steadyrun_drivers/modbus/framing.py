"""Requests, and what it takes for a reply to fit one. No I/O.

pymodbus builds the frames. Its clients are not used: they take a late RTU reply for the next answer, and
do not compare a reply's length with the request's.
"""

import struct
from collections.abc import Iterator
from typing import NamedTuple, Protocol

EXCEPTION_BIT = 0x80
MOST_DATA = 250  # bytes in a reply

Shape = tuple[int, int]  # a reply's function and its number of data bytes


class Request(NamedTuple):
    """A read: the only kind of request that this package can form."""

    unit: int
    function: int
    address: int
    quantity: int
    bits: int  # at each address: 1, 16, or 32 in Enron Modbus
    is_marker: bool = False  # sent only to learn that all earlier replies are past

    @property
    def size(self) -> int:
        """Data bytes in the reply."""
        return (self.quantity * self.bits + 7) // 8

    @property
    def shape(self) -> Shape:
        return self.function, self.size

    def encode(self) -> bytes:
        return struct.pack(">BHH", self.function, self.address, self.quantity)


def fits(reply: bytes, shape: Shape) -> bool:
    """Whether a PDU has this shape, or is an exception to its function."""
    function, size = shape
    if len(reply) == 2:
        return reply[0] == function | EXCEPTION_BIT
    return len(reply) == size + 2 and reply[0] == function and reply[1] == size


def describe_misfit(request: Request, unit: int, function: int, size: int) -> str:
    """How a reply with `size` data bytes differs from the one that was asked for."""
    function &= ~EXCEPTION_BIT
    if unit != request.unit:
        return f"a reply came from unit {unit}, not {request.unit}; check unit_id"
    if function != request.function:
        return f"a reply came with function {function}, not {request.function}; check table"
    if size == request.size:
        return "a reply's own count of its bytes did not match its length"
    lengths = f"a reply's length was {size} bytes of data, not {request.size}"
    if request.bits == 16 and size == 2 * request.size:
        return f"{lengths}; if the device speaks Enron Modbus, give its channels enron = true"
    return f"{lengths}; check {'enron' if request.bits == 32 else 'max_registers'} and the channels' types"


class Framing(Protocol):
    """The frames of one link, and which request each reply belongs to."""

    def frame(self, request: Request) -> tuple[Request, int, bytes]:
        """What to send now (the request, or a marker that must go first), its ticket, and its bytes."""

    def feed(self, data: bytes) -> Iterator[tuple[int, bytes]]:
        """The ticket and the PDU of each reply that these bytes complete. Strays are dropped."""

    def misfit(self) -> str | None:
        """What was wrong with a reply that came since the latest request and was dropped."""

    def break_off(self) -> None:
        """The bytes that come next continue no frame: a new connection or datagram begins."""
