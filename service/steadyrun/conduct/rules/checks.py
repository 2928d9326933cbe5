"""Instruments are used within their accuracy checks: in range, and between two checks that agree."""

from collections.abc import Iterator

from steadyrun.conduct.rules.rule import Objection
from steadyrun.conduct.stretch import Stretch
from steadyrun.core import figures
from steadyrun.methods.evaluation import Observation
from steadyrun.physics.curves import within
from steadyrun.plan import accuracy_checks

_OF_DRIFT = "PTC 4.3 §3-2.1(o), §E-4.1"


def within_checks(stretch: Stretch) -> Iterator[Objection]:
    """For a sensor that is an input by itself. A grid's is a failed point."""
    plan = stretch.plan
    for name, seen in stretch.results.observations.items() if stretch.results else ():
        if isinstance(seen, Observation) and plan.is_outside_check(name, seen.taken["mean"]):
            unit = seen.unit.name
            low, high = plan.checked_ranges[name]
            covered = f"{figures.number(low, 4)} to {figures.quantity(high, unit, 4)}"
            reading = figures.quantity(seen.taken["mean"], unit, 4)
            yield Objection(f"{name} reads {reading}, but was checked from {covered}", signal=name)


def greatest_drift(stretch: Stretch) -> Iterator[Objection]:
    """For the analysers whose greatest drift the parties have agreed. A run that is yet to start needs one check."""
    plan = stretch.plan
    for name in plan.checked_analysers:
        channel = plan.signals.channels[name]
        if (limit := channel.greatest_drift) is None:
            continue
        checks, missing = accuracy_checks.checks_around(channel, stretch.start, stretch.end)
        drift = accuracy_checks.drift(checks)
        if stretch.is_forecast and "before" not in missing:
            continue
        if missing:
            message = f"{name} has no check {' or '.join(missing)} the run; add it to the channel's drift_checks"
            yield Objection(message, source=_OF_DRIFT, signal=name)
        if not within(0, limit, drift):
            found, most = (figures.quantity(size, channel.unit, 3) for size in (drift, limit))
            message = f"{name} drifted by {found} between its checks, and may by {most}"
            yield Objection(message, source=_OF_DRIFT, remedy="final", signal=name)
