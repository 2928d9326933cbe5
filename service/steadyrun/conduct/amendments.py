"""From a later plan to the amendment that it makes: what `report --plan` previews, and `amend` records."""

import tomllib
from pathlib import Path

from steadyrun.conduct.record import Record
from steadyrun.core import figures
from steadyrun.core.errors import Fault, InputError, suggest
from steadyrun.core.events import PlanAmended
from steadyrun.journal import StoredPlan
from steadyrun.plan.amendments import changes_between
from steadyrun.plan.documents import Difference
from steadyrun.plan.loader import load_plan, without_conversions
from steadyrun.plan.model import Plan
from steadyrun.plan.toml_text import inline_or_none

_MOST_FAULTS = 20


def amendment(
    record: Record, later: Plan, source: str, *, base_time: int | None, now: int, author: str, reason: str
) -> PlanAmended:
    """The keys in which `later` differs from the plan that it was edited from.

    That is the plan in force at `base_time`, or else the stored plan that it is most like: so an unedited copy of
    any day's plan changes nothing.
    """
    _check_channels(record, later, source)
    candidates = reversed(record.plans.stored()) if base_time is None else [record.plans.stored_at(base_time)]
    by_text: dict[str, StoredPlan] = {}
    for stored in candidates:
        by_text.setdefault(record.plans.text_of(stored), stored)
    compared = [(stored, _changes(record, stored, later)) for stored in by_text.values()]
    base, changes = min(compared, key=lambda pair: _size(pair[1]))
    named = figures.first_few([change.key for change in changes])
    return PlanAmended(
        now,
        base=base.id,
        changes={change.key: [inline_or_none(change.before), inline_or_none(change.after)] for change in changes},
        reason=reason,
        author=author,
        message=f"Plan amended ({named}): {reason}",
    )


def preview(record: Record, path: Path, base_time: int | None = None) -> PlanAmended:
    """The amendment that a plan file would make, for `Record.after`."""
    now = max(record.plans.stored_at(None).time, (record.reader.span() or (0, 0))[1])
    later = load_plan(path, need_secrets=False)
    return amendment(record, later, str(path), base_time=base_time, now=now, author="", reason="a preview")


def _changes(record: Record, stored: StoredPlan, later: Plan) -> list[Difference]:
    base = tomllib.loads(record.plans.text_of(stored))
    if later.settings.replay.converted and base.get("replay", {}).get("converted"):
        later = without_conversions(later)
    return changes_between(base, tomllib.loads(later.text))


def _size(changes: list[Difference]) -> int:
    """How many values change. A table that comes or goes counts by those that it holds."""

    def values(side: object) -> int:
        return sum(map(values, side.values())) if isinstance(side, dict) else 1

    return sum(max(values(change.before), values(change.after)) for change in changes)


def _check_channels(record: Record, later: Plan, source: str) -> None:
    stored = {name for plan in record.plans.stored() for name in plan.channels}
    missing = [name for name in later.signals.channels if name not in stored and name not in later.signals.spot]
    if missing:
        faults = (
            Fault(f"channels.{name}", f"is not in the journal; {suggest(name, stored)}")
            for name in missing[:_MOST_FAULTS]
        )
        raise InputError(source, faults)
