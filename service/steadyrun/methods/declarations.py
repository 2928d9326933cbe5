"""What a result says of itself, so that a witness can check it and no reader need guess from its name."""

from dataclasses import dataclass, field, replace
from typing import Literal

from steadyrun.core.tracing import Traced, Value, named, note
from steadyrun.core.units import Kind

Role = Literal["measured", "step", "correction", "final"]


@dataclass(frozen=True, slots=True)
class Declaration:
    """A result's title in words, its kind of quantity, its role, and the paragraph and equation that give it.

    A `measured` result is a reading or a mean of readings, and needs no equation. A `step` is calculated at the
    test's conditions. A `correction` leads from those to the guarantee's. A `final` result is what a test is for.
    `source` ends with the equation's number, where the code numbers it. An equation with a constant names its units.
    """

    title: str
    kind: Kind
    role: Role
    source: str
    equation: str = ""
    _by_subject: dict[str, "Declaration"] = field(default_factory=dict, init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        if not (self.title and self.source and (self.equation or self.role == "measured")):
            raise TypeError(f"{self.title!r} needs a title, a source and, unless it is measured, an equation")

    def of(self, subject: str) -> "Declaration":
        """The same for one of several streams, heaters or balances. It is kept, as a calculation runs many times."""
        if subject not in self._by_subject:
            self._by_subject[subject] = replace(self, title=f"{self.title}, {subject}")
        return self._by_subject[subject]


@dataclass(frozen=True)
class Code:
    """A test code, which declares results by its paragraphs."""

    name: str

    def measured(self, title: str, kind: Kind, paragraph: str, equation: str = "") -> Declaration:
        return Declaration(title, kind, "measured", f"{self.name} {paragraph}", equation)

    def step(self, title: str, kind: Kind, paragraph: str, equation: str) -> Declaration:
        return Declaration(title, kind, "step", f"{self.name} {paragraph}", equation)

    def correction(self, title: str, kind: Kind, paragraph: str, equation: str) -> Declaration:
        return Declaration(title, kind, "correction", f"{self.name} {paragraph}", equation)

    def final(self, title: str, kind: Kind, paragraph: str, equation: str) -> Declaration:
        return Declaration(title, kind, "final", f"{self.name} {paragraph}", equation)

    def line(self, title: str, kind: Kind, paragraph: str, value: Value, subject: str = "") -> Value:
        """The value, which is no result but gets a line on the calculation sheet."""
        return note(value, title, kind, f"{self.name} {paragraph}", subject) if type(value) is Traced else value

    def constant(self, title: str, kind: Kind, paragraph: str, value: float) -> float:
        """A constant in SI, which the calculation sheet lists with its unit."""
        return named(value, title, kind, f"{self.name} {paragraph}")


PTC_4_1 = Code("PTC 4.1")
PTC_4_3 = Code("PTC 4.3")
PTC_4_4 = Code("PTC 4.4")
PTC_30_1 = Code("PTC 30.1")
GANESH = Code("Ganesh")
BEYOND_GANESH = Code("steadyrun's addition to Ganesh")
