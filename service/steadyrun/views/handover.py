"""What `handover --json` and `recheck --json` give."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class HandoverDocument:
    """`digest` is the journal's, and `seal` stands for the whole package. `problems` are the journal's."""

    digest: str
    seal: str
    files: list[str]
    problems: list[str]
    notes: list[str]


@dataclass(frozen=True)
class Discrepancy:
    """A place in a file, with what was sent and what the journal gives."""

    file: str
    place: str
    sent: str
    recalculated: str


@dataclass
class RecheckDocument:
    """The check of a package. `figures` counts the numbers of the report's JSON that were calculated again.

    Whether the digest and the seal are confirmed is null if they were not given.
    """

    digest: str
    seal: str
    made_by: dict[str, str]
    checked_by: dict[str, str]
    ok: bool = False
    digest_confirmed: bool | None = None
    seal_confirmed: bool | None = None
    figures: int = 0
    problems: list[str] = field(default_factory=list)
    differences: list[Discrepancy] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
