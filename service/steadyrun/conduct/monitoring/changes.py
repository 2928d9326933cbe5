"""One result's change from its baseline, with an interval and a verdict, as it stood at the end of each day."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from steadyrun.conduct.monitoring.dependence import Dependence, dependence
from steadyrun.conduct.monitoring.scatter import DayScatter, day_scatter
from steadyrun.conduct.monitoring.series import Series
from steadyrun.core.records import Floats
from steadyrun.methods.effects import NORMAL, Scatter, pooled
from steadyrun.methods.influences import Influence
from steadyrun.physics import scatter

ChangeVerdict = Literal[
    "before", "too_early", "no_limit", "within_limit", "possible_loss", "follows_conditions", "lasting_loss"
]

# Our choices; no code covers the time between tests. docs/monitoring.md has what they achieve.
FEWEST_DAYS = 14
"""With fewer days, the scatter from day to day is not known."""
_MOST_DAYS = 90
_LEARNING_EVERY = 7  # days
_ALERT_CONFIDENCE = 0.999
"""On one side. A look each day is many chances of a false alert, so the 95 % of the interval will not do."""
_LASTING_SHARE = 0.75
"""Of the days that are averaged, so many must each be beyond the limit. One bad day is no lasting loss."""
_CLEARING_SHARE = 0.75
"""Of the limit. A loss that hovers at the limit raises one alert."""
_MATERIAL_SHARE = 0.25
"""Of the limit. An influence that moves the result by less is not worth a word."""


@dataclass(frozen=True)
class Change:
    """The mean of some days less the baseline, in SI. `daily` has the same for each of those days.

    `systematic` is what is left of the constant errors at 95 %. `error` has those and the scatter, once that is known.
    """

    value: float
    daily: Floats
    systematic: float
    error: Scatter | None

    @property
    def uncertainty(self) -> float | None:
        return None if self.error is None else scatter.student(self.error.degrees) * self.error.deviation


@dataclass(frozen=True)
class Look:
    """How a result stood after a `day`, whose `periods` lie at a `difference` from the baseline.

    Where the result follows load or weather, the verdict is on `like_for_like`: the change at the baseline's.
    """

    day: int
    periods: int
    difference: float
    verdict: ChangeVerdict
    change: Change | None = None
    dependence: Dependence | None = None
    like_for_like: Change | None = None


@dataclass(frozen=True)
class Watch:
    """What is asked of a result: the mean of so many `days` shall not be worse by more than a `limit` in SI.

    `worse` is +1 if a higher value is, and −1 if a lower one. Only the days from `first_day` on are held against it.
    """

    worse: int
    limit: float | None
    days: int
    first_day: int


@dataclass(frozen=True)
class _Learnt:
    """What the days so far tell of a result. `remaining` is its scatter once the `dependence` is taken out."""

    scatter: DayScatter
    dependence: Dependence | None = None
    remaining: DayScatter | None = None


def looks(series: Series, baseline: Series, influences: Sequence[Influence], watch: Watch) -> Iterator[Look]:
    """One for each day with a period. Each rests only on the days until then, so later days do not rewrite it."""
    days, counts, means = series.daily()
    differences = means - baseline.values.mean()
    first = int(days.searchsorted(watch.first_day))
    learnt: dict[int, _Learnt] = {}
    verdict: ChangeVerdict = "before"
    for place, day in enumerate(days.tolist()):
        of_the_day = day, int(counts[place]), float(differences[place])
        if place < first:
            yield Look(*of_the_day, "before")
            continue
        recent = series.between(days[max(place + 1 - watch.days, first)], day)
        if place + 1 < max(FEWEST_DAYS, first + watch.days):
            yield Look(*of_the_day, "too_early", _change(recent, baseline, None))
            continue
        seen = (place + 1) // _LEARNING_EVERY * _LEARNING_EVERY
        if seen not in learnt:
            history = series.between(days[max(seen - _MOST_DAYS, 0)], days[seen - 1])
            learnt[seen] = _learn(history, baseline, influences, watch)
        change = _change(recent, baseline, learnt[seen].scatter)
        like_for_like = _like_for_like(recent, baseline, learnt[seen])
        verdict = _verdict(change, like_for_like or change, watch, had_lost=verdict == "lasting_loss")
        yield Look(*of_the_day, verdict, change, learnt[seen].dependence, like_for_like)


def _learn(history: Series, baseline: Series, influences: Sequence[Influence], watch: Watch) -> _Learnt:
    found = dependence(history, influences, baseline.influences.mean(axis=0), _MATERIAL_SHARE * (watch.limit or 0.0))
    if found is None:
        return _Learnt(day_scatter(history))
    return _Learnt(day_scatter(history), found, day_scatter(found.taken_out_of(history)))


def _like_for_like(recent: Series, baseline: Series, learnt: _Learnt) -> Change | None:
    if (found := learnt.dependence) is None:
        return None
    shifts = recent.weights_by_day() @ recent.influences - baseline.influences.mean(axis=0)
    return _change(
        found.taken_out_of(recent), found.taken_out_of(baseline), learnt.remaining, found.scatter_over(shifts)
    )


def _change(recent: Series, baseline: Series, of_days: DayScatter | None, *further: Scatter) -> Change:
    """The baseline's days scatter as any others do, however well its runs agree among themselves."""
    days, counts, means = recent.daily()
    daily = means - baseline.values.mean()
    systematic = float(np.linalg.norm(recent.weights_by_day() @ recent.effects - baseline.effects.mean(axis=0)))
    if of_days is None:
        return Change(float(daily.mean()), daily, systematic, None)
    base_days, base_counts, _ = baseline.daily()
    weights = np.concatenate([-base_counts / len(baseline), np.full(len(days), 1 / len(days))])
    random = of_days.of_sum(np.concatenate([base_days, days]), weights, np.concatenate([base_counts, counts]))
    return Change(float(daily.mean()), daily, systematic, pooled([Scatter(systematic / NORMAL), random, *further]))


def _verdict(change: Change, judged: Change, watch: Watch, *, had_lost: bool) -> ChangeVerdict:
    if watch.limit is None:
        return "no_limit"
    assert judged.error is not None
    loss = watch.worse * judged.value
    is_clear = loss > scatter.student(judged.error.degrees, _ALERT_CONFIDENCE) * judged.error.deviation
    has_lasted = np.mean(watch.worse * judged.daily > watch.limit) >= _LASTING_SHARE
    if (loss > watch.limit and is_clear and has_lasted) or (had_lost and loss > _CLEARING_SHARE * watch.limit):
        return "lasting_loss"
    if loss > watch.limit:
        return "possible_loss"
    return "follows_conditions" if watch.worse * change.value > watch.limit else "within_limit"
