"""The rules for runs that are in force: the method's, with what the plan changes."""

import dataclasses
from dataclasses import dataclass
from datetime import timedelta

from steadyrun.core.errors import Fault, suggest
from steadyrun.core.units import Kind, UnitError, kinds, parse_quantity
from steadyrun.methods.inputs import MethodInputs, read_amount
from steadyrun.methods.outcome import Amount
from steadyrun.methods.requirements import Conduct, Headline
from steadyrun.plan.criteria import AGREED
from steadyrun.plan.settings import ConductSettings

OUR_RULE = "steadyrun's default"


@dataclass(frozen=True)
class Agreement:
    """The rules of conduct in force: the method's, with what the parties have changed or waived.

    The difference and the targets stay as written, because a result's kind is known only once it is calculated.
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


def agreed_amount(written: str | float, kind: Kind) -> Amount:
    """An agreed difference or target for a result. Where the result is no percentage, "1 %" can only mean 1 %rel."""
    quantity = parse_quantity(written)
    if quantity.unit.name == "%" and kind.unit("si").dimension != kinds.PERCENT.unit("si").dimension:
        return Amount(quantity.value / 100, relative=True)
    amount = read_amount(written, kind)
    assert amount is not None
    return amount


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
        headlines = tuple(method_inputs.method.headlines(method_inputs.inputs))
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
    return Agreement(
        rules,
        headlines,
        settings.agreed_difference,
        settings.uncertainty_targets,
        settings.waived_rules(),
        settings.auto_start,
    )
