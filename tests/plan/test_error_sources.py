"""Each error source reaches a result once, with its sign, and one of unknown size is named."""

import math

import numpy as np
import pytest
from pytest import approx

from steadyrun.core.errors import InputError
from steadyrun.engine.period import Period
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
