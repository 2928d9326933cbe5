"""Live results: what a window of signals gives a method, and the uncertainty that follows."""

import math

import numpy as np
import pytest

from steadyrun.engine.observations import design_results, window_results
from steadyrun.engine.period import Period
from steadyrun.physics import scatter
from steadyrun_drivers import Quality
from tests.support.cases import calculate_text
from tests.support.plans import engine_for, plan_from, scans_of

INPUTS = """
[inputs]
barometric_pressure = {barometer}
[inputs.exhaust]
flow = "60 kg/s"
temperature = {exhaust}
[inputs.steam]
flow = {flow}
pressure = {pressure}
temperature = "400 degC"
[inputs.feedwater]
temperature = "115 degC"
pressure = {pressure}
[inputs.reference]
pinch_point = "12 K"
approach_point = "10 K"
"""
POINTS = [490.0, 495, 500, 500, 505, 510]
PLAN = plan_from(
    """
method = "hrsg_profile"
window = "100 s"
[channels]
barometer = { unit = "kPa", systematic = "1 kPa" }
flow = { unit = "t/h", systematic = "1 %rel" }
pressure = { unit = "barg", systematic = "0.2 bar" }
"""
    + "".join(f't{number} = {{ unit = "degC", systematic = "3 degC" }}\n' for number in range(6))
    + '[grids.exhaust]\nchannels = ["t*"]\n'
    + '[design]\nbarometer = 100\nflow = "7.5 kg/s"\npressure = 40\nexhaust = 500\n'
    + INPUTS.format(barometer='"@barometer"', exhaust='"@exhaust"', flow='"@flow"', pressure='"@pressure"')
)


def steady(rows=100):
    return scans_of(*(np.full(rows, value) for value in (100, 27, 40, *POINTS)))


def live(scans):
    return window_results(PLAN, engine_for(PLAN).advance(scans).snapshot.window).outcome


def spoil(scans, rows, column):
    scans.values[rows, column], scans.quality[rows, column] = np.nan, Quality.TIMEOUT
    return scans


def test_live_results_equal_calc_on_the_means():
    exhaust = str([f"{point} degC" for point in POINTS])
    inputs = INPUTS.format(barometer='"100 kPa"', exhaust=exhaust, flow='"27 t/h"', pressure='"40 barg"')
    stated = '[uncertainty]\n"steam.flow" = { systematic = "1 %rel" }\n"exhaust.temperature" = { systematic = "3 K" }'
    calculated, found = calculate_text(f'method = "hrsg_profile"\n{inputs}{stated}').results, live(steady()).readings()
    assert {name: one.value for name, one in found.items()} == pytest.approx(
        {name: one.value for name, one in calculated.items()}
    )
    assert found["steam_flow_deviation"].uncertainty == pytest.approx(
        calculated["steam_flow_deviation"].uncertainty, rel=0.01
    )


def test_a_grids_sensors_share_one_error_and_its_scatter_adds_a_spatial_term():
    budget = {
        share.instrument: share.systematic
        for share in live(steady()).estimates["predicted.steam_flow"].uncertainty.budget
    }
    spatial = scatter.student(5) * np.std(POINTS, ddof=1) / math.sqrt(6)
    assert budget["exhaust (spatial)"] / budget["exhaust"] == pytest.approx(spatial / 3)


def test_the_barometer_moves_every_gauge_pressure():
    budget = {
        share.instrument: share.systematic
        for share in live(steady()).estimates["saturation_temperature"].uncertainty.budget
    }
    assert budget["barometer"] / budget["pressure"] == pytest.approx(1 / 20, rel=1e-4)


@pytest.mark.parametrize(("held", "readings"), [(1, 100), (5, 20)])
def test_the_random_part_counts_a_held_reading_once(held, readings):
    scans, noise = steady(), np.random.default_rng(1).normal(0, 0.1, readings)
    scans.values[:, 1] += np.repeat(noise, held)
    scans.quality[np.arange(100) % held > 0, 1] = Quality.HELD
    duty = live(scans).estimates["measured.total_duty"]
    relative = noise.std(ddof=1) / math.sqrt(readings) / (27 + noise.mean())
    assert duty.uncertainty.random / duty.value == pytest.approx(relative)
    assert duty.uncertainty.degrees_of_freedom == pytest.approx(readings - 1)


def test_a_wandering_signal_has_a_wider_effective_uncertainty():
    scans = steady()
    scans.values[:, 1] += np.sin(np.arange(100) / 10)
    uncertainty = live(scans).estimates["measured.total_duty"].uncertainty
    assert uncertainty.effective > 1.3 * uncertainty.total


@pytest.mark.parametrize(
    ("rows", "reason"),
    [(slice(None), "has no good reading"), (slice(80, None), "has stopped"), (slice(0, 60), "fewer than half")],
)
def test_a_missing_input_withholds_only_what_depends_on_it_and_is_named(rows, reason):
    outcome = live(spoil(steady(), rows, 1))
    assert "predicted.steam_flow" in outcome.estimates
    assert "measured.total_duty" not in outcome.estimates
    assert any("steam.flow" in line and "signal flow" in line and reason in line for line in outcome.reasons())


def test_a_dead_point_does_not_move_live_results_and_a_run_leaves_it_out():
    engine, period = engine_for(PLAN), Period(PLAN)
    advance = engine.advance(spoil(steady(400), slice(100, None), 8))
    period.push(advance.signals)
    assert window_results(PLAN, advance.snapshot.window).observations["exhaust"].taken["mean"] == pytest.approx(500)
    assert period.results().observations["exhaust"].taken["mean"] == pytest.approx(498)


def test_design_values_give_the_budget_before_the_test():
    duty = design_results(PLAN, PLAN.method_inputs).outcome.estimates["measured.total_duty"]
    assert duty.value == pytest.approx(live(steady()).estimates["measured.total_duty"].value)
    assert (duty.uncertainty.budget[0].instrument, duty.uncertainty.budget[0].systematic) == (
        "flow",
        pytest.approx(duty.value / 100),
    )


def test_a_barometer_in_the_wrong_unit_gives_no_results_that_rest_on_it():
    scans = steady()
    scans.values[:, 0] = 1013
    outcome = live(scans)
    assert "saturation_temperature" not in outcome.estimates
    assert "no barometric pressure" in outcome.reasons()[0]
