"""Which plan is in force at a time: the one that the journal holds, or a later one that takes its place."""

import dataclasses
from pathlib import Path

from steadyrun.core.errors import Fault, InputError, SteadyrunError, suggest
from steadyrun.journal import JournalReader, StoredPlan
from steadyrun.plan.loader import load_plan, stored_plan, without_conversions
from steadyrun.plan.model import Plan


def plan_at(reader: JournalReader, time: int | None = None, replacement: Plan | None = None) -> Plan:
    """The plan in force at a time, or the newest; or its replacement, at the scan interval of that time."""
    plans = reader.plans()
    if not plans:
        raise SteadyrunError(f"the journal in {reader.folder} is empty")
    stored = next((plan for plan in reversed(plans) if time is None or plan.time <= time), plans[0])
    return in_force(stored, replacement)


def in_force(stored: StoredPlan, replacement: Plan | None) -> Plan:
    """A stored plan or, if there is one, its replacement at the stored scan interval."""
    if replacement is None:
        return stored_plan(stored.text, stored.interval)
    if replacement.interval == stored.interval:
        return replacement
    return dataclasses.replace(replacement, interval=stored.interval)


def replacement_plan(reader: JournalReader, path: Path | None) -> Plan | None:
    """A plan to apply to the stored raw scans, at their own interval. Each of its channels must have been stored."""
    if path is None:
        return None
    plan = load_plan(path, need_secrets=False)
    newest = plan_at(reader)
    if plan.settings.replay.converted and newest.settings.replay.converted:
        plan = without_conversions(plan)
    stored = {name for each in reader.plans() for name in each.channels}
    missing = [name for name, channel in plan.signals.channels.items() if name not in stored and not channel.manual]
    if missing:
        raise InputError(
            str(path),
            (Fault(f"channels.{name}", f"is not in the journal; {suggest(name, stored)}") for name in missing[:20]),
        )
    return dataclasses.replace(plan, interval=newest.interval)


def is_in_force(reader: JournalReader, plan: Plan, start: int, end: int) -> bool:
    """Whether every scan of a period was stored under this plan."""
    begun_since = (in_force(stored, None) for stored in reader.plans() if start < stored.time <= end)
    return all(is_same(plan, other) for other in (plan_at(reader, start), *begun_since))


def is_same(plan: Plan, other: Plan) -> bool:
    """Each start of the service stores its plan anew, whether or not it has changed."""
    return plan.text == other.text and plan.interval == other.interval
