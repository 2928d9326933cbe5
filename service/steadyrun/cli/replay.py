"""`steadyrun replay`."""

import argparse
from contextlib import nullcontext
from pathlib import Path

from steadyrun.cli.terminal import add_data, add_json, add_plan, print_json, print_results, print_table, progress_bar
from steadyrun.core.figures import number
from steadyrun.journal import Journal
from steadyrun.plan.loader import load_plan
from steadyrun.runtime.replay import Replay
from steadyrun.views.replay import ReplayDocument

_MOST_ROWS = 40


def configure(parser: argparse.ArgumentParser) -> None:
    add_plan(parser)
    parser.add_argument("files", metavar="FILE", type=Path, nargs="+", help="the recordings of one test")
    add_data(parser, required=False)
    add_json(parser)


def run(arguments: argparse.Namespace) -> None:
    replay = Replay(load_plan(arguments.plan, need_secrets=False), arguments.files)
    with (
        Journal(arguments.data, durable=False) if arguments.data else nullcontext() as journal,
        progress_bar("Replaying") as show,
    ):
        replay.run(journal, show)
    if arguments.json:
        print_json(replay.document())
        return
    _print(replay.document())
    if arguments.data:
        folder = f'"{arguments.data}"' if " " in str(arguments.data) else arguments.data
        print(f"\nTo look at it in the page, mark runs and get the report: steadyrun view --data {folder}")
    else:
        print("\nTo look at it in the page, replay it with --data DIR, and then: steadyrun view --data DIR")


def _section(header: tuple[str, ...], rows: list[tuple[str, ...]], right: range = range(0)) -> None:
    if rows:
        print_table(header, rows[:_MOST_ROWS], right=right)
        print(f"and {len(rows) - _MOST_ROWS} more; --json lists them all\n" if len(rows) > _MOST_ROWS else "")


def _print(document: ReplayDocument) -> None:
    print(f"{document.scans} scans from {document.start} to {document.end}\n")
    _section(
        ("Signal", "Good", "Bad", "Mean", "Deviation", "Lowest", "Highest", "Unit"),
        [
            (name, *(number(figure) for figure in (one.count, one.bad, one.mean, one.std, one.min, one.max)), one.unit)
            for name, one in document.signals.items()
        ],
        range(1, 7),
    )
    _section(
        ("Criterion, over the whole file", "Value", "Limit", "Unit", "State"),
        [
            (name, number(criterion.value), number(criterion.limit), criterion.unit, criterion.state)
            for name, criterion in document.criteria.items()
        ],
        range(1, 3),
    )
    _section(("Stable from", "To"), [(period.start, period.end) for period in document.stable_periods])
    _section(
        ("Alert raised", "Cleared", "What"),
        [(alert.raised, alert.cleared or "-", alert.message) for alert in document.alerts],
    )
    _section(
        ("Outlier", "Time", "Value"),
        [(outlier.signal, outlier.time, number(outlier.value)) for outlier in document.outliers],
    )
    print_results(document.results, document.warnings)
    print(*(line for line in document.account if line not in document.warnings), sep="\n")
