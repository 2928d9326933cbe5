"""`steadyrun export`."""

import argparse
import sys
from pathlib import Path

from steadyrun.cli.records import add_later_plan, open_record, time_argument
from steadyrun.cli.terminal import add_data, progress_bar, replacing
from steadyrun.core.errors import SteadyrunError
from steadyrun.core.records import SECOND
from steadyrun.core.units import kinds, parse_quantity
from steadyrun.views.export import Export, Selection, csv_chunks, write_workbook

_LONGEST_AVERAGE = 366 * 86400  # seconds


def configure(parser: argparse.ArgumentParser) -> None:
    add_data(parser)
    for end in ("start", "end"):
        parser.add_argument(
            f"--{end}", metavar="TIME", help="such as 2027-03-31T14:30, in the plan's zone unless it has its own"
        )
    parser.add_argument("--run", dest="number", metavar="N", type=int, help="only this run")
    parser.add_argument("--raw", action="store_true", help="the channels as stored, before any conversion")
    parser.add_argument("--average", metavar="DURATION", help='means over periods such as "1 min"')
    add_later_plan(parser)
    parser.add_argument(
        "-o", "--output", metavar="FILE", type=Path, help="a .csv or .xlsx file; default CSV on standard output"
    )


def _duration(text: str | None) -> int | None:
    if text is None:
        return None
    seconds = kinds.DURATION.to_si(parse_quantity(text))
    if not 0 < seconds <= _LONGEST_AVERAGE:
        raise SteadyrunError('--average: give a duration of at most a year, such as "1 min"')
    return round(seconds * SECOND)


def run(arguments: argparse.Namespace) -> None:
    output: Path | None = arguments.output
    if output and output.suffix.lower() not in (".csv", ".xlsx"):
        raise SteadyrunError(f"{output}: the name must end in .csv or .xlsx")
    record = open_record(arguments)
    zone = record.plans.at().timezone
    selection = Selection(
        start=time_argument("--start", arguments.start, zone),
        end=time_argument("--end", arguments.end, zone),
        run=arguments.number,
        raw=arguments.raw,
        average=_duration(arguments.average),
    )
    export = Export(record, selection)
    if output:
        _save(export, output)
    else:
        sys.stdout.buffer.writelines(csv_chunks(export))
    for remark in export.remarks():
        print(remark, file=sys.stderr)


def _save(export: Export, output: Path) -> None:
    with replacing(output) as file, progress_bar("Exporting") as show:
        if output.suffix.lower() == ".xlsx":
            write_workbook(export, file, show)
        else:
            file.writelines(csv_chunks(export, show))
