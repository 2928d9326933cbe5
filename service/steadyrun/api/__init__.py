"""The public Python API, for scripts and notebooks (docs/python.md). Only the names below are public.

Other rooms may use the names below.
"""

from collections.abc import Mapping
from contextlib import nullcontext
from os import PathLike
from pathlib import Path
from typing import Any

from steadyrun.api.series import Series
from steadyrun.api.stored_test import StoredTest
from steadyrun.core.errors import InputError, SteadyrunError
from steadyrun.core.units import System
from steadyrun.journal import Journal
from steadyrun.methods.calculation import Calculation, calculate_document
from steadyrun.plan.calculation_file import read_calculation
from steadyrun.plan.loader import load_plan
from steadyrun.runtime.replay import Replay
from steadyrun.views.replay import ReplayDocument

__all__ = [
    "Calculation",
    "InputError",
    "Series",
    "SteadyrunError",
    "StoredTest",
    "calculate",
    "calculate_file",
    "open_journal",
    "replay",
]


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


def open_journal(data: str | PathLike[str], *, units: System | None = None) -> StoredTest:
    """For reading, also while the service runs. `units` replaces the plan's for results; a signal keeps its own."""
    return StoredTest(Path(data), units)


def replay(
    plan: str | PathLike[str], *files: str | PathLike[str], data: str | PathLike[str] | None = None
) -> ReplayDocument:
    """What `steadyrun replay` does. With `data`, it also writes a journal into that folder."""
    if not files:
        raise SteadyrunError("give the recording to replay, after the plan")
    replaying = Replay(load_plan(Path(plan), need_secrets=False), [Path(file) for file in files])
    with nullcontext() if data is None else Journal(Path(data), durable=False) as journal:
        replaying.run(journal, lambda _: None)
    return replaying.document()
