"""`steadyrun init`."""

import argparse
from pathlib import Path

from steadyrun.core.errors import SteadyrunError
from steadyrun.methods.method import METHODS, method_named
from steadyrun.plan.draft import draft_plan
from steadyrun.recordings.settings import is_encoding


def configure(parser: argparse.ArgumentParser) -> None:
    choice = parser.add_mutually_exclusive_group(required=True)
    choice.add_argument("method", metavar="METHOD", nargs="?", choices=list(METHODS), help=", ".join(METHODS))
    choice.add_argument("--from", dest="recording", metavar="FILE", type=Path, help="draft it from a recording")
    parser.add_argument("--encoding", metavar="NAME", help="the recording's code page, such as cp1251 or gbk")


def run(arguments: argparse.Namespace) -> None:
    if arguments.encoding is not None and not (arguments.recording and is_encoding(arguments.encoding)):
        raise SteadyrunError("--encoding goes with --from, and names a code page such as cp1250, gbk or shift_jis")
    if arguments.recording:
        plan = draft_plan(arguments.recording, arguments.encoding)
    else:
        plan = method_named(arguments.method).starting_plan()
    print(plan.rstrip("\n"))
