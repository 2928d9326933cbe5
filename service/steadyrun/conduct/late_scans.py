"""Another logger's scans that reached the journal after their time: how they are stored, and laid into raw scans.

They are on the ticks of the plan, with what is held already marked. So each fills its cells, and no others.
"""

import base64
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from steadyrun.conduct.late_readings import parts_of
from steadyrun.conduct.record import Record
from steadyrun.core.events import LateScans, ScansImported
from steadyrun.core.records import Columns, Scans
from steadyrun.engine.conversion.columns import name_under
from steadyrun.plan.model import Plan
from steadyrun_drivers import Quality
from steadyrun_drivers.cells import pack_cells, unpack_cells

_CELLS_AT_ONCE = 500_000  # bounds the scans that one block can gain


def part_for(batch: str, scans: Scans) -> LateScans:
    last = int(scans.times[-1])
    cells = base64.b64encode(pack_cells(scans.values, scans.quality)).decode()
    ages = (last - scans.times).tolist()
    return LateScans(last, batch=batch, ages=ages, cells=cells, message=f"{len(scans)} late scans stored")


def _scans_in(part: LateScans, channels: int) -> Scans:
    shape = (len(part.ages), channels)
    values, quality = unpack_cells(base64.b64decode(part.cells), len(part.ages) * channels)
    return Scans(part.time - np.array(part.ages, np.int64), values.reshape(shape), quality.reshape(shape))


class ScanMerger:
    """One import's scans from `start` on. It reads nothing until the raw scans reach them."""

    def __init__(self, record: Record, entry: ScansImported, start: int | None) -> None:
        self._record = record
        self._entry = entry
        parts = parts_of(record.reader, LateScans, entry.batch, entry.first_part - 1, entry.last_part, start)
        self._coming: Iterator[Scans] = (_scans_in(part, len(entry.channels)).between(start, None) for part in parts)
        self._waiting: list[Scans] = []
        self._places: tuple[Plan, Columns, Columns] | None = None

    @cached_property
    def _own_plan(self) -> Plan:
        return self._record.plans.at(self._entry.start)

    def horizon(self, until: int) -> int:
        """Up to when one block may be merged: `until`, unless there are too many scans before that."""
        if until < self._entry.start:
            return until
        count = sum(map(len, self._waiting))
        while not self._waiting or self._waiting[-1].times[-1] < until:
            if count and count * len(self._own_plan.signals.channels) >= _CELLS_AT_ONCE:
                return int(self._waiting[-1].times[-1])
            if (more := next(self._coming, None)) is None:
                break
            self._waiting.append(more)
            count += len(more)
        return until

    def merged(self, plan: Plan, raw: Scans, until: int) -> Scans:
        """`raw` has all scans up to `until` that have not come yet, which may be none. That is within the horizon."""
        if not self._waiting or self._waiting[0].times[0] > until:
            return raw
        waiting = Scans.joined(self._waiting)
        rest = waiting.between(until + 1, None)
        self._waiting = [rest] if len(rest) else []
        places, columns = self._places_under(plan)
        late = waiting.between(None, until).select(places)
        scans = _with_scans_at(raw, late)
        cells = np.ix_(scans.times.searchsorted(late.times), columns)
        is_vacant = np.isin(scans.quality[cells], (Quality.NOT_RECEIVED, Quality.NO_DATA))
        scans.values[cells] = np.where(is_vacant, late.values, scans.values[cells])
        scans.quality[cells] = np.where(is_vacant, late.quality, scans.quality[cells])
        return scans

    def _places_under(self, plan: Plan) -> tuple[Columns, Columns]:
        """The channels' places in the import, and in the plan. An amendment may have renamed or dropped some."""
        if self._places is None or self._places[0] is not plan:
            other_names = self._record.plans.other_names()
            names = (name_under(plan, name, other_names) for name in self._entry.channels)
            pairs = [(place, plan.index[name]) for place, name in enumerate(names) if name in plan.signals.channels]
            places, columns = np.array(pairs, np.intp).reshape(-1, 2).T
            self._places = plan, places, columns
        return self._places[1:]


def _with_scans_at(raw: Scans, late: Scans) -> Scans:
    """A copy of the stored scans, with an empty one for each of the times that they lack."""
    times = np.union1d(raw.times, late.times)
    shape = (len(times), raw.values.shape[1])
    scans = Scans(times, np.full(shape, np.nan), np.full(shape, Quality.NO_DATA, np.uint8))
    rows = times.searchsorted(raw.times)
    scans.values[rows] = raw.values
    scans.quality[rows] = raw.quality
    return scans
