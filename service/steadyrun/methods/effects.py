"""A result's error as the sum of its causes, and the effective uncertainty that follows from them.

Effects are linear, so those of a weighted mean, a difference or the mean of runs follow without calculating again.

The random part comes from the result's own time series, resolved into cosines. Its slowest components scatter as
its mean does, however the readings are correlated in time and with each other, and are nearly independent. So
their mean square estimates the variance of the mean, with one degree of freedom for each. Slow noise leaves them a
little smaller than that; the faster components tell whether the noise is slow, and so whether to allow for it.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from steadyrun.core import figures
from steadyrun.core.records import Floats
from steadyrun.physics import scatter

COMPONENTS = 24
"""The cosines that are kept of a series."""
_SLOWEST = 4  # more would narrow the interval for white noise, but miss the truth when the noise is slow
_MEMORY = 1 / 10
"""The longest correlation time that is allowed for, as a share of the stretch: 6 minutes in an hour."""
NORMAL = 1.959964  # standard deviations at 95 %
_MOSTLY_SLOW = 0.85
"""The slowest components' share of all, beyond which the series is a drift or one slow swing. Our choice: white
noise gives 0.17, and 5 minutes of correlation in an hour about 0.5."""
_FEWEST_DEGREES = 3  # our choice: with fewer, Student's t is over 4

_SPECTRUM = 1 / (1 + (np.pi * np.arange(1, COMPONENTS + 1) * _MEMORY) ** 2)
_SLOW_NOISE = _SPECTRUM * (1 - 2 * _MEMORY * _SPECTRUM) / (1 - _MEMORY)
"""Each component's variance over the mean's, when correlation decays exponentially in `_MEMORY`. White noise has 1."""


def _chance_of_slow_noise(squares: Floats) -> float:
    """Slow against white noise, at even odds and whatever their size, by the faster components alone."""
    is_known = squares[_SLOWEST:] > 0
    if not is_known.any():
        return 0.5
    found = squares[_SLOWEST:][is_known]
    expected = _SLOW_NOISE[_SLOWEST:][is_known]
    misfit = math.log((found / expected).sum() / found.sum())
    odds_against = math.exp((np.log(expected).sum() + len(found) * misfit) / 2)
    return 1 / (1 + odds_against)


@dataclass(frozen=True)
class Scatter:
    """A signed standard deviation with its degrees of freedom. That of a constant `repeats` in every run."""

    deviation: float
    degrees: float = math.inf
    repeats: bool = False


def pooled(parts: Iterable[Scatter]) -> Scatter:
    """Independent parts together, with Welch-Satterthwaite's degrees of freedom (PTC 19.1, Appendix B)."""
    listed = list(parts)
    deviation = math.hypot(*(part.deviation for part in listed))
    if not deviation:
        return Scatter(0.0)
    inverse = sum((part.deviation / deviation) ** 4 / part.degrees for part in listed)
    return Scatter(deviation, 1 / inverse if inverse else math.inf)


@dataclass(frozen=True)
class Effects:
    """What moves one result, in SI.

    `systematic` has each source's signed effect at 95 %. `series` has the cosine components of the result's time
    series. `random` has, by input, what is not in that series: stated parts, single readings, and very few readings.
    """

    systematic: Mapping[str, float] = field(default_factory=dict)
    random: Mapping[str, Scatter] = field(default_factory=dict)
    series: Floats = field(default_factory=lambda: np.zeros(COMPONENTS), compare=False)

    @property
    def systematic_size(self) -> float:
        return math.hypot(*self.systematic.values())

    @cached_property
    def of_series(self) -> Scatter:
        """The standard deviation of the series' mean."""
        squares = self.series**2
        slow = _chance_of_slow_noise(squares)
        expected = slow * _SLOW_NOISE[:_SLOWEST].sum() + (1 - slow) * _SLOWEST
        return Scatter(math.sqrt(squares[:_SLOWEST].sum() / expected), _SLOWEST)

    @property
    def effective(self) -> float:
        """At 95 %: t·√(b² + s²), with the systematic part taken as well known."""
        whole = pooled([Scatter(self.systematic_size / NORMAL), self.of_series, *self.random.values()])
        return scatter.student(whole.degrees) * whole.deviation

    @property
    def too_short(self) -> bool:
        """Whether the random part matters, and rests mostly on a drift or on a handful of readings."""
        doubtful = [part for part in self.random.values() if part.degrees < _FEWEST_DEGREES and not part.repeats]
        squares = self.series**2
        if squares[:_SLOWEST].sum() > _MOSTLY_SLOW * squares.sum():
            doubtful.append(self.of_series)
        if not doubtful:
            return False
        whole = self.effective
        part = pooled(doubtful)
        rest = math.sqrt(max(whole**2 - (scatter.student(part.degrees) * part.deviation) ** 2, 0.0))
        return figures.differ(whole, max(rest, self.systematic_size))


def weighted_sum(terms: Iterable[tuple[float, Effects]]) -> Effects:
    """The effects on Σ weight × result, for results of one stretch."""
    systematic: dict[str, float] = {}
    random: dict[str, Scatter] = {}
    series = np.zeros(COMPONENTS)
    for weight, effects in terms:
        for source, effect in effects.systematic.items():
            systematic[source] = systematic.get(source, 0.0) + weight * effect
        for key, part in effects.random.items():
            so_far = random[key].deviation if key in random else 0.0
            random[key] = replace(part, deviation=so_far + weight * part.deviation)
        series = series + weight * effects.series
    return Effects(systematic, random, series)


def mean_of_runs(values: Sequence[float], runs: Sequence[Effects]) -> Effects:
    """The effects on the mean of runs. A source stays whole, and the runs' own random parts shrink.

    Where the runs lie further apart than those parts explain, the excess joins them with N − 1 degrees of freedom.
    Where they lie closer, the two estimates of one scatter are pooled, as in an analysis of variance.
    """
    count = len(runs)
    if count == 1:
        return runs[0]
    summed = weighted_sum((1 / count, run) for run in runs)
    repeating = {key: part for key, part in summed.random.items() if part.repeats}
    own_parts = [part for run in runs for part in (run.of_series, *run.random.values()) if not part.repeats]
    own = pooled(own_parts)
    within = Scatter(own.deviation / count, own.degrees)
    between = scatter.deviation(values) ** 2 / count
    excess = between - within.deviation**2
    if excess > 0:
        parts = {"within the runs": within, "between the runs": Scatter(math.sqrt(excess), count - 1)}
    else:
        degrees = within.degrees + count - 1
        variance = within.deviation**2 + excess * (count - 1) / degrees
        parts = {"within the runs": Scatter(math.sqrt(variance), degrees)}
    return Effects(summed.systematic, repeating | parts)
