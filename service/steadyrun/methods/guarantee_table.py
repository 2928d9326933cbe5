"""Reads [guarantees], in a plan or a calculation file, against the results that the inputs will give."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

from steadyrun.core.errors import Fault, Faults, suggest
from steadyrun.core.schema import Reader
from steadyrun.core.units import Kind, UnitError, parse_quantity
from steadyrun.methods.catalogue import declared_results
from steadyrun.methods.declarations import Declaration
from steadyrun.methods.guarantees import Guarantee
from steadyrun.methods.inputs import REFERENCE_BAROMETER, MethodInputs, agreed_amount
from steadyrun.methods.requirements import Headline
from steadyrun.physics import scatter
from steadyrun.physics.curves import within


@dataclass(frozen=True)
class GuaranteeEntry:
    """One entry under [guarantees], as written."""

    at_least: str | float | None = None
    at_most: str | float | None = None
    agreed_difference: str | float | None = None

    def faults(self) -> Faults:
        if self.at_least is None and self.at_most is None:
            yield "at_least", "missing; give it, or at_most, or both for a band"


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


def _limit(written: str | float, kind: Kind, barometer: float | None) -> float:
    """In SI, and absolute."""
    quantity = parse_quantity(written)
    value = kind.to_si(quantity)
    if quantity.unit.datum != "gauge" or kind.difference:
        return value
    if barometer is None:
        raise UnitError(f"a gauge pressure needs a constant inputs.{REFERENCE_BAROMETER}; or give an absolute one")
    return value + barometer


def _guarantee(
    name: str, entry: GuaranteeEntry, declaration: Declaration, headline: Headline | None, barometer: float | None
) -> Guarantee:
    kind = declaration.kind
    limits = [_limit(written, kind, barometer) for written in (entry.at_least, entry.at_most) if written is not None]
    band = (limits[0], limits[1]) if len(limits) == 2 else None
    if band is not None and band[0] >= band[1]:
        raise UnitError("its at_most must be above its at_least")
    if entry.agreed_difference is not None and agreed_amount(entry.agreed_difference, kind).size <= 0:
        raise UnitError("its agreed_difference must be greater than zero")
    better: Literal["higher", "lower"] = "lower" if entry.at_least is None else "higher"
    guarantee = Guarantee(name, declaration, limits[0], better, entry.agreed_difference, band)
    if headline is not None and headline.guarantee is not None:
        _check_against(guarantee, headline.guarantee, headline)
    return guarantee


def _check_against(guarantee: Guarantee, reference: float, headline: Headline) -> None:
    """Where [inputs.reference] has a figure for the same result, it must be the same, or lie within the band."""
    other = guarantee.declaration.kind.show_both(reference)
    if guarantee.band is not None:
        if not within(*guarantee.band, reference):
            raise UnitError(f"its band does not hold the figure under [inputs.reference], {other}")
    elif headline.better != guarantee.better or not math.isclose(reference, guarantee.value, rel_tol=1e-4):
        raise UnitError(f"differs from its guarantee under [inputs.reference], {other}; keep only one of them")
