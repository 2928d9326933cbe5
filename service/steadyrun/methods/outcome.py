"""What a calculation gives: estimates with their uncertainty, and the reasons for what is missing."""

import math
from dataclasses import dataclass, field
from functools import cached_property

from steadyrun.core import figures
from steadyrun.core.records import ResultReading
from steadyrun.core.units import Kind, System
from steadyrun.methods.declarations import Declaration
from steadyrun.methods.effects import Effects
from steadyrun.methods.requirements import Breach


@dataclass(frozen=True)
class Amount:
    """The size of an error or a tolerance: a difference in the value's own unit, or a fraction of the value."""

    size: float
    relative: bool = False

    def at(self, value: float) -> float:
        return self.size * abs(value) if self.relative else self.size


@dataclass(frozen=True)
class Source:
    """An error source's size at 95 %, as it was stated: in `unit`, or as a fraction. A `shared` one is of [errors]."""

    amount: Amount
    unit: str
    shared: bool = False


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
    one-sided. The budget ranks its parts. For a mean of runs whose code gives a figure only `by_run`, all of these
    are the least certain run's. `effects` are the result's own, and give the figure that must cover the truth.
    """

    total: float
    systematic: float
    random: float
    above: float
    below: float
    degrees_of_freedom: float | None = None
    budget: tuple[Share, ...] = ()
    effects: Effects = field(default_factory=Effects)
    by_run: bool = False

    @cached_property
    def effective(self) -> float:
        return self.effects.effective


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
        value = unit.from_si(self.value)
        if self.uncertainty is None:
            return ResultReading(value, unit.name, None)
        of_code = None if self.uncertainty.by_run else self.uncertainty.total / unit.scale
        return ResultReading(value, unit.name, of_code, self.uncertainty.effective / unit.scale)


@dataclass(frozen=True)
class Suspect:
    """An error source that would explain a disagreement, were it high by `bias` in `unit`: `times` its uncertainty."""

    source: str
    bias: float
    unit: str
    times: float


@dataclass(frozen=True)
class Disagreement:
    """Redundant evidence that differs by more than its uncertainty. The evidence cannot tell its suspects apart."""

    subject: str
    message: str
    suspects: tuple[Suspect, ...]


@dataclass
class Outcome:
    """All that one calculation gives.

    `systematic_stated` is false when uncertainties, if any, rest on scatter alone. `sources` has the stated size
    of the error sources, and `exact` the keys of the constants that have no stated error.
    """

    system: System = "si"
    estimates: dict[str, Estimate] = field(default_factory=dict)
    withheld: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    breaches: list[Breach] = field(default_factory=list)
    systematic_stated: bool = False
    from_signals: bool = False
    sources: dict[str, Source] = field(default_factory=dict)
    exact: list[str] = field(default_factory=list)
    disagreements: list[Disagreement] = field(default_factory=list)

    @property
    def declarations(self) -> dict[str, Declaration]:
        return {name: estimate.declaration for name, estimate in self.estimates.items()}

    @property
    def uncertainties(self) -> dict[str, Uncertainty]:
        """Of the results that have one."""
        return {name: one.uncertainty for name, one in self.estimates.items() if one.uncertainty is not None}

    def readings(self) -> dict[str, ResultReading]:
        return {name: estimate.reading(self.system) for name, estimate in self.estimates.items()}

    def reasons(self) -> list[str]:
        """Each cause of a withheld result, once, with the first names that it withholds.

        That a result's margin goes with it needs no saying.
        """
        names: dict[str, list[str]] = {}
        margins = {f"margin.{name}" for name in self.withheld}
        for name, reason in self.withheld.items():
            if name not in margins:
                names.setdefault(reason, []).append(name)
        return [f"no {figures.first_few(withheld)}: {reason}" for reason, withheld in names.items()]
