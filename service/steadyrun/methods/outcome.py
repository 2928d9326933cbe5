"""What a calculation gives: estimates with their uncertainty, and the reasons for what is missing."""

import math
from dataclasses import dataclass, field

from steadyrun.core.records import ResultReading
from steadyrun.core.units import Kind, System
from steadyrun.methods.declarations import Declaration
from steadyrun.methods.sheet import Breach


@dataclass(frozen=True)
class Share:
    """One instrument's effect on a result, in SI: systematic at 95 %, random as a standard deviation."""

    instrument: str
    systematic: float
    random: float

    @property
    def uncertainty(self) -> float:
        return math.hypot(self.systematic, 2 * self.random)


@dataclass(frozen=True)
class Uncertainty:
    """In SI, absolute, at 95 %; `random` is a standard deviation of the mean.

    `total` is the code's figure, the greater of `above` and `below`, which differ only where a stated limit is
    one-sided. `effective` is the same from the effective number of readings. The budget is ranked.
    """

    total: float
    systematic: float
    random: float
    effective: float
    above: float
    below: float
    degrees_of_freedom: float | None = None
    budget: tuple[Share, ...] = ()


@dataclass(frozen=True)
class Estimate:
    """A declared result's value in SI, with its uncertainty if that is known."""

    value: float
    declaration: Declaration = field(compare=False)
    uncertainty: Uncertainty | None = None

    @property
    def kind(self) -> Kind:
        return self.declaration.kind

    def reading(self, system: System) -> ResultReading:
        unit = self.kind.unit(system)
        spread = None if self.uncertainty is None else self.uncertainty.total / unit.scale
        return ResultReading(unit.from_si(self.value), unit.name, spread)


@dataclass
class Outcome:
    """All that one calculation gives.

    `systematic_stated` is false when uncertainties, if any, rest on scatter alone.
    """

    system: System = "si"
    estimates: dict[str, Estimate] = field(default_factory=dict)
    withheld: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    breaches: list[Breach] = field(default_factory=list)
    systematic_stated: bool = False
    from_signals: bool = False

    @property
    def declarations(self) -> dict[str, Declaration]:
        return {name: estimate.declaration for name, estimate in self.estimates.items()}

    def readings(self) -> dict[str, ResultReading]:
        return {name: estimate.reading(self.system) for name, estimate in self.estimates.items()}

    def reasons(self) -> list[str]:
        """Each cause of a withheld result, once, with the first names that it withholds."""
        names: dict[str, list[str]] = {}
        for name, reason in self.withheld.items():
            names.setdefault(reason, []).append(name)
        return [
            f"no {', '.join(withheld[:3])}{' and more' if len(withheld) > 3 else ''}: {reason}"
            for reason, withheld in names.items()
        ]
