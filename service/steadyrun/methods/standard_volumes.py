"""A gas measured in scf, Nm3 or Sm3. Users differ on the conditions behind these, so a plan must state them."""

from collections.abc import Callable, Iterator, Sequence

from steadyrun.core.errors import Fault
from steadyrun.core.schema import Slot
from steadyrun.core.units import kinds
from steadyrun.methods.requirements import constant

STANDARD_CONDITIONS = {
    "standard_temperature": (kinds.TEMPERATURE, 272.0, 304.0),
    "standard_pressure": (kinds.PRESSURE, 97e3, 106e3),
}
"""Each key's kind, and our bounds in SI around all those in use: 0 to 30 °C, and 1 kgf/cm2 to 15.025 psia."""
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
            continue
        has_basis = (*table, "density") in paths or all((*table, key) in paths for key in STANDARD_CONDITIONS)
        if not has_basis and slot.measured.kind is not kinds.STANDARD_FLOW:
            message = f"{standard} is not the same for all users; add {' and '.join(STANDARD_CONDITIONS)} beside it"
            yield Fault(f"inputs.{slot.key}", f"{message}, often {_USUAL[standard]}")


def odd_conditions(key: str, fuel: object) -> Iterator[str]:
    """Warnings of standard conditions that nobody uses, such as a gauge pressure or the meter's own."""
    for name, (kind, low, high) in STANDARD_CONDITIONS.items():
        value = constant(getattr(fuel, name))
        if value is not None and not low <= value <= high:
            yield (
                f"{key}.{name} is {kind.show_both(value)}, which is no usual standard; give the one that the volume "
                "is reduced to, a pressure as absolute"
            )
