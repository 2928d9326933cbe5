import math

import fluids
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from iapws import IAPWS97

from steadyrun.core.records import SECOND
from steadyrun.engine.conversion.pipeline import Pipeline
from steadyrun.plan.error_sources import ErrorSources
from steadyrun_drivers import Quality as Q
from tests.support.signals import WINDOW, faults_of, pipeline_of, plan_of, scans_of

CHANNELS = {
    "hot": {"unit": "degF", "systematic": "1 degC"},
    "cold": {"unit": "degC", "systematic": "0.5 K"},
    "drum": {"unit": "barg", "systematic": "0.25 %rel"},
    "vacuum": {"unit": "kPa_vacuum"},
    "baro": {"unit": "kPa", "systematic": "1 hPa"},
    "1FW-A": {"unit": "t/h"},
    "speed": {"unit": "rpm", "systematic": 2},
    "dp": {"unit": "kPa", "systematic": "1 %rel"},
}
ROW = [572, 20, 9, 90, 95, 36, 3000, 25]
METER = {
    "meter": "orifice_flange",
    "fluid": "steam",
    "differential": "@dp",
    "pressure": "@drum",
    "temperature": "@hot",
    "pipe_diameter": "200 mm",
    "bore": "120 mm",
    "pipe_expansion": "12e-6 1/K",
    "bore_expansion": "10e-6 1/degF",
    "unit": "kg/s",
}


def converted(table, rows=(ROW,), quality=0, barometer="baro"):
    pipeline = pipeline_of(CHANNELS, derived={"d": table}, barometer=barometer)
    scans = pipeline.convert(scans_of(rows, quality))
    pipeline.complete_log(scans)
    return scans.values[:, -1], scans.quality[:, -1].tolist(), pipeline.log.latest()


def with_differential(*readings):
    return [[*ROW[:-1], reading] for reading in readings]


@pytest.mark.parametrize(
    ("expression", "unit", "expected"),
    [
        ("hot - cold", "delta_degF", 504),
        ("(hot + cold) / 2", "degC", 160),
        ("mean(hot, cold, cold) + '9 delta_degF'", "degC", 340 / 3 + 5),
        ("(hot * dp + cold * baro) / (dp + baro)", "degC", (300 * 25 + 20 * 95) / 120),
        ("absolute(drum)", "bara", 9.95),
        ("absolute(vacuum)", "kPa", 5),
        ("gauge(dp)", "kPa_vacuum", 70),
        ("drum - vacuum", "kPa", 990),
        ("max(drum, vacuum) - dp", "kPag", 875),
        ("'@1FW-A' * '4.2 kJ/kg/K' * (hot - cold)", "MW", 11.76),
        ("'10 t/h' * sqrt(dp / '100 kPa')", "kg/h", 5000),
        ("dp / baro", "%", 2500 / 95),
        ("-abs(-speed) / 2 ** 2", "rpm", -750),
        ("log10(speed / 3) + ln(exp(dp / baro))", "", 3 + 25 / 95),
    ],
)
def test_arithmetic_is_done_in_consistent_units(expression, unit, expected):
    assert converted({"expression": expression, "unit": unit})[0] == pytest.approx([expected])


@pytest.mark.parametrize(
    ("expression", "unit", "key", "words"),
    [
        ("hot + dp", "degC", "expression", "a temperature and the other a pressure"),
        ("dp + 5", "kPa", "expression", "its unit in quotes"),
        ("hott", "degC", "expression", 'did you mean "hot"'),
        ("1FW-A", "t/h", "expression", "'@1FWS-FLOW'"),
        ("drum / baro", "", "expression", "absolute(...)"),
        ("absolute(drum)", "kPa", "expression", "`barometer`"),
        ("dp ^ 2", "", "expression", "**"),
        ("dp #2 - baro", "kPa", "expression", "hide"),
        ("print('x')", "", "expression", "no function"),
        ("dp.real", "", "expression", "other than arithmetic"),
        ("dp * 9 ** 9 ** 9", "kPa", "expression", "no finite value"),
        ("dp / 0", "kPa", "expression", "by zero"),
        ("dp" + " + dp" * 200, "kPa", "expression", "too many steps"),
        ("2 * 3", "", "expression", "names no signal"),
        ("dp", "degC", "unit", "is a pressure"),
        ("dp", "kPaa2x", "unit", "unknown unit"),
        ("hot - cold", "degC", "unit", "is a temperature difference"),
        ("hot + '5 degF'", "degF", "unit", "delta_degF"),
        ("drum + baro", "bara", "unit", "do not add it yourself"),
    ],
)
def test_a_doubtful_expression_is_refused_at_load(expression, unit, key, words):
    assert words in faults_of(CHANNELS, derived={"d": {"expression": expression, "unit": unit}})[f"derived.d.{key}"]


def test_a_gauge_pressure_cannot_serve_as_the_barometer():
    derived = {"d": {"expression": "absolute(drum)", "unit": "bara"}}
    assert "name an absolute one" in faults_of(CHANNELS, derived=derived, barometer="vacuum")["derived.d.expression"]


LEAVES = st.sampled_from(["hot", "drum", "dp", "speed", "0", "2", "-0.5", "1e300", "'5 psig'", "'1 K'", "True"])
FORMS = ["({} + {})", "({} - {})", "({} * {})", "({} / {})", "({} ** {})", "min({}, {})", "absolute({})", "ln({})"]


@given(
    st.recursive(LEAVES, lambda part: st.builds(str.format, st.sampled_from(FORMS), part, part), max_leaves=5)
    | st.text("dp 1.e@'#(),*-\\\n\0°", max_size=8),
    st.sampled_from(["", "kPa", "barg", "degC"]),
)
def test_any_expression_is_either_refused_or_calculated(expression, unit):
    table = {"expression": expression, "unit": unit}
    if not faults_of(CHANNELS, derived={"d": table}, barometer=1e5):
        values, quality, _ = converted(table, barometer=1e5)
        assert np.isfinite(values[0]) == (quality == [Q.GOOD])


def test_signals_may_be_listed_before_their_inputs_but_not_in_a_circle():
    derived = {"b": {"expression": "2 * a"}, "a": {"expression": "speed + 1"}}
    assert pipeline_of(CHANNELS, derived=derived).convert(scans_of([ROW])).values[0, -2:].tolist() == [6002, 3001]
    (message,) = faults_of(CHANNELS, derived=derived | {"a": {"expression": "b"}}).values()
    assert "needs itself" in message


def test_quality_spreads_to_what_is_derived():
    quality = np.zeros((6, 8))
    quality[0, 7], quality[1, [4, 7]], quality[2, 4], quality[3, 0] = Q.HELD, Q.HELD, Q.STALE, Q.TIMEOUT
    table = {"expression": "sqrt(dp / baro)", "valid": [0, 1]}
    values, found, _ = converted(table, with_differential(1, 1, 1, 1, -1, 200), quality)
    assert found == [Q.GOOD, Q.HELD, Q.BAD_INPUT, Q.GOOD, Q.OUT_OF_RANGE, Q.OUT_OF_RANGE]
    assert np.isnan(values).tolist() == [False, False, True, False, True, True]


def test_a_grids_spread_is_that_of_its_live_points_and_is_estimated_with_it():
    channels = {name: {"unit": "degC"} for name in "abc"}
    grids, derived = {"g": {"channels": "*", "failures_allowed": 1}}, {"s": {"expression": "spread(g)", "unit": "K"}}
    scans = pipeline_of(channels, grids, derived).convert(scans_of([[1, 3, 9]] * 2, [[0, 0, 0], [0, 0, 12]]))
    assert scans.values[:, -1].tolist() == [8, 2]
    assert scans.quality[:, -1].tolist() == [Q.GOOD, Q.ESTIMATED]


def test_a_steam_orifice_agrees_with_a_calculation_straight_from_the_libraries():
    state = IAPWS97(P=0.995, T=573.15)
    expected = fluids.differential_pressure_meter_solver(
        D=0.2 * (1 + 12e-6 * 280),
        D2=0.12 * (1 + 18e-6 * 280),
        P1=995e3,
        P2=970e3,
        rho=state.rho,
        mu=state.mu,
        k=state.w**2 * state.rho / 995e3,
        meter_type="ISO 5167 orifice",
        taps="flange",
    )
    assert converted(METER) == (pytest.approx([expected], rel=2e-6), [Q.GOOD], [])


@pytest.mark.parametrize(
    ("fluid", "density"),
    [
        ({"density": "850 kg/m3", "viscosity": "3 cP"}, 850),
        ("water", 1002.7),
        ({"molar_mass": 17, "compressibility": 0.9, "isentropic_exponent": 1.3, "viscosity": "0.011 cP"}, 77.496),
    ],
)
def test_other_fluids_are_metered_with_their_own_density(fluid, density):
    table = METER | {"fluid": fluid, "pressure": "10 MPa", "temperature": "@cold", "coefficient": 0.6}
    expected = 0.6 * math.pi / 4 * 0.12**2 * math.sqrt(2 * 1000 * density / (1 - 0.6**4))
    assert converted(table, with_differential(1))[0] == pytest.approx([expected], rel=1e-4)


def test_a_meter_cuts_off_and_refuses_reverse_flow():
    values, quality, findings = converted(METER | {"cutoff": "0.1 kPa"}, with_differential(0.1, -0.05, 2000, -3))
    assert values[:2].tolist() == [0, 0]
    assert quality == [Q.GOOD, Q.GOOD, Q.OUT_OF_RANGE, Q.OUT_OF_RANGE]
    assert "negative" in findings[0].message


def test_a_meter_says_why_it_is_in_doubt():
    _, quality, (finding,) = converted(METER | {"bore": "170 mm"})
    assert (quality, finding.kind, finding.subject) == ([Q.GOOD], "meter_range", "d")
    assert "diameter ratio is above 0.75" in finding.message
    _, quality, (finding,) = converted(METER | {"temperature": "@cold"})
    assert quality == [Q.OUT_OF_RANGE]
    assert "not steam" in finding.message


def test_saturated_steam_needs_no_temperature():
    table = {key: value for key, value in METER.items() if key != "temperature"} | {"fluid": "saturated_steam"}
    assert converted(table)[0] == pytest.approx(converted(METER | {"temperature": "179 degC"})[0], rel=1e-5)


def test_a_meters_faults_come_all_at_once():
    table = METER | {"bore": "0.3 m", "differential": "@hot", "pressure": "@drun", "cutof": "1 Pa"}
    faults = faults_of(CHANNELS, derived={"d": table})
    assert set(faults) == {f"derived.d.{key}" for key in ("bore", "differential", "pressure", "cutof")}
    assert 'did you mean "cutoff"' in faults["derived.d.cutof"]


def test_systematic_effects_pass_through_derived_signals_with_their_signs():
    derived = {
        "rise": {"expression": "hot - cold", "unit": "delta_degF"},
        "back": {"expression": "rise + cold", "unit": "degC"},
        "flow": METER | {"systematic": "0.5 %rel"},
    }
    plan = plan_of(CHANNELS, derived=derived, barometer="baro")
    means = Pipeline(plan, SECOND, WINDOW).convert(scans_of([ROW])).values[0]
    assert ErrorSources(plan, means).effects("speed") == {"speed": 2}
    assert ErrorSources(plan, means).effects("vacuum") == pytest.approx({"vacuum": np.nan}, nan_ok=True)
    assert ErrorSources(plan, means).effects("rise") == pytest.approx({"hot": 1.8, "cold": -0.9})
    assert ErrorSources(plan, means).effects("back") == pytest.approx({"hot": 1, "cold": 0}, abs=1e-6)
    shares = {name: effect / means[-1] for name, effect in ErrorSources(plan, means).effects("flow").items()}
    half_laws = {"flow": 0.005, "dp": 0.005, "drum": 0.5 * 2.25 / 995, "baro": 0.5 * 0.1 / 995, "hot": -0.5 / 573}
    assert shares == pytest.approx(half_laws, rel=0.06)
    assert plan.sources("flow") == ("hot", "drum", "baro", "dp")


def test_a_grids_systematic_does_not_shrink_with_its_points():
    channels = {"a": {"unit": "degF", "systematic": "2 degF"}, "b": {"unit": "degC", "systematic": "1 %rel"}}
    plan = plan_of(channels, {"g": {"channels": "*"}, "own": {"channels": "*", "systematic": "3 degF"}})
    assert ErrorSources(plan, np.array([392, 200, 392, 392.0])).effects("g") == pytest.approx({"g": 2.8})
    assert ErrorSources(plan, np.array([392, np.nan, 392, 392])).effects("g") == pytest.approx({"g": 2})
    assert ErrorSources(plan, np.zeros(4)).effects("own") == {"own": 3}
    assert plan.sources("g") == ("a", "b")
