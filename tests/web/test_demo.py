"""A demo test, conducted in the browser from the start to the downloaded report."""

import re
from datetime import datetime, timedelta

import openpyxl
import pytest
from playwright.sync_api import expect

from steadyrun.core import figures
from tests.support.browser import Viewer
from tests.support.servers import wait_for
from tests.support.service import ServiceProcess


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with ServiceProcess(tmp_path_factory.mktemp("demo") / "data", "demo", "hrsg", "--speed", 120) as service:
        yield service


def saved(page, press, folder):
    with page.expect_download() as download:
        press()
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def test_a_run_is_conducted_to_the_report(service, viewer, tmp_path):
    page = viewer.open(f"token={service.token}")
    expect(page.get_by_text("time runs 120 times as fast")).to_be_visible()
    assert service.token not in page.url

    expect(page.get_by_text("Ready to start")).to_be_visible()
    expect(page.get_by_text("Provisional")).to_have_count(0)
    viewer.act("Start run", author="Test engineer")
    expect(page.get_by_text(re.compile("to go$"))).to_be_visible()
    viewer.act("Add note", text="Blowdown is isolated")
    expect(page.locator(".result").first).to_contain_text(re.compile(r"lb/h.*± \d+.*Guarantee.*better"))
    expect(page.get_by_text(re.compile("(Long enough|Lost)$"))).to_be_visible()
    viewer.act("Stop run")

    # On a busy machine the demo's upset may come before the click; the run is trimmed to the hour that it needs.
    run = viewer.view("Runs").get_by_role("region", name="Run 1")
    start = datetime.fromisoformat(service.get("/runs")["runs"][0]["start"])
    viewer.act("Trim", end=f"{start + timedelta(hours=1):%Y-%m-%d %H:%M:%S}", reason="One hour was agreed")
    expect(run).to_contain_text(re.compile(r"· 1\sh, 1\sh needed"))
    viewer.act(run.get_by_role("button", name="Accept"), reason="Agreed by both parties")
    expect(run).to_contain_text("Accepted by Test engineer")

    capacity = service.get("/runs")["runs"][0]["results"]["hp.corrected_capacity"]
    value, uncertainty = figures.with_uncertainty(capacity["value"], capacity["uncertainty"])
    assert f"{value}±{uncertainty}" in re.sub(r"\s", "", run.inner_text())
    report = saved(page, page.get_by_role("button", name="Download report").click, tmp_path)
    text = report.read_text(encoding="utf-8")
    assert report.suffix == ".html"
    assert "Blowdown is isolated" in text
    assert "One hour was agreed" in text
    assert value in re.sub(r"[\s,]", "", text)

    figures_book = saved(page, page.get_by_role("button", name="Download workbook").click, tmp_path)
    assert {"Results", "Run 1"} <= set(openpyxl.load_workbook(figures_book, read_only=True).sheetnames)

    conditions = saved(page, page.get_by_role("button", name="Conditions for the vendor").click, tmp_path)
    assert conditions.suffix == ".csv"
    assert conditions.read_bytes() == service.request("GET", "/runs/conditions").content
    assert "exhaust_flow" in conditions.read_text(encoding="utf-8")

    workbook = saved(page, lambda: viewer.act("Download data", run="1", format="xlsx"), tmp_path)
    assert openpyxl.load_workbook(workbook)["Signals"].max_row - 1 == service.get("/runs")["runs"][0]["scans"]

    run.get_by_role("button", name="Review outliers").click()
    viewer.act(run.get_by_role("button", name="Exclude").first, reason="A spike")
    excluded = service.get("/log")[-1]["data"]
    assert excluded["channel"]
    assert excluded["start"] == excluded["end"]


def test_results_look_provisional_until_the_plant_is_stable(browser, tmp_path):
    with ServiceProcess(tmp_path / "data", "demo", "acc", "--speed", 5) as slow, Viewer(browser, slow.url) as viewer:
        page = viewer.open()
        expect(page.locator(".result").first).to_contain_text(re.compile(r"Capability\d+\.\d+ %± [\d.]+Provisional"))
        expect(page.locator(".state")).to_contain_text("Not known")
        page.set_viewport_size({"width": 1300, "height": 800})
        assert page.locator(".result .tag").first.bounding_box()["height"] < 25, "its word is on one line"
        expect(page.locator(".run")).to_contain_text("not observed for so long")
        expect(viewer.view("Results").locator(".pictures")).to_contain_text(re.compile("Test point.*100 % flow", re.S))
        assert viewer.errors == []


def test_results_have_pictures_a_budget_and_either_units(service, viewer):
    page = viewer.open("results")
    expect(page.locator(".pictures .panel").first).to_contain_text(re.compile("HRSG balance.*Weighted.*lb/h", re.S))
    expect(page.get_by_role("row", name="HRSG inlet temperature (spatial) exhaust (spatial)")).to_be_visible()
    expect(page.locator(".declaration")).to_contain_text("Corrected HP capacity (PTC 4.4 §5-5.3): w × C_hrsg")
    page.get_by_role("button", name="SI", exact=True).click()
    expect(page.locator(".pictures .panel").first).to_contain_text("kg/s")
    expect(page.locator(".subject")).to_contain_text(re.compile(r"\d\d\.\d+ ± 0\.\d+\skg/s"))
    trend = viewer.view("Trends").locator(".plot").first
    expect(trend).to_contain_text("kg/s")
    expect(trend).to_contain_text("Guarantee")


def test_routes_of_results_agree_in_both_systems(service):
    name, pounds_an_hour = "hp.corrected_capacity", 3600 / 0.45359237
    end = service.status(lambda status: name in status["results"])["results_time"]
    wait_for(lambda: service.get("/trend/result", name=name, end=end)["line"]["values"])
    us, si = (service.get("/trend/result", name=name, end=end, units=units) for units in ("us", "si"))
    assert (us["unit"], si["unit"]) == ("lb/h", "kg/s")
    assert us["line"]["values"][0] == pytest.approx(si["line"]["values"][0] * pounds_an_hour)
    assert us["uncertainty"][0] == pytest.approx(si["uncertainty"][0] * pounds_an_hour)

    us, si = (service.get("/charts", units=units)[0]["traces"][-1] for units in ("us", "si"))
    assert us["name"] == "Guarantee"
    assert us["y"][0] == pytest.approx(si["y"][0] * pounds_an_hour)
    shares = [one["share"] for one in service.get("/budget", result=name)]
    assert shares == sorted(shares, reverse=True)
    assert sum(shares) == pytest.approx(1)


def test_the_plant_is_drawn_live_in_the_chosen_units_and_leads_to_a_trend(service, viewer):
    page = viewer.open("plant")
    steam = page.locator(".d-card").filter(has=page.get_by_text("HP steam", exact=True))
    expect(steam).to_contain_text(re.compile(r"14\d\d\.\d psig"))
    before = page.locator(".diagram").text_content()
    expect(page.locator(".diagram")).not_to_have_text(before)
    page.get_by_role("button", name="SI", exact=True).click()
    expect(steam).to_contain_text(re.compile(r"kPa\(g\).*5\d\d\.\d\d °C"))
    page.set_viewport_size({"width": 420, "height": 900})
    expect(page.locator(".d-balloon").first).to_be_visible()
    page.locator("[data-signal=hp_steam_pressure]").click()
    expect(page.get_by_role("main")).to_contain_text("HP steam pressure hp_steam_pressure")


def test_titles_stand_beside_the_plans_names(service, viewer):
    viewer.open("criteria")
    expect(viewer.page.get_by_role("button", name="Generator output turbine_power")).to_be_visible()
    results = viewer.view("Results")
    results.get_by_role("searchbox").fill("corrected hp capacity")
    expect(results.get_by_role("button", name="Corrected HP capacity hp.corrected_capacity")).to_be_visible()
    expect(viewer.view("Grids")).to_contain_text("HRSG inlet temperature exhaust")


def test_time_labels_thin_out_as_soon_as_a_plot_narrows(service, viewer):
    page = viewer.open()
    page.set_viewport_size({"width": 1100, "height": 900})
    ticks = page.locator(".plot .xtick")
    expect(ticks.nth(3)).to_be_visible()
    page.route("**/trend/result*", lambda route: None)  # no answer comes, so nothing draws it afresh
    page.set_viewport_size({"width": 380, "height": 900})
    expect(ticks.nth(3)).to_have_count(0)
