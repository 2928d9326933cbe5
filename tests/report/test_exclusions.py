"""Many exclusions: the estimate of each one's effect is held against the run assessed without it."""

import shutil

import numpy as np
import pytest

from steadyrun.conduct import actions
from steadyrun.conduct.assessment import assess_run
from steadyrun.conduct.exclusion_estimates import estimated_effects
from steadyrun.conduct.record import Record
from steadyrun.journal import JournalReader
from steadyrun.report import exclusions as of_report
from steadyrun_drivers import Quality
from tests.report.reading import LOGGER, at, log_readings, reported
from tests.support.conducted import act, good_scans, record
from tests.support.exclusions import exclude, scattered
from tests.support.plans import plan_from


def estimated_and_assessed(folder, count):
    """For the first exclusions of run 1: the run, the estimate, and the run assessed without that exclusion."""
    stored = Record.of(JournalReader(folder))
    run = stored.logbook.runs[1]
    each = assess_run(stored, run)
    exclusions = stored.logbook.exclusions
    estimates = estimated_effects(stored, each, exclusions)
    for number in range(1, count + 1):
        others = stored.with_exclusions(one for one in exclusions if one.number != number)
        yield each, estimates[number], assess_run(others, run)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "channels"),
    [
        ("hrsg", ["exhaust_05", "exhaust_06", "hp_drum_level", "barometer"]),
        ("air_heater", ["a_gas_in_05", "a_oxygen_out_03"]),
        ("acc", ["inlet_air_04", "tank_level"]),
    ],
)
def test_an_estimate_is_the_effect_that_a_full_assessment_finds(demos, tmp_path, method, channels):
    demo = demos(method)
    folder = shutil.copytree(demo.folder, tmp_path / "data")
    start, end = demo.periods[0]
    tenth = (end - start) // 10
    exclude(folder, [(name, start + (2 + n) * tenth, start + (4 + n) * tenth) for n, name in enumerate(channels)])
    exclude(folder, scattered(folder, 30, channels[:1]))
    for each, estimate, kept in estimated_and_assessed(folder, len(channels)):
        name = each.plan.agreement.headlines[0].name
        now = each.estimate(name).value
        assert estimate.results[name] - now == pytest.approx(kept.estimate(name).value - now, rel=0.05, abs=1e-7 * now)
        assert (estimate.results[name] == now) == (estimate.channel == "hp_drum_level")  # only its ends count


def test_overlaps_and_held_copies_are_counted_as_the_run_counts_them(tmp_path):
    values = np.random.default_rng(4).normal([80, 40], 0.1, (600, 2))
    scans = good_scans([at(second) for second in range(600)], values)
    scans.values[:, 1] = values[::10, 1].repeat(10)
    scans.quality[np.arange(600) % 10 > 0, 1] = Quality.HELD
    record(tmp_path, plan_from(LOGGER), scans)
    act(tmp_path, actions.MarkRun, start=at(100), end=at(500))
    periods = [
        ("inlet", 200, 209),
        ("inlet", 205, 219),
        ("outlet", 300, 300),
        ("outlet", 310, 310),
        ("inlet", 206, 207),
    ]
    exclude(tmp_path, [(name, at(start), at(end)) for name, start, end in periods])
    found = list(estimated_and_assessed(tmp_path, len(periods)))
    assert [estimate.readings for _, estimate, _ in found] == [5, 10, 1, 1, 0]
    for each, estimate, kept in found:
        column = each.plan.index[estimate.channel]
        assert estimate.shift == pytest.approx(kept.summary.usable.mean[column] - each.summary.usable.mean[column])


def test_among_many_each_is_told_and_the_one_that_decides_the_verdict_is_assessed(tmp_path, command, monkeypatch):
    monkeypatch.setattr(of_report, "MOST_ASSESSED", 4)
    values = np.random.default_rng(1).normal([80, 40], 0.1, (900, 2))
    values[444, 0] = 95
    log_readings(tmp_path, values, seconds=range(900))
    act(tmp_path, actions.MarkRun, start=at(200), end=at(850))
    exclude(tmp_path, [("inlet", at(second), at(second)) for second in range(430, 450)])
    document, page = reported(tmp_path)

    exclusions = document["exclusions"]
    assert sum(not one["estimated"] for one in exclusions) == 4
    assert exclusions[14]["effects"][0]["verdict"] == {"before": "invalid", "after": "valid"}
    assert document["estimated_together"]["effects"][0]["verdict"] == {"before": "valid", "after": "valid"}
    last = next(one["number"] for one in reversed(exclusions) if one["estimated"])
    assert exclusions[last - 1]["effects"][0]["verdict"]["before"] is None
    others = np.delete(values[200:851, 0], range(230, 250))
    change = others.mean() - np.append(others, values[429 + last, 0]).mean()
    *_, readings, printed = page.rows("exclusions", str(last))[-1]
    assert readings == "1"
    assert float(printed.split()[0].replace("−", "-")) == pytest.approx(change, rel=0.05)

    in_full = command("report", "--data", tmp_path, "--json", "--each-exclusion")
    assert not any(one["estimated"] for one in in_full["exclusions"])


@pytest.mark.slow
def test_an_estimated_effect_on_the_test_is_its_share_of_the_runs(demos, tmp_path, command, monkeypatch):
    monkeypatch.setattr(of_report, "MOST_ASSESSED", 0)
    demo = demos("hrsg_profile")
    folder = shutil.copytree(demo.folder, tmp_path / "data")
    start, end = demo.periods[0]
    exclude(folder, [("exhaust_07", start + (end - start) // 4, start + (end - start) // 2)])
    found = [
        command("report", "--data", folder, "--json", *flag)["exclusions"][0] for flag in ([], ["--each-exclusion"])
    ]
    assert [one["estimated"] for one in found] == [True, False]
    sides = [one["test"]["steam_flow_deviation"] for one in found]
    estimated, assessed = (side["before"]["value"] - side["after"]["value"] for side in sides)
    assert estimated == pytest.approx(assessed, rel=0.05)
