"""Performance between tests, in a thread of its own: it searches each slot once that has passed, and compares."""

import dataclasses
import threading
import time

from steadyrun.conduct.actions import ActionEvent
from steadyrun.conduct.logbook import Logbook
from steadyrun.conduct.monitoring.comparison import Monitoring, monitor, still_searching
from steadyrun.conduct.monitoring.search import PeriodSearch, is_monitored
from steadyrun.conduct.record import Record
from steadyrun.core.records import FOREVER, Finding
from steadyrun.core.workers import Worker
from steadyrun.runtime.analyst import Analyst
from steadyrun.runtime.recorder import Recorder
from steadyrun.views.monitoring import loss_findings, monitoring_document
from steadyrun.views.published_changes import unpublished_changes

_PAUSE_SECONDS = 2.0
_BUSY_SHARE = 0.3
"""On a backlog, it rests long enough to use no more than this share of a processor."""
_PATIENCE = 600  # looks; one slot of a large plan is millions of readings
_STORING_SECONDS = 60
_ALERT = Finding(
    "worker",
    "monitoring",
    "Performance between tests is not being followed",
    "Retention waits for it. The service's log has the cause.",
)


class Monitor:
    """The follower of performance between tests. Any thread may read it.

    `findings` are None until the first comparison, and stay as they are over a backlog. So an alert outlasts a restart.
    """

    def __init__(self, recorder: Recorder, analyst: Analyst) -> None:
        self.worker = Worker("monitoring", _ALERT, _PATIENCE)
        self.findings: list[Finding] | None = None
        self._recorder = recorder
        self._analyst = analyst
        self._search = PeriodSearch()
        self._stopping = threading.Event()
        self._needs_scans_from = -FOREVER
        self._shown: tuple[Logbook, Monitoring] | None = None
        self._compared: tuple[Record, str] | None = None

    def start(self) -> None:
        self.worker.start(self._work)

    def stop(self) -> None:
        """A slot that is cut short is searched again after the next start, so nobody waits for it."""
        self._stopping.set()

    def needs_scans_from(self) -> int:
        """Retention must leave the scans from then on, as they are yet to be searched."""
        return self._needs_scans_from if is_monitored(self._recorder.record, self._recorder.plan) else FOREVER

    def monitoring(self) -> Monitoring:
        record = self._recorder.record
        plan = self._recorder.plan
        if not is_monitored(record, plan):
            return Monitoring(plan)
        if (shown := self._shown) is None:
            return Monitoring(plan, is_searching=True)
        logbook, monitoring = shown
        return monitoring if logbook is record.logbook else dataclasses.replace(monitoring, is_searching=True)

    def _work(self) -> None:
        pause = 0.0
        while not self._stopping.wait(pause):
            started = time.thread_time()
            has_more = False
            with self.worker.job():
                has_more = self.step()
            rest = (time.thread_time() - started) * (1 / _BUSY_SHARE - 1)
            pause = rest if has_more else max(rest, _PAUSE_SECONDS)

    def step(self) -> bool:
        """Searches one slot, and compares unless another is due. Says whether one is."""
        record = self._recorder.record
        plan = self._recorder.plan
        if self._recorder.snapshot is None:
            return False
        if not is_monitored(record, plan):
            self.findings = []
            return False
        search = self._search
        search.follow(record, plan)
        self._needs_scans_from = search.needs_scans_from
        if (slot := search.due()) is not None:
            self._compared = None
            self._store(search.search(slot))
            search.follow(record, plan)
            if search.due() is not None:
                self._shown = record.logbook, still_searching(plan, search)
                return True
        analysis = self._analyst.analysis
        if analysis is not None and analysis.logbook is record.logbook and self._compared != (record, plan.text):
            monitoring = monitor(record, plan, search, analysis.judgement.runs)
            document = monitoring_document(monitoring, plan.system)
            self._shown = record.logbook, monitoring
            self.findings = loss_findings(document)
            for change in unpublished_changes(record.reader, document, analysis.snapshot.time):
                self._store(change)
            self._compared = record, plan.text
        return False

    def _store(self, event: ActionEvent) -> None:
        self._recorder.act(lambda _: event).result(_STORING_SECONDS)
