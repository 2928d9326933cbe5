"""The rules for runs that are in force: the method's, with what the plan changes."""

import dataclasses
from dataclasses import dataclass
from datetime import timedelta

from steadyrun.core.errors import Fault, Faults, suggest
from steadyrun.core.units import UnitError, parse_quantity
from steadyrun.methods.catalogue import declared_results
from steadyrun.methods.inputs import MethodInputs, agreed_amount
from steadyrun.methods.requirements import Conduct, Headline
from steadyrun.plan.criteria import AGREED
from steadyrun.plan.settings import ConductSettings

OUR_RULE = "steadyrun's default"


@dataclass(frozen=True)
class Agreement:
    """The rules of conduct in force: the method's, with what the parties have changed or waived.

    The difference and the targets stay as written, because a plan loads even if their units do not fit.
    `waivers` gives the parties' reason, by the name of a rule.
    """

    rules: Conduct
    headlines: tuple[Headline, ...]
    agreed_difference: str | float | None
    uncertainty_targets: dict[str, str | float]
    waivers: dict[str, str]
    auto_start: bool

    def source(self, rule: str) -> str:
        return self.rules.sources.get(rule, OUR_RULE)

    @property
    def main_results(self) -> tuple[Headline, ...]:
        """Those without which a run is void. The first headline always is one."""
        return tuple(one for place, one in enumerate(self.headlines) if not (place and one.side))


def misfit_amounts(agreement: Agreement, method_inputs: MethodInputs | None) -> Faults:
    """The targets, and the agreed difference, whose units are not their results'."""
    amounts = [(f"uncertainty_targets.{name}", name, target) for name, target in agreement.uncertainty_targets.items()]
    if agreement.agreed_difference is not None and agreement.headlines:
        amounts.append(("agreed_difference", agreement.headlines[0].name, agreement.agreed_difference))
    declarations = declared_results(method_inputs) if amounts and method_inputs else {}
    for key, name, written in amounts:
        try:
            if name in declarations:
                agreed_amount(written, declarations[name].kind)
        except UnitError as error:
            yield f"conduct.{key}", f"does not fit {name}, so the test cannot be complete: {error}"


def read_agreement(
    settings: ConductSettings,
    method_inputs: MethodInputs | None,
    window: int,
    faults: list[Fault],
    *,
    method_unread: bool,
) -> Agreement:
    span = timedelta(microseconds=window)
    rules = Conduct(stabilisation=span, shortest_run=span, sources={})
    headlines: tuple[Headline, ...] = ()
    if method_inputs is not None:
        rules = method_inputs.method.conduct(method_inputs.inputs)
        headlines = method_inputs.headlines
    changed = {
        field.name: value
        for field in dataclasses.fields(Conduct)
        if (value := getattr(settings, field.name, None)) is not None
    }
    rules = dataclasses.replace(rules, **changed, sources=rules.sources | dict.fromkeys(changed, AGREED))

    names = [headline.name for headline in headlines]
    amounts = {f"uncertainty_targets.{name}": target for name, target in settings.uncertainty_targets.items()}
    for name in settings.uncertainty_targets:
        if name not in names and not method_unread:
            faults.append(Fault(f"conduct.uncertainty_targets.{name}", f"is no main result; {suggest(name, names)}"))
    for key, written in (amounts | {"agreed_difference": settings.agreed_difference}).items():
        try:
            if written is not None and parse_quantity(written).value <= 0:
                raise UnitError("must be greater than zero")
        except UnitError as error:
            faults.append(Fault(f"conduct.{key}", str(error)))
    of_first = headlines[0].agreed_difference if headlines else None
    return Agreement(
        rules,
        headlines,
        settings.agreed_difference if of_first is None else of_first,
        settings.uncertainty_targets,
        settings.waived_rules(),
        settings.auto_start,
    )
