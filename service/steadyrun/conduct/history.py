"""Stored scans as signals: the journal's raw values, converted again by the code that converted them live."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from steadyrun.conduct.logbook import Logbook
from steadyrun.conduct.plans import in_force, is_in_force, is_same, plan_at
from steadyrun.core.events import GridOffsets, ReadingEntered
from steadyrun.core.readings import is_usable
from steadyrun.core.records import Floats, Scans, Times
from steadyrun.core.units import Unit
from steadyrun.engine.conversion.converter import Converter, Exclusion, ManualReading
from steadyrun.engine.conversion.grids import Carried
from steadyrun.engine.conversion.manual import ManualReadings
from steadyrun.journal import JournalReader, StoredPlan
from steadyrun.plan.model import Plan
from steadyrun_drivers import Quality

_WARMING_SCANS = 120
"""So many scans before a period give grids their offsets, and counters their previous reading."""


@dataclass(frozen=True)
class Block:
    """Scans under one plan. `raw` has a column for each of its channels, and `scans` one for each of its `columns`."""

    plan: Plan
    raw: Scans
    scans: Scans


def carried_at(reader: JournalReader, time: int) -> Carried:
    """The offsets at which grids carried their failed points at a time."""
    events = reader.events(GridOffsets, end=time, limit=1, newest_first=True)
    return events[0].offsets if events else {}


def _rearranged(scans: Scans, names: Sequence[str], wanted: Sequence[str]) -> Scans:
    """The columns that are wanted, by name; one that the scans lack has no data."""
    if tuple(names) == tuple(wanted):
        return scans
    place = {name: column for column, name in enumerate(names)}
    columns = np.array([place.get(name, -1) for name in wanted], np.intp)
    taken = scans.select(columns)
    taken.values[:, columns < 0] = np.nan
    taken.quality[:, columns < 0] = Quality.NO_DATA
    return taken


def in_unit(values: Floats, unit: Unit, wanted: Unit) -> Floats:
    """A signal's values under another plan; NaN if the two units do not measure the same thing."""
    if unit == wanted:
        return values
    data = (unit.datum, wanted.datum)
    if unit.dimension != wanted.dimension or "label" in data or data.count("gauge") == 1:
        return np.full_like(values, np.nan)
    return wanted.from_si(unit.to_si(values))


def signal_under_plan(name: str, values: Floats, stored_under: Plan, plan: Plan) -> Floats:
    """One signal's values in the unit that another plan gives it."""
    unit = stored_under.columns[stored_under.index[name]].unit
    return in_unit(values, unit, plan.columns[plan.index[name]].unit)


def under_plan(block: Block, plan: Plan) -> Scans:
    """A block's signals in the columns and units of another plan."""
    if block.plan.columns == plan.columns:
        return block.scans
    scans = _rearranged(block.scans, list(block.plan.index), list(plan.index))
    values = scans.values.copy()
    quality = scans.quality.copy()
    for column, signal in enumerate(plan.columns):
        if signal.name in block.plan.index:
            values[:, column] = signal_under_plan(signal.name, values[:, column], block.plan, plan)
    quality[np.isnan(values) & is_usable(quality)] = Quality.NO_DATA
    return Scans(scans.times, values, quality)


class History:
    """A reader of stored scans as signals. It goes forward, and can go on when more has been stored.

    Each scan is converted under the plan that was in force, unless `plan` replaces them all. Manual readings
    come from the journal; `exclusions` are applied only if they are given.
    """

    def __init__(
        self,
        reader: JournalReader,
        start: int | None,
        *,
        plan: Plan | None = None,
        exclusions: Sequence[Exclusion] = (),
    ) -> None:
        self._reader = reader
        self._start = start
        self._replacement = plan
        self._exclusions = exclusions
        self._next = start if start is None else start - _WARMING_SCANS * plan_at(reader, start).interval
        self._stored: dict[int, StoredPlan] = {}
        self._current: tuple[Plan, Converter] | None = None
        self._manual: list[ManualReading] = []
        self._last_event = 0

    def blocks(self, end: int | None = None) -> Iterator[Block]:
        """Up to `end`, or to the newest scan. A later call goes on from the last block that was taken."""
        for number, stored_raw in self._reader.scans(self._next, end):
            if number not in self._stored:
                self._stored = {plan.id: plan for plan in self._reader.plans()}
            stored = self._stored[number]
            plan, converter = self._converter(in_force(stored, self._replacement), int(stored_raw.times[0]))
            raw = _rearranged(stored_raw, stored.channels, list(plan.signals.channels))
            scans = converter.convert(raw).between(self._start, None)
            self._next = int(raw.times[-1]) + 1
            if len(scans):
                yield Block(plan, raw.between(self._start, None), scans)

    def signals(self, plan: Plan, end: int | None = None) -> Iterator[Scans]:
        """All signals, in the columns and units of `plan`."""
        for block in self.blocks(end):
            yield under_plan(block, plan)

    def signal(self, name: str, plan: Plan, end: int | None = None) -> Iterator[tuple[Times, Floats]]:
        """One signal in its unit under `plan`, from the scans whose own plan has it."""
        for block in self.blocks(end):
            if name in block.plan.index:
                values = block.scans.values[:, block.plan.index[name]].copy()
                yield block.scans.times, signal_under_plan(name, values, block.plan, plan)

    def raw_blocks(self, manual: Sequence[ManualReading], end: int | None = None) -> Iterator[Block]:
        """As `blocks`, with the `manual` readings among the raw values. These are copies, which a caller may change."""
        filling: tuple[str, ManualReadings] | None = None
        for block in self.blocks(end):
            if filling is None or filling[0] != block.plan.text:
                filling = block.plan.text, _manual_readings(block.plan, manual)
            raw = Scans(block.raw.times, block.raw.values.copy(), block.raw.quality.copy())
            filling[1].fill(raw.times, raw.values, raw.quality)
            yield Block(block.plan, raw, block.scans)

    def begin_under(self, plan: Plan, time: int) -> Converter:
        """Before the first block: the converter that its scans go through for as long as they are under `plan`."""
        return self._converter(plan, time)[1]

    def _read_manual(self) -> None:
        if events := self._reader.events(ReadingEntered, after=self._last_event):
            entered = Logbook().after(events).manual
            self._last_event = events[-1].id
            self._manual += entered
            if self._current is not None:
                for reading in entered:
                    self._current[1].enter(reading)

    def _converter(self, plan: Plan, time: int) -> tuple[Plan, Converter]:
        self._read_manual()
        if self._current is None or not is_same(self._current[0], plan):
            self._current = plan, Converter(plan, carried_at(self._reader, time), self._manual, self._exclusions)
        return self._current


def _manual_readings(plan: Plan, entered: Sequence[ManualReading]) -> ManualReadings:
    channels = plan.signals.channels
    readings = ManualReadings(channels)
    for reading in entered:
        if reading.channel in channels and channels[reading.channel].manual:
            readings.enter(reading.channel, reading.time, reading.value)
    return readings


def lead_in(reader: JournalReader, plan: Plan, logbook: Logbook, last: int) -> tuple[Converter, Iterator[Scans]]:
    """For an engine that goes on after the scan at `last`: its converter, and the signals that refill its window.

    The converter needs the past too, for its offsets and counters. It is ready once all the signals are taken.
    """
    start = last - plan.lead_in
    history = History(reader, start, exclusions=logbook.exclusions)
    warming = _WARMING_SCANS * plan.interval
    offsets_changed = reader.events(GridOffsets, start - warming, start + warming, limit=1)
    if not offsets_changed and is_in_force(reader, plan, start - warming, last):
        return history.begin_under(plan, start), history.signals(plan, last)

    # Old scans keep their old plan's values, and a point that failed while the history was warming must keep its
    # recorded offset. In both cases the engine needs a converter of its own.
    converter = Converter(plan, carried_at(reader, start), logbook.manual, logbook.exclusions)

    def signals() -> Iterator[Scans]:
        for block in history.blocks(last):
            converter.convert(_rearranged(block.raw, list(block.plan.signals.channels), list(plan.signals.channels)))
            yield under_plan(block, plan)

    return converter, signals()


class SignalStream:
    """For outputs: the plan's own signals after a time, as they were live, a block at a time."""

    def __init__(self, reader: JournalReader, after: int | None) -> None:
        self._history = History(reader, None if after is None else after + 1)

    def read(self) -> Block | None:
        """None when there is nothing new."""
        block = next(self._history.blocks(), None)
        if block is None:
            return None
        return Block(block.plan, block.raw, block.scans.leading(len(block.plan.signals.signals)))
