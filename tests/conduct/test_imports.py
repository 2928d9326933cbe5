"""Readings that reach a journal late."""

import numpy as np
import pytest

from steadyrun.conduct import imports, merging
from steadyrun.conduct.assessment import RunFollower
from steadyrun.conduct.record import Record
from steadyrun.core.errors import SteadyrunError
from steadyrun.core.records import iso
from steadyrun.journal import JournalReader
from steadyrun.views import trends
from tests.support.conducted import act
from tests.support.plans import at
from tests.support.sheets import BY_HAND, END, START, figures_of, flow, plan_text, replayed, sheet, the_run, traverse

SHEET = [*traverse(213, 100, -1), *traverse(560, 70, 2), (505, "barometer", 99.0)]
UNREAD = plan_text("manual = true,", "manual = true,")


def imported(command, folder, readings, **options):
    path = sheet(folder / "late.csv", readings)
    return command("log", "import", path, "--author", "Chemist", "--data", folder, **options)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_importing_late_equals_replaying_together(tmp_path, command, monkeypatch, seed):
    """The flow comes by exception, and the points at times of their own. Small parts and blocks cut both anywhere."""
    monkeypatch.setattr(imports, "_READINGS_IN_A_PART", 7)
    monkeypatch.setattr(merging, "_READINGS_AT_ONCE", 10)
    random = np.random.default_rng(seed)
    logged = [(second, "spare", second % 7) for second in range(0, 1001, 10)]
    late = [(second + 3, tag, value) for second, tag, value in flow(seed)[:-1] if random.random() < 0.8]
    points = [(second + int(random.integers(9)), tag, value) for second, tag, value in SHEET]
    text = plan_text(BY_HAND).replace("[channels]", "[channels]\nspare = {}")
    together = replayed(command, tmp_path / "together", text, logged, late + points)

    unread = text.replace("column = ", "description = ")
    folder = replayed(command, tmp_path / "late", unread, [*logged, (0, "flow", "")])
    imported(command, folder, late)
    imported(command, folder, points)
    expected = the_run(command, together)
    found = the_run(command, folder)
    assert ("predicted.steam_flow", "value") in figures_of(expected)
    assert (found["verdict"], found["scans"]) == (expected["verdict"], expected["scans"])
    assert figures_of(found) == pytest.approx(figures_of(expected), rel=1e-9)


def test_an_import_reaches_runs_trends_exports_and_the_report_until_it_is_withdrawn(tmp_path, command, monkeypatch):
    monkeypatch.setattr(trends.SignalSource, "_is_long", lambda *_: True)
    folder = replayed(command, tmp_path / "run", UNREAD, flow())
    digest = command("verify", "--data", folder, "--json")["digest"]
    follower = RunFollower()

    def seen():
        record = Record.of(JournalReader(folder))
        plan = record.plans.at()
        curve = trends.SignalSource(record, plan).curve("t4", plan.unit("t4"), at(0), at(1000))
        return next(follower.assess(record)).verdict, 516 in curve.high, "516" in command("export", "--data", folder)

    assert seen() == ("invalid", False, False)
    assert "Import 1 from late.csv: 9 late readings of" in imported(command, folder, SHEET)
    assert seen() == ("valid", True, True)
    assert "SHA-256" in command("report", "--data", folder)
    assert [event.kind for event in Record.of(JournalReader(folder)).logbook.events][1:] == ["readings_imported"]
    command("log", "withdraw", 1, "--reason", "Wrong day", "--author", "Chemist", "--data", folder)
    assert seen() == ("invalid", False, False)
    command("verify", "--data", folder, "--digest", digest)


def test_late_readings_fill_a_gap_and_replace_nothing(tmp_path, command):
    logged = [(second, "flow", 7.0) for second in range(0, 1001, 10) if not 700 < second < 900]
    folder = replayed(command, tmp_path / "run", UNREAD, logged)
    said = imported(command, folder, [(second, "flow", 7.1) for second in range(0, 1011, 10)])
    assert "19 late readings" in said
    assert "82 of flow" in said
    run = next(RunFollower().assess(Record.of(JournalReader(folder))))
    assert (run.summary.scans, run.summary.fresh.mean[0]) == (61, pytest.approx(7 + 0.1 * 10 / 61))


def test_a_late_reading_keeps_its_meaning_where_the_plan_had_another_unit(tmp_path, command):
    folder = replayed(command, tmp_path / "run", UNREAD, flow())
    (folder / "plan.toml").write_text(UNREAD.replace('unit = "kPa"', 'unit = "mbar"'))
    later = sheet(folder / "later.csv", [(second + 2000, tag, value) for second, tag, value in flow()])
    command("replay", folder / "plan.toml", later, "--data", folder)
    imported(command, folder, [*SHEET[:-1], (500, "barometer", 990)])
    run = next(RunFollower().assess(Record.of(JournalReader(folder))))
    assert run.results.inputs.barometric_pressure == pytest.approx(99e3)


def test_a_unit_that_contradicts_the_plan_voids_the_run_while_the_import_stands(tmp_path, command):
    folder = replayed(command, tmp_path / "run", UNREAD, flow())
    path = folder / "weather.csv"
    path.write_text(f"time,barometer [psia]\n{iso(at(START))},14.4\n{iso(at(END))},14.5\n")
    command("log", "import", path, "--author", "Chemist", "--data", folder)
    assert "file_unit" in [rule["rule"] for rule in the_run(command, folder)["broken_rules"]]
    command("log", "withdraw", 1, "--reason", "In psia", "--author", "Chemist", "--data", folder)
    assert "file_unit" not in [rule["rule"] for rule in the_run(command, folder)["broken_rules"]]


@pytest.mark.parametrize(
    ("readings", "reason"),
    [
        (SHEET, "has a value then"),
        ([(5000, "t1", 1), (5001, "t1", 2)], "time zone"),
        ([(5, "x", 1)], "no column or tag"),
    ],
)
def test_a_file_that_adds_nothing_is_refused(tmp_path, command, readings, reason):
    folder = replayed(command, tmp_path / "run", UNREAD, flow())
    imported(command, folder, SHEET)
    assert reason in imported(command, folder, readings, status=2)


def test_an_import_that_lacks_a_part_changes_nothing(tmp_path, command):
    folder = replayed(command, tmp_path / "run", UNREAD, flow())
    act(folder, imports.StorePart, batch="b", time=at(300), ages=[0], channels=[0], values=[777.5], qualities=[0])
    with pytest.raises(SteadyrunError, match="1 of the import's 2 parts"):
        act(folder, imports.ImportReadings, batch="b", after=0, parts=2, files={"a.csv": ""}, channels={"t1": 1})
    assert "777.5" not in command("export", "--data", folder)


def test_an_export_in_two_parts_loses_no_reading_at_the_seam(tmp_path, command):
    folder = replayed(command, tmp_path / "run", UNREAD, [(second, "flow", "Bad") for second in range(0, 1001, 10)])
    late = [(second, "flow", 7.0) for second in range(0, 1001, 10)]
    imported(command, folder, late[:50])
    assert "51 late readings" in imported(command, folder, late[40:])
