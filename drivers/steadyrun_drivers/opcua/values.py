"""The latest value of each channel, judged by its node's status code."""

import math
from collections.abc import Sequence

import numpy as np
from asyncua import ua
from asyncua.ua.status_codes import get_name_and_doc

from steadyrun_drivers.opcua.wire import Results
from steadyrun_drivers.protocol import Reading
from steadyrun_drivers.quality import Quality

_NOT_FOR_US = {
    ua.StatusCodes.BadNodeIdUnknown,
    ua.StatusCodes.BadNodeIdInvalid,
    ua.StatusCodes.BadAttributeIdInvalid,
    ua.StatusCodes.BadNotReadable,
    ua.StatusCodes.BadUserAccessDenied,
}
_WITHOUT_FLAGS = 0xFFFF0000


def status_text(code: int) -> str:
    return f"{get_name_and_doc(code & _WITHOUT_FLAGS)[0]} (0x{code:08X})"


def status_of(data: ua.DataValue) -> int:
    return 0 if data.StatusCode is None else int(data.StatusCode.value)


def is_bad(code: int) -> bool:
    """Severity is the top two bits of the status; the low bits are flags (OPC 10000-4)."""
    return bool(code >> 31)


class Values:
    """An item is what the server is asked for: a channel's node, or an array that several channels share.

    It goes by the index of its first channel. `items` has each channel's item, and `elements` its place in the array.
    """

    def __init__(self, items: Sequence[int], elements: Sequence[int | None]) -> None:
        self._values = np.full(len(items), np.nan)
        self._quality = np.full(len(items), Quality.NO_DATA, np.uint8)
        self._details: dict[int, str] = {}
        self._elements = elements
        self._is_single = np.array([element is None for element in elements], bool)
        self._channels: dict[int, list[int]] = {}
        for index, item in enumerate(items):
            self._channels.setdefault(item, []).append(index)

    def take(self, results: Results) -> None:
        for item, data in results.others.items():
            self.store(item, data)
        items = np.fromiter(results.numbers, np.intp)
        numbers = np.fromiter(results.numbers.values(), np.float64)
        self._values[items] = numbers
        self._quality[items] = Quality.GOOD
        for item in self._details.keys() & results.numbers.keys():
            del self._details[item]
        for item in items[~(np.isfinite(numbers) & self._is_single[items])].tolist():
            self.store(item, ua.DataValue(results.numbers[item]))

    def store(self, item: int, data: ua.DataValue) -> None:
        code = status_of(data)
        if is_bad(code):
            is_refused = code & _WITHOUT_FLAGS in _NOT_FOR_US
            self.fail(item, Quality.REFUSED if is_refused else Quality.BAD_STATUS, status_text(code))
            return
        value = None if data.Value is None else data.Value.Value
        for index in self._channels[item]:
            element = self._elements[index]
            if element is None:
                self._judge(index, value, code)
            elif not isinstance(value, list):
                self._fail(index, Quality.NOT_A_NUMBER, f"element needs an array, but the value is {value!r:.60}")
            elif element >= len(value):
                self._fail(index, Quality.REFUSED, f"the array has {len(value)} elements, counted from 0")
            else:
                self._judge(index, value[element], code)

    def fail(self, item: int, quality: Quality, detail: str) -> None:
        for index in self._channels[item]:
            self._fail(index, quality, detail)

    def reading(self, good_as: Quality = Quality.GOOD) -> Reading:
        quality = np.where(self._quality == Quality.GOOD, np.uint8(good_as), self._quality)
        return Reading(self._values.copy(), quality, dict(self._details))

    def _judge(self, index: int, value: object, code: int) -> None:
        if isinstance(value, list) and self._is_single[index]:
            self._fail(index, Quality.NOT_A_NUMBER, f"the value is an array of {len(value)}; choose one with element")
        elif not isinstance(value, int | float) or not math.isfinite(value):
            self._fail(index, Quality.NOT_A_NUMBER, f"{status_text(code)}, but the value is {value!r:.60}")
        else:
            self._values[index] = value
            self._quality[index] = Quality.UNCERTAIN if code >> 30 else Quality.GOOD
            if code:
                self._details[index] = status_text(code)
            else:
                self._details.pop(index, None)

    def _fail(self, index: int, quality: Quality, detail: str) -> None:
        self._values[index] = np.nan
        self._quality[index] = quality
        self._details[index] = detail
