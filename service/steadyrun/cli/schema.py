"""`steadyrun schema`."""

import argparse
import sys
from pathlib import Path

from steadyrun.core.errors import SteadyrunError
from steadyrun.plan.json_schema import SCHEMA_FILE, is_schema, schema_text


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", metavar="FILE", type=Path, help=f"write it here; a starting plan looks for {SCHEMA_FILE}"
    )


def run(arguments: argparse.Namespace) -> None:
    path: Path | None = arguments.output
    if path is None:
        print(schema_text(), end="")
        return
    exists = path.exists()
    if exists and not is_schema(path):
        raise SteadyrunError(f"{path} exists already, and is no schema of steadyrun's; choose another name")
    path.write_text(schema_text(), encoding="utf-8")
    print(f"{'Renewed' if exists else 'Wrote'} {path}", file=sys.stderr)
