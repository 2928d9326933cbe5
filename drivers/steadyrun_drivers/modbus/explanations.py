"""For the loop check: what a channel would read in another byte order, or one address away."""

import math
from collections.abc import Awaitable, Callable
from typing import get_args

import numpy as np

from steadyrun_drivers.modbus.framing import Request
from steadyrun_drivers.modbus.layout import byte_positions, decode
from steadyrun_drivers.modbus.link import Refusal, Silence
from steadyrun_drivers.modbus.settings import ADDRESSES, FUNCTIONS, ModbusChannel, Order
from steadyrun_drivers.protocol import LinkError

_EXACT_INTEGERS = 2**53


async def explain_channel(channel: ModbusChannel, unit: int, ask: Callable[[Request], Awaitable[bytes]]) -> list[str]:
    table, address = channel.place
    lines = []
    for step, label in ((0, "as planned"), (-1, "one lower"), (1, "one higher")):
        if 0 <= address + step <= ADDRESSES - channel.width:
            heading = f"{table} {address + step} ({label})"
            try:
                data = await ask(Request(unit, FUNCTIONS[table], address + step, channel.width, channel.address_bits))
                lines.append(f"{heading}: {_readings(channel, data)}")
            except (Refusal, Silence, LinkError) as failure:
                lines.append(f"{heading}: {failure}")
    if channel.width > 1:
        lines.append("an address that is off by one mimics a wrong word order: let the manual decide")
    if channel.address is not None and address // 10_000 in (3, 4) and address % 10_000:
        lines.append(f"if the manual prints {address}, write register = {address} in place of address")
    return lines


def in_other_orders(channel: ModbusChannel, raw: float) -> dict[str, float]:
    """The bytes on the wire are found again from the number, which holds them all unless it has over 53 bits."""
    if channel.value_type == "bool" or channel.bit is not None:
        return {}
    if "int" in channel.value_type and abs(raw) >= _EXACT_INTEGERS:
        return {}
    ordered = np.array([raw]).astype(np.dtype(channel.value_type).newbyteorder(">")).view(np.uint8)
    wire = np.empty_like(ordered)
    wire[byte_positions(channel.order, len(wire))] = ordered
    readings = {order: decode(wire.tobytes(), channel.value_type, order) for order in _orders(channel)}
    return {order: value for order, value in readings.items() if math.isfinite(value) and value != raw}


def _orders(channel: ModbusChannel) -> tuple[Order, ...]:
    return get_args(Order) if channel.value_bits > 16 else ("ABCD", "BADC")


def _readings(channel: ModbusChannel, data: bytes) -> str:
    if channel.value_type == "bool":
        return str(data[0] & 1)
    if channel.bit is not None:
        value = int.from_bytes(bytes(data[at] for at in byte_positions(channel.order, len(data))), "big")
        return f"words {data.hex(' ', 2).upper()}; bits {channel.value_bits - 1} to 0: {value:0{channel.value_bits}b}"
    values = ", ".join(f"{order} {decode(data, channel.value_type, order):.7g}" for order in _orders(channel))
    return f"words {data.hex(' ', 2).upper()}; {values}"
