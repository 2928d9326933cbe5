"""Names sensors that still read, but should not be trusted: stuck, disagreeing, or drifting within a grid."""

import numpy as np

from steadyrun.core.records import Finding, Floats, Scans, iso
from steadyrun.engine.health.grids import GridHealth
from steadyrun.plan.signals import SignalPlan
from steadyrun_drivers import Quality

_LONGEST_BLOCK = 10  # scans
_SHORTEST_PERIOD = 20  # scans
_READINGS_TO_LEARN = 40
_READINGS_TO_STICK = 30


class _Movement:
    """Follows how each channel moves. Only one that was lively just before it froze counts as stuck.

    Lively means that it changed at 70 % of its readings, in both directions. A constant, a set point and a
    converter that hops between two counts do not.
    """

    def __init__(self, signals: SignalPlan, window: int) -> None:
        self._signals, self._window = signals, window
        width = len(signals.channels)
        self._last = np.full(width, np.nan)
        self._tallies = np.zeros((3, width), dtype=np.int64)  # readings, rises and falls of this stretch
        self._lively = np.zeros((2, width), dtype=bool)  # in the last two stretches with any change
        self._repeats = np.zeros(width, dtype=np.int64)
        self._still_since = np.zeros(width, dtype=np.int64)
        self._stuck = np.zeros(width, dtype=bool)
        self.least_step = np.full(width, np.inf)

    def update(self, block: Scans) -> None:
        width = len(self._last)
        quality = block.quality[:, :width]
        is_new = quality == np.uint8(Quality.GOOD)
        held = np.vstack([self._last, block.values[:, :width]])
        for row in np.flatnonzero(~is_new.all(axis=1)):
            np.copyto(held[row + 1], held[row], where=~is_new[row])
        steps = held[1:] - held[:-1]
        self._last = held[-1]
        tallies = np.stack([is_new, steps > 0, steps < 0]).sum(axis=1, dtype=np.uint8)
        moved = tallies[1:].any(axis=0)
        self._repeats = np.where(moved, 0, self._repeats + tallies[0])
        self._still_since[moved] = block.times[-1]
        self.least_step = np.minimum(self.least_step, _least_size(steps))
        self._tallies += tallies
        self._learn()
        self._stuck = (
            (self._repeats >= _READINGS_TO_STICK)
            & (block.times[-1] - self._still_since >= self._window // 2)
            & self._lively.any(axis=0)
            & (self._last != 0)  # a flow that is shut off, a calm
            & (quality[-1] <= np.uint8(Quality.HELD))
        )

    def _learn(self) -> None:
        readings, rises, falls = self._tallies
        if not (complete := readings >= _READINGS_TO_LEARN).any():
            return
        lively = (rises + falls >= 0.7 * readings) & (np.minimum(rises, falls) >= 0.15 * readings)
        self._lively = np.where(complete & (rises + falls > 0), [self._lively[1], lively], self._lively)
        self._tallies[:, complete] = 0

    def findings(self) -> list[Finding]:
        return [self._finding(column) for column in np.flatnonzero(self._stuck).tolist()]

    def _finding(self, column: int) -> Finding:
        signal = self._signals.signals[column]
        reading = f"{self._last[column]:.6g} {signal.unit.name}".strip()
        return Finding(
            "stuck",
            signal.name,
            f"{signal.name} has read exactly {reading} since {iso(self._still_since[column])}, and moved before",
            "A frozen reading looks steady. Check the sensor, and the logger or gateway that passes it on.",
        )


def _least_size(steps: Floats) -> Floats:
    sizes = np.abs(steps)
    least: Floats = np.where(sizes > 0, sizes, np.inf).min(axis=0)
    return least


class SensorHealth:
    """Takes converted scans, in blocks of fixed length so that their splitting between calls does not matter."""

    def __init__(self, signals: SignalPlan, interval: int, window: int) -> None:
        scans_in_window = window // max(interval, 1)
        length = min(max(scans_in_window // 4, 1), _LONGEST_BLOCK)
        shape = (length, len(signals.channels) + len(signals.grids))
        self._block = Scans(np.zeros(length, dtype=np.int64), np.zeros(shape), np.zeros(shape, dtype=np.uint8))
        self._filled = 0
        self._movement = _Movement(signals, window)
        self._grids = GridHealth(signals, max(scans_in_window // 2, _SHORTEST_PERIOD)) if signals.grids else None

    def update(self, scans: Scans) -> None:
        block, (length, width) = self._block, self._block.values.shape
        while len(scans):
            part, scans = scans[: length - self._filled], scans[length - self._filled :]
            rows = slice(self._filled, self._filled + len(part))
            block.times[rows], block.values[rows] = part.times, part.values[:, :width]
            block.quality[rows] = part.quality[:, :width]
            self._filled = rows.stop % length
            if self._filled == 0:
                with np.errstate(all="ignore"):
                    self._movement.update(block)
                    if self._grids:
                        self._grids.update(block, self._movement.least_step)

    def findings(self) -> list[Finding]:
        return self._movement.findings() + (self._grids.findings() if self._grids else [])
