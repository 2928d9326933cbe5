"""The test conditions for an HRSG's vendor, from the real service."""

import tomli_w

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
