"""Weeks of a condenser through the engine and the judge, and then to each place where the change is shown."""

import re
import shutil

import pytest
import tomli_w
from playwright.sync_api import expect

from steadyrun.core.events import ChangeFound
from steadyrun.core.records import iso
from steadyrun.journal import JournalReader
from tests.bench.monitoring import LOSS, capability
from tests.deploy.test_grafana import Viewer as Dashboard
from tests.drill.rig import alerts
from tests.support.browser import Viewer, chromium
from tests.support.databases import Influx
from tests.support.months import CHANNELS, DAY, FOULED_DAYS, START, Condenser, alerts_in, fouled_journal, plan_document
from tests.support.servers import wait_for
from tests.support.service import ModbusDevice, ServiceProcess

pytestmark = pytest.mark.slow
PERIODS = FOULED_DAYS - 1
"""On one day the plant is never within the code's limits for long enough."""
WITH_THE_LAST_HOURS = PERIODS + 1
"""The journal ends two hours into a day, whose slot is searched once there are later scans."""


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fouled")
    fouled_journal(folder)
    return folder


@pytest.fixture
def fouled(original, tmp_path):
    return shutil.copytree(original, tmp_path / "site")


def course_of(document):
    return document["baselines"][0]["results"]["capability"]


def test_a_fouling_is_found_and_covered_and_the_clean_days_before_it_are_left_in_peace(fouled, command):
    digest = JournalReader(fouled).digest()
    document = command("monitor", "show", "--data", fouled, "--json")
    course = course_of(document)
    assert (document["periods"], course["verdict"], course["follows"]) == (PERIODS, "lasting_loss", [])
    assert course["change"]["value"] == pytest.approx(LOSS, abs=course["change"]["uncertainty"])
    assert course["change"]["uncertainty"] < 0.5
    assert {day["verdict"] for day in course["days"][13:16]} == {"within_limit"}
    assert "lasting loss since 2025-03-2" in command("monitor", "show", "--data", fouled)
    periods = command("monitor", "periods", "--data", fouled, "--json")["periods"]
    assert periods[-1]["results"]["capability"] == pytest.approx(course["baseline"] + course["days"][-1]["difference"])
    assert JournalReader(fouled).digest() == digest


def test_a_wrong_curve_is_told_as_such(tmp_path):
    course = capability(tmp_path, Condenser(8, days=28, curve_error=0.002))
    assert [(one.title, one.role) for one in course.follows] == [("the inlet air temperature", "weather")]
    assert course.follows[0].slope == pytest.approx(-0.204, abs=course.follows[0].uncertainty)
    assert course.days[-1].like_for_like == pytest.approx(0, abs=course.like_for_like.uncertainty)
    assert "may be an error of the correction curves" in course.message
    assert alerts_in(day.verdict for day in course.days) == 0


def test_the_report_has_the_change(fouled, command, tmp_path):
    message = course_of(command("monitor", "show", "--data", fouled, "--json"))["message"]
    command("report", "--data", fouled, "-o", tmp_path / "report.html")
    (section,) = re.findall(
        r'<section id="monitoring">.*?</section>', (tmp_path / "report.html").read_text("utf-8"), re.DOTALL
    )
    assert "Lasting loss since 2025-03-23." in section
    assert message in section
    assert section.count("<circle") == 2 * PERIODS


def test_the_service_catches_up_alerts_once_and_keeps_the_trend_through_retention(fouled, tmp_path):
    """And the page, the route, InfluxDB and the dashboard show it. One test, as each start costs seconds."""
    with ModbusDevice([22, 15, 98, 135, 2000]) as device, Influx(tmp_path) as influx:
        influx.query("CREATE DATABASE tests")
        written = plan_document() | {"scan_interval": "500 ms", "journal": {"retention": "24 h"}}
        written["devices"] = {"daq": {"protocol": "modbus", "url": device.url}}
        for place, name in enumerate(CHANNELS):
            written["channels"][name] |= {"device": "daq", "address": 2 * place, "type": "float32"}
        plan = tmp_path / "plan.toml"
        plan.write_text(tomli_w.dumps(written))
        with ServiceProcess(fouled, "run", plan) as service:
            raised = loss_alert(service)
            wait_for(lambda: JournalReader(fouled).first_scan(START + 3 * DAY, START + 26 * DAY) is None)
            service.stop()

        written["outputs"] = {"history": {"kind": "influxdb", "url": influx.url, "database": "tests"}}
        plan.write_text(tomli_w.dumps(written))
        with ServiceProcess(fouled, "run", plan) as service:
            document = settled(service)
            assert (document["periods"], loss_alert(service)["id"]) == (WITH_THE_LAST_HOURS, raised["id"])
            dashboard = check_dashboard(influx, fouled, course_of(document))
            choose_a_later_baseline_on_the_page(service)
            service.status(lambda status: ("performance", "capability") not in alerts(status))
            wait_for(lambda: dashboard.panel("Change from")[0]["verdict"] == "within_limit")
            assert [row["time"] for row in dashboard.panel("Change of")] == [START + day * DAY for day in (26, 27, 28)]


def settled(service):
    return wait_for(lambda: None if (found := service.get("/monitor"))["is_searching"] else found)


def loss_alert(service):
    status = service.status(lambda status: ("performance", "capability") in alerts(status))
    return next(alert for alert in status["alerts"] if alert["kind"] == "performance")


def check_dashboard(influx, folder, course):
    wait_for(lambda: len(influx.query('SELECT "daily" FROM "changes"')) == 2 * WITH_THE_LAST_HOURS)
    journal = JournalReader(folder)
    dashboard = Dashboard(influx, "tests", "between-tests", journal, until=journal.span()[1])
    assert dashboard.options["result"] == ["capability", "corrected_pressure"]
    dashboard.choose("result", "capability")
    wait_for(lambda: all(map(dashboard.rows, dashboard.queries())))
    change, uncertainty = course["change"]["value"], course["change"]["uncertainty"]
    (now,) = dashboard.panel("Change from")
    assert (now["verdict"], now["unit"]) == ("lasting_loss", "%")
    assert (now["change"], now["uncertainty"]) == pytest.approx((change, uncertainty), rel=1e-5)
    assert dashboard.panel("Change of")[-1]["lower"] == pytest.approx(change - uncertainty, rel=1e-5)
    assert dashboard.panel("Change of", target=2)[-1]["limit"] == -0.5
    return dashboard


def choose_a_later_baseline_on_the_page(service):
    with chromium() as browser, Viewer(browser, service.url) as viewer:
        viewer.open(f"token={service.token}")
        view = viewer.view("Between tests")
        expect(view.get_by_role("row", name="Capability")).to_contain_text("Lasting loss since 2025-03-2")
        expect(view.locator(".js-plotly-plot")).to_have_count(2)
        viewer.act("Choose baseline", start=iso(START + 18 * DAY), end=iso(START + 20 * DAY), author="A. Engineer")
        expect(view.get_by_role("row", name="Capability")).to_contain_text("Within the limit")
        assert viewer.errors == []


def test_update_stores_what_the_outputs_need_and_only_once(fouled, command):
    command("monitor", "update", "--data", fouled)
    digest = JournalReader(fouled).digest()
    command("monitor", "update", "--data", fouled)
    assert JournalReader(fouled).digest() == digest
    command("verify", "--data", fouled, "--digest", digest)
    published = JournalReader(fouled).events(ChangeFound)
    assert [(event.result, len(event.days)) for event in published] == [
        ("capability", PERIODS),
        ("corrected_pressure", PERIODS),
    ]
