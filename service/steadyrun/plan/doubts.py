"""Doubts about a plan that loads. `check` and the service's start give them as warnings.

To add one, write a function that yields a key and a message for each doubt, and list it in `_CHECKS`.
"""

import re
import tomllib
from collections.abc import Callable

from steadyrun.core.errors import Fault, Faults
from steadyrun.plan.conduct import misfit_amounts
from steadyrun.plan.documents import leaves
from steadyrun.plan.model import Plan
from steadyrun.plan.monitoring import monitoring_doubts

_MILLI_UNIT = re.compile(r"(?<![A-Za-z])m(Pa|W)\s*$")
"""A plant's pressures and powers are hardly ever so small. A viscosity in mPa·s does not match."""


def _no_criteria(plan: Plan) -> Faults:
    if not plan.criteria:
        yield "criteria", "there are no criteria, so the plant's state will stay unknown"


def _channels_without_a_device(plan: Plan) -> Faults:
    if unwired := plan.unwired():
        yield "channels", f"{len(unwired)} without a device, first {unwired[0]}. The plan suits replay, but not run"


def _misfit_amounts(plan: Plan) -> Faults:
    return misfit_amounts(plan.agreement, plan.method_inputs)


def milli_for_mega(plan: Plan) -> Faults:
    if "mPa" not in plan.text and "mW" not in plan.text:  # spares a large plan a second parsing
        return
    for key, value in leaves(tomllib.loads(plan.text)):
        if isinstance(value, str) and (found := _MILLI_UNIT.search(value)):
            unit = found[1]
            yield key, f"m{unit} is read as a thousandth of a {unit}. For a million, write M{unit}"


_CHECKS: tuple[Callable[[Plan], Faults], ...] = (
    _no_criteria,
    _misfit_amounts,
    milli_for_mega,
    monitoring_doubts,
    _channels_without_a_device,
)


def doubts_about(plan: Plan) -> tuple[Fault, ...]:
    return tuple(Fault(key, message) for check in _CHECKS for key, message in check(plan))
