"""A whole rehearsed test, stored as fast as the engine goes: every case, with the runs and days that its rules ask."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from steadyrun.conduct.entries import EntryBuilder
from steadyrun.conduct.record import Record
from steadyrun.core import figures
from steadyrun.core.errors import SteadyrunError
from steadyrun.core.events import AlertEvent, LogEntry
from steadyrun.core.records import SECOND, Assessment, Scans
from steadyrun.engine.conversion.converter import Converter
from steadyrun.engine.engine import Engine
from steadyrun.engine.health.alerts import AlertBook
from steadyrun.engine.observations import window_results
from steadyrun.engine.statistics.buckets import Buckets
from steadyrun.journal import Journal, JournalReader
from steadyrun.journal.simulation import admit
from steadyrun.simulator.rehearsal.readings import SimulatedReadings
from steadyrun.simulator.rehearsal.rehearsal import AUTHOR, SOURCE, Rehearsal
from steadyrun.simulator.rehearsal.schedule import whole_scans

_DAY = 86_400 * SECOND
_MOST_SCANS = 1_000_000  # several minutes of work, and some hundred megabytes
_MOST_CELLS_AT_ONCE = 120_000
_ASSESSMENTS = 40  # in all; each costs a calculation


@dataclass(frozen=True)
class Sitting:
    """Unbroken scans in one case, from `start` to `end`. Times count from the start of the rehearsal."""

    case: str | None
    start: int
    end: int
    runs: tuple[tuple[int, int], ...]


def sittings(rehearsal: Rehearsal) -> Iterator[Sitting]:
    """One for each case and day. The first has the upset and the failure before its runs."""
    schedule = rehearsal.schedule
    interval = rehearsal.plan.interval
    start = 0
    for case, point in rehearsal.points.items():
        plan = point.plan
        rules = plan.agreement.rules
        left = max(rules.runs, rules.days)
        length = schedule.run_length(plan)
        for days_left in range(rules.days, 0, -1):
            first = whole_scans(max(start + schedule.episode, schedule.calm), plan) + schedule.wait(plan)
            starts = [first + place * (length + interval) for place in range(math.ceil(left / days_left))]
            end = starts[-1] + length
            yield Sitting(case, start, end, tuple((begin, begin + length) for begin in starts))
            left -= len(starts)
            start = end + (whole_scans(_DAY, plan) if days_left > 1 else interval)


class WholeTest:
    """Its scans begin now, or after those that the journal has."""

    def __init__(self, rehearsal: Rehearsal) -> None:
        self._rehearsal = rehearsal
        self._sittings = list(sittings(rehearsal))
        interval = rehearsal.plan.interval
        self._scans = sum((one.end - one.start) // interval + 1 for one in self._sittings)
        if self._scans > _MOST_SCANS:
            raise SteadyrunError(
                f"with a scan every {figures.duration(interval)}, the whole test has {self._scans:,} scans, "
                f"and at most {_MOST_SCANS:,} are made at once; lengthen scan_interval for the rehearsal"
            )

    def store(self, journal: Journal, show_progress: Callable[[float], None]) -> None:
        admit(journal, SOURCE)
        reader = JournalReader(journal.folder)
        if (run := Record.of(reader).logbook.open_run) is not None:
            raise SteadyrunError(f"run {run.number} is in progress in {journal.folder}; stop it, or use another folder")
        plan = self._rehearsal.plan
        after = 0 if journal.last_scan_time is None else journal.last_scan_time + plan.longest_gap + 1
        origin = whole_scans(max(round(time.time() * SECOND), after), plan)
        journal.begin_plan(origin, plan.text, list(plan.signals.channels), list(plan.index), plan.interval)
        readings = SimulatedReadings(self._rehearsal, origin)
        alerts = AlertBook(reader.events(AlertEvent))
        buckets = Buckets(plan.longest_gap)
        engines = {
            case: Engine(point.plan, Converter(point.plan), alerts, buckets, plan)
            for case, point in self._rehearsal.points.items()
        }
        rows = min(math.ceil(self._scans / _ASSESSMENTS), math.ceil(_MOST_CELLS_AT_ONCE / len(plan.columns)))
        done = 0
        for sitting in self._sittings:
            times = origin + np.arange(sitting.start, sitting.end + 1, plan.interval)
            for first in range(0, len(times), rows):
                raw = readings.scans(times[first : first + rows], sitting.case)
                _store(journal, engines[sitting.case], raw)
                done += len(raw)
                show_progress(done / self._scans)
            journal.write(events=list(self._entries(Record.of(reader), sitting, origin)))
        journal.write(trends=buckets.close())

    def _entries(self, record: Record, sitting: Sitting, origin: int) -> Iterator[LogEntry]:
        plan = self._rehearsal.plan
        if sitting.case is not None and record.logbook.case != sitting.case:
            yield EntryBuilder(record, plan, origin + sitting.start, AUTHOR).choose_case(sitting.case)
        for start, end in sitting.runs:
            entries = EntryBuilder(record, plan, origin + end, AUTHOR)
            marked = entries.start_run(origin + start, origin + end, sitting.case)
            record = record.after([marked])
            yield marked


def _store(journal: Journal, engine: Engine, raw: Scans) -> None:
    advance = engine.advance(raw)
    snapshot = advance.snapshot
    results = window_results(engine.plan, snapshot.window, with_uncertainty=False)
    readings = results.outcome.readings() if results else {}
    assessment = Assessment(snapshot.time, snapshot.state, snapshot.criteria, readings)
    journal.write(scans=raw, events=advance.events, trends=advance.trends, assessments=[assessment])
