"""Raw scans to signals: manual readings, conversion, samplers, grids, derived values. No clock and no I/O."""

from bisect import bisect_left
from collections.abc import Collection, Mapping

import numpy as np

from steadyrun.core.records import FOREVER, SECOND, Finding, Scans, Times, to_datetime
from steadyrun.engine.conversion.channels import Conversion
from steadyrun.engine.conversion.counters import Totals
from steadyrun.engine.conversion.derived import DerivedValues
from steadyrun.engine.conversion.grids import Carried, GridMeans
from steadyrun.engine.conversion.interpolation import Interpolation
from steadyrun.engine.conversion.manual import AgeLimits, ManualReadings
from steadyrun.engine.conversion.repeats import Repeats
from steadyrun.engine.conversion.run_bounds import RunBounds
from steadyrun.engine.conversion.samplers import SamplerVisits
from steadyrun.engine.conversion.sensors import ScanBuffer
from steadyrun.engine.findings import FindingLog
from steadyrun.plan.signals import ChannelSettings, SignalPlan
from steadyrun_drivers import Quality

_DAY = 86_400 * SECOND
_READINGS_AT_ONCE = 100_000  # keeps the working arrays in the processor's cache
_FEWEST_SCANS_AT_ONCE = 64  # with very many channels, so that each step's fixed cost is still shared


class _DueDates:
    """The days on which channels' calibrations fall due, earliest first."""

    def __init__(self, channels: Mapping[str, ChannelSettings]) -> None:
        due = sorted(
            (channel.calibration_due.toordinal(), name, channel.calibration_due.isoformat())
            for name, channel in channels.items()
            if channel.calibration_due
        )
        self._days = [day for day, _, _ in due]
        advice = "Recalibrate the instrument, or have the parties agree to its use."
        self._findings = [
            Finding("calibration_due", name, f"the calibration of {name} was due on {text}", advice)
            for _, name, text in due
        ]

    def note_overdue(self, times: Times, log: FindingLog) -> None:
        if self._days:
            _, first_of_each_day = np.unique(times // _DAY, return_index=True)
            for time in times[first_of_each_day].tolist():
                log.note(time, self, self._findings[: bisect_left(self._days, to_datetime(time).toordinal())])


class Pipeline:
    """The stages from raw scans to a plan's own signals, in order.

    It gives the same values however the scans are split between calls. Times are in microseconds.
    `carried` is what `carried()` last gave before a restart, and `turned` the pulses of `totals` then.
    The channels in `judged` are searched for repeats and interpolation.
    With a `run`, nothing that was read before it enters it.
    `log` has what was amiss during the scans that were last converted, and `raw_at` gives them as they came.
    """

    def __init__(
        self,
        signals: SignalPlan,
        interval: int,
        window: int,
        carried: Carried | None = None,
        judged: Collection[str] = (),
        turned: Mapping[str, float] | None = None,
        run: RunBounds | None = None,
    ) -> None:
        self.log = FindingLog()
        self.totals = Totals(turned or {})
        self._signals = signals
        self._run = run
        self._run_start = run.start if run else None
        self._channel_count = len(signals.channels)
        self._signal_count = len(signals.signals)
        self._manual = ManualReadings(signals.channels)
        self._ages = AgeLimits(signals.channels)
        self._conversion = Conversion(signals, interval, self.log, self.totals, self._run_start)
        searched = [name for name in judged if not (signals.channels[name].manual or signals.channels[name].counter)]
        self._searched_count = len(searched)
        self._searched_until = -FOREVER
        self._repeats = Repeats(signals, searched)
        self._interpolation = Interpolation(signals, searched)
        self._samplers = [SamplerVisits(sampler, signals, interval) for sampler in signals.samplers.values()]
        scans_in_window = window // max(interval, 1)
        self._grids = GridMeans(signals, scans_in_window, carried or {}, self.log) if signals.grids else None
        self._derived = DerivedValues(signals)
        self._due_dates = _DueDates(signals.channels)
        self._last_raw: Scans | None = None

    def convert(self, raw: Scans) -> Scans:
        """A column for each signal, in its own unit; NaN exactly where the quality is not usable."""
        self.log.begin()
        self.totals.begin()
        self.foresee(raw)
        self._last_raw = raw
        shape = (len(raw), self._signal_count)
        values = np.empty(shape)
        quality = np.empty(shape, dtype=np.uint8)
        step = max(_READINGS_AT_ONCE // max(self._signal_count, 1), _FEWEST_SCANS_AT_ONCE)
        with np.errstate(all="ignore"):
            for start in range(0, len(raw), step):
                rows = slice(start, start + step)
                self._fill(raw[rows], ScanBuffer(raw.times[rows], values[rows], quality[rows]))
        return Scans(raw.times, values, quality)

    def raw_at(self, times: Times) -> Scans:
        """The scans that were last converted, or the later of them. Any others have no data."""
        raw = self._last_raw
        if raw is None or not np.array_equal(raw.times[-len(times) :], times):
            shape = (len(times), self._channel_count)
            return Scans(times, np.full(shape, np.nan), np.full(shape, Quality.NO_DATA, np.uint8))
        return raw[-len(times) :]

    def foresee(self, raw: Scans) -> None:
        """Scans that are yet to be converted, so that repeats and lines among them are marked from their beginning.

        Scans that were searched before are passed over.
        """
        raw = raw.between(self._searched_until + 1, None)
        if not len(raw) or not self._searched_count:
            return
        self._searched_until = int(raw.times[-1])
        step = max(_READINGS_AT_ONCE // self._searched_count, 1)
        with np.errstate(all="ignore"):
            for start in range(0, len(raw), step):
                part = raw[start : start + step]
                self._repeats.search(part)
                self._interpolation.search(part)

    def _fill(self, raw: Scans, buffer: ScanBuffer) -> None:
        count = self._channel_count
        channels = ScanBuffer(buffer.times, buffer.values[:, :count], buffer.quality[:, :count])
        channels.values[:] = raw.values
        channels.quality[:] = raw.quality
        self._manual.fill(channels.times, channels.values, channels.quality, self._run_start)
        self._ages.apply(channels.times, channels.quality)
        self._repeats.mark(raw, channels.quality)
        unconverted = channels.quality.copy() if self._run else channels.quality
        self._conversion.apply(channels)
        self._interpolation.mark(raw, channels.quality)
        for sampler in self._samplers:
            sampler.apply(channels, self._run_start)
        if self._run:
            self._run.reach_back(self._signals, channels, unconverted)
        if self._grids:
            self._grids.apply(buffer)
        self._derived.apply(buffer)
        self._due_dates.note_overdue(buffer.times, self.log)

    def enter(self, channel: str, time: int, value: float) -> None:
        """A manual reading, for the scans from `time` on. It is converted like any raw number."""
        self._manual.enter(channel, time, value)

    def carried(self) -> dict[str, dict[str, float]]:
        """By grid, the offset from its mean at which each failed point is carried, in the grid's unit."""
        return self._grids.carried() if self._grids else {}

    def complete_log(self, signals: Scans) -> None:
        """Adds to `log` what takes work to find, for the signals that `convert` last gave."""
        with np.errstate(all="ignore"):
            self._derived.note_doubts(signals, self.log)
