"""The two messages that carry every value, Read and Publish, in OPC UA's binary encoding (OPC 10000-6, 5.2). No I/O.

asyncua makes several objects for each node that it encodes or decodes, which would be most of the cost of a large
plan. So a read is encoded once and kept, and a single number with a clean status is unpacked here. Headers, and
every other value, go to asyncua.
"""

import struct
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np
from asyncua import ua
from asyncua.common.utils import Buffer
from asyncua.ua import ua_binary
from numpy.typing import NDArray

FIRST_HANDLE = 1  # that of item 0 in a subscription; some servers take 0 for none
_NUMBERS = dict(enumerate("?bBhHiIqQfd", start=1))  # by built-in type: Boolean, the eight integers, Float, Double
_HAS_VALUE = 0x01
_HAS_STATUS = 0x02
_TIMES = {0x04: 8, 0x08: 8, 0x10: 2, 0x20: 2}  # by bit of the mask, in bytes: two times, and their picoseconds
_HANDLE = 4  # bytes before each value of a notification
_DATA_CHANGE = ua.NodeId(ua.ObjectIds.DataChangeNotification_Encoding_DefaultBinary)


class EncodedParameters(bytes):
    """Parameters that asyncua has encoded before, and passes on as they are."""

    @staticmethod
    def pack(encoded: bytes) -> bytes:
        return encoded


# asyncua finds a type's encoder by its name.
ua_binary.Primitives.EncodedParameters = EncodedParameters


@dataclass
class ReadRequest:
    """asyncua's class of this name, with its parameters encoded."""

    TypeId: ua.NodeId
    RequestHeader: ua.RequestHeader
    Parameters: EncodedParameters


@dataclass
class Results:
    """Values by item. Where both have a key, `numbers` has the later value."""

    numbers: dict[int, float] = field(default_factory=dict)
    others: dict[int, ua.DataValue] = field(default_factory=dict)


def _plain_forms() -> Iterator[tuple[bytes, tuple[Callable[[bytes, int], tuple[Any, ...]], int]]]:
    """By a DataValue's first two bytes: what unpacks its number and any status, and its size."""
    for (kind, letter), mask in product(_NUMBERS.items(), range(_HAS_VALUE, 0x40, 2)):
        status = "I" if mask & _HAS_STATUS else ""
        times = sum(size for bit, size in _TIMES.items() if mask & bit)
        form = struct.Struct(f"<2x{letter}{status}{times}x")
        yield bytes([mask, kind]), (form.unpack_from, form.size)


_PLAIN_FORMS = dict(_plain_forms())


def read_parameters(items: Sequence[ua.ReadValueId]) -> ua.ReadParameters:
    return ua.ReadParameters(TimestampsToReturn=ua.TimestampsToReturn.Neither, NodesToRead=list(items))


def encode_read(items: Sequence[ua.ReadValueId]) -> EncodedParameters:
    return EncodedParameters(ua_binary.struct_to_binary(read_parameters(items)))


def read_request(parameters: EncodedParameters) -> ReadRequest:
    return ReadRequest(
        ua.FourByteNodeId(ua.ObjectIds.ReadRequest_Encoding_DefaultBinary), ua.RequestHeader(), parameters
    )


def decode_read(response: Buffer, keys: Sequence[int]) -> Results:
    """`keys` has the item of each node of the request."""
    _check_header(response)
    if (count := _count(response)) != len(keys):
        raise ValueError(f"the server gave {count} results for {len(keys)} nodes")
    return _values(response.read(len(response)), keys)


def decode_publish(response: Buffer) -> ua.PublishResponse:
    """As asyncua would, but with `Results` in place of each DataChangeNotification."""
    _check_header(response)
    subscription = ua_binary.Primitives.UInt32.unpack(response)
    response.skip(4 * _count(response) + 1)  # the sequence numbers on offer, and whether more is waiting
    sequence_number = ua_binary.Primitives.UInt32.unpack(response)
    response.skip(8)  # the time of publishing
    notifications = [_notification(response) for _ in range(_count(response))]
    message = ua.NotificationMessage(SequenceNumber=sequence_number, NotificationData=notifications)
    return ua.PublishResponse(Parameters=ua.PublishResult(SubscriptionId=subscription, NotificationMessage=message))


def _check_header(response: Buffer) -> None:
    ua_binary.nodeid_from_binary(response)
    ua_binary.struct_from_binary(ua.ResponseHeader, response).ServiceResult.check()


def _count(data: Buffer) -> int:
    """An array's length. That of a null array is -1."""
    return max(0, int(ua_binary.Primitives.Int32.unpack(data)))


def _notification(response: Buffer) -> object:
    ahead = response.copy()
    kind = ua_binary.nodeid_from_binary(ahead)
    is_binary = ahead.read(1) == b"\x01"
    if kind != _DATA_CHANGE or not is_binary or not (size := _count(ahead)):
        return ua_binary.extensionobject_from_binary(response)
    body = ahead.copy(size)
    response.skip(len(response) - len(ahead) + size)
    count = _count(body)
    return _values(body.read(len(body)), range(count), has_handles=True)


def _values(data: bytes, keys: Sequence[int], *, has_handles: bool = False) -> Results:
    """A run of DataValues. With `has_handles`, each has its own key before it."""
    if alike := _all_alike(data, keys, _HANDLE if has_handles else 0):
        return Results(alike)
    results = Results()
    numbers = results.numbers
    position = 0
    for key in keys:
        if has_handles:
            key = int.from_bytes(data[position : position + _HANDLE], "little") - FIRST_HANDLE
            position += _HANDLE
        if form := _PLAIN_FORMS.get(data[position : position + 2]):
            unpack, size = form
            fields = unpack(data, position)
            if len(fields) == 1 or not fields[1]:
                numbers[key] = fields[0]
                position += size
                continue
        rest = Buffer(data, position)
        results.others[key] = ua_binary.struct_from_binary(ua.DataValue, rest)
        numbers.pop(key, None)
        position = rest.cur_pos
    return results


def _all_alike(data: bytes, keys: Sequence[int], handle: int) -> dict[int, float] | None:
    """The usual case as one table: numbers of one type, all with a clean status. `handle` is its size, or 0."""
    head = data[handle : handle + 2]
    if head not in _PLAIN_FORMS:
        return None
    row = handle + _PLAIN_FORMS[head][1]
    if len(data) < row * len(keys):
        return None

    def column(offset: int, form: str) -> NDArray[Any]:
        return np.ndarray(len(keys), form, data, offset, (row,))

    mask, kind = head
    numbers = column(handle + 2, f"<{_NUMBERS[kind]}")
    if (column(handle, ">u2") != int.from_bytes(head, "big")).any():
        return None
    if mask & _HAS_STATUS and column(handle + 2 + numbers.itemsize, "<u4").any():
        return None
    items = (column(0, "<u4").astype(np.intp) - FIRST_HANDLE).tolist() if handle else keys
    return dict(zip(items, numbers.tolist(), strict=True))
