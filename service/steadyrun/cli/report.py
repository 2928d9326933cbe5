"""`steadyrun report`."""

import argparse
import dataclasses
import sys
from pathlib import Path

from steadyrun.cli.records import add_later_plan, previewed
from steadyrun.cli.terminal import add_data, add_json, replacing
from steadyrun.conduct.record import Record
from steadyrun.core.errors import SteadyrunError
from steadyrun.journal import JournalReader
from steadyrun.report import document_of, page_of
from steadyrun.report.evidence import gather
from steadyrun.report.workbook import write_report_workbook
from steadyrun.views.json_text import json_text

_SUFFIXES = (".html", ".htm", ".json", ".xlsx")


def configure(parser: argparse.ArgumentParser) -> None:
    add_data(parser)
    add_later_plan(parser)
    add_json(parser)
    parser.add_argument(
        "--each-exclusion", action="store_true", help="assess each exclusion's effect in full, however many there are"
    )
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        type=Path,
        help="a name that ends in .xlsx gives a workbook; default: standard output",
    )


def run(arguments: argparse.Namespace) -> None:
    reader = JournalReader(arguments.data)
    is_workbook = arguments.output is not None and arguments.output.suffix.lower() == ".xlsx"
    if is_workbook and arguments.json:
        raise SteadyrunError("give --json or a workbook's name, not both")
    if arguments.output is not None:
        _check_output(arguments.output, arguments.data, arguments.plan)
    evidence = gather(reader, previewed(Record.of(reader), arguments), None)
    evidence = dataclasses.replace(evidence, assesses_each_exclusion=arguments.each_exclusion)
    if is_workbook:
        with replacing(arguments.output) as file:
            remarks = write_report_workbook(evidence, file, verify_any_size=True)
        sys.stderr.writelines(f"{remark}\n" for remark in remarks)
        return
    if arguments.json:
        text = json_text(document_of(evidence, verify_any_size=True)) + "\n"
    else:
        text = page_of(evidence, verify_any_size=True)
    if arguments.output is None:
        sys.stdout.write(text)
    else:
        arguments.output.write_text(text, encoding="utf-8")


def _check_output(output: Path, data: Path, plan: Path | None) -> None:
    """Before the work, which may take a while. A slip of the hand must not cost the journal."""
    target = output.resolve()
    if output.is_dir() or not target.parent.is_dir():
        raise SteadyrunError(f"cannot write {output}; name a file in a folder that exists")
    among_data = target.is_relative_to(data.resolve()) and target.suffix.lower() not in _SUFFIXES
    if among_data or (plan is not None and target == plan.resolve()):
        raise SteadyrunError(f"{output} could take the place of the test's own data; give a name such as report.html")
