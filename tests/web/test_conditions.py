"""The test conditions for an HRSG's vendor, from the real service."""

import tomli_w

from steadyrun.core.events import Simulated
from steadyrun.journal import Journal
from steadyrun.methods.hrsg import METHOD
from tests.methods.hrsg.starting_plant import PLANT
from tests.support.own_rules import judged
from tests.support.plans import starting_document
from tests.support.service import ModbusDevice, ServiceProcess


def test_the_route_gives_what_the_command_does(tmp_path, command):
    data = tmp_path / "data"
    data.mkdir()
    judged(METHOD, PLANT, data)
    printed = command("runs", "conditions", "--data", data)
    document = starting_document(METHOD)
    with ModbusDevice([0.0] * len(document["channels"])) as device:
        document["devices"]["daq"]["url"] = device.url
        plan = tmp_path / "plan.toml"
        plan.write_text(tomli_w.dumps(document), encoding="utf-8")
        with ServiceProcess(data, "run", plan) as service:
            answer = service.request("GET", "/runs/conditions")
    assert answer.headers["content-type"].startswith("text/csv")
    assert answer.text == printed
    assert len(printed.splitlines()) == 5


def test_simulated_conditions_say_so_in_the_file(tmp_path, command):
    judged(METHOD, PLANT, tmp_path)
    assert "simulated" not in command("runs", "conditions", "--data", tmp_path)
    with Journal(tmp_path, durable=False) as journal:
        journal.write(events=[Simulated(journal.last_scan_time, source="a rehearsal", message="Simulated")])
    header, *rows = command("runs", "conditions", "--data", tmp_path).splitlines()
    assert header.endswith(",(simulated)")
    assert {row.rpartition(",")[2] for row in rows} == {"1"}
    assert command("runs", "conditions", "--data", tmp_path, "--json")["simulated"]
