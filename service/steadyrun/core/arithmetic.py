"""The functions of `math` that formulas need, in a form that keeps a number's trace (see `tracing`)."""

import math
from collections.abc import Callable, Sequence

from steadyrun.core.tracing import Traced, traced


def _keeping_trace(name: str, function: Callable[[float], float]) -> Callable[[float], float]:
    def apply(x: float) -> float:
        return traced(name, function(x), x) if type(x) is Traced else function(x)

    return apply


sqrt = _keeping_trace("√", math.sqrt)
exp = _keeping_trace("exp", math.exp)
log = _keeping_trace("ln", math.log)
asin = _keeping_trace("asin", math.asin)
acos = _keeping_trace("acos", math.acos)
cos_degrees = _keeping_trace("cos", lambda angle: math.cos(math.radians(angle)))


def expm1(x: float) -> float:
    """exp(x) − 1, without the loss of digits near zero."""
    return traced("−", math.expm1(x), exp(x), 1) if type(x) is Traced else math.expm1(x)


def log1p(x: float) -> float:
    """ln(1 + x), likewise."""
    return traced("ln", math.log1p(x), 1 + x) if type(x) is Traced else math.log1p(x)


def _of_two(name: str, value: float, first: float, second: float) -> float:
    return traced(name, value, first, second) if type(first) is Traced or type(second) is Traced else value


def power(base: float, exponent: float) -> float:
    """Unlike `**`, it refuses a negative base rather than give a complex number."""
    return _of_two("^", math.pow(base, exponent), base, exponent)


def larger(first: float, second: float) -> float:
    """As `max`, but the sheet shows both."""
    return _of_two("max", max(first, second), first, second)


def smaller(first: float, second: float) -> float:
    return _of_two("min", min(first, second), first, second)


def over_points(operation: str, value: float, terms: Sequence[float]) -> float:
    """The `value` of a "sum", a "mean" or a "weighted mean" of the terms. For the last, the weights follow them."""
    if Traced not in map(type, terms):
        return value
    if len(terms) == (2 if operation == "weighted mean" else 1):
        return terms[0]
    number = traced(operation, value, *terms)
    number.point = None
    return number


def total(terms: Sequence[float]) -> float:
    """The sum, which the sheet writes as Σ if the terms are a grid's points."""
    return over_points("sum", math.fsum(terms), terms)
