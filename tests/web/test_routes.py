"""The routes behind the page, on the real service."""

import json
import socket
from contextlib import contextmanager

import httpx
import pytest

from tests.support.servers import wait_for
from tests.web.rig import MARKUP, NO_READING, alerts_of, reading, rig


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with rig(tmp_path_factory.mktemp("rig")) as service:
        yield service


@contextmanager
def updates(service):
    with httpx.stream("GET", f"{service.url}/stream", timeout=60, trust_env=False) as answer:
        assert answer.headers["content-type"].startswith("text/event-stream")
        yield (json.loads(line.removeprefix("data: ")) for line in answer.iter_lines() if line)


def test_an_alert_is_pushed_past_a_viewer_that_never_reads(service):
    with socket.socket() as stalled, updates(service) as stream:
        stalled.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        stalled.connect(("127.0.0.1", service.port))
        stalled.sendall(b"GET /stream HTTP/1.1\r\nHost: localhost\r\n\r\n")
        assert next(stream)["status"]["state"] == "stable"
        with reading(service, "drum", 25.0):
            pushed = next(update for update in stream if alerts_of(update["status"], "criterion"))
        assert pushed["status"]["criteria"]["drum_low"]["value"] == 25
        assert pushed["storing"]


def test_the_stream_beats_between_slow_scans_and_ends_with_the_service(tmp_path):
    slow = {"scan_interval": "1 h", "window": "4 h", "longest_gap": "4 h"}
    with rig(tmp_path, awaited=False, **slow) as service, updates(service) as stream:
        assert all(next(stream)["status"]["state"] == "unknown" for _ in range(3))
        service.process.terminate()
        list(stream)  # a cut connection would raise
        assert service.process.wait(60) == 0


def test_channels_are_searched_sorted_and_paged(service):
    def names(**query):
        return [row["name"] for row in service.get("/channels", **query)["rows"]]

    assert names(search="ABOUT te", order="value", descending=True, offset=1, limit=2) == ["TE3", "TE2"]
    assert names(search="manual") == ["barometer"]
    assert names(search="(") == [MARKUP]
    assert names(offset=10**30) == []
    assert names(order="name")[:3] == [MARKUP, "barometer", "drum"]
    with reading(service, "TE2", NO_READING):
        wait_for(lambda: [name for name in names(not_good=True) if name != "barometer"] == ["TE2", "duct"])
        assert names(search="daq", order="age", descending=True)[0] == "TE2"
        (row,) = service.get("/channels", search="TE2")["rows"]
        assert [row["reading"][key] for key in ("value", "raw", "quality")] == [None, NO_READING, "no_reading"]


def test_a_held_reading_grows_old(service):
    service.post("/log/reading", channel="barometer", value=29.92)
    wait_for(lambda: (service.get("/channels", search="barometer")["rows"][0]["age_seconds"] or 0) > 2.5)
    (row,) = service.get("/channels", order="age", descending=True, limit=1)["rows"]
    assert (row["name"], row["reading"]["value"], row["reading"]["held"]) == ("barometer", 29.92, True)


def test_a_criterions_trend_has_its_band_and_its_marks(service):
    service.post("/runs/start")
    with reading(service, "water", 130.0):
        service.status(lambda status: "water_steady" in alerts_of(status, "criterion"))
    service.post("/runs/stop")
    trend = service.get("/trend/criterion", name="water_steady")
    assert max(filter(None, trend["line"]["high"])) == 130
    assert (trend["band"]["low"], trend["band"]["high"]) == pytest.approx((95, 105))
    assert set(trend["limit"]) - {None} == {5}
    assert any(one["kind"] == "run" and one["end"] for one in trend["marks"]["periods"])
    assert any(one["label"].startswith("water: largest") and one["end"] for one in trend["marks"]["periods"])
    assert service.get("/trend/criterion", name="drum_low")["band"]["high"] == 20
    assert service.get("/trend/criterion", name=MARKUP)["band"]["fitted"] == pytest.approx([7, 7])


@pytest.mark.parametrize(
    ("path", "status", "words"),
    [
        ("/trend/signal?name=watre", 400, "water"),
        ("/trend/criterion?name=drum", 400, "is not a criterion"),
        ("/trend/signal?name=water&seconds=nan", 422, "seconds"),
        ("/trend/signal?name=water&start=2030-01-01T00:00&end=2020-01-01T00:00", 400, "ends before it starts"),
        ("/channels?limit=5000", 422, "limit"),
        ("/export?run=99", 400, "there is no run 99"),
        ("/static/..%2Fapp.py", 404, "no such file"),
    ],
)
def test_bad_requests_are_explained(service, path, status, words):
    answer = service.request("GET", path)
    assert answer.status_code == status
    assert words in answer.json()["detail"]


def test_what_is_not_there_is_empty(service):
    assert service.get("/charts") == service.get("/budget", result="duty") == []
    assert service.get("/trend/result", name="duty")["line"]["times"] == []
    assert service.get("/trend/signal", name="water", end="2001-01-01T00:00")["line"]["times"] == []


def test_every_route_is_described_and_typed(service):
    for path, methods in service.get("/openapi.json")["paths"].items():
        for operation in methods.values():
            assert operation["description"], path
            for media_type, content in operation["responses"]["200"]["content"].items():
                assert media_type != "application/json" or content["schema"], path
