"""The page in Chromium, on a small logger whose readings the tests set."""

import re
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import psutil
import pytest
from playwright.sync_api import expect

from steadyrun.core import figures
from tests.support.browser import Viewer
from tests.support.figures import WRITTEN
from tests.web.rig import MARKUP, NO_READING, alerts_of, reading, rig


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    """Its journal begins with five minutes that have a spike, and then ten without scans."""
    water = 100 + np.random.default_rng(1).normal(0, 0.1, 3000)
    water[1000] = 103
    with rig(tmp_path_factory.mktemp("rig"), past=(np.linspace(900, 600, 3000), water)) as service:
        yield service


def local(iso, seconds=0):
    moment = datetime.fromisoformat(iso) + timedelta(seconds=seconds)
    return f"{moment.astimezone(ZoneInfo('Asia/Kolkata')):%Y-%m-%d %H:%M:%S}"


def test_markup_in_names_and_notes_stays_text(service, viewer):
    page = viewer.open(f"token={service.token}")
    viewer.act("Add note", text=MARKUP, author=MARKUP)
    with reading(service, MARKUP, 1000.0):
        service.status(lambda status: MARKUP in alerts_of(status, "criterion"))
    for title in ("Overview", "Log", "Channels", "Criteria"):
        expect(viewer.view(title)).to_contain_text(MARKUP)
        expect(page.locator("main img, main b, main i, header img")).to_have_count(0)
    page.get_by_role("button", name=MARKUP).click()
    plot = page.locator(".plot").first
    expect(plot.locator(".legend")).to_contain_text(MARKUP)
    expect(plot).to_contain_text("<i>u</i>")
    expect(page.get_by_role("heading", level=1)).to_have_text(f"Rig {MARKUP}")


def test_a_violation_is_pushed_and_acknowledged(service, viewer):
    page = viewer.open(f"token={service.token}")
    expect(page.locator(".state")).to_contain_text("Stable")
    with reading(service, "drum", 25.0):
        expect(page.locator(".state")).to_contain_text("Not stable")
        expect(page.locator(".run")).to_contain_text("Blocked")
        expect(page.locator(".limits li").first).to_have_text(re.compile(r"About drum drum_low125\s%.violated"))
        viewer.act(
            page.locator(".alerts li", has_text="against a limit of 20").get_by_role("button"), author="Operator"
        )
        expect(page.locator(".alerts")).to_contain_text("Acknowledged by Operator")
    expect(page.locator(".state")).to_contain_text("3 of 3 criteria met")


def test_units_restate_readings_and_differences(viewer):
    page = viewer.open("criteria")
    water, drum = page.get_by_role("row", name="water_steady"), page.get_by_role("row", name="drum_low")
    expect(water).to_contain_text("/ 5.00 °C")
    expect(drum).to_contain_text("10.00 / max 20.00 bar(g)")
    page.get_by_role("button", name="US", exact=True).click()
    expect(water).to_contain_text("/ 9.00 °F")
    expect(drum).to_contain_text("145.0 / max 290.1 psig")
    expect(viewer.view("Channels").get_by_role("row", name="water")).to_contain_text(re.compile("212.00°F.good100"))
    expect(viewer.view("Grids").get_by_role("link", name="TE1")).to_contain_text("932.0")


def test_a_grid_has_its_geometry_and_marks_a_failed_point(service, viewer):
    page = viewer.open("grids")
    first, last = (page.get_by_role("link", name=name).bounding_box() for name in ("TE1", "TE4"))
    assert last["x"] > first["x"]
    assert last["y"] < first["y"]
    assert first["width"] == pytest.approx(2 * first["height"], abs=1)
    with reading(service, "TE2", NO_READING):
        expect(page.get_by_role("link", name="TE2")).to_have_text("≈502.0✕ estimated")
        expect(page.get_by_text("too many failed points")).to_have_count(0)
        with reading(service, "TE1", NO_READING):
            expect(page.get_by_text("too many failed points")).to_be_visible()


def test_channels_are_searched_and_sorted(viewer):
    page = viewer.open("channels")
    page.get_by_role("searchbox").fill("daq about te")
    page.get_by_role("button", name="Value").click()
    page.get_by_role("button", name="Value").click()
    expect(page.locator("tbody a")).to_have_text(["TE4", "TE3", "TE2", "TE1", "water"])


def test_a_trend_keeps_its_peak_and_its_gap_and_marks_the_outlier(viewer):
    plot = viewer.open("trends?signal=water").get_by_role("img", name="Trend of water")
    expect(plot.locator(".legend")).to_contain_text("Outlier")
    traces = {trace["name"]: trace["y"] for trace in plot.evaluate("plot => plot.data") if "name" in trace}
    assert traces["Outlier"] == [103]
    assert max(filter(None, traces["Lowest to highest"])) == 103
    assert None in traces["Reading"]


def test_a_trend_is_added_and_looked_at_more_closely(viewer):
    page = viewer.open("trends?signal=water")
    page.get_by_role("searchbox").fill("drum")
    page.get_by_role("button", name="About drum drum", exact=True).click()
    plot = page.get_by_role("img", name="Trend of drum")
    expect(plot).to_contain_text("bar(g)")
    assert page.url.endswith("#trends?signal=water&signal=drum")
    box = plot.bounding_box()
    with page.expect_request(re.compile("trend/signal.*start=")):
        page.mouse.move(box["x"] + box["width"] * 0.4, box["y"] + box["height"] / 2)
        page.mouse.down()
        page.mouse.move(box["x"] + box["width"] * 0.7, box["y"] + box["height"] / 2, steps=4)
        page.mouse.up()
    expect(page.locator(".tools").first).to_contain_text(re.compile(r"\d\d:\d\d:\d\d to .*\d\d:\d\d:\d\d"))


def test_times_are_shown_and_taken_in_the_plans_zone(service, viewer):
    now = service.status()["time"]
    viewer.open(f"token={service.token}")
    main = viewer.view("Runs")
    viewer.act("Mark a past run", start=local(now, -3), end=local(now), author="Test engineer")
    expect(main).to_contain_text(local(now, -3))
    run = service.get("/runs")["runs"][-1]
    assert run["end"] == now[:19] + "Z"
    viewer.act("Reject", reason="Only a trial")
    expect(main).to_contain_text("Rejected by Test engineer")


def test_readings_and_exclusions_are_entered_and_a_refusal_is_explained(service, viewer):
    page = viewer.open(f"token={service.token}")
    main = viewer.view("Log")
    viewer.act("Enter reading", value="29.92", author="Test engineer")
    expect(main).to_contain_text("barometer read 29.92 inHg")
    page.get_by_role("button", name="Exclude readings").click()
    dialog = viewer.fill_in({"channel": "TE44", "reason": "Loose in its well"})
    expect(dialog.get_by_role("alert")).to_contain_text("is not a channel")
    assert "400" in viewer.errors.pop()
    expect(viewer.fill_in({"channel": "TE4"})).to_have_count(0)
    viewer.act("Undo", reason="It was sound")
    expect(main).to_contain_text("undone: It was sound")
    expect(main).not_to_contain_text("Exclusions in force")


def test_the_keyboard_reaches_views_and_dialogs(service, viewer):
    page = viewer.open(f"token={service.token}")
    page.get_by_role("button", name="Add note").focus()
    clock = page.locator(".clock")
    expect(clock).not_to_have_text(clock.inner_text())  # the focus outlasts updates
    page.keyboard.press("Enter")
    page.keyboard.type("2")
    expect(page.get_by_label("Note", exact=True)).to_have_value("2")
    page.keyboard.press("Escape")
    expect(page.get_by_role("dialog")).to_have_count(0)
    page.keyboard.press("2")
    expect(page.locator("nav [aria-current]")).to_have_text("Criteria")


def test_a_silent_service_greys_the_page_until_it_answers_again(service, viewer):
    page = viewer.open(f"token={service.token}")
    expect(page.locator(".state")).to_contain_text("Stable")
    process = psutil.Process(service.process.pid)
    process.suspend()
    try:
        expect(page.get_by_role("alert")).to_contain_text("No connection to the service")
        expect(page.locator(".state")).not_to_contain_text("Stable")
        expect(page.get_by_role("main")).to_have_css("filter", "grayscale(1)")
        expect(page.get_by_role("button", name="Start run")).to_be_disabled()
    finally:
        process.resume()
    expect(page.locator(".state")).to_contain_text("Stable")
    expect(page.get_by_role("main")).to_have_css("filter", "none")


def test_the_docs_work_offline(service, viewer):
    viewer.page.goto(f"{service.url}/docs")
    viewer.page.get_by_role("button", name=re.compile("^get.*healthz")).first.click()
    viewer.page.get_by_role("button", name="Try it out").click()
    viewer.page.get_by_role("button", name="Execute").click()
    expect(viewer.page.locator(".live-responses-table")).to_contain_text('"storing": true')


def test_a_remote_page_needs_a_token_and_outlasts_a_restart(browser, tmp_path):
    with rig(tmp_path, awaited=False, web={"allow_remote": True}) as service, Viewer(browser, service.url) as viewer:
        page = viewer.open()
        expect(page.get_by_role("alert")).to_contain_text("only to those who have a token")
        page.get_by_role("button", name="Sign in").first.click()
        expect(viewer.fill_in({"token": "mistyped"})).to_contain_text("neither of the service's two tokens")
        viewer.fill_in({"token": (service.folder / "witness-token").read_text()})
        expect(page.locator(".state")).to_contain_text("Stable")
        expect(page.get_by_role("button", name="Start run")).to_be_disabled()
        viewer.view("Runs")
        with page.expect_download() as download:
            viewer.act("Download data")
        assert download.value.path().read_text(encoding="utf-8").startswith("time,water,drum")

        assert service.stop() == 0
        expect(page.get_by_role("alert")).to_contain_text("No connection")
        service.start()
        expect(page.locator(".summary")).to_contain_text("Stable")
        page.get_by_role("button", name="Witness: sign out").click()
        expect(page.get_by_role("alert")).to_contain_text("only to those who have a token")
        assert all(error.startswith("Failed to load resource") for error in viewer.errors)


def test_the_page_and_the_report_write_numbers_by_one_rule(viewer):
    generator = np.random.default_rng(0)
    drawn = (generator.normal(size=400) * 10.0 ** generator.integers(-9, 16, 400)).tolist()
    values = [0.0, 0.125, -2.5, 1000.5, 9999.5, 99999.95, 12345.0, 1e-6, 3e-7, -1e13, *drawn]
    plain = [(value, digits) for value in values for digits in (2, 4, 7)]
    results = [row[:3] for row in WRITTEN]
    results += [
        (value, abs(value) * share, None) for value in drawn if 1e-4 < abs(value) < 1e12 for share in (0.3, 0.002)
    ]
    units = ["degF", "delta_degC", "Btu/(lb*degF)", "kPag", "psig", "inHg_vacuum", "ft3/min", "mmH2Og", "%", ""]
    script = """async ([plain, results, units]) => {
      const format = await import(new URL("format.js", document.querySelector("script[type=module]").src));
      return [
        plain.map((one) => format.plain(...one)),
        results.map(([value, uncertainty, effective_uncertainty]) =>
          format.withUncertainty({ value, uncertainty, effective_uncertainty })),
        units.map(format.unitName),
      ];
    }"""
    written = viewer.open("overview").evaluate(script, [list(map(list, plain)), list(map(list, results)), units])
    assert written[0] == [figures.plain(*one) for one in plain]
    assert written[1] == [figures.grouped(" ".join(figures.with_both(*one)).strip()) for one in results]
    assert written[2] == [figures.unit_name(unit) for unit in units]
