"""The public Python API, for scripts and notebooks (docs/python.md). Every other module may change."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from steadyrun.core.errors import InputError, SteadyrunError
from steadyrun.core.units import System
from steadyrun.methods.calculation import Calculation, calculate_document
from steadyrun.plan.calculation_file import read_calculation

__all__ = ["Calculation", "InputError", "SteadyrunError", "calculate", "calculate_file"]


def calculate(
    method: str,
    inputs: Mapping[str, Any],
    *,
    uncertainty: Mapping[str, Any] | None = None,
    units: System = "si",
    guarantees: Mapping[str, Any] | None = None,
) -> Calculation:
    """One calculation. `inputs`, `uncertainty` and `guarantees` are the tables of a calculation file, as dictionaries.

    Raises `InputError` with every fault. An impossible state is no error: see the result's `withheld`.
    """
    document = {"method": method, "units": units, "inputs": dict(inputs), "uncertainty": dict(uncertainty or {})}
    return calculate_document(document | {"guarantees": dict(guarantees or {})})


def calculate_file(path: str | PathLike[str], *, units: System | None = None) -> Calculation:
    """What `steadyrun calc` does. `units` replaces the file's."""
    return calculate_document(read_calculation(Path(path), units), str(path))
