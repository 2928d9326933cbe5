"""The way from a measured value to the corrected one, one correction at a time."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass

from steadyrun.methods.declarations import Declaration
from steadyrun.methods.outcome import Outcome
from steadyrun.methods.sheet import Absent, intermediate, present

Stage = tuple[str, float]
"""What is corrected for, and the value in SI once that and all before it are. The first is the measured value."""
Stages = Mapping[str, Callable[[], Iterable[Stage]]]
"""By the corrected result's name. Each is worked out when it is asked for, and may raise `Impossible`."""
REMAINDER = "Not accounted for"


@dataclass(frozen=True)
class Way:
    """The `stages` of one result. The last has the result's value."""

    result: str
    declaration: Declaration
    stages: tuple[Stage, ...]


def multiplied(title: str, measured: float, factors: Mapping[str, float]) -> Iterator[Stage]:
    yield title, measured
    for name, factor in factors.items():
        measured *= factor
        yield name, measured


def added(title: str, measured: float, terms: Mapping[str, float]) -> Iterator[Stage]:
    yield title, measured
    for name, term in terms.items():
        measured += term
        yield name, measured


def ways(stages: Stages, names: Iterable[str], outcome: Outcome) -> Iterator[Way]:
    """Of the named results that are corrected for anything. One has none if a stage fails, as off a curve."""
    for name in names:
        if name in stages and name in outcome.estimates:
            estimate = outcome.estimates[name]
            found = _ending_at(estimate.value, stages[name])
            if not isinstance(found, Absent) and len(found) > 1:
                yield Way(name, estimate.declaration, found)


def _ending_at(result: float, stages: Callable[[], Iterable[Stage]]) -> tuple[Stage, ...]:
    """More than rounding between the last stage and the result would be shown, never hidden in a step."""

    def worked_out() -> tuple[Stage, ...]:
        found = [(title, present(value)) for title, value in stages()]
        title, last = found[-1]
        if math.isclose(last, result, rel_tol=1e-9):
            return (*found[:-1], (title, result))
        return (*found, (REMAINDER, result))

    return intermediate("the corrections", worked_out)
