"""The demo: a simulated plant behind its servers, and the real service reading it through the real drivers."""

import asyncio
import socket
from pathlib import Path

import numpy as np

from steadyrun.conduct.actions import ChooseCase
from steadyrun.core import figures
from steadyrun.core.records import SECOND
from steadyrun.plan.model import Plan
from steadyrun.runtime.service import Service, running
from steadyrun.simulator.load_changes import LoadChanges
from steadyrun.simulator.plant import Plant
from steadyrun.simulator.servers import PlantServers, free_port, plant_servers
from steadyrun.simulator.story import Simulation, Story, plant_for
from steadyrun.simulator.wiring import CONTROL_SYSTEM, SCANNER, demo_plan, demo_text
from steadyrun.web.server import serve

_SECONDS_TO_UPSET = 150
_MOST_SCANS_A_SECOND = 12


def _usual_speed(plant: Plant, story: Story) -> float:
    return float(
        round(min(story.upset / _SECONDS_TO_UPSET, _MOST_SCANS_A_SECOND * plant.scan_interval.total_seconds()))
    )


def _introduce(story: Story, speed: float, folder: Path) -> None:
    upset, failure = (figures.duration(round(seconds / speed) * SECOND) for seconds in (story.upset, story.failure))
    print(f"A simulated plant, with time running {speed:g} times as fast. Its journal and plan are in {folder}.")
    print(
        f"It settles, holds, is upset after {upset}, and loses a thermocouple after {failure}. Ctrl-C stops it.",
        flush=True,
    )


class _Feeder:
    """Renews the servers' values midway between scans, so that each scan reads new ones."""

    def __init__(self, simulation: Simulation, plan: Plan, servers: PlantServers, loads: LoadChanges) -> None:
        self._loads = loads
        self._simulation, self._servers, self._interval = simulation, servers, plan.interval
        self._scanned = np.array([name in plan.devices[SCANNER].channels for name in simulation.channels])

    async def publish(self, seconds: float, case: str | None = None) -> None:
        values = self._simulation.readings(seconds, self._loads.shifts(seconds, case))
        await self._servers.publish(values[self._scanned], values[~self._scanned])

    async def run(self, service: Service) -> None:
        clock = service.parts.clock
        start, interval = clock.now(), self._interval
        while True:
            await clock.sleep_until((clock.now() + interval // 2) // interval * interval + interval // 2 + 1)
            await self.publish((clock.now() - start) / SECOND, service.plan.terms.case)
            await _begin_in_first_case(service)


async def _begin_in_first_case(service: Service) -> None:
    recorder = service.parts.recorder
    if service.plan.settings.cases and recorder.snapshot is not None and recorder.logbook.case is None:
        await service.act(ChooseCase(author="The simulator", case=next(iter(service.plan.settings.cases))))


async def run_demo(
    method: str, folder: Path, listener: socket.socket, speed: float | None, stop: asyncio.Event
) -> None:
    plant, modbus_port, opcua_port = plant_for(method), free_port(), free_port()
    plant = plant.with_cases or plant
    plan = demo_plan(plant, folder, modbus_port, opcua_port)
    story = Story.for_plan(plan)
    speed = speed or _usual_speed(plant, story)
    points, names = len(plan.devices[SCANNER].channels), list(plan.devices[CONTROL_SYSTEM].channels)
    async with plant_servers(modbus_port, points, opcua_port, names) as servers:
        feeder = _Feeder(Simulation(plant, story), plan, servers, LoadChanges(plant))
        await feeder.publish(0.0)
        async with running(plan, folder, speed, simulation="the demo") as service:
            (folder / "demo-plan.toml").write_text(demo_text(plant, modbus_port, opcua_port), encoding="utf-8")
            _introduce(story, speed, folder)
            if plant.cases:
                print(f"It goes to the case that you choose on the page: {' or '.join(plant.cases)}.", flush=True)
            feeding = asyncio.create_task(feeder.run(service))
            feeding.add_done_callback(lambda _: stop.set())
            try:
                await serve(service, listener, stop)
            finally:
                feeding.result() if feeding.done() else feeding.cancel()
