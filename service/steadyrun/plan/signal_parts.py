"""What channels, grids and derived signals have in common."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Literal, TypeVar

from steadyrun.core.errors import Fault, Faults, suggest
from steadyrun.core.schema import KeyPath, Reader
from steadyrun.core.units import Unit, UnitError, parse_quantity
from steadyrun.methods.outcome import Amount

Table = TypeVar("Table")
_MOST_NAMES_COMPARED = 200_000


@dataclass(frozen=True)
class Signal:
    name: str
    unit: Unit
    role: Literal["channel", "grid", "derived"]


def read_signal_amount(written: str | float | None, unit: Unit, key: str, faults: list[Fault]) -> Amount | None:
    """`written` as an amount of a signal in `unit`; None if it is absent or faulty."""
    if written is None:
        return None
    try:
        return _amount(written, unit)
    except UnitError as error:
        faults.append(Fault(key, str(error)))
        return None


def _amount(written: str | float, unit: Unit) -> Amount:
    quantity = parse_quantity(written, label=unit.name)
    if quantity.value < 0:
        raise UnitError("cannot be negative; give its size")
    if quantity.relative:
        return Amount(quantity.value / 100, relative=True)
    is_plain = unit.datum == "label" or not unit.name
    if quantity.unit == unit or (not quantity.unit.name and (is_plain or unit.was_label or quantity.value == 0)):
        return Amount(quantity.value)
    if is_plain or not quantity.unit.name or quantity.unit.dimension != unit.dimension:
        example = f"{quantity.value:g}" if is_plain else f'"{quantity.value:g} {unit.name}"'
        raise UnitError(
            f'"{written}" does not fit the signal\'s unit; write {example}, '
            f'or "{quantity.value:g} %rel" for a percentage of the reading'
        )
    return Amount(quantity.value * quantity.unit.scale / unit.scale)


def read_sound_keys(table: type[Table], data: object, path: KeyPath, faults: list[Fault]) -> Table:
    """A table whose keys all have defaults, without its faulty keys, so that checking can go on."""
    if (whole := Reader(faults).read(table, data, path)) is not None:
        return whole
    items = data.items() if isinstance(data, dict) else ()
    sound = {key: value for key, value in items if Reader([]).read(table, {key: value}) is not None}
    return Reader([]).salvage(table, sound)


def near_name(name: str, known: Collection[str], faults: list[Fault]) -> str:
    """`suggest`, but not for ever more faults among very many names: each search reads them all."""
    return suggest(name, known) if len(faults) * len(known) <= _MOST_NAMES_COMPARED else "check the spelling"


def all_finite(numbers: Iterable[float]) -> bool:
    return all(map(math.isfinite, numbers))


def valid_faults(valid: tuple[float, float] | None) -> Faults:
    if valid and not valid[0] < valid[1]:
        yield "valid", "give the lowest valid value and then the highest, such as [0, 3000]"
