"""Arithmetic on signals in SI, with the units checked as it is put together."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np

from steadyrun.core.errors import Fault
from steadyrun.core.records import Floats
from steadyrun.core.units import Kind, Unit, UnitError, kinds
from steadyrun.core.units.table import PRESSURE, RATIO, TEMPERATURE
from steadyrun.plan.grids import Grid
from steadyrun.plan.signal_parts import Signal, near_name

Lookup = Callable[[str], Floats]
"""Gives a signal's values, in its own unit."""
Powers = tuple[float, ...]


@dataclass(frozen=True)
class Term:
    """Part of a formula.

    `gauges` is the number of barometers that a pressure lacks. `levels` counts the temperatures in a sum: 1 for
    a temperature, 0 for a difference, and NaN where a product hides which it is. `number` is set for a constant.
    """

    evaluate: Callable[[Lookup], Any]
    powers: Powers = RATIO
    inputs: tuple[str, ...] = ()
    gauges: float = 0.0
    levels: float = 0.0
    number: float | None = None


def _same(one: float, other: float) -> bool:
    return abs(one - other) < 1e-9


def _alike(one: Powers, other: Powers) -> bool:
    return all(map(_same, one, other))


def describe(powers: Powers) -> str:
    for kind in vars(kinds).values():
        if isinstance(kind, Kind) and _alike(kind.unit("si").dimension, powers):
            return f"a {kind.name}"
    named = zip(("kg", "m", "s", "K", "A"), powers, strict=True)
    return "in " + " ".join(name if power == 1 else f"{name}^{power:g}" for name, power in named if power)


def _levels(unit: Unit) -> float:
    return float(unit.dimension == TEMPERATURE and unit.datum != "difference")


def constant(value: float, unit: Unit) -> Term:
    si = np.float64(unit.to_si(value))
    return Term(lambda _: si, unit.dimension, (), float(unit.datum == "gauge"), _levels(unit), si)


def _combine(operation: Callable[..., Any], terms: Sequence[Term], powers: Powers, **known: float) -> Term:
    parts = [term.evaluate for term in terms]
    inputs = tuple(dict.fromkeys(name for term in terms for name in term.inputs))
    result = Term(
        lambda lookup: operation(*[part(lookup) for part in parts]),
        powers,
        inputs,
        gauges=known.get("gauges", 0.0),
        levels=known.get("levels", math.nan if any(term.levels for term in terms) else 0.0),
    )
    if inputs:
        return result
    with np.errstate(all="ignore"):
        number = operation(*[term.number for term in terms])
    if not np.isfinite(number):
        raise UnitError("a constant part has no finite value")
    return replace(result, number=number)


def _without_gauge(*terms: Term) -> None:
    if not all(_same(term.gauges, 0) for term in terms):
        raise UnitError("a gauge pressure cannot be multiplied or divided by a signal; put it in absolute(...)")


def add(one: Term, other: Term, sign: int) -> Term:
    if not _alike(one.powers, other.powers):
        raise UnitError(
            f"one side of a sum is {describe(one.powers)} and the other {describe(other.powers)}; "
            "give a constant its unit in quotes, as in '5 kPa'"
        )
    gauges = one.gauges + sign * other.gauges
    levels = one.levels + sign * other.levels
    return _combine(np.add if sign > 0 else np.subtract, (one, other), one.powers, gauges=gauges, levels=levels)


def multiply(one: Term, other: Term, power: int) -> Term:
    """The product, or with `power` -1 the quotient."""
    if power > 0 and one.number is not None and one.powers == RATIO:
        one, other = other, one
    operation = np.multiply if power > 0 else np.divide
    powers = tuple(own + power * more for own, more in zip(one.powers, other.powers, strict=True))
    if other.number is None or other.powers != RATIO:
        _without_gauge(one, other)
        return _combine(operation, (one, other), powers)
    if power < 0 and other.number == 0:
        raise UnitError("it divides by zero")
    gauges, levels = (float(operation(count, other.number)) for count in (one.gauges, one.levels))
    return _combine(operation, (one, other), powers, gauges=gauges, levels=levels)


def raise_to(base: Term, exponent: Term) -> Term:
    _without_gauge(base)
    if not _alike(exponent.powers, RATIO) or (exponent.number is None and not _alike(base.powers, RATIO)):
        raise UnitError("an exponent must be a pure number, and a constant one if the base has a unit")
    return _combine(np.power, (base, exponent), tuple(power * (exponent.number or 0) for power in base.powers))


def magnitude(term: Term) -> Term:
    return _combine(np.abs, (term,), term.powers, gauges=term.gauges, levels=term.levels)


def of_pure_number(operation: Callable[..., Any], term: Term) -> Term:
    if not _alike(term.powers, RATIO):
        raise UnitError(f"exp, ln and log10 take a pure number, but this is {describe(term.powers)}")
    return _combine(operation, (term,), RATIO)


def among(name: str, terms: Sequence[Term]) -> Term:
    """The "min", "max" or "mean" of like quantities."""
    first = terms[0]
    for term in terms:
        levels_differ = abs(term.levels - first.levels) > 1e-9
        if not _alike(term.powers, first.powers) or not _same(term.gauges, first.gauges) or levels_differ:
            raise UnitError(f"{name} takes quantities of one kind: all gauge, all absolute or all differences")
    pair = {"min": np.minimum, "max": np.maximum, "mean": np.add}[name]
    count = len(terms) if name == "mean" else 1
    return _combine(
        lambda *values: reduce(pair, values) / count, terms, first.powers, gauges=first.gauges, levels=first.levels
    )


def check_result(term: Term, unit: Unit) -> None:
    """Raises unless the term can be shown in `unit` without a guess."""
    if not _alike(term.powers, unit.dimension):
        raise UnitError(f'the result is {describe(term.powers)}, which "{unit.name}" is not; give a unit of that kind')
    if not _same(term.gauges, unit.datum == "gauge"):
        raise UnitError(
            f'gauge and absolute pressures do not add up to "{unit.name}"; convert with absolute(...) or '
            "gauge(...), which apply the barometer, and do not add it yourself"
        )
    is_clear = unit.dimension == TEMPERATURE and unit.datum and not math.isnan(term.levels)
    if is_clear and not _same(term.levels, _levels(unit)):
        names = {0.0: "a temperature difference", 1.0: "a temperature"}
        found = names.get(round(term.levels, 9), "neither a temperature nor a difference")
        raise UnitError(
            f'the result is {found}, which "{unit.name}" is not; '
            "write differences, as constants and as results, in delta_degC or delta_degF"
        )


@dataclass(frozen=True)
class Scope:
    """What a formula may refer to."""

    signals: Mapping[str, Signal]
    grids: Mapping[str, Grid]
    barometer: float | str | None
    faults: list[Fault]

    def signal(self, name: str, kind: Kind | None = None) -> Term:
        if name not in self.signals:
            raise UnitError(f'there is no signal "{name}"; {near_name(name, self.signals, self.faults)}')
        unit = self.signals[name].unit
        try:
            unit = kind.adopt(unit) if kind else unit
        except UnitError as error:
            raise UnitError(f'signal "{name}" does not fit: {error}') from None
        return Term(
            lambda lookup: unit.to_si(lookup(name)), unit.dimension, (name,), unit.datum == "gauge", _levels(unit)
        )

    def spread(self, name: str) -> Term:
        """The highest minus the lowest of a grid's live points."""
        if name not in self.grids:
            raise UnitError(f'spread takes a grid, and "{name}" is none; {near_name(name, self.grids, self.faults)}')
        grid = self.grids[name]

        def evaluate(lookup: Lookup) -> Any:
            points = grid.in_grid_unit(np.stack([lookup(point) for point in grid.points], axis=-1))
            return (np.fmax.reduce(points, axis=-1) - np.fmin.reduce(points, axis=-1)) * grid.unit.scale

        return Term(evaluate, grid.unit.dimension, (name,))

    def rebase(self, term: Term, gauge: bool) -> Term:
        """A pressure as gauge or as absolute."""
        if not _alike(term.powers, PRESSURE) or not (_same(term.gauges, 0) or _same(term.gauges, 1)):
            raise UnitError("absolute and gauge take one pressure")
        if _same(term.gauges, gauge):
            return term
        if self.barometer is None:
            raise UnitError("a gauge pressure needs the plan's `barometer`; give it as a constant or a signal")
        if isinstance(self.barometer, str):
            barometer = self.signal(self.barometer, kinds.PRESSURE)
            if barometer.gauges:
                raise UnitError(f'the barometer "{self.barometer}" is a gauge pressure; name an absolute one')
        else:
            barometer = constant(self.barometer, Unit("Pa", PRESSURE))
        return replace(add(term, barometer, -1 if gauge else 1), gauges=float(gauge))
