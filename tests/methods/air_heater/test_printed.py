"""The code's printed examples."""

import math

import pytest
from pytest import approx

from steadyrun.methods.air_heater import enthalpy, planes
from steadyrun.methods.air_heater.model import Model
from steadyrun.physics import scatter
from steadyrun.physics.curves import polynomial_value
from steadyrun.physics.customary import BTU_PER_POUND, RANKINE, from_fahrenheit
from tests.methods.air_heater.samples import APPENDIX_A, PLAIN, VERIFICATION, calculate, values
from tests.support.cases import assert_holds
from tests.support.servers import SHARED


@pytest.mark.parametrize("path", sorted(VERIFICATION.glob("*.toml")), ids=lambda path: path.stem)
def test_verification_file_holds(path):
    assert_holds(path)


@pytest.mark.parametrize("path", sorted((SHARED / "cases" / "air_heater").glob("*.toml")), ids=lambda path: path.stem)
def test_case_holds(path):
    assert_holds(path)


def test_round_duct_point():
    assert planes.circle_radii(5)[2] == approx(0.707, abs=5e-4)


@pytest.mark.parametrize(("count", "index", "printed"), [(40, 16.6, 2.66), (40, 26.6, 4.26), (15, 19.02, 8.205)])
def test_spatial_term(count, index, printed):
    assert planes.spatial_uncertainty(count, index) == approx(printed, abs=0.002)


def test_combined_systematic_of_a_grid():
    """Forty points with a distribution index of 16.6 °F, a weighting term of 3.61 °F and instruments of 1.158 °F."""
    shift = 16.6 * (1 - 3) / (1 + 3)
    plane = {
        "temperature": ["728.9 degF", "695.7 degF"] * 20,
        "velocity": ["1 m/s", "3 m/s"] * 20,
        "weighting": "velocity",
        "velocity_uncertainty": f"{100 * 3.61 / abs(shift)} %",
        "oxygen": "3.5 %",
    }
    stated = {"heaters.a.gas_inlet.temperature": {"systematic": "1.158 delta_degF"}}
    results = calculate(PLAIN, {"heaters.a.gas_inlet": plane}, uncertainty=stated).results
    assert results["a.gas_inlet.temperature"].uncertainty == approx(4.627, abs=0.004)


def test_student_t():
    assert scatter.student(5.9) == approx(2.46, abs=0.005)


@pytest.mark.parametrize(
    ("key", "value", "unit", "printed"),
    [
        ("boiler.output", 5615, "MMBtu/h", -0.0056),
        ("heaters.a.gas_outlet.temperature", 283.61, "degF", 0.169),
        ("heaters.a.air_outlet.temperature", 639.33, "degF", -0.218),
        ("heaters.a.gas_inlet.oxygen", 3.264, "%", -2.27),
        ("heaters.a.gas_outlet.oxygen", 4.138, "%", 1.53),
    ],
)
def test_sensitivities(key, value, unit, printed):
    """The sheet moves an input by 1 % and weights the heaters by test flow, which gives heater A less weight."""
    before, after = values(APPENDIX_A), values(APPENDIX_A, {key: f"{value * 1.01} {unit}"})
    slope = (after["corrected_exit_temperature"] - before["corrected_exit_temperature"]) / (value / 100)
    low, high = (0.97, 1.03) if key == "boiler.output" else (1.015, 1.055)
    assert low < slope / printed < high


def test_residue_reaches_the_bottom_ash_enthalpy_of_the_sample():
    assert enthalpy.residue(from_fahrenheit(2000)) / BTU_PER_POUND == approx(515.7, abs=1.5)


BASE = Model(
    gas=enthalpy.flue_gas(0.0521, 0.0),
    air=enthalpy.air(0.016),
    gas_flow=5665.0,
    air_flow=3985 + 828.6,
    gas_inlet=from_fahrenheit(720),
    gas_outlet=from_fahrenheit(268),
    air_inlet=from_fahrenheit((3985 * 85 + 828.6 * 106) / (3985 + 828.6)),
)


def term(flow_ratio, x_ratio):
    return (BASE.gas_outlet - BASE.exit_temperature(flow_ratio * BASE.gas_flow, x_ratio)) / RANKINE


def test_model_at_the_sample_design():
    assert BASE.x_ratio == approx(0.8074, abs=1e-4)
    assert term(1, 0.75) == approx(-21.52, abs=0.01)
    assert term(1.2, BASE.x_ratio) == approx(-4.99, abs=0.01)


def test_model_meets_both_printed_curves():
    for x_ratio in (0.70, 0.75, 0.78, 0.80742, 0.85, 0.9):
        printed = polynomial_value((-695.0774, 1581.889, -1153.407, 322.8411), x_ratio)
        assert term(1, x_ratio) == approx(printed, abs=0.35)
    for percent in (-20, -10, 0, 10, 20):
        printed = polynomial_value((0.047624, -0.277472, 1.0952e-3, -8.54943e-6), percent)
        assert term(1 + percent / 100, BASE.x_ratio) == approx(printed, abs=0.35)


def by_air_flow(gas_flow, air_flow):
    """The exit temperature and the X-ratio, by the equations of C-2 in their own order, from an air flow."""
    hot, cold, out, warm = BASE.gas_inlet, BASE.air_inlet, BASE.gas_outlet, BASE.air_outlet
    offset = (5000 - 2 * 459.67) * RANKINE
    ratio, split = 1 / BASE.x_ratio, BASE.gas_flow / BASE.air_flow
    capacity = BASE.gas_flow * BASE.gas.rise(out, hot) / (hot - out)
    conductance = math.log(ratio + (hot - cold) * (1 - ratio) / (out - cold)) * capacity / (1 - ratio)
    new_out, new_warm = out, warm
    for _ in range(200):
        gas_side = conductance * (1 + split) * (gas_flow / BASE.gas_flow) ** 0.661
        gas_side *= (hot + new_out + offset) / (hot + out + offset)
        air_side = conductance * (1 + 1 / split) * (air_flow / BASE.air_flow) ** 0.661
        air_side *= (cold + new_warm + offset) / (cold + warm + offset)
        capacity = gas_flow * BASE.gas.rise(new_out, hot) / (hot - new_out)
        ratio = capacity / (air_flow * BASE.air.rise(cold, new_warm) / (new_warm - cold))
        growth = math.exp((1 - ratio) * gas_side * air_side / (gas_side + air_side) / capacity)
        new_out = cold + (1 - ratio) * (hot - cold) / (growth - ratio)
        new_warm = cold + ratio * (hot - new_out)
    if new_warm > cold + 0.93 * (hot - cold):
        new_warm = cold + 0.93 * (hot - cold)
        new_out = BASE.gas.after(hot, -air_flow * BASE.air.rise(cold, new_warm) / gas_flow)
    return new_out, (hot - new_out) / (new_warm - cold)


@pytest.mark.parametrize("gas", [0.4, 0.8, 1.0, 1.3])
@pytest.mark.parametrize("air", [0.5, 0.75, 1.0, 1.25, 1.5])
def test_model_agrees_with_the_listing_also_at_its_cap(gas, air):
    exit_temperature, x_ratio = by_air_flow(gas * BASE.gas_flow, gas * air * BASE.air_flow)
    assert BASE.exit_temperature(gas * BASE.gas_flow, x_ratio) == approx(exit_temperature, abs=1e-7)


def test_model_passes_smoothly_through_an_x_ratio_of_one():
    assert term(1, 1.0) == approx((term(1, 1 - 1e-6) + term(1, 1 + 1e-6)) / 2, abs=1e-7)
