"""`steadyrun runs set`."""

import argparse
from pathlib import Path
from typing import Any, get_args

from steadyrun.cli.actions import act
from steadyrun.cli.terminal import add_data
from steadyrun.conduct.actions import SetTerms
from steadyrun.conduct.entries import EntryBuilder
from steadyrun.conduct.record import Record
from steadyrun.conduct.run_inputs import sheet_inputs
from steadyrun.core.errors import SteadyrunError
from steadyrun.journal import JournalReader
from steadyrun.recordings.run_inputs import read_run_inputs
from steadyrun.recordings.settings import DecimalMark


def add_set(commands: Any) -> None:
    parser = commands.add_parser("set", help=SetTerms.__doc__, description=SetTerms.__doc__)
    parser.add_argument("run", metavar="RUN", nargs="?", type=int, help="may be left out if the sheet names the runs")
    parser.add_argument("pairs", metavar="KEY=VALUE", nargs="*", help='such as "fuel.higher_heating_value=27.1 MJ/kg"')
    parser.add_argument("--from", dest="source", metavar="SHEET", type=Path, help="a CSV or Excel table of inputs")
    parser.add_argument("--sheet", dest="sheet_name", metavar="NAME", help="which of a workbook's sheets")
    parser.add_argument("--decimal", choices=get_args(DecimalMark), help="the sheet's decimal mark, if it is in doubt")
    parser.add_argument("--case", help="one of the plan's [cases]")
    parser.add_argument("--reason", help="why; it goes into the report")
    parser.add_argument("--author", metavar="NAME", help="who does this; default your login name")
    add_data(parser)
    parser.set_defaults(carry_out=_set)


def _set(arguments: argparse.Namespace) -> None:
    if arguments.source is not None:
        _set_from_sheet(arguments)
    elif arguments.run is None:
        raise SteadyrunError("give a run and its inputs as KEY=VALUE, or a sheet with --from")
    else:
        print(act(arguments.data, SetTerms, vars(arguments) | {"inputs": _inputs(arguments.pairs)}))


def _inputs(pairs: list[str]) -> dict[str, str]:
    inputs = {}
    for pair in pairs:
        key, equals, value = pair.partition("=")
        if not equals:
            raise SteadyrunError(f'"{pair}" is not KEY=VALUE; put quotes around a value that has a space')
        if key.strip() in inputs:
            raise SteadyrunError(f"{key} is given twice")
        inputs[key.strip()] = value
    return inputs


def _set_from_sheet(arguments: argparse.Namespace) -> None:
    """Every run's entry is tried before the first is recorded, so a fault anywhere in the sheet changes nothing."""
    if arguments.pairs:
        raise SteadyrunError("give either KEY=VALUE or --from")
    record = Record.of(JournalReader(arguments.data))
    entries = read_run_inputs(arguments.source, sheet=arguments.sheet_name, decimal=arguments.decimal)
    found = sheet_inputs(record, entries, arguments.run)
    reason = arguments.reason or f"from {arguments.source.name}"
    checking = EntryBuilder(record, record.plans.at(), now=0, author="nobody")
    for run, inputs in found.by_run.items():
        checking.set_terms(run, inputs, arguments.case, reason)
    for run, inputs in found.by_run.items():
        print(act(arguments.data, SetTerms, vars(arguments) | {"run": run, "inputs": inputs, "reason": reason}))
    if found.unused:
        print(f"Not used, as they name no input: {', '.join(dict.fromkeys(found.unused))}")
