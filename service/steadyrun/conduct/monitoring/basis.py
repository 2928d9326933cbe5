"""What the figures of a stretch rest on, beside its scans. Where that changes, stored figures are out of date."""

import tomllib
from functools import lru_cache

from steadyrun.conduct.record import Record
from steadyrun.core.records import microseconds
from steadyrun.plan.cases import Terms, under_terms
from steadyrun.plan.model import Plan

_WITHOUT_EFFECT = ("title", "units", "report", "design", "cases", "monitoring", "alerts")
_OF_SIGNALS = ("channels", "grids", "derived")
_LABELS = ("description", "title", "serial", "calibration_due")


def basis(record: Record, terms: Terms, start: int, end: int) -> object:
    """The same for two states of the log unless an exclusion, late or manual reading or amendment reaches the stretch.

    It is never stored. A stored record names how many entries the log had, and both sides are worked out afresh.
    """
    plans = record.plans
    plan = plans.fitting(plans.stored_at(end), terms)
    since = start - plan.lead_in
    stored = [plans.stored_at(since), *(one for one in plans.stored() if since < one.time <= end)]
    channels = plan.judged_channels
    held_since = since - _longest_hold(plan)
    return (
        [_bearing_on_figures(plans.fitting(one, terms)) for one in stored],
        {one for one in record.exclusions if one.touches(since, end) and one.channel in (None, *channels)},
        [one.number for one in record.imports_within(since, end)],
        [one for one in record.logbook.manual if held_since <= one.time <= end and one.channel in channels],
    )


def _longest_hold(plan: Plan) -> int:
    ages = (plan.signals.channels[name].max_age for name in plan.judged_channels)
    return max((microseconds(age) for age in ages if age), default=0)


@lru_cache(maxsize=64)
def _bearing_on_figures(plan: Plan) -> dict[str, object]:
    """The plan under its terms, without its labels and without the signals that nothing judged rests on."""
    document = under_terms(tomllib.loads(plan.text), plan.terms)
    used = {part for name in plan.watched for part in plan.behind(name)}
    bearing = {key: value for key, value in document.items() if key not in _WITHOUT_EFFECT}
    for key in _OF_SIGNALS:
        tables = {name: table for name, table in document.get(key, {}).items() if name in used}
        bearing[key] = {
            name: {part: value for part, value in table.items() if part not in _LABELS}
            for name, table in tables.items()
        }
    return bearing
