"""The limits of the [monitoring] table, held against a plan's results."""

from steadyrun.core.errors import Faults, suggest
from steadyrun.core.units import Kind, System, UnitError
from steadyrun.methods.catalogue import declared_results
from steadyrun.methods.inputs import agreed_amount
from steadyrun.plan.model import Plan
from steadyrun.plan.settings import MonitoringSettings


def limit_of(settings: MonitoringSettings, name: str, baseline: float, kind: Kind, system: System) -> float | None:
    """The loss that a result may have, in SI; None without a limit that fits. "%rel" is of the baseline as shown."""
    try:
        return agreed_amount(settings.limits[name], kind).at(baseline - kind.unit(system).offset)
    except (KeyError, UnitError):
        return None


def misfit_limits(settings: MonitoringSettings, plan: Plan) -> Faults:
    names = [headline.name for headline in plan.agreement.headlines if headline.better]
    declarations = declared_results(plan.method_inputs) if settings.limits and plan.method_inputs else {}
    for name, written in settings.limits.items():
        key = f"monitoring.limits.{name}"
        if name not in names:
            yield key, f"is no main result that can get worse, so it raises no alert; {suggest(name, names)}"
            continue
        try:
            agreed_amount(written, declarations[name].kind)
        except UnitError as error:
            yield key, f"does not fit that result, so it raises no alert: {error}"


def monitoring_doubts(plan: Plan) -> Faults:
    if plan.settings.monitoring is not None and plan.method_inputs is None:
        yield "monitoring", "does nothing without a method"
        return
    yield from misfit_limits(plan.monitoring, plan)
    for case in plan.monitoring.cases:
        if case not in plan.settings.cases:
            yield "monitoring.cases", f'there is no case "{case}"; {suggest(case, plan.settings.cases)}'
