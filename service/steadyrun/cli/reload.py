"""`steadyrun reload`."""

import argparse
import json
import sys

from steadyrun.cli.actions import ask_service, login_name
from steadyrun.cli.terminal import add_data, print_table
from steadyrun.core.errors import SteadyrunError
from steadyrun.journal import JournalReader, is_being_written

_LONGEST_VALUE = 60


def configure(parser: argparse.ArgumentParser) -> None:
    add_data(parser)
    parser.add_argument("--yes", action="store_true", help="reload without asking")
    parser.add_argument("--author", metavar="NAME", help="who does this; default your login name")


def run(arguments: argparse.Namespace) -> None:
    folder = JournalReader(arguments.data).folder
    if not is_being_written(folder):
        raise SteadyrunError(f"no service is running on {folder}; the next `steadyrun run` takes the plan as it is")
    preview = ask_service(folder, "/reload/preview", "{}")
    if not preview["changes"]:
        print("The plan's file is as the service has it.")
        return
    rows = ((one["key"], _short(one["before"]), _short(one["after"])) for one in preview["changes"])
    print_table(("Key", "Now", "In the file"), rows)
    for line in (*preview["remarks"], *(f"Warning: {warning}" for warning in preview["warnings"])):
        print(line)
    if not (arguments.yes or _is_confirmed()):
        print("Nothing is changed. To reload, answer y or give --yes.")
        return
    order = {"author": arguments.author or login_name(), "checksum": preview["checksum"]}
    print(ask_service(folder, "/reload", json.dumps(order))["message"])


def _short(value: str | None) -> str:
    if value is None:
        return "not given"
    return value if len(value) <= _LONGEST_VALUE else f"{value[:_LONGEST_VALUE]}..."


def _is_confirmed() -> bool:
    try:
        return sys.stdin.isatty() and input("Reload? [y/N] ").strip().lower() in ("y", "yes")
    except EOFError:
        return False
