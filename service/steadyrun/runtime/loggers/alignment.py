"""Holds each of our scans back for a moment, until the loggers' scans of the same time have joined it."""

import asyncio
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from steadyrun.core.records import SECOND, Finding, Scans
from steadyrun.plan.model import Plan
from steadyrun.runtime.loggers.resampling import Resampler, Standing
from steadyrun_drivers import Quality
from steadyrun_drivers.logger import LoggerDriver, TimedReading

_JOURNEY_SECONDS = 1.5
"""A scan is awaited for one interval, in which its logger makes it, and for this. The status allows 2 s."""
_TOO_LATE_ALERT = 10 * SECOND
_FEWEST_TOO_LATE = 4  # scans; more than can be waiting for another logger's
_CELLS_KEPT = 2_000_000
_FEWEST_KEPT = 16
_MOST_KEPT = 2000


class _Feed:
    """One logger's scans that are yet to be used. If its clock is too far ahead, they come as late ones."""

    def __init__(self, plan: Plan, name: str, driver: LoggerDriver) -> None:
        self.name = name
        self._unused = 0  # scans that have come since one was last in time
        self._driver = driver
        self._interval = plan.interval
        self._pace = plan.interval
        self._columns = np.array([plan.index[channel] for channel in driver.channels], np.intp)
        self._resampler = Resampler(plan.interval)
        self._newest = 0
        kept = min(max(_CELLS_KEPT // len(self._columns), _FEWEST_KEPT), _MOST_KEPT)
        self._standings: deque[Standing] = deque(maxlen=kept)
        if driver.newest is not None:
            self.take(driver.newest)

    def take(self, reading: TimedReading) -> None:
        if reading.time <= self._newest:  # the logger has a new journal; the old one's scans were stamped ahead
            self._resampler = Resampler(self._interval)
            self._standings.clear()
        self._newest = reading.time
        if (standing := self._resampler.take(reading)) is not None:
            self._standings.append(standing)
            self._unused += 1
            self._pace = max(self._interval, reading.interval)

    @property
    def is_too_late(self) -> bool:
        return self._driver.is_heard and self._unused > max(_TOO_LATE_ALERT // self._pace, _FEWEST_TOO_LATE)

    def is_awaited(self, tick: int) -> bool:
        return self._driver.is_heard and not (self._standings and self._standings[-1].ticks[-1] >= tick)

    def fill(self, scan: Scans) -> None:
        tick = int(scan.times[0])
        while self._standings and self._standings[0].ticks[-1] < tick:
            self._standings.popleft()
        if self._standings and tick in (standing := self._standings[0]).ticks:
            scan.values[0, self._columns] = standing.values
            scan.quality[0, self._columns] = standing.quality_at(tick)
            self._unused = 0
        else:
            scan.values[0, self._columns] = np.nan
            scan.quality[0, self._columns] = Quality.NOT_RECEIVED


@dataclass(frozen=True)
class _Waiting:
    """One of our scans, until when it may wait, and how it goes on."""

    scan: Scans
    deadline: float
    deliver: Callable[[], None]


class Alignment:
    """Scans go on in their order. Without loggers, or for one that is not heard, none waits."""

    def __init__(self, plan: Plan, drivers: Mapping[str, LoggerDriver]) -> None:
        self._feeds = [self._feed(plan, name, driver) for name, driver in drivers.items()]
        self._patience = plan.interval / SECOND + _JOURNEY_SECONDS
        self._waiting: deque[_Waiting] = deque()
        self._timer: asyncio.TimerHandle | None = None

    def _feed(self, plan: Plan, name: str, driver: LoggerDriver) -> _Feed:
        feed = _Feed(plan, name, driver)

        def on_scan(reading: TimedReading) -> None:
            feed.take(reading)
            self._release()

        driver.on_scan = on_scan
        return feed

    def submit(self, scan: Scans, deliver: Callable[[], None]) -> None:
        """`deliver` is called once the loggers' columns of this one scan have been filled in."""
        self._waiting.append(_Waiting(scan, asyncio.get_running_loop().time() + self._patience, deliver))
        self._release()

    def findings(self) -> list[Finding]:
        advice = "Check both clocks, the logger's load and the network. Its scans are taken in later, in batches."
        return [
            Finding("link", feed.name, f"The scans of logger {feed.name} do not come in time to be judged live", advice)
            for feed in self._feeds
            if feed.is_too_late
        ]

    def flush(self) -> None:
        """Nothing waits any longer."""
        while self._waiting:
            self._deliver_first()
        self._release()

    def _release(self) -> None:
        loop = asyncio.get_running_loop()
        if self._timer is not None:
            self._timer.cancel()
        while self._waiting:
            first = self._waiting[0]
            tick = int(first.scan.times[0])
            if loop.time() < first.deadline and any(feed.is_awaited(tick) for feed in self._feeds):
                self._timer = loop.call_at(first.deadline, self._release)
                return
            self._deliver_first()

    def _deliver_first(self) -> None:
        first = self._waiting.popleft()
        for feed in self._feeds:
            feed.fill(first.scan)
        first.deliver()
