"""A plan's criteria in words."""

import math

from steadyrun.core import figures
from steadyrun.core.units.table import PRESSURE
from steadyrun.plan.criteria import WHOLE_PERIOD, Criterion
from steadyrun.plan.model import Plan


def unit_of_limit(criterion: Criterion) -> str:
    """A distance between pressures is neither gauge nor absolute."""
    unit = criterion.unit
    is_distance = criterion.rule != "bounds" and unit.dimension == PRESSURE and unit.datum in ("gauge", "absolute")
    return unit.name.removesuffix("_vacuum" if unit.factor < 0 else unit.name[-1]) if is_distance else unit.name


def rule_in_words(criterion: Criterion) -> str:
    if criterion.every:
        return f"{criterion.rule} every {figures.duration(criterion.every)}"
    if criterion.average == WHOLE_PERIOD:
        return f"{criterion.rule} on the mean"
    return f"{criterion.rule}, {figures.duration(criterion.average)} means" if criterion.average else criterion.rule


def limit_in_words(criterion: Criterion, plan: Plan) -> str:
    unit = unit_of_limit(criterion)
    if criterion.rule == "bounds":
        sides = (("at least", criterion.low), ("at most", criterion.high))
        return ", ".join(f"{words} {figures.quantity(edge, unit, 5)}" for words, edge in sides if math.isfinite(edge))
    whose = "the mean" if criterion.of == criterion.column else plan.columns[criterion.of].name
    fixed = figures.quantity(criterion.fixed, unit)
    share = f"{figures.number(100 * criterion.share)} % of {whose}"
    if criterion.fixed and criterion.share:
        return f"the greater of {fixed} and {share}"
    return share if criterion.share else fixed
