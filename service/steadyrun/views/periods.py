"""A period's figures under the keys that `replay --json` and `report --json` share."""

import dataclasses
from typing import Any

from steadyrun.core import figures
from steadyrun.core.records import iso
from steadyrun.core.units import System
from steadyrun.engine.criteria.states import CriteriaStates
from steadyrun.engine.observations import Results
from steadyrun.engine.statistics.summary import Summary
from steadyrun.methods.outcome import Outcome
from steadyrun.plan.model import Plan


def signal_statistics(plan: Plan, summary: Summary) -> dict[str, dict[str, Any]]:
    """In each signal's own unit. A held reading counts once."""
    mean, deviation = summary.fresh.mean, summary.fresh.deviation
    return {
        signal.name: {
            "unit": signal.unit.name,
            "count": int(summary.fresh.count[column]),
            "bad": summary.scans - int(summary.usable.count[column]),
            "mean": figures.known(mean[column]),
            "std": figures.known(deviation[column]),
            "min": figures.known(summary.low[column]),
            "max": figures.known(summary.high[column]),
        }
        for column, signal in enumerate(plan.columns)
    }


def period_document(
    plan: Plan, summary: Summary, criteria: CriteriaStates, results: Results | None, system: System
) -> dict[str, Any]:
    outcome = results.outcome if results else Outcome()
    return {
        "start": iso(summary.start),
        "end": iso(summary.end),
        "scans": summary.scans,
        "results": {name: dataclasses.asdict(one.reading(system)) for name, one in outcome.estimates.items()},
        "warnings": outcome.reasons() + outcome.warnings,
        "withheld": outcome.withheld,
        "signals": signal_statistics(plan, summary),
        "criteria": {name: dataclasses.asdict(one) for name, one in criteria.readings().items()},
    }
