"""Read planning and decoding: channels into blocks, and the blocks' bytes into numbers. No I/O."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from steadyrun_drivers.modbus.framing import Request
from steadyrun_drivers.modbus.settings import FUNCTIONS, ModbusChannel, ModbusDevice, Order
from steadyrun_drivers.quality import Quality

Indices = NDArray[np.intp]


@cache
def byte_positions(order: Order, size: int) -> Indices:
    """Where each byte of a value sits on the wire, most significant first."""
    words = np.arange(size).reshape(-1, 2)
    return words[:: -1 if order in ("CDAB", "DCBA") else 1, :: -1 if order in ("BADC", "DCBA") else 1].ravel()


def decode(data: bytes, type_name: str, order: Order) -> float:
    """One value from its registers."""
    ordered = np.frombuffer(data, np.uint8)[byte_positions(order, len(data))]
    return float(ordered.view(np.dtype(type_name).newbyteorder(">"))[0])


class _Format(NamedTuple):
    """What the channels that are decoded together have in common."""

    type_name: str
    order: Order
    bit: int | None


@dataclass(eq=False)
class Block:
    """One request, its channels in address order, and how it last fared."""

    request: Request
    channels: Indices
    region: slice  # of the image
    failure: tuple[Quality, str] | None = None
    due: float = 0.0  # monotonic s; a failed block rests until then


class Layout:
    """Each block's reply is copied into its own region of `image`, which is then decoded in one go."""

    def __init__(self, device: ModbusDevice, channels: Sequence[ModbusChannel]) -> None:
        self._device = device
        places = [channel.place for channel in channels]
        self._functions = np.array([FUNCTIONS[table] for table, _ in places], np.intp)
        self._starts = np.array([address for _, address in places], np.intp)
        self._ends = self._starts + np.array([channel.width for channel in channels], np.intp)
        self._address_bits = np.array([channel.address_bits for channel in channels], np.intp)
        formats: dict[_Format, list[int]] = {}
        for index, channel in enumerate(channels):
            formats.setdefault(_Format(channel.value_type, channel.order, channel.bit), []).append(index)
        self._formats = {key: np.array(indices, np.intp) for key, indices in formats.items()}
        self._bit_offsets = np.zeros(len(channels), np.intp)
        self._gathers: list[Indices] | None = None
        self._runs = self._plan()
        self.merge()

    def merge(self) -> None:
        """Go back to the fewest requests."""
        self.image = bytearray()
        self.blocks = [self._block(run) for run in self._runs]

    def split(self, block: Block) -> list[Block]:
        """Replace a block by two, cut at its widest gap, or in the middle if it has none."""
        channels = block.channels
        gaps = self._starts[channels[1:]] - np.maximum.accumulate(self._ends[channels[:-1]])
        cut = int(gaps.argmax()) + 1 if gaps.max() > 0 else len(channels) // 2
        halves = [self._block(channels[:cut]), self._block(channels[cut:])]
        position = self.blocks.index(block)
        self.blocks[position : position + 1] = halves
        return halves

    def values(self) -> NDArray[np.float64]:
        if self._gathers is None:
            self._gathers = [self._gather(form, indices) for form, indices in self._formats.items()]
        image = np.frombuffer(bytes(self.image), np.uint8)
        values = np.empty(len(self._starts))
        with np.errstate(invalid="ignore"):  # widening a signalling NaN
            for (form, indices), gather in zip(self._formats.items(), self._gathers, strict=True):
                if form.type_name == "bool":
                    values[indices] = image[gather] >> self._bit_offsets[indices] % 8 & 1
                else:
                    numbers = image.take(gather).view(np.dtype(form.type_name).newbyteorder(">"))
                    values[indices] = numbers if form.bit is None else numbers >> form.bit & 1
        return values

    def request_for(self, channels: Indices) -> Request:
        """The read that covers these channels, which are in address order."""
        first = channels[0]
        start = int(self._starts[first])
        quantity = int(self._ends[channels].max()) - start
        return Request(
            self._device.unit_id, int(self._functions[first]), start, quantity, int(self._address_bits[first])
        )

    def _gather(self, form: _Format, indices: Indices) -> Indices:
        first_bytes = self._bit_offsets[indices] // 8
        if form.type_name == "bool":
            return first_bytes
        return (first_bytes[:, None] + byte_positions(form.order, np.dtype(form.type_name).itemsize)).ravel()

    def _plan(self) -> list[Indices]:
        """Runs of channels that one request can read. No value is ever cut in two."""
        order = np.lexsort((self._starts, self._address_bits, self._functions))
        rows = np.column_stack((self._functions, self._address_bits, self._starts, self._ends))[order].tolist()
        cuts = []
        table = (0, 0)
        limit = reach = 0
        for position, (function, bits, start, end) in enumerate(rows):
            if (function, bits) != table or end > limit or start > reach + self._device.max_gap:
                cuts.append(position)
                table = function, bits
                reach = end
                limit = start + self._device.max_registers * 16 // bits
            reach = max(reach, end)
        return np.split(order, cuts)[1:]

    def _block(self, channels: Indices) -> Block:
        request = self.request_for(channels)
        offset = len(self.image)
        self.image.extend(bytes(request.size))
        self._bit_offsets[channels] = 8 * offset + (self._starts[channels] - request.address) * request.bits
        self._gathers = None
        return Block(request, channels, slice(offset, offset + request.size))
