"""What a start makes of the journal that it finds."""

import time

import numpy as np

from steadyrun.core.events import AlertRaised, Gap, JournalRecovered, ServiceStarted
from steadyrun.core.records import SECOND, Finding, from_iso
from steadyrun.engine.health.alerts import AlertBook
from steadyrun.journal import Journal, JournalReader, verify
from steadyrun.journal.format import FILE_NAME, PAGE_SIZE
from tests.drill.rig import STEADY, TOO_HOT, alerts
from tests.support.databases import Receiver
from tests.support.servers import wait_for
from tests.support.service import steadyrun


def raised(logger, kind):
    return [event for event in logger.events(AlertRaised) if event.alert_kind == kind]


def test_a_restart_keeps_the_window_the_open_run_and_the_alert(make_logger):
    logger = make_logger(window="10 min")
    logger.start()
    logger.service.post("/runs/start")
    logger.device.set(1, float("nan"))
    logger.device.set(2, 123.0)
    alert = logger.alert("sensor", "T1")
    logger.service.post("/log/acknowledge", alert=alert["id"])
    wait_for(lambda: logger.service.get("/signals")["T2"]["min"] == 123)
    run, counted = logger.service.status()["run"], logger.service.get("/signals")["T0"]["count"]
    logger.service.kill()
    logger.device.set(2, STEADY)

    logger.start()
    status, signals = logger.stores(30), logger.service.get("/signals")
    assert (status["run"]["number"], status["run"]["start"]) == (run["number"], run["start"])
    assert alerts(status)["sensor", "T1"] == alert | {"acknowledged_by": "Test engineer"}
    assert len(raised(logger, "sensor")) == 1
    assert signals["T2"]["min"] == 123
    assert signals["T0"]["count"] > counted
    logger.device.set(1, STEADY)
    logger.service.status(lambda status: ("sensor", "T1") not in alerts(status))
    assert logger.service.post("/runs/stop")["data"]["start"] == run["start"]


def test_the_gap_of_a_restart_is_recorded_and_is_not_stable_time(make_logger):
    logger = make_logger(window="3 s", longest_gap="500 ms")
    logger.start()
    logger.service.status(lambda status: status["state"] == "stable")
    logger.service.kill()
    last = int(logger.scans().times[-1])
    wait_for(lambda: time.time() * SECOND > last + 2 * SECOND)

    logger.start()
    status = logger.service.status(lambda status: status["state"] == "stable")
    first = int(logger.scans().between(last + 1, None).times[0])
    assert (last, first) in [(gap.start, gap.time) for gap in logger.events(Gap)]
    assert from_iso(status["since"]) >= first + 2 * SECOND

    logger.device.set(0, TOO_HOT)
    alert = logger.alert("criterion", "hot")
    logger.restart()
    status = logger.service.status(lambda status: status["state"] == "unstable")
    assert alerts(status)["criterion", "hot"]["id"] == alert["id"]
    assert len(raised(logger, "criterion")) == 1


def test_the_alert_of_an_absent_output_outlives_a_restart(make_logger):
    receiver = Receiver(lambda _: 204)
    logger = make_logger(outputs={"history": {"kind": "influxdb", "url": receiver.url, "database": "tests"}})
    outage = Finding("backlog", "history", "Output history has taken nothing")
    with Journal(logger.data) as journal:  # as an earlier start left it, which spares us the 30 s of outage
        journal.write(events=[AlertBook().announce(SECOND, "outputs", outage)])
    logger.start()
    logger.service.status(lambda status: status["outputs"]["history"]["last_error"])
    assert alerts(logger.stores(5))["backlog", "history"]["id"] == 1
    with receiver:
        logger.service.status(lambda status: ("backlog", "history") not in alerts(status))
    assert len(raised(logger, "backlog")) == 1


def test_old_scans_keep_their_old_plan(make_logger):
    logger = make_logger()
    logger.device.set(0, TOO_HOT)
    logger.start()
    logger.alert("criterion", "hot")
    logger.service.stop()
    before = len(logger.scans())
    channel = {"device": "daq", "type": "float32", "unit": "degC"}
    channels = {"added": channel | {"address": 4}, "T1": channel | {"address": 2, "scale": 0.5}}
    logger.write_plan(channels=channels, criteria={}, scan_interval="100 ms", window="10 min")

    logger.start()
    status, signals = logger.stores(5), logger.service.get("/signals")
    assert status["criteria"] == {}
    assert ("criterion", "hot") not in alerts(status)
    assert set(signals) == {"added", "T1"}
    assert (signals["T1"]["min"], signals["T1"]["max"]) == (250.5, 501)
    assert logger.service.stop() == 0
    old, new = JournalReader(logger.data).plans()
    assert (list(old.channels), list(new.channels)) == (["T0", "T1", "T2"], ["added", "T1"])
    assert sum(len(block) for plan, block in JournalReader(logger.data).scans() if plan == old.id) == before
    assert verify(logger.data).ok


def test_a_second_service_is_refused_and_the_first_goes_on(make_logger):
    logger = make_logger()
    logger.start()
    refusal = steadyrun("run", logger.plan, "--data", logger.data, "--port", 0, status=2).stderr
    assert f"another steadyrun is already writing to {logger.data}" in refusal
    logger.stores(3)
    assert (logger.data / "service-address").read_text().split() == [logger.service.url]
    assert len(logger.events(ServiceStarted)) == 1


def test_a_damaged_journal_is_set_aside_and_logging_goes_on(make_logger):
    logger = make_logger(channels=300, scan_interval="20 ms")
    logger.start()
    logger.service.post("/runs/start")
    logger.stores(60)
    logger.service.stop()
    before, path = logger.scans(), logger.data / FILE_NAME
    content = path.read_bytes()
    reading = np.float32([STEADY, STEADY + 1]).astype("<f4").tobytes()
    page = content.rindex(reading, 0, len(content) - 3 * PAGE_SIZE) // PAGE_SIZE * PAGE_SIZE
    path.write_bytes(content[:page] + bytes(PAGE_SIZE) + content[page + PAGE_SIZE :])

    logger.start()
    logger.alert("journal", "damage")
    assert logger.stores(5)["run"]["number"] == 1
    logger.service.stop()
    kept = logger.scans().between(None, int(before.times[-1]))
    assert len(before) - PAGE_SIZE // 1200 <= len(kept) < len(before)
    assert set(kept.times) < set(before.times)
    assert len(logger.events(JournalRecovered)) == len(list(logger.data.glob("damaged-*"))) == 1
    assert "NOT whole" in steadyrun("verify", "--data", logger.data, status=1).stdout


def test_retention_spares_a_run_and_what_is_not_yet_forwarded(make_logger):
    receiver = Receiver(lambda _: 204)
    outputs = {"history": {"kind": "influxdb", "url": receiver.url, "database": "tests"}}
    logger = make_logger(window="200 ms", journal={"retention": "1 s"}, outputs=outputs)
    logger.start()
    logger.stores(80)  # more than the lead-in that retention keeps before a run
    start = from_iso(logger.service.post("/runs/start")["data"]["start"])
    logger.stores(10)
    end = from_iso(logger.service.post("/runs/stop")["data"]["end"])
    logger.stores(80)  # retention looks every 5 s, and has by now
    held = logger.scans()
    assert verify(logger.data).pruned == 0

    with receiver:
        wait_for(lambda: JournalReader(logger.data).span()[0] > held.times[0])
        logger.stores(5)
        logger.service.stop()
    outcome = verify(logger.data)
    assert outcome.ok and outcome.pruned > 0
    assert np.array_equal(logger.scans().between(start, end).times, held.between(start, end).times)
