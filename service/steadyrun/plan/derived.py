"""Derived signals: arithmetic on other signals, or a flow from a meter."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter

from steadyrun.core.errors import Fault, Faults, suggest
from steadyrun.core.records import Floats
from steadyrun.core.schema import Reader, fields_of
from steadyrun.core.units import Unit, UnitError, as_label, parse_unit, unit_or_label
from steadyrun.methods.outcome import Amount
from steadyrun.plan.arithmetic import Lookup, Scope, Term, check_result
from steadyrun.plan.expressions import read_expression
from steadyrun.plan.meters import MeteredFlow, MeterSettings, read_state
from steadyrun.plan.signal_parts import read_signal_amount, read_sound_keys, valid_faults


@dataclass(frozen=True)
class DerivedSettings:
    """One table under [derived], as written.

    A table that has `meter` in place of `expression` also takes the keys of `MeterSettings`.
    """

    expression: str | None = None
    unit: str = ""
    valid: tuple[float, float] | None = None
    systematic: str | float | None = None
    description: str = ""

    def faults(self) -> Faults:
        return valid_faults(self.valid)


@dataclass(frozen=True)
class Derived:
    """A checked signal that is calculated from others."""

    term: Term
    unit: Unit
    valid: tuple[float, float] | None
    systematic: Amount | None
    meter: MeteredFlow | None
    description: str

    @property
    def inputs(self) -> tuple[str, ...]:
        return self.term.inputs

    def evaluate(self, lookup: Lookup) -> Floats:
        """In its own unit, from the values of other signals in theirs."""
        values: Floats = self.unit.from_si(self.term.evaluate(lookup))
        return values


def unit_of(table: object) -> Unit:
    written = table.get("unit") if isinstance(table, dict) else None
    return unit_or_label(written if isinstance(written, str) else "")


def _read_meter(name: str, table: dict[str, object], scope: Scope) -> MeteredFlow | None:
    before = len(scope.faults)
    settings = Reader(scope.faults).read(MeterSettings, table, ("derived", name))
    state = read_state(table, f"derived.{name}", scope)
    return MeteredFlow(settings, state) if settings and len(scope.faults) == before else None


def _read_either_way(name: str, table: object, scope: Scope) -> Derived | None:
    """A released plan may use a unit that was then a label as the pure number that it was."""
    unit = unit_of(table)
    before = len(scope.faults)
    derived = _read_one(name, table, scope, unit)
    if len(scope.faults) == before:
        return derived
    former = {key: signal for key, signal in scope.signals.items() if signal.unit.was_label}
    if not former:
        return derived
    labelled = {key: replace(signal, unit=as_label(signal.unit.name)) for key, signal in former.items()}
    as_released = replace(scope, signals={**scope.signals, **labelled}, faults=[])
    released = _read_one(name, table, as_released, as_label(unit.name) if unit.was_label else unit)
    if as_released.faults:
        return derived
    del scope.faults[before:]
    return released


def _read_one(name: str, table: object, scope: Scope, unit: Unit) -> Derived | None:
    key = f"derived.{name}"
    faults = scope.faults
    if not isinstance(table, dict) or ("meter" in table) == ("expression" in table):
        faults.append(Fault(key, 'give a table with either `expression`, such as "TE1 - TE2", or `meter`'))
        return None
    common_keys = fields_of(DerivedSettings)
    meter_keys = fields_of(MeterSettings) if "meter" in table else {}
    known = common_keys | meter_keys
    faults += [Fault(f"{key}.{own}", f"unknown key; {suggest(own, known)}") for own in table if own not in known]
    common = {own: value for own, value in table.items() if own in common_keys}
    settings = read_sound_keys(DerivedSettings, common, ("derived", name), faults)
    systematic = read_signal_amount(settings.systematic, unit, f"{key}.systematic", faults)
    meter = _read_meter(name, {own: table[own] for own in meter_keys if own in table}, scope) if meter_keys else None
    term = meter.term if meter else None
    try:
        if settings.expression is not None:
            term = read_expression(settings.expression, scope)
    except UnitError as error:
        faults.append(Fault(f"{key}.expression", str(error)))
    if term is None:
        return None
    try:
        check_result(term, parse_unit(unit.name) if any(term.powers) else unit)
    except UnitError as error:
        faults.append(Fault(f"{key}.unit", str(error)))
    return Derived(term, unit, settings.valid, systematic, meter, settings.description)


def read_derived(tables: Mapping[str, object], scope: Scope) -> dict[str, Derived]:
    """Those that can be calculated, each after those that it needs."""
    derived = {name: one for name, table in tables.items() if (one := _read_either_way(name, table, scope))}
    while True:
        try:
            order = TopologicalSorter({name: one.inputs for name, one in derived.items()}).static_order()
            return {name: derived[name] for name in order if name in derived}
        except CycleError as error:
            circle = error.args[1][::-1]
            scope.faults.append(
                Fault(f"derived.{circle[0]}", f"needs itself ({' needs '.join(circle)}); break the circle")
            )
            del derived[circle[0]]
