"""The arithmetic, and the checks of live values, that several steps share."""

import math
from collections.abc import Callable, Iterable

from steadyrun.core.errors import Impossible
from steadyrun.core.units import Kind, kinds

_TOLERANCE = 1e-12
_MOST_STEPS = 60
_COLDEST, _HOTTEST = 170.0, 1900.0  # K


def settle(step: Callable[[float], float], start: float, what: str) -> float:
    """The positive value that `step` leaves unchanged: repeated substitution, hastened by secants."""
    before, miss_before = start, step(start) - start
    value = start + miss_before
    for _ in range(_MOST_STEPS):
        if not 0 < value < math.inf:
            break
        miss = step(value) - value
        if abs(miss) <= _TOLERANCE * value:
            return value + miss
        if miss == miss_before:
            break
        before, miss_before, value = value, miss, value - miss * (value - before) / (miss - miss_before)
    raise Impossible(f"the iteration for {what} does not converge; check the inputs")


def weighted_mean(pairs: Iterable[tuple[float, float]]) -> float:
    """The mean of (value, weight) pairs."""
    listed = list(pairs)
    return sum(value * weight for value, weight in listed) / sum(weight for _, weight in listed)


def positive(key: str, value: float | None, kind: Kind) -> float:
    """An input that only makes sense above zero, which a live signal need not be."""
    if not stated(value) > 0:
        raise Impossible(f"{key} is {kind.show_both(stated(value))}; it must be above zero")
    return stated(value)


def stated(value: float | None) -> float:
    """An optional input whose presence the checks of the plan have ensured."""
    assert value is not None
    return value


def share(key: str, value: float) -> float:
    """A part of a whole, which a live signal need not be."""
    if not 0 <= value <= 1:
        raise Impossible(f"{key} is {100 * value:.4g} %; it must lie between 0 and 100 %")
    return value


def check_temperatures(name: str, *temperatures: float) -> None:
    """Refuses such readings as a logger gives for a broken sensor. A failed point, which is NaN, passes."""
    for temperature in temperatures:
        if temperature < _COLDEST or temperature > _HOTTEST:
            raise Impossible(f"{name} reads {kinds.TEMPERATURE.show_both(temperature)}, which cannot be right here")
