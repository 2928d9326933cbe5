"""Recognises a channel whose values are straight lines between a few real points, as a historian draws them.

It works on raw numbers, in which the lines are straight and the rounding is plain to see. A value is *on a line*
if its step from the one before equals the previous step, to within that rounding. One straight line alone proves
nothing, since a level or a set point may ramp, and a smooth signal in coarse counts is straight much of the time.
A channel is recognised by either of two patterns:

- three sloping lines in a row, which meet in sharp corners of different sizes;
- one long and nearly level line in a channel that is otherwise rough: a gap that was filled.

Long lines in few decimals slope too little in one step to be told from a smooth signal, so wider searches look at
every so many scans only.

In a recognised channel, each value on a line is estimated and not new. A corner shows only in the value after it,
so that value is counted in the real point's place.
"""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np

from steadyrun.core.readings import is_estimated, is_new
from steadyrun.core.records import Flags, Floats, Qualities, Scans
from steadyrun.engine.carry import carried_down
from steadyrun.plan.signals import SignalPlan
from steadyrun_drivers import Quality

_FLOAT32_ROUNDING = 1.2e-7  # relative: the spacing of float32 numbers

# No code gives these figures. They were chosen on our benchmark, tests/bench/freezes.py (docs/inside/detection.md).
_SLOPING = 2  # roundings a step
_SHARP = 4  # roundings by which the step changes in a corner
_UNSEEN_STEPS = 2  # of each line, before three equal steps show it
_FEWEST_STEPS = 4  # of a line between corners
_LONG_STEPS = 20
_FEW_COUNTS = 5
_FILLED_STEPS = 30  # of a line across a gap
_FEWEST_ROUGH = 20  # sharp corners in a rough channel,
_ROUGH_SHARE = 0.1  # and their share of its readings
_NEARLY_LEVEL = 0.25  # a step of a filled gap, as a share of the channel's mean sharp corner
_STRIDES = (3, 8, 13, 21, 55)  # scans in a step of each wider search,
_LONG_STRIDES = 8  # and their steps in a long line
_FEWEST_FOR_STRIDES = 8  # scans at once; live scans are no historian's, and must stay cheap
_FEWEST_REMARKED = 10  # interpolated values


@dataclass
class _Line:
    """Equal steps up to the reading with the number `last`, from that with the number `first`."""

    first: float
    last: float
    step: float

    @property
    def length(self) -> float:
        return self.last - self.first + 1


def _are_drawn(lines: list[_Line], rounding: float, long_steps: int) -> bool:
    """Whether three lines meet in sharp corners. Those of a triangle wave or a sawtooth are all alike."""
    if len(lines) < 3 or any(line.length < _FEWEST_STEPS for line in lines):
        return False
    # A real point that falls between two rows leaves one step that belongs to neither line.
    are_joined = all(later.first - line.last <= 2 for line, later in pairwise(lines))
    smaller, larger = sorted(abs(later.step - line.step) for line, later in pairwise(lines))
    if not are_joined or smaller <= _SHARP * rounding or larger - smaller <= _SLOPING * rounding:
        return False
    are_long = min(lines[0].length, lines[1].length) >= long_steps
    return are_long or not _are_few_counts(smaller, larger, rounding)


def _are_few_counts(smaller: float, larger: float, rounding: float) -> bool:
    """Whether two corners are a few counts each of one converter, on which a smooth curve makes short lines."""
    return any(
        abs(larger * few - smaller * more) <= (few + more) * rounding
        for few, more in combinations(range(1, _FEW_COUNTS + 1), 2)
    )


class _Search:
    """The search for the two patterns in some columns. `rounding` is by how much equal steps may differ in each."""

    def __init__(self, width: int, long_steps: int) -> None:
        self._long_steps = long_steps
        self.found = np.zeros(width, bool)
        self.rounding = np.ones(width)
        self._last_digit = np.ones(width)
        self._largest = np.zeros(width)
        self._value = np.full(width, np.nan)
        self._step = np.full(width, np.nan)
        self._bend = np.full(width, np.nan)
        self._count = np.zeros(width, np.int64)
        self._sharp_count = np.zeros(width, np.int64)
        self._sharp_sum = np.zeros(width)
        self._lines: dict[int, list[_Line]] = {}

    def push(self, values: Floats, new: Flags) -> None:
        held = carried_down(self._value, values, new)
        self._learn_rounding(held[1:])
        steps = carried_down(self._step, held[1:] - held[:-1], new)
        bends = carried_down(self._bend, np.abs(steps[1:] - steps[:-1]), new)
        self._value = held[-1]
        self._step = steps[-1]
        self._bend = bends[-1]

        sharp = new & (bends[1:] > _SHARP * self.rounding)
        self._sharp_count += sharp.sum(axis=0)
        self._sharp_sum += np.fmax(bends[1:] * sharp, 0).sum(axis=0)
        counts_before = self._count
        self._count = counts_before + new.sum(axis=0)
        straight = bends <= self.rounding
        on_lines = new & straight[1:] & straight[:-1] & (np.abs(steps[1:]) > _SLOPING * self.rounding)
        for column in np.flatnonzero(on_lines.any(axis=0) & ~self.found).tolist():
            rows = on_lines[:, column]
            numbers = counts_before[column] + np.cumsum(new[:, column])
            self.found[column] = self._follow(column, numbers[rows].tolist(), steps[1:][rows, column].tolist())

    def _learn_rounding(self, values: Floats) -> None:
        """One unit of the last decimal place that is used, and what float32 may add to it."""
        self._largest = np.fmax(self._largest, np.fmax.reduce(np.abs(values)))
        blur = _FLOAT32_ROUNDING * self._largest
        while True:
            remainders = np.abs(values - np.rint(values / self._last_digit) * self._last_digit)
            has_more_digits = (remainders > blur).any(axis=0)
            if not has_more_digits.any():
                break
            self._last_digit[has_more_digits] /= 10
        self.rounding = self._last_digit + 2 * blur

    def _follow(self, column: int, numbers: list[int], steps: list[float]) -> bool:
        """Whether these readings, which are all on sloping lines, complete a pattern."""
        lines = self._lines.setdefault(column, [])
        rounding = float(self.rounding[column])
        filled_step = self._steepest_filling(column)
        for number, step in zip(numbers, steps, strict=True):
            if lines and number == lines[-1].last + 1 and abs(step - lines[-1].step) <= rounding:
                lines[-1].last = number
            else:
                lines[:] = [*lines[-2:], _Line(number - _UNSEEN_STEPS, number, step)]
            length = lines[-1].length
            if length == _FEWEST_STEPS and _are_drawn(lines, rounding, self._long_steps):
                return True
            if length >= _FILLED_STEPS and abs(step) < filled_step:
                return True
        return False

    def _steepest_filling(self, column: int) -> float:
        """Zero for a channel that is not rough."""
        corners = int(self._sharp_count[column])
        if corners < max(_FEWEST_ROUGH, _ROUGH_SHARE * self._count[column]):
            return 0.0
        return _NEARLY_LEVEL * float(self._sharp_sum[column]) / corners


class _Marker:
    """The marking of one recognised channel."""

    def __init__(self) -> None:
        self._values = np.full(2, np.nan)
        self._on_line = np.zeros(2, bool)

    def mark(self, values: Floats, quality: Qualities, rounding: float) -> None:
        rows = np.flatnonzero(is_new(quality))
        readings = np.append(self._values, values[rows])
        straight = np.abs(np.diff(readings, 2)) <= rounding
        # Rough readings line up by chance now and then, but seldom twice running. The last has no follower yet.
        neighbours = np.concatenate([self._on_line[-1:], straight, [True]])
        on_line = np.append(self._on_line, straight & (neighbours[:-2] | neighbours[2:]))
        two_ago = on_line[:-2]
        previous = on_line[1:-1]
        quality[rows[previous]] = Quality.ESTIMATED
        # A real point between two rows bends the line twice, and counts once.
        quality[rows[on_line[2:] | (two_ago & ~previous)]] = Quality.ESTIMATED_HELD
        self._values = readings[-2:]
        self._on_line = on_line[-2:]


class _WideMarker:
    """The marking of a channel whose corners show only in strides. `fine` tells its lines from its rough stretches."""

    def __init__(self) -> None:
        self.fine = _Marker()
        self._strided = _Marker()
        self._scans = 0

    def mark(self, values: Floats, quality: Qualities, rounding: float, stride: int) -> None:
        strided = slice(-self._scans % stride, None, stride)
        self._scans += len(values)
        of_strides = quality[strided].copy()
        self._strided.mark(values[strided], of_strides, rounding)
        self.fine.mark(values, quality, rounding)
        quality[is_estimated(quality)] = Quality.ESTIMATED_HELD
        quality[strided] = of_strides


class Interpolation:
    """The step that marks interpolated values among the channels `names`.

    Marking starts with the scans that were being searched when a channel was recognised. So it reaches back to the
    beginning of a file or of a run, which come in large blocks, and starts after the second corner when scans come
    singly.
    """

    def __init__(self, signals: SignalPlan, names: Collection[str]) -> None:
        self._columns = np.array([signals.index[name] for name in names], np.intp)
        self._search = _Search(len(names), _LONG_STEPS)
        self._wider = {stride: _Search(len(names), _LONG_STRIDES) for stride in _STRIDES}
        self._strides = np.zeros(len(names), int)  # the shortest that has recognised each channel, or zero
        self._scans_searched = 0
        self._markers: dict[int, _WideMarker] = {}

    def search(self, raw: Scans) -> None:
        part = raw.select(self._columns)
        new = is_new(part.quality) & np.isfinite(part.values)
        self._search.push(part.values, new)
        if len(part) >= _FEWEST_FOR_STRIDES:
            for stride, wider in reversed(self._wider.items()):
                strided = slice(-self._scans_searched % stride, None, stride)
                if len(values := part.values[strided]):
                    wider.push(values, new[strided])
                self._strides[wider.found] = stride
        self._strides[self._search.found] = 1
        self._scans_searched += len(part)

    def mark(self, raw: Scans, quality: Qualities) -> None:
        """Changes `quality`, which is that of the same scans' converted channels."""
        for place in np.flatnonzero(self._strides).tolist():
            column = self._columns[place]
            rounding = float(self._search.rounding[place])
            marker = self._markers.setdefault(place, _WideMarker())
            if self._strides[place] == 1:
                marker.fine.mark(raw.values[:, column], quality[:, column], rounding)
            else:
                marker.mark(raw.values[:, column], quality[:, column], rounding, int(self._strides[place]))


class InterpolatedShares:
    """A tally of each channel's interpolated values and real points over a period."""

    def __init__(self, signals: SignalPlan) -> None:
        self._names = list(signals.channels)
        self._drawn = np.zeros(len(self._names), np.int64)
        self._real = np.zeros(len(self._names), np.int64)

    def push(self, signals: Scans) -> None:
        quality = signals.quality[:, : len(self._names)]
        new = is_new(quality)
        self._drawn += (is_estimated(quality) & ~new).sum(axis=0)
        self._real += new.sum(axis=0)

    def remarks(self) -> list[str]:
        """One for each channel that is interpolated."""
        return [
            f"{name} is interpolated: {drawn} of its values lie on straight lines, which hide how it varied, "
            f"and only the other {real} count as readings; export the recorded values instead."
            for name, drawn, real in zip(self._names, self._drawn.tolist(), self._real.tolist(), strict=True)
            if drawn >= _FEWEST_REMARKED
        ]
