"""Applies the rules to the statistics of a stretch. The window and the run both come here."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from steadyrun.core import figures
from steadyrun.core.errors import Impossible
from steadyrun.core.records import CriterionReading, CriterionState, Floats
from steadyrun.engine.criteria.measures import RULES, Evidence
from steadyrun.engine.statistics.rolling import Moments
from steadyrun.methods.requirements import LineFit
from steadyrun.plan.binding import Feed
from steadyrun.plan.criteria import WHOLE_PERIOD, Criterion
from steadyrun.plan.wording import unit_of_limit

MET, UNKNOWN, VIOLATED = 0, 1, 2
STATES: tuple[CriterionState, ...] = ("met", "unknown", "violated")
_ROUNDING = 1e-12
"""A value equal to its limit meets it, although arithmetic may leave it above by this share of the signal."""


@dataclass(frozen=True)
class CriteriaStates:
    """A row for each instant and a column for each criterion. `lost`: no later readings could mend it."""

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
        return {criterion.name: self.reading(number) for number, criterion in enumerate(self.criteria)}


def describe(criterion: Criterion, reading: CriterionReading) -> str:
    """The value against the limit, in words."""
    value, limit = (figures.quantity(number, unit_of_limit(criterion), 5) for number in (reading.value, reading.limit))
    return f"{criterion.signal}: {RULES[criterion.rule].meaning} {value} against a limit of {limit}"


class CriteriaCheck:
    """`columns` are the signals whose moments it needs, in that order."""

    def __init__(self, criteria: Sequence[Criterion]) -> None:
        self.criteria = criteria
        needed = [column for criterion in criteria for column in (criterion.column, criterion.of)]
        for criterion in criteria:
            feeds = (criterion.barometer, *(criterion.shift[1] if criterion.shift else ()))
            needed += [column for feed in feeds if feed for column in feed.columns]
        self.columns = np.unique(np.array(needed, np.intp))
        self._place = {int(column): place for place, column in enumerate(self.columns)}
        self.own = np.array([self._place[criterion.column] for criterion in criteria], np.intp)
        self._of = np.array([self._place[criterion.of] for criterion in criteria], np.intp)
        self._fixed, self._share, self._low, self._high = (
            np.array([getattr(criterion, key) for criterion in criteria]) for key in ("fixed", "share", "low", "high")
        )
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
        mean, own = moments.mean[:, self.own], self.own
        rise = (moments.slope * (moments.first_age - moments.last_age))[:, own]
        base = moments.mean[:, self._of] * self._of_scale
        shift = self._shifts(moments)
        for number in self._shifted:
            criterion = self.criteria[number]
            if criterion.of == criterion.column:
                base[:, number] += shift[:, number] + self._barometer(criterion, moments)
        low, high = np.where(self._on_mean, mean, low) + shift, np.where(self._on_mean, mean, high) + shift
        limit = np.maximum(self._fixed, self._share * np.where(self._share > 0, np.abs(base), 0.0))
        value, excess, used, lasting = (np.empty_like(mean) for _ in range(4))
        with np.errstate(all="ignore"):
            for rule, numbers in self._by_rule.items():
                arrays = (
                    array[..., numbers] for array in (mean + shift, low, high, rise, limit, self._low, self._high)
                )
                measure = RULES[rule].measure(Evidence(*arrays))
                value[:, numbers], limit[:, numbers] = measure.value, measure.limit
                excess[:, numbers], used[:, numbers], lasting[:, numbers] = (
                    measure.excess,
                    measure.used,
                    measure.lasting,
                )
        slack = _ROUNDING * np.abs(mean)
        unknown = np.isnan(excess) | (moments.count[:, own] < self._fewest)
        value[unknown] = used[unknown] = np.nan
        state = np.where(unknown, UNKNOWN, np.where(excess > slack, VIOLATED, MET)).astype(np.int8)
        lost = (lasting > slack) & ~self._on_mean & ~unknown
        return CriteriaStates(self.criteria, state, value, limit, used, mean, moments.count[:, own], lost)

    def _column(self, array: Floats) -> Callable[[int], Floats]:
        return lambda column: array[:, self._place[column]]

    def _barometer(self, criterion: Criterion, moments: Moments) -> Floats | float:
        if criterion.barometer is None:
            return 0.0
        return criterion.barometer.values(self._column(moments.mean), len(moments.mean)) / criterion.unit.factor

    def _shifts(self, moments: Moments) -> Floats:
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
        ends = [
            moments.mean + moments.slope * (moments.mean_age - age) for age in (moments.first_age, moments.last_age)
        ]
        courses = []
        for feed in feeds:
            levels = [feed.values(self._column(array), rows) for array in (moments.mean, *ends)]
            spans = moments.first_age - moments.last_age
            seconds = np.zeros(rows) if feed.column is None else self._column(spans)(feed.column)
            courses.append(np.stack([*levels, seconds], 1).tolist())
        return np.array([_attempt(formula, row) for row in zip(*courses, strict=True)])


def _attempt(formula: Callable[..., float], courses: Sequence[list[float]]) -> float:
    try:
        if any(math.isnan(number) for course in courses for number in course):
            return math.nan
        return formula(*(LineFit(*course) for course in courses))
    except (Impossible, ArithmeticError, ValueError):
        return math.nan
