"""How a command opens the record of a test, with any later plan that it is asked to preview."""

import argparse
from datetime import datetime, tzinfo
from pathlib import Path

from steadyrun.conduct.amendments import preview
from steadyrun.conduct.record import Record
from steadyrun.core.errors import SteadyrunError
from steadyrun.core.events import PlanAmended
from steadyrun.core.records import moment_in
from steadyrun.journal import JournalReader

BASE_HELP = "a time at which the plan that was edited was in force; default: the stored plan that is most like it"


def add_later_plan(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--plan", type=Path, help="apply the keys that this later plan changes, without recording them")
    parser.add_argument("--base", metavar="TIME", help=BASE_HELP)


def time_argument(flag: str, text: str | None, zone: tzinfo) -> int | None:
    try:
        return None if text is None else moment_in(datetime.fromisoformat(text), zone)
    except (ValueError, OverflowError):
        raise SteadyrunError(f'{flag}: "{text}" is not a time such as 2027-03-31T14:30') from None


def previewed(record: Record, arguments: argparse.Namespace) -> PlanAmended | None:
    if arguments.plan is None:
        if arguments.base is not None:
            raise SteadyrunError("--base says what --plan was edited from; give that too")
        return None
    return preview(record, arguments.plan, time_argument("--base", arguments.base, record.plans.at().timezone))


def open_record(arguments: argparse.Namespace) -> Record:
    record = Record.of(JournalReader(arguments.data))
    later = previewed(record, arguments)
    return record if later is None else record.after([later])
