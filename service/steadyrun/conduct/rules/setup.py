"""A plan provides for all that its code makes mandatory. `check` can tell these before the test."""

import math
from collections.abc import Iterator

import numpy as np

from steadyrun.conduct.rules.rule import Objection
from steadyrun.methods.outcome import Outcome
from steadyrun.plan.cases import Terms
from steadyrun.plan.criteria import Criterion
from steadyrun.plan.error_sources import ErrorSources
from steadyrun.plan.loader import stored_plan
from steadyrun.plan.model import Plan


def unbound_criteria(plan: Plan) -> Iterator[Objection]:
    for name in plan.mandatory_unbound:
        message = f"the criterion {name} has no signal; give it one under [criteria.{name}]"
        yield Objection(message, f"criteria.{name}", plan.unbound[name])
    for criterion in displaced_criteria(plan):
        message = f"the criterion {criterion.name} is not judged in a run whose own inputs take the place of readings"
        yield Objection(message, f"criteria.{criterion.name}", criterion.source)


def displaced_criteria(plan: Plan) -> list[Criterion]:
    """Those that a run would be held to but for its own inputs, and that are not already named as unbound."""
    if not plan.terms.inputs:
        return []
    named = {*(criterion.name for criterion in plan.criteria), *plan.mandatory_unbound}
    usual = stored_plan(plan.text, plan.interval, Terms(plan.terms.case))
    return [criterion for criterion in usual.criteria if criterion.name not in named]


def systematic_uncertainty(plan: Plan) -> Iterator[Objection]:
    if plan.method_inputs is None or not plan.agreement.rules.needs_uncertainty:
        return
    of_inputs = any(stated.above or stated.instruments for stated in plan.method_inputs.stated.values())
    anywhere = np.ones(len(plan.signals.signals))  # only whether there is an effect matters, not its size
    sources = ErrorSources(plan.signals, anywhere)
    effects = [effect for name in plan.method_inputs.signals for effect in sources.effects(name).values()]
    if not of_inputs and all(map(math.isnan, effects)):
        yield Objection("no instrument states its systematic uncertainty; give each channel its `systematic`")


def of_the_method(plan: Plan) -> Iterator[Objection]:
    if plan.method_inputs is not None:
        for breach in plan.method_inputs.method.shortfalls(plan.method_inputs.inputs, plan.measurements):
            yield Objection(breach.message, breach.rule.name, breach.rule.source)


def shown_by_results(plan: Plan, outcome: Outcome) -> Iterator[Objection]:
    """A method's rules of set-up that only a calculation shows to be broken."""
    for breach in outcome.breaches:
        rule = breach.rule
        if rule.stage == "setup":
            waiver = plan.agreement.waivers.get(rule.name)
            yield Objection(breach.message, rule.name, rule.source, "person", waiver=waiver)


def agreed_difference(plan: Plan) -> Iterator[Objection]:
    agreement = plan.agreement
    if agreement.rules.repeatability == "agreed" and agreement.agreed_difference is None and agreement.rules.runs > 1:
        message = "the parties must agree how far two runs may differ; give conduct.agreed_difference"
        yield Objection(message, source=agreement.source("repeatability"))
