"""The alert that results are withheld: its rule, and its search through scans that come in blocks."""

from dataclasses import dataclass

import numpy as np

from steadyrun.core.events import Event
from steadyrun.core.records import FOREVER, SECOND, Finding, Flags, Floats, Scans, Times
from steadyrun.engine.coverage import ENOUGH
from steadyrun.engine.health.alerts import AlertBook
from steadyrun.engine.observations import InputTally, Results, input_columns, longest_live_silence
from steadyrun.engine.statistics.rolling import Rolling
from steadyrun.methods.inputs import MethodInputs
from steadyrun.plan.model import Plan

_WATCHER = "results"
_ROUNDING = 1e-12  # relative, of a mean
_MOST_SKIPPED = 500  # scans without a calculation; our choice, by which they cost about a tenth of a replay
_PROBED_BEYOND = 2  # times the range of a signal's means; noise will hardly ever get there


class WithheldResults:
    """The rule: results that have been withheld for the plan's longest gap are a finding, until they are back."""

    def __init__(self) -> None:
        self._since: int | None = None

    def findings(self, plan: Plan, results: Results | None, *, is_device_down: bool = False) -> list[Finding]:
        """For live results in the order of time. A dead device has its own alert, which already says it all."""
        if results is None or is_device_down or not results.outcome.withheld:
            self._since = None
            return []
        if self._since is None:
            self._since = results.time
        return results.findings() if results.time >= self.due(plan) else []

    def due(self, plan: Plan) -> int:
        """From when the present lapse is a finding."""
        return FOREVER if self._since is None else self._since + plan.longest_gap


@dataclass(frozen=True)
class _Windows:
    """The windows that end at some scans, with a row for each. `scans` has all that lie in any of them.

    `lacks` tells in which ways each signal is short of readings.
    """

    times: Times
    scans: Scans
    lacks: Flags
    means: Floats


@dataclass(frozen=True)
class _Calculation:
    """The results for the window of one row."""

    row: int
    results: Results
    lacks: bytes

    @property
    def is_withheld(self) -> bool:
        return bool(self.results.outcome.withheld)

    @property
    def kind(self) -> tuple[bool, bytes]:
        return self.is_withheld, self.lacks


class WithheldSearch:
    """The alerts that the rule would raise and clear, were the results calculated at every scan.

    That would take too long, so they are calculated wherever they may have come or gone: where a signal begins or
    ceases to lack readings, and where an input's mean leaves the range over which calculations went alike. Between
    two that differ, the scan of the change is found by halving.
    """

    def __init__(self, plan: Plan, method_inputs: MethodInputs, book: AlertBook) -> None:
        self._plan = plan
        self._method_inputs = method_inputs
        self._book = book
        self._rule = WithheldResults()
        self._columns = input_columns(plan, method_inputs)
        self._inputs = self._columns.searchsorted([plan.index[name] for name in method_inputs.signals])
        self._rolling = Rolling(len(self._columns), plan.window)
        self._earlier: list[Scans] = []
        self._ranges: dict[tuple[bool, bytes], tuple[Floats, Floats]] = {}  # of the means, by a calculation's kind
        self._latest: _Calculation | None = None
        self._skipped = 0
        self._has_probed = False

    def push(self, signals: Scans) -> list[Event]:
        windows = self._windows(signals.select(self._columns))
        self._has_probed = False
        self._skipped += len(signals)
        if self._latest and self._skipped < _MOST_SKIPPED and self._goes_on(windows, self._latest):
            return []
        self._skipped = 0
        known = self._calculate(windows, 0)
        events = self._watch(known)
        ahead = [self._calculate(windows, len(signals) - 1)] if len(signals) > 1 else []
        while ahead:
            if (row := self._doubtful(windows, known, ahead[-1])) is None:
                known = ahead.pop()
                events += self._watch(known)
            else:
                ahead.append(self._calculate(windows, row))
        return events

    def _windows(self, own: Scans) -> _Windows:
        span = self._plan.window
        scans = Scans.joined([*self._earlier, own])
        self._earlier = [scans.between(int(own.times[-1]) - span + 1, None)]
        moments = self._rolling.push(own.times, own.values)
        due = scans.times.searchsorted(own.times, "right") - scans.times.searchsorted(own.times - span, "right")
        has_none = moments.count == 0
        has_few = moments.count < ENOUGH * due[:, None]
        is_silent = np.rint(moments.last_age * SECOND) > longest_live_silence(self._plan)
        return _Windows(own.times, scans, np.hstack([has_none, has_few, is_silent]), moments.mean)

    def _watch(self, calculation: _Calculation) -> list[Event]:
        self._latest = calculation
        results = calculation.results
        return self._book.watch(results.time, _WATCHER, self._rule.findings(self._plan, results))

    def _goes_on(self, windows: _Windows, latest: _Calculation) -> bool:
        """Whether nothing can have changed in these scans."""
        is_due = latest.results.time < self._rule.due(self._plan) <= windows.times[-1]
        has_same_lacks = (windows.lacks == np.frombuffer(latest.lacks, bool)).all()
        return bool(has_same_lacks and not is_due and self._outside(windows.means, latest) is None)

    def _doubtful(self, windows: _Windows, first: _Calculation, last: _Calculation) -> int | None:
        """A row between two that were calculated, which must be too."""
        rows = slice(first.row + 1, last.row)
        if rows.start == rows.stop:
            return None
        if (differs := (windows.lacks[rows] != windows.lacks[first.row]).any(axis=1)).any():
            return rows.start + int(differs.argmax())
        if first.lacks != last.lacks:
            return last.row - 1
        if first.row < (due := int(windows.times.searchsorted(self._rule.due(self._plan)))) < last.row:
            return due
        if first.is_withheld != last.is_withheld:
            return (first.row + last.row) // 2
        if not self._has_probed and self._outside(windows.means[rows], first) is not None:
            self._probe(windows, rows, last)
        outside = self._outside(windows.means[rows], first)
        return None if outside is None else rows.start + outside

    def _outside(self, means: Floats, calculation: _Calculation) -> int | None:
        """The row in which some input lies furthest outside the range of such calculations."""
        low, high = self._ranges[calculation.kind]
        beyond = np.fmax(means - high, low - means) - _ROUNDING * np.abs(means)
        beyond = np.fmax(beyond[:, self._inputs], 0)
        column = beyond.any(axis=0).argmax() if beyond.any() else None
        return None if column is None else int(beyond[:, column].argmax())

    def _probe(self, windows: _Windows, rows: slice, usual: _Calculation) -> None:
        """Widens the range by two calculations with all means far out: each the way that it strayed, and the other."""
        self._has_probed = True
        means = windows.means[usual.row]
        lowest = np.fmin.reduce(windows.means[rows])
        highest = np.fmax.reduce(windows.means[rows])
        has_risen = highest - means > means - lowest
        margin = _PROBED_BEYOND * (highest - lowest)
        window = self._window(windows, usual.row)
        for is_raised in (has_risen, ~has_risen):
            probed = np.where(is_raised, highest + margin, lowest - margin)
            results = self._results(Scans(window.times, window.values + (probed - means), window.quality))
            if results.outcome.withheld == usual.results.outcome.withheld:
                self._widen(usual, probed)

    def _calculate(self, windows: _Windows, row: int) -> _Calculation:
        calculation = _Calculation(row, self._results(self._window(windows, row)), windows.lacks[row].tobytes())
        self._widen(calculation, windows.means[row])
        return calculation

    def _window(self, windows: _Windows, row: int) -> Scans:
        time = int(windows.times[row])
        return windows.scans.between(time - self._plan.window + 1, time)

    def _results(self, window: Scans) -> Results:
        tally = InputTally(self._plan, self._method_inputs, live=True)
        tally.push(window)
        return tally.results(with_uncertainty=False)

    def _widen(self, calculation: _Calculation, means: Floats) -> None:
        low, high = self._ranges.get(calculation.kind, (means, means))
        self._ranges[calculation.kind] = np.fmin(low, means), np.fmax(high, means)
