"""`steadyrun init`."""

import argparse
from pathlib import Path

from steadyrun.methods.method import METHODS, method_named
from steadyrun.plan.draft import draft_plan


def configure(parser: argparse.ArgumentParser) -> None:
    choice = parser.add_mutually_exclusive_group(required=True)
    choice.add_argument("method", metavar="METHOD", nargs="?", choices=list(METHODS), help=", ".join(METHODS))
    choice.add_argument(
        "--from", dest="recording", metavar="FILE", type=Path, help="draft it from a recording's header"
    )


def run(arguments: argparse.Namespace) -> None:
    plan = draft_plan(arguments.recording) if arguments.recording else method_named(arguments.method).starting_plan()
    print(plan.rstrip("\n"))
