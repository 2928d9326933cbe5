"""The HRSG demo, conducted in the browser as an unfired and a fired case."""

import io
import re

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect

from tests.support.service import ServiceProcess

SHORTER = '\n[conduct]\nshortest_run = "6 min"\nwaivers = { runs = "One run of each case was agreed" }\n'


@pytest.fixture(scope="module")
def service(tmp_path_factory, browser):
    """The browser starts first, so that both runs are over before the demo's upset."""
    with ServiceProcess(tmp_path_factory.mktemp("demo") / "data", "demo", "hrsg", "--speed", 60) as service:
        yield service


def make_run(viewer):
    expect(viewer.page.get_by_text(re.compile(r"Nothing blocks a run. It must last 6\smin"))).to_be_visible()
    viewer.act("Start run", author="Test engineer")
    expect(viewer.page.get_by_text("Long enough")).to_be_visible()
    viewer.act("Stop run")


def test_both_cases_are_conducted_and_one_run_gets_a_late_fuel_analysis(service, viewer):
    page = viewer.open(f"token={service.token}")
    expect(page.get_by_text("Case: unfired")).to_be_visible()
    plan = (service.folder / "demo-plan.toml").read_text(encoding="utf-8")
    service.post("/amend", plan=plan + SHORTER, reason="Short runs")
    make_run(viewer)

    viewer.act("Choose case", case="fired")
    expect(viewer.view("Criteria")).to_contain_text("burner_fuel_flow")
    viewer.view("Overview")
    make_run(viewer)

    runs = viewer.view("Runs")
    for case in ("unfired", "fired"):
        test = runs.get_by_role("region", name=f"The test of {case}")
        expect(test).to_contain_text(re.compile("Complete.*HP capacity.*better.*Waived: One run of each case"))
    before = service.get("/runs")["tests"]
    runs.get_by_role("region", name="Run 2").get_by_role("button", name="Set inputs").click()
    heating_value = page.get_by_label("gas_turbine.fuel.lower_heating_value")
    expect(heating_value).to_have_value("20560 Btu/lb")
    heating_value.fill("20480 Btu/lb")
    viewer.fill_in({"pasted": "Methane\t94.0\t%\nEthane\t3.6\t%", "reason": "The laboratory's analysis"})
    expect(runs.get_by_role("region", name="Run 2")).to_contain_text(re.compile(r"own.*20480.*ethane = 3.6\s%"))

    after = service.get("/runs")["tests"]
    assert after["unfired"] == before["unfired"]
    capacities = [tests["fired"]["results"]["hp.corrected_capacity"]["value"] for tests in (before, after)]
    assert 630_000 < capacities[0] < capacities[1] < 650_000
    report = service.request("GET", "/report").text
    assert "The test of fired is complete" in report
    assert "Run 2 is given terms of its own" in report
    tests = load_workbook(io.BytesIO(service.request("GET", "/report.xlsx").content), read_only=True)["Tests"]
    assert next(row[6] for row in tests.values if row[0] == "fired") == pytest.approx(capacities[1])


def test_what_no_run_can_mend_is_on_the_overview(service, viewer):
    page = viewer.open()
    plan = (service.folder / "demo-plan.toml").read_text(encoding="utf-8")
    service.post("/amend", plan=plan.replace('stack_temperature = "@stack"\n', "") + SHORTER, reason="One balance")
    expect(page.get_by_role("main")).to_contain_text(re.compile("More runs will not complete.*balance.*parties must"))
    test = viewer.view("Runs").get_by_role("region", name="The test of fired")
    test.get_by_text("Checklist").click()
    expect(test.locator("details li").first).to_be_visible()
