"""The plant is steady before a run and during it."""

from collections.abc import Iterator

from steadyrun.conduct.rules.rule import Objection
from steadyrun.conduct.stretch import Stretch
from steadyrun.core import figures
from steadyrun.engine.criteria.states import describe


def stabilisation(stretch: Stretch) -> Iterator[Objection]:
    length = stretch.plan.stabilisation
    if not length:
        return
    lead_in = stretch.lead_in
    needed = f"the plant must be steady for {figures.duration(length)} before a run"
    if not lead_in.is_observed:
        message = f"{needed}, but it was not observed for so long"
        yield Objection(message, subject="stabilisation", until=stretch.observed_at(None))
    for name in lead_in.unread() if lead_in.is_observed else ():
        message = f"{needed}, but {name} has too few readings in that time"
        yield Objection(message, signal=name, until=stretch.observed_at(name))
    for criterion, reading in lead_in.violations(length):
        message = f"{describe(criterion, reading)} in the {figures.duration(length)} before the run"
        yield Objection(message, subject=criterion.name, until=stretch.steady_at(criterion, length))


def after_upset(stretch: Stretch) -> Iterator[Objection]:
    """What was not observed is no upset. One within the stabilisation is that rule's, unless it is forecast."""
    plan = stretch.plan
    if plan.after_upset == plan.stabilisation:
        return
    is_waived = "stabilisation" in plan.agreement.waivers
    unsteady = [] if is_waived else [criterion for criterion, _ in stretch.lead_in.violations(plan.stabilisation)]
    for criterion, reading in stretch.lead_in.violations(plan.after_upset):
        until = stretch.steady_at(criterion, plan.after_upset)
        if criterion not in unsteady or until is not None:
            message = f"a run must wait {figures.duration(plan.after_upset)} after an upset"
            yield Objection(f"{message}; {describe(criterion, reading)}", subject=criterion.name, until=until)


def criteria(stretch: Stretch) -> Iterator[Objection]:
    """A signal that is read seldom may have no reading yet, and the rules on readings say if it has too few."""
    if (states := stretch.criteria) is None:
        return
    plan = stretch.plan
    for number, criterion in enumerate(states.criteria):
        reading = states.reading(number)
        name = f"criteria.{criterion.name}"
        if reading.state == "violated":
            yield Objection(
                describe(criterion, reading),
                name,
                criterion.source,
                "final" if states.lost[-1, number] else "time",
                subject=criterion.name,
                until=stretch.steady_at(criterion, min(plan.stabilisation or plan.window, plan.window)),
            )
        elif reading.state == "unknown" and not stretch.is_forecast:
            message = f"{criterion.signal} has too few readings to be judged"
            yield Objection(message, name, criterion.source, subject=criterion.name)
