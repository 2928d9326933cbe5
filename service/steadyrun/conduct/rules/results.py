"""A run's results exist, keep the method's own rules, and are certain enough."""

from collections.abc import Iterator
from typing import Protocol

from steadyrun.conduct.rules.rule import Objection
from steadyrun.conduct.stretch import Stretch
from steadyrun.core import figures
from steadyrun.core.units import UnitError
from steadyrun.engine.observations import Results
from steadyrun.methods.inputs import agreed_amount
from steadyrun.methods.outcome import Estimate
from steadyrun.methods.requirements import Headline
from steadyrun.plan.criteria import AGREED
from steadyrun.plan.model import Plan


class Calculated(Protocol):
    """Whatever may have results under a plan: a stretch, or the design point."""

    @property
    def plan(self) -> Plan: ...

    @property
    def results(self) -> Results | None: ...


def terms(stretch: Stretch) -> Iterator[Objection]:
    if stretch.misfit is not None:
        yield Objection(f"the run's case or its own inputs do not fit the plan: {stretch.misfit}", source=AGREED)


def main_results(stretch: Calculated) -> Iterator[Objection]:
    """Any other result that is withheld costs only itself, and the run's warnings say why."""
    if stretch.results is None:
        return
    outcome = stretch.results.outcome
    missing = [one.name for one in stretch.plan.agreement.main_results if one.name not in outcome.estimates]
    if not missing:
        return
    causes = {outcome.withheld[name] for name in missing if name in outcome.withheld}
    reasons = [reason for reason in outcome.reasons() if not causes or reason.endswith(tuple(causes))]
    for reason in reasons or [f"no {figures.listed(missing)}"]:
        yield Objection(reason)


def of_the_method(stretch: Calculated) -> Iterator[Objection]:
    """A method may flag a run's mean for `calc`. Where a criterion has that name, the parties' limit decides."""
    plan = stretch.plan
    criteria = {*(criterion.name for criterion in plan.criteria), *plan.disabled}
    for breach in stretch.results.outcome.breaches if stretch.results else ():
        if breach.rule.stage == "run" and breach.rule.name not in criteria:
            results = None if breach.result is None else frozenset([breach.result])
            yield Objection(breach.message, breach.rule.name, breach.rule.source, results=results)


def targets(stretch: Calculated) -> Iterator[Objection]:
    if stretch.results is None:
        return
    outcome = stretch.results.outcome
    for headline in stretch.plan.agreement.headlines:
        if (estimate := outcome.estimates.get(headline.name)) is not None:
            yield from beyond_target(stretch.plan, headline, estimate, stated=outcome.systematic_stated)


def agreed_size(written: str | float, estimate: Estimate, plan: Plan) -> float:
    """An agreed difference or target in SI; "%rel" is of the result as it is shown. Raises `UnitError`."""
    return agreed_amount(written, estimate.kind).at(estimate.value - estimate.kind.unit(plan.system).offset)


def beyond_target(plan: Plan, headline: Headline, estimate: Estimate, *, stated: bool) -> Iterator[Objection]:
    """`stated` says whether the uncertainty has any systematic part."""
    written = plan.agreement.uncertainty_targets.get(headline.name)
    source = "" if written is None else AGREED
    results = frozenset([headline.name])
    try:
        target = headline.uncertainty_target if written is None else agreed_size(written, estimate, plan)
    except UnitError as error:
        yield Objection(f"conduct.uncertainty_targets.{headline.name}: {error}", source=source, results=results)
        return
    if target is None:
        return
    needed = f"the uncertainty of {headline.name} must be within {difference_text(target, estimate, plan)}"
    if estimate.uncertainty is None or not stated:
        yield Objection(f"{needed}, but no instrument states its own", source=source, results=results)
    elif estimate.uncertainty.total > target:
        found = difference_text(estimate.uncertainty.total, estimate, plan)
        yield Objection(f"{needed}, but is {found}", source=source, results=results)


def difference_text(size: float, estimate: Estimate, plan: Plan) -> str:
    unit = estimate.kind.unit(plan.system)
    return figures.quantity(size / unit.scale, unit.name, 3)
