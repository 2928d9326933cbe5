"""Raw scans as a rehearsed plant's devices would send them."""

import numpy as np

from steadyrun.core.records import SECOND, Floats, Scans, Times, microseconds
from steadyrun.plan.samplers import Sampler
from steadyrun.simulator.rehearsal.operating_point import NOISE_BOUND, OperatingPoint
from steadyrun.simulator.rehearsal.rehearsal import Rehearsal
from steadyrun_drivers import Quality

_SEED = 19


class SimulatedReadings:
    """The maker of a rehearsal's scans, which are asked for in rising time. The rehearsal begins at `start`.

    On a change of case, or of `rehearsal` when the plan is read again, the plant goes on from where it was.
    """

    def __init__(self, rehearsal: Rehearsal, start: int) -> None:
        self.rehearsal = rehearsal
        self._start = start
        self._last_time = start - 1  # so that the first scan begins a round
        self._generator = np.random.default_rng(_SEED)
        self._counts: dict[str, float] = {}
        self._point: OperatingPoint | None = None
        self._moved_at = start
        self._left_to_move: Floats | float = 0.0

    def scans(self, times: Times, case: str | None) -> Scans:
        rehearsal = self.rehearsal
        signals = rehearsal.plan.signals
        point = rehearsal.point(case)
        elapsed = times - self._start
        outputs = self._levels(times, point) + np.outer(rehearsal.schedule.upset_share(elapsed), point.upset)
        draws = np.clip(self._generator.standard_normal(outputs.shape), -NOISE_BOUND, NOISE_BOUND)
        outputs += point.noise * draws
        for name, sampler in signals.samplers.items():
            self._step_valve(outputs, elapsed, point, name, sampler)
        raw = self._raw_numbers(times, outputs)

        is_manual = np.array([channel.manual for channel in signals.channels.values()])
        rounds = (np.append(self._last_time, times) - self._start) // rehearsal.schedule.round
        is_round = np.diff(rounds) > 0
        raw[np.ix_(~is_round, is_manual)] = np.nan
        raw[:, [signals.index[name] for name in signals.sampled]] = np.nan
        quality = np.where(np.isnan(raw), Quality.NO_DATA, Quality.GOOD).astype(np.uint8)
        if rehearsal.failing is not None:
            failed = rehearsal.schedule.has_failed(elapsed), signals.index[rehearsal.failing]
            raw[failed] = np.nan
            quality[failed] = Quality.BAD_STATUS
        self._last_time = int(times[-1])
        return Scans(times, raw, quality)

    def _levels(self, times: Times, point: OperatingPoint) -> Floats:
        """The outputs without noise. The move to another case takes one episode."""
        if point is not self._point:
            is_other_case = any(self._point is one for one in self.rehearsal.points.values())
            was = self._moving(times[:1], self._point)[0] if self._point and is_other_case else point.outputs
            self._left_to_move = np.nan_to_num(was - point.outputs)
            self._moved_at = int(times[0])
            self._point = point
        return self._moving(times, point)

    def _moving(self, times: Times, point: OperatingPoint) -> Floats:
        left = np.maximum(1 - (times - self._moved_at) / self.rehearsal.schedule.episode, 0.0)
        levels: Floats = point.outputs + left[:, None] * self._left_to_move
        return levels

    def _step_valve(self, outputs: Floats, elapsed: Times, point: OperatingPoint, name: str, sampler: Sampler) -> None:
        """For half of the purge, the line still holds the gas of the probe before."""
        index = self.rehearsal.plan.index
        dwell = self.rehearsal.schedule.dwells[name]
        lag = microseconds(sampler.purge) // 2 if sampler.purge else 0
        in_the_line = (elapsed - lag) // dwell % len(sampler.points)
        stops = point.stops[name]
        analyser = index[sampler.analyser]
        outputs[:, analyser] += stops.analyser[in_the_line] - point.outputs[analyser]
        outputs[:, index[sampler.selector]] = stops.selector[elapsed // dwell % len(sampler.points)]

    def _raw_numbers(self, times: Times, outputs: Floats) -> Floats:
        plan = self.rehearsal.plan
        channels = plan.signals.channels
        scales, offsets = np.array([(channel.scale, channel.offset) for channel in channels.values()]).T
        raw: Floats = (outputs - offsets) / scales
        seconds = np.diff(times, prepend=self._last_time) / SECOND
        for column, (name, channel) in enumerate(channels.items()):
            if channel.counter is not None:
                size, is_rate = channel.counter.size(plan.unit(name))
                counts = outputs[:, column] / size
                if is_rate:
                    counted = self._counts.get(name, 0.0) + np.nancumsum(counts * seconds)
                    self._counts[name] = float(counted[-1])
                    counts = np.where(np.isnan(counts), np.nan, counted)
                raw[:, column] = np.round(counts) % float(channel.counter.rollover)
        return raw
