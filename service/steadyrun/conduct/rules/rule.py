"""What a rule is, and what it finds."""

import dataclasses
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, Literal, TypeVar

from steadyrun.plan.model import Plan

Judged = TypeVar("Judged", contravariant=True)
Remedy = Literal["time", "person", "final"]
"""What mends a broken rule: carrying on; something that a person must change or decide; or nothing."""


@dataclass(frozen=True)
class Objection:
    """How a rule is broken. A check gives the message; name, source and remedy are the rule's unless it gives them.

    `signal` is the one whose readings are at fault, and `results` are the only headlines that are touched: with
    either, the objection may cost no more than a side result. `subject` is the criterion or signal concerned.
    `until` is when it will have passed, which only a forecast knows. `waiver` is the parties' reason to do without.
    """

    message: str
    rule: str = ""
    source: str = ""
    remedy: Remedy | None = None
    signal: str | None = None
    results: frozenset[str] | None = None
    subject: str = ""
    until: int | None = None
    waiver: str | None = None

    @property
    def final(self) -> bool:
        return self.remedy == "final"

    def __str__(self) -> str:
        return f"{self.message} ({self.source})"


@dataclass(frozen=True)
class Rule(Generic[Judged]):
    """One requirement of conduct. Its paragraph differs by method, so `Agreement.source` gives it.

    One that `needs_steadiness` judges means, which tell nothing about the next run while the plant still moves.
    """

    name: str
    requirement: str
    remedy: Remedy
    check: Callable[[Judged], Iterable[Objection]]
    needs_steadiness: bool = False


def objections(rules: Sequence[Rule[Judged]], judged: Judged, plan: Plan) -> Iterator[Objection]:
    """All that the rules find, waived or not."""
    for rule in rules:
        for found in rule.check(judged):
            name = found.rule or rule.name
            yield dataclasses.replace(
                found,
                rule=name,
                source=found.source or plan.agreement.source(name),
                remedy=found.remedy or rule.remedy,
                subject=found.subject or found.signal or "",
                waiver=plan.agreement.waivers.get(name),
            )
