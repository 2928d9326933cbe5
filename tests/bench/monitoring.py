"""Performance between tests: is a loss found and covered, and is a clean plant left in peace?

`between_tests` puts 90 days of each plant through the engine, the judge and PTC 30.1. `daily_looks` draws daily results
directly, so that more plants and other kinds of scatter can be afforded.
"""

import numpy as np

from steadyrun.conduct.monitoring.baselines import ChooseBaseline
from steadyrun.conduct.monitoring.comparison import monitor_journal
from steadyrun.conduct.record import Record
from steadyrun.core.records import from_iso
from steadyrun.journal import JournalReader
from steadyrun.views.monitoring import monitoring_document, with_interval
from tests.bench.rig import Row
from tests.support import months
from tests.support.conducted import act
from tests.support.months import Condenser, alerts_in, drawn_looks, slow_noise

CLEAN_PLANTS, DRAWN_PLANTS, DAYS = 20, 40, 90
FOULING = 0.01
LOSS = -100 * FOULING * months.CAPABILITY  # points


def gradual(day):
    return FOULING * np.clip((day - 30) / 30, 0, 1)


def sudden(day):
    return FOULING * (day >= 45)


def capability(folder, plant):
    """Its course against the acceptance test."""
    folder /= str(plant.seed)
    months.store(folder, months.plan_document(), plant.scans())
    months.mark_acceptance_test(folder)
    act(folder, ChooseBaseline)
    (baseline,) = monitoring_document(monitor_journal(Record.of(JournalReader(folder))), "si").baselines
    return baseline.results["capability"]


def _alerts(course):
    return alerts_in(day.verdict for day in course.days)


def _of_a_loss(work, course, change):
    first = next((from_iso(day.time) for day in course.days if day.verdict == "lasting_loss"), None)
    when = f"from day {(first - months.START) // months.DAY}" if first else "never"
    measured = f"{with_interval(change.value, change.uncertainty)} points; {_alerts(course)} alert, {when}"
    is_met = _alerts(course) == 1 and course.verdict == "lasting_loss" and abs(change.value - LOSS) < change.uncertainty
    return Row(work, measured, f"one alert, {LOSS:.2f} covered", is_met)


def between_tests(folder, _seconds):
    for seed, fouling, work in ((101, gradual, "from day 30 to 60"), (102, sudden, "on day 45")):
        course = capability(folder, Condenser(seed, fouling=fouling))
        yield _of_a_loss(f"Fouls by 1 % {work}", course, course.change)

    clean = [capability(folder, Condenser(seed)) for seed in range(CLEAN_PLANTS)]
    alerts = sum(map(_alerts, clean))
    days = [day for course in clean for day in course.days if day.uncertainty]
    covered = np.mean([abs(day.change) < day.uncertainty for day in days])
    width = np.median([day.uncertainty for day in days])
    told = sum(bool(course.follows) for course in clean)
    measured = f"{alerts} alerts; zero covered on {100 * covered:.1f} % of days by ± {width:.2f}; {told} said to follow"
    yield Row(f"{CLEAN_PLANTS} clean plants", measured, "at most 1 alert", alerts <= 1)

    course = capability(folder, Condenser(103, curve_error=0.002))
    followed = [one.title for one in course.follows]
    measured = f"{_alerts(course)} alerts; {course.message}"
    is_told = followed == ["the inlet air temperature"] and course.verdict == "follows_conditions"
    yield Row("Curves wrong by 0.2 % a kelvin", measured, "told as such, no alert", is_told and not _alerts(course))

    course = capability(folder, Condenser(104, fouling=gradual, curve_error=-0.002))
    work = f"Fouls by 1 %, hidden by wrong curves that show {course.change.value:+.2f}"
    yield _of_a_loss(work, course, course.like_for_like or course.change)


def daily_looks(_folder, _seconds):
    """The scatter is 0.15. A limit of next to nothing leaves the statistics as the only guard."""
    for memory, slow_share in ((1, 0.0), (2, 0.5), (2, 1.0), (5, 1.0)):
        random = np.random.default_rng(memory)
        plants = [
            0.15
            * (slow_share**0.5 * slow_noise(random, DAYS, memory) + (1 - slow_share) ** 0.5 * random.normal(size=DAYS))
            for _ in range(DRAWN_PLANTS)
        ]
        clean = [drawn_looks(values, 1e-9) for values in plants]
        alerted = sum(any(look.verdict == "lasting_loss" for look in course) for course in clean)
        changes = [look.change for course in clean for look in course if look.change and look.change.uncertainty]
        covered = np.mean([abs(change.value) < change.uncertainty for change in changes])
        fouled = [drawn_looks(values - 100 * gradual(np.arange(DAYS)), 0.5)[-1] for values in plants]
        found = sum(look.verdict == "lasting_loss" for look in fouled)
        sized = sum(abs(look.change.value + 1) < look.change.uncertainty for look in fouled)
        yield Row(
            f"{DRAWN_PLANTS} plants, {100 * slow_share:.0f} % of the variance correlated over {memory} d",
            f"clean: {alerted} alert, {100 * covered:.1f} % covered; fouled: {found} found, {sized} covered",
            "at most 2 alert",
            alerted <= 2,
        )
