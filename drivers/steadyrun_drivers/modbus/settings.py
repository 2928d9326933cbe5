"""The keys of a Modbus device and of its channels."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import Literal
from urllib.parse import parse_qsl

from steadyrun_drivers.network import Endpoint, parse_endpoint

Table = Literal["holding", "input", "coil", "discrete"]
Order = Literal["ABCD", "CDAB", "BADC", "DCBA"]
Type = Literal["int16", "uint16", "int32", "uint32", "int64", "uint64", "float32", "float64", "bool"]

FUNCTIONS: dict[Table, int] = {"coil": 1, "discrete": 2, "holding": 3, "input": 4}
ADDRESSES = 65536
MOST_REGISTERS = 125
_LEADING_DIGITS: dict[int, Table] = {1: "discrete", 3: "input", 4: "holding"}
_PORTS = {"tcp": 502, "udp": 502, "rtu+tcp": 502, "ascii+tcp": 502}
_FORMS = (
    "tcp://HOST:502, udp://HOST:502, rtu+tcp://HOST:PORT or rtu:///dev/ttyUSB0?baudrate=19200&parity=N "
    "(for Modbus ASCII, ascii in place of rtu)"
)
_DATA_BITS = {"rtu": ("8",), "ascii": ("7", "8")}  # the default first


@dataclass(frozen=True)
class SerialLine:
    """The defaults are those of the Modbus serial line specification."""

    port: str
    baudrate: int = 19200
    parity: str = "E"
    stopbits: int = 1
    bytesize: int = 8
    scheme: str = "rtu"

    def __str__(self) -> str:
        return self.port


def _serial_line(scheme: str, text: str) -> SerialLine:
    port, _, query = text.partition("?")
    options = dict(parse_qsl(query, keep_blank_values=True))
    baudrate = options.pop("baudrate", str(SerialLine.baudrate))
    parity = options.pop("parity", SerialLine.parity).upper()
    stopbits = options.pop("stopbits", str(SerialLine.stopbits))
    bytesize = options.pop("bytesize", _DATA_BITS[scheme][0])
    if not port.strip("/") or "://" in port or not port.isprintable():
        raise ValueError(f"name the serial port, as in {scheme}:///dev/ttyUSB0 or {scheme}://COM3")
    if bytesize not in _DATA_BITS[scheme] or options:
        raise ValueError("a serial line takes baudrate, parity, stopbits and bytesize: 8 for RTU, 7 or 8 for ASCII")
    if not baudrate.isdecimal() or not 50 <= int(baudrate) <= 12_000_000:
        raise ValueError("baudrate must be a whole number such as 9600 or 19200")
    if parity not in ("N", "E", "O") or stopbits not in ("1", "2"):
        raise ValueError("parity must be N, E or O, and stopbits 1 or 2")
    if port.upper().lstrip("/").startswith("COM"):
        port = port.upper().lstrip("/")
    return SerialLine(port, int(baudrate), parity, int(stopbits), int(bytesize), scheme)


@dataclass(frozen=True)
class ModbusDevice:
    url: str
    unit_id: int = 1
    timeout: timedelta = timedelta(seconds=1)
    pause: timedelta = timedelta(0)  # quiet on the link before each request
    max_registers: int = MOST_REGISTERS  # in one request; 16 times as many bits
    max_gap: int = 0  # unused addresses that one request may span
    keep_open: bool = True  # between polls

    @property
    def line(self) -> Endpoint | SerialLine:
        scheme, _, rest = self.url.partition("://")
        if scheme in _DATA_BITS and "@" not in rest:
            return _serial_line(scheme, rest)
        return parse_endpoint(self.url, _PORTS, _FORMS)

    @property
    def is_serial(self) -> bool:
        """Whether the unit is on a serial line, be it behind a serial server."""
        return self.url.strip().lower().startswith(tuple(_DATA_BITS))

    def faults(self) -> Iterator[tuple[str, str]]:
        try:
            _ = self.line
        except ValueError as error:
            yield "url", str(error)
        lowest, highest = (1, 247) if self.is_serial else (0, 255)
        if not lowest <= self.unit_id <= highest:
            yield "unit_id", f"must lie between {lowest} and {highest}"
        if not self.timeout:
            yield "timeout", 'must be more than zero, such as "500 ms"'
        if not 1 <= self.max_registers <= MOST_REGISTERS:
            yield "max_registers", f"must lie between 1 and {MOST_REGISTERS}"
        if self.max_gap < 0:
            yield "max_gap", "cannot be negative; 0 reads only the addresses of channels"


@dataclass(frozen=True)
class ModbusChannel:
    address: int | None = None  # on the wire, from 0
    register: int | None = None  # as a manual prints it, from 1
    table: Table | None = None
    type: Type | None = None
    order: Order = "ABCD"
    bit: int | None = None  # of the value, from 0 for the least significant
    enron: bool = False  # one address holds all 32 bits

    @property
    def place(self) -> tuple[Table, int]:
        """The table and the wire address. `ValueError` if either would have to be guessed."""
        if self.register is None and self.address is not None:
            return self.table or "holding", self.address
        if self.register is None or self.address is not None:
            raise ValueError(
                "give either address (on the wire, from 0) or register (as manuals print it, such as 40001)"
            )
        digit, number = divmod(self.register, 100_000 if self.register >= 100_000 else 10_000)
        table = _LEADING_DIGITS.get(digit) if digit else self.table
        if number == 0 or (digit and table is None):
            raise ValueError(
                f"{self.register} is no register number: they start at 40001 or 400001 (holding), 30001 or "
                "300001 (input) and 10001 or 100001 (discrete); for a wire address, from 0, use address"
            )
        if table is None:
            raise ValueError(f"{self.register} does not say which table is meant; add table")
        if self.table not in (None, table):
            raise ValueError(f'{self.register} lies in the table "{table}", not "{self.table}"; mend either')
        return table, number - 1

    @property
    def location(self) -> str:
        table, address = self.place
        return f"{table} {address}" if self.bit is None else f"{table} {address} bit {self.bit}"

    @property
    def value_type(self) -> Type:
        """Without `type`, a flag lies in one plain register, and anything else is a coil or a discrete input."""
        return self.type or ("bool" if self.bit is None else "uint16")

    @property
    def value_bits(self) -> int:
        return 1 if self.value_type == "bool" else int(self.value_type[-2:])

    @property
    def address_bits(self) -> int:
        """How many bits one address holds."""
        return self.value_bits if self.enron else min(self.value_bits, 16)

    @property
    def width(self) -> int:
        """How many addresses the value takes."""
        return self.value_bits // self.address_bits

    def faults(self) -> Iterator[tuple[str, str]]:
        key = "address" if self.register is None else "register"
        try:
            table, address = self.place
        except ValueError as error:
            yield key, str(error)
            return
        if not 0 <= address <= ADDRESSES - self.width:
            yield key, "the value must lie within wire addresses 0 to 65535; for 400001, use register"
        if table in ("coil", "discrete"):
            if self.value_type != "bool":
                key = "type" if self.bit is None else "bit"
                yield key, f'the table "{table}" holds single bits; leave {key} out'
        elif self.bit is not None and "int" not in self.value_type:
            yield "type", "with bit, say what holds the bit, such as uint32; or leave type out for one register"
        elif self.value_type == "bool":
            yield "type", "say what the register holds: float32, float64, or int or uint with 16, 32 or 64; or give bit"
        elif self.bit is not None and not 0 <= self.bit < self.value_bits:
            yield "bit", f"must lie between 0, the least significant, and {self.value_bits - 1}"
        if self.enron and self.value_bits != 32:
            yield "enron", "is for float32, int32 and uint32; a device's other values are read without it"


def link_key(line: Endpoint | SerialLine) -> tuple[str, str]:
    """Devices with the same key share one link."""
    return "modbus on udp" if line.scheme == "udp" else "modbus", str(line)


def check_shared_links(
    devices: Mapping[str, ModbusDevice], channels: Mapping[str, Mapping[str, ModbusChannel]]
) -> Iterator[tuple[str, str]]:
    first_users: dict[object, str] = {}
    for name, device in devices.items():
        widest = max((channel.value_bits // 16 for channel in channels.get(name, {}).values()), default=0)
        if 0 < device.max_registers < widest:
            yield f"devices.{name}.max_registers", f"a channel takes {widest} registers; allow that many"
        try:
            line = device.line
        except ValueError:
            continue
        first = first_users.setdefault(link_key(line), name)
        if devices[first].line != line:
            yield f"devices.{name}.url", f'shares {line} with "{first}", so both need the same URL'
