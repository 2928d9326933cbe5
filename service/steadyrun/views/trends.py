"""A signal's, result's or criterion's history, thinned for a plot so that peaks stay and gaps show."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import Literal

import numpy as np

from steadyrun.conduct.history import History
from steadyrun.conduct.record import Record
from steadyrun.core.records import FOREVER, SECOND, Flags, Floats, Times
from steadyrun.core.units import Unit
from steadyrun.engine.conversion.columns import in_unit, name_under
from steadyrun.engine.statistics.window import WindowView
from steadyrun.journal import JournalReader
from steadyrun.journal.plots import MOST_POINTS as ASSESSMENTS_AT_ONCE
from steadyrun.plan.loader import stored_plan
from steadyrun.plan.model import Plan

MOST_POINTS = 1200
_FEW_SCANS, _MANY_SCANS, _MANY_CELLS = 240, 8000, 1_500_000
"""Up to so many scans, or readings of all signals, are converted again. Beyond that the journal's buckets serve."""
_SERIES_SLICES = 4


@dataclass(frozen=True)
class Stretches:
    """Stretches of time in rising order, each with its extremes and mean, or NaN. One reading is a stretch too."""

    start: Times
    end: Times
    low: Floats
    high: Floats
    mean: Floats

    @staticmethod
    def of_readings(times: Times, values: Floats) -> "Stretches":
        return Stretches(times, times, values, values, values)

    @staticmethod
    def joined(parts: Sequence["Stretches"]) -> "Stretches":
        parts = [Stretches.of_readings(np.empty(0, np.int64), np.empty(0)), *parts]
        names = [field.name for field in dataclasses.fields(Stretches)]
        return Stretches(**{name: np.concatenate([getattr(part, name) for part in parts]) for name in names})


@dataclass(frozen=True)
class TrendCurve:
    """Points to draw. Each stands for the readings between `low` and `high`; NaN breaks the line."""

    times: Times
    low: Floats
    high: Floats
    mean: Floats


def thinned(stretches: Stretches, longest_gap: int, most: int = MOST_POINTS) -> TrendCurve:
    """About `most` points, and two more for each gap. Of more than `most` gaps, the longest are kept."""
    good = np.flatnonzero(np.isfinite(stretches.mean))
    start, end = stretches.start[good], stretches.end[good]
    low, high, mean = stretches.low[good], stretches.high[good], stretches.mean[good]
    if not len(good):
        return TrendCurve(start, low, high, mean)
    pauses = np.append(0, start[1:] - end[:-1])
    after_gap = _longest((pauses > longest_gap) | (np.diff(good, prepend=good[0]) > 1), pauses, most)
    # Steps of a power of two keep their edges from one request to the next, so a live plot does not shimmer.
    step = 1 << int((end[-1] - start[0]) // most).bit_length() if len(good) > most else 1
    firsts = np.flatnonzero(after_gap | (np.diff(start // step, prepend=start[0] // step - 1) > 0))
    counts = np.diff(firsts, append=len(good))
    times = (start[firsts] + end[firsts + counts - 1]) // 2
    breaks = np.flatnonzero(after_gap[firsts])
    figures = (
        np.minimum.reduceat(low, firsts),
        np.maximum.reduceat(high, firsts),
        np.add.reduceat(mean, firsts) / counts,
    )
    return TrendCurve(
        np.insert(times, breaks, end[firsts[breaks] - 1] + 1), *(np.insert(one, breaks, np.nan) for one in figures)
    )


def _longest(gaps: Flags, pauses: Times, most: int) -> Flags:
    places, kept = np.flatnonzero(gaps), np.zeros_like(gaps)
    kept[places[np.argsort(pauses[places], kind="stable")[-most:]]] = True
    return kept


@dataclass(frozen=True)
class SignalSource:
    """Readings come from the live window, from the journal's scans, or from its buckets, whichever is quickest."""

    record: Record
    plan: Plan
    window: WindowView | None = None

    def unit(self, name: str) -> Unit | None:
        """Under `plan`, or else under the newest stored plan that has the signal; None if there is no such signal."""
        plans = self.record.plans
        other_names = plans.other_names()
        earlier = (plans.of(stored) for stored in reversed(plans.stored()) if name in stored.signals)
        for plan in chain([self.plan], earlier):
            if (own := name_under(plan, name, other_names)) in plan.index:
                return plan.unit(own)
        return None

    def curve(self, name: str, unit: Unit, start: int, end: int) -> TrendCurve:
        """A renamed channel has one curve, under either name."""
        live_column = self.plan.index.get(name_under(self.plan, name, self.record.plans.other_names()))
        window = None if live_column is None else self.window
        stored_end = end if window is None else min(end, window.edge)
        parts = []
        for late_start, late_end in self._imported(name, start, stored_end):
            parts += self._stored(name, unit, start, late_start - 1)
            parts += self._converted(name, unit, max(start, late_start), late_end)
            start = max(start, late_end + 1)
        parts += self._stored(name, unit, start, stored_end)
        if window is not None and end > window.edge:
            recent = window.scans(np.array([live_column], np.intp)).between(start, end)
            parts.append(Stretches.of_readings(recent.times, recent.values[:, 0]))
        return thinned(Stretches.joined(parts), self.plan.longest_gap)

    def _imported(self, name: str, start: int, end: int) -> list[tuple[int, int]]:
        """The periods in which late readings enter a signal, in order. The journal's buckets know nothing of them."""
        behind = self.plan.behind(name) if name in self.plan.index else {name}
        other_names = self.record.plans.other_names()
        channels = behind.union(*(other_names.get(one, ()) for one in behind))
        imports = [one for one in self.record.imports_within(start, end) if not channels.isdisjoint(one.channels)]
        return sorted((one.start, min(one.end + round(max(one.channels.values()) * SECOND), end)) for one in imports)

    def _stored(self, name: str, unit: Unit, start: int, end: int) -> list[Stretches]:
        if self._is_long(start, end) and len((buckets := self._buckets(name, unit, start, end)).end):
            return [buckets, *self._converted(name, unit, int(buckets.end[-1]) + 1, end)]
        return self._converted(name, unit, start, end)

    def _converted(self, name: str, unit: Unit, start: int, end: int) -> list[Stretches]:
        if start > end:
            return []
        history = History(self.record, start, self.plan.terms)
        return [Stretches.of_readings(*block) for block in history.signal(name, unit, end)]

    def _is_long(self, start: int, end: int) -> bool:
        affordable = max(min(_MANY_CELLS // len(self.plan.columns), _MANY_SCANS), _FEW_SCANS)
        return (end - start) // self.plan.interval > affordable

    def _buckets(self, name: str, unit: Unit, start: int, end: int) -> Stretches:
        names = self.record.plans.other_names().get(name, [name])
        parts = Stretches.joined([self._buckets_of(one, unit, start, end) for one in names])
        order = np.argsort(parts.start)
        return Stretches(parts.start[order], parts.end[order], parts.low[order], parts.high[order], parts.mean[order])

    def _buckets_of(self, name: str, unit: Unit, start: int, end: int) -> Stretches:
        found = self.record.reader.trend(name, start, end)
        figures = np.array([found.low, found.high, found.mean])
        for stored in self.record.plans.stored():
            if (under := found.plan == stored.id).any():
                is_live = stored.text == self.plan.text and name in self.plan.index
                then = self.plan if is_live else stored_plan(stored.text, stored.interval)
                figures[:, under] = in_unit(figures[:, under], then.unit(name), unit)
        for exclusion in self.record.exclusions:
            if exclusion.channel in (None, name):
                is_within = (found.start >= (exclusion.start or 0)) & (found.end <= (exclusion.end or FOREVER))
                figures[:, is_within] = np.nan
        # A pressure restated as a vacuum swaps its extremes.
        return Stretches(found.start, found.end, figures[:2].min(axis=0), figures[:2].max(axis=0), figures[2])


@dataclass(frozen=True)
class AssessedCurves:
    """`beside` is a result's uncertainty, or a criterion's limit, at the times of `value`."""

    unit: str
    value: TrendCurve
    beside: Floats


def assessed_curves(
    reader: JournalReader, name: str, kind: Literal["result", "criterion"], start: int, end: int, longest_gap: int
) -> AssessedCurves:
    """The journal samples a long series evenly in time, so it is read in slices to get more of it."""
    edges = [start + (end + 1 - start) * part // _SERIES_SLICES for part in range(_SERIES_SLICES + 1)]
    slices = [reader.series(name, kind, first, following - 1) for first, following in pairwise(edges)]
    unit = next((one.unit for one in reversed(slices) if np.isfinite(one.values).any()), "")
    times = np.concatenate([one.times for one in slices])
    values = np.concatenate([one.values if one.unit == unit else one.values * np.nan for one in slices])
    beside = np.concatenate([one.uncertainty if kind == "result" else one.limit for one in slices])
    sampling = (end - start) // (_SERIES_SLICES * ASSESSMENTS_AT_ONCE)
    curve = thinned(Stretches.of_readings(times, values), longest_gap + 2 * sampling)
    known = np.isfinite(values)
    at_points = beside[known][times[known].searchsorted(curve.times, "right") - 1]
    return AssessedCurves(unit, curve, np.where(np.isnan(curve.mean), np.nan, at_points))
