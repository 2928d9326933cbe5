"""The plan's devices and outputs. A channel's keys are shared out between its driver and its conversion."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import timedelta
from typing import Any

from steadyrun.core.errors import Fault, Faults, suggest
from steadyrun.core.schema import KeyPath, Reader, fields_of
from steadyrun.plan.outputs import OUTPUT_SETTINGS
from steadyrun.plan.secrets import masked, with_environment
from steadyrun.plan.settings import Tables
from steadyrun.plan.setups import setups_of
from steadyrun.plan.signals import ChannelSettings, SignalPlan
from steadyrun_drivers import PROTOCOLS, Driver, DriverContext, DriverKind, Setup, driver_kind
from steadyrun_drivers.patterns import number_of_pattern


@dataclass(frozen=True)
class Polling:
    """For a device that is slower than the scan: how often it is read, and how long a reading is held."""

    interval: timedelta | None = None
    max_age: timedelta | None = None

    def faults(self) -> Faults:
        if self.interval and self.max_age is not None and self.max_age < self.interval:
            yield "max_age", "is shorter than interval, so readings would lapse between polls; lengthen it"


@dataclass(frozen=True)
class Device:
    """One device with its channels. `settings` and each of `channels` are the driver's own dataclasses."""

    name: str
    protocol: str
    polling: Polling
    settings: Any
    channels: dict[str, Any]
    setups: dict[str, Setup] = field(default_factory=dict, kw_only=True)

    def create_driver(self, context: DriverContext) -> Driver:
        return driver_kind(self.protocol).create(self.settings, self.channels, replace(context, setups=self.setups))

    def with_setups(self, signals: SignalPlan) -> "Device":
        if not driver_kind(self.protocol).needs_setups:
            return self
        return replace(self, setups=setups_of(signals, self.channels))

    def in_other_orders(self, channel: str, raw: float) -> dict[str, float]:
        """By byte order, what a channel's raw number would be. Empty where the protocol has no such setting."""
        reorder = driver_kind(self.protocol).reorder
        return reorder(self.channels[channel], raw) if reorder else {}

    def masked(self, message: str) -> str:
        """A driver's message may quote the device, which may quote our password."""
        return masked(message, self.settings)


def _known_keys(table: Mapping[str, Any], known: list[str], path: KeyPath, faults: list[Fault]) -> None:
    for key in table:
        if key not in known:
            faults.append(Fault(".".join((*path, key)), f"unknown key; {suggest(key, known)}"))


def _part(table: Mapping[str, Any], settings: type) -> dict[str, Any]:
    fields = fields_of(settings)
    return {key: value for key, value in table.items() if key in fields}


def polling_of(table: Mapping[str, Any]) -> Polling:
    """From a device's table, whether or not its secrets are at hand."""
    return Reader([]).read(Polling, _part(table, Polling)) or Polling()


def conversion_keys(channels: Tables) -> Tables:
    """Each channel without its driver's keys."""
    return {name: _part(table, ChannelSettings) | _reserved_patterns(table) for name, table in channels.items()}


def _reserved_patterns(table: Mapping[str, Any]) -> dict[str, Any]:
    """`no_reading` with what its codes read as in the register's type, since manuals give them as bit patterns."""
    if "no_reading" not in table or "type" not in table or "bit" in table:
        return {}
    written = table["no_reading"]
    codes = written if isinstance(written, list) else [written]
    numbers = [number_of_pattern(code, str(table["type"])) for code in codes if type(code) is int]
    others = [number for number in numbers if number is not None]
    return {"no_reading": codes + others} if others else {}


def _tables(
    section: str, tables: Tables, selector: str, choices: Mapping[str, object], faults: list[Fault], need_secrets: bool
) -> Iterator[tuple[str, str, dict[str, Any] | None]]:
    """Each table's name, its choice for the selecting key, and its other keys if their variables are all set."""
    for name, written in tables.items():
        table, unset = with_environment(written)
        choice = table.pop(selector, None)
        if not isinstance(choice, str) or choice not in choices:
            problem = "missing" if choice is None else "is not known"
            faults.append(Fault(f"{section}.{name}.{selector}", f"{problem}; {suggest(str(choice or ''), choices)}"))
            continue
        for key, variable in unset.items() if need_secrets else ():
            faults.append(Fault(f"{section}.{name}.{key}", f"the environment variable {variable} is not set; set it"))
        yield name, choice, None if unset else table


def read_outputs(tables: Tables, faults: list[Fault], *, need_secrets: bool) -> dict[str, object]:
    outputs: dict[str, object] = {
        name: Reader(faults).read(OUTPUT_SETTINGS[kind], table, ("outputs", name))
        for name, kind, table in _tables("outputs", tables, "kind", OUTPUT_SETTINGS, faults, need_secrets)
        if table is not None
    }
    return {name: settings for name, settings in outputs.items() if settings is not None}


def read_devices(tables: Tables, channels: Tables, faults: list[Fault], *, need_secrets: bool) -> dict[str, Device]:
    reader = Reader(faults)
    devices = {}
    for name, protocol, table in _tables("devices", tables, "protocol", PROTOCOLS, faults, need_secrets):
        kind = driver_kind(protocol)
        path = ("devices", name)
        settings = None
        polling = None
        if table is not None:
            _known_keys(table, [*fields_of(kind.device_settings), *fields_of(Polling)], path, faults)
            settings = reader.read(kind.device_settings, _part(table, kind.device_settings), path)
            polling = reader.read(Polling, _part(table, Polling), path)
        devices[name] = Device(name, protocol, polling or Polling(), settings, {})
    _read_channels(channels, tables, devices, reader)
    devices = {name: device for name, device in devices.items() if device.settings is not None}
    for protocol in {device.protocol for device in devices.values()}:
        alike = [device for device in devices.values() if device.protocol == protocol]
        if check := driver_kind(protocol).check:
            found = check({device.name: device.settings for device in alike}, {d.name: d.channels for d in alike})
            faults.extend(Fault(key, message) for key, message in found)
    return devices


def _read_channels(channels: Tables, declared: Tables, devices: Mapping[str, Device], reader: Reader) -> None:
    own_keys = list(fields_of(ChannelSettings))
    kinds: dict[str, DriverKind] = {name: driver_kind(device.protocol) for name, device in devices.items()}
    known = {name: own_keys + list(fields_of(kind.channel_settings)) for name, kind in kinds.items()}
    for name, table in channels.items():
        path = ("channels", name)
        device = table.get("device")
        if device is None:
            for key in table.keys() - set(own_keys):
                reader.fault((*path, key), f"unknown key for a channel without `device`; {suggest(key, own_keys)}")
        elif not isinstance(device, str):
            continue  # reported with the channel's other keys
        elif device not in declared:
            reader.fault((*path, "device"), f'there is no device "{device}"; {suggest(device, declared)}')
        elif device in devices:
            _known_keys(table, known[device], path, reader.faults)
            settings = kinds[device].channel_settings
            if (read := reader.read(settings, _part(table, settings), path)) is not None:
                devices[device].channels[name] = read
