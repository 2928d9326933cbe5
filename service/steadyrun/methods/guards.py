"""Refusals of readings that no running plant can give. A plan's bounds catch only constants.

Each guard raises `Impossible`, so the results that rest on the reading are withheld. Values are SI. How far a
meter on a shut line may read below zero differs between the methods, and is the argument `margin`.
"""

from collections.abc import Callable

from steadyrun.core.errors import Impossible
from steadyrun.core.units import Kind, kinds

_COLDEST = 170.0  # K: below any weather
_HOTTEST = 1900.0  # K: above any gas in a duct


def positive(name: str, value: float | None, kind: Kind) -> float:
    """The value, if it is above zero. An optional input must have been ensured by the checks of the plan."""
    assert value is not None
    if not value > 0:
        raise Impossible(f"{name} is zero or negative, at {kind.show_both(value)}; it must be above zero")
    return value


def not_negative(name: str, value: float, kind: Kind, margin: float | Callable[[], float] = 0.0) -> float:
    """The value as read, if it is no further below zero than the margin.

    A margin that is a function is found only for a negative value, so a sound one does not depend on its inputs.
    """
    if value < 0 and -value > (margin() if callable(margin) else margin):
        reason = "cannot run backwards" if kind is kinds.MASS_FLOW else "cannot be"
        raise Impossible(f"{name} is negative, at {kind.show_both(value)}, and {reason}; check its zero and its sign")
    return value


def fraction(name: str, value: float, margin: float = 0.0) -> float:
    """A part of a whole, as read, if it is no further outside 0 to 1 than the margin."""
    if not -margin <= value <= 1 + margin:
        raise Impossible(f"{name} is {100 * value:.4g} %; it must lie between 0 and 100 %")
    return value


def efficiency(name: str, value: float) -> float:
    """A fraction that is also above zero."""
    if not 0 < value <= 1:
        raise Impossible(f"{name} must be above 0 % and at most 100 %")
    return value


def check_hotter(hot: float, cold: float, complaint: str) -> None:
    """Refuses two temperatures between which heat would have to flow from cold to hot."""
    if not hot > cold:
        show = kinds.TEMPERATURE.show_both
        raise Impossible(f"{complaint}: {show(hot)} against {show(cold)}; check the sensors and their planes")


def check_temperatures(name: str, *temperatures: float) -> None:
    """Refuses such readings as a logger gives for a broken sensor. A failed point, which is NaN, passes."""
    for temperature in temperatures:
        if temperature < _COLDEST or temperature > _HOTTEST:
            raise Impossible(f"{name} reads {kinds.TEMPERATURE.show_both(temperature)}, which cannot be right here")
