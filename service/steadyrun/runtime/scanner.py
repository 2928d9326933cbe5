"""Polls the devices side by side, and makes a scan at each tick of the clock."""

import asyncio
import logging
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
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
_CLOSING_SECONDS = 1.5


def _patience(interval: int, clock: Clock) -> float:
    """In seconds of real time."""
    return _PATIENCE * interval / SECOND if clock.speed == 1 else _SIMULATED_PATIENCE


class Poller:
    """One device. It has at most one poll under way; a poll that falls due meanwhile is skipped and counted."""

    def __init__(self, device: Device, driver: Driver, plan: Plan, clock: Clock) -> None:
        self.name, self._driver, self._clock = device.name, driver, clock
        self.device = device
        self._masked = device.masked
        self.channels = list(device.channels)
        self._task: asyncio.Task[None] | None = None
        self._due, self._asked = 0, 0
        self._released: asyncio.Future[None] | None = None
        self.follow(plan)
        self._punctual, self._is_new = True, False
        self.reading: Reading | None = None
        self.answered: int | None = None
        self.response_time: float | None = None
        self.error: str | None = None
        self.missed = 0

    def follow(self, plan: Plan) -> None:
        """Takes its channels' places in a scan, and its pace, from a plan."""
        polling = self.device.polling
        self._columns = np.array([plan.index[name] for name in self.channels], np.intp)
        self._interval = max(microseconds(polling.interval) if polling.interval else 0, plan.interval)
        self._max_age = (
            round(_HELD_INTERVALS * self._interval) if polling.max_age is None else microseconds(polling.max_age)
        )
        self._due = min(self._due, self._asked + self._interval)
        self._patience = _patience(plan.interval, self._clock)

    def connect_after(self, released: "asyncio.Future[None]") -> None:
        """Opens its link ahead of the next scan, once those before it have let go: a device may take one client."""
        self._released = released
        self.begin(self._clock.now())
        self._due = 0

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
                if self._released is not None:
                    await asyncio.wait([self._released])
                    self._released = None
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
    def asked(self) -> int:
        """The tick of the latest poll."""
        return self._asked

    @property
    def driver(self) -> Driver:
        return self._driver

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


async def _close(pollers: Iterable[Poller]) -> None:
    """A device that does not answer the goodbye is not waited for."""
    with suppress(TimeoutError):
        async with asyncio.timeout(_CLOSING_SECONDS):
            await asyncio.gather(*(poller.close() for poller in pollers), return_exceptions=True)


@dataclass(frozen=True)
class Tick:
    """A scan with what the scanner saw on the way. `undecided` devices have neither answered nor failed yet."""

    plan: Plan
    raw: Scans
    events: list[Event]
    devices: list[Finding]
    undecided: list[str]


class Scanner:
    """Ticks are whole multiples of the interval, so they never drift. A tick that is too late is missed."""

    def __init__(self, plan: Plan, clock: Clock, context: DriverContext) -> None:
        self.plan = plan
        self._clock = clock
        self._context = context
        self._between_scans = asyncio.Lock()
        self.pollers: dict[str, Poller] = {}
        self.pollers = self._pollers_for(plan)
        self._details: dict[str, object] = {}
        self.missed = 0

    def _pollers_for(self, plan: Plan) -> dict[str, Poller]:
        """A device that is unchanged keeps its poller, and so its link."""
        kept = {name: poller for name, poller in self.pollers.items() if poller.device == plan.devices.get(name)}
        return {
            name: kept.get(name) or Poller(device, device.create_driver(self._context), plan, self._clock)
            for name, device in plan.devices.items()
            if device.channels
        }

    async def switch(self, plan: Plan) -> None:
        """The next scan is the new plan's first."""
        async with self._between_scans:
            before = list(self.pollers.values())
            self.pollers = self._pollers_for(plan)
            self.plan = plan
            self._clock.gap = plan.longest_gap
            released = asyncio.ensure_future(_close(one for one in before if one not in self.pollers.values()))
            for poller in self.pollers.values():
                if poller in before:
                    poller.follow(plan)
                else:
                    poller.connect_after(released)
        await asyncio.wait([released])

    async def run(self, deliver: Callable[[Tick], None]) -> None:
        tick = self._clock.now()
        try:
            while True:
                planned = (tick // self.plan.interval + 1) * self.plan.interval
                await self._clock.sleep_until(planned)
                async with self._between_scans:
                    due = planned // self.plan.interval * self.plan.interval  # a reload may have changed the interval
                    if due > tick:
                        tick = await self._scan(due, deliver)
        finally:
            await _close(self.pollers.values())

    async def _scan(self, tick: int, deliver: Callable[[Tick], None]) -> int:
        """Gives the time at which the scan was made, which is later than planned if any were missed."""
        interval, clock = self.plan.interval, self._clock
        clock.wait_at(tick + interval // 2)
        late = max((clock.now() - tick) // interval, 0) if clock.speed == 1 else 0
        self.missed += late
        tick += late * interval
        events: list[Event] = [step] if (step := clock.check()) else []
        if events and clock.now() > tick:
            tick = max(clock.now() // interval * interval, tick)
        if waited := [task for poller in self.pollers.values() if (task := poller.begin(tick))]:
            await asyncio.wait(waited, timeout=_patience(interval, clock))
        deliver(self._gather(tick, events))
        return tick

    def _gather(self, tick: int, events: list[Event]) -> Tick:
        shape = (1, len(self.plan.signals.channels))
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
        return Tick(self.plan, Scans(np.array([tick], np.int64), values, quality), events, findings, undecided)
