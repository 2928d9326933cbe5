"""Solves the equations that have no closed form, far more closely than a sensitivity's small step moves them."""

import math
from collections.abc import Callable

from steadyrun.core.errors import Impossible
from steadyrun.core.tracing import is_traced, solved
from steadyrun.core.units import Kind, kinds

_RELATIVE_TOLERANCE = 1e-12
# A sound case takes a handful of passes. These only end a hopeless one.
_MOST_SUBSTITUTIONS = 200
_MOST_SECANTS = 60

Improvement = Callable[[float], float]


def settle(
    name: str,
    improve: Improvement,
    guess: float,
    kind: Kind = kinds.NUMBER,
    *,
    tolerance: float | None = None,
    by_secants: bool = False,
) -> float:
    """The value that `improve` leaves as it is, by repeated substitution. Raises `Impossible` if there is none.

    `tolerance` is the change, in the value's unit, at which to stop; without one it is relative to the value.
    `by_secants` hastens an iteration that creeps, and is for a value above zero. The calculation sheet shows
    the last pass only, and the value as one of this `kind`.
    """

    def is_small(change: float, value: float) -> bool:
        allowed = _RELATIVE_TOLERANCE * abs(value) if tolerance is None else tolerance
        return abs(change) <= allowed

    solve = _by_secants if by_secants else _by_substitution
    found = solve(improve, guess, is_small)
    if found is None:
        raise Impossible(f"the iteration for {name} does not converge; check the inputs")
    return solved(found, name, kind, improve, None) if is_traced(found) else found


def _by_substitution(improve: Improvement, value: float, is_small: Callable[[float, float], bool]) -> float | None:
    for _ in range(_MOST_SUBSTITUTIONS):
        previous = value
        value = improve(previous)
        if is_small(value - previous, value):
            return value
    return None


def _by_secants(improve: Improvement, previous: float, is_small: Callable[[float, float], bool]) -> float | None:
    previous_miss = improve(previous) - previous
    value = previous + previous_miss
    for _ in range(_MOST_SECANTS):
        if not 0 < value < math.inf:
            return None
        miss = improve(value) - value
        if is_small(miss, value):
            return value + miss
        if miss == previous_miss:
            return None
        secant_step = miss * (value - previous) / (miss - previous_miss)
        previous = value
        previous_miss = miss
        value -= secant_step
    return None


def root(
    title: str, function: Improvement, wanted: float, low: float, high: float, *, tolerance: float = 2e-12
) -> float:
    """The temperature at which `function` gives what is `wanted`, between two that give less and more."""
    from scipy.optimize import brentq  # slow to import, and checking a plan does not need it

    found = float(brentq(lambda trial: function(trial) - wanted, low, high, xtol=tolerance))
    return solved(found, title, kinds.TEMPERATURE, function, wanted) if is_traced(wanted) else found
