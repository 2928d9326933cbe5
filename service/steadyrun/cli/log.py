"""`steadyrun log`."""

import argparse

from steadyrun.cli.actions import add_action
from steadyrun.cli.terminal import add_data, print_table
from steadyrun.conduct import actions
from steadyrun.conduct.logbook import read_logbook
from steadyrun.core.events import AlertEvent, NoteAdded, ReadingEntered
from steadyrun.core.records import iso
from steadyrun.engine.health.alerts import AlertBook
from steadyrun.journal import JournalReader


def configure(parser: argparse.ArgumentParser) -> None:
    commands = parser.add_subparsers(metavar="ACTION", required=True)
    add_action(commands, actions.Note, "text")
    add_action(commands, actions.EnterReading, "channel", "value")
    add_action(commands, actions.Exclude)
    add_action(commands, actions.UndoExclusion, "exclusion")
    add_action(commands, actions.Acknowledge, "alert")
    purpose = "Show the test log, and the active alerts with their numbers."
    listing = commands.add_parser("list", help=purpose, description=purpose)
    add_data(listing)
    listing.set_defaults(carry_out=_list)


def run(arguments: argparse.Namespace) -> None:
    arguments.carry_out(arguments)


def _list(arguments: argparse.Namespace) -> None:
    reader = JournalReader(arguments.data)
    entries = [
        (iso(one.at if isinstance(one, NoteAdded | ReadingEntered) else one.time), one.author, one.message)
        for one in read_logbook(reader).events
    ]
    print_table(("Time", "By", "Entry"), entries)
    if alerts := AlertBook(reader.events(AlertEvent)).active:
        print()
        rows = [(str(one.id), iso(one.raised), one.acknowledged_by or "-", one.message) for one in alerts]
        print_table(("Alert", "Raised", "Acknowledged by", "What"), rows)
