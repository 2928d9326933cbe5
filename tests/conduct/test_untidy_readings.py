"""What a run makes of integrators, bursts, formulas of traverses and excluded copies."""

import numpy as np
import pytest

from steadyrun.conduct.assessment import assess_run
from steadyrun.conduct.history import History
from steadyrun.conduct.record import Record
from steadyrun.core.records import iso
from steadyrun.engine.conversion.converter import Converter, ManualReading
from steadyrun.journal import JournalReader
from tests.support.plans import at
from tests.support.sheets import BY_HAND, flow, plan_text, replayed, sheet, the_run, traverse

BAROMETER = [(500, "barometer", 99.0)]
TWICE = traverse(210, 100, -1) + traverse(560, 70, 2)
COUNTER = "counter = { per_count = '1 kg', rollover = 99999 }"
INTEGRATOR = f"meter = {{ manual = true, column = 'meter', unit = 'kg/s', {COUNTER} }}"
INTEGRATED = plan_text(BY_HAND).replace('"@flow"', '"@meter"').replace("[channels]", f"[channels]\n{INTEGRATOR}")


def assessed(folder):
    record = Record.of(JournalReader(folder))
    return assess_run(record, record.logbook.run(1))


def total(second):
    """5 kg/s before the run, and 7 within it but for 7.1 in its first 100 s: 4,210 kg in its 600 s."""
    return np.interp(second, [0, 200, 300, 800], [0, 1000, 1710, 5210])


@pytest.mark.parametrize("seconds", [(200, 800), (200, 300, 800), (0, 200, 300, 800)], ids=str)
def test_an_integrator_gives_the_runs_total_over_its_time(tmp_path, command, seconds):
    counts = [(second, "meter", total(second)) for second in seconds]
    run = assessed(replayed(command, tmp_path / "run", INTEGRATED, flow(), TWICE + BAROMETER + counts))
    assert (run.broken, run.results.inputs.steam.flow) == ((), pytest.approx(4210 / 600))


def test_a_count_from_before_the_first_scan_makes_no_rate(tmp_path, command):
    scans = [reading for reading in flow() if reading[0] >= 200]
    counts = [(second, "meter", total(second)) for second in (500, 800)]
    folder = replayed(command, tmp_path / "run", INTEGRATED, scans, TWICE + BAROMETER + counts)
    record = Record.of(JournalReader(folder))
    converter = Converter(record.plans.at(), manual=[ManualReading("meter", at(100), total(100), "Owner")])
    block = next(History(record, None).blocks())
    rates = converter.convert(block.raw).values[:, block.plan.index["meter"]]
    assert np.nanmax(rates) == pytest.approx(7)


def with_formula(points, expression):
    formula = f'[derived]\nhot = {{ expression = "{expression}", unit = "degC" }}'
    return plan_text(points, more=f'[replay]\nmax_age = "1 h"\n{formula}').replace('"@exhaust"', '"@hot"')


FORMULAS = pytest.mark.parametrize(
    "text",
    [with_formula("", "exhaust * 1"), with_formula(BY_HAND, "exhaust * flow / flow")],
    ids=["logged points", "with a logged signal"],
)


@FORMULAS
def test_a_formula_takes_the_mean_of_the_traverses_points(tmp_path, command, text):
    run = assessed(replayed(command, tmp_path / "run", text, flow(), traverse(10, 30, 40) + TWICE + BAROMETER))
    assert run.results.inputs.exhaust.temperature == pytest.approx(273.15 + 501 + 0.5)


@FORMULAS
def test_one_traverse_is_too_few_behind_a_formula(tmp_path, command, text):
    run = assessed(replayed(command, tmp_path / "run", text, flow(), traverse(10, 30) + TWICE[:4] + BAROMETER))
    assert any("1 complete traverse, and needs 2" in objection.message for objection in run.broken)


def test_readings_in_quick_succession_at_a_point_make_no_scans_due(tmp_path, command):
    thrice = [(second + later, name, level) for second, name, level in TWICE for later in (0, 2, 4)]
    run = assessed(replayed(command, tmp_path / "run", plan_text(BY_HAND), flow(), thrice + BAROMETER))
    assert run.broken == ()


def test_a_tag_that_is_stored_in_bursts_is_held_between_them(tmp_path, command):
    """Most of its rows are those of one minute at 7.06, in a run that is otherwise at 7."""
    seconds = sorted({*range(0, 1001, 20), *range(400, 460)})
    stored = [(second, "flow", 7 + 0.06 * (400 <= second < 460) + 1e-6 * (second % 7)) for second in seconds]
    run = assessed(replayed(command, tmp_path / "run", plan_text(BY_HAND), stored, TWICE + BAROMETER))
    assert (run.broken, run.results.inputs.steam.flow) == ((), pytest.approx(7.006, abs=1e-5))


def test_an_excluded_reading_takes_its_held_copies_with_it(tmp_path, command):
    slow = [(second, tag, 9 if second == 480 else value) for second, tag, value in flow(step=40)]
    folder = replayed(command, tmp_path / "run", plan_text(BY_HAND), slow, TWICE + BAROMETER)
    assert the_run(command, folder)["verdict"] == "invalid"
    when = ["--start", iso(at(480)), "--end", iso(at(480))]
    command("log", "exclude", "--channel", "flow", *when, "--reason", "Spike", "--author", "Owner", "--data", folder)
    assert assessed(folder).summary.high[0] < 7.1


def test_a_replay_raises_the_alert_for_withheld_results(tmp_path, command):
    (tmp_path / "plan.toml").write_text(plan_text(BY_HAND), encoding="utf-8")

    def cleared(readings):
        path = sheet(tmp_path / "log.csv", readings + TWICE + BAROMETER)
        alerts = command("replay", tmp_path / "plan.toml", path, "--json")["alerts"]
        return [alert["cleared"] for alert in alerts if alert["kind"] == "result"]

    traversed = iso(at(510))  # until then there are no results, as live
    assert cleared(flow()) == [traversed]
    assert cleared([(second, tag, value if second < 900 else "Bad") for second, tag, value in flow()]) == [
        traversed,
        None,
    ]
