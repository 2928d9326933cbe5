"""What the rules for runs ask about: a run, finished or not, or the forecast of one that starts now."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property

from steadyrun.conduct.stabilisation import LeadIn
from steadyrun.core.events import UnitConflict
from steadyrun.engine.conversion.converter import Exclusion
from steadyrun.engine.coverage import Coverage
from steadyrun.engine.criteria.states import CriteriaStates
from steadyrun.engine.health.freezes import Freeze
from steadyrun.engine.observations import Results
from steadyrun.engine.period import Period, Readings
from steadyrun.methods.evaluation import Evaluation
from steadyrun.methods.outcome import Outcome
from steadyrun.methods.requirements import Sampling
from steadyrun.plan.criteria import Criterion
from steadyrun.plan.model import Plan
from steadyrun.plan.sampling import of_spot_readings


class Stretch(ABC):
    """The facts of a period from `start` to `end`.

    `misfit` says why the run's own terms could not be applied. `unit_conflicts` are those that no plan has settled.
    """

    plan: Plan
    start: int
    end: int
    lead_in: LeadIn
    exclusions: Sequence[Exclusion]
    criteria: CriteriaStates | None
    results: Results | None
    freezes: Sequence[Freeze]
    misfit: str | None = None
    unit_conflicts: Sequence[UnitConflict] = ()
    paused = 0
    """For how long the plan's `pause` signal was on."""
    is_forecast = False

    @abstractmethod
    def scans(self) -> Readings:
        """The scans themselves, as if they were a signal's readings."""

    @abstractmethod
    def readings(self, signal: str) -> Readings:
        """Of a watched signal."""

    @abstractmethod
    def failed_points(self) -> dict[str, list[int]]:
        """By grid, the places of its failed points. A grid without any is left out."""

    def sampling(self, signal: str) -> Sampling | None:
        """What a watched signal needs, unless that is a reading at every scan."""
        if signal not in self.plan.sampling and self.readings(signal).is_traverse:
            return of_spot_readings(self.plan.agreement)
        return self.plan.sampling.get(signal)

    def is_awaited(self, signal: str) -> bool:
        """Whether its readings are yet to be taken, so that nothing can be held against them. Only in a forecast."""
        return False

    def steady_at(self, criterion: Criterion, length: int) -> int | None:
        """When a violated criterion will have held for so long, if waiting helps. Only a forecast knows."""
        return None

    def observed_at(self, signal: str | None) -> int | None:
        """When there will have been enough readings of a signal, or enough scans. Only a forecast knows."""
        return None

    def results_on(self, signal: str) -> frozenset[str] | None:
        """The headlines that rest on a signal, or None if a criterion or a rule does, or there are no results."""
        plan = self.plan
        if not plan.watched or signal in self._behind_criteria:
            return None
        inputs = plan.method_inputs.signals if plan.method_inputs else ()
        resting = [name for name in inputs if signal in plan.behind(name)]
        if not resting:
            return frozenset()
        if self.results is None:
            return None
        without = self._outcome_without(resting)
        changed = {
            headline.name
            for headline in plan.agreement.headlines
            if headline.name not in without.estimates
            or without.estimates[headline.name] != self._whole_outcome.estimates.get(headline.name)
        }
        breaks_more = len(without.breaches) > len(self._whole_outcome.breaches)
        return None if breaks_more else frozenset(changed)

    @cached_property
    def _behind_criteria(self) -> set[str]:
        columns = self.plan.columns
        return {name for column in self.lead_in.columns.tolist() for name in self.plan.behind(columns[column].name)}

    @cached_property
    def _whole_outcome(self) -> Outcome:
        return self._outcome_without(())

    def _outcome_without(self, signals: Sequence[str]) -> Outcome:
        assert self.plan.method_inputs is not None
        assert self.results is not None
        observations = self.results.observations | dict.fromkeys(signals, "is left out")
        return Evaluation(self.plan.method_inputs, observations, self.plan.system).outcome(with_uncertainty=False)


class RunStretch(Stretch):
    """A run as far as it has been stored. Its `period` may have no scans."""

    def __init__(
        self,
        plan: Plan,
        period: Period,
        lead_in: LeadIn,
        end: int,
        exclusions: Sequence[Exclusion],
        misfit: str | None,
        unit_conflicts: Sequence[UnitConflict],
        freezes: Sequence[Freeze],
    ) -> None:
        self.plan = plan
        self.period = period
        self.lead_in = lead_in
        self.start = lead_in.start
        self.end = end
        self.exclusions = exclusions
        self.misfit = misfit
        self.paused = period.paused.length
        self.freezes = freezes
        self.unit_conflicts = unit_conflicts
        self._readings: dict[str, Readings] = {}
        has_scans = period.summary is not None
        self.criteria = period.verdicts() if has_scans else None
        self.results = period.results() if has_scans else None

    def scans(self) -> Readings:
        return self.period.scans(self.end)

    def readings(self, signal: str) -> Readings:
        if signal not in self._readings:
            self._readings[signal] = self.period.readings(signal, self.end)
        return self._readings[signal]

    def failed_points(self) -> dict[str, list[int]]:
        return {name: coverage.failed for name, coverage in self.coverages.items() if coverage.failed}

    @cached_property
    def coverages(self) -> dict[str, Coverage]:
        """By grid. Without scans there are none."""
        return (
            {}
            if self.period.summary is None
            else {name: self.period.coverage(name) for name in self.plan.signals.grids}
        )
