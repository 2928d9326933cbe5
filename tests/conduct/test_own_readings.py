"""A run rests on the readings that were taken within it, and needs as many as its code asks."""

import numpy as np
import pytest

from steadyrun.conduct.assessment import assess_run
from steadyrun.conduct.outlook import outlook
from steadyrun.conduct.record import Record
from steadyrun.engine.observations import window_results
from steadyrun.journal import JournalReader
from steadyrun.methods.method import method_named
from steadyrun.methods.requirements import Measurement
from steadyrun_drivers import Quality
from tests.support.plans import engine_for, plan_from, scans_of
from tests.support.sheets import BY_HAND, END, START, figures_of, flow, plan_text, replayed, the_run, traverse

BAROMETER = [(500, "barometer", 99.0)]
TWICE = traverse(210, 100, -1) + traverse(560, 70, 2)


def assessed(folder):
    record = Record.of(JournalReader(folder))
    return assess_run(record, record.logbook.run(1))


@pytest.mark.parametrize("points", ["", BY_HAND], ids=["logged", "by hand"])
def test_a_traverse_is_the_plain_mean_of_its_own_readings(tmp_path, command, points):
    readings = traverse(10, 30, 40) + TWICE + traverse(820, 30, -40)
    text = plan_text(points, more='[replay]\nmax_age = "1 h"')
    run = assessed(replayed(command, tmp_path / "run", text, flow(), readings + BAROMETER))
    assert run.results.inputs.exhaust.temperature == pytest.approx(273.15 + 501 + 0.5)
    progress = run.traverses["exhaust"]
    assert (progress.complete, progress.needed, progress.to_read, run.failed_points) == (2, 2, [], {})


def test_one_traverse_and_a_half_are_not_two(tmp_path, command):
    readings = traverse(10, 30) + TWICE[:6] + BAROMETER
    run = the_run(command, replayed(command, tmp_path / "run", plan_text(BY_HAND), flow(), readings))
    messages = [rule["message"] for rule in run["broken_rules"] if rule["rule"] == "fewest_readings"]
    assert messages == ["exhaust has 1 complete traverse, and needs 2"]
    assert run["traverses"]["exhaust"]["to_read"] == ["t3", "t4"]


def test_fixed_sensors_that_die_together_do_not_pass_for_a_traverse(tmp_path, command):
    readings = [reading for second in range(0, 231, 10) for reading in traverse(second, 0)]
    run = the_run(command, replayed(command, tmp_path / "run", plan_text(), flow(), readings + BAROMETER))
    assert "failed_points" in [rule["rule"] for rule in run["broken_rules"]]
    assert run["traverses"] == {}


@pytest.mark.parametrize(
    ("waiver", "verdict"), [("", "invalid"), ('[conduct.waivers]\nfewest_readings = "Calm weather"', "valid")]
)
def test_a_reading_from_before_the_run_serves_only_under_a_waiver(tmp_path, command, waiver, verdict):
    readings = [*TWICE, (150, "barometer", 99.0)]
    run = the_run(command, replayed(command, tmp_path / "run", plan_text(BY_HAND, more=waiver), flow(), readings))
    assert (run["verdict"], "predicted.steam_flow" in run["results"]) == (verdict, True)
    assert any(warning.startswith("barometer has no reading within") for warning in run["warnings"])


def test_an_entry_after_the_runs_last_scan_counts_and_one_before_its_start_does_not(tmp_path, command):
    scans = [(second + 5, tag, value) for second, tag, value in flow() + TWICE]
    folder = replayed(command, tmp_path / "run", plan_text(BY_HAND, "manual = true,"), scans)
    for value, time in ((90, "2027-03-01T08:03:18Z"), (99, "2027-03-01T08:13:20Z")):
        command("log", "reading", "barometer", value, "--at", time, "--author", "Owner", "--data", folder)
    assert assessed(folder).results.inputs.barometric_pressure == pytest.approx(99e3)


@pytest.mark.parametrize(
    "keys", ["", "manual = true, column = 'flow',"], ids=["logged", "exported to a manual channel"]
)
def test_uneven_readings_weigh_by_the_time_that_each_stands_for(tmp_path, command, keys):
    """6.9 for 20 s of 600, in which lie 20 of the 50 readings."""
    steady = [(second, "flow", 7.0) for second in range(0, 1001, 20) if second != 400]
    dip = [(second, "flow", 6.9) for second in range(400, 420)]
    text = plan_text(BY_HAND).replace("flow = { unit", f"flow = {{ {keys} unit")
    folder = replayed(command, tmp_path / "run", text, steady + dip, TWICE + BAROMETER)
    assert assessed(folder).results.inputs.steam.flow == pytest.approx(7 - 0.1 * 20 / 600)


def test_even_scans_with_a_few_missing_keep_their_plain_mean(tmp_path, command):
    readings = [reading for reading in flow() if reading[0] not in (300, 640)]
    folder = replayed(command, tmp_path / "run", plan_text(BY_HAND), readings, TWICE + BAROMETER)
    within = [value for second, _, value in readings if START <= second <= END]
    assert assessed(folder).results.inputs.steam.flow == pytest.approx(np.mean(within), rel=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_repeated_rows_held_values_and_readings_outside_change_no_figure(tmp_path, command, seed):
    random = np.random.default_rng(seed)
    uneven = [reading for reading in flow(seed, 4) if random.random() < 0.6 or reading[0] in (START, END)]
    own = [reading for reading in uneven if START <= reading[0] <= END] + TWICE + BAROMETER
    outside = [(second, tag, value + 0.5) for second, tag, value in uneven if not START <= second <= END]
    outside += [*traverse(30, 40, 25), *traverse(810, 20, -25), (190, "barometer", 90.0), (801, "barometer", 110.0)]
    # A tag that no result uses brings scans in which all the others are held.
    spare = [(int(second), "spare", 1.0) for second in random.choice(1000, 150, replace=False)]
    text = plan_text(BY_HAND, more='[replay]\nmax_age = "1 h"\nrepeated_times = "first"')
    plain = figures_of(the_run(command, replayed(command, tmp_path / "plain", text, own)))
    with_spare = text.replace("[channels]", "[channels]\nspare = {}")
    more = replayed(command, tmp_path / "more", with_spare, own + own[::3] + outside, spare)
    assert ("predicted.steam_flow", "value") in plain
    assert figures_of(the_run(command, more)) == pytest.approx(plain, rel=1e-9)


def test_a_criterion_holds_from_the_runs_start_though_what_it_needs_is_read_at_the_end(tmp_path, command):
    more = """
        [derived.product]
        expression = "flow * barometer / '99 kPa'"
        unit = "kg/s"
        [criteria.low]
        signal = "product"
        rule = "bounds"
        high = "7.5 kg/s"
    """
    readings = [(second, tag, 8.0 if second == 300 else value) for second, tag, value in flow()]
    folder = replayed(
        command, tmp_path / "run", plan_text(BY_HAND, more=more), readings, [*TWICE, (END, "barometer", 99)]
    )
    assert the_run(command, folder)["criteria"]["low"]["value"] == pytest.approx(8)


@pytest.mark.parametrize(("last_flow", "is_blocked"), [(7.0, False), (np.nan, True)])
def test_readings_that_people_will_take_block_no_run(last_flow, is_blocked):
    plan = plan_from(plan_text("manual = true,", "manual = true,"))
    scans = scans_of([7.0] * 100 + [last_flow] * 20, *[[np.nan] * 120] * 5)
    scans.quality[:, 1:] = Quality.NO_DATA
    snapshot = engine_for(plan).advance(scans).snapshot
    blockers = outlook(snapshot, window_results(plan, snapshot.window)).blockers
    assert {blocker.signal for blocker in blockers} == ({"flow"} if is_blocked else set())


def test_a_live_result_lasts_from_one_traverse_to_the_next():
    plan = plan_from(plan_text("manual = true,", "manual = true,"))
    scans = scans_of([7.0] * 300, *[[np.nan] * 300] * 5)
    scans.quality[:, 1:] = Quality.NO_DATA
    for second, name, value in [*traverse(10, 20), (5, "barometer", 99)]:
        scans.values[second, plan.index[name]] = value
        scans.quality[second, plan.index[name]] = Quality.GOOD
    results = window_results(plan, engine_for(plan).advance(scans).snapshot.window)
    assert results.inputs.exhaust.temperature == pytest.approx(273.15 + 501)


@pytest.mark.parametrize(
    ("method", "key", "how", "fewest", "minutes"),
    [
        ("acc", "exhaust_steam.pressure", {"by_hand": True}, None, None),
        ("acc", "fans.motors.a.current", {}, 2, None),
        ("acc", "barometric_pressure", {}, 1, None),
        ("air_heater", "fuel.analysis.carbon", {}, 1, None),
        ("boiler", "feedwater.flow", {"by_differential": True}, 2, 5),
        ("boiler", "fuel.flow", {"by_hand": True}, 2, 60),
        ("hrsg", "gas_turbine.fuel.lower_heating_value", {}, 3, None),
        ("hrsg", "drums.hp.start_level", {}, 2, None),
        ("hrsg", "relative_humidity", {}, 30, None),
        ("hrsg_profile", "barometric_pressure", {"by_hand": True}, 1, None),
    ],
)
def test_what_each_code_asks_of_an_input(method, key, how, fewest, minutes):
    need = method_named(method).sampling(key, Measurement("x", ("x",), 1, **how))
    assert (need and need.fewest, need and need.every and need.every.total_seconds() / 60) == (fewest, minutes)
