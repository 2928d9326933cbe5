"""What undoing each of many exclusions would add to a run's sums, found in a few conversions of the run.

Each conversion has a layer of exclusions undone, no two of which change the same signal at the same scan.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from steadyrun.conduct.assessment import RunAssessment, signals_of
from steadyrun.conduct.record import Record
from steadyrun.core.readings import is_held, is_new
from steadyrun.core.records import FOREVER, SECOND, Columns, Flags, Floats
from steadyrun.engine.conversion.converter import Exclusion


@dataclass
class Reach:
    """The columns and the period that an exclusion can change."""

    number: int
    columns: Columns
    start: int
    end: int

    @staticmethod
    def of(exclusion: Exclusion, columns: Columns, interval: int) -> "Reach":
        """With the next scan, which takes up an entered reading, and at which a counter's rate begins again."""
        start = -FOREVER if exclusion.start is None else exclusion.start
        end = FOREVER if exclusion.end is None else exclusion.end + interval
        return Reach(exclusion.number, columns, start, end)


@dataclass(frozen=True)
class Sums:
    """For each column of a reach: its readings, and over the values that count, Σ1, Σx, Σt, Σt² and Σtx.

    t is in seconds since the run's first scan.
    """

    readings: Floats
    count: Floats
    values: Floats
    times: Floats
    squared_times: Floats
    products: Floats


def added_sums(
    record: Record, each: RunAssessment, reaches: Sequence[Reach], is_spot: Flags
) -> Iterator[tuple[Reach, Sums]]:
    """A held value counts at each scan, except in the columns of spot readings."""
    _extend_over_held_copies(record, each, reaches)
    excluded = _sums(record, each, reaches, is_spot)
    for layer in _layers(reaches, len(each.plan.columns)):
        undone = {reach.number for reach in layer}
        others = record.with_exclusions(one for one in record.logbook.exclusions if one.number not in undone)
        kept = _sums(others, each, layer, is_spot)
        for reach in layer:
            yield reach, Sums(*(kept[reach.number] - excluded[reach.number]))


def _extend_over_held_copies(record: Record, each: RunAssessment, reaches: Sequence[Reach]) -> None:
    """An excluded reading takes with it the copies that were held until the next one."""
    pending = list(reaches)
    for signals in signals_of(record.with_exclusions(()), each):
        held = is_held(signals.quality)
        last = int(signals.times[-1])
        is_ever_held = np.logical_or.reduce(held)
        for reach in pending:
            if reach.end < last and is_ever_held[reach.columns].any():
                row = int(signals.times.searchsorted(reach.end, "right"))
                # Each column's own first stretch of copies: a traversed grid is held nearly all the time.
                copies = int(np.logical_and.accumulate(held[row:, reach.columns]).sum(axis=0).max())
                if copies:
                    reach.end = int(signals.times[row + copies - 1])
        pending = [reach for reach in pending if reach.end >= last]


def _layers(reaches: Sequence[Reach], width: int) -> list[list[Reach]]:
    """Each goes into the first layer that has room for it."""
    layers: list[list[Reach]] = []
    taken_until = np.empty((0, width), np.int64)
    for reach in sorted(reaches, key=lambda reach: reach.start):
        free = np.flatnonzero((taken_until[:, reach.columns] < reach.start).all(axis=1))
        place = int(free[0]) if len(free) else len(layers)
        if place == len(layers):
            layers.append([])
            taken_until = np.vstack([taken_until, np.full(width, -FOREVER - 1)])
        layers[place].append(reach)
        taken_until[place, reach.columns] = reach.end
    return layers


def _sums(record: Record, each: RunAssessment, reaches: Sequence[Reach], is_spot: Flags) -> dict[int, Floats]:
    """By the exclusion's number, a row for each field of `Sums`."""
    assert each.summary is not None
    found = {reach.number: np.zeros((6, len(reach.columns))) for reach in reaches}
    for signals in signals_of(record, each):
        first = int(signals.times[0])
        last = int(signals.times[-1])
        for reach in reaches:
            if reach.start > last or reach.end < first:
                continue
            scans = signals.between(reach.start, reach.end).select(reach.columns)
            is_usable = ~np.isnan(scans.values)
            is_reading = is_usable & is_new(scans.quality)
            counts = np.where(is_spot[reach.columns], is_reading, is_usable)
            values = np.where(counts, scans.values, 0.0)
            seconds = (scans.times - each.summary.start) / SECOND
            found[reach.number] += (
                is_reading.sum(axis=0),
                counts.sum(axis=0),
                values.sum(axis=0),
                seconds @ counts,
                seconds**2 @ counts,
                seconds @ values,
            )
    return found
