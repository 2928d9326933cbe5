"""Every signal that a run rests on is read often enough. Where the scans themselves fall short, only that is said."""

from collections.abc import Iterator

from steadyrun.conduct.rules.rule import Objection
from steadyrun.conduct.stabilisation import JITTER
from steadyrun.conduct.stretch import Stretch
from steadyrun.core import figures
from steadyrun.core.records import microseconds
from steadyrun.physics.grid_layout import cluster


def reading_interval(stretch: Stretch) -> Iterator[Objection]:
    plan = stretch.plan
    scans = stretch.scans()
    if scans.count and scans.longest_pause > plan.reading_interval * JITTER:
        found = "scans are {} apart" if stretch.is_forecast else "there were no scans for {}"
        yield Objection(f"{found.format(figures.duration(scans.longest_pause))}; {_apart(plan.reading_interval)}")
        return
    for name in plan.watched if scans.count else ():
        allowed, source = plan.reading_interval, ""
        if (sampling := plan.sampling.get(name)) is not None:
            if sampling.every is None:
                continue
            allowed, source = microseconds(sampling.every), sampling.source
        readings = stretch.readings(name)
        if not readings.count and stretch.is_forecast:
            yield Objection(f"{name} has no good reading", source=source, signal=name)
        elif readings.longest_pause > allowed * JITTER:
            message = f"{name} had no reading for {figures.duration(readings.longest_pause)}; {_apart(allowed)}"
            yield Objection(message, source=source, signal=name)


def _apart(allowed: int) -> str:
    return f"readings may be {figures.duration(allowed)} apart"


def fewest_readings(stretch: Stretch) -> Iterator[Objection]:
    plan = stretch.plan
    fewest = plan.agreement.rules.fewest_readings
    has = "would have" if stretch.is_forecast else "has"
    if (scans := stretch.scans().count) < fewest:
        # A forecast is of the shortest run, and a longer one would have enough.
        if not stretch.is_forecast:
            yield Objection(f"the run has {scans or 'no'} scans, and needs {fewest}")
        return
    for name in plan.watched:
        sampling = plan.sampling.get(name)
        needed, source = (fewest, "") if sampling is None else (sampling.fewest, sampling.source)
        if (count := stretch.readings(name).count) < needed and not (stretch.is_forecast and sampling):
            yield Objection(f"{name} {has} {count} readings, and needs {needed}", source=source, signal=name)


def coverage(stretch: Stretch) -> Iterator[Objection]:
    """One share of the readings that were due, whether it is the scan or only the reading that is missing."""
    plan = stretch.plan
    needed = plan.settings.coverage
    scans = stretch.scans()
    if not scans.count:
        return
    if scans.share < needed:
        yield Objection(f"{_percent(scans.share)} of the scans were stored, and {_percent(needed)} are needed")
        return
    for name in plan.watched:
        if name not in plan.sampling and (share := stretch.readings(name).share) < needed:
            message = f"{name} has {_percent(share)} of its readings, and needs {_percent(needed)}"
            yield Objection(message, signal=name, until=stretch.observed_at(name))


def _percent(share: float) -> str:
    return f"{figures.number(100 * share, 3)} %"


def failed_points(stretch: Stretch) -> Iterator[Objection]:
    for name, places in stretch.failed_points().items():
        grid = stretch.plan.signals.grids[name]
        points = ", ".join(grid.points[place] for place in places)
        if len(places) > grid.failures_allowed:
            message = f"grid {name} may lose {grid.failures_allowed} of its points, but these failed: {points}"
            yield Objection(message, signal=name)
        elif grid.positions is not None and cluster(grid.positions, places):
            yield Objection(f"failed points of grid {name} lie together: {points}", signal=name)


def file_unit(stretch: Stretch) -> Iterator[Objection]:
    for conflict in stretch.unit_conflicts:
        yield Objection(conflict.message, signal=conflict.channel)
