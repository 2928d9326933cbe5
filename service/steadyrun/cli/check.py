"""`steadyrun check`."""

import argparse
from collections.abc import Iterable, Mapping, Sequence

from steadyrun.cli.terminal import add_json, add_plan, print_json, print_table
from steadyrun.core import figures
from steadyrun.core.errors import Fault, InputError
from steadyrun.core.records import SECOND
from steadyrun.outputs.notify import Messenger
from steadyrun.outputs.output import NotTaken
from steadyrun.plan.loader import load_plan
from steadyrun.plan.model import Plan
from steadyrun.plan.outputs import NotifySettings
from steadyrun.views.check import CheckDocument, DesignResultDocument, LimitDocument, ReadinessDocument, check_document
from steadyrun.views.runs import BrokenRule

_BUDGET_ROWS = 5  # the JSON has them all


def configure(parser: argparse.ArgumentParser) -> None:
    add_plan(parser)
    add_json(parser)


def run(arguments: argparse.Namespace) -> None:
    plan = load_plan(arguments.plan)
    _check_addresses(plan, str(arguments.plan))
    document = check_document(plan)
    if arguments.json:
        print_json(document)
        return
    print(f"{arguments.plan} is sound: {plan.title}")
    print(
        f"Devices: {len(plan.devices)}. Channels: {len(plan.signals.channels)}. Grids: {len(plan.signals.grids)}. "
        f"Outputs: {len(plan.outputs)}. A scan every {figures.duration(plan.interval)}, "
        f"and a window of {figures.duration(plan.window)}."
    )
    _print_warnings(document.warnings)
    first, *others = document.tests
    common = {name: one for name, one in first.criteria.items() if all(t.criteria.get(name) == one for t in others)}
    _print_criteria(common)
    for test in document.tests:
        if test.case is not None:
            print(f"\nCase {test.case}")
        _print_criteria({name: one for name, one in test.criteria.items() if name not in common})
        _print_test(test)
    _print_schedules(document.tests)
    print(f"\n{_conclusion(document)}")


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


def _print_warnings(warnings: Sequence[str]) -> None:
    if warnings:
        print()
    for warning in warnings:
        print(f"Warning: {warning}")


def _print_criteria(criteria: Mapping[str, LimitDocument]) -> None:
    if criteria:
        print()
        rows = [(name, one.signal, one.rule, one.limit, one.source) for name, one in criteria.items()]
        print_table(("Criterion", "Signal", "Rule", "Limit", "From"), rows)


def _print_test(test: ReadinessDocument) -> None:
    if test.unbound:
        print("\nThese criteria found no signal and are not applied; give one `signal` under [criteria.NAME]:")
        print_table(("Criterion", "From"), test.unbound.items())
    if test.results:
        print("\nAt the design values, without a grid's spatial part or the scatter of readings:")
    for result in test.results.values():
        _print_result(result)
    _print_warnings(test.warnings)
    _print_rules(
        "The test will not be complete until these are mended, or waived under [conduct.waivers]:", test.lacking
    )
    _print_rules("A run at the design values would break these rules:", test.broken_rules)
    if test.waived:
        print()
    for one in test.waived:
        print(f"Waived: {one.message} ({one.source}): {one.reason}")


def _print_rules(heading: str, rules: Sequence[BrokenRule]) -> None:
    if rules:
        print(f"\n{heading}")
    for one in rules:
        print(f"  {one.rule}: {one.message} ({one.source})")


def _print_result(result: DesignResultDocument) -> None:
    value, uncertainty = figures.with_uncertainty(result.value, result.uncertainty)
    line = f"{result.title}: {value}{f' ± {uncertainty}' if uncertainty else ''} {result.unit}".rstrip()
    if result.guarantee is not None:
        line += f", against a guarantee of {figures.with_uncertainty(result.guarantee, result.uncertainty)[0]}"
    if result.dominant is not None:
        line += f". The largest share of its uncertainty is from {result.dominant}"
    print(f"\n{line}.")
    if shown := result.budget[:_BUDGET_ROWS]:
        rows = [(one.instrument, figures.number(one.uncertainty, 3), f"{100 * one.share:.1f} %") for one in shown]
        print_table(("Instrument", f"Effect, {result.unit}", "Share"), rows, right=(1, 2))


def _duration(seconds: float) -> str:
    return figures.duration(round(seconds * SECOND))


def _print_schedules(tests: Iterable[ReadinessDocument]) -> None:
    print("\nThe least time that it takes, with no run lost:")
    rows = [
        (
            test.case or "the test",
            _duration(test.schedule.stabilisation_seconds),
            _duration(test.schedule.after_upset_seconds),
            f"{test.schedule.runs} of {_duration(test.schedule.run_seconds)}",
            str(test.schedule.days),
            _duration(test.schedule.steady_seconds),
        )
        for test in tests
    ]
    print_table(("Case", "Stabilisation", "After an upset", "Runs", "Days", "Steady in all"), rows)


def _conclusion(document: CheckDocument) -> str:
    if document.ready:
        return "Ready: this review finds nothing in the way of the test."
    if document.ready is None:
        return "Not reviewed in full: the uncertainty and the rules on results need each input's signal under [design]."
    in_the_way = [one.rule for test in document.tests for one in (*test.lacking, *test.broken_rules)]
    return f"Not ready: see {', '.join(dict.fromkeys(in_the_way))} above."
