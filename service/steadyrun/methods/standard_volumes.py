"""A gas measured in scf, Nm3 or Sm3. Users differ on the conditions behind these, so a plan must state them."""

from collections.abc import Callable, Iterator, Sequence

from steadyrun.core.errors import Fault
from steadyrun.core.schema import Slot

_CONDITIONS = ("standard_temperature", "standard_pressure")
_USUAL = {
    "scf": '"60 degF" with "14.696 psia" or "14.73 psia"',
    "Nm3": '"0 degC" with "101.325 kPa"',
    "Sm3": '"15 degC" or "20 degC" with "101.325 kPa"',
}


def basis_faults(slots: Sequence[Slot], standard_of: Callable[[Slot], str]) -> Iterator[Fault]:
    """`standard_of` gives the standard volume in an input's unit, if any. A table has one basis, or a density."""
    paths = {slot.path for slot in slots}
    firsts: dict[tuple[str, ...], Slot] = {}
    for slot in filter(standard_of, slots):
        table = slot.path[:-1]
        standard = standard_of(slot)
        first = firsts.setdefault(table, slot)
        if standard_of(first) != standard:
            message = f"is in {standard}, but {first.key} in {standard_of(first)}; give both on one basis"
            yield Fault(f"inputs.{slot.key}", message)
        elif (*table, "density") not in paths and not all((*table, key) in paths for key in _CONDITIONS):
            message = f"{standard} is not the same for all users; add {' and '.join(_CONDITIONS)} beside it"
            yield Fault(f"inputs.{slot.key}", f"{message}, often {_USUAL[standard]}")
