"""A code's own printed form, filled in."""

from dataclasses import dataclass

from steadyrun.core.units import Kind


@dataclass(frozen=True)
class Item:
    """One numbered item, in SI. Its `value` is None where the test does not give it."""

    number: int
    title: str
    kind: Kind
    value: float | None


@dataclass(frozen=True)
class FilledForm:
    """The items, under the form's headings."""

    title: str
    sections: dict[str, list[Item]]
