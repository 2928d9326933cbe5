"""`steadyrun calc`."""

import argparse
import sys
from pathlib import Path

from steadyrun.api import Calculation, calculate_file
from steadyrun.cli import BAD_INPUT
from steadyrun.cli.terminal import add_json, print_json, print_results, print_table
from steadyrun.core import figures
from steadyrun.views.calc import calc_document

NOT_AS_EXPECTED = 1


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="a TOML file with `method` and [inputs]")
    parser.add_argument("--units", choices=("si", "us"), help="in place of the file's `units`")
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    calculation = calculate_file(arguments.file, units=arguments.units)
    if arguments.json:
        print_json(calc_document(calculation))
    else:
        _print(calculation)
    for reason in calculation.outcome.reasons():
        print(f"steadyrun: {reason}", file=sys.stderr)
    if calculation.withheld:
        return BAD_INPUT
    return 0 if all(item.holds for item in calculation.comparisons) else NOT_AS_EXPECTED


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
