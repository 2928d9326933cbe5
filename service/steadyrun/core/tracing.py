"""Numbers that remember how they were calculated. A calculation sheet is read off them.

A calculation is written for plain floats. To record it, its inputs are replaced by `Traced` floats, whose operators
keep their operands, and the same code runs once more. `note` gives a step a line of its own. For a plain float it
does nothing, so the many repetitions for the uncertainty record nothing.

`math` and `float()` drop the trace. A formula takes its functions from `core.arithmetic` instead.
"""

import itertools
import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar, cast

from steadyrun.core.units import Kind

Value = TypeVar("Value")
_SERIALS = itertools.count(1)


class Label(NamedTuple):
    """What a line of the sheet is called, its kind of quantity, and the paragraph or other source that gives it."""

    title: str
    kind: Kind
    source: str


class GridPoint(NamedTuple):
    """One point of the lists in a `table` of the inputs. The first has the `number` 1."""

    table: str
    number: int


@dataclass(frozen=True)
class LookUp:
    """A value that is read from a table or a `curve`. The sheet writes it as a `function` of its arguments."""

    function: str
    curve: object = None


@dataclass
class Closing:
    """The proof of an iteration: a pass from its solution gives `found`, which equals `wanted`."""

    found: float
    wanted: float


class Named(float):
    """A constant that the sheet lists with its unit and source. Its arithmetic is that of a plain float."""

    __slots__ = ("label",)
    label: Label | None


def named(value: float, title: str, kind: Kind, source: str) -> float:
    """A constant, in SI."""
    number = Named(value)
    number.label = Label(title, kind, source)
    return number


def _operators(sign: str, function: Callable[[float, float], float]) -> tuple[Any, Any]:
    """An operator of `Traced`, and its reflection."""

    def forward(left: float, right: float) -> Any:
        if not (isinstance(left, float | int) and isinstance(right, float | int)):
            return NotImplemented
        value = function(float(left), float(right))
        return _combined(sign, value, left, right) if isinstance(value, float) else value

    return forward, lambda right, left: forward(left, right)


class Traced(Named):
    """A float with the `operation` and `operands` that gave it. `serial` rises in the order of the calculation.

    It derives from `Named` so that Python asks it first, even where a constant stands on the left.
    """

    __slots__ = ("detail", "operands", "operation", "point", "serial")
    operation: str
    operands: tuple[float, ...]
    point: GridPoint | None
    detail: LookUp | Closing | None
    serial: int

    __add__, __radd__ = _operators("+", operator.add)
    __sub__, __rsub__ = _operators("−", operator.sub)
    __mul__, __rmul__ = _operators("×", operator.mul)
    __truediv__, __rtruediv__ = _operators("/", operator.truediv)
    __pow__, __rpow__ = _operators("^", operator.pow)

    def __neg__(self) -> float:
        return traced("negative", -float(self), self)

    def __pos__(self) -> float:
        return self

    def __abs__(self) -> float:
        return traced("abs", abs(float(self)), self)

    def __hash__(self) -> int:
        """By identity, so that no cache answers a traced number with a plain one, or with another's trace."""
        return id(self)


def traced(operation: str, value: float, *operands: float) -> Traced:
    """The value of an operation. It belongs to the grid point of its operands, if they have one."""
    number = Traced(value)
    number.label = None
    number.operation = operation
    number.operands = operands
    number.point = next((one.point for one in operands if type(one) is Traced and one.point), None)
    number.detail = None
    number.serial = next(_SERIALS)
    return number


def _combined(sign: str, value: float, left: float, right: float) -> float:
    """Leaves out what no reader wants to see: a bare 0 in a sum, and a bare 1 in a product."""
    for bare, other, is_right in ((right, left, True), (left, right, False)):
        if isinstance(bare, Named):
            continue
        if bare == 0 and sign in "+−":
            return other if is_right or sign == "+" else -other
        if bare == 0 and sign in "×/":
            return value
        if abs(bare) == 1 and (sign == "×" or (sign == "/" and is_right)):
            return other if bare > 0 else -other
    return traced(sign, value, left, right)


def is_traced(*values: object) -> bool:
    return Traced in map(type, values)


def given(value: float, label: Label, point: GridPoint | None = None) -> float:
    """Where a trace begins: an input, or a figure that comes from outside the calculation."""
    number = traced("given", value)
    number.label = label
    number.point = point
    return number


def note(value: Value, title: str, kind: Kind, source: str, subject: str = "") -> Value:
    """The value, unchanged. If it is traced, and has no line on the sheet yet, it gets one."""
    number: object = value
    if isinstance(number, Traced) and number.label is None:
        spoken = subject if "." in subject else subject.replace("_", " ")
        number.label = Label(f"{title}, {spoken}" if subject else title, kind, source)
    return value


def looked_up(value: float, label: Label, how: LookUp, *arguments: tuple[float, Kind]) -> float:
    """A value from a table or a curve. Each argument gets a line, so that the sheet shows where it was read."""
    operands = []
    for argument, kind in arguments:
        title = f"{kind.name.capitalize()} at which to read"
        is_bare = not isinstance(argument, Named)
        operands.append(
            named(argument, title, kind, label.source) if is_bare else note(argument, title, kind, label.source)
        )
    number = traced("look-up", value, *operands)
    number.label = label
    number.detail = how
    return number


def solved(value: float, title: str, kind: Kind, function: Callable[[float], float], wanted: float | None) -> float:
    """The solution of `function(x) = wanted`; without `wanted`, of `function(x) = x`.

    The passes that found it are dropped. In their place the sheet has one pass from the solution, as its proof.
    """
    trial = traced("trial", float(value))
    title = title.removeprefix("the ")
    trial.label = Label(title[0].upper() + title[1:], kind, "by iteration")
    trial.point = cast(Traced, value).point if is_traced(value) else None
    trial.detail = Closing(function(trial), trial if wanted is None else wanted)
    return trial
