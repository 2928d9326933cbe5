"""The running service: its parts, how they are joined, and their start and stop."""

import asyncio
import dataclasses
import gc
import logging
import sys
import time
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import ExitStack, asynccontextmanager, suppress
from pathlib import Path

from steadyrun.conduct.actions import Action, ActionContext, ActionEvent
from steadyrun.conduct.monitoring.comparison import Monitoring
from steadyrun.conduct.record import Record
from steadyrun.core.errors import Fault, InputError
from steadyrun.core.events import Event
from steadyrun.core.records import SECOND, Finding
from steadyrun.core.workers import Worker
from steadyrun.engine.engine import Snapshot
from steadyrun.engine.health.alerts import Alert
from steadyrun.journal import Journal
from steadyrun.journal.simulation import admit
from steadyrun.outputs import Outputs
from steadyrun.plan.model import Plan
from steadyrun.runtime.analyst import Analyst, LiveAnalysis
from steadyrun.runtime.backend import Backend
from steadyrun.runtime.clock import Clock
from steadyrun.runtime.loggers.group import Loggers
from steadyrun.runtime.monitor import Monitor
from steadyrun.runtime.parts import ServiceParts
from steadyrun.runtime.recorder import Recorder
from steadyrun.runtime.scanner import Scanner
from steadyrun.runtime.status import status_document
from steadyrun.runtime.storage import Storage
from steadyrun.runtime.storer import Storer
from steadyrun.runtime.supervisor import Supervisor
from steadyrun_drivers import DriverContext

log = logging.getLogger(__name__)

_SWITCH_SECONDS = 0.001
"""How soon a busy thread must let the scan loop run. Python's own 5 ms would add up over a poll's many reads."""
_STOP_SECONDS = 3.5
"""From the order to stop until the outputs are left behind. On a busy machine, Python needs 1 s of the 5 to exit."""
_LAST_JUDGING_SECONDS = 1.0
_LOOP_PATIENCE = 10
_LOOP_ALERT = Finding("worker", "scanning", "No scans are being made", "Restart the service, and report its log.")

PlanSource = Callable[[], Plan]
"""Reads the service's plan afresh, for a reload."""


class Service(Backend):
    """The live test."""

    def __init__(self, plan: Plan, journal: Journal, speed: float, source: PlanSource | None = None) -> None:
        super().__init__(journal.folder)
        self.speed = speed
        self.source = source
        clock = Clock(journal.last_scan_time, speed, plan.longest_gap)
        storage = Storage(journal, plan, speed, self._unstored)
        recorder = Recorder(plan, journal, self.reader, storage, self._findings, self._on_record)
        analyst = Analyst(recorder, self.announce)
        monitor = Monitor(recorder, analyst)
        storage.needed_from = monitor.needs_scans_from
        self.parts = self.logger = ServiceParts(
            clock=clock,
            scanner=Scanner(plan, clock, DriverContext(plan.folder, journal.folder)),
            storer=Storer(journal, recorder.submit),
            journal=journal,
            recorder=recorder,
            storage=storage,
            analyst=analyst,
            monitor=monitor,
            outputs=Outputs(
                plan.outputs, journal.folder, plan.title, lambda: dataclasses.asdict(status_document(self))
            ),
            supervisor=Supervisor(self._workers, self._on_look, storage.store_events),
        )
        self.scanning: asyncio.Task[None] | None = None
        self._loop_worker = Worker("scanning", _LOOP_ALERT, _LOOP_PATIENCE)
        self._stop_by: float | None = None
        # Outputs' alerts from before this start, each with the backlog that was last seen.
        self._inherited = {
            Finding(alert.kind, alert.subject, alert.message, alert.advice): 0
            for alert in recorder.alerts
            if alert.watcher == "outputs"
        }

    @property
    def plan(self) -> Plan:
        return self.parts.recorder.plan

    @property
    def record(self) -> Record:
        return self.parts.recorder.record

    @property
    def alerts(self) -> tuple[Alert, ...]:
        return self.parts.recorder.alerts

    @property
    def newest_analysis(self) -> LiveAnalysis | None:
        analyst = self.parts.analyst
        return None if analyst.worker.state == "stalled" else analyst.analysis

    def monitoring(self) -> Monitoring:
        return self.parts.monitor.monitoring()

    def current(self) -> Snapshot | None:
        snapshot = self.parts.recorder.snapshot
        if snapshot is None or (self.end() - snapshot.time) / SECOND / self.speed > self.parts.overdue_seconds:
            return None
        return snapshot

    def end(self) -> int:
        return self.parts.clock.now()

    def begin_stopping(self) -> None:
        """The devices are let go meanwhile."""
        if self._stop_by is None:
            self._stop_by = time.monotonic() + _STOP_SECONDS
            if self.scanning is not None:
                self.scanning.cancel()
            super().begin_stopping()

    def seconds_to_stop(self) -> float:
        return _STOP_SECONDS if self._stop_by is None else self._stop_by - time.monotonic()

    async def act(self, action: Action) -> ActionEvent:
        def decide(context: ActionContext) -> ActionEvent:
            analysis = self.parts.analyst.analysis
            assessed = analysis.judgement.runs if analysis and analysis.logbook is context.record.logbook else ()
            return action.event(dataclasses.replace(context, assessed=assessed))

        return await asyncio.wrap_future(self.parts.recorder.act(decide))

    def _workers(self) -> list[Worker]:
        parts = self.parts
        own = [self._loop_worker, parts.storer.worker, parts.recorder.worker, parts.analyst.worker]
        return [*own, parts.monitor.worker, *parts.outputs.workers()]

    def _on_look(self, findings: list[Finding]) -> list[Event]:
        """The outputs are told at once, as it may be the disk that has stalled. The loop's job is to answer a call."""
        self._loop_worker.begin()
        with suppress(RuntimeError):  # the loop has closed
            self._loop.call_soon_threadsafe(self._loop_worker.end)
        if events := self.parts.recorder.watch(self.end(), "workers", findings):
            self._unstored(events)
            self.announce()
        return events

    def _unstored(self, events: Sequence[Event]) -> None:
        self.parts.outputs.unstored(events)

    def _findings(self) -> dict[str, list[Finding]]:
        """Before its first analysis the analyst says nothing, so an alert of its from before a restart stands."""
        parts = self.parts
        found = {
            "clock": parts.clock.findings(),
            "outputs": self._output_findings(),
            "service": parts.storage.findings() + parts.storer.findings(),
        }
        judged = {"results": parts.analyst.findings, "monitoring": parts.monitor.findings}
        return found | {watcher: findings for watcher, findings in judged.items() if findings is not None}

    def _output_findings(self) -> list[Finding]:
        """An alert from before a restart stands until its output makes headway, or has an alert of its own again."""
        found = self.parts.outputs.findings()
        if self._inherited:
            health, judged = self.parts.outputs.health(), {finding.subject for finding in found}
            self._inherited = {
                finding: now.backlog
                for finding, before in self._inherited.items()
                if finding.subject not in judged
                and (now := health.get(finding.subject))
                and (now.last_error or now.backlog >= max(before, 2))  # one may be the scan just stored
            }
        return [*found, *self._inherited]

    def _on_record(self) -> None:
        self.announce()
        self.parts.outputs.wake()
        self.parts.analyst.notice_change()


def require_devices(plan: Plan) -> None:
    if unwired := plan.unwired():
        advice = "missing; to be read live, a channel needs a device, or manual = true"
        raise InputError("the plan", (Fault(f"channels.{name}.device", advice) for name in unwired))


@asynccontextmanager
async def running(
    plan: Plan, folder: Path, speed: float = 1.0, source: PlanSource | None = None, *, simulation: str | None = None
) -> AsyncIterator[Service]:
    """The service, scanning. On leaving, all that was scanned is stored, and outputs get a last try.

    `simulation` names what makes the readings up, if they are not real.
    """
    require_devices(plan)
    for doubt in plan.doubts:
        log.warning("A doubt about the plan: %s", doubt)
    sys.setswitchinterval(_SWITCH_SECONDS)
    with ExitStack() as stack:
        journal = stack.enter_context(Journal(folder))
        admit(journal, simulation)
        service = Service(plan, journal, speed, source)
        # The plan and the libraries live for good; walking them at every full collection would stall a fast scan.
        gc.freeze()
        parts = service.parts
        parts.outputs.start()
        stack.callback(lambda: parts.outputs.stop(service.seconds_to_stop()))
        parts.recorder.start(parts.clock.now())
        stack.callback(lambda: parts.recorder.stop(parts.clock.now(), _LAST_JUDGING_SECONDS))
        stack.callback(lambda: parts.storage.store_events(parts.storer.end_losses(parts.clock.now())))
        for part in (parts.storer, parts.analyst, parts.monitor, parts.supervisor):
            part.start()
            stack.callback(part.stop)
        loggers = Loggers(parts.scanner, service.reader, parts.recorder.act)
        service.scanning = scanning = asyncio.create_task(loggers.scan(parts.storer.submit))
        try:
            yield service
        finally:
            service.begin_stopping()
            with suppress(asyncio.CancelledError):
                await scanning
            await asyncio.to_thread(stack.close)
