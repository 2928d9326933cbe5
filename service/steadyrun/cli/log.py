"""`steadyrun log`."""

import argparse
from pathlib import Path
from typing import Any
from uuid import uuid4

from steadyrun.cli.actions import acting, action_of, add_action
from steadyrun.cli.terminal import add_data, print_table
from steadyrun.conduct import actions, imports, loop_check
from steadyrun.conduct.late_files import LateFiles
from steadyrun.conduct.logbook import read_logbook
from steadyrun.conduct.record import Record
from steadyrun.core.event_encoding import encode
from steadyrun.core.events import AlertEvent, NoteAdded, ReadingEntered
from steadyrun.core.records import iso
from steadyrun.engine.health.alerts import AlertBook
from steadyrun.journal import JournalReader
from steadyrun.journal.simulation import SIMULATED, is_simulated, require_real


def configure(parser: argparse.ArgumentParser) -> None:
    commands = parser.add_subparsers(metavar="ACTION", required=True)
    add_action(commands, actions.Note, "text")
    add_action(commands, actions.EnterReading, "channel", "value")
    add_action(commands, actions.Exclude)
    add_action(commands, actions.UndoExclusion, "exclusion")
    _add_import(commands)
    add_action(commands, imports.WithdrawImport, "number")
    add_action(commands, loop_check.CheckChannel, "channel")
    add_action(commands, loop_check.UncheckChannel, "channel")
    add_action(commands, actions.Acknowledge, "alert")
    purpose = "Show the test log, and the active alerts with their numbers."
    listing = commands.add_parser("list", help=purpose, description=purpose)
    add_data(listing)
    listing.set_defaults(carry_out=_list)


def _add_import(commands: Any) -> None:
    purpose = "Add readings that arrive late, with their own times, where their channels have none."
    parser = commands.add_parser("import", help=purpose, description=purpose)
    parser.add_argument("files", metavar="FILE", type=Path, nargs="+", help="any that `replay` reads")
    parser.add_argument("--author", metavar="NAME", help="who does this; default your login name")
    add_data(parser)
    parser.set_defaults(carry_out=_import)


def run(arguments: argparse.Namespace) -> None:
    arguments.carry_out(arguments)


def _import(arguments: argparse.Namespace) -> None:
    reader = JournalReader(arguments.data)
    require_real(reader)
    batch = uuid4().hex
    by = {"author": arguments.author}
    with acting(arguments.data) as carry_out:
        records = reader.head().records
        files = LateFiles(Record.of(reader), arguments.files)
        parts = 0
        for readings in files.readings():
            for part in imports.parts_for(batch, readings):
                carry_out(action_of(imports.StorePart, part | by))
                parts += 1
        fields = {
            "batch": batch,
            "after": records,
            "parts": parts,
            "files": files.digests(),
            "channels": files.channels,
            "conflicts": [encode(conflict) for conflict in files.conflicts()],
        }
        print(carry_out(action_of(imports.ImportReadings, fields | by)), *files.account(), sep="\n")


def _list(arguments: argparse.Namespace) -> None:
    reader = JournalReader(arguments.data)
    entries = [
        (iso(one.at if isinstance(one, NoteAdded | ReadingEntered) else one.time), one.author, one.message)
        for one in read_logbook(reader).events
    ]
    if is_simulated(reader):
        print(SIMULATED)
    print_table(("Time", "By", "Entry"), entries)
    if alerts := AlertBook(reader.events(AlertEvent)).active:
        print()
        rows = [(str(one.id), iso(one.raised), one.acknowledged_by or "-", one.message) for one in alerts]
        print_table(("Alert", "Raised", "Acknowledged by", "What"), rows)
