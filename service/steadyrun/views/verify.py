"""What `verify --json` gives."""

from dataclasses import dataclass

from steadyrun.core.records import iso_or_none
from steadyrun.journal import Verification


@dataclass(frozen=True)
class VerifyDocument:
    """A journal's check. `scans` and `events` count what is held and intact; `pruned` the scans that retention took."""

    ok: bool
    problems: list[str]
    digest: str | None
    records: int
    scans: int
    events: int
    pruned: int
    start: str | None
    end: str | None
    notes: list[str]


def verify_document(verification: Verification) -> VerifyDocument:
    return VerifyDocument(
        ok=verification.ok,
        problems=list(verification.problems),
        digest=verification.digest,
        records=verification.records,
        scans=verification.scans,
        events=verification.events,
        pruned=verification.pruned,
        start=iso_or_none(verification.start),
        end=iso_or_none(verification.end),
        notes=list(verification.notes),
    )
