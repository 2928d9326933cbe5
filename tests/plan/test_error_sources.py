"""Each error source reaches a result once, with its sign, and one of unknown size is named."""

import math

import numpy as np
import pytest
from pytest import approx

from steadyrun.core.errors import InputError
from steadyrun.engine.period import Period
from steadyrun.plan.error_sources import ErrorSources
from tests.support.plans import engine_for, plan_from, scans_of

PLAN = """
method = "hrsg_profile"
[inputs]
barometric_pressure = "100 kPa"
exhaust = {{ temperature = "520 degC", flow = "60 kg/s" }}
steam = {{ pressure = "{pressure}", temperature = "420 degC", flow = "{flow}" }}
feedwater.temperature = "105 degC"
gas_temperatures = {{ evaporator_outlet = "{gas}", stack = "{stack}" }}
[channels]
{tables}
"""
PINCH = "measured.pinch_point"
PAIR = 'A = { unit = "degC", systematic = "0.3 K" }\nB = { unit = "degC", systematic = "0.3 K" }\n'
BATH = '[errors.bath]\nsignals = ["A", "B"]\nsystematic = "1.8 delta_degF"\n'


def plan_with(tables, gas="265 degC", stack="180 degC", flow="7.6 kg/s", pressure="40 bara"):
    return plan_from(PLAN.format(tables=tables, gas=gas, stack=stack, flow=flow, pressure=pressure))


def outcome_of(tables, readings, **inputs):
    plan = plan_with(tables, **inputs)
    period = Period(plan)
    period.push(engine_for(plan).advance(scans_of(*(np.full(10, float(one)) for one in readings))).signals)
    return period.results().outcome


def effects_on(name, tables, readings, **inputs):
    return outcome_of(tables, readings, **inputs).estimates[name].uncertainty.effects.systematic


def unstated(outcome):
    return [line.partition("known for ")[2] for line in outcome.warnings if "no systematic part" in line]


def thermocouples(junction_error):
    couple = '{ unit = "degC", systematic = "0.3 K", thermocouple = { type = "J", cold_junction = "@CJ" } }'
    return f'CJ = {{ unit = "degF"{junction_error} }}\nA = {couple}\nB = {couple}\n'


def test_one_cold_junction_is_one_error_behind_a_grid():
    """NIST's table for type J has 51.8 µV/K at 25 degC and 55.5 at 265."""
    tables = thermocouples(', systematic = "1.8 degF"') + '[grids.gas]\nchannels = ["A", "B"]\n'
    effects = effects_on(PINCH, tables, [77, 13.1, 13.1], gas="@gas")
    assert effects == approx({"gas": 0.3, "CJ": 51.8 / 55.5}, rel=0.005)


def test_a_shared_error_stays_whole_in_a_mean():
    mean = '[derived]\ngas = { expression = "mean(A, B)", unit = "degC" }\n'
    effects = effects_on(PINCH, PAIR + mean + BATH, [265, 265], gas="@gas")
    assert effects == approx({"A": 0.15, "B": 0.15, "bath": 1}, rel=1e-4)


def test_a_shared_error_cancels_in_a_difference():
    effects = effects_on("gas_side.economizer_duty", PAIR + BATH, [265, 180], gas="@A", stack="@B")
    assert effects["A"] == approx(-effects["B"], rel=0.03)
    assert abs(effects["bath"]) < 0.1 * effects["A"]


def test_an_entry_under_uncertainty_displaces_the_instrument_but_not_a_shared_error():
    entry = '[uncertainty]\n"gas_temperatures.evaporator_outlet" = { systematic = "2 K" }\n'
    assert effects_on(PINCH, PAIR + BATH + entry, [265, 265], gas="@A") == approx({"A": 2, "bath": 1})


def test_two_grids_of_the_same_channels_have_one_error():
    grids = '[grids]\none.channels = ["A", "B"]\ntwo.channels = ["B", "A"]\n'
    twice = '[derived]\ngas = { expression = "mean(one, two)", unit = "degC" }\n'
    assert effects_on(PINCH, PAIR + grids + twice, [265, 265], gas="@gas") == approx({"one": 0.3}, rel=1e-4)


FOUR = PAIR + 'C = { unit = "degC", systematic = "0.3 K" }\nD = { unit = "degC", systematic = "0.3 K" }\n'


@pytest.mark.parametrize(
    ("grids", "mean", "effects"),
    [
        ('one.channels = ["A", "B"]', "one, A", {"one": 0.3}),
        ('one.channels = ["A", "B"]\ntwo.channels = ["B", "C"]', "one, two", {"one": 0.3}),
        ('x.channels = ["B", "C"]\none.channels = ["A", "B"]\ntwo.channels = ["C", "D"]', "x, one, two", {"x": 0.3}),
        ('one.channels = ["A", "B"]\ntwo.channels = ["C", "D"]', "one, two", {"one": 0.15, "two": 0.15}),
        ('unused.channels = ["A", "B"]', "A, B", {"A": 0.15, "B": 0.15}),
        ('one = { channels = ["A", "B"], systematic = "1 K" }', "one, A", {"one": 0.5, "A": 0.15}),
    ],
    ids=["a point alone", "overlapping", "linked by a third", "apart", "a grid that no input uses", "its own error"],
)
def test_a_grid_s_sensors_err_together_wherever_they_serve(grids, mean, effects):
    tables = f'{FOUR}[grids]\n{grids}\n[derived]\ngas = {{ expression = "mean({mean})", unit = "degC" }}\n'
    assert effects_on(PINCH, tables, [265] * 4, gas="@gas") == approx(effects, rel=1e-4)


@pytest.mark.parametrize(
    ("unit", "expression", "shown_in", "error", "share"),
    [
        ("barg", "P", "barg", '"5 kPa"', 1),
        ("barg", "absolute(P)", "psia", '"5 %rel"', 1),
        ("barg", "absolute(P)", "psia", '{ above = "5 kPa", below = "1 kPa" }', 1),
        ("bara", "gauge(P)", "kPag", '"5 kPa"', 0),
    ],
)
def test_a_constant_barometer_s_error_passes_through_a_formula(unit, expression, shown_in, share, error):
    """An absolute pressure that is made gauge and absolute again does not rest on the barometer at all."""
    tables = f"""P = {{ unit = "{unit}", systematic = "0.05 bar" }}
[derived]
drum = {{ expression = "{expression}", unit = "{shown_in}" }}
[uncertainty]
barometric_pressure.systematic = {error}
"""
    effects = effects_on("saturation_temperature", tables, [40], pressure="@drum")
    assert effects["barometric_pressure"] / effects["P"] == approx(share, abs=1e-3)


def test_a_calibration_and_a_water_leg_are_sources_of_their_own():
    """Half a metre of cold water is 0.049 bar, and a leg stated too high lowers the pressure."""
    channel = """[channels.P]
unit = "bara"
systematic = "0.1 bar"
calibration = { offset = 0.2, systematic = "0.02 bar" }
water_leg = { height = "5 m", systematic = "0.5 m" }
"""
    effects = effects_on("saturation_temperature", channel, [40], pressure="@P")
    in_bar = {source: 0.1 * effect / effects["P"] for source, effect in effects.items()}
    assert in_bar == approx({"P": 0.1, "P (calibration)": 0.02, "P (water leg)": -0.04903}, rel=0.002)


@pytest.mark.parametrize(
    ("tables", "readings", "named"),
    [
        (thermocouples("") + '[grids.gas]\nchannels = ["A", "B"]', [77, 13.1, 13.1], ["CJ"]),
        (PAIR + 'C = { unit = "degC" }\n[grids.gas]\nchannels = ["*"]', [265] * 3, ["C"]),
        (PAIR + 'C = { unit = "degC" }\n[derived.gas]\nexpression = "mean(A, C)"\nunit = "degC"', [265] * 3, ["C"]),
        (PAIR + 'C = { unit = "degC" }\n[grids.gas]\nchannels = ["*"]\nsystematic = "1 K"', [265] * 3, []),
    ],
    ids=["cold junction", "point", "part of a derived signal", "point of a grid with its own error"],
)
def test_a_source_without_a_stated_size_is_named(tables, readings, named):
    assert unstated(outcome_of(tables, readings, gas="@gas")) == named


@pytest.mark.parametrize(("tolerance", "spatial"), [("", 12.706), ('tolerance = "3 K"', 0)])
def test_redundant_sensors_have_no_spatial_term(tolerance, spatial):
    outcome = outcome_of(f'{PAIR}[grids.gas]\nchannels = ["A", "B"]\n{tolerance}', [264, 266], gas="@gas")
    assert outcome.estimates[PINCH].uncertainty.total == approx(math.hypot(0.3, spatial), rel=1e-3)


def test_the_mean_of_two_flow_meters_has_no_spatial_term():
    meter = '{ unit = "kg/s", systematic = "1 %rel" }'
    tables = f'A = {meter}\nB = {meter}\n[grids.flow]\nchannels = ["A", "B"]'
    duty = outcome_of(tables, [7.55, 7.65], flow="@flow").estimates["measured.total_duty"]
    assert duty.uncertainty.total == approx(0.01 * duty.value)


def effects_at(tables, name, **means):
    """On a signal, in its own unit."""
    signals = plan_with(tables).signals
    return ErrorSources(signals, np.array([means.get(one, 1.0) for one in signals.index], float)).effects(name)


def test_a_signal_s_own_percentage_raises_it_and_a_shared_one_is_a_gain():
    tables = 'P = { unit = "kPag", systematic = "1 %rel" }\n[errors.span]\nsignals = ["P"]\nsystematic = "2 %rel"'
    assert effects_at(tables, "P", P=-80) == approx({"P": 0.8, "span": -1.6})


def test_errors_are_restated_in_the_unit_of_the_tip_and_of_the_grid():
    """At one temperature, the tip moves just as the junction does."""
    tables = """CJ = { unit = "degC", systematic = "1 K" }
A = { unit = "degF", systematic = "0.5 K", thermocouple = { type = "J", cold_junction = "@CJ" } }
B = { unit = "degC", systematic = "1.5 K" }
[grids]
both = { channels = ["A", "B"], areas = [3, 1], unit = "degC" }
lone = { channels = ["B"] }
"""
    means = {"CJ": 25, "A": 77, "B": 25}
    assert effects_at(tables, "A", **means) == approx({"A": 0.9, "CJ": 1.8})
    assert effects_at(tables, "both", **means) == approx({"both": 0.75, "CJ": 0.75})
    assert effects_at(tables, "both", **means | {"B": math.nan}) == approx({"both": 0.5, "CJ": 1})
    assert effects_at(tables, "lone", **means) == approx({"B": 1.5})


@pytest.mark.parametrize("actual", [[50.9, 150.9], [49.1, 149.1]])
def test_accuracy_checks_count_in_the_grid_s_unit_and_by_their_share_of_its_points(actual):
    """Two of three points are 0.9 degF off, which PTC 4.3 III-2.2 pools to √2 times that."""
    point = f'{{ unit = "degF", accuracy_check = {{ indicated = [50, 150], actual = {actual} }} }}'
    tables = f'A = {point}\nB = {point}\nC.unit = "degF"\n[grids.all]\nchannels = ["*"]\nunit = "degF"'
    assert effects_at(tables, "all", A=100, B=100)["all (accuracy check)"] == approx(0.9 * math.sqrt(2) * 2 / 3)
    in_kelvin = effects_at(tables.removesuffix('"degF"') + '"degC"', "all", A=100, B=100)
    assert in_kelvin["all (accuracy check)"] == approx(0.5 * math.sqrt(2) * 2 / 3)


def test_the_errors_of_a_gauge_and_a_vacuum_sensor_do_not_cancel_in_their_grid():
    tables = 'A = { unit = "kPag", systematic = "1 kPa" }\nB = { unit = "inHg_vacuum", systematic = "3 kPa" }\n'
    assert effects_at(f'{tables}[grids.both]\nchannels = ["A", "B"]', "both") == approx({"both": 2})


@pytest.mark.parametrize(
    ("stated", "unknown"),
    [
        ("", ["flow (meter)"]),
        ('systematic = "1 %rel"', []),
        ('[errors.x]\nsignals = "flow"\nsystematic = "1 %rel"', []),
    ],
)
def test_a_meter_without_any_error_of_its_own_is_named(stated, unknown):
    tables = f"""DP = {{ unit = "kPa", systematic = "1 %rel" }}
[derived.flow]
meter = "orifice_flange"
fluid = "water"
differential = "@DP"
pressure = "50 bara"
temperature = "100 degC"
pipe_diameter = "100 mm"
bore = "50 mm"
pipe_expansion = "1e-5 1/K"
bore_expansion = "1e-5 1/K"
unit = "kg/s"
{stated}
"""
    effects = effects_at(tables, "flow", DP=20)
    assert [source for source, effect in effects.items() if math.isnan(effect)] == unknown


@pytest.mark.parametrize(("mean", "error"), [(0, 1e-6), (1e9, 1e-6), (-1e9, 1e-6)])
def test_a_formula_passes_on_an_error_however_small_beside_its_input(mean, error):
    """Its input has one error that lowers it, and one that is stated as zero."""
    tables = f"""A = {{ unit = "kW", systematic = "{error} kW" }}
B = {{ unit = "kW", systematic = "0 kW" }}
[derived]
net = {{ expression = "B - A", unit = "kW" }}
square = {{ expression = "net * (net + '3 kW') / '1 kW'", unit = "kW" }}
"""
    effects = effects_at(tables, "square", A=-mean, B=0, net=mean)
    assert effects["A"] == approx(-error * (2 * mean + 3), rel=1e-4)


def test_the_faults_of_shared_errors_come_all_at_once():
    errors = """[errors]
A = { signals = ["B"], systematic = "1 K" }
lost = { signals = ["X*"], systematic = "1 K" }
unfit = { signals = ["A"], systematic = "1 bar" }
empty = {}
"""
    with pytest.raises(InputError) as raised:
        plan_with(PAIR + errors)
    keys = {"A", "lost.signals", "unfit.systematic", "empty.signals", "empty.systematic"}
    assert {fault.key for fault in raised.value.faults} == {f"errors.{key}" for key in keys}


@pytest.mark.parametrize(("gas", "is_named"), [("@corrected", True), ("@duct", False)])
def test_a_formula_that_hides_a_surveys_points_is_named(gas, is_named):
    tables = "".join(f'{name} = {{ unit = "degC", systematic = "0.3 K" }}\n' for name in "ABCD")
    tables += '[grids.duct]\nchannels = ["A", "B", "C", "D"]\n[derived.corrected]\nexpression = "duct"\nunit = "degF"\n'
    warnings = outcome_of(tables, [260, 264, 268, 272], gas=gas).warnings
    assert any("spatial part of grid duct" in line for line in warnings) == is_named
