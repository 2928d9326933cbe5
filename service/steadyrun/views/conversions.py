"""How the page restates a signal's own unit in the other system."""

import re
from dataclasses import dataclass

from steadyrun.core.units import Kind, System, Unit, kinds, parse_unit
from steadyrun.core.units.table import PRESSURE, RATIO

# A unit with neither kind of part, such as MW or %, is at home in both systems.
_PARTS: dict[System, re.Pattern[str]] = {
    "us": re.compile(r"(delta_)?deg[FR]|k?lb|short_ton|ft|k?gal|gpm|cfm|mph|hp|(k|MM)?Btu|(psi|inH).*|in"),
    "si": re.compile(r"(delta_)?degC|K|[km]?g|t|[ckm]?m|L|[kMG]?J|kcal|([hkM]?Pa|m?bar|mmH).*"),
}
# Kelvins and degrees Rankine may be a temperature or a difference, and only each other serves as both.
_TEMPERATURES = {"degC": "degF", "delta_degC": "delta_degF", "K": "degR"}
_TEMPERATURES |= {us: si for si, us in _TEMPERATURES.items()}
_SMALL_PRESSURES = {"Pa": "inH2O", "mmH2O": "inH2O", "mmHg": "inHg"}
_DATUM = re.compile(r"(.*?)(_vacuum|[ag]|)")


@dataclass(frozen=True)
class UnitConversion:
    """A value is value × factor + offset in `unit`; a difference is value × factor in `difference_unit`."""

    unit: str
    difference_unit: str
    factor: float
    offset: float


def _is_of(unit: Unit, system: System) -> bool:
    return any(_PARTS[system].fullmatch(part.rstrip("23")) for part in re.split(r"[/*]", unit.name))


def _size_and_datum(pressure: Unit) -> tuple[str, str]:
    """Such as "psi" and "g"."""
    match = _DATUM.fullmatch(pressure.name) if pressure.datum in ("gauge", "absolute") else None
    return (match[1], match[2]) if match else (pressure.name, "")


def _counterpart(unit: Unit, system: System) -> Unit:
    if unit.dimension == RATIO or not _is_of(unit, "si" if system == "us" else "us"):
        return unit
    if unit.name in _TEMPERATURES:
        return parse_unit(_TEMPERATURES[unit.name])
    if unit.dimension == PRESSURE and "/" not in unit.name:
        size, datum = _size_and_datum(unit)
        usual = "inHg" if datum == "_vacuum" else "psi"
        return parse_unit(("kPa" if system == "si" else _SMALL_PRESSURES.get(size, usual)) + datum)
    usual_units = (kind.unit(system) for kind in vars(kinds).values() if isinstance(kind, Kind))
    # A compound unit with the dimension of a pressure is an energy per volume.
    alike = (one for one in usual_units if one.dimension == unit.dimension and not one.offset)
    return next((one for one in alike if one.dimension != PRESSURE or "/" in one.name), unit)


def conversion(unit: Unit, system: System | None) -> UnitConversion:
    """A unit that already belongs to the system stays, as does one without a counterpart; with None, every unit."""
    shown = unit if system is None else _counterpart(unit, system)
    difference = _size_and_datum(shown)[0] if shown.dimension == PRESSURE else shown.name
    return UnitConversion(shown.name, difference, unit.factor / shown.factor, shown.from_si(unit.offset))
