"""A signal's, result's or criterion's history, thinned for a plot so that peaks stay and gaps show."""

import dataclasses
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from steadyrun.conduct.history import History, signal_under_plan
from steadyrun.core.records import Flags, Floats, Times
from steadyrun.engine.conversion.converter import Exclusion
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

    reader: JournalReader
    plan: Plan
    window: WindowView | None = None
    exclusions: Sequence[Exclusion] = ()

    def curve(self, name: str, start: int, end: int) -> TrendCurve:
        """In the signal's unit under `plan`."""
        parts, stored_end = [], end if self.window is None else min(end, self.window.edge)
        if self._is_long(start, stored_end) and len((buckets := self._buckets(name, start, stored_end)).end):
            parts.append(buckets)
            start = int(buckets.end[-1]) + 1
        if start <= stored_end:
            parts += self._stored(name, start, stored_end)
        if self.window is not None and end > self.window.edge:
            recent = self.window.scans(np.array([self.plan.index[name]], np.intp)).between(start, end)
            parts.append(Stretches.of_readings(recent.times, recent.values[:, 0]))
        return thinned(Stretches.joined(parts), self.plan.longest_gap)

    def _is_long(self, start: int, end: int) -> bool:
        affordable = max(min(_MANY_CELLS // len(self.plan.columns), _MANY_SCANS), _FEW_SCANS)
        return (end - start) // self.plan.interval > affordable

    def _stored(self, name: str, start: int, end: int) -> Iterator[Stretches]:
        history = History(self.reader, start, exclusions=self.exclusions)
        for times, values in history.signal(name, self.plan, end):
            yield Stretches.of_readings(times, values)

    def _buckets(self, name: str, start: int, end: int) -> Stretches:
        found = self.reader.trend(name, start, end)
        figures = np.array([found.low, found.high, found.mean])
        for stored in self.reader.plans():
            if stored.text != self.plan.text and (under := found.plan == stored.id).any():
                then = stored_plan(stored.text, stored.interval)
                figures[:, under] = signal_under_plan(name, figures[:, under], then, self.plan)
        for exclusion in self.exclusions:
            if exclusion.channel in (None, name):
                figures[:, (found.start >= (exclusion.start or 0)) & (found.end <= (exclusion.end or 2**62))] = np.nan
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
