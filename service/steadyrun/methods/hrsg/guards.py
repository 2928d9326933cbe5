"""Refusals of readings that no running plant can give. A plan's bounds catch only constants."""

from collections.abc import Callable

from steadyrun.core.errors import Impossible
from steadyrun.core.units import Kind, kinds

_ZERO_ERROR = 0.01


def positive(name: str, value: float, kind: Kind) -> float:
    if value <= 0:
        raise Impossible(f"{name} is {kind.show_both(value)}, but must be above zero")
    return value


def not_negative(name: str, value: float, kind: Kind) -> float:
    if value < 0:
        raise Impossible(f"{name} is {kind.show_both(value)}, but cannot be negative")
    return value


def forward(name: str, flow: float, main_flow: Callable[[], float]) -> float:
    """A flow as read. The meter of a shut line may show up to 1 % of the main flow below zero."""
    if flow < 0 and -flow > _ZERO_ERROR * main_flow():
        raise Impossible(f"{name} is {kinds.MASS_FLOW.show_both(flow)}, but cannot run backwards")
    return flow
