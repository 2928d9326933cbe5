"""What blocks a run now, and the earliest time at which it can start if the plant holds."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from steadyrun.conduct.forecast import Forecast
from steadyrun.conduct.record import Record
from steadyrun.conduct.rules import RUN_RULES, Objection
from steadyrun.conduct.verdict import run_verdict
from steadyrun.core import figures
from steadyrun.core.records import SECOND
from steadyrun.engine.conversion.converter import Exclusion
from steadyrun.engine.engine import Snapshot
from steadyrun.engine.observations import Results

_LONGEST_KEPT = 10 * SECOND
"""Short beside any code's stabilisation. With 20 criteria, an outlook costs more than a scan of 10,000 channels."""


@dataclass(frozen=True)
class Outlook:
    """The rules that a run would break if it started now. A blocker has no `until` when waiting will not help."""

    blockers: tuple[Objection, ...]
    earliest_start: int | None


def outlook(snapshot: Snapshot, results: Results | None, exclusions: Sequence[Exclusion] = ()) -> Outlook:
    forecast = Forecast(snapshot, results, exclusions)
    plan = forecast.plan
    blockers = _once_each(run_verdict(forecast, [rule for rule in RUN_RULES if not rule.needs_steadiness]).broken)
    if plan.criteria and not plan.stabilisation and snapshot.time < forecast.sample_full_at:
        message = f"the first {figures.duration(forecast.sample)} of readings are still being gathered"
        blockers.insert(0, Objection(message, "criteria", subject="window", until=forecast.sample_full_at))
    if not any(blocker.until for blocker in blockers):
        blockers += run_verdict(forecast, [rule for rule in RUN_RULES if rule.needs_steadiness]).broken
    times = [blocker.until for blocker in blockers]
    earliest = None if None in times else max(filter(None, times), default=snapshot.time)
    return Outlook(tuple(blockers), earliest)


class OutlookFollower:
    """The outlook, kept up to date. It is made anew when anything that it rests on has changed, or it is due."""

    def __init__(self) -> None:
        self._basis: object = None
        self._due = 0
        self._outlook = Outlook((), None)

    def at(self, snapshot: Snapshot, results: Results | None, record: Record) -> Outlook:
        plan = snapshot.plan
        basis = (
            plan,
            len(record.logbook.events),
            snapshot.since,
            snapshot.verdicts.state[-1].tobytes(),
            np.isnan(snapshot.signals.values[-1]).tobytes(),
            [freeze.signal.name for freeze in snapshot.freezes],
            results and list(results.outcome.withheld),
        )
        is_ready = not self._outlook.blockers
        # A run that starts by itself must not start on an old outlook.
        if basis != self._basis or snapshot.time >= self._due or (is_ready and plan.agreement.auto_start):
            self._outlook = outlook(snapshot, results, record.exclusions)
            self._basis = basis
            ends = [blocker.until for blocker in self._outlook.blockers if blocker.until]
            self._due = min([snapshot.time + min(_LONGEST_KEPT, plan.window), *ends])
            return self._outlook
        return Outlook((), snapshot.time) if is_ready else self._outlook


def _once_each(objections: Sequence[Objection]) -> list[Objection]:
    """One cause breaks several rules. For each subject, the objection that lasts longest says it all."""
    longest: dict[str, Objection] = {}
    for objection in objections:
        subject = objection.subject or objection.message
        known = longest.setdefault(subject, objection)
        if known.until is not None and (objection.until is None or objection.until > known.until):
            longest[subject] = objection
    return list(longest.values())
