"""The public Python API, for scripts and notebooks (docs/python.md). Every other module may change."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from steadyrun.core.errors import Fault, InputError, SteadyrunError
from steadyrun.core.units import System
from steadyrun.methods.calculation import Calculation, calculate_document
from steadyrun.plan.attachments import expand
from steadyrun.recordings.toml import read_toml

__all__ = ["Calculation", "InputError", "SteadyrunError", "calculate", "calculate_file"]


def calculate(
    method: str,
    inputs: Mapping[str, Any],
    *,
    uncertainty: Mapping[str, Any] | None = None,
    guarantees: Mapping[str, Any] | None = None,
    units: System = "si",
) -> Calculation:
    """One calculation. `inputs`, `uncertainty` and `guarantees` are the tables of a calculation file, as dictionaries.

    Raises `InputError` with every fault. An impossible state is no error: see the result's `withheld`.
    """
    document = {"method": method, "units": units, "inputs": dict(inputs), "uncertainty": dict(uncertainty or {})}
    return calculate_document(document | {"guarantees": dict(guarantees or {})})


def calculate_file(path: str | PathLike[str], *, units: System | None = None) -> Calculation:
    """What `steadyrun calc` does. `units` replaces the file's."""
    file, faults = Path(path), list[Fault]()
    document = expand(read_toml(file), file.parent, faults)
    if faults:
        raise InputError(str(file), faults)
    return calculate_document(document | ({"units": units} if units else {}), str(file))
