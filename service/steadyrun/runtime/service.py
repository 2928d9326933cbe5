"""The running service: its parts, how they are joined, and their start and stop."""

import asyncio
import dataclasses
import gc
import logging
import sys
from collections.abc import AsyncIterator, Sequence
from contextlib import ExitStack, asynccontextmanager, suppress
from pathlib import Path

from steadyrun.conduct.actions import Action, ActionContext, ActionEvent
from steadyrun.core.errors import Fault, InputError
from steadyrun.core.events import Event
from steadyrun.core.records import Finding
from steadyrun.journal import Journal, JournalReader
from steadyrun.outputs import Outputs
from steadyrun.plan.model import Plan
from steadyrun.runtime.analyst import Analyst
from steadyrun.runtime.clock import Clock
from steadyrun.runtime.recorder import Recorder
from steadyrun.runtime.scanner import Scanner
from steadyrun.runtime.status import ServiceParts, status_document
from steadyrun.runtime.storage import Storage
from steadyrun_drivers import DriverContext

log = logging.getLogger(__name__)

_SWITCH_SECONDS = 0.001
"""How soon a busy thread must let the scan loop run. Python's own 5 ms would add up over a poll's many reads."""


class Service:
    """Make it inside the event loop. `changed` is set, and replaced, whenever there is something new to show."""

    def __init__(self, plan: Plan, journal: Journal, speed: float) -> None:
        self.folder = journal.folder
        self.reader = JournalReader(journal.folder)
        self._loop, self.changed = asyncio.get_running_loop(), asyncio.Event()
        clock = Clock(journal.last_scan_time, speed, plan.longest_gap)
        storage = Storage(journal, plan, speed, self._unstored)
        recorder = Recorder(plan, journal, self.reader, storage, self._findings, self._on_record)
        self.parts = ServiceParts(
            journal=journal,
            clock=clock,
            scanner=Scanner(plan, clock, DriverContext(plan.folder, journal.folder)),
            storage=storage,
            recorder=recorder,
            analyst=Analyst(recorder, self._announce),
            outputs=Outputs(
                plan.outputs, journal.folder, plan.title, lambda: dataclasses.asdict(status_document(self.parts))
            ),
        )
        self.scanning: asyncio.Task[None] | None = None
        self.is_stopping = False
        # Outputs' alerts from before this start, each with the backlog that was last seen.
        self._inherited = {
            Finding(alert.kind, alert.subject, alert.message, alert.advice): 0
            for alert in recorder.alerts
            if alert.watcher == "outputs"
        }

    @property
    def plan(self) -> Plan:
        """The one that is judged by now, with its amendments and under the live case."""
        return self.parts.plan

    def begin_stopping(self) -> None:
        """Lets those who wait for changes finish."""
        self.is_stopping = True
        self._announce()

    async def act(self, action: Action) -> ActionEvent:
        def decide(context: ActionContext) -> ActionEvent:
            analysis = self.parts.analyst.analysis
            assessed = analysis.judgement.runs if analysis and analysis.logbook is context.record.logbook else ()
            return action.event(dataclasses.replace(context, assessed=assessed))

        return await asyncio.wrap_future(self.parts.recorder.act(decide))

    def _unstored(self, events: Sequence[Event]) -> None:
        self.parts.outputs.unstored(events)

    def _findings(self) -> dict[str, list[Finding]]:
        """Before its first analysis the analyst says nothing, so an alert of its from before a restart stands."""
        parts = self.parts
        found = {"clock": parts.clock.findings(), "outputs": self._output_findings()}
        return found if parts.analyst.findings is None else found | {"results": parts.analyst.findings}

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
        self._announce()
        self.parts.outputs.wake()
        self.parts.analyst.notice_change()

    def _announce(self) -> None:
        def replace() -> None:
            changed, self.changed = self.changed, asyncio.Event()
            changed.set()

        with suppress(RuntimeError):  # the loop has closed
            self._loop.call_soon_threadsafe(replace)


def require_devices(plan: Plan) -> None:
    if unwired := plan.unwired():
        advice = "missing; to be read live, a channel needs a device, or manual = true"
        raise InputError("the plan", (Fault(f"channels.{name}.device", advice) for name in unwired))


@asynccontextmanager
async def running(plan: Plan, folder: Path, speed: float = 1.0) -> AsyncIterator[Service]:
    """The service, scanning. On leaving, all that was scanned is stored, and outputs get a last try."""
    require_devices(plan)
    for doubt in plan.doubts:
        log.warning("A doubt about the plan: %s", doubt)
    sys.setswitchinterval(_SWITCH_SECONDS)
    with ExitStack() as stack:
        service = Service(plan, stack.enter_context(Journal(folder)), speed)
        # The plan and the libraries live for good; walking them at every full collection would stall a fast scan.
        gc.freeze()
        parts = service.parts
        parts.outputs.start()
        stack.callback(parts.outputs.stop)
        parts.recorder.start(parts.clock.now())
        stack.callback(lambda: parts.recorder.stop(parts.clock.now()))
        parts.analyst.start()
        stack.callback(parts.analyst.stop)
        service.scanning = scanning = asyncio.create_task(parts.scanner.run(parts.recorder.submit))
        try:
            yield service
        finally:
            scanning.cancel()
            with suppress(asyncio.CancelledError):
                await scanning
            await asyncio.to_thread(stack.close)
