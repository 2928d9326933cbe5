"""Runs on a stored journal, through the commands that an engineer types."""

import json

import numpy as np
import pytest

from steadyrun.cli import main
from steadyrun.conduct.assessment import RunFollower, assess_run
from steadyrun.conduct.entries import EntryBuilder
from steadyrun.conduct.logbook import read_logbook
from steadyrun.conduct.record import Record
from steadyrun.core.events import ReadingEntered
from steadyrun.core.records import iso
from steadyrun.journal import Journal, JournalReader
from steadyrun_drivers import Quality
from tests.support.plans import at, in_blocks, plan_from, scans_of

GRID = "".join(f't{number} = {{ unit = "degC", systematic = "1 K" }}\n' for number in range(6))
PLAN = f"""
method = "hrsg_profile"
window = "60 s"
[channels]
flow = {{ unit = "kg/s", systematic = "0.5 %rel" }}
{GRID}
barometer = {{ manual = true, unit = "kPa", systematic = "0.1 kPa" }}
[grids.exhaust]
channels = ["t*"]
[inputs]
barometric_pressure = "@barometer"
exhaust = {{ flow = "60 kg/s", temperature = "@exhaust" }}
steam = {{ flow = "@flow", pressure = "40 barg", temperature = "400 degC" }}
feedwater = {{ temperature = "115 degC" }}
reference = {{ pinch_point = "12 K", approach_point = "10 K" }}
[conduct]
stabilisation = "2 min"
after_upset = "3 min"
shortest_run = "5 min"
"""
SECONDS = 2000


def readings():
    return np.array([7.0, *[500.0] * 6, np.nan]) + np.random.default_rng(0).normal(0, [0.005, *[0.2] * 7], (SECONDS, 8))


def store(folder, values, text=PLAN, seconds=None, rounds=range(0, SECONDS, 20)):
    plan, scans = plan_from(text), scans_of(*values.T, seconds=seconds)
    scans.quality[:, -1] = Quality.NO_DATA
    with Journal(folder, durable=False) as journal:
        journal.begin_plan(int(scans.times[0]), plan.text, list(plan.signals.channels), list(plan.index), plan.interval)
        journal.write(
            scans=scans,
            events=[
                ReadingEntered(at(0), channel="barometer", value=100, at=at(second), author="Test engineer", message="")
                for second in rounds
            ],
        )


@pytest.fixture
def command(tmp_path, capsys):
    def run(*words, status=0):
        words = [iso(at(word)) if isinstance(word, int) else word for word in words]
        assert main([*words, "--data", str(tmp_path)]) == status, capsys.readouterr()
        printed = capsys.readouterr()
        return printed.err if status else json.loads(printed.out) if "--json" in words else printed.out

    return run


def mark(command, start, end):
    command("runs", "mark", "--start", start, "--end", end)
    return command("runs", "list", "--json")["runs"][-1]


def broken(run):
    return [rule["rule"] for rule in run["broken_rules"]]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spoil", "start", "end", "rules"),
    [
        (None, 120, 420, []),
        (None, 119, 420, ["stabilisation"]),
        (None, 0, 420, ["stabilisation"]),
        (None, 120, 419, ["shortest_run"]),
        (None, 120, 140, ["shortest_run", "fewest_readings"]),
        ((300, slice(1, 7), 520), 120, 420, ["criteria.exhaust_temperature"]),
        ((300, slice(1, 7), 520), 330, 700, ["stabilisation"]),
        ((300, slice(1, 7), 520), 478, 800, ["after_upset"]),
        ((300, slice(1, 7), 520), 480, 800, []),
        ((slice(200, None), 1, np.nan), 120, 420, []),
        ((slice(300, 440), 0, np.nan), 120, 1400, ["reading_interval"]),
        ((slice(200, None), slice(1, 3), np.nan), 120, 420, ["failed_points"]),
        (
            (slice(200, None), slice(1, 5), np.nan),
            120,
            420,
            ["reading_interval", "coverage", "criteria.exhaust_temperature", "failed_points", "results"],
        ),
    ],
)
def test_the_verdict_names_each_broken_rule(tmp_path, command, spoil, start, end, rules):
    values = readings()
    if spoil:
        values[spoil[:2]] = spoil[2]
    store(tmp_path, values)
    run = mark(command, start, end)
    assert (run["verdict"], broken(run)) == ("invalid" if rules else "valid", rules)
    assert all(rule["source"] and rule["message"] for rule in run["broken_rules"])


def test_a_long_pause_in_the_scans_voids_a_run(tmp_path, command):
    seconds = [*range(400), *range(600, 1500)]
    store(tmp_path, readings()[: len(seconds)], seconds=seconds)
    assert broken(mark(command, 120, 1400)) == ["reading_interval"]


def test_an_uncertainty_target(tmp_path, command):
    store(tmp_path, readings(), PLAN + 'uncertainty_targets = { steam_flow_deviation = "0.1 %" }')
    assert broken(mark(command, 120, 420)) == ["uncertainty_target"]


def test_trimming_mends_a_run_and_can_be_undone_but_never_widens_it(tmp_path, command):
    values = readings()
    values[500, 0] = 8
    store(tmp_path, values)
    assert mark(command, 120, 520)["verdict"] == "invalid"
    assert "To accept it anyway" in command("runs", "accept", "1", status=2)
    command("runs", "trim", "1", "--end", 490, "--reason", "Valve moved")
    command("runs", "accept", "1", "--author", "Owner")
    assert "valid, accepted by Owner" in command("runs", "list")
    assert "within the run as marked" in command("runs", "trim", "1", "--end", 521, "--reason", "More", status=2)
    command("runs", "trim", "1", "--end", 520, "--reason", "Undone")
    assert [command("runs", "list", "--json")["runs"][0][key] for key in ("verdict", "decision")] == ["invalid", None]


def test_a_flag_removes_nothing_and_an_exclusion_can_be_undone(tmp_path, command):
    values = readings()
    values[300, 0] = 9
    store(tmp_path, values)
    before = mark(command, 120, 420)
    first = command("runs", "review", "1", "--json")["suspects"][0]
    assert (first["channel"], first["time"], first["stands_out"]) == ("flow", iso(at(300)), True)
    assert "no scan" in command(
        "log",
        "exclude",
        "--channel",
        "flow",
        "--start",
        iso(at(300.5)),
        "--end",
        iso(at(300.5)),
        "--reason",
        "Spike",
        status=2,
    )
    command("log", "exclude", "--channel", "flow", "--start", 300, "--end", 300, "--reason", "Radio interference")
    after = command("runs", "list", "--json")["runs"][0]
    assert (before["verdict"], after["verdict"]) == ("invalid", "valid")
    duty = [run["results"]["measured.total_duty"]["value"] for run in (before, after)]
    assert duty[0] / duty[1] == pytest.approx(values[120:421, 0].mean() / np.delete(values[120:421, 0], 180).mean())
    command("log", "undo", "1", "--reason", "The parties did not agree")
    assert command("runs", "list", "--json")["runs"][0] == before
    assert "Radio interference" in command("log", "list")


def test_the_middle_of_a_run_cannot_be_cut_out(tmp_path, command):
    store(tmp_path, readings())
    command("log", "exclude", "--start", 200, "--end", 205, "--reason", "Noise")
    assert broken(mark(command, 120, 420)) == ["partial_rejection"]


def test_manual_readings_in_a_run_are_averaged_each_once(tmp_path, command):
    store(tmp_path, readings(), rounds=[0])
    command("log", "reading", "barometer", "101", "--at", 120)
    command("log", "reading", "barometer", "103", "--at", 420)
    mark(command, 120, 420)
    reader = JournalReader(tmp_path)
    assert assess_run(
        Record.of(reader), read_logbook(reader).run(1)
    ).results.inputs.barometric_pressure == pytest.approx(102e3)


@pytest.mark.slow
def test_runs_must_repeat_and_the_result_is_the_mean_of_those_that_do(tmp_path, command):
    values = readings()
    values[500:1000, 0] += 0.12
    store(tmp_path, values)
    first = mark(command, 120, 420)
    assert [rule["rule"] for rule in command("runs", "list", "--json")["test"]["lacking"]] == ["runs"]
    assert mark(command, 650, 950)["verdict"] == "valid"
    assert {rule["rule"] for rule in command("runs", "list", "--json")["test"]["lacking"]} == {"repeatability"}
    third = mark(command, 1200, 1500)
    test = command("runs", "list", "--json")["test"]
    assert (test["complete"], test["runs"]) == (True, [1, 3])
    name, result = next(iter(test["results"].items()))
    assert result["value"] == pytest.approx((first["results"][name]["value"] + third["results"][name]["value"]) / 2)


def test_find_gives_the_quietest_valid_periods(tmp_path, command):
    values = readings()
    values[:900, 0] += 0.1 * np.sin(np.arange(900))
    values[1400, 0] = 9
    store(tmp_path, values)
    found = command("runs", "find", "--count", "2", "--mark", "--json")["runs"]
    starts = sorted(run["start"] for run in found)
    assert iso(at(895)) <= starts[0] < iso(at(1100))
    assert starts[1] >= iso(at(1580))
    assert [run["verdict"] for run in command("runs", "list", "--json")["runs"]] == ["valid", "valid"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "reason"),
    [
        (("runs", "stop"), "no run is in progress"),
        (("runs", "mark", "--start", 300, "--end", 600), "overlap run 1"),
        (("runs", "mark", "--start", 900, "--end", 600), "before it starts"),
        (("runs", "mark", "--start", 900, "--end", 9000), "after the newest scan"),
        (("runs", "mark", "--start", "yesterday", "--end", 900), "start:"),
        (("runs", "reject", "7", "--reason", "x"), "no run 7"),
        (("runs", "reject", "1", "--reason", " "), "give a reason"),
        (("log", "exclude", "--channel", "flwo", "--reason", "x"), 'did you mean "flow"'),
        (("log", "undo", "3", "--reason", "x"), "no exclusion"),
        (("log", "acknowledge", "3"), "no active alert"),
    ],
)
def test_an_action_that_makes_no_sense_is_refused(tmp_path, command, words, reason):
    store(tmp_path, readings())
    command("runs", "mark", "--start", 120, "--end", 420)
    assert reason in command(*words, status=2)


def test_a_run_followed_as_it_grows_is_lost_at_the_upset_and_equals_one_assessed_afterwards(tmp_path):
    values, plan = readings(), plan_from(PLAN)
    values[400, 0] = 9
    store(tmp_path, values[:130])
    reader, verdicts = JournalReader(tmp_path), []
    record, follower = Record.of(reader), RunFollower()
    record = record.after([EntryBuilder(record, plan, at(129), "Test engineer").start_run()])
    with Journal(tmp_path, durable=False) as journal:
        for scans in in_blocks(scans_of(*values.T)[130:530], 100):
            scans.quality[:, -1] = Quality.NO_DATA
            journal.write(scans=scans)
            verdicts += [assessment.verdict for assessment in follower.assess(record)]
    assert verdicts == ["in_progress", "in_progress", "lost", "lost"]
    for end in (529, 390):
        stopped = record.after([EntryBuilder(record, plan, at(529), "Test engineer").stop_run(at(end))])
        (followed,), afterwards = follower.assess(stopped), assess_run(stopped, stopped.logbook.run(1))
        assert followed.broken == afterwards.broken
        for name, reading in afterwards.results.outcome.readings().items():
            assert followed.results.outcome.readings()[name].value == pytest.approx(reading.value, rel=1e-12)


def test_an_excluded_manual_reading_is_not_held_either(tmp_path, command):
    store(tmp_path, readings())
    command("log", "reading", "barometer", "90", "--at", iso(at(200.5)))
    command(
        "log",
        "exclude",
        "--channel",
        "barometer",
        "--start",
        iso(at(200.5)),
        "--end",
        iso(at(200.5)),
        "--reason",
        "Typo",
    )
    mark(command, 120, 420)
    logbook = read_logbook(reader := JournalReader(tmp_path))
    assert assess_run(Record.of(reader), logbook.run(1)).results.inputs.barometric_pressure == pytest.approx(100e3)


def test_a_run_that_ends_just_after_the_newest_scan_takes_the_scans_that_follow(tmp_path, command):
    store(tmp_path, readings()[:419])
    command("runs", "mark", "--start", 120, "--end", 420)
    follower, record = RunFollower(), Record.of(JournalReader(tmp_path))
    assert next(follower.assess(record)).summary.scans == 299
    with Journal(tmp_path, durable=False) as journal:
        journal.write(scans=scans_of(*readings().T)[419:430])
    assert next(follower.assess(record)).summary.scans == 301


def test_a_later_plan_judges_each_run_at_its_own_scan_interval(tmp_path, command):
    store(tmp_path, readings()[:300], 'scan_interval = "5 s"' + PLAN, seconds=range(0, 1500, 5))
    store(tmp_path, readings()[:100], seconds=range(1500, 1600))
    assert mark(command, 120, 420)["verdict"] == "valid"
    (later := tmp_path / "later.toml").write_text(PLAN)
    assert command("report", "--plan", str(later), "--json")["runs"][0]["verdict"] == "valid"
