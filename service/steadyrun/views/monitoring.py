"""Performance between tests, as `/monitor`, the command and the report give it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, tzinfo
from itertools import takewhile

from steadyrun.conduct.monitoring.baselines import runs_in_words
from steadyrun.conduct.monitoring.changes import FEWEST_DAYS, Change, ChangeVerdict, Look
from steadyrun.conduct.monitoring.comparison import Comparison, Course, Monitoring
from steadyrun.core import figures
from steadyrun.core.records import Finding, from_datetime, iso, iso_or_none, to_datetime
from steadyrun.core.units import System
from steadyrun.physics import scatter

VERDICT_WORDS: dict[ChangeVerdict, str] = {
    "before": "No later day yet",
    "too_early": "Too early to tell",
    "no_limit": "No limit",
    "within_limit": "Within the limit",
    "possible_loss": "Possible loss",
    "follows_conditions": "Follows load or weather",
    "lasting_loss": "Lasting loss",
}


@dataclass(frozen=True)
class ChangeDocument:
    """The mean of some `days` less the baseline. Of its `uncertainty` at 95 %, constant errors give `systematic`."""

    value: float
    uncertainty: float | None
    systematic: float
    days: int


@dataclass(frozen=True)
class DayDocument:
    """A day that began at `time`. Its `periods` lie at a `difference` from the baseline; the rest is as of its end."""

    time: str
    periods: int
    difference: float
    change: float | None
    uncertainty: float | None
    like_for_like: float | None
    verdict: ChangeVerdict


@dataclass(frozen=True)
class SlopeDocument:
    """How far a result moves for one `unit` of a quantity of the load or the weather, with its uncertainty at 95 %."""

    title: str
    role: str
    slope: float
    uncertainty: float
    unit: str


@dataclass(frozen=True)
class CourseDocument:
    """One result against its `baseline`, which is in `unit`. All other figures are in `change_unit`.

    `limit` has the sign of a loss. The `verdict` has held `since` that day. Where the result `follows` load or
    weather, `like_for_like` is the change at the baseline's.
    """

    title: str
    unit: str
    change_unit: str
    better: str | None
    baseline: float
    limit: float | None
    change: ChangeDocument | None
    like_for_like: ChangeDocument | None
    follows: list[SlopeDocument]
    verdict: ChangeVerdict
    verdict_words: str
    since: str | None
    message: str
    days: list[DayDocument]


@dataclass(frozen=True)
class BaselineDocument:
    """A case's baseline: its `runs`, or else the period from `start` to `end`. So many `periods` are compared."""

    case: str | None
    description: str
    runs: list[int]
    start: str
    end: str
    author: str
    periods: int
    results: dict[str, CourseDocument]
    remarks: list[str]


@dataclass(frozen=True)
class MonitoringDocument:
    """`periods` counts the steady periods that stand, and `newest_period` is when the last of them ended.

    While a service `is_searching`, it has yet to take in a backlog or the newest entry of the log.
    """

    searched_until: str | None
    periods: int
    newest_period: str | None
    baselines: list[BaselineDocument]
    remarks: list[str]
    is_searching: bool


def monitoring_document(monitoring: Monitoring, system: System) -> MonitoringDocument:
    periods = monitoring.periods
    return MonitoringDocument(
        iso_or_none(monitoring.searched_until),
        len(periods),
        iso(periods[-1].end) if periods else None,
        [_baseline(comparison, monitoring.plan.timezone, system) for comparison in monitoring.comparisons],
        list(monitoring.remarks),
        monitoring.is_searching,
    )


def _baseline(comparison: Comparison, zone: tzinfo, system: System) -> BaselineDocument:
    chosen = comparison.chosen
    first, last = (f"{to_datetime(moment).astimezone(zone):%Y-%m-%d %H:%M}" for moment in (chosen.start, chosen.end))
    runs = list(comparison.runs or chosen.runs)
    return BaselineDocument(
        chosen.case,
        f"{runs_in_words(runs) if runs else 'the steady periods'} from {first} to {last}",
        list(comparison.runs),
        iso(chosen.start),
        iso(chosen.end),
        chosen.author,
        comparison.periods,
        {course.headline.name: _course(course, zone, system) for course in comparison.courses},
        list(comparison.remarks),
    )


def _course(course: Course, zone: tzinfo, system: System) -> CourseDocument:
    unit = course.kind.unit(system)
    change_unit = course.kind.of_difference.unit(system).name
    last = course.looks[-1] if course.looks else Look(0, 0, 0.0, "before")
    days = [_day(look, zone, unit.scale) for look in course.looks]
    alike = list(takewhile(lambda day: day.verdict == last.verdict, reversed(days)))
    sign = 1 if course.headline.better == "lower" else -1
    limit = None if course.limit is None else sign * course.limit / unit.scale
    change = _change(last.change, unit.scale)
    like_for_like = _change(last.like_for_like, unit.scale)
    follows = list(_slopes(course, last, system))
    sentences = _sentences(last, change, like_for_like, follows, limit, in_words(change_unit))
    return CourseDocument(
        title=course.headline.title,
        unit=unit.name,
        change_unit=change_unit,
        better=course.headline.better,
        baseline=unit.from_si(course.baseline),
        limit=limit,
        change=change,
        like_for_like=like_for_like,
        follows=follows,
        verdict=last.verdict,
        verdict_words=VERDICT_WORDS[last.verdict],
        since=alike[-1].time if alike else None,
        message=" ".join(sentences),
        days=days,
    )


def _change(change: Change | None, scale: float) -> ChangeDocument | None:
    if change is None:
        return None
    uncertainty = None if change.uncertainty is None else change.uncertainty / scale
    return ChangeDocument(change.value / scale, uncertainty, change.systematic / scale, len(change.daily))


def _day(look: Look, zone: tzinfo, scale: float) -> DayDocument:
    start = iso(from_datetime(datetime.combine(date.fromordinal(look.day), time(), zone)))
    change = _change(look.change, scale)
    return DayDocument(
        start,
        look.periods,
        look.difference / scale,
        change.value if change else None,
        change.uncertainty if change else None,
        look.like_for_like.value / scale if look.like_for_like else None,
        look.verdict,
    )


def _slopes(course: Course, look: Look, system: System) -> Iterator[SlopeDocument]:
    if (found := look.dependence) is None:
        return
    for place, column in enumerate(found.columns):
        influence, kind = course.influences[column]
        unit = kind.of_difference.unit(system)
        factor = unit.scale / course.kind.unit(system).scale
        error = found.error(place)
        uncertainty = scatter.student(error.degrees) * error.deviation
        slope = float(found.slopes[place])
        yield SlopeDocument(influence.title, influence.role, slope * factor, uncertainty * factor, unit.name)


def in_words(change_unit: str) -> str:
    """A change of a percentage is in points, so that nobody takes it for a share of the baseline."""
    return "points" if change_unit == "%" else change_unit


def with_interval(value: float, uncertainty: float | None, unit: str = "") -> str:
    if uncertainty is None:
        written = figures.number(value, 2)
    else:
        written = " ± ".join(figures.with_uncertainty(value, uncertainty))
    return f"{'+' if value > 0 else ''}{written} {unit}".rstrip()


def _sentences(
    last: Look,
    change: ChangeDocument | None,
    like_for_like: ChangeDocument | None,
    follows: Sequence[SlopeDocument],
    limit: float | None,
    unit: str,
) -> Iterator[str]:
    if change is None:
        yield "No day with a steady period has been completed since the baseline."
        return
    until = date.fromordinal(last.day)
    days = f"On {until}" if change.days == 1 else f"Over {change.days} days until {until}"
    size = with_interval(change.value, change.uncertainty, unit)
    yield f"{days}, it differs from the baseline by {size}."
    if like_for_like is not None:
        slopes = (f"{one.title} ({with_interval(one.slope, one.uncertainty, unit)} per {one.unit})" for one in follows)
        yield f"It follows {' and '.join(slopes)}, which may be an error of the correction curves."
        size = with_interval(like_for_like.value, like_for_like.uncertainty, unit)
        yield f"At the baseline's load and weather, the change is {size}."
    allowed = f"the limit of {figures.quantity(abs(limit or 0.0), unit, 3)}"
    conclusions: dict[ChangeVerdict, str] = {
        "too_early": f"An interval needs {FEWEST_DAYS} days with steady periods, and a full mean after the baseline.",
        "no_limit": "It has no limit under [monitoring.limits], and so raises no alert.",
        "possible_loss": f"That is worse than {allowed}, but has not lasted or is not clear of its uncertainty.",
        "follows_conditions": f"That is within {allowed}, so check the curves before the plant.",
        "lasting_loss": f"That is a lasting loss, against {allowed}.",
    }
    if last.verdict in conclusions:
        yield conclusions[last.verdict]


def loss_findings(document: MonitoringDocument) -> list[Finding]:
    advice = "Check the instruments behind it for drift, and then the plant for fouling or leaks."
    findings = []
    for baseline in document.baselines:
        for name, course in baseline.results.items():
            if course.verdict == "lasting_loss":
                of_case = f" ({baseline.case})" if baseline.case else ""
                message = f"{course.title}{of_case} is worse than its baseline. {course.message}"
                findings.append(Finding("performance", name + of_case, message, advice))
    return findings


@dataclass(frozen=True)
class SteadyPeriodDocument:
    """A steady period, with its main results in the units that the document names."""

    start: str
    end: str
    case: str | None
    results: dict[str, float]


@dataclass(frozen=True)
class PeriodsDocument:
    """The steady periods that stand, in the order of time."""

    units: dict[str, str]
    periods: list[SteadyPeriodDocument]


def periods_document(monitoring: Monitoring, system: System) -> PeriodsDocument:
    units = {name: kind.unit(system) for name, kind in monitoring.kinds.items()}
    periods = [
        SteadyPeriodDocument(
            iso(one.start),
            iso(one.end),
            one.terms.case,
            {name: units[name].from_si(figure.value) for name, figure in one.results.items() if name in units},
        )
        for one in monitoring.periods
    ]
    return PeriodsDocument({name: unit.name for name, unit in units.items()}, periods)
