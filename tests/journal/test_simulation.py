"""Simulated readings are marked wherever they go, and never share a journal with real ones."""

import csv
import io
import zipfile
from pathlib import Path

import openpyxl
import pytest

from steadyrun.core.events import Simulated
from steadyrun.journal import Journal, JournalReader
from steadyrun.journal.simulation import admit, is_simulated
from tests.support.databases import Receiver
from tests.support.service import steadyrun

PLAN = """
window = "20 s"
[devices.daq]
protocol = "modbus"
url = "tcp://127.0.0.1:1"
[channels]
flow = { device = "daq", address = 0, type = "float32", unit = "kg/s" }
[criteria]
flow = { signal = "flow", rule = "deviation", limit = "1 %rel" }
[design]
flow = "10 kg/s"
"""


@pytest.fixture
def plan(tmp_path):
    path = tmp_path / "plan.toml"
    path.write_text(PLAN)
    return path


@pytest.fixture
def recording(tmp_path):
    path = tmp_path / "real.csv"
    path.write_text("time,flow\n" + "".join(f"2099-01-01T00:00:{second:02}Z,9.{second}\n" for second in range(30)))
    return path


@pytest.fixture
def rehearsed(command, plan, tmp_path):
    command("rehearse", plan, "--at-once", "--data", tmp_path / "rehearsed")
    return tmp_path / "rehearsed"


@pytest.fixture
def real(command, plan, recording, tmp_path):
    command("replay", plan, recording, "--data", tmp_path / "real")
    return tmp_path / "real"


@pytest.mark.parametrize("journal", ["rehearsed", "real"])
def test_lists_reports_and_exports_say_whether_the_readings_are_simulated(journal, command, request, tmp_path):
    folder = request.getfixturevalue(journal)
    command("export", "--data", folder, "--average", "10 s", "-o", tmp_path / "means.xlsx")
    header, *rows = csv.reader(io.StringIO(command("export", "--data", folder)))
    page = command("report", "--data", folder)
    marks = [
        command("runs", "list", "--data", folder).startswith("Simulated readings"),
        command("runs", "list", "--data", folder, "--json")["simulated"],
        command("report", "--data", folder, "--json")["simulated"],
        "<b>Simulated readings.</b>" in page,
        '@top-center { content: "SIMULATED' in page,
        header[-1] == "(simulated)" and {row[-1] for row in rows} == {"1.0"},
        next(openpyxl.load_workbook(tmp_path / "means.xlsx").active.values)[-1] == "(simulated)",
    ]
    assert marks == [journal == "rehearsed"] * len(marks)


@pytest.mark.parametrize("journal", ["rehearsed", "real"])
def test_every_forwarded_point_of_a_rehearsal_is_tagged(journal, command, plan, request):
    folder = request.getfixturevalue(journal)
    with Receiver() as receiver:
        plan.write_text(f'{PLAN}[outputs.history]\nkind = "influxdb"\nurl = "{receiver.url}"\ndatabase = "tests"')
        command("forward", plan, "--data", folder)
    series = [line.decode().split()[0].split(",") for request in receiver.taken for line in request.body.splitlines()]
    assert {"signals", "criteria", "events"} <= {measurement for measurement, *_ in series}
    assert {"simulated=true" in tags for tags in series} == {journal == "rehearsed"}


@pytest.mark.slow
def test_real_readings_do_not_enter_a_rehearsal(command, plan, recording, rehearsed):
    digest = JournalReader(rehearsed).digest()
    refusals = [
        command("replay", plan, recording, "--data", rehearsed, status=2),
        command("log", "import", recording, "--data", rehearsed, status=2),
        steadyrun("run", plan, "--port", 0, "--data", rehearsed, status=2).stderr,
    ]
    assert all("holds the simulated readings of a rehearsal" in said for said in refusals)
    assert JournalReader(rehearsed).digest() == digest


@pytest.mark.slow
def test_a_rehearsal_does_not_enter_real_scans(command, plan, real):
    digest = JournalReader(real).digest()
    assert "holds real scans" in command("rehearse", plan, "--at-once", "--data", real, status=2)
    assert "holds real scans" in steadyrun("rehearse", plan, "--port", 0, "--data", real, status=2).stderr
    assert JournalReader(real).digest() == digest


def test_the_mark_outlives_an_export(command, plan, rehearsed, real, tmp_path):
    export = tmp_path / "export.csv"
    command("export", "--data", rehearsed, "-o", export)
    replayed = command("replay", plan, export, "--data", tmp_path / "replayed", "--json")
    assert replayed["warnings"][0].startswith("Simulated readings")
    assert is_simulated(JournalReader(tmp_path / "replayed"))
    assert "holds real scans" in command("replay", plan, export, "--data", real, status=2)
    assert "exported from a simulation" in command("log", "import", export, "--data", real, status=2)


def test_a_rehearsal_goes_on_in_its_own_folder(command, plan, rehearsed):
    command("rehearse", plan, "--at-once", "--data", rehearsed)
    assert [run["verdict"] for run in command("runs", "list", "--data", rehearsed, "--json")["runs"]] == ["valid"] * 2


def test_the_demo_goes_on_in_the_folder_of_a_released_demo(tmp_path):
    with zipfile.ZipFile(Path(__file__).parents[1] / "releases" / "c21a089" / "journals" / "hrsg.zip") as archive:
        archive.extractall(tmp_path)
    with Journal(tmp_path) as journal:
        assert journal.scans_stored
        admit(journal, "the demo")
    assert [mark.source for mark in JournalReader(tmp_path).events(Simulated)] == ["the demo"]


def test_every_sheet_of_the_reports_workbook_and_every_listing_says_so(command, rehearsed, tmp_path):
    command("report", "--data", rehearsed, "-o", tmp_path / "report.xlsx")
    sheets = openpyxl.load_workbook(tmp_path / "report.xlsx").worksheets
    assert len(sheets) > 3
    assert [sheet.title for sheet in sheets if "(simulated)" not in [cell.value for cell in sheet[1]]] == []
    for words in (("runs", "review", 1), ("log", "list")):
        assert command(*words, "--data", rehearsed).startswith("Simulated readings")
