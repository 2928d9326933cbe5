"""Names sensors that still read, but should not be trusted: stuck, disagreeing, or drifting within a grid."""

import numpy as np

from steadyrun.core.records import Finding, Floats, Scans, iso
from steadyrun.engine.health.grids import GridHealth
from steadyrun.plan.signals import SignalPlan
from steadyrun_drivers import Quality

_LONGEST_BLOCK = 10  # scans that are judged together, to share the cost; tallies of a block must fit a byte
_BLOCKS_IN_WINDOW = 4  # at least, so that a short window is not judged late

# No code gives these figures. They are our choice, tried on made-up plants and the recordings of docs/outliers.md.
_SHORTEST_PERIOD = 20  # scans over which a grid's offsets are averaged
_READINGS_TO_LEARN = 40  # that show whether a channel is lively
_READINGS_TO_STICK = 30  # equal ones in a row
_LIVELY_SHARE = 0.7  # of readings that differ from the one before; a hop between two counts gives about 0.5
_EACH_WAY_SHARE = 0.15  # of readings that rise, and that fall; a ramp or a total goes one way only


class _Movement:
    """A record of how each channel moves. Only one that was lively just before it froze counts as stuck.

    Lively means that it changed at most of its readings, in both directions. A constant, a set point and a
    converter that hops between two counts do not.
    """

    def __init__(self, signals: SignalPlan, window: int) -> None:
        self._signals = signals
        self._window = window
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
        readings, rises, falls = tallies
        moved = (rises > 0) | (falls > 0)
        self._repeats = np.where(moved, 0, self._repeats + readings)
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
        changes = rises + falls
        changes_often = changes >= _LIVELY_SHARE * readings
        goes_both_ways = np.minimum(rises, falls) >= _EACH_WAY_SHARE * readings
        last_two = [self._lively[1], changes_often & goes_both_ways]
        self._lively = np.where(complete & (changes > 0), last_two, self._lively)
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
    """The checks for stuck, disagreeing and drifting sensors.

    It gathers converted scans into blocks of fixed length, so that their splitting between calls does not matter.
    """

    def __init__(self, signals: SignalPlan, interval: int, window: int) -> None:
        scans_in_window = window // max(interval, 1)
        length = min(max(scans_in_window // _BLOCKS_IN_WINDOW, 1), _LONGEST_BLOCK)
        shape = (length, len(signals.channels) + len(signals.grids))
        self._block = Scans(np.zeros(length, dtype=np.int64), np.zeros(shape), np.zeros(shape, dtype=np.uint8))
        self._filled = 0
        self._movement = _Movement(signals, window)
        period = max(scans_in_window // 2, _SHORTEST_PERIOD)
        self._grids = GridHealth(signals, period) if signals.grids else None

    def update(self, scans: Scans) -> None:
        block = self._block
        (length, width) = self._block.values.shape
        while len(scans):
            part = scans[: length - self._filled]
            scans = scans[length - self._filled :]
            rows = slice(self._filled, self._filled + len(part))
            block.times[rows] = part.times
            block.values[rows] = part.values[:, :width]
            block.quality[rows] = part.quality[:, :width]
            self._filled = rows.stop % length
            if self._filled == 0:
                with np.errstate(all="ignore"):
                    self._movement.update(block)
                    if self._grids:
                        self._grids.update(block, self._movement.least_step)

    def findings(self) -> list[Finding]:
        return self._movement.findings() + (self._grids.findings() if self._grids else [])
