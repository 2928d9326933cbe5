"""Gathers the status, for the API and the MQTT output. Any thread may do so."""

from steadyrun.conduct.outlook import Outlook
from steadyrun.core.records import SECOND, CriterionReading, PlantState, iso, iso_or_none
from steadyrun.core.units import System
from steadyrun.methods.outcome import Outcome
from steadyrun.runtime.analyst import LiveAnalysis
from steadyrun.runtime.backend import Backend
from steadyrun.runtime.parts import ServiceParts
from steadyrun.views.runs import result_documents
from steadyrun.views.status import (
    AlertDocument,
    BlockerDocument,
    DeviceDocument,
    DiskDocument,
    RunInProgress,
    ScanCounts,
    Status,
    StoredPeriod,
)


def _run_in_progress(backend: Backend, analysis: LiveAnalysis | None, now: int) -> RunInProgress | None:
    if (run := backend.record.logbook.open_run) is None or (backend.span and now < run.start):
        return None
    assessed = next((each for each in analysis.judgement.runs if each.run == run), None) if analysis else None
    return RunInProgress(
        run.number,
        iso(run.start),
        max(now - run.start, 0) / SECOND,
        backend.plan.agreement.rules.shortest_run.total_seconds(),
        assessed.verdict if assessed else "in_progress",
        [str(one) for one in assessed.broken if one.final] if assessed else [],
        assessed.criteria.readings() if assessed and assessed.criteria else {},
        assessed.traverses if assessed else {},
    )


def _outlook(analysis: LiveAnalysis | None, state: PlantState) -> Outlook | None:
    """An analysis lags the scans. That nothing blocked a run is not told once the plant's state has changed."""
    if analysis is None or (analysis.snapshot.state != state and not analysis.outlook.blockers):
        return None
    return analysis.outlook


def _scan_counts(backend: Backend) -> ScanCounts:
    if (parts := backend.logger) is None:
        return ScanCounts(backend.reader.head().scans, 0, 0)
    storer = parts.storer
    return ScanCounts(parts.journal.scans_stored, parts.scanner.missed + storer.dropped + storer.lost, storer.lost)


def _devices(parts: ServiceParts) -> dict[str, DeviceDocument]:
    return {
        name: DeviceDocument(
            "up" if one.is_up else "down", iso_or_none(one.answered), one.response_time, one.missed, one.error
        )
        for name, one in parts.scanner.pollers.items()
    }


def _disk(parts: ServiceParts) -> DiskDocument | None:
    disk = parts.storage.disk
    return DiskDocument(disk.free_bytes, disk.journal_bytes, parts.storage.seconds_left) if disk else None


def status_document(backend: Backend, system: System | None = None) -> Status:
    plan, snapshot = backend.seen()
    parts = backend.logger
    analysis = backend.analysis if snapshot else None
    now, state = (snapshot.time, snapshot.state) if snapshot else (backend.end(), "unknown")
    outcome = analysis.results.outcome if analysis and analysis.results else Outcome()
    provisional = state != "stable" or analysis is None or analysis.snapshot.state != "stable"
    ahead = _outlook(analysis, state)
    return Status(
        time=iso(now),
        title=plan.title,
        speed=backend.speed,
        simulated=backend.record.simulated,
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
            for one in (ahead.blockers if ahead else ())
        ],
        earliest_start=iso_or_none(ahead.earliest_start) if ahead else None,
        run=_run_in_progress(backend, analysis, now),
        alerts=[
            AlertDocument(one.id, one.kind, one.subject, one.message, one.advice, iso(one.raised), one.acknowledged_by)
            for one in backend.alerts
        ],
        scans=_scan_counts(backend),
        devices=_devices(parts) if parts else {},
        outputs=parts.outputs.health() if parts else {},
        disk=_disk(parts) if parts else None,
        stored=StoredPeriod(*map(iso, backend.span)) if backend.span else None,
    )
