"""Raw scans to every signal of a plan, with what people have entered and excluded."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from steadyrun.core.readings import inherited, is_excluded, is_usable
from steadyrun.core.records import Floats, Qualities, Scans
from steadyrun.core.units import unit_or_label
from steadyrun.engine.carry import carried_down
from steadyrun.engine.conversion.columns import in_unit
from steadyrun.engine.conversion.grids import Carried
from steadyrun.engine.conversion.pipeline import Pipeline
from steadyrun.engine.conversion.run_bounds import RunBounds
from steadyrun.plan.binding import FormedSignal
from steadyrun.plan.channels import ChannelSettings
from steadyrun.plan.model import Plan
from steadyrun_drivers import Quality


@dataclass(frozen=True)
class ManualReading:
    """A reading that a person entered, as a raw number of its channel.

    `setup` is that channel's when the number was entered, if it may be another now.
    """

    channel: str
    time: int
    value: float
    author: str
    setup: ChannelSettings | None = None

    def raw_under(self, channel: ChannelSettings) -> float:
        """The raw number that means the same under a channel's settings; NaN if there is none."""
        then = self.setup
        if then is None or then.reads_as(channel):
            return self.value
        if self.value in then.reserved_numbers or then.sensor != channel.sensor:
            return math.nan
        scaled = self.value * then.scale + then.offset
        if channel.sensor is None:  # else it is in millivolts, ohms or the like, whatever the channel's unit
            scaled = float(in_unit(np.array(scaled), unit_or_label(then.unit), unit_or_label(channel.unit)))
        return (scaled - channel.offset) / channel.scale


@dataclass(frozen=True)
class Exclusion:
    """Readings of one channel, or of all, from `start` to `end`, both included. None leaves that end open."""

    number: int
    channel: str | None
    start: int | None
    end: int | None
    author: str
    reason: str

    def touches(self, start: int, end: int) -> bool:
        return (self.start is None or self.start <= end) and (self.end is None or self.end >= start)


class Converter:
    """A plan's conversion pipeline, together with the manual readings and exclusions that apply to it."""

    def __init__(
        self,
        plan: Plan,
        carried: Carried | None = None,
        manual: Iterable[ManualReading] = (),
        exclusions: Sequence[Exclusion] = (),
        turned: Mapping[str, float] | None = None,
        run: RunBounds | None = None,
    ) -> None:
        self._run = run
        self._plan = plan
        self._exclusions = exclusions
        self._holds_excluded = np.zeros(len(plan.signals.channels))  # 1 where the latest reading is excluded
        self.pipeline = Pipeline(plan.signals, plan.interval, plan.window, carried, plan.judged_channels, turned, run)
        for reading in manual:
            self.enter(reading)

    def enter(self, reading: ManualReading) -> None:
        channel = self._plan.signals.channels.get(reading.channel)
        is_left_out = any(
            exclusion.channel == reading.channel and exclusion.touches(reading.time, reading.time)
            for exclusion in self._exclusions
        )
        if channel is not None and channel.manual and not is_left_out:
            self.pipeline.enter(reading.channel, self._due(reading.time), reading.raw_under(channel))

    def _due(self, time: int) -> int:
        """From when scans take up a reading. One within a run, but after its last scan, goes to that scan."""
        if self._run is None or self._run.end is None or not self._run.start <= time <= self._run.end:
            return time
        return max(min(time, self._run.end - self._plan.interval + 1), self._run.start)

    def convert(self, raw: Scans) -> Scans:
        return with_formed(self._plan, self.pipeline.convert(self._without_excluded(raw)))

    def _without_excluded(self, raw: Scans) -> Scans:
        start = int(raw.times[0])
        end = int(raw.times[-1])
        exclusions = [exclusion for exclusion in self._exclusions if exclusion.touches(start, end)]
        if not exclusions and not (self._exclusions and self._holds_excluded.any()):
            return raw
        marked = Scans(raw.times, raw.values, raw.quality.copy())
        for exclusion in exclusions:
            period = marked.between(exclusion.start, exclusion.end).quality
            if exclusion.channel is None:
                period[:] = Quality.EXCLUDED
            elif exclusion.channel in self._plan.signals.channels:
                period[:, self._plan.index[exclusion.channel]] = Quality.EXCLUDED
        self._exclude_copies(raw, marked)
        return marked

    def _exclude_copies(self, raw: Scans, marked: Scans) -> None:
        """An excluded reading is not held beyond the exclusion. A seldom read channel just awaits its next."""
        is_held = raw.quality == Quality.HELD
        latest = carried_down(self._holds_excluded, is_excluded(marked.quality).astype(float), ~is_held)
        self._holds_excluded = latest[-1]
        is_copy = (marked.quality == Quality.HELD) & (latest[1:] > 0)
        plan = self._plan
        for column in np.flatnonzero(is_copy.any(axis=0)).tolist():
            name = plan.columns[column].name
            is_seldom = plan.is_manual(name) or plan.is_seldom_read(name)
            marked.quality[is_copy[:, column], column] = Quality.NO_DATA if is_seldom else Quality.EXCLUDED


def with_formed(plan: Plan, signals: Scans) -> Scans:
    """The plan's own signals, and after them those that its method forms."""
    if not plan.formed:
        return signals
    values = [signals.values]
    quality = [signals.quality]
    for formed in plan.formed:
        own_values, own_quality = _formed(formed, signals)
        values.append(own_values)
        quality.append(own_quality)
    return Scans(signals.times, np.column_stack(values), np.column_stack(quality))


def _formed(formed: FormedSignal, signals: Scans) -> tuple[Floats, Qualities]:
    inputs = [feed.values(lambda column: signals.values[:, column], len(signals)) for feed in formed.feeds]
    with np.errstate(all="ignore"):
        values = formed.signal.unit.from_si(formed.formula(*inputs))
    quality = np.full(len(signals), Quality.GOOD, np.uint8)
    if columns := [column for feed in formed.feeds for column in feed.columns]:
        quality = inherited(signals.quality.take(columns, axis=1))
    quality[is_usable(quality) & ~np.isfinite(values)] = Quality.BAD_INPUT
    return np.where(is_usable(quality), values, np.nan), quality
