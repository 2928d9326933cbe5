"""Each baseline against the steady periods that can be compared with it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import tzinfo
from functools import lru_cache

import numpy as np

from steadyrun.conduct.assessment import RunAssessment, RunFollower
from steadyrun.conduct.cases import differing_guarantees, differing_references, is_same_case
from steadyrun.conduct.monitoring.baselines import chosen_baselines
from steadyrun.conduct.monitoring.changes import Look, Watch, looks
from steadyrun.conduct.monitoring.instruments import Instruments
from steadyrun.conduct.monitoring.periods import SteadyPeriod, period_of, trended
from steadyrun.conduct.monitoring.search import PeriodSearch
from steadyrun.conduct.monitoring.series import Series
from steadyrun.conduct.record import Record
from steadyrun.core import figures
from steadyrun.core.events import BaselineChosen, SlotSearched
from steadyrun.core.records import SECOND, to_datetime
from steadyrun.core.units import Kind
from steadyrun.methods.catalogue import declared_results
from steadyrun.methods.influences import Influence
from steadyrun.methods.requirements import Headline
from steadyrun.plan.documents import differences
from steadyrun.plan.model import Plan
from steadyrun.plan.monitoring import limit_of, misfit_limits

_DAY = 86400 * SECOND
_KNOWN_SHARE = 0.9
"""Our choice: an influence serves if so many of the periods have it. The others are given its mean."""


@dataclass(frozen=True)
class Course:
    """One result from day to day, in SI. `influences` are those that a look's dependence numbers, with their kinds."""

    headline: Headline
    kind: Kind
    baseline: float
    limit: float | None
    influences: Sequence[tuple[Influence, Kind]]
    looks: Sequence[Look]


@dataclass(frozen=True)
class Comparison:
    """A baseline, of which the `runs` still count, with each result's course over so many `periods`."""

    chosen: BaselineChosen
    runs: Sequence[int]
    periods: int
    courses: Sequence[Course]
    remarks: Sequence[str]


@dataclass(frozen=True)
class Monitoring:
    """The performance between tests, as far as it has been searched.

    `plan` gives the settings and the zone. `kinds` are those of the periods' results.
    """

    plan: Plan
    searched_until: int | None = None
    periods: Sequence[SteadyPeriod] = ()
    kinds: Mapping[str, Kind] = field(default_factory=dict)
    comparisons: Sequence[Comparison] = ()
    remarks: Sequence[str] = ()
    is_searching: bool = False


Planned = Mapping[SteadyPeriod, Plan]
"""Periods in the order of time, each with the plan that it was judged under."""


def monitor(record: Record, plan: Plan, search: PeriodSearch, runs: Sequence[RunAssessment]) -> Monitoring:
    periods = search.periods
    until = search.newest.end if search.newest else None
    plans = record.plans
    planned = {one: plans.fitting(plans.stored_at(one.end), one.terms) for one in periods}
    comparer = _Comparer(record, plan, planned, _day(until or 0, plan.timezone))
    chosen = chosen_baselines(record.logbook)
    comparisons = [comparer.compare(baseline, runs) for baseline in chosen.values()]
    remarks = [*record.remarks(), *_on_the_search(search, periods)]
    for case in dict.fromkeys(one.terms.case for one in periods) if chosen else ():
        if case not in chosen:
            remarks.append(f"The periods {f'of {case}' if case else 'without a case'} have no baseline.")
    kinds = {one.name: _kinds(own)[one.name] for own in dict.fromkeys(planned.values()) for one in trended(own)}
    return Monitoring(plan, until, periods, kinds, comparisons, remarks)


def still_searching(plan: Plan, search: PeriodSearch) -> Monitoring:
    """Nothing is compared over a backlog: the newest days that have been searched are not the newest."""
    slot = search.due()
    return Monitoring(plan, slot[0] if slot else None, search.periods, is_searching=True)


def monitor_journal(
    record: Record, runs: Sequence[RunAssessment] | None = None, on_search: Callable[[SlotSearched], None] | None = None
) -> Monitoring:
    """Under the newest plan, after searching each slot that the journal lacks or has out of date. It stores nothing."""
    plan = record.plans.at()
    search = PeriodSearch()
    search.follow(record, plan)
    for event in search.catch_up():
        if on_search is not None:
            on_search(event)
    return monitor(record, plan, search, list(RunFollower().assess(record)) if runs is None else runs)


def _on_the_search(search: PeriodSearch, periods: Sequence[SteadyPeriod]) -> Iterator[str]:
    if search.outdated:
        yield (
            f"Left out: {search.outdated} of the stored periods. An exclusion, a late reading or an amendment has "
            "reached them since, and retention has removed the scans from which they would be judged again."
        )
    newest = search.newest
    if newest is not None and newest.refusal and (not periods or newest.end - periods[-1].end > 2 * _DAY):
        since = f"for {figures.duration(newest.end - periods[-1].end)}" if periods else "yet"
        yield f"No steady period has been found {since}. In the last search, {newest.refusal}."


def _day(time: int, zone: tzinfo) -> int:
    return to_datetime(time).astimezone(zone).toordinal()


class _Comparer:
    """The maker of comparisons, from the days before `today`: a day is looked at once, when it is complete."""

    def __init__(self, record: Record, plan: Plan, periods: Planned, today: int) -> None:
        self._plan = plan
        self._periods = periods
        self._today = today
        self._instruments = Instruments(record)

    def compare(self, chosen: BaselineChosen, runs: Sequence[RunAssessment]) -> Comparison:
        of_case = {one: plan for one, plan in self._periods.items() if one.terms.case == chosen.case}
        named = [each for each in runs if each.run.number in chosen.runs]
        counted = [each for each in named if each.counts and each.plan.terms.case == chosen.case]
        numbers = [each.run.number for each in counted]
        remarks = [
            f"Run {one} no longer counts for this case, and is left out." for one in chosen.runs if one not in numbers
        ]
        if chosen.runs:
            members = {period_of(each): each.plan for each in sorted(counted, key=lambda each: each.run.start)}
        else:
            members = {
                one: plan for one, plan in of_case.items() if chosen.start <= one.start and one.end <= chosen.end
            }
        if not members:
            return Comparison(chosen, [], 0, [], [*remarks, "The baseline has no valid run or steady period."])

        own_plan = list(members.values())[-1]
        remarks += _on_other_references(own_plan, {**members, **of_case})
        members = {one: plan for one, plan in members.items() if not _other_reference(own_plan, plan)}
        periods = {
            one: plan
            for one, plan in of_case.items()
            if not _other_reference(own_plan, plan) and self._day(one.start) < self._today
        }
        courses = [self._course(headline, own_plan, members, periods, chosen) for headline in trended(own_plan)]
        remarks += [f"{key} {message}." for key, message in misfit_limits(self._plan.monitoring, own_plan)]
        remarks += self._on_changes(members, periods)
        return Comparison(chosen, numbers, len(periods), [course for course in courses if course], remarks)

    def _day(self, time: int) -> int:
        return _day(time, self._plan.timezone)

    def _course(
        self, headline: Headline, plan: Plan, members: Planned, periods: Planned, chosen: BaselineChosen
    ) -> Course | None:
        name = headline.name
        of_baseline = [one for one in members if name in one.results]
        later = [one for one in periods if name in one.results]
        if not of_baseline:
            return None
        influences = _influences(plan, of_baseline, later)
        both = self._series(name, [*of_baseline, *later], {**members, **periods}, influences)
        baseline = both[: len(of_baseline)]
        value = float(baseline.values.mean())
        kind = _kinds(plan)[name]
        limit = limit_of(self._plan.monitoring, name, value, kind, self._plan.system)
        worse = 1 if headline.better == "lower" else -1
        watch = Watch(worse, limit, self._plan.monitoring.days, first_day=self._day(chosen.end - 1) + 1)
        found = list(looks(both[len(of_baseline) :], baseline, influences, watch))
        return Course(headline, kind, value, limit, [(one, _kind_of(one, plan)) for one in influences], found)

    def _series(
        self, name: str, periods: Sequence[SteadyPeriod], plans: Planned, influences: Sequence[Influence]
    ) -> Series:
        results = [one.results[name] for one in periods]
        errors = [self._instruments.errors(one, plans[one], one.results[name].effects) for one in periods]
        effects = np.zeros((len(periods), 1 + max((error for row in errors for error in row), default=0)))
        for row, result in enumerate(results):
            effects[row, errors[row]] = list(result.effects.values())
        table = np.array([[one.influences.get(each.name, np.nan) for each in influences] for one in periods])
        table = np.where(np.isnan(table), np.nanmean(table, axis=0), table)
        days = np.array([self._day(one.start) for one in periods], np.int64)
        return Series(days, np.array([result.value for result in results]), effects, table)

    def _on_changes(self, members: Planned, periods: Planned) -> Iterator[str]:
        """What else than the plant differs between the baseline and the newest period."""
        if not periods:
            return
        newest, now = list(periods.items())[-1]
        changed = {
            name: None for one, plan in members.items() for name in self._instruments.changed(one, plan, newest, now)
        }
        if changed:
            yield (
                f"Recalibrated or replaced since the baseline: {figures.listed(list(changed))}. Their errors do not "
                "cancel, and are in the interval as far as the plan states them."
            )
        plans = dict.fromkeys(members.values())
        keys = {one.key: None for plan in plans for one in differences(plan.settings.inputs, now.settings.inputs)}
        if keys:
            yield f"Part of the change is that the baseline has other inputs: {figures.listed(list(keys))}."


@lru_cache(maxsize=64)
def _other_reference(plan: Plan, other: Plan) -> list[str]:
    """The keys by which results under two plans are corrected to different points, or by different curves."""
    if not is_same_case(plan, other):
        return differing_guarantees(plan, other) or ["method"]
    return differing_references(plan, other)


def _on_other_references(own: Plan, periods: Planned) -> Iterator[str]:
    differing = [keys for plan in periods.values() if (keys := _other_reference(own, plan))]
    if differing:
        keys = list(dict.fromkeys(key for keys in differing for key in keys))
        yield (
            f"Left out: {len(differing)} of the periods, whose plan differs from the baseline's in "
            f"{figures.listed(keys)}. An amendment brings both to one reference."
        )


def _influences(plan: Plan, baseline: Sequence[SteadyPeriod], periods: Sequence[SteadyPeriod]) -> list[Influence]:
    assert plan.method_inputs is not None
    return [
        influence
        for influence in plan.method_inputs.method.influences(plan.method_inputs.inputs)
        if all(influence.name in one.influences for one in baseline)
        if sum(influence.name in one.influences for one in periods) >= _KNOWN_SHARE * len(periods)
    ]


@lru_cache(maxsize=16)
def _kinds(plan: Plan) -> dict[str, Kind]:
    assert plan.method_inputs is not None
    return {name: declaration.kind for name, declaration in declared_results(plan.method_inputs).items()}


def _kind_of(influence: Influence, plan: Plan) -> Kind:
    assert plan.method_inputs is not None
    return plan.method_inputs.kind_of(influence.name) if influence.is_input else _kinds(plan)[influence.name]
