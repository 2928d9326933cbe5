"""Gathers the status from the service's parts, for the API and the MQTT output. Any thread may do so."""

import time
from dataclasses import dataclass

from steadyrun.conduct.plans import is_same
from steadyrun.core.records import SECOND, CriterionReading, iso, iso_or_none
from steadyrun.core.units import System
from steadyrun.engine.engine import Snapshot
from steadyrun.journal import Journal
from steadyrun.methods.outcome import Outcome
from steadyrun.outputs import Outputs
from steadyrun.plan.model import Plan
from steadyrun.runtime.analyst import Analyst, LiveAnalysis
from steadyrun.runtime.clock import Clock
from steadyrun.runtime.recorder import Recorder
from steadyrun.runtime.scanner import Scanner
from steadyrun.runtime.storage import Storage
from steadyrun.views.runs import result_documents
from steadyrun.views.status import (
    AlertDocument,
    BlockerDocument,
    DeviceDocument,
    DiskDocument,
    RunInProgress,
    ScanCounts,
    Status,
)

_GRACE_SECONDS = 2.0


@dataclass(frozen=True)
class ServiceParts:
    """The parts of a running service."""

    journal: Journal
    clock: Clock
    scanner: Scanner
    storage: Storage
    recorder: Recorder
    analyst: Analyst
    outputs: Outputs

    @property
    def plan(self) -> Plan:
        return self.recorder.plan

    @property
    def _overdue_seconds(self) -> float:
        return self.plan.longest_gap / SECOND / self.clock.speed + _GRACE_SECONDS

    @property
    def is_storing(self) -> bool:
        stored_at = self.storage.stored_at
        return stored_at is not None and time.monotonic() - stored_at <= self._overdue_seconds

    @property
    def analysis(self) -> LiveAnalysis | None:
        """The newest, unless the case or an amendment has since changed the plan that it was made under."""
        analysis = self.analyst.analysis
        return analysis if analysis is not None and is_same(analysis.snapshot.plan, self.plan) else None

    def current(self) -> Snapshot | None:
        """The newest snapshot, unless it is too old to speak for the plant."""
        snapshot = self.recorder.snapshot
        if snapshot is None or (self.clock.now() - snapshot.time) / SECOND / self.clock.speed > self._overdue_seconds:
            return None
        return snapshot


def _run_in_progress(parts: ServiceParts, analysis: LiveAnalysis | None, now: int) -> RunInProgress | None:
    if (run := parts.recorder.logbook.open_run) is None:
        return None
    assessed = next((each for each in analysis.judgement.runs if each.run == run), None) if analysis else None
    return RunInProgress(
        run.number,
        iso(run.start),
        max(now - run.start, 0) / SECOND,
        parts.plan.agreement.rules.shortest_run.total_seconds(),
        assessed.verdict if assessed else "in_progress",
        [str(one) for one in assessed.broken if one.final] if assessed else [],
        assessed.criteria.readings() if assessed and assessed.criteria else {},
        assessed.traverses if assessed else {},
    )


def status_document(parts: ServiceParts, system: System | None = None) -> Status:
    plan, storage, snapshot = parts.plan, parts.storage, parts.current()
    analysis = parts.analysis if snapshot else None
    now, state = (snapshot.time, snapshot.state) if snapshot else (parts.clock.now(), "unknown")
    outcome = analysis.results.outcome if analysis and analysis.results else Outcome()
    provisional = state != "stable" or analysis is None or analysis.snapshot.state != "stable"
    blockers = analysis.outlook.blockers if analysis else ()
    return Status(
        time=iso(now),
        title=plan.title,
        speed=parts.clock.speed,
        case=plan.terms.case,
        state=state,
        since=iso(snapshot.since) if snapshot else None,
        held_seconds=(now - snapshot.since) / SECOND if snapshot else None,
        criteria=snapshot.criteria
        if snapshot
        else {one.name: CriterionReading("unknown", None, None, one.unit.name) for one in plan.criteria},
        results=result_documents(outcome, system or plan.system, provisional=provisional),
        results_time=iso(analysis.results.time) if analysis and analysis.results else None,
        withheld=outcome.withheld,
        warnings=outcome.reasons() + outcome.warnings,
        disagreements=outcome.disagreements,
        blockers=[
            BlockerDocument(one.subject or one.rule, one.message, iso_or_none(one.until), one.rule, one.source)
            for one in blockers
        ],
        earliest_start=iso_or_none(analysis.outlook.earliest_start) if analysis else None,
        run=_run_in_progress(parts, analysis, now),
        alerts=[
            AlertDocument(one.id, one.kind, one.subject, one.message, one.advice, iso(one.raised), one.acknowledged_by)
            for one in parts.recorder.alerts
        ],
        scans=ScanCounts(
            parts.journal.scans_stored, parts.scanner.missed + parts.recorder.dropped + storage.lost, storage.lost
        ),
        devices={
            name: DeviceDocument(
                "up" if one.is_up else "down", iso_or_none(one.answered), one.response_time, one.missed, one.error
            )
            for name, one in parts.scanner.pollers.items()
        },
        outputs=parts.outputs.health(),
        disk=DiskDocument(storage.disk.free_bytes, storage.disk.journal_bytes, storage.seconds_left)
        if storage.disk
        else None,
    )
