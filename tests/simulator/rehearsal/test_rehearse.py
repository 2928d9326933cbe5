"""`steadyrun rehearse`: the whole test at once, and the live service."""

import select
import socket
from contextlib import ExitStack
from pathlib import Path

import pytest
from playwright.sync_api import expect

from steadyrun.core.records import SECOND, from_iso
from steadyrun.engine.observations import design_results
from steadyrun.plan.loader import load_plan
from tests.support.browser import Viewer, chromium
from tests.support.servers import wait_for
from tests.support.service import ServiceProcess

RELEASED = Path(__file__).parents[2] / "releases" / "c21a089" / "plans"
EVERY_CONVERSION = Path(__file__).with_name("every_conversion.toml")


@pytest.mark.slow
@pytest.mark.parametrize("method", ["hrsg", "air_heater", "acc"])
def test_a_whole_test_is_complete_and_its_results_are_those_of_the_design(method, command, tmp_path):
    path = RELEASED / f"demo_{method}.toml"
    command("rehearse", path, "--at-once", "--data", tmp_path)
    test = command("runs", "list", "--data", tmp_path, "--json")["test"]
    plan = load_plan(path)
    at_design = design_results(plan, plan.method_inputs).outcome.readings()
    assert test["complete"]
    assert test["results"]
    for name, result in test["results"].items():
        assert abs(result["value"] - at_design[name].value) < result["effective_uncertainty"] / 4, name


@pytest.mark.slow
def test_each_case_gets_valid_runs_at_its_own_design_values(command, tmp_path):
    command("rehearse", EVERY_CONVERSION, "--at-once", "--data", tmp_path)
    report = command("report", "--data", tmp_path, "--json")
    assert [(run["case"], run["verdict"]) for run in report["runs"]] == [("full", "valid")] * 2 + [
        ("half", "valid")
    ] * 2
    flows = {case: period["signals"]["feedwater"]["mean"] for case, period in report["periods"].items()}
    assert flows == pytest.approx({"full": 50, "half": 25}, rel=1e-3)
    assert report["journal"]["whole"]


def test_a_plan_without_design_values_is_told_which_to_add(command):
    said = command("rehearse", RELEASED / "init_hrsg.toml", status=2)
    assert '\nexhaust = "... degF"' in said
    assert "\nTE101" not in said


def test_a_test_of_too_many_scans_is_refused_before_anything_is_stored(command, tmp_path):
    plan = tmp_path / "plan.toml"
    plan.write_text('scan_interval = "1 ms"\nchannels.a.unit = "bar"\ndesign.a = "1 bar"')
    assert "lengthen scan_interval" in command("rehearse", plan, "--at-once", "--data", tmp_path / "data", status=2)
    assert not (tmp_path / "data").exists()


WIRED = """
scan_interval = "1 s"
window = "20 s"
web = {{ certificate = "absent.pem", private_key = "absent.key" }}
[devices]
daq = {{ protocol = "modbus", url = "tcp://127.0.0.1:{}" }}
dcs = {{ protocol = "opcua", url = "opc.tcp://127.0.0.1:{}", username = "u", password = "${{NOBODY_SETS_THIS}}" }}
mast = {{ protocol = "mqtt", url = "mqtts://127.0.0.1:{}", ca_certificate = "absent.pem", interval = "2 s" }}
[outputs]
history = {{ kind = "influxdb", url = "http://127.0.0.1:{}", database = "tests" }}
broker = {{ kind = "mqtt", url = "mqtt://127.0.0.1:{}" }}
pager = {{ kind = "notify", url = "json://127.0.0.1:{}/hook" }}
[channels]
drum = {{ device = "dcs", node = "ns=2;s=P", unit = "bar" }}
wind = {{ device = "mast", topic = "wind", unit = "m/s" }}
logged = {{ unit = "degC" }}
gauge = {{ manual = true, unit = "bar" }}
[channels.flow]
device = "daq"
address = 0
type = "uint16"
counter = {{ per_count = "1 g", rollover = 65536 }}
unit = "kg/s"
[criteria]
flow = {{ signal = "flow", rule = "deviation", limit = "1 %rel" }}
[design]
flow = "10 kg/s"
drum = "80 bar"
wind = "3 m/s"
logged = "20 degC"
gauge = "2 bar"
[cases.full]
[cases.half]
design.flow = "5 kg/s"
"""


@pytest.mark.slow
def test_the_service_follows_the_case_and_touches_no_device_and_no_output(tmp_path):
    with ExitStack() as stack:
        listeners = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(6)]
        plan = tmp_path / "plan.toml"
        plan.write_text(WIRED.format(*(listener.getsockname()[1] for listener in listeners)))
        with ServiceProcess(tmp_path / "data", "rehearse", plan, "--speed", 50) as service:
            begun = from_iso(service.status(lambda status: status["case"] == "full")["time"])
            status = service.status(lambda status: from_iso(status["time"]) > begun + 100 * SECOND)
            assert (status["state"], status["simulated"], status["outputs"]) == ("stable", True, {})
            assert {device["state"] for device in status["devices"].values()} == {"up"}
            values = {name: signal["value"] for name, signal in service.get("/signals").items()}
            assert values == pytest.approx({"flow": 10, "drum": 80, "wind": 3, "logged": 20, "gauge": 2}, rel=0.005)
            service.post("/runs/case", case="half")
            wait_for(lambda: service.get("/signals")["flow"]["mean"] == pytest.approx(5, rel=0.002))
            assert service.stop() == 0
        assert "simulated readings" in service.log.read_text()
        # With a case chosen, the service starts under the stored plan, which still names the page's certificate.
        with ServiceProcess(tmp_path / "data", "rehearse", plan, "--speed", 1) as service, chromium() as browser:
            assert service.status()["case"] == "half"
            with Viewer(browser, service.url) as viewer:
                page = viewer.open()
                expect(page.get_by_role("alert")).to_contain_text("Simulated readings")
                for link in page.locator("header nav a").all():
                    viewer.view(link.inner_text())
                    expect(page.get_by_role("alert")).to_contain_text("Simulated readings")
                assert viewer.errors == []
        assert select.select(listeners, [], [], 0)[0] == []
