"""The real service on a rehearsal's readings. Its drivers open no connection, and it has no outputs."""

import asyncio
import dataclasses
import socket
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from steadyrun.conduct.actions import ChooseCase
from steadyrun.core.records import Scans
from steadyrun.plan.connections import Device, Polling
from steadyrun.plan.model import Plan
from steadyrun.plan.settings import WebSettings
from steadyrun.runtime.service import Service, running
from steadyrun.simulator.rehearsal.readings import SimulatedReadings
from steadyrun.simulator.rehearsal.rehearsal import AUTHOR, SOURCE, Rehearsal
from steadyrun.web.server import serve
from steadyrun_drivers import Driver, DriverContext, Reading

_WITHOUT_DEVICE = "(no device)"
"""Stands in for the channels that the plan gives no device: those that are read by hand, or from a file."""


@dataclass(frozen=True)
class _Simulated:
    """The settings of a simulated device or channel."""

    location: str = "simulated"


class Stage:
    """What the simulated devices share: each tick's scan is made once, in the case that the service is in."""

    def __init__(self) -> None:
        self.service: asyncio.Future[Service] = asyncio.get_running_loop().create_future()
        self._readings: SimulatedReadings | None = None
        self._scan: Scans | None = None

    def rehearsed(self, rehearsal: Rehearsal) -> Plan:
        """The user's plan with the same text, but with simulated devices, no outputs, and a page without TLS."""
        plan = rehearsal.plan
        channels: dict[str, dict[str, object]] = {}
        for name, channel in plan.signals.channels.items():
            if name not in plan.signals.sampled:
                channels.setdefault(channel.device or _WITHOUT_DEVICE, {})[name] = _Simulated()
        devices: dict[str, Device] = {
            name: _SimulatedDevice(
                name, "simulated", rehearsal.polling.get(name, Polling()), _Simulated(), own, self, rehearsal
            )
            for name, own in channels.items()
        }
        settings = dataclasses.replace(plan.settings, web=WebSettings())
        return dataclasses.replace(plan, settings=settings, devices=devices, outputs={})

    async def scan(self, device: "_SimulatedDevice") -> Scans:
        service = await self.service
        tick = service.parts.scanner.pollers[device.name].asked
        readings = self._readings = self._readings or SimulatedReadings(device.rehearsal, tick)
        if self._scan is None or self._scan.times[0] < tick or readings.rehearsal is not device.rehearsal:
            readings.rehearsal = device.rehearsal
            self._scan = readings.scans(np.array([tick]), service.plan.terms.case)
        return self._scan


@dataclass(frozen=True)
class _SimulatedDevice(Device):
    """One of the plan's devices, which is its own driver."""

    stage: Stage
    rehearsal: Rehearsal

    def create_driver(self, context: DriverContext) -> Driver:
        return self

    async def read(self) -> Reading:
        scan = await self.stage.scan(self)
        columns = [self.rehearsal.plan.index[name] for name in self.channels]
        return Reading(scan.values[0, columns], scan.quality[0, columns])

    async def explain(self, index: int) -> list[str]:
        return []

    async def close(self) -> None:
        """Nothing is open."""


async def _choose_first_case(service: Service) -> None:
    """An action needs a scan."""
    while service.parts.recorder.snapshot is None:
        await service.changed.wait()
    cases = service.plan.settings.cases
    if cases and service.parts.recorder.logbook.case not in cases:
        await service.act(ChooseCase(author=AUTHOR, case=next(iter(cases))))


async def run_rehearsal(
    rehearsal: Rehearsal,
    read_again: Callable[[], Rehearsal],
    folder: Path,
    listener: socket.socket,
    speed: float,
    stop: asyncio.Event,
) -> None:
    stage = Stage()
    plan = stage.rehearsed(rehearsal)
    async with running(plan, folder, speed, lambda: stage.rehearsed(read_again()), simulation=SOURCE) as service:
        stage.service.set_result(service)
        choosing = asyncio.create_task(_choose_first_case(service))
        try:
            await serve(service, listener, stop)
        finally:
            choosing.result() if choosing.done() else choosing.cancel()
