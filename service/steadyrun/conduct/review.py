"""Helps the engineer to decide on exclusions: a run's suspect readings."""

from dataclasses import dataclass

import numpy as np

from steadyrun.conduct.history import History
from steadyrun.conduct.logbook import Run
from steadyrun.conduct.record import Record
from steadyrun.core.records import Scans
from steadyrun.engine.statistics.thompson import SuspectReading, review
from steadyrun.plan.model import Plan
from steadyrun_drivers import Quality

_CELLS_AT_ONCE = 20_000_000


@dataclass(frozen=True)
class Review:
    """`suspects` are the farthest of the `flagged` readings, by channel; `standing_out` of them are beyond chance."""

    suspects: tuple[tuple[str, SuspectReading], ...]
    flagged: int
    standing_out: int
    readings: int


def channels_in_use(plan: Plan) -> list[str]:
    """Those that a result or a criterion rests on; all, if there are none."""
    used = {name for signal in plan.watched for name in plan.behind(signal)}
    return [name for name in plan.signals.channels if name in used or not used]


def review_run(record: Record, run: Run, most: int = 50) -> Review:
    """The modified Thompson tau test that PTC 4.4 asks for, on each channel's own series and never across a grid."""
    judged_under = record.plans.fitting(record.plans.stored_at(run.end), run.terms)
    span = record.reader.span()
    end = run.end or (span[1] if span else run.start)
    names = channels_in_use(judged_under)
    suspects: list[tuple[str, SuspectReading]] = []
    flagged = standing_out = readings = 0
    at_once = max(_CELLS_AT_ONCE // ((end - run.start) // judged_under.interval + 1), 1)
    for first in range(0, len(names), at_once):
        group = names[first : first + at_once]
        columns = np.array([judged_under.index[name] for name in group], np.intp)
        history = History(record, run.start, run.terms)
        if not (blocks := [signals.select(columns) for signals in history.signals(judged_under, end)]):
            break
        scans = Scans.joined(blocks)
        for column, name in enumerate(group):
            new = scans.quality[:, column] == Quality.GOOD
            found = review(scans.times[new], scans.values[new, column])
            readings += int(new.sum())
            flagged += len(found)
            standing_out += sum(suspect.stands_out for suspect in found)
            suspects = sorted(
                suspects + [(name, suspect) for suspect in found[:most]], key=lambda pair: -pair[1].distance
            )[:most]
    return Review(tuple(suspects), flagged, standing_out, readings)
