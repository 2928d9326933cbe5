"""Reads [guarantees], in a plan or a calculation file, against the results that the inputs will give."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from steadyrun.core.errors import Fault, Faults, suggest
from steadyrun.core.schema import Reader
from steadyrun.core.units import UnitError, parse_quantity
from steadyrun.methods.catalogue import declared_results
from steadyrun.methods.declarations import Declaration
from steadyrun.methods.guarantees import Guarantee
from steadyrun.methods.inputs import REFERENCE_BAROMETER, MethodInputs, agreed_amount
from steadyrun.methods.requirements import Headline
from steadyrun.methods.tables import one_of
from steadyrun.physics import scatter


@dataclass(frozen=True)
class GuaranteeEntry:
    """One entry under [guarantees], as written."""

    at_least: str | float | None = None
    at_most: str | float | None = None
    agreed_difference: str | float | None = None

    def faults(self) -> Faults:
        yield from one_of(self, "at_least", "at_most")


def read_guarantees(table: Mapping[str, Any], method_inputs: MethodInputs, faults: list[Fault]) -> MethodInputs:
    """The inputs with their guarantees. An entry of `false` takes one away, as a case may need to."""
    if not table:
        return method_inputs
    declarations = declared_results(method_inputs)
    headlines = {headline.name: headline for headline in method_inputs.headlines}
    guarantees = []
    seen = set()
    for name, written in _entries(table):
        try:
            if name in seen:
                raise UnitError("is there twice, with and without quotes; write its name in one way throughout")
            seen.add(name)
            if written is False:
                continue
            if name not in declarations:
                raise UnitError(f"is not a result of these inputs; {suggest(name, declarations)}")
            before = len(faults)
            entry = Reader(faults).read(GuaranteeEntry, written, ("guarantees", name))
            if entry is not None and len(faults) == before:
                guarantees.append(
                    _guarantee(name, entry, declarations[name], headlines.get(name), _barometer(method_inputs))
                )
        except UnitError as error:
            faults.append(Fault(f"guarantees.{name}", str(error)))
    return replace(method_inputs, guarantees=tuple(guarantees))


def _entries(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, object]]:
    """By the result's dotted name, whether the file quotes it or nests tables."""
    for name, value in table.items():
        if isinstance(value, dict) and any(isinstance(inner, dict | bool) for inner in value.values()):
            yield from _entries(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def _barometer(method_inputs: MethodInputs) -> float | None:
    """In Pa: that which a gauge pressure under [inputs.reference] takes, if it is a constant."""
    slot = method_inputs.slots.get(method_inputs.barometer_for("reference."))
    return None if slot is None or slot.signal is not None else scatter.mean(slot.points)


def _guarantee(
    name: str, entry: GuaranteeEntry, declaration: Declaration, headline: Headline | None, barometer: float | None
) -> Guarantee:
    kind = declaration.kind
    quantity = parse_quantity(entry.at_most if entry.at_least is None else entry.at_least)
    value = kind.to_si(quantity)
    if quantity.unit.datum == "gauge" and not kind.difference:
        if barometer is None:
            raise UnitError(f"a gauge pressure needs a constant inputs.{REFERENCE_BAROMETER}; or give an absolute one")
        value += barometer
    if entry.agreed_difference is not None and agreed_amount(entry.agreed_difference, kind).size <= 0:
        raise UnitError("its agreed_difference must be greater than zero")
    guarantee = Guarantee(
        name, declaration, value, "lower" if entry.at_least is None else "higher", entry.agreed_difference
    )
    if headline is None or headline.guarantee is None:
        return guarantee
    if headline.better != guarantee.better or not math.isclose(headline.guarantee, value, rel_tol=1e-4):
        other = kind.show_both(headline.guarantee)
        raise UnitError(f"differs from its guarantee under [inputs.reference], {other}; keep only one of them")
    return guarantee
