"""Which scans and columns an export holds."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from steadyrun.conduct.history import Block, History
from steadyrun.conduct.record import Record
from steadyrun.core.errors import SteadyrunError
from steadyrun.core.readings import is_held, is_unusable
from steadyrun.core.records import Flags, Floats, Scans, Times, iso
from steadyrun.core.units import Unit
from steadyrun.engine.conversion.columns import in_unit
from steadyrun.journal.simulation import SIMULATED
from steadyrun.plan.model import Plan
from steadyrun.recordings.export_marks import HELD_SUFFIX, RAW_SUFFIX, SIMULATED_HEADER
from steadyrun.views.export.averages import averaged
from steadyrun_drivers import Quality


@dataclass(frozen=True, kw_only=True)
class Selection:
    """Times are in microseconds, and a period includes both ends. `plan` replaces the stored ones."""

    start: int | None = None
    end: int | None = None
    run: int | None = None
    raw: bool = False
    average: int | None = None


@dataclass(frozen=True)
class ExportColumn:
    header: str
    unit: Unit
    description: str


class Export:
    """Making it reads the period once, to learn its columns; `blocks` reads it again. Neither holds it in memory.

    The columns are those of every plan in the period, each in the newest plan's unit. A channel that has held
    readings gets a second column that marks them, so that a replay counts each reading once, as the service did.
    """

    def __init__(self, record: Record, selection: Selection) -> None:
        self._record = record.with_exclusions(()) if selection.raw else record
        self._reader = record.reader
        self._logbook = record.logbook
        self._selection = self._settled(selection)
        self.columns: list[ExportColumn] = []
        self.row_count, self.time_step = 0, 1_000_000
        """Every time is a whole multiple of `time_step` microseconds."""
        self._places: dict[str, list[int]] = {}
        self._named: dict[str, list[int]] = {}
        self._converted: dict[str, None] = {}
        plans, held = self._survey()
        for plan in reversed(plans or [record.plans.at()]):
            self._places[plan.text] = self._add_columns(plan)
        self._held = sorted({self._places[text][at] for text, flags in held.items() for at in np.flatnonzero(flags)})
        self.headers = [column.header for column in self.columns]
        self.headers += [self.headers[at].removesuffix(RAW_SUFFIX) + HELD_SUFFIX for at in self._held]
        if record.simulated:
            self.headers.append(SIMULATED_HEADER)

    def _settled(self, selection: Selection) -> Selection:
        """With an end that stays put while the service goes on storing."""
        start, end = selection.start, selection.end
        if selection.run is not None:
            if start is not None or end is not None:
                raise SteadyrunError("give a run or a period, not both")
            run = self._logbook.run(selection.run)
            start, end = run.start, run.end
        if start is not None and end is not None and end < start:
            raise SteadyrunError(f"the period ends at {iso(end)}, before it starts at {iso(start)}")
        if selection.average is not None and selection.average < 1000:
            raise SteadyrunError('average over 1 ms or more, such as "1 min"')
        first, last = self._reader.span() or (0, -1)
        if first <= last and ((start is not None and start > last) or (end is not None and end < first)):
            raise SteadyrunError(
                f"there are no scans in that period; the journal runs from {iso(first)} to {iso(last)}"
            )
        return replace(selection, start=start, end=last if end is None else min(end, last))

    def _survey(self) -> tuple[list[Plan], dict[str, Flags]]:
        plans: dict[str, Plan] = {}
        held: dict[str, Flags] = {}
        average, latest = self._selection.average, None
        for plan, scans in self._scans():
            plans.pop(plan.text, None)
            plans[plan.text] = plan
            times = scans.times
            if average is None:
                flags = np.logical_or.reduce(is_held(scans.quality[:, : len(plan.signals.channels)]))
                held[plan.text] = flags | held.get(plan.text, False)
            else:
                times = np.unique(times - (times - (self._selection.start or 0)) % average)
            self.row_count += len(times) - int(times[0] == latest)
            self.time_step, latest = int(np.gcd.reduce(times, initial=self.time_step)), times[-1]
        return list(plans.values()), held

    def _scans(self) -> Iterator[tuple[Plan, Scans]]:
        selection = self._selection
        history = History(self._record, selection.start)
        if selection.raw:
            for block in history.raw_blocks(selection.end):
                yield block.plan, self._without_bad(block)
        else:
            for block in history.blocks(selection.end):
                yield block.plan, block.scans

    def _without_bad(self, block: Block) -> Scans:
        """A block's raw values, with NaN for each bad reading."""
        raw = block.raw
        if self._selection.average is not None:  # a reserved number such as 32767 must not enter a mean
            np.maximum(raw.quality, block.scans.quality[:, : raw.quality.shape[1]], out=raw.quality)
        raw.values[is_unusable(raw.quality) | ~np.isfinite(raw.values)] = np.nan
        return raw

    def _add_columns(self, plan: Plan) -> list[int]:
        """Where each of a plan's signals goes. One whose unit cannot be converted gets a column of its own."""
        channels, is_raw, places = plan.signals.channels, self._selection.raw, []
        for signal in plan.columns[: len(channels) if is_raw else None]:
            channel = channels.get(signal.name)
            is_converted = channel is not None and channel.converts
            header = signal.name + RAW_SUFFIX * (is_raw and is_converted)
            if is_converted and not is_raw:
                self._converted[signal.name] = None
            namesakes = self._named.setdefault(header, [])
            place = next((at for at in namesakes if self._fits(signal.unit, self.columns[at].unit)), None)
            if place is None:
                header += f" (earlier, {signal.unit.name or 'no unit'})" if namesakes else ""
                place = len(self.columns)
                namesakes.append(place)
                self.columns.append(ExportColumn(header, signal.unit, channel.description if channel else signal.role))
            places.append(place)
        return places

    def _fits(self, unit: Unit, wanted: Unit) -> bool:
        return unit == wanted or (not self._selection.raw and not np.isnan(in_unit(np.zeros(1), unit, wanted)[0]))

    def _aligned(self) -> Iterator[Scans]:
        for plan, scans in self._scans():
            places = self._places[plan.text]
            values = np.full((len(scans), len(self.columns)), np.nan)
            quality = np.full(values.shape, Quality.NO_DATA, np.uint8)
            values[:, places], quality[:, places] = scans.values, scans.quality
            for signal, place in zip(plan.columns, places, strict=False):
                if signal.unit != self.columns[place].unit:
                    values[:, place] = in_unit(values[:, place], signal.unit, self.columns[place].unit)
            yield Scans(scans.times, values, quality)

    def blocks(self) -> Iterator[tuple[Times, Floats]]:
        """A column for each of `headers`, with NaN for a bad reading."""
        for times, values in self._readings():
            yield times, np.column_stack([values, np.ones(len(times))]) if self._record.simulated else values

    def _readings(self) -> Iterator[tuple[Times, Floats]]:
        if self._selection.average is not None:
            yield from averaged(self._aligned(), self._selection.start or 0, self._selection.average)
            return
        for scans in self._aligned():
            yield scans.times, np.hstack([scans.values, is_held(scans.quality[:, self._held])])

    def remarks(self) -> list[str]:
        """What the one who exports should know."""
        remarks = [SIMULATED] if self._record.simulated else []
        if self._converted:
            remarks.append("Values are scaled and calibrated. To replay them under the same plan, export with --raw.")
        start, end = self._selection.start or 0, self._selection.end or 0
        if not self._selection.raw and any(each.touches(start, end) for each in self._logbook.exclusions):
            remarks.append("Excluded readings are left empty; --raw has them.")
        return remarks
