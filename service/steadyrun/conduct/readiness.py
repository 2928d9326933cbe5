"""What a plan alone tells of its test: what it lacks, its results at the design values, and how long it takes."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from steadyrun.conduct.rules import RESULT_RULES, Objection, objections
from steadyrun.conduct.rules.setup import shown_by_results
from steadyrun.conduct.tests import assess_test
from steadyrun.core import figures
from steadyrun.core.errors import Fault
from steadyrun.core.records import Scans, microseconds
from steadyrun.engine.conversion.converter import with_formed
from steadyrun.engine.criteria.states import describe
from steadyrun.engine.criteria.stretches import steady_verdicts
from steadyrun.engine.observations import Results, design_means, design_results
from steadyrun.methods.requirements import Sampling
from steadyrun.plan.cases import Terms
from steadyrun.plan.conduct import misfit_amounts
from steadyrun.plan.loader import stored_plan
from steadyrun.plan.model import JITTER, Plan
from steadyrun_drivers import Quality


@dataclass(frozen=True)
class Schedule:
    """The least that the rules of conduct ask of one test. Times are in microseconds."""

    stabilisation: int
    after_upset: int
    run: int
    runs: int
    days: int

    @property
    def steady_time(self) -> int:
        """With runs back to back, and a stabilisation on each day."""
        return self.days * self.stabilisation + self.runs * self.run


@dataclass(frozen=True)
class Readiness:
    """One case's test before its first run.

    `results` are those at the design values, if the plan has any, and `broken` is what would count against a run
    there. Nothing that more runs would mend is `lacking`.
    """

    plan: Plan
    schedule: Schedule
    results: Results | None
    lacking: list[Objection]
    broken: list[Objection]
    waived: list[Objection]
    warnings: list[str]

    @property
    def is_whole(self) -> bool:
        """Whether the rules on results could be tried."""
        estimates = self.results.outcome.estimates if self.results else {}
        has_results = all(headline.name in estimates for headline in self.plan.agreement.main_results)
        return has_results and _has_whole_design(self.plan)


@dataclass(frozen=True)
class _DesignPoint:
    """A run that holds the design values, as the rules on results see it."""

    plan: Plan
    results: Results | None


def readiness_by_case(plan: Plan) -> dict[str | None, Readiness]:
    """A plan without cases has one test, under None."""
    if not plan.settings.cases:
        return {None: _readiness(plan)}
    return {case: _readiness(stored_plan(plan.text, plan.interval, Terms(case))) for case in plan.settings.cases}


def _readiness(plan: Plan) -> Readiness:
    test = assess_test("", plan, [])
    of_the_plan = [one for one in (*test.lacking, *test.waived) if one.remedy != "time"]
    warnings = [str(Fault(*misfit)) for misfit in misfit_amounts(plan.agreement, plan.method_inputs)]
    warnings += test.remarks
    results = design_results(plan, plan.method_inputs) if plan.method_inputs and plan.design else None
    of_a_run = [*_slow_readings(plan), *_criteria_at_design(plan)]
    if results is not None:
        of_the_plan += shown_by_results(plan, results.outcome)
        if _has_whole_design(plan):
            of_a_run += objections(RESULT_RULES, _DesignPoint(plan, results), plan)
        objected = tuple(one.message for one in (*of_the_plan, *of_a_run))
        said = (*results.outcome.reasons(), *results.outcome.warnings)
        warnings += [warning for warning in said if not warning.startswith(objected)]
    return Readiness(
        plan,
        _schedule(plan),
        results,
        lacking=[one for one in dict.fromkeys(of_the_plan) if one.waiver is None],
        broken=[one for one in of_a_run if one.waiver is None],
        waived=[one for one in (*of_the_plan, *of_a_run) if one.waiver is not None],
        warnings=warnings,
    )


def _has_whole_design(plan: Plan) -> bool:
    """A result that is withheld only for want of a design value breaks no rule."""
    return plan.method_inputs is None or plan.design.keys() >= set(plan.method_inputs.signals)


def _schedule(plan: Plan) -> Schedule:
    """A rule that is waived asks for nothing, except that of a run's length: a waiver names no other length."""
    rules = plan.agreement.rules
    waived = plan.agreement.waivers
    stabilisation = 0 if "stabilisation" in waived else plan.stabilisation
    for_readings = plan.interval if "fewest_readings" in waived else _time_for_readings(plan)
    runs = 1 if "runs" in waived else rules.runs
    days = 1 if "days" in waived else rules.days
    return Schedule(
        stabilisation=stabilisation,
        after_upset=stabilisation if "after_upset" in waived else plan.after_upset,
        run=max(microseconds(rules.shortest_run), for_readings),
        runs=max(runs, days),
        days=days,
    )


def _between_readings(plan: Plan, signal: str) -> int:
    """A signal has a new reading whenever the quickest device behind it is polled."""
    channels = plan.signals.channels
    devices = (plan.devices.get(channels[name].device or "") for name in plan.behind(signal) if name in channels)
    polls = (device.polling.interval if device else None for device in devices)
    return max(plan.interval, min((microseconds(poll) if poll else 0 for poll in polls), default=0))


def _time_for_readings(plan: Plan) -> int:
    """Until the scans, and each logged signal, have as many readings as a run needs."""
    fewest = plan.agreement.rules.fewest_readings
    times = [fewest * plan.interval]
    for name in plan.watched:
        if name not in plan.on_spot_readings:
            needed = plan.sampling[name].fewest if name in plan.sampling else fewest
            times.append(needed * _between_readings(plan, name))
    return max(times)


def _slow_readings(plan: Plan) -> Iterator[Objection]:
    """No run can keep the rule on pauses if the scans, or a device's polls, lie further apart."""
    rule = "reading_interval"
    objection = partial(Objection, rule=rule, remedy="person", waiver=plan.agreement.waivers.get(rule))
    if plan.interval > JITTER * plan.reading_interval:
        message = f"a run needs a reading every {figures.duration(plan.reading_interval)}; shorten scan_interval"
        yield objection(message, source=plan.agreement.source(rule))
        return
    of_all = Sampling(0, plan.agreement.rules.reading_interval, plan.agreement.source(rule))
    too_slow: dict[Sampling, list[str]] = {}
    for name in plan.watched:
        need = plan.closer_sampling.get(name) or plan.sampling.get(name) or of_all
        if need.every and _between_readings(plan, name) > JITTER * microseconds(need.every):
            too_slow.setdefault(need, []).append(name)
    for need, names in too_slow.items():
        assert need.every is not None
        needed = f"a run needs a reading of {figures.listed(names)} every {figures.duration(microseconds(need.every))}"
        message = f"{needed}; shorten scan_interval, or the device's interval"
        yield objection(message, source=need.source or of_all.source)


def _criteria_at_design(plan: Plan) -> Iterator[Objection]:
    """Values that stand still can break only a bound, such as that on a condenser's wind."""
    values = design_means(plan)[None, :]
    quality = np.where(np.isnan(values), Quality.NO_DATA, Quality.GOOD).astype(np.uint8)
    signals = with_formed(plan, Scans(np.zeros(1, np.int64), values, quality))
    for criterion, reading in steady_verdicts(plan, signals).items():
        if reading.state == "violated":
            rule = f"criteria.{criterion.name}"
            waiver = plan.agreement.waivers.get(rule)
            yield Objection(describe(criterion, reading), rule, criterion.source, "person", waiver=waiver)
