"""`steadyrun view` on a replayed recording: steady for an hour, upset for ten minutes, and steady again."""

import pytest
from playwright.sync_api import expect

from steadyrun.cli import main
from steadyrun.journal import Journal, JournalReader
from tests.report.reading import log_readings
from tests.support.servers import wait_for
from tests.support.service import ServiceProcess, steadyrun

PLAN = """
title = "Cooler"
window = "5 min"
timezone = "Europe/Berlin"
[web]
allow_remote = true
[channels]
water = { unit = "degC" }
[criteria.steady]
signal = "water"
rule = "deviation"
limit = "1 K"
"""


def at(minute):
    return f"2027-03-01T{10 + minute // 60}:{minute % 60:02}:00"


def water(minute):
    return 60 + minute / 1000 + (minute % 3) / 100 + (10 if 60 <= minute < 70 else 0)


@pytest.fixture
def service(tmp_path, capsys):
    (tmp_path / "plan.toml").write_text(PLAN)
    (tmp_path / "log.csv").write_text("time,water\n" + "".join(f"{at(n)}Z,{water(n)}\n" for n in range(121)))
    assert (
        main(["replay", *(str(tmp_path / name) for name in ("plan.toml", "log.csv")), "--data", str(tmp_path / "data")])
        == 0
    )
    assert capsys.readouterr().out.endswith(f"steadyrun view --data {tmp_path / 'data'}\n")
    with ServiceProcess(tmp_path / "data", "view") as service:
        yield service


def go_to(service, time):
    return service.request("POST", "/moment", json={"at": time}).raise_for_status().json()


def test_any_moment_is_shown_as_it_stood_and_looking_changes_nothing(service):
    digest = JournalReader(service.folder).digest()
    status = service.status()
    assert status["time"].startswith(at(120))
    assert status["stored"]["start"].startswith(at(0))
    assert service.request("GET", "/healthz").status_code == 503

    status = go_to(service, "2027-03-01T10:55:30Z")
    assert (status["time"][:19], status["state"], status["alerts"]) == (at(55), "stable", [])
    assert status["held_seconds"] >= 50 * 60
    signal = service.get("/signals")["water"]
    assert (signal["value"], signal["mean"]) == pytest.approx((water(55), sum(map(water, range(51, 56))) / 5))

    status = go_to(service, "2027-03-01T12:03:00")  # in the plan's zone
    assert (status["time"][:19], status["state"]) == (at(63), "unstable")
    assert [alert["subject"] for alert in status["alerts"]] == ["steady"]
    assert go_to(service, "2020-01-01T00:00:00Z")["time"].startswith(at(0))
    assert go_to(service, None)["time"].startswith(at(120))
    assert "Cooler" in service.request("GET", "/report").text
    assert service.stop() == 0
    assert JournalReader(service.folder).digest() == digest


def test_commands_work_beside_it_and_it_does_not_act_beside_a_service(service, command):
    command("runs", "mark", "--start", f"{at(10)}Z", "--end", f"{at(50)}Z", "--data", service.folder, "--author", "A")
    wait_for(lambda: service.get("/runs")["runs"])
    with Journal(service.folder):
        assert "is writing to this journal" in service.post("/log/note", 400, text="No")["detail"]
    assert service.request("POST", "/log/note", json={"author": "A", "text": "No"}).status_code == 401
    assert "no plan to reload" in service.post("/reload/preview", 400)["detail"]


def test_a_run_is_dragged_on_a_trend_and_an_exclusion_reaches_the_moment(service, viewer, command):
    page = viewer.open(f"token={service.token}")
    expect(page.get_by_text("Stored journal: nothing is live")).to_be_visible()
    expect(page.locator("#banner")).to_be_empty()
    area = viewer.view("Trends").locator(".nsewdrag").first
    expect(area).to_be_visible()
    box = area.bounding_box()
    for minute, press in ((12, page.mouse.down), (48, page.mouse.up)):
        page.mouse.move(box["x"] + box["width"] * minute / 120, box["y"] + box["height"] / 2, steps=5)
        press()
    viewer.act("Mark as run", author="Tester")
    (run,) = command("runs", "list", "--data", service.folder, "--json")["runs"]
    assert at(11) < run["start"] < at(13)
    assert at(47) < run["end"] < at(49)
    assert service.get("/runs")["runs"] == [run]

    viewer.act("Go to…", at="2027-03-01 12:00:00")
    expect(page.locator("#header")).to_contain_text("Not stable")
    viewer.view("Log")
    viewer.act(
        "Exclude readings", channel="water", start="2027-03-01 12:00:00", end="2027-03-01 12:00:00", reason="Flush"
    )
    expect(viewer.view("Channels").locator("tbody")).to_contain_text("excluded")
    page.get_by_role("button", name="First").click()
    expect(page.locator("#header")).to_contain_text("2027-03-01 11:00:00")
    page.get_by_label("Moment").press("End")
    expect(page.locator("#header")).to_contain_text("2027-03-01 13:00:00")


def test_a_folder_without_a_journal_is_refused_and_left_alone(tmp_path):
    assert "there is no journal" in steadyrun("view", "--data", tmp_path / "none", "--port", 0, status=2).stderr
    assert not (tmp_path / "none").exists()


def test_tokens_that_cannot_be_read_do_not_keep_one_from_looking(tmp_path):
    folder = tmp_path / "data"
    log_readings(folder, seconds=range(5))
    (folder / "token").mkdir()  # as unreadable as another user's file, even to root
    with ServiceProcess(folder, "view") as service:
        assert service.status()["stored"]
