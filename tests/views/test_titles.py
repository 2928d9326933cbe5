import pytest

from steadyrun.views.titles import titles_of
from tests.support.plans import plan_from

PLAN = """
method = "hrsg"
units = "us"
[channels]
TE1 = { unit = "degF" }
TE2 = { unit = "degF", description = "North corner" }
FT1 = { unit = "lb/h", description = "Venturi at the {stop} valve" }
LT1 = { unit = "in" }
spare = { unit = "degF" }
[grids.G]
channels = ["TE*"]
[errors.bath]
signals = ["TE*"]
systematic = "0.5 delta_degF"
description = "Calibration bath"
[criteria]
tight = { signal = "G", rule = "range", limit = "5 degF" }
own = { signal = "spare", rule = "range", limit = "5 degF" }
[inputs]
barometric_pressure = "14.7 psia"
dry_bulb_temperature = "60 degF"
relative_humidity = "60 %"
exhaust_temperature = "@G"
stack_temperature = "300 degF"
gas_turbine.fuel = { kind = "gas", flow = "30000 lb/h", temperature = "60 degF", composition.methane = "100 %" }
streams.hp_steam = { direction = "out", flow = "@FT1", pressure = "900 psia", temperature = "900 degF" }
streams.water = { direction = "in", flow = "200000 lb/h", pressure = "950 psia", temperature = "220 degF" }
drums.hp_drum = { pressure = "930 psia", diameter = "5 ft", length = "20 ft", level = "@LT1" }
levels.hp = { steam = "hp_steam", feedwater = "water" }
reference.levels.hp.capacity = "200000 lb/h"
run_duration = "1 h"
"""


@pytest.fixture(scope="module")
def titles():
    return titles_of(plan_from(PLAN))


@pytest.mark.parametrize(
    ("kind", "name", "title"),
    [
        ("input", "streams.hp_steam.flow", "HP steam flow"),
        ("input", "gas_turbine.fuel.composition.methane", "Gas turbine fuel methane content"),
        ("input", "drums.hp_drum.start_level", "HP drum level at the start"),
        ("input", "reference.levels.hp.capacity", "Reference HP capacity"),
        ("signal", "FT1", "Venturi at the {stop} valve"),
        ("signal", "G", "Exhaust temperature"),
        ("signal", "TE1", "Exhaust temperature, point 1"),
        ("signal", "TE2", "North corner"),
        ("signal", "LT1", "HP drum level"),
        ("signal", "spare", "spare"),
        ("criterion", "exhaust_temperature", "Exhaust temperature, deviation"),
        ("criterion", "tight", "Exhaust temperature, range"),
        ("criterion", "own", "spare"),
        ("criterion", "turbine_fuel_flow", "Turbine fuel flow"),
        ("rule", "criteria.tight", "Exhaust temperature, range"),
        ("rule", "shortest_run", "The run is long enough"),
        ("result", "hp.corrected_capacity", "Corrected HP capacity"),
        ("error_source", "G (spatial)", "Exhaust temperature (spatial)"),
        ("error_source", "bath", "Calibration bath"),
        ("error_source", "stack_temperature", "Stack temperature"),
        ("error_source", "gas_turbine.fuel.lower_heating_value", "Gas turbine fuel lower heating value"),
        ("error_source", "scatter between runs", "scatter between runs"),
    ],
)
def test_a_name_has_its_title(titles, kind, name, title):
    assert getattr(titles, kind)(name) == title


def test_a_plan_without_a_method_has_only_descriptions():
    titles = titles_of(plan_from('[channels]\na = { description = "Oil" }\nb = {}'))
    assert (titles.signals, titles.results, titles.input("x")) == ({"a": "Oil"}, {}, "x")
