"""A stored test as it stood at one of its scans, judged with all that has been entered since."""

from dataclasses import dataclass

from steadyrun.conduct.history import lead_in
from steadyrun.conduct.logbook import Logbook
from steadyrun.conduct.raw_scans import RawScans
from steadyrun.conduct.record import Record
from steadyrun.core.errors import SteadyrunError
from steadyrun.core.events import AlertEvent, StateChanged
from steadyrun.engine.criteria.stability import StabilityState
from steadyrun.engine.engine import Engine, Snapshot
from steadyrun.engine.health.alerts import Alert, AlertBook
from steadyrun.plan.cases import PLAIN, Terms


@dataclass(frozen=True)
class Moment:
    """`alerts` are those that were active then, as they were raised. The journal's scans lie in `span`."""

    snapshot: Snapshot
    alerts: tuple[Alert, ...]
    span: tuple[int, int]


def moment_at(record: Record, wanted: int | None) -> Moment:
    """At the last scan up to a time, or else at the journal's first. Without a time, at its last."""
    reader = record.reader
    if (span := reader.span()) is None:
        raise SteadyrunError(f"the journal in {reader.folder} has no scans")
    time = (reader.span(wanted) or (span[0], span[0]))[1]
    plan = record.plans.fitting(record.plans.stored_at(time), _terms_at(record.logbook, time))
    converter, past = lead_in(record, plan, time - 1)
    engine = Engine(plan, converter, AlertBook())
    for signals in past:
        engine.recall(signals)
    for change in reader.events(StateChanged, end=time - 1, limit=1, newest_first=True):
        engine.take_over(StabilityState.of(change.state, change.time))
    for _, raw in RawScans(record, time, plan.terms).blocks(time):
        return Moment(engine.advance(raw).snapshot, AlertBook(reader.events(AlertEvent, end=time)).active, span)
    raise SteadyrunError("the scan of that time is damaged; choose another moment")


def _terms_at(logbook: Logbook, time: int) -> Terms:
    """Those of the run that the time lies in; or else the case that had been chosen by then, or that has been since."""
    for run in reversed(logbook.runs.values()):
        if run.start <= time and (run.end is None or time <= run.end):
            return run.terms
    case = Logbook().after(entry for entry in logbook.events if entry.time <= time).case or logbook.case
    return PLAIN if case is None else Terms(case)
