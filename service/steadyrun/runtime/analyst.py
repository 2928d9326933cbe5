"""The slow thinking, in a thread of its own: results with their uncertainty, the runs' verdicts, the outlook."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from steadyrun.conduct.actions import ActionContext
from steadyrun.conduct.assessment import RunFollower
from steadyrun.conduct.cases import Judgement, judge
from steadyrun.conduct.entries import EntryBuilder
from steadyrun.conduct.logbook import Logbook
from steadyrun.conduct.outlook import Outlook, OutlookFollower
from steadyrun.conduct.record import Record
from steadyrun.core.errors import SteadyrunError
from steadyrun.core.events import LogEntry
from steadyrun.core.records import SECOND, Assessment, Finding, microseconds
from steadyrun.core.workers import Worker
from steadyrun.engine.engine import Snapshot
from steadyrun.engine.observations import Results, window_results
from steadyrun.engine.withheld import WithheldResults
from steadyrun.runtime.recorder import Recorder

_PATIENCE = 120
ANALYSIS_ALERT = Finding("result", "analysis", "There are no results", "See the service's log.")
PAUSE_SECONDS = 2.0
_BUSY_SHARE = 0.2
"""The analyst rests long enough to use no more than this share of a processor."""
STORED_EVERY = 10 * SECOND
AUTOMATIC_AUTHOR = "steadyrun"
_MOST_LENGTHS = 4
"""Our choice: an automatic run that still lacks readings after so many shortest runs will not get them."""


@dataclass(frozen=True)
class LiveAnalysis:
    """`results` are those of the snapshot's window; the `judgement` is as of `logbook`."""

    snapshot: Snapshot
    logbook: Logbook
    results: Results | None
    outlook: Outlook
    judgement: Judgement


def analyse(snapshot: Snapshot, record: Record, runs: RunFollower, outlooks: OutlookFollower) -> LiveAnalysis:
    results = window_results(snapshot.plan, snapshot.window)
    judgement = judge(record, list(runs.assess(record)), snapshot.plan)
    return LiveAnalysis(snapshot, record.logbook, results, outlooks.at(snapshot, results, record), judgement)


class Analyst:
    """`analysis` and `findings` are replaced whole, so other threads may read them at any time."""

    def __init__(self, recorder: Recorder, on_change: Callable[[], None]) -> None:
        self._recorder = recorder
        self._on_change = on_change
        self._runs = RunFollower()
        self._outlooks = OutlookFollower()
        self._woken, self._is_stopping = threading.Event(), False
        self.worker = Worker("analysis", ANALYSIS_ALERT, _PATIENCE)
        self._stored: Assessment | None = None
        self._withheld = WithheldResults()
        self._has_failed = False
        self.analysis: LiveAnalysis | None = None
        self.findings: list[Finding] | None = None

    def start(self) -> None:
        self.worker.start(self._work)

    def stop(self) -> None:
        """It writes nothing itself, so nobody waits for it."""
        self._is_stopping = True
        self._woken.set()

    def notice_change(self) -> None:
        """Wakes it early for the first scan, for a person's action, and when the plant's state changes."""
        analysis, snapshot = self.analysis, self._recorder.snapshot
        if snapshot is None or self._has_failed:
            return
        if (
            analysis is None
            or analysis.logbook is not self._recorder.logbook
            or analysis.snapshot.state != snapshot.state
            or analysis.snapshot.plan is not snapshot.plan
        ):
            self._woken.set()

    def _work(self) -> None:
        pause = PAUSE_SECONDS
        while True:
            self._woken.wait(pause)
            self._woken.clear()
            if self._is_stopping:
                return
            started = time.thread_time()
            self._has_failed = True
            with self.worker.job():
                self._analyse()
                self._has_failed = False
            if self._has_failed:  # results are withheld, and logging goes on
                self.analysis = None
                self.findings = []
            self._on_change()
            pause = min(max(PAUSE_SECONDS, (time.thread_time() - started) / _BUSY_SHARE), 5 * PAUSE_SECONDS)

    def _analyse(self) -> None:
        snapshot = self._recorder.snapshot
        record = self._recorder.record
        if snapshot is None:
            return
        self.analysis = analyse(snapshot, record, self._runs, self._outlooks)
        results = self.analysis.results
        is_device_down = any(alert.kind == "device" for alert in self._recorder.alerts)
        self.findings = self._withheld.findings(snapshot.plan, results, is_device_down=is_device_down)
        self._store(
            Assessment(snapshot.time, snapshot.state, snapshot.criteria, results.outcome.readings() if results else {})
        )
        if snapshot.plan.agreement.auto_start:
            self._conduct(self.analysis)

    def _store(self, assessment: Assessment) -> None:
        """Every so often, and whenever a verdict changes or a result comes or goes."""
        last = self._stored
        if (
            last is None
            or assessment.time - last.time >= STORED_EVERY
            or (assessment.time > last.time and _outline(last) != _outline(assessment))
        ):
            self._stored = assessment
            self._recorder.assess(assessment)

    def _conduct(self, analysis: LiveAnalysis) -> None:
        """Starts a run when nothing blocks one and the test needs it; stops it when it is long enough, or lost."""
        plan = analysis.snapshot.plan
        current = next((each for each in analysis.judgement.runs if each.run.end is None), None)
        if current is None:
            is_chosen = not plan.settings.cases or (plan.terms.case and plan.terms.case == analysis.logbook.case)
            is_wanted = analysis.judgement.test_under(plan).gains_by_run_at(analysis.snapshot.time)
            if is_chosen and is_wanted and not analysis.outlook.blockers:
                self._act(lambda entries: entries.start_run(automatic=True))
        elif current.run.automatic and current.summary is not None:
            rules = {objection.rule for objection in current.broken}
            is_overlong = current.length >= _MOST_LENGTHS * microseconds(plan.agreement.rules.shortest_run)
            is_short = current.length < microseconds(plan.agreement.rules.shortest_run) or "fewest_readings" in rules
            if not is_short or is_overlong or current.verdict == "lost":
                end = current.summary.end
                self._act(lambda entries: entries.stop_run(end))

    def _act(self, act: Callable[[EntryBuilder], LogEntry]) -> None:
        def decide(context: ActionContext) -> LogEntry:
            return act(EntryBuilder(context.record, context.plan, context.now, AUTOMATIC_AUTHOR))

        with suppress(SteadyrunError, TimeoutError):  # a person was quicker, or the disk is full
            self._recorder.act(decide).result(timeout=5)


def _outline(assessment: Assessment) -> object:
    return [criterion.state for criterion in assessment.criteria.values()], list(assessment.results)
