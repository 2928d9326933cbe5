import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from steadyrun.methods.acc.curves import VendorCurves
from steadyrun.physics import steam

NAN = math.nan


def liquid(kelvin):
    return steam.saturated_at_temperature(kelvin)[0]


@given(exponent=st.floats(0.3, 0.6), friction=st.floats(0.25, 0.45), stated=st.booleans())
def test_nothing_is_corrected_at_the_guarantee_point(condenser, exponent, friction, stated):
    calculation = condenser.calculate(
        {
            "reference.heat_transfer_exponent": exponent,
            "reference.friction_exponent": friction,
            "exhaust_steam.quality": 0.94 if stated else None,
        }
    )
    values = {name: estimate.value for name, estimate in calculation.outcome.estimates.items()}
    factors = [value for name, value in values.items() if name.startswith("correction.")]
    assert [*factors, values["capability"]] == pytest.approx([1] * 5)
    assert values["corrected_pressure"] == pytest.approx(14e3) == values["predicted_pressure"]
    assert not calculation.warnings


@given(air=st.floats(18, 22), pressure=st.floats(13, 16), flow=st.floats(100, 120), barometer=st.floats(90, 103))
def test_si_and_us_inputs_agree(complete, air, pressure, flow, barometer):
    keys = ("inlet_air_temperature", "exhaust_steam.pressure", "condensate.flow", "barometric_pressure")
    si = (f"{air} degC", f"{pressure} kPa", f"{flow} kg/s", f"{barometer} kPa")
    us = (
        f"{air * 1.8 + 32} degF",
        f"{(pressure - barometer) / -3.38639} inHg_vacuum",
        f"{flow * 3600 / 0.45359237} lb/h",
        f"{barometer / 3.38639} inHg",
    )
    one, other = (complete.values(dict(zip(keys, written, strict=True))) for written in (si, us))
    assert other == pytest.approx(one, rel=1e-9, abs=1e-8)


@given(makeup=st.floats(0, 3), drain=st.floats(0, 2), spray=st.floats(0, 2), rise=st.floats(-0.2, 0.2))
def test_mass_and_energy_close_round_the_tank(complete, makeup, drain, spray, rise):
    values = complete.values(
        {
            "makeup.flow": f"{makeup} kg/s",
            "inflows.drain": {"flow": f"{drain} kg/s", "temperature": "90 degC"},
            "outflows.spray.flow": f"{spray} kg/s",
            "condensate.recirculation_flow": "4 kg/s",
            "condensate_tank.level_end": f"{1 + rise} m",
        }
    )
    tank, flow = liquid(values["tank_temperature"]), values["steam_flow"]
    assert flow + makeup + drain + 4 == pytest.approx(110 + spray + tank.density * 36 * rise / 3600)
    entering = flow * liquid(values["condensate_temperature"]).enthalpy
    entering += makeup * liquid(288.15).enthalpy + drain * liquid(363.15).enthalpy
    assert entering == pytest.approx((flow + makeup + drain) * tank.enthalpy, rel=1e-9)
    assert 110 * (steam.at_temperature(2e6, 323.15).enthalpy - tank.enthalpy) == pytest.approx(300e3)


def test_a_better_unit_has_a_lower_corrected_and_a_higher_predicted_pressure(condenser):
    values = condenser.values({"condensate.flow": "115.5 kg/s"})
    assert values["capability"] == pytest.approx(1.05)
    assert values["predicted_pressure"] == pytest.approx(1e3 * (14 + 16.29) / 2)
    assert values["corrected_pressure"] == pytest.approx(14e3 - (1 - 1 / 1.05) * 10 * (14e3 - 11.98e3))


def test_a_pressure_off_the_curves_is_left_out_alone(condenser):
    calculation = condenser.calculate({"condensate.flow": "119 kg/s", "exhaust_steam.pressure": "11.98 kPa"})
    assert not calculation.withheld and "corrected_pressure" in calculation.results
    assert "predicted_pressure" not in calculation.results and "80 to 120 %" in calculation.warnings[0]


@pytest.mark.parametrize(
    ("shape", "volume"),
    [
        ({"surface_area": "30 m2"}, 45),
        ({"diameter": "3 m", "length": "10 m"}, math.pi * 1.5**2 * 5),
        ({"volume_curve": {"x_unit": "cm", "y_unit": "L", "x": [0, 100, 200], "y": [0, 1e4, 4e4]}}, 25),
    ],
)
def test_tank_shapes(condenser, shape, volume):
    tank = {"level_start": "1.5 m", "level_end": "0 m", "duration": "2 h", **shape}
    values = condenser.values({"condensate_tank": tank})
    assert values["tank_storage_rate"] == pytest.approx(-volume * steam.saturated(14e3)[0].density / 7200)
    assert values["steam_flow"] == pytest.approx(110 + values["tank_storage_rate"])


def test_a_heat_balance_replaces_the_tank_balance(complete):
    calculation = complete.calculate({"exhaust_steam.flow": "107 kg/s"})
    assert calculation.results["steam_flow"].value == 107 and "exhaust_steam.flow" in calculation.warnings[0]


@pytest.mark.parametrize("changes", [{"makeup.deaerated": True}, {"makeup.temperature": None}])
def test_water_that_is_deaerated_or_of_no_known_temperature_is_not_unmixed(complete, changes):
    values = complete.values(changes | {"condensate.pump": None})
    assert values["condensate_temperature"] == values["tank_temperature"] == pytest.approx(323.15)


def test_condensate_results(complete):
    values = complete.values({"exhaust_steam.pressure": "15 kPa", "condensate.pump.flow": "120 kg/s"})
    temperature = values["condensate_temperature"]
    assert values["subcooling"] == pytest.approx(steam.saturation_temperature(14.5e3) - temperature)
    corrected = temperature - 1.4 + (values["steam_flow"] - 110) / 20
    assert values["corrected_condensate_temperature"] == pytest.approx(corrected)
    assert values["condensate_temperature_margin"] == pytest.approx(corrected - 324.15)
    assert values["dissolved_oxygen_margin"] == pytest.approx(5e-9)
    assert 120 * (steam.at_temperature(2e6, 323.15).enthalpy - liquid(values["tank_temperature"]).enthalpy) == (
        pytest.approx(300e3)
    )
    absolute = complete.values({"condensate_tank.pressure_drop": None, "condensate_tank.pressure": "13.5 kPa"})
    assert absolute["subcooling"] == pytest.approx(complete.values()["subcooling"])
    assert "subcooling" not in complete.values({"condensate_tank.pressure_drop": None})


@pytest.mark.parametrize(
    ("cable", "ohms"),
    [
        ({"size": "6"}, 0.41),
        ({"size": 500}, 0.0216 * 1.13),
        ({"size": "2/0", "material": "tinned_copper"}, 0.0843 * 1.03),
        ({"size": "400", "material": "aluminum"}, 0.0442 * 1.04),
        ({"size": "250", "metallic_sheath": False}, 0.0431 * 1.005),
    ],
)
def test_cables_and_motors(condenser, cable, ohms):
    motor = {"count": 20, "voltage": "480 V", "current": "100 A", "power_factor": 0.9}
    motors = {"far": motor | {"cable": cable | {"length": "1000 ft"}}, "near": {"power": "70 kW"}}
    values = condenser.values({"fans": {"motors": motors, "line_loss": "2 kW"}})
    assert values["line_loss"] == pytest.approx(2e3 + 20 * 3e4 * ohms)
    assert values["fan_power"] == pytest.approx(20 * math.sqrt(3) * 43200 + 70e3 - values["line_loss"])
    assert values["motors.near.terminal_power"] == 70e3


def test_quality_from_an_enthalpy_and_slope_from_the_turbine(condenser):
    wet, inlet = steam.at_quality(14e3, 0.94), steam.at_temperature(4e5, 523.15)
    turbine = {"pressure": "4 bar", "temperature": "250 degC"}
    stated = {"pressure": "14 kPa", "enthalpy": f"{wet.enthalpy} J/kg"}
    assert condenser.values({"exhaust_steam": stated})["steam_quality"] == pytest.approx(0.94)
    values = condenser.values({"exhaust_steam": {"pressure": "12 kPa"}, "reference.turbine_inlet": turbine})
    end = steam.at_quality(12e3, values["steam_quality"])
    assert values["expansion_line_slope"] == pytest.approx(
        (inlet.enthalpy - end.enthalpy) / (inlet.entropy - end.entropy)
    )


@pytest.mark.parametrize(("unit", "scale"), [("%", 1), ("t/h", 3.96)])
def test_flow_curves(condenser, unit, scale):
    rows = [[scale * share for share in row] for row in ([100, 80], [110, 90], [120, 100])]
    curves = {"x_unit": "degC", "y_unit": "kPa", "z_unit": unit, "x": [15, 25], "y": [12, 14, 16], "z": rows}
    changes = {"reference.pressure_curves": None, "reference.flow_curves": curves, "exhaust_steam.pressure": "13 kPa"}
    values = condenser.values(changes)
    assert values["curve_steam_flow"] == pytest.approx(0.95 * 110)
    assert values["corrected_pressure"] == pytest.approx(13e3)


def family(**keys):
    return VendorCurves(x_unit="K", y_unit="kg/s", z_unit="Pa", **keys)


def test_each_row_is_a_cubic_a_parabola_or_a_line_over_its_own_range():
    rows = ((1, 8, 27, 64, 125), (NAN, 104, 109, 116, NAN), (NAN, 200, 300, NAN, NAN), (NAN, NAN, 400, NAN, NAN))
    curves = family(x=(1, 2, 3, 4, 5), y=(1, 2, 3, 4), z=rows)
    assert [curves.value(2.5, y) for y in (1, 2, 3)] == pytest.approx([2.5**3, 106.25, 250])
    assert curves.y_for(3, 350) == pytest.approx(3.5) and curves.value(1.5, 1) == pytest.approx(1.5**3)
    assert curves.covers(4 + 1e-12, 2) and not curves.covers(4.01, 2) and not curves.covers(6, 1)
    assert family(x=(1, 2, 3, 4, 5), y=(1, 2, 3, 4), z=rows, interpolation="linear").value(2.5, 1) == 17.5


@given(x=st.floats(0, 10), y=st.floats(1, 3))
def test_reading_the_curves_backwards_undoes_reading_them(x, y):
    curves = family(y=(1, 2, 3), polynomials=((1, 1), (3, 1, 0.1), (9, 2, 0.1)), x_ranges=((0, 10),) * 3)
    assert curves.y_for(x, curves.value(x, y)) == pytest.approx(y)
