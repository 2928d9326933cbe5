"""The sheet on which a calculation writes, and the stand-in for what it could not find.

An input without a reading, or a step that failed, is an `Absent`: any use of it raises `Impossible` with the
first cause. So exactly the results that depend on it are withheld, and no `max(0, nan)` can turn it into a
plausible number.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any, NoReturn, TypeVar, cast

from steadyrun.core.errors import Impossible
from steadyrun.core.tracing import Traced
from steadyrun.core.units import Kind, System
from steadyrun.methods.declarations import Declaration
from steadyrun.methods.requirements import Breach, OwnRule

Value = TypeVar("Value")


class Absent:
    """Stands in for a value that could not be found, and refuses every use with the reason."""

    def __init__(self, reason: str) -> None:
        self.absent_because = reason

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise Impossible(self.absent_because)

    __getattr__ = __getitem__ = __iter__ = __len__ = __contains__ = __call__ = __format__ = _refuse
    __bool__ = __float__ = __int__ = __round__ = __abs__ = __neg__ = __pos__ = __hash__ = _refuse
    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = _refuse
    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = _refuse
    __truediv__ = __rtruediv__ = __pow__ = __rpow__ = _refuse


class Sheet:
    """Declared results by dotted name, in SI and in the order in which they are best read.

    `declarations` are also those of the results that are withheld.
    """

    def __init__(self, system: System = "si", decisions: Mapping[str, Any] | None = None) -> None:
        self.system: System = system
        self.values: dict[str, float] = {}
        self.declarations: dict[str, Declaration] = {}
        self.withheld: dict[str, str] = {}
        self.warnings: list[str] = []
        self.breaches: list[Breach] = []
        self.decisions = dict(decisions or {})

    def put(self, name: str, value: float, declaration: Declaration) -> None:
        """Write a result, or withhold it if the value is absent or not finite."""
        self.declarations[name] = declaration
        if isinstance(value, Absent):
            self.withheld[name] = value.absent_because
        elif isinstance(value, complex) or not math.isfinite(value):
            self.withheld[name] = "the inputs give no finite number"
        else:
            self.values[name] = value if type(value) is Traced else float(value)

    def attempt(self, name: str, step: Callable[[], Value]) -> Value:
        """The step's value. If it fails, `name` is withheld with the reason, and the value is absent."""
        try:
            return step()
        except Impossible as error:
            reason = str(error)
        except (ArithmeticError, ValueError) as error:
            reason = f"the inputs of {name} describe no possible state ({error})"
        self.withheld[name] = reason
        return cast(Value, Absent(reason))

    def result(self, name: str, declaration: Declaration, step: Callable[[], float]) -> float:
        """Attempt a step that gives one result, and write it."""
        value = self.attempt(name, step)
        self.put(name, value, declaration)
        return value

    def extend(self, other: "Sheet") -> None:
        """Add the results and warnings of another sheet after this one's."""
        self.values |= other.values
        self.declarations |= other.declarations
        self.withheld |= other.withheld
        self.warnings += other.warnings

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def breach(self, rule: OwnRule, message: str, result: str | None = None) -> None:
        """The results stand, but a run with them is not valid; or, with a side `result`, not valid for that one."""
        self.breaches.append(Breach(rule, message, result))
        self.warn(f"{message} ({rule.source})")

    def decide(self, name: str, choice: Value) -> Value:
        """A choice between branches, held at its first value while inputs are perturbed."""
        return cast(Value, self.decisions.setdefault(name, choice))

    def show(self, value: float, kind: Kind) -> str:
        return kind.show(value, self.system)


def intermediate(name: str, step: Callable[[], Value]) -> Value:
    """The value of a step that is no result itself. If it fails, the results that use it are withheld."""
    return Sheet().attempt(name, step)


def present(value: float) -> float:
    """The value as it is. Raises `Impossible` if it is absent."""
    return +value
