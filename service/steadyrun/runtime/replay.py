"""Recorded files through the engine, as if they came live; the whole is also evaluated as one run."""

import dataclasses
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from steadyrun.core import figures
from steadyrun.core.errors import SteadyrunError
from steadyrun.core.events import Replayed, UnitConflict
from steadyrun.core.records import Assessment, Scans, iso
from steadyrun.engine.conversion.converter import Converter
from steadyrun.engine.engine import Engine, Snapshot
from steadyrun.engine.health.alerts import AlertBook
from steadyrun.engine.observations import window_results
from steadyrun.engine.period import Period
from steadyrun.engine.withheld import WithheldSearch
from steadyrun.journal import Journal
from steadyrun.journal.simulation import SIMULATED, admit
from steadyrun.plan.loader import without_conversions
from steadyrun.plan.model import Plan
from steadyrun.plan.recorded_channels import recorded_columns, unit_conflict
from steadyrun.recordings.recording import Recording, open_recording
from steadyrun.views.periods import period_document
from steadyrun.views.replay import ReplayDocument, Timeline

_FEWEST_ROWS_AT_ONCE, _FEWEST_CELLS_AT_ONCE, _MOST_CELLS_AT_ONCE = 60, 2000, 120_000
_STORED_RESULTS = 50
"""A journal gets this many sets of live results from a replay, since each costs a whole uncertainty budget."""


class Replay:
    """`plan` has the recording's own scan interval."""

    def __init__(self, plan: Plan, paths: Sequence[Path]) -> None:
        plan = without_conversions(plan) if plan.settings.replay.converted else plan
        self.recording: Recording = open_recording(paths, recorded_columns(plan), plan.settings.replay, plan.timezone)
        self.plan = dataclasses.replace(plan, interval=self.recording.interval)
        self.period, self.timeline = Period(self.plan), Timeline()
        self._progress = self._assessed = 0.0
        self._stored_conflicts: set[tuple[str, str, int, int]] = set()

    def run(self, journal: Journal | None, show_progress: Callable[[float], None]) -> None:
        if journal is not None:
            admit(journal, "a replayed export" if self.recording.is_simulated else None)
        plan = self.plan
        engine = Engine(plan, Converter(plan), AlertBook())
        withheld = WithheldSearch(plan, plan.method_inputs, engine.alerts) if plan.method_inputs else None
        last: Snapshot | None = None
        for raw in self._slices(engine.converter, show_progress):
            advance = engine.advance(raw)
            self.period.push(advance.signals)
            events = advance.events + (withheld.push(advance.signals) if withheld else [])
            events.sort(key=lambda event: event.time)
            for event in events:
                self.timeline.add(event)
            if journal is not None:
                if last is None:
                    self._begin(journal, int(raw.times[0]))
                events += self._new_conflicts(int(raw.times[-1]))
                assessments = [self._assess(advance.snapshot)] if self._is_due() else []
                journal.write(scans=raw, events=events, trends=advance.trends, assessments=assessments)
            last = advance.snapshot
        if last is None:
            raise SteadyrunError("the recording has no rows of readings")
        self.timeline.close(last.time)
        if journal is not None:
            note = Replayed(last.time, message=" ".join(self.recording.account()))
            journal.write(
                events=[*self._new_conflicts(last.time), note],
                trends=engine.buckets.close(),
                assessments=[self._assess(last)],
            )

    def _slices(self, converter: Converter, show_progress: Callable[[float], None]) -> Iterator[Scans]:
        """Small enough for the journal to get the criteria's course, large enough to be quick."""
        width = len(self.plan.columns)
        rows = max(min(self.plan.window // self.plan.interval // 2, _MOST_CELLS_AT_ONCE // width), _FEWEST_ROWS_AT_ONCE)
        rows = max(rows, _FEWEST_CELLS_AT_ONCE // width)
        read = [0.0]
        for block in self.recording.blocks(lambda share: read.__setitem__(0, share)):
            converter.pipeline.foresee(block)
            before = self._progress
            for start in range(0, len(block), rows):
                self._progress = before + (read[0] - before) * min((start + rows) / len(block), 1)
                yield block[start : start + rows]
                show_progress(self._progress)

    def _begin(self, journal: Journal, time: int) -> None:
        if journal.last_scan_time is not None and time <= journal.last_scan_time:
            raise SteadyrunError(
                f"the journal in {journal.folder} already has scans up to {iso(journal.last_scan_time)}, "
                f"and this recording starts at {iso(time)}; replay it into a new folder"
            )
        journal.begin_plan(
            time, self.plan.text, list(self.plan.signals.channels), list(self.plan.index), self.plan.interval
        )

    def _new_conflicts(self, time: int) -> Iterator[UnitConflict]:
        """Each is stored no later than its first scan, so that a replay that is cut short has it too."""
        for clash in self.recording.unit_clashes():
            if (key := (clash.channel, clash.stated_unit, clash.start, clash.end)) not in self._stored_conflicts:
                self._stored_conflicts.add(key)
                yield unit_conflict(time, clash)

    def _is_due(self) -> bool:
        due = self.plan.method_inputs is None or self._assessed + 1 / _STORED_RESULTS <= self._progress
        self._assessed = self._progress if due else self._assessed
        return due and self._progress < 1

    def _assess(self, snapshot: Snapshot) -> Assessment:
        results = window_results(self.plan, snapshot.window)
        readings = results.outcome.readings() if results else {}
        return Assessment(snapshot.time, snapshot.state, snapshot.criteria, readings)

    def document(self) -> ReplayDocument:
        """What `replay --json` prints."""
        plan = self.plan
        period = self.period
        assert period.summary is not None
        whole = period_document(plan, period.summary, period.verdicts(), period.results(), plan.system)
        if self.recording.is_simulated:
            whole.warnings.append(SIMULATED)
        whole.warnings.extend(self.recording.warnings())
        whole.warnings.extend(period.interpolated.remarks())
        whole.warnings.extend(str(doubt) for doubt in plan.doubts if doubt.key.endswith(".calibration"))
        if plan.criteria and plan.window < 2 * plan.interval:
            step = figures.duration(plan.interval)
            whole.warnings.append(
                f"rows are {step} apart, so the window holds too few for live criteria; lengthen `window`"
            )
        return ReplayDocument(
            **vars(whole),
            alerts=list(self.timeline.alerts.values()),
            stable_periods=self.timeline.stable_periods,
            outliers=self.timeline.outliers,
            account=self.recording.account(),
        )
