"""Stored scans as signals: the journal's raw values, converted again by the code that converted them live."""

import dataclasses
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from steadyrun.conduct.logbook import Logbook
from steadyrun.core.errors import Fault, InputError, SteadyrunError, suggest
from steadyrun.core.events import GridOffsets, LogEntry, ReadingEntered
from steadyrun.core.records import Floats, Scans
from steadyrun.core.units import Unit
from steadyrun.engine.conversion.converter import Converter, Exclusion, ManualReading
from steadyrun.engine.conversion.grids import Carried
from steadyrun.journal import JournalReader, StoredPlan
from steadyrun.plan.loader import load_plan, stored_plan, without_conversions
from steadyrun.plan.model import Plan
from steadyrun_drivers import Quality

_WARMING_SCANS = 120
"""So many scans before a period give grids their offsets, and counters their previous reading."""


@dataclass(frozen=True)
class Block:
    """`raw` has a column for each of the plan's channels, and `scans` one for each of its `columns`."""

    plan: Plan
    raw: Scans
    scans: Scans


def read_logbook(reader: JournalReader) -> Logbook:
    return Logbook().after(reader.events(LogEntry))


def plan_at(reader: JournalReader, time: int | None = None, replacement: Plan | None = None) -> Plan:
    """The plan in force at a time, or the newest; or its replacement, at the scan interval of that time."""
    plans = reader.plans()
    if not plans:
        raise SteadyrunError(f"the journal in {reader.folder} is empty")
    stored = next((plan for plan in reversed(plans) if time is None or plan.time <= time), plans[0])
    return _in_force(stored, replacement)


def _in_force(stored: StoredPlan, replacement: Plan | None) -> Plan:
    if replacement is None:
        return stored_plan(stored.text, stored.interval)
    if replacement.interval == stored.interval:
        return replacement
    return dataclasses.replace(replacement, interval=stored.interval)


def replacement_plan(reader: JournalReader, path: Path | None) -> Plan | None:
    """A plan to apply to the stored raw scans, at their own interval. Each of its channels must have been stored."""
    if path is None:
        return None
    plan, newest = load_plan(path, need_secrets=False), plan_at(reader)
    if plan.settings.replay.converted and newest.settings.replay.converted:
        plan = without_conversions(plan)
    stored = {name for each in reader.plans() for name in each.channels}
    missing = [name for name, channel in plan.signals.channels.items() if name not in stored and not channel.manual]
    if missing:
        raise InputError(
            str(path),
            (Fault(f"channels.{name}", f"is not in the journal; {suggest(name, stored)}") for name in missing[:20]),
        )
    return dataclasses.replace(plan, interval=newest.interval)


def carried_at(reader: JournalReader, time: int) -> Carried:
    events = reader.events(GridOffsets, end=time, limit=1, newest_first=True)
    return events[0].offsets if events else {}


def rearranged(scans: Scans, names: Sequence[str], wanted: Sequence[str]) -> Scans:
    """The columns that are wanted, by name; one that the scans lack has no data."""
    if tuple(names) == tuple(wanted):
        return scans
    place = {name: column for column, name in enumerate(names)}
    columns = np.array([place.get(name, -1) for name in wanted], np.intp)
    taken = scans.select(columns)
    taken.values[:, columns < 0], taken.quality[:, columns < 0] = np.nan, Quality.NO_DATA
    return taken


def in_unit(values: Floats, unit: Unit, wanted: Unit) -> Floats:
    """A signal's values under another plan; NaN if the two units do not measure the same thing."""
    if unit == wanted:
        return values
    data = (unit.datum, wanted.datum)
    if unit.dimension != wanted.dimension or "label" in data or data.count("gauge") == 1:
        return np.full_like(values, np.nan)
    return wanted.from_si(unit.to_si(values))


def under_plan(block: Block, plan: Plan) -> Scans:
    """A block's signals in the columns and units of another plan."""
    if block.plan.columns == plan.columns:
        return block.scans
    scans = rearranged(block.scans, list(block.plan.index), list(plan.index))
    values, quality = scans.values.copy(), scans.quality.copy()
    for column, signal in enumerate(plan.columns):
        if signal.name in block.plan.index:
            unit = block.plan.columns[block.plan.index[signal.name]].unit
            values[:, column] = in_unit(values[:, column], unit, signal.unit)
    quality[np.isnan(values) & (quality <= Quality.ESTIMATED)] = Quality.NO_DATA
    return Scans(scans.times, values, quality)


class History:
    """Reads forward through the journal, and can go on when more has been stored.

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
        self._reader, self._start, self._replacement, self._exclusions = reader, start, plan, exclusions
        self._next = start if start is None else start - _WARMING_SCANS * plan_at(reader, start).interval
        self._stored: dict[int, StoredPlan] = {}
        self._current: tuple[Plan, Converter] | None = None
        self._manual: list[ManualReading] = []
        self._last_event = 0

    def blocks(self, end: int | None = None) -> Iterator[Block]:
        """Up to `end`, or to the newest scan. A later call goes on from the last block that was taken."""
        for number, stored_raw in self._reader.scans(self._next, end):
            self._read_manual()
            if number not in self._stored:
                self._stored = {plan.id: plan for plan in self._reader.plans()}
            stored = self._stored[number]
            plan, converter = self._converter(stored, int(stored_raw.times[0]))
            raw = rearranged(stored_raw, stored.channels, list(plan.signals.channels))
            scans = converter.convert(raw).between(self._start, None)
            self._next = int(raw.times[-1]) + 1
            if len(scans):
                yield Block(plan, raw.between(self._start, None), scans)

    def _read_manual(self) -> None:
        if events := self._reader.events(ReadingEntered, after=self._last_event):
            entered, self._last_event = Logbook().after(events).manual, events[-1].id
            self._manual += entered
            if self._current is not None:
                for reading in entered:
                    self._current[1].enter(reading)

    def _converter(self, stored: StoredPlan, time: int) -> tuple[Plan, Converter]:
        plan = _in_force(stored, self._replacement)
        if self._current is None or (self._current[0].text, self._current[0].interval) != (plan.text, plan.interval):
            self._current = plan, Converter(plan, carried_at(self._reader, time), self._manual, self._exclusions)
        return self._current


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
