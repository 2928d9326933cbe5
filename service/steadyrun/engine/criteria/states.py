"""Applies the rules to the statistics of a stretch. The window and the run both come here."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from steadyrun.core import figures
from steadyrun.core.errors import Impossible
from steadyrun.core.records import CriterionReading, CriterionState, Floats
from steadyrun.engine.criteria.measures import RULES, Measure, SeriesFigures
from steadyrun.engine.statistics.rolling import Moments
from steadyrun.methods.requirements import LineFit
from steadyrun.plan.binding import Feed
from steadyrun.plan.criteria import WHOLE_PERIOD, Criterion
from steadyrun.plan.wording import unit_of_limit

MET = 0
UNKNOWN = 1
VIOLATED = 2
STATES: tuple[CriterionState, ...] = ("met", "unknown", "violated")
_ROUNDING = 1e-12
"""A value equal to its limit meets it, although arithmetic may leave it above by this share of the signal."""


@dataclass(frozen=True)
class CriteriaStates:
    """The verdicts on some criteria, with a row for each instant and a column for each criterion.

    `used` is the share of the limit that is taken up. `lost` means that no later readings could mend a violation.
    """

    criteria: Sequence[Criterion]
    state: NDArray[np.int8]
    value: Floats
    limit: Floats
    used: Floats
    mean: Floats
    count: Floats
    lost: NDArray[np.bool_]

    def reading(self, number: int, row: int = -1) -> CriterionReading:
        value, limit, used = (figures.known(array[row, number]) for array in (self.value, self.limit, self.used))
        return CriterionReading(STATES[self.state[row, number]], value, limit, self.criteria[number].unit.name, used)

    def readings(self) -> dict[str, CriterionReading]:
        states = self.state[-1].tolist()
        columns = (map(figures.known, array[-1].tolist()) for array in (self.value, self.limit, self.used))
        return {
            criterion.name: CriterionReading(STATES[state], value, limit, criterion.unit.name, used)
            for criterion, state, value, limit, used in zip(self.criteria, states, *columns, strict=True)
        }


def describe(criterion: Criterion, reading: CriterionReading) -> str:
    """The value against the limit, in words."""
    value, limit = (figures.quantity(number, unit_of_limit(criterion), 5) for number in (reading.value, reading.limit))
    return f"{criterion.signal}: {RULES[criterion.rule].meaning} {value} against a limit of {limit}"


class CriteriaCheck:
    """Some criteria, laid out as arrays so that all are judged at once.

    `columns` are the signals whose moments it needs, and any `others`, in order. `own` is each criterion's place there.
    """

    def __init__(self, criteria: Sequence[Criterion], others: Sequence[int] = ()) -> None:
        self.criteria = criteria
        needed = [column for criterion in criteria for column in (criterion.column, criterion.of)]
        for criterion in criteria:
            feeds = [criterion.barometer]
            if criterion.shift:
                _, shift_feeds = criterion.shift
                feeds.extend(shift_feeds)
            needed += [column for feed in feeds if feed for column in feed.columns]
        self.columns = np.unique(np.array([*needed, *others], np.intp))
        self._place = {int(column): place for place, column in enumerate(self.columns)}
        self.own = np.array([self._place[criterion.column] for criterion in criteria], np.intp)
        self._of = np.array([self._place[criterion.of] for criterion in criteria], np.intp)
        self._fixed = np.array([criterion.fixed for criterion in criteria])
        self._share = np.array([criterion.share for criterion in criteria])
        self._lower_bound = np.array([criterion.low for criterion in criteria])
        self._upper_bound = np.array([criterion.high for criterion in criteria])
        self._of_scale = np.array([criterion.of_scale for criterion in criteria])
        self._on_mean = np.array([criterion.average == WHOLE_PERIOD for criterion in criteria], bool)
        self._fewest = np.array([RULES[criterion.rule].fewest_readings for criterion in criteria])
        self._shifted = [number for number, criterion in enumerate(criteria) if criterion.shift or criterion.barometer]
        self._by_rule = {
            rule: np.array([number for number, criterion in enumerate(criteria) if criterion.rule == rule])
            for rule in {criterion.rule for criterion in criteria}
        }

    def averaged(self) -> dict[int, list[int]]:
        """The criteria that act on trailing means, by the span of those."""
        groups: dict[int, list[int]] = {}
        for number, criterion in enumerate(self.criteria):
            if criterion.average > 0:
                groups.setdefault(criterion.average, []).append(number)
        return groups

    def stepped(self) -> list[int]:
        return [number for number, criterion in enumerate(self.criteria) if criterion.rule == "step"]

    def judge(self, moments: Moments, low: Floats, high: Floats) -> CriteriaStates:
        """`low` and `high` are by criterion: the extremes of the series on which its rule acts."""
        mean = moments.mean[:, self.own]
        count = moments.count[:, self.own]
        seconds = moments.first_age - moments.last_age
        shift = self._shifts(moments)
        series = SeriesFigures(
            mean=mean + shift,
            low=np.where(self._on_mean, mean, low) + shift,
            high=np.where(self._on_mean, mean, high) + shift,
            rise=(moments.slope * seconds)[:, self.own],
            limit=self._limits(moments, shift),
            lower_bound=self._lower_bound,
            upper_bound=self._upper_bound,
        )
        measure = self._measure(series)
        slack = _ROUNDING * np.abs(mean)
        unknown = np.isnan(measure.excess) | (count < self._fewest)
        measure.value[unknown] = np.nan
        measure.used[unknown] = np.nan
        state = np.where(measure.excess > slack, VIOLATED, MET).astype(np.int8)
        state[unknown] = UNKNOWN
        lost = (measure.lasting > slack) & ~self._on_mean & ~unknown
        return CriteriaStates(self.criteria, state, measure.value, measure.limit, measure.used, mean, count, lost)

    def _limits(self, moments: Moments, shift: Floats) -> Floats:
        """The greater of each criterion's fixed limit and its share of a mean."""
        base = moments.mean[:, self._of] * self._of_scale
        for number in self._shifted:
            criterion = self.criteria[number]
            if criterion.of == criterion.column:
                base[:, number] += shift[:, number] + self._barometer(criterion, moments)
        relative = self._share * np.where(self._share > 0, np.abs(base), 0.0)
        limits: Floats = np.maximum(self._fixed, relative)
        return limits

    def _measure(self, series: SeriesFigures) -> Measure:
        """Each criterion by its own rule."""
        whole = Measure.empty_like(series.mean)
        with np.errstate(all="ignore"):
            for rule, numbers in self._by_rule.items():
                whole.put(numbers, RULES[rule].measure(series.of(numbers)))
        return whole

    def _column(self, array: Floats) -> Callable[[int], Floats]:
        return lambda column: array[:, self._place[column]]

    def _barometer(self, criterion: Criterion, moments: Moments) -> Floats | float:
        if criterion.barometer is None:
            return 0.0
        return criterion.barometer.values(self._column(moments.mean), len(moments.mean)) / criterion.unit.factor

    def _shifts(self, moments: Moments) -> Floats:
        """What a method adds to each criterion's signal before judging it, in the signal's unit."""
        shifts = np.zeros((len(moments.mean), len(self.criteria)))
        found: dict[object, Floats] = {}
        for number in self._shifted:
            criterion = self.criteria[number]
            if criterion.shift is not None:
                if criterion.shift not in found:
                    found[criterion.shift] = self._shift(*criterion.shift, moments)
                shifts[:, number] = found[criterion.shift] / criterion.unit.factor
        return shifts

    def _shift(self, formula: Callable[..., float], feeds: Sequence[Feed], moments: Moments) -> Floats:
        rows = len(moments.mean)
        line_start = moments.mean + moments.slope * (moments.mean_age - moments.first_age)
        line_end = moments.mean + moments.slope * (moments.mean_age - moments.last_age)
        spans = moments.first_age - moments.last_age
        lines = []
        for feed in feeds:
            levels = [feed.values(self._column(array), rows) for array in (moments.mean, line_start, line_end)]
            seconds = np.zeros(rows) if feed.column is None else self._column(spans)(feed.column)
            lines.append(np.stack([*levels, seconds], 1).tolist())
        return np.array([_attempt(formula, row) for row in zip(*lines, strict=True)])


def _attempt(formula: Callable[..., float], lines: Sequence[list[float]]) -> float:
    """The formula's value for the lines fitted to its inputs, or NaN if it has none."""
    try:
        if any(math.isnan(number) for line in lines for number in line):
            return math.nan
        return formula(*(LineFit(*line) for line in lines))
    except (Impossible, ArithmeticError, ValueError):
        return math.nan
