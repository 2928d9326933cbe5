"""`steadyrun init`."""

import argparse
import os
import sys
from pathlib import Path

from steadyrun.core.errors import SteadyrunError
from steadyrun.methods.method import METHODS, method_named
from steadyrun.methods.shapes import Feature, Shape
from steadyrun.plan.channel_workbook import channel_workbook
from steadyrun.plan.draft import draft_plan
from steadyrun.plan.json_schema import SCHEMA_FILE, SCHEMA_LINE, schema_text
from steadyrun.recordings.settings import is_encoding


def _features() -> dict[str, dict[str, Feature]]:
    """By name, and then by the method that has it."""
    features: dict[str, dict[str, Feature]] = {}
    for method in METHODS:
        for feature in method_named(method).features:
            features.setdefault(feature.name, {})[method] = feature
    return features


def _help(method: str, feature: Feature) -> str:
    choices = f" ({feature.allowed}; default {feature.default})" if feature.choices else ""
    return f"{method}: {feature.meaning}{choices}"


def configure(parser: argparse.ArgumentParser) -> None:
    choice = parser.add_mutually_exclusive_group(required=True)
    choice.add_argument("method", metavar="METHOD", nargs="?", choices=list(METHODS), help=", ".join(METHODS))
    choice.add_argument("--from", dest="recording", metavar="FILE", type=Path, help="draft it from a recording")
    parser.add_argument("--encoding", metavar="NAME", help="the recording's code page, such as cp1251 or gbk")
    parser.add_argument("-o", "--output", metavar="FILE", type=Path, help="write the plan to this new file")
    parser.add_argument(
        "--instruments", metavar="WORKBOOK", type=Path, help="put the channels in this new .xlsx file, to fill in"
    )
    shape = parser.add_argument_group("the plant's shape")
    for by_method in _features().values():
        first = next(iter(by_method.values()))
        meaning = ". ".join(_help(method, feature) for method, feature in by_method.items())
        if first.choices:
            shape.add_argument(first.flag, metavar="N" if isinstance(first.default, int) else "NAME", help=meaning)
        else:
            shape.add_argument(first.flag, action="store_const", const=True, help=meaning)


def run(arguments: argparse.Namespace) -> None:
    shape = {name: choice for name in _features() if (choice := getattr(arguments, name)) is not None}
    _check_flags(arguments, shape)
    files: dict[Path, bytes] = {}
    if arguments.recording:
        plan = draft_plan(arguments.recording, arguments.encoding)
    else:
        method = method_named(arguments.method)
        plan = method.starting_plan(shape)
        if arguments.instruments:
            files[arguments.instruments] = channel_workbook(plan)
            plan = method.starting_plan(shape, _as_seen_from(arguments.output, arguments.instruments))
    plan = SCHEMA_LINE + plan
    if arguments.output:
        files = _schema_beside(arguments.output) | files | {arguments.output: plan.encode("utf-8")}
    _write_new(files)
    if not arguments.output:
        print(plan, end="")


def _check_flags(arguments: argparse.Namespace, shape: Shape) -> None:
    if arguments.encoding is not None and not (arguments.recording and is_encoding(arguments.encoding)):
        raise SteadyrunError("--encoding goes with --from, and names a code page such as cp1250, gbk or shift_jis")
    if arguments.recording and (shape or arguments.instruments):
        raise SteadyrunError("--instruments and the plant's shape go with a METHOD, not with --from")
    if arguments.instruments and arguments.instruments.suffix.lower() != ".xlsx":
        raise SteadyrunError("--instruments writes an Excel workbook; end its name with .xlsx")
    if arguments.output and arguments.output.suffix.lower() == ".xlsx":
        raise SteadyrunError("-o names the plan, such as plan.toml; for a workbook of its channels add --instruments")


def _as_seen_from(plan: Path | None, workbook: Path) -> str:
    """A plan names a file from its own folder. One that is printed is taken to land in the current folder."""
    folder = plan.parent if plan else Path()
    try:
        return Path(os.path.relpath(workbook.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return workbook.resolve().as_posix()


def _schema_beside(plan: Path) -> dict[Path, bytes]:
    """One that is there already is left for `steadyrun schema` to renew."""
    path = plan.parent / SCHEMA_FILE
    return {} if path.exists() else {path: schema_text().encode("utf-8")}


def _write_new(files: dict[Path, bytes]) -> None:
    """All are checked first, so that a refusal leaves no workbook without its plan."""
    for path in files:
        if path.exists():
            raise SteadyrunError(f"{path} exists already, and nothing was written; delete it, or choose another name")
        if not path.parent.is_dir():
            raise SteadyrunError(f"there is no folder {path.parent}, and nothing was written; make it first")
    for path, content in files.items():
        with path.open("xb") as file:
            file.write(content)
        print(f"Wrote {path}", file=sys.stderr)
