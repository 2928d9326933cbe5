"""`steadyrun check`."""

import argparse

from steadyrun.cli.terminal import add_plan, print_table
from steadyrun.conduct.rules import SETUP_RULES, objections
from steadyrun.conduct.rules.results import beyond_target
from steadyrun.conduct.tests import unknown_waivers
from steadyrun.core import figures
from steadyrun.core.errors import Fault, InputError
from steadyrun.core.units import System
from steadyrun.engine.observations import design_results
from steadyrun.methods.inputs import MethodInputs
from steadyrun.methods.outcome import Estimate
from steadyrun.outputs.notify import Messenger
from steadyrun.outputs.output import NotTaken
from steadyrun.plan.cases import Terms
from steadyrun.plan.conduct import misfit_amounts
from steadyrun.plan.loader import load_plan, stored_plan
from steadyrun.plan.model import Plan
from steadyrun.plan.outputs import NotifySettings
from steadyrun.plan.wording import limit_in_words, rule_in_words
from steadyrun.views.runs import budget_documents

_BUDGET_ROWS = 10


def configure(parser: argparse.ArgumentParser) -> None:
    add_plan(parser)


def run(arguments: argparse.Namespace) -> None:
    plan = load_plan(arguments.plan)
    _check_addresses(plan, str(arguments.plan))
    signals = plan.signals
    print(f"{arguments.plan} is sound: {plan.title}")
    print(
        f"Devices: {len(plan.devices)}. Channels: {len(signals.channels)}. Grids: {len(signals.grids)}. "
        f"Outputs: {len(plan.outputs)}. A scan every {figures.duration(plan.interval)}, "
        f"and a window of {figures.duration(plan.window)}."
    )
    if plan.criteria:
        print()
        rows = [
            (one.name, one.signal, rule_in_words(one), limit_in_words(one, plan), one.source) for one in plan.criteria
        ]
        print_table(("Criterion", "Signal", "Rule", "Limit", "From"), rows)
    if plan.unbound:
        print("\nThese criteria found no signal and are not applied; give one `signal` under [criteria.NAME]:")
        print_table(("Criterion", "From"), plan.unbound.items())
    if plan.disabled:
        print(f"\nSwitched off: {', '.join(plan.disabled)}")
    if plan.doubts:
        print()
        for doubt in plan.doubts:
            print(f"Warning: {doubt}")
    for case in plan.settings.cases or [None]:
        under = plan if case is None else stored_plan(plan.text, plan.interval, Terms(case))
        if case is not None:
            print(f"\nCase {case}")
            for key, message in misfit_amounts(under.agreement, under.method_inputs):
                print(f"Warning: {Fault(key, message)}")
        _print_shortfalls(under)
        if under.method_inputs is not None and under.design:
            _print_design(under, under.method_inputs)


def _print_shortfalls(plan: Plan) -> None:
    found = list(objections(SETUP_RULES, plan, plan))
    if lacking := [one for one in found if one.waiver is None]:
        print("\nThe test will not be complete until these are mended, or waived under [conduct.waivers]:")
        for one in lacking:
            print(f"  {one.rule}: {one}")
    for one in found:
        if one.waiver is not None:
            print(f"Waived: {one}: {one.waiver}")
    for warning in unknown_waivers(plan):
        print(f"Warning: {warning}")


def _check_addresses(plan: Plan, source: str) -> None:
    """Apprise is slow to load, so the service itself leaves this to an alert."""
    faults = []
    for name, settings in plan.outputs.items():
        try:
            if isinstance(settings, NotifySettings):
                Messenger(settings.url).check()
        except NotTaken as error:
            faults.append(Fault(f"outputs.{name}.url", str(error)))
    if faults:
        raise InputError(source, faults)


def _print_design(plan: Plan, method_inputs: MethodInputs) -> None:
    outcome = design_results(plan, method_inputs).outcome
    print("\nBefore the test, at the design values:")
    for headline in plan.agreement.headlines:
        if headline.name in outcome.estimates:
            estimate = outcome.estimates[headline.name]
            _print_budget(headline.title, estimate, plan.system)
            for objection in beyond_target(plan, headline, estimate, stated=outcome.systematic_stated):
                print(f"Warning: {objection.message}")
    for warning in outcome.reasons() + outcome.warnings:
        print(f"Warning: {warning}")


def _print_budget(title: str, estimate: Estimate, system: System) -> None:
    reading = estimate.reading(system)
    value, uncertainty = figures.with_uncertainty(reading.value, reading.uncertainty)
    print(f"\n{title}: {value}{f' ± {uncertainty}' if uncertainty else ''} {reading.unit}")
    if budget := budget_documents(estimate, system):
        rows = [
            (one.instrument, figures.number(one.uncertainty, 3), f"{100 * one.share:.1f} %")
            for one in budget[:_BUDGET_ROWS]
        ]
        print_table(("Instrument", f"Effect, {reading.unit}", "Share"), rows, right=(1, 2))
