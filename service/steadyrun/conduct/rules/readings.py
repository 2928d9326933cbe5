"""Every signal that a run rests on is read often enough. Where the scans themselves fall short, only that is said."""

from collections.abc import Iterator

from steadyrun.conduct.rules.rule import Objection
from steadyrun.conduct.stretch import Stretch
from steadyrun.core import figures
from steadyrun.core.records import microseconds
from steadyrun.methods.requirements import Sampling
from steadyrun.physics.grid_layout import cluster
from steadyrun.plan.model import JITTER


def reading_interval(stretch: Stretch) -> Iterator[Objection]:
    plan = stretch.plan
    scans = stretch.scans()
    if scans.count and scans.longest_pause > plan.reading_interval * JITTER:
        found = "scans are {} apart" if stretch.is_forecast else "there were no scans for {}"
        yield Objection(f"{found.format(figures.duration(scans.longest_pause))}; {_apart(plan.reading_interval)}")
        return
    for name in plan.watched if scans.count else ():
        if not stretch.is_awaited(name):
            yield from _pauses(stretch, name)


def _pauses(stretch: Stretch, name: str) -> Iterator[Objection]:
    """An interval that a code or the parties state is between real readings. Our own default bears with held ones."""
    plan = stretch.plan
    readings = stretch.readings(name)
    sampling = plan.closer_sampling.get(name) or stretch.sampling(name)
    source = sampling.source if sampling else ""
    if not readings.count and stretch.is_forecast:
        yield Objection(f"{name} has no good reading", source=source, signal=name)
        return
    if sampling is None:
        allowed = plan.reading_interval
        pause = max(readings.longest_pause, readings.longest_wait if plan.agreement.rules.reading_interval else 0)
    elif sampling.every is not None:
        allowed = microseconds(sampling.every)
        pause = readings.longest_wait
    else:
        return
    if pause > allowed * JITTER:
        message = f"{name} had no reading for {figures.duration(pause)}; {_apart(allowed)}"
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
        if stretch.is_awaited(name):
            continue
        sampling = stretch.sampling(name) or Sampling(fewest, None, "")
        readings = stretch.readings(name)
        if readings.count < sampling.fewest:
            if stretch.is_forecast and name in plan.sampling and not readings.count:
                continue  # `reading_interval` has said so
            what = "complete traverse" if readings.is_traverse else "reading"
            counted = f"{readings.count} {what}{'' if readings.count == 1 else 's'}"
            message = f"{name} {has} {counted}, and needs {sampling.fewest}"
            if readings.held and name not in plan.on_spot_readings and not readings.is_traverse:
                message += "; values that are held, repeated or interpolated do not count"
            yield Objection(message, source=sampling.source, signal=name)
        elif sampling.at_ends and not readings.spans:
            message = f"{name} was read in only one half of the run, and is needed at its beginning and its end"
            yield Objection(message, source=sampling.source, signal=name)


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
        if stretch.is_awaited(name) or stretch.sampling(name):
            continue
        if (share := stretch.readings(name).share) < needed:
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
