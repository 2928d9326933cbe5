"""The `steadyrun` command. Each subcommand is a module with `configure(parser)` and `run(arguments)`.

Only the chosen subcommand's module is imported, which keeps `--help` quick.

Other rooms may use nothing of it.
"""

import argparse
import io
import json
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from steadyrun import __version__
from steadyrun.core.errors import SteadyrunError

COMMANDS = {
    "demo": "run a simulated plant, and the service on it",
    "init": "write a commented plan to start from",
    "check": "check a plan, and review whether its test is ready",
    "schema": "give the plan's JSON Schema, for an editor",
    "rehearse": "run a plan on simulated readings around its design values",
    "probe": "read every channel once: the loop check",
    "run": "run the service",
    "reload": "have the running service take its changed plan, after showing the differences",
    "view": "open a stored journal in the page, at any moment of it",
    "replay": "put recorded files through the engine",
    "calc": "make one calculation from constants",
    "runs": "start, stop, mark, trim, judge and find runs",
    "log": "add to the test log: notes, manual readings, exclusions, acknowledgements",
    "monitor": "follow the performance between tests against a baseline",
    "report": "write the test report, as a page or a workbook",
    "handover": "pack the report, workbook, journal, plan and attachments for the other party",
    "recheck": "verify such a package, and calculate every figure again",
    "amend": "record a change of the plan that applies to the stored scans",
    "export": "write stored signals as CSV or an Excel workbook",
    "verify": "check that the journal is whole and unaltered",
    "backup": "copy the journal, also while the service runs",
    "forward": "send a stored journal to the plan's outputs",
    "notify": "send a trial message through the plan's notify outputs",
}
BAD_INPUT = 2
INTERRUPTED = 130


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="steadyrun",
        description="Performance tests of power-plant heat exchangers, judged while they run.",
    )
    parser.add_argument("--version", action="version", version=f"steadyrun {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, purpose in COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=purpose[0].upper() + purpose[1:] + ".")
        if name == chosen:
            module = import_module(f"steadyrun.cli.{name}")
            module.configure(command)
            command.set_defaults(subcommand=module.run)
    return parser


def main(words: Sequence[str] | None = None) -> int:
    """Exit status 0 on success, and 2 for bad input, with a message and no traceback."""
    words = sys.argv[1:] if words is None else words
    # Our arrays are too small to gain from threads, which only spin beside the scan loop.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    arguments = _parser(words[0] if words else None).parse_args(words)
    try:
        status: int = arguments.subcommand(arguments) or 0
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (SteadyrunError, OSError) as error:
        named = isinstance(error, OSError) and error.filename
        message = f"{error.filename}: {error.strerror}" if isinstance(error, OSError) and named else str(error)
        print(f"steadyrun: {message}", file=sys.stderr)
        if getattr(arguments, "json", False):
            print(json.dumps({"error": message}))
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    return status
