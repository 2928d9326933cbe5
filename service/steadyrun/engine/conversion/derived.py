"""Derived signals, formed for each scan so that means are of flows and not of differentials."""

import numpy as np

from steadyrun.core.readings import inherited, is_usable
from steadyrun.core.records import Finding, Floats, Scans
from steadyrun.engine.conversion.sensors import ScanBuffer
from steadyrun.engine.findings import FindingLog
from steadyrun.plan.signals import SignalPlan
from steadyrun_drivers import Quality


class DerivedValues:
    """The step that forms each derived signal from its inputs, in the plan's order."""

    def __init__(self, plan: SignalPlan) -> None:
        self._index = plan.index
        self._steps = [
            (plan.index[name], derived, np.array([plan.index[source] for source in derived.inputs]))
            for name, derived in plan.derived.items()
        ]
        self._meters = {name: derived.meter for name, derived in plan.derived.items() if derived.meter}

    def apply(self, buffer: ScanBuffer) -> None:
        for column, derived, inputs in self._steps:
            values = derived.evaluate(lambda name: buffer.values[:, self._index[name]])
            quality = inherited(buffer.quality.take(inputs, axis=1))
            sound = np.isfinite(values)
            if derived.valid:
                sound &= (values >= derived.valid[0]) & (values <= derived.valid[1])
            quality[~sound & is_usable(quality)] = Quality.OUT_OF_RANGE
            buffer.values[:, column] = np.where(is_usable(quality), values, np.nan)
            buffer.quality[:, column] = quality

    def note_doubts(self, signals: Scans, log: FindingLog) -> None:
        """Apart from `apply`, since it works out each meter's flow again, and only alerts need it."""
        if self._meters:
            for row, time in enumerate(signals.times.tolist()):
                log.note(time, self, self._doubts(signals.values[row : row + 1]))

    def _doubts(self, scan: Floats) -> list[Finding]:
        advice = "Check the meter's inputs and dimensions, or have the parties agree on its coefficient."
        return [
            Finding("meter_range", name, f"the meter {name} {doubt}", advice)
            for name, meter in self._meters.items()
            if (doubt := meter.doubt(lambda source: scan[:, self._index[source]]))
        ]
