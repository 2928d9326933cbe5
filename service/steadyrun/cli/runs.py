"""`steadyrun runs`."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from steadyrun.cli.actions import act, add_action
from steadyrun.cli.records import add_later_plan, open_record
from steadyrun.cli.run_inputs import add_set
from steadyrun.cli.terminal import add_data, add_json, print_json, print_table, progress_bar
from steadyrun.conduct import actions
from steadyrun.conduct.assessment import RunAssessment, RunFollower
from steadyrun.conduct.cases import judge
from steadyrun.conduct.record import Record
from steadyrun.conduct.review import review_run
from steadyrun.conduct.search import find_runs, runs_needed
from steadyrun.conduct.tests import assess_test
from steadyrun.core import figures
from steadyrun.core.errors import SteadyrunError
from steadyrun.core.records import SECOND, from_iso, microseconds
from steadyrun.core.units import kinds, parse_quantity
from steadyrun.journal import JournalReader
from steadyrun.journal.simulation import SIMULATED
from steadyrun.plan.cases import Terms
from steadyrun.plan.model import Plan
from steadyrun.views.conditions import conditions_csv, conditions_document
from steadyrun.views.runs import (
    FoundRuns,
    ResultDocument,
    RunDocument,
    TestDocument,
    TestResultDocument,
    case_document,
    review_document,
    run_document,
    runs_document,
)


def configure(parser: argparse.ArgumentParser) -> None:
    commands = parser.add_subparsers(metavar="ACTION", required=True)
    for kind in (actions.StartRun, actions.StopRun, actions.MarkRun):
        add_action(commands, kind)
    for numbered in (actions.TrimRun, actions.AcceptRun, actions.RejectRun):
        add_action(commands, numbered, "run")
    add_action(commands, actions.ChooseCase, "case")
    add_set(commands)
    _add_conditions(commands)
    listing, finding, reviewing = (
        commands.add_parser(name, help=purpose, description=purpose)
        for name, purpose in (
            ("list", "Show each run's verdict, and the test of each case."),
            ("find", "Find the best valid runs in the stored scans."),
            ("review", "List a run's suspect readings by the modified Thompson tau test."),
        )
    )
    finding.add_argument("--count", metavar="N", type=int, help="default: as many as the test still needs")
    finding.add_argument("--length", metavar="DURATION", help='such as "90 min"; default the shortest run')
    finding.add_argument("--case", help="one of the plan's [cases]; default the one that has been chosen")
    add_later_plan(finding)
    finding.add_argument("--mark", action="store_true", help="mark them as runs")
    finding.add_argument("--author", metavar="NAME", help="who marks them; default your login name")
    reviewing.add_argument("number", metavar="RUN", type=int)
    reviewing.add_argument("--most", metavar="N", type=int, default=30, help="how many to list; default 30")
    for command, carry_out in ((listing, _list), (finding, _find), (reviewing, _review)):
        add_data(command)
        add_json(command)
        command.set_defaults(carry_out=carry_out)


def _add_conditions(commands: Any) -> None:
    purpose = "Print each finished run's test conditions as CSV, for the vendor's model."
    parser = commands.add_parser("conditions", help=purpose, description=purpose)
    add_data(parser)
    add_json(parser)
    parser.set_defaults(carry_out=_conditions)


def _conditions(arguments: argparse.Namespace) -> None:
    record = Record.of(JournalReader(arguments.data))
    document = conditions_document(RunFollower().assess(record), record.plans.at().system, simulated=record.simulated)
    if arguments.json:
        print_json(document)
    else:
        print(conditions_csv(document), end="")
    if record.simulated:
        print(SIMULATED, file=sys.stderr)


def run(arguments: argparse.Namespace) -> None:
    arguments.carry_out(arguments)


def _figure(result: ResultDocument | TestResultDocument) -> str:
    written = figures.with_both(result.value, result.uncertainty, result.effective_uncertainty)
    return " ".join(filter(None, (*written, result.unit)))


def _print_run(plan: Plan, each: RunDocument, name: str) -> None:
    decision = f", {each.decision} by {each.decided_by}" if each.decision else ""
    length = figures.duration(round(each.seconds * SECOND))
    print(f"{name}: {each.verdict.replace('_', ' ')}{decision}. {each.start} to {each.end or 'now'} ({length})")
    for headline in plan.agreement.headlines:
        if result := each.results.get(headline.name):
            print(f"  {headline.title}: {_figure(result)}")
    used = {criterion: reading.used for criterion, reading in each.criteria.items() if reading.used is not None}
    if used:
        tightest = max(used, key=used.__getitem__)
        print(f"  Tightest criterion: {tightest}, at {100 * used[tightest]:.0f} % of its limit")
    for broken in each.broken_rules:
        print(f"  {'Broken' if each.end or broken.final else 'Not yet met'}: {broken.message} ({broken.source})")
    for waived in each.waived:
        print(f"  Waived: {waived.message} ({waived.source}): {waived.reason}")
    for disagreement in each.disagreements:
        print(f"  Which instrument? Here {disagreement.message}")
    for remark in each.remarks:
        print(f"  {remark}")
    for warning in each.warnings:
        print(f"  Warning: {warning}")


def _print_test(test: TestDocument, name: str) -> None:
    counted = ", ".join(map(str, test.runs)) or "none"
    print(f"{name} is {'complete' if test.complete else 'not complete'}. Runs that count: {counted}")
    for result in test.results.values():
        line = f"  {result.title}: {_figure(result)}"
        if result.margin is not None:
            side = "worse" if result.margin < 0 else "better"
            size = figures.margin(result.margin, result.value, result.uncertainty, result.effective_uncertainty)
            line += f", {size} {side} than the guarantee"
        print(line)
    lacking = [f"Lacking: {one.message} ({one.source}; rule {one.rule})" for one in test.lacking]
    waived = [f"Waived: {one.message} ({one.source}): {one.reason}" for one in test.waived]
    for line in lacking + waived + test.remarks:
        print(f"  {line}")


def _list(arguments: argparse.Namespace) -> None:
    print_runs(arguments.data, as_json=arguments.json)


def print_runs(folder: Path, *, as_json: bool = False) -> None:
    record = Record.of(JournalReader(folder))
    judgement = judge(record, list(RunFollower().assess(record)))
    document = runs_document(judgement, judgement.test.plan.system)
    if as_json:
        print_json(document)
        return
    if document.simulated:
        print(SIMULATED)
    is_one = len(document.tests) == 1
    for assessment, each in zip(judgement.runs, document.runs, strict=True):
        _print_run(assessment.plan, each, f"Run {each.number}" + ("" if is_one else f", {each.case}"))
    for case, test in document.tests.items():
        _print_test(test, "The test" if is_one else f"The test of {case}")


def _find(arguments: argparse.Namespace) -> None:
    record = open_record(arguments)
    judgement = judge(record, list(RunFollower().assess(record)))
    plan = _plan_to_search(record, arguments.case)
    test = judgement.test_under(plan)
    own = [each for each in judgement.runs if each.run.number in test.marked]
    count = runs_needed(plan, test.periods) if arguments.count is None else arguments.count
    length = shortest = microseconds(plan.agreement.rules.shortest_run)
    if arguments.length is not None:
        length = round(kinds.DURATION.to_si(parse_quantity(arguments.length)) * SECOND)
    if count < 1 or length < shortest:
        raise SteadyrunError("--count must be 1 or more, and --length at least the plan's shortest run")
    with progress_bar("Searching") as show:
        found = find_runs(record, plan, count, length, test.periods, show)

    choices = [run_document(_numbered(each, place), test.case, plan.system) for place, each in enumerate(found, 1)]
    in_time = sorted(found, key=lambda each: each.run.start)
    as_marked = [_numbered(each, number) for number, each in enumerate(in_time, len(judgement.runs) + 1)]
    with_them = case_document(assess_test(test.case, test.plan, own + as_marked, record.remarks()), plan.system)
    marked = []
    for each in sorted(choices, key=lambda each: from_iso(each.start)) if arguments.mark else ():
        fields = {"start": each.start, "end": each.end, "case": plan.terms.case, "author": arguments.author}
        marked.append(act(arguments.data, actions.MarkRun, fields))
    if arguments.json:
        print_json(FoundRuns(choices, with_them))
        return
    for each in choices:
        _print_run(plan, each, f"Choice {each.number}")
    print(f"Found {len(found)} of {count} valid periods outside the runs already marked.", *marked, sep="\n")
    _print_test(with_them, "With them, the test")


def _plan_to_search(record: Record, case: str | None) -> Plan:
    """The newest that has a method, if any has: logging may have gone on without one."""
    plans = record.plans
    stored = next((one for one in reversed(plans.stored()) if plans.of(one).method_inputs), plans.stored_at(None))
    if case is None and record.logbook.case in plans.cases_of(stored):
        case = record.logbook.case
    return plans.of(stored, Terms(case))


def _numbered(found: RunAssessment, number: int) -> RunAssessment:
    return replace(found, run=replace(found.run, number=number))


def _review(arguments: argparse.Namespace) -> None:
    record = Record.of(JournalReader(arguments.data))
    review = review_document(review_run(record, record.logbook.run(arguments.number), max(arguments.most, 1)))
    if arguments.json:
        print_json(review)
        return
    if record.simulated:
        print(SIMULATED)
    print(f"The test flags {review.flagged} of {review.readings} readings; {review.standing_out} stand out.\n")
    rows = (
        (
            one.channel,
            one.time,
            figures.number(one.value),
            f"{one.distance:.2f}",
            f"{one.tau:.2f}",
            "stands out" if one.stands_out else "",
        )
        for one in review.suspects
    )
    print_table(("Channel", "Time", "Value", "Deviations", "Tau", ""), rows, right=(2, 3, 4))
