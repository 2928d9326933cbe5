"""A period's figures under the keys that `replay --json` and `report --json` share."""

from dataclasses import dataclass

from steadyrun.core import figures
from steadyrun.core.records import CriterionReading, ResultReading, iso
from steadyrun.core.units import System
from steadyrun.engine.criteria.states import CriteriaStates
from steadyrun.engine.observations import Results
from steadyrun.engine.statistics.summary import Summary
from steadyrun.methods.outcome import Outcome
from steadyrun.plan.model import Plan


@dataclass(frozen=True)
class SignalStatistics:
    """A signal over a period, in its own unit. `count` counts each good reading once, however long it was held."""

    unit: str
    count: int
    bad: int
    mean: float | None
    std: float | None
    min: float | None
    max: float | None


@dataclass(frozen=True)
class PeriodDocument:
    """The figures of a period. `start` and `end` are null if it has no scans."""

    start: str | None
    end: str | None
    scans: int
    results: dict[str, ResultReading]
    warnings: list[str]
    withheld: dict[str, str]
    signals: dict[str, SignalStatistics]
    criteria: dict[str, CriterionReading]


def signal_statistics(plan: Plan, summary: Summary) -> dict[str, SignalStatistics]:
    means = summary.fresh.mean
    deviations = summary.fresh.deviation
    return {
        signal.name: SignalStatistics(
            unit=signal.unit.name,
            count=int(summary.fresh.count[column]),
            bad=summary.scans - int(summary.usable.count[column]),
            mean=figures.known(means[column]),
            std=figures.known(deviations[column]),
            min=figures.known(summary.low[column]),
            max=figures.known(summary.high[column]),
        )
        for column, signal in enumerate(plan.columns)
    }


def period_document(
    plan: Plan, summary: Summary, criteria: CriteriaStates, results: Results | None, system: System
) -> PeriodDocument:
    outcome = results.outcome if results else Outcome()
    return PeriodDocument(
        start=iso(summary.start),
        end=iso(summary.end),
        scans=summary.scans,
        results={name: estimate.reading(system) for name, estimate in outcome.estimates.items()},
        warnings=outcome.reasons() + outcome.warnings,
        withheld=outcome.withheld,
        signals=signal_statistics(plan, summary),
        criteria=criteria.readings(),
    )
