"""The report as a workbook."""

import tomllib
from datetime import datetime
from statistics import fmean

import pytest
from openpyxl import load_workbook

from steadyrun.cli import main
from steadyrun.conduct import actions
from steadyrun.report.workbook import readings
from steadyrun.views.export import workbooks
from tests.report.reading import LOGGER, at, log_readings
from tests.support.conducted import act


def sheets(path):
    return {sheet.title: list(sheet.values) for sheet in load_workbook(path)}


def records(rows, **wanted):
    found = (dict(zip(rows[0], row, strict=True)) for row in rows[1:])
    return [one for one in found if all(one[key] == value for key, value in wanted.items())]


@pytest.mark.slow
def test_it_has_the_reports_figures_and_its_readings_average_to_its_means(demos, tmp_path, command):
    folder = demos("acc").folder
    command("report", "--data", folder, "-o", tmp_path / "report.xlsx")
    book = sheets(tmp_path / "report.xlsx")
    report = command("report", "--data", folder, "--json")

    for name, result in report["test"]["results"].items():
        (row,) = records(book["Tests"], Key=name)
        assert (row["Value"], row["Unit"] or "") == (pytest.approx(result["value"], rel=1e-14), result["unit"])
        assert row["Margin"] == pytest.approx(result["margin"])
    assert [row["By the rules"] for row in records(book["Runs"])] == [run["verdict"] for run in report["runs"]]
    for run in report["runs"]:
        rows = records(book["Results"], Run=run["number"])
        assert {row["Key"]: row["Value"] for row in rows} == pytest.approx(
            {name: one["value"] for name, one in run["results"].items()}
        )

    name = next(iter(report["test"]["results"]))
    (line,) = records(book["Calculation"], Run="Run 1", Key=name)
    assert line["Value"] == pytest.approx(report["runs"][0]["results"][name]["value"])
    assert line["Equation"].endswith(" × 100")
    parts = [row["Both"] for row in records(book["Budget"], Run=1, Key=name)]
    assert sum(part**2 for part in parts) ** 0.5 == pytest.approx(
        report["runs"][0]["results"][name]["uncertainty"], rel=0.1
    )

    means = {row["Key"]: row for row in records(book["Means"], Run=1)}
    _, *columns = zip(*book["Run 1"], strict=True)
    assert len(columns) == len(means)
    for _, name, unit, *cells in columns:
        assert fmean(cell for cell in cells if cell is not None) == pytest.approx(means[name]["Mean"], rel=1e-12)
        assert unit == means[name]["Unit"]


def test_what_people_wrote_stays_text(tmp_path, command):
    odd = '=HYPERLINK("x")\x07'
    plan = tomllib.loads(LOGGER) | {"title": odd}
    plan["channels"]["outlet"] = {"unit": "=1+1", "description": odd}
    log_readings(tmp_path, plan=plan, seconds=range(30))
    act(tmp_path, actions.Exclude, channel="outlet", start=at(3), end=at(3), reason=odd, author="#N/A")
    command("report", "--data", tmp_path, "-o", tmp_path / "report.xlsx")
    book = load_workbook(tmp_path / "report.xlsx")
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} <= {"s", "n", "d", "inlineStr"}
    assert {cell.parent.title for cell in cells if "HYPERLINK" in str(cell.value)} >= {
        "About",
        "Means",
        "Exclusions",
        "Run 1",
    }
    assert [cell.value for cell in book["Run 1"][7]][::2] == [datetime(2026, 6, 9, 16, 0, 3), None]


@pytest.mark.parametrize(
    ("module", "limit", "size", "words"),
    [(workbooks, "SHEET_COLUMNS", 2, "holds 2 columns"), (readings, "MOST_READINGS", 150, "takes 150 readings")],
)
def test_beyond_a_limit_it_says_so_and_keeps_what_the_test_rests_on(
    tmp_path, capsys, monkeypatch, module, limit, size, words
):
    monkeypatch.setattr(workbooks, "SHEET_ROWS", 43)
    monkeypatch.setattr(module, limit, size)
    values = log_readings(tmp_path, seconds=range(100), plan=LOGGER.replace('signal = "inlet"', 'signal = "outlet"'))
    assert main(["report", "--data", str(tmp_path), "-o", str(tmp_path / "report.xlsx")]) == 0
    book = sheets(tmp_path / "report.xlsx")
    rows = [row[1:] for name in ("Run 1", "Run 1 (2)", "Run 1 (3)") for row in book[name][3:]]
    assert [value for (value,) in rows] == pytest.approx(values[:, 1], rel=1e-15)
    for told in (capsys.readouterr().err, str(book["About"])):
        assert words in told and "only 1 of its 2 signals" in told and 'goes on in "Run 1 (3)"' in told
