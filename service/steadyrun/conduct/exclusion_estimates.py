"""What each of many exclusions does to a run, to first order, without assessing the run again for each.

An exclusion's readings shift some of the method's inputs. Each shift is multiplied by the results' sensitivity to
that input, with their uncertainties held. No rule is judged.
"""

import dataclasses
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from steadyrun.conduct.assessment import RunAssessment
from steadyrun.conduct.kept_readings import Reach, Sums, added_sums
from steadyrun.conduct.record import Record
from steadyrun.core import figures
from steadyrun.core.records import SECOND, Floats
from steadyrun.core.schema import Take
from steadyrun.engine.conversion.columns import name_under
from steadyrun.engine.conversion.converter import Exclusion
from steadyrun.engine.flow_weights import flow_shift
from steadyrun.methods.evaluation import Evaluation, Observation

_LINE_ENDS: tuple[Take, ...] = ("line_start", "line_end")
_LEAST_STEP = 1e-6
"""Of an input's size: enough to stand clear of the rounding of the calculation."""


@dataclass(frozen=True)
class EstimatedEffect:
    """A run as it would be with one exclusion's `readings` kept.

    `shift` is that of the mean of the `channel`, as the run's plan names it. `results` are the headlines, in SI.
    `distance` is that of those readings' mean from the others', in standard deviations, if a criterion rests on them.
    """

    channel: str | None
    readings: int
    shift: float | None
    results: Mapping[str, float]
    distance: float


class _Figure(NamedTuple):
    """One number that a method takes of a signal. `column` is the signal's own, or that of one of its grid's points."""

    signal: str
    take: Take
    column: int


def estimated_effects(
    record: Record, each: RunAssessment, exclusions: Sequence[Exclusion]
) -> dict[int, EstimatedEffect]:
    """By the exclusion's number. One whose effect is more than a shift of inputs is left out."""
    return {} if each.summary is None else dict(_Estimator(each).effects(record, exclusions))


class _Estimator:
    """One run's statistics, and its headlines' sensitivities as they are needed."""

    def __init__(self, each: RunAssessment) -> None:
        assert each.summary is not None
        plan = each.plan
        grids = plan.signals.grids
        self._each = each
        self._plan = plan
        self._summary = each.summary
        self._observations = each.results.observations if each.results else {}
        estimates = each.results.outcome.estimates if each.results else {}
        self._headlines = {
            one.name: estimates[one.name].value for one in plan.agreement.headlines if one.name in estimates
        }
        self._sensitivities: dict[_Figure, Floats] = {}
        self._behind_criteria = {name for criterion in plan.criteria for name in plan.behind(criterion.signal)}
        self._failed = {
            int(grids[name].columns[place]) for name, places in each.failed_points.items() for place in places
        }

        spot = plan.signals.spot.union(*(grids[name].points for name in each.traverses))
        self._is_spot = np.array([signal.name in spot for signal in plan.columns], bool)
        self._counts = np.where(self._is_spot, self._summary.fresh.count, self._summary.usable.count)
        self._means = np.where(self._is_spot, self._summary.fresh.centre, self._summary.usable.centre)

        self._figures: dict[int, set[_Figure]] = defaultdict(set)
        for slot in plan.method_inputs.slots.values() if plan.method_inputs else ():
            if slot.signal is not None:
                take = slot.measured.take
                is_by_points = slot.signal in grids and take == "mean"
                for column in grids[slot.signal].columns.tolist() if is_by_points else [plan.index[slot.signal]]:
                    self._figures[column].add(_Figure(slot.signal, take, column))

    def effects(self, record: Record, exclusions: Sequence[Exclusion]) -> Iterator[tuple[int, EstimatedEffect]]:
        plan = self._plan
        other_names = record.plans.other_names()
        resting = self._resting()
        beyond_estimates = self._beyond_estimates()
        channels = {one.number: one.channel and name_under(plan, one.channel, other_names) for one in exclusions}
        reaches = []
        for exclusion in exclusions:
            channel = channels[exclusion.number]
            names = plan.index.keys() & (plan.index if channel is None else {channel, *resting[channel]})
            if beyond_estimates.isdisjoint(names):
                columns = np.array(sorted(plan.index[name] for name in names), np.intp)
                reaches.append(Reach.of(exclusion, columns, plan.interval))
        for reach, added in added_sums(record, self._each, reaches, self._is_spot):
            with np.errstate(all="ignore"):
                effect = self._effect(channels[reach.number], reach, added)
            if effect is not None:
                yield reach.number, effect

    def _resting(self) -> dict[str, set[str]]:
        """For each signal, those behind the method's inputs that rest on it."""
        resting: dict[str, set[str]] = defaultdict(set)
        for name in {name for signal in self._observations for name in self._plan.behind(signal)}:
            for source in self._plan.behind(name):
                resting[source].add(name)
        return resting

    def _beyond_estimates(self) -> set[str]:
        """The signals whose readings decide which others count, or that enter the run by a formula of means."""
        plan = self._plan
        signals = plan.signals
        names = {*signals.integrators, *(name for name, seen in self._observations.items() if isinstance(seen, str))}
        names.update(name for sampler in signals.samplers.values() for name in (sampler.analyser, sampler.selector))
        for name, derived in signals.derived.items():
            if name in signals.spot or any(source in self._each.traverses for source in derived.inputs):
                names.add(name)
        if plan.settings.conduct.pause is not None:
            names |= plan.behind(plan.settings.conduct.pause)
        return names

    def _effect(self, channel: str | None, reach: Reach, added: Sums) -> EstimatedEffect | None:
        columns = reach.columns
        beyond_the_mean = added.values - added.count * self._means[columns]
        shifts = beyond_the_mean / np.maximum(self._counts[columns] + added.count, 1)
        changes = np.zeros(len(self._headlines))
        for place, column in enumerate(columns.tolist()):
            if not (added.count[place] or added.values[place]):
                continue
            if column in self._failed:  # the point may come back to its grid
                return None
            for figure in sorted(self._figures[column]):
                shift = shifts[place] if figure.take == "mean" else self._shift_of_end(figure, reach, added, place)
                changes += shift and shift * self._sensitivity(figure)
        if not np.isfinite(changes).all():
            return None
        results = {
            name: value + change
            for (name, value), change in zip(self._headlines.items(), changes.tolist(), strict=True)
        }

        if channel is None or channel not in self._plan.index:
            readings = added.readings[columns < len(self._plan.signals.channels)].sum()
            return EstimatedEffect(None, int(readings), None, results, 0.0)
        column = self._plan.index[channel]
        place = int(columns.searchsorted(column))
        distance = abs(beyond_the_mean[place] / added.count[place]) / self._summary.usable.deviation[column]
        return EstimatedEffect(
            channel=channel,
            readings=int(added.readings[place]),
            shift=figures.known(shifts[place]) if self._counts[column] else None,
            results=results,
            distance=float(np.nan_to_num(distance)) if channel in self._behind_criteria else 0.0,
        )

    def _shift_of_end(self, figure: _Figure, reach: Reach, added: Sums, place: int) -> float:
        """NaN for a bearing, and where the first or the last reading may become another."""
        summary = self._summary
        column = figure.column
        first = summary.first_time[column]
        last = summary.last_time[column]
        is_within = first < (reach.start - summary.start) / SECOND and (reach.end - summary.start) / SECOND <= last
        if figure.take == "bearing" or self._is_spot[column] or not is_within:
            return np.nan
        if figure.take not in _LINE_ENDS:
            return 0.0
        # The least-squares line through all of the readings, with times and values counted from today's means.
        middle = summary.time.centre[column]
        mean = self._means[column]
        count = self._counts[column] + added.count[place]
        times = added.times[place] - added.count[place] * middle
        values = added.values[place] - added.count[place] * mean
        squares = added.squared_times[place] - middle * (added.times[place] + times)
        products = added.products[place] - mean * added.times[place] - middle * values
        slope = (summary.products[column] + products - times * values / count) / (
            summary.time.squares[column] + squares - times**2 / count
        )
        end = (first if figure.take == "line_start" else last) - middle
        return float(values / count + slope * (end - times / count) - summary.slope[column] * end)

    def _sensitivity(self, figure: _Figure) -> Floats:
        """Of each headline, over one standard deviation of the mean. NaN if a headline is lost within that step."""
        if figure not in self._sensitivities:
            plan = self._plan
            assert plan.method_inputs is not None
            assert self._each.results is not None
            scatter = self._summary.usable.deviation[figure.column] / np.sqrt(self._counts[figure.column])
            step = float(np.fmax(scatter, _LEAST_STEP * max(abs(self._means[figure.column]), 1)))
            observations = self._observations | {figure.signal: self._moved(figure, step)}
            evaluation = Evaluation(plan.method_inputs, observations, plan.system)
            found = evaluation.as_uncertain_as(self._each.results.outcome).estimates
            changes = [
                found[name].value - value if name in found else np.nan for name, value in self._headlines.items()
            ]
            self._sensitivities[figure] = np.array(changes) / step
        return self._sensitivities[figure]

    def _moved(self, figure: _Figure, step: float) -> Observation:
        """A grid's points move with its mean, which is their weighted one, as when it is observed."""
        seen = self._observations[figure.signal]
        assert isinstance(seen, Observation)
        if figure.column == self._plan.index[figure.signal]:
            return dataclasses.replace(seen, taken={**seen.taken, figure.take: seen.taken[figure.take] + step})
        grid = self._plan.signals.grids[figure.signal]
        steps = np.zeros(len(self._means))
        steps[figure.column] = step
        working = ~np.isnan(seen.points)
        of_points = steps[grid.columns] * grid.factors
        shift = float(np.average(of_points[working], weights=grid.weights[working]))
        shift += self._by_density(figure.signal, self._means + steps) - self._by_density(figure.signal, self._means)
        points = np.array(seen.points) + of_points + shift - of_points[working].mean()
        taken = {**seen.taken, "mean": seen.taken["mean"] + shift}
        return dataclasses.replace(seen, taken=taken, points=tuple(points.tolist()))

    def _by_density(self, name: str, means: Floats) -> float:
        def point_means(of_grid: str) -> Floats:
            grid = self._plan.signals.grids[of_grid]
            points = grid.in_grid_unit(means[grid.columns])
            points[self._each.failed_points.get(of_grid, [])] = np.nan
            return points

        return flow_shift(self._plan, name, point_means)
