import pytest

from steadyrun.core.units import unit_or_label
from steadyrun.core.units.table import SIMPLE_UNITS
from steadyrun.views.conversions import conversion


@pytest.mark.parametrize(
    ("value", "unit", "system", "restated", "new_unit", "difference_unit"),
    [
        (212, "degF", "si", 100, "degC", "degC"),
        (10, "delta_degC", "us", 18, "delta_degF", "delta_degF"),
        (100, "K", "us", 180, "degR", "degR"),
        (100, "psig", "si", 689.476, "kPag", "kPa"),
        (1, "bara", "us", 14.5038, "psia", "psi"),
        (1, "inHg_vacuum", "si", 3.38639, "kPa_vacuum", "kPa"),
        (249.089, "Pa", "us", 1, "inH2O", "inH2O"),
        (3.6, "klb/h", "si", 0.453592, "kg/s", "kg/s"),
        (1, "MMBtu/h", "si", 293.071, "kW", "kW"),
        (1, "MJ/m3", "us", 26.8392, "Btu/ft3", "Btu/ft3"),
        (1, "gpm", "si", 0.227125, "m3/h", "m3/h"),
        (5, "barg", "si", 5, "barg", "bar"),
        (5, "MW", "us", 5, "MW", "MW"),
        (5, "lb/lb", "si", 5, "lb/lb", "lb/lb"),
        (5, "turns", "us", 5, "turns", "turns"),
        (5, "psig", None, 5, "psig", "psi"),
    ],
)
def test_a_unit_is_restated(value, unit, system, restated, new_unit, difference_unit):
    found = conversion(unit_or_label(unit), system)
    assert (found.unit, found.difference_unit) == (new_unit, difference_unit)
    assert value * found.factor + found.offset == pytest.approx(restated, rel=1e-5)


@pytest.mark.parametrize("system", ["si", "us"])
def test_no_unit_changes_its_quantity_or_its_datum(system):
    for unit in map(unit_or_label, SIMPLE_UNITS):  # as a channel has it, for which a standard volume is a label
        found = conversion(unit, system)
        shown = unit_or_label(found.unit)
        assert (shown.dimension, shown.datum == "gauge") == (unit.dimension, unit.datum == "gauge")
        assert shown.to_si(7 * found.factor + found.offset) == pytest.approx(unit.to_si(7.0))
