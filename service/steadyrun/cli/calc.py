"""`steadyrun calc`."""

import argparse
import sys
from pathlib import Path
from typing import Any

from steadyrun.cli import BAD_INPUT
from steadyrun.cli.terminal import add_json, print_json, print_results, print_table
from steadyrun.core import figures
from steadyrun.core.errors import SteadyrunError
from steadyrun.core.records import ResultReading
from steadyrun.methods.calculation import Calculation, calculate_document
from steadyrun.methods.sweep import Sweep, sweep
from steadyrun.plan.calculation_file import read_calculation
from steadyrun.views.calc import calc_document

NOT_AS_EXPECTED = 1
_POINTS = 11


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="a TOML file with `method` and [inputs]")
    parser.add_argument("--units", choices=("si", "us"), help="in place of the file's `units`")
    add_json(parser)
    parser.add_argument("-o", "--output", metavar="PAGE", type=Path, help="also write the sheet, as an .html file")
    parser.add_argument("--sweep", metavar=("KEY", "FROM", "TO"), nargs=3, help="repeat it over a range of one input")
    parser.add_argument("--points", metavar="N", type=int, help=f"of the sweep; default {_POINTS}")
    parser.add_argument("--show", metavar="RESULT", nargs="+", help="of the sweep; default: the main results")


def run(arguments: argparse.Namespace) -> int:
    document = read_calculation(arguments.file, arguments.units)
    calculation = calculate_document(document, str(arguments.file))
    swept = _sweep(arguments, document, calculation)
    if arguments.output is not None:
        _write_sheet(arguments.output, document, calculation, swept)
    if arguments.json:
        print_json(calc_document(calculation, swept))
    else:
        _print(calculation)
        if swept is not None:
            _print_sweep(swept)
    for reason in calculation.outcome.reasons():
        print(f"steadyrun: {reason}", file=sys.stderr)
    if calculation.withheld:
        return BAD_INPUT
    return 0 if all(item.holds for item in calculation.comparisons) else NOT_AS_EXPECTED


def _sweep(arguments: argparse.Namespace, document: dict[str, Any], calculation: Calculation) -> Sweep | None:
    if arguments.sweep is None:
        if arguments.points is not None or arguments.show:
            raise SteadyrunError("--points and --show are for a sweep; add --sweep KEY FROM TO")
        return None
    key, *ends = arguments.sweep
    points = _POINTS if arguments.points is None else arguments.points
    return sweep(document, calculation, key, ends, points, arguments.show or ())


def _write_sheet(page: Path, document: dict[str, Any], calculation: Calculation, swept: Sweep | None) -> None:
    """Only to an HTML file, so that a slip of the hand costs no calculation file or curve."""
    from steadyrun.report import render_sheet  # slow to load, and seldom needed

    if page.suffix.lower() not in (".html", ".htm"):
        raise SteadyrunError(f"{page} is not a name for a page; give one such as sheet.html")
    page.write_text(render_sheet(document, calculation, swept), encoding="utf-8")


def _print_sweep(swept: Sweep) -> None:
    def cell(result: ResultReading | None) -> str:
        if result is None:
            return "-"
        return " ± ".join(filter(None, figures.with_uncertainty(result.value, result.uncertainty)))

    header = (swept.key, *map(swept.heading, swept.shown))
    rows = [
        (swept.written(value), *(cell(one.results.get(name)) for name in swept.shown))
        for value, one in swept.calculations.items()
    ]
    print()
    print_table(header, rows, right=range(len(header)))
    for remark in swept.remarks():
        print(f"Warning: {remark}")


def _print(calculation: Calculation) -> None:
    if calculation.title:
        print(calculation.title, end="\n\n")
    print_results(calculation.results, calculation.outcome.warnings)
    if calculation.comparisons:
        print()
        print_table(
            ("Compared", "Expected", "Ours", "Tolerance", "Unit", ""),
            (
                (
                    item.name,
                    figures.number(item.expected, 9),
                    figures.number(item.found, 7),
                    figures.number(item.tolerance, 3),
                    item.unit,
                    "holds" if item.holds else "DIFFERS",
                )
                for item in calculation.comparisons
            ),
            right=(1, 2, 3),
        )
