import numpy as np
import pytest

from steadyrun.methods.acc import METHOD
from steadyrun.physics import steam
from steadyrun.simulator.plants.acc import plant
from tests.support.plans import starting_document
from tests.support.variants import changed, recorded_plant, replay, violated

SCANS = 241
RAMP = np.linspace(-0.5, 0.5, SCANS)
MINUTES = np.arange(SCANS) / 4
STEADY = {"barometer": 99, "wind": 2, "condensate": 111, "makeup": 1, "level": 1.5, "fan_bus": 1525}
STEADY |= {"exhaust_steam": 52.55, "tank_water": 45, "makeup_water": 15, "wind_direction": 250}


@pytest.fixture
def hour(tmp_path, capsys):
    """Replays an hour at the guarantee point under the starting plan."""

    def run(air=20.0, pressure=14.0, plan=None, **readings):
        columns = {f"TA{point:02}": air for point in range(1, 13)} | {f"PX{point}": pressure for point in range(1, 5)}
        columns = {name: np.broadcast_to(values, SCANS) for name, values in (columns | STEADY | readings).items()}
        return replay(tmp_path, capsys, changed(starting_document(METHOD), plan or {}), columns, 15)

    return run


def test_the_starting_plan_binds_every_limit(hour):
    document = hour()
    assert [criterion["state"] for criterion in document["criteria"].values()] == ["met"] * 10
    assert document["results"]["capability"]["value"] == pytest.approx(100)
    assert 1 < document["results"]["capability"]["uncertainty"] < 4


def test_the_level_counts_by_its_line_and_its_bias_cancels(hour):
    level = 1.5 + 0.1 * RAMP
    level[[0, 60, -61, -1]] += [0.02, -0.04, 0.04, -0.02]  # ripples that leave the line where it was
    tank = {"inputs.condensate_tank": {"level": "@level", "surface_area": "36 m2"}}
    document = hour(level=level, plan=tank | {"inputs.condensate.temperature": None})
    storage = document["results"]["tank_storage_rate"]
    assert storage["value"] == pytest.approx(steam.saturated(14e3)[0].density * 36 * 0.1 / 3600)
    assert storage["uncertainty"] < 0.025
    assert document["criteria"]["condensate_flow_drift"]["limit"] == pytest.approx(0.02 * (110 + storage["value"]))


def test_a_level_in_per_cent_of_a_span_stores_what_its_height_does(hour):
    plan = starting_document(METHOD)
    channel = plan["channels"]["level"] | {"unit": "%", "systematic": "0.5 %"}
    tank = {"level_percent": "@level", "span": {"low": "0.5 m", "high": "2.5 m"}, "surface_area": "36 m2"}
    changes = {"channels.level": channel, "inputs.condensate_tank": tank, "inputs.condensate.temperature": None}
    document = hour(level=50 + 5 * RAMP, plan=changes | {"design": None})
    stored = steam.saturated(14e3)[0].density * 36 * 0.1 / 3600
    assert document["results"]["tank_storage_rate"]["value"] == pytest.approx(stored)
    assert document["criteria"]["condensate_flow_drift"]["limit"] == pytest.approx(0.02 * (110 + stored))


def test_scatter_never_rejects_a_run(hour):
    zigzag = np.resize([1.0, -1.0], SCANS)
    assert not violated(hour(air=20 + 4 * zigzag, pressure=14 + 2 * zigzag, condensate=111 + 15 * zigzag))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("readings", "broken"),
    [
        ({"condensate": 111 + 2.3 * RAMP}, {"condensate_flow_drift"}),
        ({"condensate": 111 + 2.3 * RAMP, "makeup": 1 + 0.5 * RAMP}, set()),
        ({"air": 20 + 3.1 * RAMP, "pressure": 14 + 2.1 * RAMP}, {"inlet_air_drift"}),
        ({"pressure": 14 + 1.2 * RAMP}, {"initial_temperature_difference_drift"}),
        ({"wind": 4.1}, {"wind_mean"}),
        ({"wind": np.where(abs(MINUTES - 30) < 1, 5.7, 2)}, {"wind_one_minute"}),
        ({"wind": np.where(MINUTES == 30, 9.0, 2)}, set()),
        ({"condensate": np.where(abs(MINUTES - 30) < 1, 99, 111)}, {"condensate_flow_range"}),
        ({"condensate": 121, "level": 1.5 + 0.3 * RAMP}, {"condensate_flow_range"}),
        ({"air": np.where(abs(MINUTES - 30) < 1, 30.5, 20)}, {"inlet_air_range"}),
        ({"fan_bus": 1660}, set()),
        ({"fan_bus": 1660, "barometer": 97}, {"fan_power_range"}),
        ({"makeup": 2.2}, {"makeup_flow"}),
    ],
)
def test_each_limit(hour, readings, broken):
    assert violated(hour(**readings)) == broken


def test_a_wind_of_exactly_seven_is_too_much(hour):
    document = hour(wind=np.where(abs(MINUTES - 30) < 2, 7.0, 2), plan={"inputs.wind.condenser_height": "10 m"})
    assert violated(document) == {"wind_one_minute"}


def test_series_agree_with_the_results_and_make_no_number_of_an_impossible_reading(complete):
    motor = {"count": 12, "voltage": "400 V", "current": "@amps", "power_factor": "@factor"}
    changes = {"fans": {"motors": {"all": motor | {"cable": {"resistance": "0.01 ohm"}}}}}
    subjects = {limit.name: limit.subject for limit in METHOD.limits(complete.method_inputs(changes).inputs)}
    values = complete.values(changes | {"fans.motors.all.current": "200 A", "fans.motors.all.power_factor": 0.9})
    air = np.full(5, 293.15)
    difference = subjects["initial_temperature_difference_drift"].formula(np.array([14e3, np.nan, -1, 0, 1e9]), air)
    barometer, factor = np.array([99e3, 0, np.nan, 99e3, 99e3]), np.array([0.9, 0.9, 0.9, 1.2, np.nan])
    power = subjects["fan_power_range"].formula(barometer, air, np.full(5, 200.0), factor)
    assert difference[0] == pytest.approx(values["initial_temperature_difference"], abs=1e-5)
    assert power[0] == pytest.approx(values["corrected_fan_power"])
    assert np.isnan(difference[1:]).all() and np.isnan(power[1:]).all()


def test_limits_follow_the_inputs(condenser):
    inputs = condenser.method_inputs({"condensate": None, "exhaust_steam.flow": "@flow"}).inputs
    subjects = {limit.name: limit.subject for limit in METHOD.limits(inputs)}
    assert subjects["condensate_flow_drift"] == "exhaust_steam.flow"
    assert subjects["wind_mean"] is None and "makeup_flow" not in subjects


def test_headlines_carry_the_codes_targets(complete):
    headlines = METHOD.headlines(complete.method_inputs({}).inputs)
    assert [(headline.name, headline.uncertainty_target) for headline in headlines] == [
        ("capability", 0.04),
        ("corrected_pressure", None),
        ("corrected_condensate_temperature", 0.3),
        ("dissolved_oxygen", 2.6e-9),
    ]


def test_charts_show_the_point_and_the_factors(condenser):
    evaluation = condenser.live("exhaust_steam.pressure", 13, "kPa")
    curves, factors = METHOD.charts(evaluation.inputs, evaluation.outcome())
    assert [trace.style for trace in curves.traces] == ["guide"] * 5 + ["points"] * 2
    assert (*curves.traces[-1].x, *curves.traces[-1].y) == pytest.approx((293.15, 13e3))
    assert factors.traces[0].y == pytest.approx((0, 0, 0, 1 / (1 - 0.1 / 2.02) - 1))


def test_the_simulated_plant_makes_a_valid_run(tmp_path, capsys):
    simulated = plant()
    document = replay(tmp_path, capsys, *recorded_plant(simulated, SCANS), 15)
    assert {criterion["state"] for criterion in document["criteria"].values()} == {"met"}
    capability = document["results"]["capability"]
    assert capability["value"] == pytest.approx(100 * simulated.truth["capability"], abs=0.15)
    for name, target in (("capability", 4), ("corrected_condensate_temperature", 0.3), ("dissolved_oxygen", 2.6)):
        assert document["results"][name]["uncertainty"] < target


@pytest.mark.parametrize(
    ("disturbance", "broken"),
    [
        (lambda instrument: instrument.settling * np.exp(-MINUTES / 10), "condensate_flow_drift"),
        (lambda instrument: instrument.upset * np.exp(-((MINUTES - 30) ** 2) / 8), "wind_one_minute"),
    ],
)
def test_the_simulated_plant_breaks_limits_while_settling_and_upset(tmp_path, capsys, disturbance, broken):
    assert broken in violated(replay(tmp_path, capsys, *recorded_plant(plant(), SCANS, disturbance), 15))
