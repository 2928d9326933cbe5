"""The loggers of a service's plan. They stand between the scanner and the journal."""

import asyncio
import dataclasses
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, cast

from steadyrun.conduct.actions import Act
from steadyrun.journal import JournalReader
from steadyrun.plan.model import Plan
from steadyrun.runtime.scanner import Scanner, Tick

if TYPE_CHECKING:
    from steadyrun.runtime.loggers.alignment import Alignment
    from steadyrun.runtime.loggers.catch_up import CatchUp
    from steadyrun.runtime.loggers.clocks import Clocks


class Loggers:
    """They follow the scanner from one plan to the next. Under a plan without loggers, scans pass straight through."""

    def __init__(self, scanner: Scanner, reader: JournalReader, act: Act) -> None:
        self._scanner = scanner
        self._reader = reader
        self._act = act
        self._plan: Plan | None = None
        self._alignment: Alignment | None = None
        self._clocks: Clocks | None = None
        self._catching_up: dict[CatchUp, asyncio.Task[None]] = {}

    async def scan(self, deliver: Callable[[Tick], None]) -> None:
        """Runs the scanner. When it ends, no scan is left waiting."""
        try:
            await self._scanner.run(partial(self._submit, deliver))
        finally:
            self._end()

    def _submit(self, deliver: Callable[[Tick], None], tick: Tick) -> None:
        if tick.plan is not self._plan:
            self._end()
            self._begin(tick.plan)
        if self._alignment is None or self._clocks is None:
            deliver(tick)
            return
        findings = self._alignment.findings() + self._clocks.findings()
        findings += [finding for one in self._catching_up for finding in one.findings()]
        undecided = tick.undecided + self._clocks.undecided()
        watched = dataclasses.replace(tick, devices=tick.devices + findings, undecided=undecided)
        self._alignment.submit(tick.raw, partial(deliver, watched))

    def _begin(self, plan: Plan) -> None:
        self._plan = plan
        pollers = {name: one for name, one in self._scanner.pollers.items() if plan.devices[name].protocol == "logger"}
        if not pollers:
            return
        # Imported only now, as a driver is.
        from steadyrun.runtime.loggers.alignment import Alignment
        from steadyrun.runtime.loggers.catch_up import CatchUp
        from steadyrun.runtime.loggers.clocks import Clocks
        from steadyrun_drivers.logger import LoggerDriver

        drivers = {name: cast(LoggerDriver, poller.driver) for name, poller in pollers.items()}
        self._alignment = Alignment(plan, drivers)
        self._clocks = Clocks(drivers)
        for name, driver in drivers.items():
            catch_up = CatchUp(plan, name, driver, self._reader, self._act)
            self._catching_up[catch_up] = asyncio.create_task(catch_up.run())

    def _end(self) -> None:
        if self._alignment is not None:
            self._alignment.flush()
        for task in self._catching_up.values():
            task.cancel()
        self._alignment = None
        self._clocks = None
        self._catching_up = {}
