"""`steadyrun probe`: the loop check. Every channel once, with help for those that look wrong."""

import argparse
import asyncio
import dataclasses
import math
import time
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from steadyrun.cli import terminal
from steadyrun.core import figures
from steadyrun.core.errors import SteadyrunError, suggest
from steadyrun.core.records import SECOND, Scans
from steadyrun.engine.conversion.pipeline import Pipeline
from steadyrun.plan.loader import load_plan
from steadyrun.plan.model import Plan
from steadyrun.views.loop_check import are_absurd
from steadyrun.views.probe import BrowsedNode, BrowseDocument, ProbedChannel, ProbedDevice, ProbeDocument
from steadyrun_drivers import Driver, DriverContext, LinkError, Quality

_AWAITED = (Quality.NO_DATA, Quality.RETAINED)
_BEYOND_EXPLAINING = (Quality.DEVICE_DOWN, Quality.TIMEOUT)
_MOST_EXPLAINED = 20  # for each device; one mistake usually repeats
_GLANCE = 0.05  # s between polls while a first value is awaited
_COUNTING_TIME = SECOND  # between the two readings that a pulse rate needs


@dataclass
class ChannelCheck:
    """One channel's line of the loop check."""

    device: str
    address: str
    raw: float | None = None
    value: float | None = None
    unit: str = ""
    quality: Quality = Quality.NO_DATA
    detail: str | None = None
    response_ms: float | None = None
    explanation: list[str] = field(default_factory=list)

    @property
    def absurd(self) -> bool:
        """Passed as good, but hardly a measurement."""
        return self.quality.usable and bool(are_absurd(np.array(self.raw or 0.0)))


def configure(parser: argparse.ArgumentParser) -> None:
    terminal.add_plan(parser)
    terminal.add_data(parser, required=False)
    terminal.add_json(parser)
    parser.add_argument(
        "--wait", metavar="SECONDS", type=float, default=3.0, help="how long to wait for first messages (3)"
    )
    parser.add_argument(
        "--explain", metavar="CHANNEL", nargs="+", default=[], help="look into these, however they read"
    )
    parser.add_argument(
        "--browse", metavar=("DEVICE", "NODE"), nargs="+", help="list what lies below a node of an OPC UA server"
    )


def run(arguments: argparse.Namespace) -> None:
    plan = load_plan(arguments.plan)
    context = DriverContext(plan.folder, arguments.data or plan.folder / ".steadyrun")
    # aiomqtt needs a selector loop, which is not the default on Windows.
    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
        if arguments.browse:
            runner.run(_browse(plan, context, arguments.browse, arguments.json))
            return
        probe = Probe(plan, arguments.wait, arguments.explain)
        runner.run(probe.run(context))
    if arguments.json:
        terminal.print_json(_document(probe))
    else:
        _print(probe)


class Probe:
    def __init__(self, plan: Plan, wait: float, to_explain: Collection[str]) -> None:
        self.plan, self._wait, self._to_explain = plan, wait, to_explain
        self.checks = {
            name: ChannelCheck(channel.device, plan.devices[channel.device].channels[name].location, unit=channel.unit)
            for name, channel in plan.signals.channels.items()
            if channel.device is not None
        }
        self.devices = {name: device for name, device in plan.devices.items() if device.channels}
        self.failures: dict[str, str] = {}
        if not 0 <= wait < math.inf:
            raise SteadyrunError("--wait takes a number of seconds, such as 10")
        for name in set(to_explain) - self.checks.keys():
            raise SteadyrunError(f'no device has a channel "{name}"; {suggest(name, self.checks)}')

    async def run(self, context: DriverContext) -> None:
        pipeline = Pipeline(self.plan.signals, max(self.plan.interval, 10 * _COUNTING_TIME), self.plan.window)
        drivers = {name: device.create_driver(context) for name, device in self.devices.items()}
        try:
            await asyncio.gather(*(self._settle(name, driver) for name, driver in drivers.items()))
            if any(channel.counter for channel in self.plan.signals.channels.values()):
                await self._poll_all(drivers)
                pipeline.convert(self._scan())
                await asyncio.sleep(_COUNTING_TIME / SECOND)
                await self._poll_all(drivers)
            signals = pipeline.convert(self._scan())
            for name, check in self.checks.items():
                column = self.plan.signals.index[name]
                check.value = figures.known(signals.values[0, column])
                check.quality = Quality(signals.quality[0, column])
            await asyncio.gather(*(self._explain(name, driver) for name, driver in drivers.items()))
        finally:
            await asyncio.gather(*(driver.close() for driver in drivers.values()))

    async def _settle(self, device: str, driver: Driver) -> None:
        """The response time is that of a poll on an open link, or the wait for a first message."""
        await self._poll(device, driver)
        checks = [self.checks[name] for name in self.devices[device].channels]
        started = time.monotonic()
        while device not in self.failures:
            await self._poll(device, driver)
            waited = time.monotonic() - started
            for check in checks:
                if check.response_ms is None and check.quality not in (*_AWAITED, *_BEYOND_EXPLAINING):
                    check.response_ms = round(1000 * waited, 1)
            if waited >= self._wait or not any(check.quality in _AWAITED for check in checks):
                return
            await asyncio.sleep(_GLANCE)

    async def _poll_all(self, drivers: dict[str, Driver]) -> None:
        await asyncio.gather(*(self._poll(name, drivers[name]) for name in drivers.keys() - self.failures))

    async def _poll(self, device: str, driver: Driver) -> None:
        checks = [self.checks[name] for name in self.devices[device].channels]
        try:
            reading = await driver.read()
        except LinkError as error:
            self.failures[device] = self.devices[device].masked(str(error))
            for check in checks:
                check.raw, check.quality, check.detail, check.response_ms = None, Quality.DEVICE_DOWN, None, None
            return
        for index, check in enumerate(checks):
            quality = Quality(reading.quality[index])
            check.raw = figures.known(reading.values[index])
            check.detail = self.devices[device].masked(reading.details.get(index, "")) or None
            check.quality = Quality.GOOD if quality.usable else quality

    def _scan(self) -> Scans:
        checks = [self.checks.get(name) or ChannelCheck("", "") for name in self.plan.signals.channels]
        return Scans(
            np.array([time.time_ns() // 1000]),
            np.array([[check.raw for check in checks]], dtype=np.float64),
            np.array([[check.quality for check in checks]], dtype=np.uint8),
        )

    async def _explain(self, device: str, driver: Driver) -> None:
        allowance = _MOST_EXPLAINED
        for index, name in enumerate(self.devices[device].channels):
            check = self.checks[name]
            looks_wrong = check.absurd or not (check.quality.usable or check.quality in _BEYOND_EXPLAINING)
            if name in self._to_explain or (looks_wrong and allowance > 0):
                allowance -= 1
                check.explanation = [self.devices[device].masked(line) for line in await driver.explain(index)]


def _channel_document(check: ChannelCheck) -> ProbedChannel:
    return ProbedChannel(
        device=check.device,
        address=check.address,
        raw=check.raw,
        value=check.value,
        unit=check.unit,
        quality=check.quality.label,
        detail=check.detail,
        response_ms=check.response_ms,
        explanation=check.explanation,
        absurd=check.absurd,
    )


def _document(probe: Probe) -> ProbeDocument:
    return ProbeDocument(
        channels={name: _channel_document(check) for name, check in probe.checks.items()},
        devices={
            name: ProbedDevice("down" if name in probe.failures else "up", probe.failures.get(name))
            for name in probe.devices
        },
        bad=sum(not check.quality.usable for check in probe.checks.values()),
        absurd=sum(check.absurd for check in probe.checks.values()),
    )


def _say(line: str) -> None:
    """A device's own text may hold control characters."""
    print("".join(character if character.isprintable() else " " for character in line))


def _raw(value: float | None) -> str:
    """Counts in full, and other numbers to the digits of a float32."""
    return figures.number(value, 13 if value is not None and value.is_integer() and abs(value) < 1e13 else 7)


def _print(probe: Probe) -> None:
    checks = probe.checks
    terminal.print_table(
        ("Channel", "Device", "Address", "Raw", "Value", "Unit", "Quality", "ms", ""),
        (
            (
                *(name, check.device, check.address, _raw(check.raw), figures.number(check.value), check.unit),
                "absurd" if check.absurd else check.quality.label,
                figures.number(check.response_ms, 3),
                check.detail or "",
            )
            for name, check in checks.items()
        ),
        right=(3, 4, 7),
    )
    for name, check in checks.items():
        if check.explanation:
            print()
            for line in (f"{name}:", *(f"  {line}" for line in check.explanation)):
                _say(line)
    print()
    for device, cause in probe.failures.items():
        _say(f"{device} is down: {cause}")
    if unread := len(probe.plan.signals.channels) - len(checks):
        print(f"Without a device, so not read: {unread}")
    bad = sum(not check.quality.usable for check in checks.values())
    absurd = sum(check.absurd for check in checks.values())
    warning = f", and {absurd} absurd, which a test would take as good" if absurd else ""
    print(f"{bad} of {len(checks)} channels bad{warning}")


async def _browse(plan: Plan, context: DriverContext, words: list[str], as_json: bool) -> None:
    from steadyrun_drivers.opcua import OpcUaDriver

    name, *node = words
    servers = [device.name for device in plan.devices.values() if device.protocol == "opcua"]
    if name not in servers:
        raise SteadyrunError(f'the plan has no OPC UA device "{name}"; {suggest(name, servers)}')
    if len(node) > 1:
        raise SteadyrunError("--browse takes a device and at most one node; put the node in quotes")
    driver = OpcUaDriver(plan.devices[name].settings, {}, context)
    try:
        entries = await driver.browse(*node)
    except (LinkError, ValueError) as error:
        raise SteadyrunError(f"{name}: {error}") from error
    finally:
        await driver.close()
    if as_json:
        nodes = [BrowsedNode(entry.name, entry.node, entry.kind, entry.value) for entry in entries]
        terminal.print_json(BrowseDocument(nodes))
    else:
        terminal.print_table(("Name", "Node", "Kind", "Value"), map(dataclasses.astuple, entries))
