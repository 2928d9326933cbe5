import math

import pytest

from steadyrun.methods.acc import METHOD

CURVES = "reference.pressure_curves"
EQUATIONS = {"x_unit": "degC", "y_unit": "%", "z_unit": "kPa", "y": [90, 100, 110], "x_ranges": [[0, 40]] * 3}


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"condensate.flow": None, "condensate.pump": None}, "condensate.flow"),
        ({"condensate.flow": None, "exhaust_steam.flow": "110 kg/s"}, "condensate.pump.flow"),
        ({"condensate.temperature": None}, "condensate.temperature"),
        ({"exhaust_steam.enthalpy": "2400 kJ/kg"}, "exhaust_steam.enthalpy"),
        ({"wind.condenser_height": None}, "wind.condenser_height"),
        ({"wind.measurement_height": "0 m"}, "wind.measurement_height"),
        ({"condensate_tank.duration": None}, "condensate_tank.duration"),
        ({"condensate_tank.duration": "0 s"}, "condensate_tank.duration"),
        ({"condensate_tank.level": "1 m"}, "condensate_tank.level"),
        ({"condensate_tank.surface_area": None}, "condensate_tank.surface_area"),
        ({"condensate_tank.surface_area": None, "condensate_tank.diameter": "3 m"}, "condensate_tank.length"),
        ({"condensate_tank.pressure": "13 kPa"}, "condensate_tank.pressure_drop"),
        ({"condensate_tank": 3}, "condensate_tank"),
        ({"fans": {}}, "fans.power"),
        ({"fans.power": None, "fans.motors.all.power": None}, "fans.motors.all.power"),
        ({"fans.motors.all.current": None}, "fans.motors.all.current"),
        ({"fans.motors.all.count": 0}, "fans.motors.all.count"),
        ({"fans.motors.all.cable": {"size": "750", "length": "9 m"}}, "fans.motors.all.cable.size"),
        ({"fans.motors.all.cable.length": "9 m"}, "fans.motors.all.cable.length"),
        ({"reference.expansion_line_slope": "1500 K"}, "reference.expansion_line_slope"),
        ({"reference.exit_air_temperature": "15 degC"}, "reference.exit_air_temperature"),
        ({"reference.exhaust_steam.quality": None}, "reference.exhaust_steam.quality"),
        ({"reference.fan_power": "0 kW"}, "reference.fan_power"),
        ({CURVES: None}, CURVES),
        ({f"{CURVES}.y_unit": "kPa"}, f"{CURVES}.y_unit"),
        ({f"{CURVES}.z_unit": "psig"}, f"{CURVES}.z_unit"),
        ({f"{CURVES}.z": [[5, 6, math.nan, 8, 9, 10, 11]] * 5}, f"{CURVES}.z"),
        ({f"{CURVES}.z": [[math.nan] * 7] * 5}, f"{CURVES}.z"),
        ({f"{CURVES}.z": [[level] * 7 for level in (5, 6, 8, 7, 9)]}, f"{CURVES}.z"),
        ({f"{CURVES}.z": [[1, 2]]}, f"{CURVES}.z"),
        ({f"{CURVES}.polynomials": [[1]] * 5}, CURVES),
        ({CURVES: EQUATIONS | {"polynomials": [[1], []]}}, f"{CURVES}.polynomials"),
        ({CURVES: EQUATIONS | {"polynomials": [[1]] * 3, "x_ranges": [[9, 0]] * 3}}, f"{CURVES}.x_ranges"),
    ],
)
def test_a_mistake_is_named(complete, changes, key):
    assert list(complete.faults(changes)) == [key]


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"exhaust_steam.pressure": "19 kPa"}, "at 20 degC run from 10.21 to 18.87 kPa"),
        ({"inlet_air_temperature": "36 degC"}, "from 5 to 35 degC"),
        ({"exhaust_steam.pressure": "2 kPa"}, "cannot cool it"),
        ({"exhaust_steam.pressure": "0.1 kPa"}, "does not boil"),
        ({"exhaust_steam": {"pressure": "14 kPa", "enthalpy": "100 kJ/kg"}}, "no turbine's exhaust"),
        ({"makeup.flow": "120 kg/s"}, "balance round the condensate tank"),
        ({"fans.other_loads": "2 MW"}, "they are off"),
        ({"reference.exit_air_temperature": "60 degC"}, "design steam condenses"),
        ({CURVES: EQUATIONS | {"polynomials": [[12], [15], [13]]}}, "cross"),
        (
            {
                "exhaust_steam.quality": None,
                "reference.turbine_inlet": {"pressure": "1 bar", "temperature": "300 degC"},
            },
            "entropy must rise",
        ),
        (
            {"condensate_tank.surface_area": None, "condensate_tank.diameter": "1 m", "condensate_tank.length": "9 m"},
            "outside the condensate tank",
        ),
    ],
)
def test_an_impossible_state_gives_no_capability(complete, changes, reason):
    calculation = complete.calculate(changes)
    assert reason in calculation.withheld["capability"]
    assert not {"capability", "corrected_pressure"} & calculation.results.keys()
    assert "dissolved_oxygen" in calculation.results


@pytest.mark.parametrize(
    ("key", "reading", "unit", "lost"),
    [
        ("barometric_pressure", -3, "kPa", "corrected_fan_power"),
        ("makeup.flow", -5, "kg/s", "steam_flow"),
        ("exhaust_steam.quality", 1.3, "", "steam_quality"),
        ("fans.power", -1500, "kW", "fan_power"),
        ("wind.speed", -9, "m/s", "wind_speed_at_top"),
        ("condensate.temperature", 300, "degC", "tank_temperature"),
        ("condensate.dissolved_oxygen", -4, "ppb", "dissolved_oxygen_margin"),
    ],
)
def test_an_impossible_live_reading_gives_no_number(complete, key, reading, unit, lost):
    outcome = complete.live(key, reading, unit).outcome()
    assert lost in outcome.withheld and lost not in outcome.estimates


def test_a_shut_meter_may_read_just_below_zero(complete):
    assert not complete.live("makeup.flow", -0.02, "kg/s").outcome().withheld


@pytest.mark.parametrize(
    ("key", "lost", "kept"),
    [
        ("wind.speed", "wind_speed_at_top", "capability"),
        ("condensate.temperature", "subcooling", "capability"),
        ("makeup.temperature", "condensate_temperature", "capability"),
        ("fans.motors.all.power", "motors.all.terminal_power", "capability"),
        ("barometric_pressure", "capability", "correction.pressure_and_temperature"),
        ("fans.power", "capability", "corrected_condensate_temperature"),
        ("inlet_air_temperature", "capability", "heat_load"),
        ("exhaust_steam.pressure", "curve_steam_flow", "steam_flow"),
        ("condensate.flow", "heat_load", "correction.fan_power"),
    ],
)
def test_a_missing_signal_withholds_only_what_rests_on_it(complete, key, lost, kept):
    outcome = complete.live(key).outcome()
    assert key in outcome.withheld[lost] and kept in outcome.estimates


def test_any_input_may_be_missing(complete):
    names = complete.values().keys()
    for key in complete.method_inputs({}).slots:
        evaluation = complete.live(key)
        outcome = evaluation.outcome()
        margins = {name for name in names if name.startswith("margin.") and key.startswith("reference.")}
        assert outcome.estimates.keys() | outcome.withheld.keys() | margins == names, key  # a signal is no guarantee
        for trace in (trace for chart in METHOD.charts(evaluation.inputs, outcome) for trace in chart.traces):
            assert len(trace.x) == len(trace.y) and all(map(math.isfinite, trace.y))


@pytest.mark.parametrize(
    ("changes", "rule"),
    [
        ({"inlet_air_temperature": "30.1 degC", "exhaust_steam.pressure": "22 kPa"}, "inlet_air_range"),
        ({"inlet_air_temperature": "5 degC", "reference.inlet_air_temperature": "12 degC"}, "inlet_air_range"),
        ({"condensate.flow": "98 kg/s"}, "condensate_flow_range"),
        ({"fans.power": "1640 kW", "barometric_pressure": "96 kPa"}, "fan_power_range"),
        ({"wind.speed": "4.1 m/s"}, "wind_mean"),
        ({"makeup.flow": "2.1 kg/s"}, "makeup_flow"),
    ],
)
def test_a_broken_limit_is_a_breach_named_as_its_criterion(complete, changes, rule):
    assert [breach.rule.name for breach in complete.calculate(changes).outcome.breaches] == [rule]
    assert rule in {limit.name for limit in METHOD.limits(complete.method_inputs({}).inputs)}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"reference.heat_transfer_exponent": 0.8}, "0.3 to 0.6"),
        ({"reference.friction_exponent": 0.1}, "0.25 to 0.45"),
        ({"exhaust_steam.temperature": "60 degC"}, "above saturation"),
        ({"exhaust_steam.quality": None, "exhaust_steam.enthalpy": "2620 kJ/kg"}, "superheated"),
        ({"condensate.temperature": "53 degC"}, "hotter than saturation"),
        ({"inlet_air_temperature": ["20 degC"] * 5}, "needs 12"),
        ({"exhaust_steam.pressure": ["14 kPa"] * 3}, "needs 4"),
        ({"wind.measurement_height": "3 m"}, "anemometer"),
        ({"reference.exhaust_steam.pressure": "15 kPa"}, "miss the guarantee point"),
        ({"reference.expansion_line_slope": "-2000 K"}, "is not used"),
        ({"reference.condensate_temperature_curves": None}, "no condensate_temperature_margin"),
        ({"condensate_tank": {"level": "1 m", "surface_area": "9 m2"}}, "storage is taken as zero"),
    ],
)
def test_advice_leaves_the_run_valid(complete, changes, words):
    outcome = complete.calculate(changes).outcome
    assert [words in warning for warning in outcome.warnings] == [True]
    assert not outcome.breaches and not outcome.withheld
