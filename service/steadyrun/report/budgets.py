"""The uncertainty of the main results: its parts, and the instruments ranked by their effect."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from steadyrun.core import figures
from steadyrun.core.units import System
from steadyrun.engine.observations import design_results
from steadyrun.methods.outcome import Estimate, Outcome
from steadyrun.report.evidence import Case, estimate_of, outcome_of
from steadyrun.report.tables import NONE, Cell, Table, Titled, in_groups, number, with_unit
from steadyrun.views.runs import ShareDocument, budget_documents
from steadyrun.views.titles import Titles, titles_of

_RANKED = 10
_SIDE_BY_SIDE = 4
_HEADER = ("", ">Value", ">B", ">S", ">ν", ">U, the code's", ">U, % of the value", ">U, effective")


@dataclass(frozen=True)
class Budget:
    title: str
    totals: Table
    rankings: list[Table]


def pre_test(case: Case) -> Outcome | None:
    plan = case.plan
    return design_results(plan, plan.method_inputs).outcome if plan.method_inputs and plan.design else None


def exact_inputs(case: Case) -> list[Titled]:
    exact = (Titled(titles_of(each.plan).input(key), key) for each in case.featured for key in outcome_of(each).exact)
    return list(dict.fromkeys(exact))


def _totals(name: str, estimate: Estimate, system: System) -> list[Cell]:
    uncertainty, unit, reading = estimate.uncertainty, estimate.kind.unit(system), estimate.reading(system)
    assert uncertainty is not None
    value, _ = figures.with_both(reading.value, reading.uncertainty, reading.effective_uncertainty)
    _, effective = figures.with_uncertainty(reading.value, reading.effective_uncertainty)
    if uncertainty.by_run:
        systematic = number(uncertainty.effects.systematic_size / unit.scale, 3)
        return [name, value, systematic, NONE, NONE, "by run", NONE, effective]
    _, total = figures.with_uncertainty(reading.value, reading.uncertainty)
    if not math.isclose(uncertainty.above, uncertainty.below, rel_tol=1e-3):
        total = f"+{number(uncertainty.above / unit.scale, 2)} −{number(uncertainty.below / unit.scale, 2)}"
    has_share = estimate.value and not unit.offset and unit.name != "%"
    degrees = uncertainty.degrees_of_freedom
    return [
        name,
        value,
        number(uncertainty.systematic / unit.scale, 3),
        number(uncertainty.random / unit.scale, 3),
        number(degrees, 1 if degrees and degrees >= 10 else 2),
        total,
        number(100 * uncertainty.total / abs(estimate.value), 2) if has_share else NONE,
        effective,
    ]


def _ranking(stages: Sequence[tuple[str, Estimate]], system: System, titles: Titles) -> Table:
    """The stages side by side. Sources are ranked by their largest share in any, and the rest are taken together."""
    by_stage = [{one.instrument: one for one in budget_documents(estimate, system)} for _, estimate in stages]
    everywhere = sorted((one for shares in by_stage for one in shares.values()), key=lambda one: -one.share)
    ranked = list(dict.fromkeys(one.instrument for one in everywhere))
    groups: list[tuple[Cell, list[str]]] = [(Titled(titles.error_source(name), name), [name]) for name in ranked]
    if len(ranked) > _RANKED + 1:
        groups[_RANKED:] = [(f"{len(ranked) - _RANKED} others", ranked[_RANKED:])]
    largest = max((one.uncertainty for one in everywhere), default=1.0)
    decimals = max(2 - math.floor(math.log10(largest)), 0)

    def cells(shares: list[ShareDocument]) -> list[str]:
        if not shares:
            return [NONE, "", ""]
        systematic = math.hypot(*(one.systematic for one in shares))
        random = math.hypot(*(one.random for one in shares)) / 2
        return [
            f"{systematic:.{decimals}f}",
            f"{random:.{decimals}f}",
            f"{100 * sum(one.share for one in shares):.1f} %",
        ]

    rows = [
        [source, *(cell for shares in by_stage for cell in cells([shares[name] for name in names if name in shares]))]
        for source, names in groups
    ]
    header = ["Source", *[">θ·b", ">θ·s", ">Share"] * len(stages)]
    return Table("", header, rows, groups=[("", 1), *((name, 3) for name, _ in stages)])


def budgets(case: Case, before: Outcome | None) -> list[Budget]:
    found, system = [], case.evidence.system
    of_test = {one.headline.name: one.estimate for one in case.test.results if len(one.by_run) > 1}
    for headline in case.plan.agreement.headlines:
        stages = [
            ("Before the test", before and before.estimates.get(headline.name)),
            *((case.evidence.heading(each), estimate_of(each, headline.name)) for each in case.featured),
            ("The test", of_test.get(headline.name)),
        ]
        if known := [(name, estimate) for name, estimate in stages if estimate and estimate.uncertainty]:
            unit = known[0][1].kind.unit(system).name
            totals = [_totals(name, estimate, system) for name, estimate in known]
            ranked = [(name, one) for name, one in known if one.uncertainty and not one.uncertainty.by_run]
            rankings = [_ranking(some, system, titles_of(case.plan)) for some in in_groups(ranked, _SIDE_BY_SIDE)]
            found.append(Budget(with_unit(headline.title, unit), Table("", _HEADER, totals), rankings))
    return found
