"""Polls the devices side by side, and makes a scan at each tick of the clock."""

import asyncio
import logging
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from steadyrun.core.events import ChannelStatus, Event
from steadyrun.core.records import SECOND, Finding, Floats, Qualities, Scans, microseconds
from steadyrun.plan.connections import Device
from steadyrun.plan.model import Plan
from steadyrun.runtime.clock import Clock
from steadyrun_drivers import Driver, DriverContext, LinkError, Quality, Reading

log = logging.getLogger(__name__)
_PATIENCE = 0.8
"""A scan waits this share of its interval for a device that has been answering in time."""
_SIMULATED_PATIENCE = 2.0  # s
_HELD_INTERVALS = 2.5
_SILENT = 10 * SECOND
_HUNG_SECONDS = 300
_MOST_DETAILS = 200


def _patience(interval: int, clock: Clock) -> float:
    """In seconds of real time."""
    return _PATIENCE * interval / SECOND if clock.speed == 1 else _SIMULATED_PATIENCE


class Poller:
    """One device. It has at most one poll under way; a poll that falls due meanwhile is skipped and counted."""

    def __init__(self, device: Device, driver: Driver, plan: Plan, clock: Clock) -> None:
        self.name, self._driver, self._clock = device.name, driver, clock
        self._masked = device.masked
        self.channels = list(device.channels)
        self._columns = np.array([plan.index[name] for name in self.channels], np.intp)
        polling = device.polling
        self._interval = max(microseconds(polling.interval) if polling.interval else 0, plan.interval)
        self._max_age = (
            round(_HELD_INTERVALS * self._interval) if polling.max_age is None else microseconds(polling.max_age)
        )
        self._task: asyncio.Task[None] | None = None
        self._due, self._asked, self._patience = 0, 0, _patience(plan.interval, clock)
        self._punctual, self._is_new = True, False
        self.reading: Reading | None = None
        self.answered: int | None = None
        self.response_time: float | None = None
        self.error: str | None = None
        self.missed = 0

    def begin(self, tick: int) -> asyncio.Task[None] | None:
        """Starts a poll if one is due, and gives it if it is worth waiting for."""
        if tick < self._due:
            return None
        if self._task is not None and not self._task.done():
            self.missed += 1
            if tick - self._asked > max(self._max_age, _SILENT * self._clock.speed):
                self.error = self.error or "it does not answer"
            return None
        self._due, self._asked = (tick // self._interval + 1) * self._interval, tick
        self._task = asyncio.create_task(self._poll())
        return self._task if self._punctual else None

    async def _poll(self) -> None:
        started, self._punctual = time.monotonic(), False
        try:
            async with asyncio.timeout(_HUNG_SECONDS):
                reading = await self._driver.read()
        except Exception as error:  # a driver's own bug must not stop the other devices
            if not isinstance(error, LinkError) and self.error is None:
                log.exception("The driver of %s failed", self.name)
            self.reading = None
            told = str(error) if isinstance(error, LinkError) else f"its driver raised {type(error).__name__}"
            self.error = self._masked(told)
        else:
            self.reading, self.answered, self.error, self._is_new = reading, self._clock.now(), None, True
            self.response_time = time.monotonic() - started
            self._punctual = self.response_time <= self._patience

    def fill(self, tick: int, values: Floats, quality: Qualities) -> None:
        """A reading is new in one scan, held until it is too old, and then gone."""
        if (
            self.reading is None
            or self.answered is None
            or tick - self.answered > self._max_age + self._is_new * self._interval
        ):
            quality[self._columns] = Quality.DEVICE_DOWN
            return
        values[self._columns] = self.reading.values
        quality[self._columns] = np.maximum(
            self.reading.quality, np.uint8(Quality.GOOD if self._is_new else Quality.HELD)
        )
        self._is_new = False

    @property
    def is_up(self) -> bool:
        return self.answered is not None and self.error is None

    def details(self) -> dict[str, str]:
        """What the device said about its bad channels."""
        details = self.reading.details if self.reading else {}
        return {self.channels[index]: self._masked(text) for index, text in details.items()}

    async def close(self) -> None:
        if self._task is not None:
            self._task.cancel()
            await asyncio.wait([self._task], timeout=1)
        await self._driver.close()


@dataclass(frozen=True)
class Tick:
    """A scan with what the scanner saw on the way. `undecided` devices have neither answered nor failed yet."""

    raw: Scans
    events: list[Event]
    devices: list[Finding]
    undecided: list[str]


class Scanner:
    """Ticks are whole multiples of the interval, so they never drift. A tick that is too late is missed."""

    def __init__(self, plan: Plan, clock: Clock, context: DriverContext) -> None:
        self._plan, self._clock = plan, clock
        self.pollers = {
            name: Poller(device, device.create_driver(context), plan, clock)
            for name, device in plan.devices.items()
            if device.channels
        }
        self._details: dict[str, object] = {}
        self.missed = 0

    async def run(self, deliver: Callable[[Tick], None]) -> None:
        interval, clock = self._plan.interval, self._clock
        tick = (clock.now() // interval + 1) * interval
        try:
            while True:
                await clock.sleep_until(tick)
                clock.wait_at(tick + interval // 2)
                late = (clock.now() - tick) // interval if clock.speed == 1 else 0
                self.missed, tick = self.missed + late, tick + late * interval
                events: list[Event] = [step] if (step := clock.check()) else []
                if events and clock.now() > tick:
                    tick = clock.now() // interval * interval
                if waited := [task for poller in self.pollers.values() if (task := poller.begin(tick))]:
                    await asyncio.wait(waited, timeout=_patience(interval, clock))
                deliver(self._gather(tick, events))
                tick += interval
        finally:
            await asyncio.gather(*(poller.close() for poller in self.pollers.values()), return_exceptions=True)

    def _gather(self, tick: int, events: list[Event]) -> Tick:
        shape = (1, len(self._plan.signals.channels))
        values, quality = np.full(shape, np.nan), np.full(shape, Quality.NO_DATA, np.uint8)
        findings, undecided = [], []
        for name, poller in self.pollers.items():
            poller.fill(tick, values[0], quality[0])
            for notice in poller.reading.notices if poller.reading else ():
                findings.append(Finding("link", notice.subject, notice.message, notice.advice))
            if poller.error is not None:
                advice = "Check its power, its cable and its address. It is tried again without end."
                findings.append(Finding("device", name, f"Device {name} is down: {poller.error}", advice))
            elif poller.reading is None:
                undecided.append(name)
            elif poller.reading.details != self._details.get(name, {}):
                self._details[name] = dict(poller.reading.details)
                details = dict(list(poller.details().items())[:_MOST_DETAILS])
                events.append(ChannelStatus(tick, device=name, channels=details))
        return Tick(Scans(np.array([tick], np.int64), values, quality), events, findings, undecided)
