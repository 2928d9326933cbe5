import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from steadyrun.methods.hrsg_profile import METHOD
from steadyrun.physics import steam
from steadyrun.simulator.plants.hrsg_profile import plant
from tests.support.cases import assert_holds, at_truth
from tests.support.plans import starting_document
from tests.support.servers import SHARED
from tests.support.variants import VERIFICATION, Variants, recorded_plant, replay, violated

HRSG = Variants(
    METHOD,
    {
        "drum_pressure": "42 bar",
        "economizer_outlet_temperature": "243 degC",
        "blowdown": "2 %",
        "exhaust": {"temperature": "500 degC", "flow": "70 kg/s"},
        "steam": {"pressure": "40 bar", "temperature": "400 degC", "flow": "8.2 kg/s"},
        "feedwater": {"temperature": "110 degC"},
        "gas_temperatures": {"evaporator_inlet": "457 degC", "evaporator_outlet": "266 degC", "stack": "201 degC"},
        "turbine": {"exhaust_pressure": "10 kPa", "isentropic_efficiency": "85 %"},
        "reference": {"pinch_point": "12 K", "approach_point": "10 K"},
    },
)
GAS = {"nitrogen": "75 %", "oxygen": "13 %", "carbon_dioxide": "3.5 %", "water": "7.6 %", "argon": "0.9 %"}
SECTIONS = ("superheater", "evaporator", "economizer")
EXAMPLES = [*(VERIFICATION / "hrsg_profile").glob("*.toml"), *(SHARED / "cases/hrsg_profile").glob("*.toml")]


@pytest.mark.parametrize("path", sorted(EXAMPLES), ids=lambda path: path.stem)
def test_example_holds(path):
    assert_holds(path)


def test_simulated_plant_is_recovered():
    simulated = plant()
    outcome = at_truth(simulated).outcome
    assert not outcome.withheld and not outcome.warnings
    assert {name: outcome.estimates[name].value for name in simulated.truth} == pytest.approx(simulated.truth)


@given(exhaust=st.floats(450, 620), pinch=st.floats(5, 30), approach=st.floats(0, 25), analysed=st.booleans())
def test_a_plant_that_runs_as_predicted_closes_every_balance(exhaust, pinch, approach, analysed):
    design = {
        "exhaust.temperature": f"{exhaust} degC",
        "exhaust.composition": GAS if analysed else None,
        "reference": {"pinch_point": f"{pinch} K", "approach_point": f"{approach} K"},
        "gas_temperatures": None,
    }
    expected = {name.removeprefix("predicted."): value for name, value in HRSG.values(design).items()}
    readings = {
        "steam.flow": f"{expected['steam_flow']} kg/s",
        "economizer_outlet_temperature": f"{expected['economizer_outlet_temperature']} K",
        "gas_temperatures.evaporator_inlet": f"{expected['evaporator_inlet_gas_temperature']} K",
        "gas_temperatures.evaporator_outlet": f"{expected['evaporator_outlet_gas_temperature']} K",
        "gas_temperatures.stack": f"{expected['stack_temperature']} K",
    }
    values = HRSG.values(design | readings)
    for name in (f"{section}_duty" for section in (*SECTIONS, "total")):
        assert values[f"measured.{name}"] == pytest.approx(expected[name]) == values[f"gas_side.{name}"]
    assert (values["steam_flow_deviation"], values["heat_balance_error"]) == pytest.approx((0, 0), abs=1e-9)
    assert (values["measured.pinch_point"], values["measured.exhaust_flow"]) == pytest.approx((pinch, 70))


@given(exhaust=st.floats(470, 600), drum=st.floats(40, 45), model=st.sampled_from(["integrated", "hgpro"]))
def test_si_and_us_inputs_agree(exhaust, drum, model):
    si = {"exhaust.temperature": f"{exhaust} degC", "drum_pressure": f"{drum} bar"}
    us = {
        "exhaust.temperature": f"{exhaust * 1.8 + 32} degF",
        "exhaust.flow": f"{70 * 3600 / 0.45359237} lb/h",
        "drum_pressure": f"{drum / 0.0689475729316836 - 14.696} psig",
        "reference.pinch_point": "21.6 degF",
    }
    assert HRSG.values(us | {"gas_model": model}) == pytest.approx(
        HRSG.values(si | {"gas_model": model}), abs=1e-8, rel=1e-8
    )


@pytest.mark.parametrize("model", ["integrated", "hgpro"])
@pytest.mark.parametrize(
    "curve",
    [
        {"x_unit": "degF", "y_unit": "Btu/lb/degF", "x": [500, 600, 800], "y": [0.261, 0.264, 0.27]},
        {"x_unit": "degC", "y_unit": "kJ/kg/K", "polynomial": [4.1868 * 0.24696, 4.1868 * 0.000054]},
    ],
)
def test_the_default_specific_heat_written_out_changes_nothing(curve, model):
    written = HRSG.values({"exhaust.specific_heat": curve, "gas_model": model})
    assert written == pytest.approx(HRSG.values({"gas_model": model}))


def test_a_bent_specific_heat_curve_is_integrated_piece_by_piece():
    curve = {"x_unit": "degC", "y_unit": "J/kg/K", "x": [251, 301, 401], "y": [1000, 1100, 1100]}
    values = HRSG.values({"exhaust.specific_heat": curve, "heat_loss": "0 %"})
    assert values["gas_side.total_duty"] == pytest.approx(70 * (100 * 1000 + 199 * 1100))


def test_the_drum_pressure_sets_pinch_and_approach():
    by_drop = HRSG.values({"drum_pressure": None, "superheater_pressure_drop": "2 bar"})
    assert by_drop == pytest.approx(HRSG.values())
    assert by_drop["measured.pinch_point"] == pytest.approx(539.15 - steam.saturation_temperature(42e5))


def test_without_a_superheater():
    values = HRSG.values({"steam.temperature": None, "gas_temperatures.evaporator_inlet": None})
    assert [values[f"{side}.superheater_duty"] for side in ("predicted", "measured", "gas_side")] == [0, 0, 0]
    assert values["predicted.evaporator_inlet_gas_temperature"] == pytest.approx(773.15)
    assert values["gas_side.evaporator_duty"] + values["gas_side.economizer_duty"] == pytest.approx(
        values["gas_side.total_duty"]
    )
    assert values["turbine_exhaust_moisture"] > HRSG.values()["turbine_exhaust_moisture"]


def test_a_back_pressure_turbine_exhausts_dry():
    values = HRSG.values({"turbine.exhaust_pressure": "10 bar", "turbine.generator_efficiency": "50 %"})
    inlet = steam.at_temperature(40e5, 673.15)
    ideal = inlet.enthalpy - steam.at_entropy(10e5, inlet.entropy).enthalpy
    assert values["measured.power"] == pytest.approx(8.2 * ideal * 0.85 * 0.5)
    assert values["turbine_exhaust_moisture"] == 0


def test_the_heat_balance_stands_in_for_the_exhaust_flow():
    calculation = HRSG.calculate({"exhaust.flow": None})
    flow = calculation.results["measured.exhaust_flow"].value
    given_flow = HRSG.values({"exhaust.flow": f"{flow} kg/s"})["predicted.steam_flow"]
    assert calculation.results["predicted.steam_flow"].value == pytest.approx(given_flow)
    assert "not independent" in calculation.warnings[0] and "gas_side.total_duty" not in calculation.results


def test_results_appear_with_their_inputs():
    bare = dict.fromkeys(("reference", "turbine", "gas_temperatures", "economizer_outlet_temperature"))
    assert set(HRSG.values(bare)) == {"saturation_temperature", "measured.superheater_duty", "measured.total_duty"}


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"reference.pinch_point": "0 K"}, "pinch_point must be above zero"),
        ({"reference.approach_point": "-1 K"}, "approach_point must not be negative"),
        ({"exhaust.temperature": "260 degC"}, "raises no steam"),
        ({"feedwater.temperature": "242 degC", "reference.approach_point": "15 K"}, "already above saturation"),
        ({"steam.temperature": "510 degC"}, "not below that of the exhaust"),
        ({"steam.temperature": "240 degC"}, "not above saturation"),
        ({"exhaust.temperature": "1100 degC"}, "temperatures cross"),
    ],
)
def test_a_refused_prediction_keeps_the_measured_pinch(changes, reason):
    calculation = HRSG.calculate(changes)
    assert reason in calculation.withheld["predicted.steam_flow"]
    assert not [name for name in calculation.results if name.startswith(("predicted.", "steam_flow"))]
    assert "measured.pinch_point" in calculation.results


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"superheater_pressure_drop": "1 bar"}, "superheater_pressure_drop"),
        ({"reference.approach_point": None}, "reference.approach_point"),
        ({"exhaust.flow": None, "steam.flow": None}, "exhaust.flow"),
        ({"exhaust.composition": {"nitrogen": "75 %"}}, "exhaust.composition"),
        ({"exhaust.composition": GAS | {"neon": "0 %"}}, "exhaust.composition.neon"),
        (
            {"exhaust.specific_heat": {"x_unit": "K", "y_unit": "kJ/kg", "polynomial": [1]}},
            "exhaust.specific_heat.y_unit",
        ),
    ],
)
def test_a_mistake_is_named(changes, key):
    assert list(HRSG.faults(changes)) == [key]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"gas_temperatures.evaporator_outlet": "280 degC"}, "11.1 to 13.9 is usual"),
        ({"economizer_outlet_temperature": "255 degC"}, "steaming"),
        ({"reference.approach_point": "2 K"}, "design approach"),
        ({"feedwater.temperature": "35 degC", "exhaust.composition": GAS}, "dew point"),
        ({"steam.pressure": "43 bar"}, "below the stop valve's"),
        ({"gas_model": "hgpro"}, "a few percent"),
    ],
)
def test_advice_never_rejects_a_run(changes, words):
    outcome = HRSG.calculate(changes).outcome
    assert [words in warning for warning in outcome.warnings] == [True]
    assert not outcome.breaches and not outcome.withheld


@pytest.mark.parametrize(
    ("key", "reading", "unit", "lost", "kept"),
    [
        ("steam.flow", None, "", "steam_flow_deviation", "predicted.steam_flow"),
        ("steam.flow", -1, "kg/s", "measured.total_duty", "gas_side.total_duty"),
        ("exhaust.flow", -1, "kg/s", "predicted.power", "measured.exhaust_flow"),
        ("feedwater.temperature", 300, "degC", "measured.total_duty", "measured.superheater_duty"),
        ("economizer_outlet_temperature", 20, "degC", "measured.economizer_duty", "measured.total_duty"),
        ("gas_temperatures.stack", 600, "degC", "measured.exhaust_flow", "steam_flow_deviation"),
        ("turbine.exhaust_pressure", 50, "bar", "measured.power", "predicted.steam_flow"),
        ("drum_pressure", None, "", "measured.pinch_point", "gas_side.total_duty"),
    ],
)
def test_a_bad_signal_withholds_only_what_rests_on_it(key, reading, unit, lost, kept):
    outcome = HRSG.live(key, reading, unit).outcome()
    assert lost in outcome.withheld and lost not in outcome.estimates and kept in outcome.estimates


def test_any_input_may_be_missing():
    names = HRSG.values().keys()
    for key in HRSG.method_inputs({}).slots:
        evaluation = HRSG.live(key)
        outcome = evaluation.outcome()
        assert outcome.estimates.keys() | outcome.withheld.keys() == names, key
        for trace in (trace for chart in METHOD.charts(evaluation.inputs, outcome) for trace in chart.traces):
            assert len(trace.x) == len(trace.y) and all(map(math.isfinite, trace.y))


def test_the_profile_shows_both_pinches():
    evaluation, values = HRSG.live("steam.flow", 8.2, "kg/s"), HRSG.values()
    profile, flows = METHOD.charts(evaluation.inputs, evaluation.outcome())
    traces = {trace.name: trace for trace in profile.traces}
    assert np.diff(traces["Expected pinch"].y) == pytest.approx(12)
    assert np.diff(traces["Measured pinch"].y) == pytest.approx(values["measured.pinch_point"])
    assert traces["Measured gas"].x[-1] == pytest.approx(values["measured.total_duty"])
    assert flows.traces[0].y == (values["predicted.steam_flow"], 8.2)


def test_the_rules_of_conduct_are_those_of_the_hrsg_code():
    conduct = METHOD.conduct(HRSG.method_inputs({}).inputs)
    assert conduct.runs == 2 and "PTC 4.4" in conduct.sources["runs"]


def test_the_starting_plan_replays(tmp_path, capsys):
    plan = starting_document(METHOD)
    readings = {"TE1": 540, "TE2": 290, "TE3": 203, "gas_flow": 118, "steam_flow": 14.9, "steam_pressure": 59}
    readings |= {"steam_temperature": 480, "drum": 61, "feedwater": 105, "economizer_outlet": 269}
    columns = {name: np.full(130, readings.get(name) or readings[name[:3]]) for name in plan["channels"]}
    document = replay(tmp_path, capsys, plan, columns, 5)
    assert [criterion["state"] for criterion in document["criteria"].values()] == ["met"] * 5
    assert document["criteria"]["drum_pressure"]["limit"] == pytest.approx(0.02 * 62.013)
    assert abs(document["results"]["steam_flow_deviation"]["value"]) < 2


@pytest.mark.slow
@pytest.mark.parametrize("phase", [None, "settling", "upset"])
def test_the_simulated_plant_is_steady_unless_disturbed(tmp_path, capsys, phase):
    simulated, pulse = plant(), np.exp(-np.arange(721) / 60)
    disturbance = phase and (lambda instrument: getattr(instrument, phase) * pulse)
    document = replay(tmp_path, capsys, *recorded_plant(simulated, 721, disturbance), 5)
    assert violated(document) == (
        {"exhaust_temperature", "drum_pressure", "steam_temperature", "steam_flow"} if phase else set()
    )
    deviation = document["results"]["steam_flow_deviation"]
    assert abs(deviation["value"] - 100 * simulated.truth["steam_flow_deviation"]) < deviation["uncertainty"]
