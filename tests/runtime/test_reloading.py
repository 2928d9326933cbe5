"""A changed plan reaches the real service without a restart."""

import tomllib

import numpy as np
import pytest
import tomli_w

from steadyrun.core.events import Gap, PlanReloaded
from steadyrun.journal import JournalReader, verify
from steadyrun.plan.documents import overlaid
from tests.drill.rig import STEADY, TOO_HOT, logger_in
from tests.support.databases import Receiver
from tests.support.servers import wait_for
from tests.support.service import ModbusDevice

pytestmark = pytest.mark.slow


@pytest.fixture
def logger(tmp_path):
    with logger_in(tmp_path, channels=3, scan_interval="100 ms", longest_gap="5 s", coverage="25 %") as logger:
        logger.start()
        logger.service.status(lambda status: status["state"] == "stable")
        yield logger


def edit(logger, **changes):
    logger.plan.write_text(tomli_w.dumps(overlaid(tomllib.loads(logger.plan.read_text()), changes)))


def preview(logger, status=200):
    return logger.service.post("/reload/preview", status)


def reload(logger, **changes):
    revision = logger.service.get("/plan")["revision"]
    edit(logger, **changes)
    shown = preview(logger)
    logger.service.post("/reload", checksum=shown["checksum"])
    wait_for(lambda: logger.service.get("/plan")["revision"] != revision)
    return shown


def test_a_new_channel_loses_no_scan_and_keeps_the_stable_time_and_the_run(logger, command):
    service = logger.service
    service.post("/runs/start")
    since = logger.stores(30)["since"]
    with ModbusDevice([42.0]) as other:
        device = {"protocol": "modbus", "url": other.url, "timeout": "5 s"}
        channel = {"device": "more", "address": 0, "type": "float32", "unit": "bar"}
        shown = reload(logger, devices={"more": device}, channels={"P": channel, "T2": {"scale": 2}})
        assert [change["key"] for change in shown["changes"]] == ["devices.more", "channels.T2.scale", "channels.P"]
        assert shown["remarks"][0].startswith("Run 1 is in progress")
        status = logger.stores(5)
        assert (status["state"], status["since"], status["run"]["number"]) == ("stable", since, 1)
        signals = service.get("/signals")
        assert (signals["P"]["value"], signals["T2"]["value"]) == (42, 2 * (STEADY + 2))
        service.post("/runs/stop")
        live, missed = service.get("/runs"), service.status()["scans"]["missed"]
        assert service.stop() == 0
    reader = JournalReader(logger.data)
    blocks = [scans for _, scans in reader.scans()]
    times = np.concatenate([scans.times for scans in blocks])
    assert len(times) + missed >= (times[-1] - times[0]) // 100_000 + 1
    assert [scans.values.shape[1] for scans in blocks] == [3, 4]
    assert not logger.events(Gap)
    assert [entry.author for entry in logger.events(PlanReloaded)] == ["Test engineer"]
    assert verify(logger.data).problems == ()
    assert live["runs"] == command("runs", "list", "--data", logger.data, "--json")["runs"]
    index = reader.trend("T0")
    assert (index.start[0], index.end[-1]) == (times[0], times[-1])
    assert (index.start[1:] > index.end[:-1]).all()


def test_a_tighter_limit_and_another_interval_hold_from_the_next_scan(logger):
    reload(logger, scan_interval="250 ms", criteria={"hot": {"high": "400 degC"}})
    assert logger.stores(4)["state"] == "unstable"
    times = logger.scans().times
    assert (np.diff(times) > 0).all()
    assert not (times[-2:] % 250_000).any()


def test_a_much_shorter_interval_waits_for_the_run_that_it_would_void(logger):
    logger.service.post("/runs/start")
    edit(logger, scan_interval="20 ms")
    assert "stop it first" in preview(logger, 400)["detail"]
    logger.stores(2)
    logger.service.post("/runs/stop")
    assert "stable time starts afresh" in preview(logger)["remarks"][-1]


def test_a_plan_that_cannot_be_taken_changes_nothing(logger):
    service, sound = logger.service, logger.plan.read_text()
    assert preview(logger)["changes"] == []
    edit(logger, window="2 s")
    seen = preview(logger)["checksum"]
    edit(logger, window="3 s")
    assert "since its differences were shown" in service.post("/reload", 400, checksum=seen)["detail"]
    for changes, cause in (
        ({"channels": {"T1": {"adress": 4}}}, "channels.T1.adress"),
        ({"channels": {"loose": {"unit": "K"}}}, "channels.loose.device"),
        ({"web": {"allow_remote": True}}, "takes a restart"),
    ):
        logger.plan.write_text(sound)
        edit(logger, **changes)
        assert cause in preview(logger, 400)["detail"]
        assert cause in service.post("/reload", 400, checksum=seen)["detail"]
    logger.plan.unlink()
    assert "plan.toml" in preview(logger, 400)["detail"]
    assert service.request("POST", "/reload/preview", json={}).status_code == 401
    assert logger.stores(2)["state"] == "stable"
    assert (len(JournalReader(logger.data).plans()), logger.events(PlanReloaded)) == (1, [])


def test_the_command_shows_the_differences_and_an_output_follows_a_changed_secret(logger, command):
    with Receiver() as first, Receiver() as second:
        edit(logger, outputs={"pager": {"kind": "notify", "url": first.apprise_url}})
        shown = command("reload", "--data", logger.data)
        assert "outputs.pager" in shown
        assert "Nothing is changed" in shown
        assert logger.stores(1)["outputs"] == {}
        command("reload", "--data", logger.data, "--yes", "--author", "A")
        edit(logger, outputs={"pager": {"url": second.apprise_url}})
        shown = command("reload", "--data", logger.data, "--yes", "--author", "A")
        assert "another secret" in shown
        assert str(second.port) not in shown
        logger.device.set(0, TOO_HOT)
        wait_for(lambda: second.messages)
        assert not [message for message in first.messages if "criterion hot" in message["title"]]
    logger.service.stop()
    assert "no service is running" in command("reload", "--data", logger.data, status=2)
