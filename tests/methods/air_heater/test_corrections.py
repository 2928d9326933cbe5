"""Corrections to design, by curve, factor and model."""

from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.methods.air_heater.samples import APPENDIX_A, DESIGNED, HEATER, PLAIN, curve, values, warnings
from tests.support.variants import changed

X_CURVE = curve([0.7, 0.8, 0.9], [-30, 0, 20])


@settings(max_examples=25)
@given(st.floats(600, 750), st.floats(250, 320), st.floats(40, 120), st.floats(3.6, 7), st.booleans())
def test_at_reference_conditions_a_correction_changes_nothing(gas_in, gas_out, air_in, oxygen, modelled):
    temperatures = {"gas_inlet": gas_in, "gas_outlet": gas_out, "air_inlet": air_in, "air_outlet": 0.85 * gas_in}
    same = {f"{plane}.temperature": f"{value} degF" for plane, value in temperatures.items()}
    same |= {
        "air_to_gas_pressure_difference": "15 inH2O",
        "gas_pressure_drop": "4 inH2O",
        "air_pressure_drop": "3 inH2O",
    }
    inputs = changed(PLAIN, {f"heaters.a.{key}": value for key, value in same.items()})
    inputs = changed(inputs, {"heaters.a.gas_outlet.oxygen": f"{oxygen} %"})
    tested = values(inputs)
    design = same | {
        "gas_inlet.flow": f"{tested['gas_flow']} lb/h",
        "air_outlet.flow": f"{tested['air_flow']} lb/h",
        "exit_temperature_without_leakage": f"{tested['exit_temperature_without_leakage']} degF",
        "x_ratio": tested["a.x_ratio"],
        "x_ratio_correction": "model" if modelled else X_CURVE,
        "gas_flow_correction": "model" if modelled else curve([-10, 10], [3, -3], "%"),
    }
    found = values(inputs, {f"reference.{key}": value for key, value in design.items()})
    assert found["corrected_exit_temperature"] == approx(tested["exit_temperature_without_leakage"], abs=1e-7)
    assert found["corrected_air_outlet_temperature"] == approx(0.85 * gas_in, abs=1e-7)
    assert found["corrected_leakage"] == approx(tested["leakage"])
    assert (found["a.corrected_gas_pressure_drop"], found["a.corrected_air_pressure_drop"]) == approx((4, 3))


def test_composite_air_temperature_is_the_default():
    found = values(APPENDIX_A, {"reference.air_temperature_basis": None})
    assert found["corrected_exit_temperature"] == approx(276.09, abs=0.01)


def test_gas_flow_curve_in_percent_or_in_flow():
    relative = values(DESIGNED, {"reference.gas_flow_correction": curve([-10, 10], [3, -3], "%")})
    absolute = values(DESIGNED, {"reference.gas_flow_correction": curve([1080, 1320], [3, -3], "klb/h", "degF")})
    assert relative["a.gas_flow_correction"] == approx(-30 * (relative["gas_flow"] / 1.2e6 - 1))
    assert absolute == approx(relative)


def test_factor_and_its_own_override():
    factor = {"reference.heaters.a.x_ratio_factor": curve([0, 1], [0.98, 0.98], y_unit="")}
    found = values(DESIGNED, factor | {"reference.x_ratio_correction": X_CURVE, "reference.x_ratio": 0.75})
    assert found["a.x_ratio_correction"] == approx((670 - found["exit_temperature_without_leakage"]) * (1 - 1 / 0.98))


def test_a_heater_without_a_design_gets_no_corrected_results():
    found = values(PLAIN, {"heaters.b": HEATER, "reference.heaters.b": DESIGNED["reference"]})
    assert "b.corrected_exit_temperature" in found
    assert not [name for name in found if name.startswith(("a.corrected", "corrected"))]


def test_design_moisture_and_dust_enter_the_corrected_air_outlet():
    def outlet(changes):
        return values(DESIGNED, changes)["corrected_air_outlet_temperature"]

    assert outlet({"reference.gas_moisture": "9 %"}) > outlet({}) + 5
    assert outlet({"reference.gas_residue": "3 %"}) > outlet({}) + 5
    assert outlet({"reference.humidity_ratio": 0.03}) < outlet({}) - 5


def test_a_chart_in_absolute_units_is_named_by_its_key():
    temperatures = curve([0.7, 0.9], [325, 265], y_unit="degF")
    effectiveness = curve([-20, 20], [0.66, 0.64], "%", "")
    changes = {"reference.heaters.a.x_ratio_correction": temperatures, "reference.gas_flow_factor": effectiveness}
    said = warnings(DESIGNED, changes)
    assert "reference.heaters.a.x_ratio_correction gives over 54" in said
    assert "reference.gas_flow_factor is far from 1" in said


def test_doubtful_curves_are_flagged():
    sound = {"reference.x_ratio_correction": X_CURVE, "reference.gas_flow_correction": curve([-9, 9], [2, -2], "%")}
    assert warnings(DESIGNED, sound) == ""
    for changes, words in [
        ({"x_ratio_correction": None}, "taken as zero"),
        ({"x_ratio_correction": curve([0.8, 0.9], [0, 20])}, "beyond the end"),
        ({"x_ratio_correction": curve([0.7, 0.8], [30, 0])}, "a low X-ratio should lower"),
        ({"x_ratio_correction": curve([0.7, 0.8], [30, 0]), "x_ratio": 0.8}, "a low X-ratio should lower"),
        ({"x_ratio": 0.75}, "X-ratio curve of heater a is not neutral"),
        ({"gas_flow_correction": curve([-9, 9], [5, 1], "%")}, "gas flow curve of heater a is not neutral"),
        ({"gas_flow_correction": curve([-9, 9], [-2, 2], "%"), "gas_inlet.flow": "1100 klb/h"}, "above design should"),
        ({"air_outlet.temperature": "600 degF"}, "miss their heat balance"),
        ({"x_ratio_correction": "model", "air_outlet.flow": "870 klb/h", "gas_flow_correction": "model"}, "93 %"),
    ]:
        assert words in warnings(DESIGNED, sound | {f"reference.{key}": value for key, value in changes.items()})


def test_an_uncorrectable_pressure_says_what_is_lacking():
    measured = {"heaters.a.gas_pressure_drop": "4 inH2O", "heaters.a.air_to_gas_pressure_difference": "9 inH2O"}
    assert "corrected_leakage" not in values(DESIGNED, measured)
    assert "needs reference.gas_outlet.temperature" in warnings(DESIGNED, measured)
    assert "needs reference.air_to_gas_pressure_difference" in warnings(DESIGNED, measured)
