"""`steadyrun runs`."""

import argparse
from pathlib import Path

from steadyrun.cli.actions import act, add_action
from steadyrun.cli.terminal import add_data, add_json, print_json, print_table, progress_bar
from steadyrun.conduct import actions
from steadyrun.conduct.assessment import RunFollower
from steadyrun.conduct.logbook import read_logbook
from steadyrun.conduct.overall import assess_test
from steadyrun.conduct.plans import plan_at, replacement_plan
from steadyrun.conduct.review import review_run
from steadyrun.conduct.search import find_runs
from steadyrun.core import figures
from steadyrun.core.errors import SteadyrunError
from steadyrun.core.records import SECOND
from steadyrun.core.units import kinds, parse_quantity
from steadyrun.journal import JournalReader
from steadyrun.plan.model import Plan
from steadyrun.views.runs import FoundRuns, RunDocument, TestDocument, review_document, run_document, runs_document


def configure(parser: argparse.ArgumentParser) -> None:
    commands = parser.add_subparsers(metavar="ACTION", required=True)
    for kind in (actions.StartRun, actions.StopRun, actions.MarkRun):
        add_action(commands, kind)
    for numbered in (actions.TrimRun, actions.AcceptRun, actions.RejectRun):
        add_action(commands, numbered, "run")
    listing, finding, reviewing = (
        commands.add_parser(name, help=purpose, description=purpose)
        for name, purpose in (
            ("list", "Show each run's verdict, and the test as a whole."),
            ("find", "Find the best valid runs in the stored scans."),
            ("review", "List a run's suspect readings by the modified Thompson tau test."),
        )
    )
    finding.add_argument("--count", metavar="N", type=int, help="default: as many as the method needs")
    finding.add_argument("--length", metavar="DURATION", help='such as "90 min"; default the shortest run')
    finding.add_argument("--plan", type=Path, help="judge under this plan in place of the stored ones")
    finding.add_argument("--mark", action="store_true", help="mark them as runs")
    finding.add_argument("--author", metavar="NAME", help="who marks them; default your login name")
    reviewing.add_argument("number", metavar="RUN", type=int)
    reviewing.add_argument("--most", metavar="N", type=int, default=30, help="how many to list; default 30")
    for command, carry_out in ((listing, _list), (finding, _find), (reviewing, _review)):
        add_data(command)
        add_json(command)
        command.set_defaults(carry_out=carry_out)


def run(arguments: argparse.Namespace) -> None:
    arguments.carry_out(arguments)


def _figure(value: float, uncertainty: float | None, unit: str) -> str:
    return " ± ".join(filter(None, figures.with_uncertainty(value, uncertainty))) + f" {unit}".rstrip()


def _print_run(plan: Plan, each: RunDocument, name: str) -> None:
    decision = f", {each.decision} by {each.decided_by}" if each.decision else ""
    length = figures.duration(round(each.seconds * SECOND))
    print(f"{name}: {each.verdict.replace('_', ' ')}{decision}. {each.start} to {each.end or 'now'} ({length})")
    for headline in plan.agreement.headlines:
        if result := each.results.get(headline.name):
            print(f"  {headline.title}: {_figure(result.value, result.uncertainty, result.unit)}")
    used = {criterion: reading.used for criterion, reading in each.criteria.items() if reading.used is not None}
    if used:
        tightest = max(used, key=used.__getitem__)
        print(f"  Tightest criterion: {tightest}, at {100 * used[tightest]:.0f} % of its limit")
    for broken in each.broken_rules:
        print(f"  {'Broken' if each.end or broken.final else 'Not yet met'}: {broken.message} ({broken.source})")
    for remark in each.remarks:
        print(f"  {remark}")


def _print_test(test: TestDocument) -> None:
    counted = ", ".join(map(str, test.runs)) or "none"
    print(f"The test is {'complete' if test.complete else 'not complete'}. Runs that count: {counted}")
    for result in test.results.values():
        line = f"  {result.title}: {_figure(result.value, result.uncertainty, result.unit)}"
        if result.margin is not None:
            side = "worse" if result.margin < 0 else "better"
            line += f", {figures.number(abs(result.margin), 4)} {side} than the guarantee"
        print(line)
    for line in [f"Lacking: {breach.message} ({breach.source})" for breach in test.lacking] + test.remarks:
        print(f"  {line}")


def _list(arguments: argparse.Namespace) -> None:
    reader = JournalReader(arguments.data)
    plan, runs = plan_at(reader), list(RunFollower(reader).assess(read_logbook(reader)))
    document = runs_document(plan, runs, assess_test(plan, runs), plan.system)
    if arguments.json:
        print_json(document)
        return
    for each in document.runs:
        _print_run(plan, each, f"Run {each.number}")
    _print_test(document.test)


def _find(arguments: argparse.Namespace) -> None:
    reader = JournalReader(arguments.data)
    replacement = replacement_plan(reader, arguments.plan)
    plan = replacement or plan_at(reader)
    length = (
        None if arguments.length is None else round(kinds.DURATION.to_si(parse_quantity(arguments.length)) * SECOND)
    )
    count = plan.agreement.rules.runs if arguments.count is None else arguments.count
    if count < 1 or (length is not None and length < plan.agreement.rules.shortest_run.total_seconds() * SECOND):
        raise SteadyrunError("--count must be 1 or more, and --length at least the plan's shortest run")
    with progress_bar("Searching") as show:
        found = find_runs(reader, read_logbook(reader), count, plan=replacement, length=length, show_progress=show)
    documents = [run_document(each, plan.system) for each in found]
    marked = [
        act(arguments.data, actions.MarkRun, {"start": each.start, "end": each.end, "author": arguments.author})
        for each in sorted(documents, key=lambda each: each.start)
        if arguments.mark
    ]
    if arguments.json:
        print_json(FoundRuns(documents))
        return
    for each in documents:
        _print_run(plan, each, f"Choice {each.number}")
    print(f"Found {len(found)} of {count} valid periods outside the runs already marked.", *marked, sep="\n")


def _review(arguments: argparse.Namespace) -> None:
    reader = JournalReader(arguments.data)
    logbook = read_logbook(reader)
    review = review_document(
        review_run(reader, logbook.run(arguments.number), logbook.exclusions, most=max(arguments.most, 1))
    )
    if arguments.json:
        print_json(review)
        return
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
