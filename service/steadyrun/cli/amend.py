"""`steadyrun amend`."""

import argparse

from steadyrun.cli.actions import act
from steadyrun.cli.records import BASE_HELP
from steadyrun.cli.terminal import add_data, add_plan, print_table
from steadyrun.conduct.actions import Amend
from steadyrun.conduct.assessment import assess_run
from steadyrun.conduct.record import Record
from steadyrun.core.records import iso
from steadyrun.journal import JournalReader
from steadyrun.plan.loader import load_plan


def configure(parser: argparse.ArgumentParser) -> None:
    add_plan(parser)
    add_data(parser)
    parser.add_argument("--reason", required=True, help="why; it goes into the report")
    parser.add_argument("--base", metavar="TIME", help=BASE_HELP)
    parser.add_argument("--author", metavar="NAME", help="who does this; default your login name")


def run(arguments: argparse.Namespace) -> None:
    later = load_plan(arguments.plan, need_secrets=False)
    print(act(arguments.data, Amend, vars(arguments) | {"plan": later.text}))
    record = Record.of(JournalReader(arguments.data))
    changes = record.logbook.amendments[-1].changes
    rows = ((key, *(side or "not given" for side in sides)) for key, sides in changes.items())
    print_table(("Key", "Before", "After"), rows)
    for stored in record.plans.stored():
        for remark in record.plans.remarks_on(stored):
            print(f"In the plan of {iso(stored.time)}, {remark}.")
    _print_verdicts(record.without(record.logbook.amendments[-1:]), record)


def _print_verdicts(before: Record, after: Record) -> None:
    for run in after.logbook.runs.values():
        was = assess_run(before, run)
        now = assess_run(after, run)
        if now.verdict != was.verdict:
            causes = "".join(f": {objection}" for objection in now.broken[:1])
            verdicts = f"was {was.verdict}, and is now {now.verdict}".replace("_", " ")
            print(f"Run {run.number} {verdicts}{causes}.")
