"""Reads a calculation file, with the files that it names."""

from pathlib import Path
from typing import Any

from steadyrun.core.errors import Fault, InputError
from steadyrun.core.units import System
from steadyrun.plan.attachments import expand
from steadyrun.recordings.toml import read_toml


def read_calculation(file: Path, units: System | None) -> dict[str, Any]:
    """`units` replaces the file's."""
    faults: list[Fault] = []
    document = expand(read_toml(file), file.parent, faults)
    if faults:
        raise InputError(str(file), faults)
    return document | ({"units": units} if units else {})
