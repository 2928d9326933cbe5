"""A plan's own conversions, applied to rows that stand for steady states, and their inverse."""

import dataclasses

import numpy as np

from steadyrun.core.records import Columns, Floats, Scans
from steadyrun.engine.conversion.channels import Conversion
from steadyrun.engine.conversion.converter import Converter
from steadyrun.engine.conversion.counters import Totals
from steadyrun.engine.conversion.sensors import ScanBuffer
from steadyrun.engine.findings import FindingLog
from steadyrun.plan.model import Plan
from steadyrun.simulator.rehearsal.roots import roots


class SteadyConversion:
    """The plan's conversions without the steps that remember earlier scans, as they are at one `time`.

    It takes *outputs*: what each instrument puts out, after the channel's scale and offset. That is millivolts, ohms
    or milliamperes where the channel has such a sensor, and else the indicated value. A counter's output is its rate
    or its total, and a sampler's point is a channel like any other.
    """

    def __init__(self, plan: Plan, time: int) -> None:
        channels = {
            name: dataclasses.replace(
                channel, scale=1.0, offset=0.0, no_reading=(), counter=None, manual=False, max_age=None
            )
            for name, channel in plan.signals.channels.items()
        }
        signals = dataclasses.replace(plan.signals, channels=channels, samplers={})
        self.plan = dataclasses.replace(plan, signals=signals)
        self._time = time
        self._conversion = Conversion(signals, plan.interval, FindingLog(), Totals({}), None)

    def signals(self, outputs: Floats) -> Scans:
        """Every signal of the plan, for rows of outputs."""
        times = self._time + self.plan.interval * np.arange(len(outputs))
        return Converter(self.plan).convert(Scans(times, outputs, np.zeros(outputs.shape, np.uint8)))

    def channels(self, outputs: Floats) -> Floats:
        """The channels alone, which is much quicker."""
        buffer = ScanBuffer(np.full(len(outputs), self._time), outputs.copy(), np.zeros(outputs.shape, np.uint8))
        with np.errstate(all="ignore"):
            self._conversion.apply(buffer)
        return buffer.values

    def outputs_for(self, values: Floats) -> Floats:
        """Those that convert to the channels' values; NaN for a value that its channel cannot give."""
        outputs = values.copy()
        settings = list(self.plan.signals.channels.values())
        converts = np.array([channel.converts for channel in settings]) & ~np.isnan(values)
        needs_junction = np.array([channel.junction_channel is not None for channel in settings])
        for group in (converts & ~needs_junction, converts & needs_junction):
            if group.any():
                outputs[group] = self._inverted(outputs, np.flatnonzero(group), values[group])
        return np.where(np.isnan(self.channels(outputs[None])[0]), np.nan, outputs)

    def outputs_of(self, column: int, values: Floats, others: Floats) -> Floats:
        """Those of one channel for several values, while the other channels have the outputs `others`."""

        def converted(trials: Floats) -> Floats:
            outputs = np.tile(others, (trials.size, 1))
            outputs[:, column] = trials.ravel()
            return self.channels(outputs)[:, column].reshape(trials.shape)

        return roots(converted, values)

    def _inverted(self, others: Floats, columns: Columns, wanted: Floats) -> Floats:
        def converted(trials: Floats) -> Floats:
            outputs = np.tile(others, (len(trials), 1))
            outputs[:, columns] = trials
            return self.channels(outputs)[:, columns]

        return roots(converted, wanted)
