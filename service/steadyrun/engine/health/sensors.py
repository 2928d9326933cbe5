"""Names sensors that still read, but should not be trusted: stuck, disagreeing, or drifting within a grid."""

from collections.abc import Iterable

import numpy as np

from steadyrun.core.records import Finding, Scans
from steadyrun.engine.findings import FindingLog
from steadyrun.engine.health.alerts import Alert
from steadyrun.engine.health.blocks import Blocks
from steadyrun.engine.health.freezes import Freeze, FreezeDetector
from steadyrun.engine.health.grids import GridHealth
from steadyrun.plan.signals import SignalPlan

STUCK = "stuck"
_STUCK_ADVICE = "A frozen reading looks steady. Check the sensor, and the logger or gateway that passes it on."
_SHORTEST_PERIOD = 20  # scans over which a grid's offsets are averaged; our choice


class SensorHealth:
    """The checks for stuck, disagreeing and drifting sensors. It notes what they find in `log`."""

    def __init__(self, signals: SignalPlan, interval: int, window: int, log: FindingLog) -> None:
        self._signals = signals
        self._log = log
        self._blocks = Blocks(len(signals.channels), interval, window)
        self._freezes = FreezeDetector(signals, list(signals.channels), interval, window)
        period = max(window // max(interval, 1) // 2, _SHORTEST_PERIOD)
        self._grids = GridHealth(signals, period) if signals.grids else None
        self._grid_blocks = Blocks(len(signals.channels) + len(signals.grids), interval, window)
        self.frozen: list[Freeze] = []
        self._inherited: list[Alert] = []

    def inherit(self, alerts: Iterable[Alert]) -> None:
        """A channel that was stuck before a restart stays so until it changes, though its habit is forgotten."""
        self._inherited = [alert for alert in alerts if alert.kind == STUCK and alert.subject in self._signals.channels]

    def update(self, scans: Scans, raw: Scans) -> None:
        """`raw` are the same scans as the devices sent them."""
        with np.errstate(all="ignore"):
            self._search_freezes(scans.leading(len(self._signals.channels)), raw)
            if self._grids:
                for block in self._grid_blocks.completed_by(scans):
                    self._grids.update(block)
                    self._log.note(int(block.times[-1]), self._grids, self._grids.findings())

    def _search_freezes(self, readings: Scans, raw: Scans) -> None:
        for block in self._blocks.completed_by(self._freezes.as_sensed(readings, raw)):
            self._presume_stuck(int(block.times[0]))
            self._freezes.update(block)
            self.frozen = self._freezes.frozen()
            self._log.note(int(block.times[-1]), self, self._findings())

    def _presume_stuck(self, now: int) -> None:
        """Not before the time of each alert, since the changes in scans recalled from earlier do not end it."""
        for alert in self._inherited:
            if alert.raised <= now:
                self._freezes.presume(self._signals.index[alert.subject], alert.raised)
        self._inherited = [alert for alert in self._inherited if alert.raised > now]

    def _findings(self) -> list[Finding]:
        stuck = [Finding(STUCK, one.signal.name, str(one), _STUCK_ADVICE) for one in self.frozen]
        return stuck + [Finding(STUCK, alert.subject, alert.message, alert.advice) for alert in self._inherited]
