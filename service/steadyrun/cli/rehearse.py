"""`steadyrun rehearse`."""

import argparse
import asyncio
import tempfile
from contextlib import nullcontext
from pathlib import Path

from steadyrun.cli.runs import print_runs
from steadyrun.cli.terminal import add_data, add_plan, add_port, add_speed, checked_speed, progress_bar
from steadyrun.core.errors import SteadyrunError
from steadyrun.core.records import SECOND
from steadyrun.journal import Journal
from steadyrun.plan.loader import load_plan
from steadyrun.simulator.rehearsal import account
from steadyrun.simulator.rehearsal.live import run_rehearsal
from steadyrun.simulator.rehearsal.rehearsal import Rehearsal
from steadyrun.simulator.rehearsal.whole_test import WholeTest
from steadyrun.web.server import listen, until_signalled

_SECONDS_FOR_A_RUN = 60
_MOST_SCANS_A_SECOND = 12


def configure(parser: argparse.ArgumentParser) -> None:
    add_plan(parser)
    add_port(parser)
    add_data(parser, required=False)
    pace = parser.add_mutually_exclusive_group()
    add_speed(pace)
    pace.add_argument(
        "--at-once", action="store_true", help="store a whole test with its runs and list them, without the page"
    )


def run(arguments: argparse.Namespace) -> None:
    speed = checked_speed(arguments.speed)
    rehearsal = _read(arguments.plan)
    print(f"A rehearsal of {rehearsal.plan.title}, on simulated readings. No device is read, and no output is sent.")
    _print_doubts(rehearsal)
    with nullcontext(arguments.data) if arguments.data else tempfile.TemporaryDirectory(prefix="steadyrun-") as folder:
        if arguments.at_once:
            _at_once(rehearsal, Path(folder))
        else:
            _live(rehearsal, arguments, Path(folder), speed or _usual_speed(rehearsal))
    if arguments.data:
        print(f"\nFor its report: steadyrun report --data {arguments.data} -o rehearsal.html")
    else:
        print("\nThe journal was deleted. To keep it for a report, give --data.")


def _read(path: Path) -> Rehearsal:
    rehearsal = Rehearsal(load_plan(path, need_secrets=False))
    if not rehearsal.has_readings:
        lines = "\n".join(account.lacking_keys(rehearsal))
        raise SteadyrunError(f"{path} has no design values, so there is nothing to rehearse. Add these:\n\n{lines}")
    return rehearsal


def _print_doubts(rehearsal: Rehearsal) -> None:
    for remark in account.remarks(rehearsal):
        print(f"Warning: {remark}")
    if lacking := list(account.lacking_keys(rehearsal)):
        print("Warning: the design values do not settle these signals. Add them to the plan:\n", *lacking, "", sep="\n")


def _usual_speed(rehearsal: Rehearsal) -> float:
    plan = rehearsal.first.plan
    wanted = rehearsal.schedule.run_length(plan) / _SECONDS_FOR_A_RUN
    return float(max(round(min(wanted, _MOST_SCANS_A_SECOND * plan.interval) / SECOND), 1))


def _at_once(rehearsal: Rehearsal, folder: Path) -> None:
    test = WholeTest(rehearsal)
    with Journal(folder, durable=False) as journal, progress_bar("Rehearsing") as show:
        test.store(journal, show)
    print(account.story(rehearsal), end="\n\n")
    print_runs(folder)


def _live(rehearsal: Rehearsal, arguments: argparse.Namespace, folder: Path, speed: float) -> None:
    stop = asyncio.Event()
    with listen("127.0.0.1", arguments.port) as listener:
        print(f"Time runs {speed:g} times as fast, and the journal is in {folder}. Ctrl-C stops it.")
        print(account.story(rehearsal, speed), flush=True)
        until_signalled(run_rehearsal(rehearsal, lambda: _read(arguments.plan), folder, listener, speed, stop), stop)
