"""The time before a run, judged as one period: whether it was observed, and whether the criteria held over it."""

from collections.abc import Sequence

import numpy as np

from steadyrun.core.readings import has_failed, is_held
from steadyrun.core.records import Columns, CriterionReading, Scans
from steadyrun.engine.criteria.states import VIOLATED, CriteriaStates
from steadyrun.engine.criteria.stretches import PeriodCriteria
from steadyrun.engine.period import Silences
from steadyrun.plan.criteria import Criterion
from steadyrun.plan.model import JITTER, Plan
from steadyrun_drivers import Quality


def violated(plan: Plan, scans: Scans, criteria: Sequence[Criterion]) -> list[tuple[Criterion, CriterionReading]]:
    """Over all of the scans, which have the columns that these criteria need."""
    period = PeriodCriteria(plan, criteria)
    period.push(scans)
    return _violations(period)


def _violations(period: PeriodCriteria) -> list[tuple[Criterion, CriterionReading]]:
    """The worst first."""
    states = period.verdicts()
    numbers = np.flatnonzero(states.state[-1] == VIOLATED).tolist()
    found = [(states.criteria[number], states.reading(number)) for number in numbers]
    return sorted(found, key=lambda pair: -(pair[1].used or 0))


class LeadIn:
    """What was seen up to a run's `start`. Scans have only the `columns`, and are needed from `needed_from` on.

    A period of some length holds the scans with start − length < time ≤ start, as the live window does.
    """

    def __init__(self, plan: Plan, start: int) -> None:
        self._plan = plan
        self.start = start
        self.begin = start - plan.stabilisation
        self.allowed_pause = round(max(plan.reading_interval, plan.longest_gap) * JITTER)
        self.needed_from = min(start - plan.after_upset, self.begin - self.allowed_pause)
        self._periods = {
            length: PeriodCriteria(plan, plan.criteria) for length in {plan.stabilisation, plan.after_upset}
        }
        self._judged: set[int] = set()
        self.columns: Columns = self._periods[plan.stabilisation].columns
        # A signal that is read seldom, or by hand, need not be read before the run.
        self.signals = list(dict.fromkeys(one.signal for one in plan.criteria if not plan.is_seldom_read(one.signal)))
        self._places = self.columns.searchsorted([plan.index[name] for name in self.signals])
        self._silences = Silences(len(self._places))
        names = [plan.columns[column].name for column in self.columns]
        self._is_seldom = np.array([name in plan.sampling and plan.is_seldom_read(name) for name in names], bool)
        is_formed = self.columns >= len(plan.signals.signals)
        self._is_formed_of_old = self._is_seldom & is_formed & np.isin(names, list(plan.on_spot_readings))
        self._counts = np.zeros(len(self.signals), np.int64)
        self._last_before: int | None = None

    def push(self, scans: Scans) -> None:
        if len(earlier := scans.between(self.needed_from, self.begin)):
            self._last_before = int(earlier.times[-1])
        for length, period in self._periods.items():
            if len(within := scans.between(self.start - length + 1, self.start)):
                period.push(self._without_old_readings(within))
                self._judged.add(length)
        if len(within := scans.between(self.begin + 1, self.start)):
            self._silences.push(within.times, has_failed(within.quality[:, self._places]), since=self.begin)
            self._counts += np.count_nonzero(~np.isnan(within.values[:, self._places]), axis=0)

    def _without_old_readings(self, scans: Scans) -> Scans:
        """A slow input that is held, or what a method forms of it, may tell of a time long before."""
        if not self._is_seldom.any():
            return scans
        is_old = (is_held(scans.quality) & self._is_seldom) | self._is_formed_of_old
        quality = scans.quality.copy()
        quality[is_old] = Quality.NO_DATA
        return Scans(scans.times, np.where(is_old, np.nan, scans.values), quality)

    @property
    def is_observed(self) -> bool:
        """Whether the log goes back to the beginning of the stabilisation."""
        return self._last_before is not None and self.begin - self._last_before <= self.allowed_pause

    def unread(self) -> list[str]:
        """The criteria's signals that paused for too long during the stabilisation, or have too few readings."""
        fewest = int(self._plan.settings.coverage * (self._plan.stabilisation // self._plan.interval))
        paused = self._silences.longest(self.begin, self.start) > self.allowed_pause
        return [self.signals[place] for place in np.flatnonzero(paused | (self._counts < fewest))]

    def verdicts(self, length: int) -> CriteriaStates | None:
        """Those over a period that was judged here, with none of its values left out. Otherwise None."""
        return self._periods[length].verdicts() if length in self._judged and not self._is_seldom.any() else None

    def violations(self, length: int) -> list[tuple[Criterion, CriterionReading]]:
        """Over the stabilisation, or over the wait after an upset."""
        return _violations(self._periods[length]) if length in self._judged else []
