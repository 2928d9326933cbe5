"""Stored scans as signals: the journal's raw values, converted again by the code that converted them live."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from steadyrun.conduct.logbook import Logbook
from steadyrun.conduct.plans import Plans, is_same
from steadyrun.conduct.raw_scans import RawScans
from steadyrun.conduct.record import Record
from steadyrun.core.events import GridOffsets, ImportEvent, ReadingEntered
from steadyrun.core.records import Floats, Scans, Times
from steadyrun.core.units import Unit
from steadyrun.engine.conversion.columns import in_unit, name_under, rearranged, under_plan
from steadyrun.engine.conversion.converter import Converter, ManualReading
from steadyrun.engine.conversion.manual import ManualReadings
from steadyrun.engine.conversion.run_bounds import RunBounds
from steadyrun.journal import JournalReader
from steadyrun.plan.cases import PLAIN, Terms
from steadyrun.plan.model import Plan

_WARMING_SCANS = 120
"""So many scans before a period give grids their offsets, and counters their previous reading."""


@dataclass(frozen=True)
class Block:
    """Scans under one plan. `raw` has a column for each of its channels, and `scans` one for each of its `columns`."""

    plan: Plan
    raw: Scans
    scans: Scans


class History:
    """A reader of stored scans as signals. It goes forward, and can go on when more has been stored.

    Each scan is converted under the plan that was in force, with `terms` laid over it wherever they fit. Manual
    readings come from the journal, so that those entered meanwhile are found. With a `run`, nothing that was
    read before it enters it.
    """

    def __init__(self, record: Record, start: int | None, terms: Terms = PLAIN, run: RunBounds | None = None) -> None:
        self._run = run
        self._record = record
        self._reader = record.reader
        self._start = start
        warm = start if start is None else start - _WARMING_SCANS * record.plans.stored_at(start).interval
        self._raw = RawScans(record, warm, terms)
        self._current: tuple[Plan, Converter] | None = None
        self._manual: list[ManualReading] = []
        self._last_event = 0

    def blocks(self, end: int | None = None) -> Iterator[Block]:
        """Up to `end`, or to the newest scan. A later call goes on from the last block that was taken."""
        for in_force, raw in self._raw.blocks(end):
            plan, converter = self._converter(in_force, int(raw.times[0]))
            scans = converter.convert(raw).between(self._start, None)
            if len(scans):
                yield Block(plan, raw.between(self._start, None), scans)

    def signals(self, plan: Plan, end: int | None = None) -> Iterator[Scans]:
        """All signals, in the columns and units of `plan`."""
        for block in self.blocks(end):
            yield self.under_plan(block, plan)

    def under_plan(self, block: Block, plan: Plan) -> Scans:
        """A block's signals in the columns and units of another plan, under whatever names that gives them."""
        if block.plan.columns == plan.columns:
            return block.scans
        return under_plan(block.scans, block.plan, plan, self._record.plans.other_names())

    def signal(self, name: str, unit: Unit, end: int | None = None) -> Iterator[tuple[Times, Floats]]:
        """One signal in some unit, from the scans whose own plan has it under any of its names."""
        other_names = self._record.plans.other_names()
        for block in self.blocks(end):
            if (own := name_under(block.plan, name, other_names)) in block.plan.index:
                values = block.scans.values[:, block.plan.index[own]].copy()
                yield block.scans.times, in_unit(values, block.plan.unit(own), unit)

    def raw_blocks(self, end: int | None = None) -> Iterator[Block]:
        """As `blocks`, with the manual readings among the raw values. These are copies, which a caller may change."""
        filling: tuple[str, ManualReadings] | None = None
        for block in self.blocks(end):
            if filling is None or filling[0] != block.plan.text:
                filling = block.plan.text, _manual_readings(block.plan, self._manual)
            raw = Scans(block.raw.times, block.raw.values.copy(), block.raw.quality.copy())
            filling[1].fill(raw.times, raw.values, raw.quality)
            yield Block(block.plan, raw, block.scans)

    def begin_under(self, plan: Plan, time: int) -> Converter:
        """Before the first block: the converter that its scans go through for as long as they are under `plan`."""
        return self._converter(plan, self._raw.next_time(time))[1]

    def _read_manual(self) -> None:
        if events := self._reader.events(ReadingEntered, after=self._last_event):
            entered = self._record.manual_readings(events)
            self._last_event = events[-1].id
            self._manual += entered
            if self._current is not None:
                for reading in entered:
                    self._current[1].enter(reading)

    def _converter(self, plan: Plan, time: int) -> tuple[Plan, Converter]:
        self._read_manual()
        if self._current is None or not is_same(self._current[0], plan):
            record = self._record
            carried = record.carried_at(time, plan)
            converter = Converter(plan, carried, self._manual, record.exclusions, record.turned_at(time), self._run)
            self.hand_totals_to(converter)
            self._current = plan, converter
        return self._current

    def hand_totals_to(self, converter: Converter) -> None:
        """So that another converter counts on from the last block that was taken."""
        if self._current is not None:
            converter.pipeline.totals.continue_from(self._current[1].pipeline.totals)


def _manual_readings(plan: Plan, entered: Sequence[ManualReading]) -> ManualReadings:
    channels = plan.signals.channels
    readings = ManualReadings(channels)
    for reading in entered:
        if reading.channel in channels and channels[reading.channel].manual:
            readings.enter(reading.channel, reading.time, reading.raw_under(channels[reading.channel]))
    return readings


def lead_in(record: Record, plan: Plan, last: int) -> tuple[Converter, Iterator[Scans]]:
    """For an engine that goes on after the scan at `last`: its converter, and the signals that refill its window.

    The converter needs the past too, for its offsets and counters. It is ready once all the signals are taken.
    """
    start = last - plan.lead_in
    reader = record.reader
    history = History(record, start, plan.terms)
    warming = _WARMING_SCANS * plan.interval
    offsets_changed = reader.events(GridOffsets, start - warming, start + warming, limit=1)
    if not offsets_changed and _is_in_force(record, plan, start - warming, last):
        return history.begin_under(plan, start), history.signals(plan, last)

    # Old scans keep their old plan's values, and a point that failed while the history was warming must keep its
    # recorded offset. In both cases the engine needs a converter of its own.
    earlier, latest = record.carried_at(start, plan), record.carried_at(last, plan)
    carried = {name: earlier.get(name, {}) | latest.get(name, {}) for name in earlier | latest}
    manual = record.manual_readings(record.logbook.events)
    converter = Converter(plan, carried, manual, record.exclusions, record.turned_at(start))

    def signals() -> Iterator[Scans]:
        for block in history.blocks(last):
            converter.convert(_raw_for(plan, block))
            yield history.under_plan(block, plan)
        history.hand_totals_to(converter)

    return converter, signals()


def _raw_for(plan: Plan, block: Block) -> Scans:
    """A block's raw numbers in a plan's columns, without those that the plan would take for something else."""
    then, now = block.plan.signals.channels, plan.signals.channels
    names = [name if name in now and channel.reads_as(now[name]) else "" for name, channel in then.items()]
    return rearranged(block.raw, names, list(now))


def _is_in_force(record: Record, plan: Plan, start: int, end: int) -> bool:
    """Whether every scan of a period is converted under this plan."""
    plans = record.plans
    stored = [plans.stored_at(start), *(one for one in plans.stored() if start < one.time <= end)]
    return all(is_same(plan, plans.fitting(one, plan.terms)) for one in stored)


class SignalStream:
    """For outputs: the plan's own signals after a time, as they were live but with late readings, a block at a time."""

    def __init__(self, reader: JournalReader, after: int | None) -> None:
        imports = Logbook().after(reader.events(ImportEvent))
        self._history = History(Record(reader, imports, Plans(reader)), None if after is None else after + 1)

    def read(self) -> Block | None:
        """None when there is nothing new."""
        block = next(self._history.blocks(), None)
        if block is None:
            return None
        return Block(block.plan, block.raw, block.scans.leading(len(block.plan.signals.signals)))
