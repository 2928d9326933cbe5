"""The condenser's own rules: each is broken and waived, and the starting plan keeps them all."""

import numpy as np
import pytest

from steadyrun.methods.acc import METHOD
from tests.support.steady_tests import Row, SteadyTests, channel

READINGS = {
    "TA*": 20,
    "PX*": 14,
    "barometer": 99,
    "wind": 2,
    "wind_direction": 250,
    "condensate": 111,
    "makeup": 1,
    "level": 1.5,
    "fan_bus": 1525,
    "exhaust_steam": 52.55,
    "tank_water": 51,
    "makeup_water": 15,
    "cell*": 125,
}
DAY = 24 * 60
STEADY = SteadyTests(
    METHOD, READINGS, *[(day + start, day + start + 60) for day in (0, DAY) for start in (65, 125, 185)]
)

CELLS = [f"cell{number}" for number in range(1, 13)]
METERED_FANS = {f"channels.{name}": channel("kW", "1 %rel") for name in CELLS} | {
    "inputs.fans": {"motors": {name: {"power": f"@{name}"} for name in CELLS}}
}
BY_HEAT_BALANCE = {"inputs.exhaust_steam.flow": "110 kg/s"}
FOUR_POINTS = {"indicated": [0, 15, 30, 45], "actual": [0, 15, 30, 45]}


def flow_known_to(share):
    return BY_HEAT_BALANCE | {"uncertainty": {"exhaust_steam.flow": {"systematic": share}}}


ROWS = [
    Row("inlet_air_range", "inlet_air", readings={"TA*": 31, "PX*": 24}),
    Row("condensate_flow_range", "condensate", readings={"condensate": 98}),
    Row("fan_power_range", "fan_power", readings={"fan_bus": 1300}),
    Row("wind_mean", "wind", readings={"wind": 4.5}),
    Row("makeup_flow", "makeup", readings={"makeup": 2.5}),
    Row("makeup_flow", "its design value is 2 kg/s", {"inputs.makeup.flow": "2.5 kg/s"}),
    Row("heat_balance", "is 2.5 %", flow_known_to("2.5 %rel")),
    Row("fans_running", "weakest_fan", METERED_FANS, {"cell4": 0}),
    Row("fans_running", "acc_weakest_fan", METERED_FANS, {"cell4": lambda minute: 125.0 * (abs(minute - 90) > 2)}),
    Row("fans_running", "fans.motors.cell4", METERED_FANS | {"inputs.fans.power": "@fan_bus"}, {"cell4": 20}),
    Row("fan_speed", "fans.speed is 95 %", {"inputs.fans.speed": "95 %"}),
    Row("air_in_leakage", "the limit is 10 m3/h", {"inputs.air_in_leakage.flow": "10.5 m3/h"}),
    Row("anemometer", "wind.speed", {"inputs.wind": None}),
    Row("anemometer", "no anemometer", {"inputs.wind.speed": "2 m/s"}),
    Row("anemometer_height", "wind.measurement_height", {"inputs.wind.measurement_height": "4 m"}),
    Row("pressure_taps", "(signal exhaust) has 3 of the 4", {"grids.exhaust.channels": ["PX1", "PX2", "PX3"]}),
    Row("pressure_taps", "has 4 of the 8", {"inputs.exhaust_steam.exhausts": 2}),
    Row("absolute_transducers", "PX1", {f"channels.PX{tap}.unit": "kPag" for tap in range(1, 5)}),
    Row("air_sensors", "(signal TA01) has 1 of the 12", {"inputs.inlet_air_temperature": "@TA01"}),
    Row("air_sensors", "has 12 of the 15", {"inputs.fans.motors.all.count": 15}),
    Row("makeup", "makeup.flow", {"inputs.makeup": None}),
    Row("makeup", "reference.makeup_flow", {"inputs.reference.makeup_flow": None}),
    Row("makeup_temperature", "makeup.temperature", {"inputs.makeup.temperature": None}),
    Row("tank_level", "condensate_tank.level", {"inputs.condensate_tank": None}),
    Row("instrument_accuracy", "PX2", {"channels.PX2.systematic": "0.04 inHg"}),
    Row("instrument_accuracy", "TA07", {"channels.TA07.systematic": "0.15 delta_degC"}),
    Row("calibration_points", "TA03", {"channels.TA03.calibration": FOUR_POINTS}),
    Row("guarantee", "reference.dissolved_oxygen", {"inputs.reference.dissolved_oxygen": "20 ppb"}),
    Row("guarantee", "condensate_temperature_curves", {"inputs.reference.condensate_temperature": "51 degC"}),
]


def test_every_rule_has_a_row():
    assert {row.rule for row in ROWS} == {rule.name for rule in METHOD.rules}


@pytest.mark.slow
@pytest.mark.parametrize("row", ROWS, ids=str)
def test_a_rule_is_broken(row, tmp_path):
    STEADY.assert_breaks(tmp_path, row)


@pytest.mark.parametrize("row", {row.rule: row for row in ROWS}.values(), ids=str)
def test_a_rule_is_waived(row, tmp_path):
    STEADY.assert_is_waived(tmp_path, row)


def test_the_starting_plan_makes_a_complete_test(tmp_path):
    test, runs = STEADY.conduct(tmp_path, periods=STEADY.periods)
    assert (len(test.runs), test.lacking, test.waived) == (6, (), ())
    assert runs[0].results.outcome.warnings == []


@pytest.mark.parametrize(
    "changes",
    [
        {"inputs.makeup": {"flow": 0}, "inputs.reference.makeup_flow": None},
        {"inputs.makeup.flow": "1 kg/s"},
        {"channels.PX2.systematic": "0.035 inHg", "channels.TA07.systematic": "0.2 delta_degF"},
        BY_HEAT_BALANCE | {"inputs.condensate_tank": None},
    ],
)
def test_what_the_code_allows_is_not_lacking(changes, tmp_path):
    assert STEADY.objections(tmp_path, Row("makeup", "", changes))[0] == []


def test_readings_on_which_nothing_rests_are_on_the_checklist(tmp_path):
    keys = ("wind.direction", "exhaust_steam.temperature", "condensate.temperature", "makeup.temperature")
    changes = {f"inputs.{key}": None for key in keys}
    bare, _ = STEADY.conduct(tmp_path / "bare", changes, periods=STEADY.periods)
    full, _ = STEADY.conduct(tmp_path / "full")
    assert bare.lacking == ()
    assert len(set(bare.checklist) - set(full.checklist)) == len(keys)


def test_a_missing_anemometer_is_said_once(tmp_path):
    held, _ = STEADY.objections(tmp_path, Row("anemometer", "", {"inputs.wind": None}))
    assert [one.rule for one in held] == ["anemometer"]


def test_a_heat_balance_at_its_limit_is_valid(tmp_path):
    assert STEADY.run(tmp_path, flow_known_to("2 %rel")).verdict == "valid"


@pytest.mark.parametrize(
    ("power", "verdict", "is_named"), [(0, "invalid", True), (90, "valid", True), (119, "valid", False)]
)
def test_a_fan_that_draws_too_little_is_named(power, verdict, is_named, tmp_path):
    run = STEADY.run(tmp_path, METERED_FANS, {"cell4": power})
    assert run.verdict == verdict
    assert any("fans.motors.cell4" in warning for warning in run.results.outcome.warnings) == is_named


def test_motors_of_different_sizes_are_compared_by_their_ratings(condenser):
    motors = {"large": {"count": 11, "power": "134 kW"}, "small": {"power": "26 kW"}}
    rated = {"fans.motors.large.rating": "160 kW", "fans.motors.small.rating": "30 kW"}
    assert condenser.calculate({"fans": {"motors": motors}}).outcome.breaches
    assert not condenser.calculate({"fans": {"motors": motors}} | rated).warnings


def test_a_stopped_fan_shows_in_its_current(condenser):
    currents = {name: {"current": amps} for name, amps in {"a": "200 A", "b": "0 A", "c": "205 A"}.items()}
    (breach,) = condenser.calculate({"fans.motors": currents}).outcome.breaches
    assert "fans.motors.b" in breach.message


def test_a_dead_speed_signal_does_not_void_the_run(tmp_path):
    run = STEADY.run(tmp_path, {"channels.drive": channel("%"), "inputs.fans.speed": "@drive"}, {"drive": np.nan})
    assert run.verdict == "valid" and {one.signal for one in run.aside} == {"drive"}


def test_a_wind_that_swings_across_north_is_a_north_wind(tmp_path):
    run = STEADY.run(tmp_path, readings={"wind_direction": lambda minute: np.where(minute % 2, 340.0, 10.0)})
    assert run.verdict == "valid"
    assert run.estimate("wind_direction").value == pytest.approx(355, abs=0.5)


def test_makeup_that_opens_during_the_run_is_not_stable(tmp_path):
    def makeup(minute):
        return np.where(minute > 95, 1.8, 0.2)

    run = STEADY.run(tmp_path, readings={"makeup": makeup, "condensate": lambda minute: 110 + makeup(minute)})
    assert [one.rule for one in run.broken] == ["criteria.makeup_drift"]


@pytest.mark.parametrize(("steam", "limit"), [(15, 4), (16, 8), (60, 9), (110, 10), (250, 13), (375, 16), (376, None)])
def test_the_limit_on_in_leakage_is_that_of_table_3_2_2(condenser, steam, limit):
    flows = dict.fromkeys(("condensate.flow", "reference.exhaust_steam.flow"), f"{steam} kg/s")
    calculation = condenser.calculate(flows | {"air_in_leakage.flow": "4 m3/h"})
    found = calculation.results.get("air_in_leakage_limit")
    assert (found and found.value) == pytest.approx(limit)
    assert not calculation.outcome.breaches
    assert any("air_in_leakage.limit" in warning for warning in calculation.warnings) == (limit is None)


@pytest.mark.parametrize(
    ("flow", "is_too_much"), [("5.8 scfm", False), ("6 scfm", True), ("6 cfm", True), ("10 Sm3/h", False)]
)
def test_in_leakage_in_other_units(condenser, flow, is_too_much):
    assert bool(condenser.calculate({"air_in_leakage.flow": flow}).outcome.breaches) == is_too_much


def test_in_leakage_that_is_not_read_is_on_the_checklist(condenser):
    def is_listed(changes):
        return any("in-leakage" in item.text for item in METHOD.checklist(condenser.method_inputs(changes).inputs))

    assert is_listed({}) and not is_listed({"air_in_leakage.flow": "@vent"})


def test_a_run_takes_its_own_steam_quality(tmp_path, command):
    """The capability is in proportion to the quality (§5-6.3)."""
    STEADY.store(tmp_path, periods=STEADY.periods[:2])
    before = command("runs", "list", "--data", tmp_path, "--json")["runs"]
    command("runs", "set", 2, "exhaust_steam.quality=0.955", "--data", tmp_path)
    listing = command("runs", "list", "--data", tmp_path, "--json")
    ratios = [
        new["results"]["capability"]["value"] / old["results"]["capability"]["value"]
        for old, new in zip(before, listing["runs"], strict=True)
    ]
    assert ratios == pytest.approx([1, 0.955 / 0.94])
    assert listing["test"]["runs"] == [1, 2]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"reference.exhaust_steam.pressure": "12 kPa"}, "check reference.pressure_curves"),
        ({"reference.exhaust_steam.pressure": "40 kPa"}, "guarantee point: reference.pressure_curves"),
        ({"reference.condensate_temperature_curves.z": [[1, 1.5], [2, 2.5]]}, "not subcooling"),
        ({"reference.condensate_temperature": "48 degC"}, "but reference.condensate_temperature is 48"),
    ],
)
def test_curves_that_miss_their_own_guarantee_are_named(complete, changes, words):
    assert words in "\n".join(complete.calculate(changes).warnings)
    assert "reference." not in "\n".join(complete.calculate().warnings)
