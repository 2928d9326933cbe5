"""What every step of the calculation shares: defaults, checks on live readings, and iteration."""

from collections.abc import Callable
from typing import TypeVar

from steadyrun.core.errors import Impossible
from steadyrun.methods.sheet import Sheet

Value = TypeVar("Value")

TOTAL_TOLERANCE = 0.005
"""How far an analysis, or the shares of the ash, may lie from 100 %. The limit is ours."""
_ZERO_ERROR = 0.002
_CONVERGED = 1e-12
_MOST_PASSES = 200


def given_or(value: Value | None, default: Value) -> Value:
    return default if value is None else value


def intermediate(name: str, step: Callable[[], Value]) -> Value:
    """The value of a step that is no result itself. If it fails, the results that use it are withheld."""
    return Sheet().attempt(name, step)


def positive(key: str, value: float) -> float:
    if value <= 0:
        raise Impossible(f"{key} is zero or negative; check its reading and its sign")
    return value


def not_negative(key: str, value: float, scale: float) -> float:
    """A reading as it is. A meter on a shut line may read below zero, but only by 0.2 % of `scale`."""
    if value < -_ZERO_ERROR * scale:
        raise Impossible(f"{key} is negative; check the instrument's zero and its sign")
    return value


def fraction(key: str, value: float) -> float:
    if not -_ZERO_ERROR <= value <= 1 + _ZERO_ERROR:
        raise Impossible(f"{key} is {100 * value:.4g} %; it must lie between 0 and 100 %")
    return value


def per_fuel(rate: float, fuel_flow: float) -> float:
    """A flow or a power per kg of fuel. Nothing of it needs no fuel flow."""
    return rate / fuel_flow if rate else 0.0


def converge(name: str, improve: Callable[[float], float], guess: float) -> float:
    """The value that `improve` leaves as it is."""
    for _ in range(_MOST_PASSES):
        previous, guess = guess, improve(guess)
        if abs(guess - previous) <= _CONVERGED * abs(guess):
            return guess
    raise Impossible(f"the iteration on {name} does not converge; check that the inputs are of one boiler at load")
