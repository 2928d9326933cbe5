"""The real command, reading a real Modbus socket."""

import csv
import io
import signal
import socket

import pytest

from steadyrun.core.events import AlertCleared
from steadyrun.core.records import from_iso
from steadyrun.journal import JournalReader
from tests.support.servers import free_port, wait_for
from tests.support.service import ModbusDevice, ServiceProcess, steadyrun

PLAN = """
scan_interval = "200 ms"
window = "2 s"
longest_gap = "2 s"
coverage = "30 %"
[devices.daq]
protocol = "modbus"
url = "{url}"
[channels]
water = {{ device = "daq", address = 0, type = "float32", unit = "degC" }}
level = {{ device = "daq", address = 2, type = "float32", scale = 0.5, offset = 1, no_reading = [-99], unit = "m" }}
{more}
[criteria.calm]
signal = "water"
rule = "deviation"
limit = "1 degC"
"""


@pytest.fixture
def device():
    with ModbusDevice([20, 4]) as running:
        yield running


def service_for(tmp_path, device, more=""):
    (plan := tmp_path / "plan.toml").write_text(PLAN.format(url=device.url, more=more))
    return ServiceProcess(tmp_path / "data", "run", plan)


def exported(service):
    return list(csv.DictReader(io.StringIO(steadyrun("export", "--data", service.folder).stdout.lstrip("\ufeff"))))


def alerts(status, kind):
    return [alert for alert in status["alerts"] if alert["kind"] == kind]


def test_a_step_raises_the_alert_in_its_own_scan_and_it_clears(tmp_path, device):
    with service_for(tmp_path, device) as service:
        assert service.status(lambda status: status["state"] == "stable")["alerts"] == []
        device.set(0, 30)
        events = wait_for(
            lambda: [e for e in JournalReader(service.folder).events(AlertCleared) if e.alert_kind == "criterion"]
        )
        first_high = next(row["time"] for row in exported(service) if row["water"] and float(row["water"]) == 30)
        assert events[0].raised == from_iso(first_high)
        status = service.status(lambda status: status["state"] == "stable")
        assert status["criteria"]["calm"] == {"state": "met", "value": 0, "limit": 1, "unit": "degC", "used": 0}


def test_a_device_that_is_absent_dies_and_returns(tmp_path, device):
    device.stop()
    with service_for(tmp_path, device) as service:
        for _ in range(2):
            status = service.status(lambda status: alerts(status, "device") and status["state"] == "unknown")
            assert [alert["subject"] for alert in status["alerts"]] == ["daq"]
            assert status["devices"]["daq"]["state"] == "down"
            water = service.get("/signals")["water"]
            assert (water["value"], water["quality"]) == (None, "device_down")
            assert service.request("GET", "/healthz").status_code == 200
            device.start()
            service.status(lambda status: status["state"] == "stable" and not status["alerts"])
            device.stop()
        assert {row["water"] and float(row["water"]) for row in exported(service)} == {"", 20}


def test_a_stalled_device_delays_no_other_and_its_polls_do_not_pile_up(tmp_path, device):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        more = f"""far = {{ device = "stalled", address = 0, type = "int16" }}
            [devices.stalled]
            protocol = "modbus"
            url = "tcp://127.0.0.1:{silent.getsockname()[1]}"
            timeout = "3 s"
        """
        with service_for(tmp_path, device, more) as service:
            status = service.status(lambda status: alerts(status, "device") and status["state"] == "stable")
            assert status["devices"]["stalled"]["missed_polls"] > 0
            assert (status["devices"]["stalled"]["state"], status["devices"]["daq"]["state"]) == ("down", "up")
            assert all(from_iso(row["time"]) % 200_000 == 0 for row in exported(service))


def test_signals_are_scaled_and_a_reserved_number_is_no_reading(tmp_path, device):
    with service_for(tmp_path, device) as service:
        level = wait_for(lambda: (found := service.get("/signals")["level"])["count"] > 1 and found)
        assert [level[key] for key in ("value", "raw", "unit", "quality", "mean", "std")] == [3, 4, "m", "good", 3, 0]
        device.set(1, -99)
        assert alerts(service.status(lambda status: alerts(status, "sensor")), "sensor")[0]["subject"] == "level"
        level = service.get("/signals")["level"]
        assert (level["value"], level["raw"], level["quality"]) == (None, -99, "no_reading")
        assert level["mean"] in (3, None)


def test_a_slow_device_is_held_between_its_polls_and_counted_once(tmp_path, device):
    more = f"""slow = {{ device = "slow", address = 0, type = "float32" }}
        [devices.slow]
        protocol = "modbus"
        url = "{device.url}"
        interval = "1 s"
    """
    with service_for(tmp_path, device, more) as service:
        service.status(lambda status: status["state"] == "stable")
        slow = wait_for(lambda: (found := service.get("/signals")["slow"])["held"] and found)
        assert (slow["value"], slow["quality"]) == (20, "good")
        assert 1 <= slow["count"] <= 3


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_a_clean_stop_keeps_every_counted_scan(tmp_path, device, how):
    with service_for(tmp_path, device) as service:
        stored = service.status(lambda status: status["scans"]["stored"] > 3)["scans"]["stored"]
        assert "steadyrun_scans_stored_total" in service.request("GET", "/metrics").text
        assert "Status" in service.get("/openapi.json")["components"]["schemas"]
        service.process.send_signal(how)
        assert service.process.wait(60) == 0
    assert "Traceback" not in service.log.read_text()
    assert len(exported(service)) >= stored
    steadyrun("verify", "--data", service.folder)


def test_what_stops_a_start_is_named(tmp_path, device):
    service = service_for(tmp_path, device, "spare = {}")
    words = ["run", tmp_path / "plan.toml", "--data", service.folder, "--port"]
    assert "channels.spare.device" in steadyrun(*words, free_port(), status=2).stderr
    assert "choose another with --port" in steadyrun(*words, device.port, status=2).stderr
