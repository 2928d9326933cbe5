"""What a trend is marked with: runs, alerts, exclusions and outliers. Times are milliseconds since 1970."""

from typing import Literal

from steadyrun.core.events import AlertCleared, OutliersFlagged
from steadyrun.runtime.backend import Backend
from steadyrun.views.plots import MarkedOutlier, MarkedPeriod, Marks, milliseconds

_MOST_EVENTS, _MOST_MARKS = 5000, 200


def _period(kind: Literal["run", "alert", "exclusion"], label: str, start: int, end: int | None) -> MarkedPeriod:
    return MarkedPeriod(kind, label, milliseconds(start), None if end is None else milliseconds(end))


def marks(service: Backend, signal: str | None, start: int, end: int) -> Marks:
    """Exclusions and outliers are those of `signal`; runs and alerts are the whole test's."""
    record, reader, signals = service.record, service.reader, service.plan.signals
    sources = signals.behind(signal) if signal is not None and signal in signals.index else set()
    periods = [
        _period("run", f"Run {run.number}{', rejected' if run.decision == 'rejected' else ''}", run.start, run.end)
        for run in record.logbook.runs.values()
        if run.start <= end and (run.end is None or run.end >= start)
    ] + [
        _period("exclusion", f"Excluded {one.channel or 'all channels'}: {one.reason}", one.start or start, one.end)
        for one in record.exclusions
        if one.touches(start, end) and (one.channel is None or one.channel in sources)
    ]
    cleared = reader.events(AlertCleared, start, limit=_MOST_EVENTS, newest_first=True)
    spells = [(alert.message, alert.raised, None) for alert in service.alerts] + [
        (event.message, event.raised, event.time) for event in cleared
    ]
    alerts = [_period("alert", message, raised, ended) for message, raised, ended in spells if raised <= end]
    flagged = reader.events(OutliersFlagged, start, end, limit=_MOST_EVENTS, newest_first=True) if signal else []
    outliers = [
        MarkedOutlier(milliseconds(event.time), event.readings[signal])
        for event in flagged
        if signal is not None and signal in event.readings
    ]
    complete = max(len(cleared), len(flagged)) < _MOST_EVENTS and max(len(alerts), len(outliers)) <= _MOST_MARKS
    return Marks(periods + alerts[:_MOST_MARKS], outliers[:_MOST_MARKS], complete)
