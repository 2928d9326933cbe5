import asyncio
import json
import subprocess
import sys
from contextlib import closing, contextmanager

import pytest
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from steadyrun.core.records import iso
from steadyrun.journal import JournalReader
from steadyrun.outputs.mqtt import MqttOutput
from steadyrun.outputs.output import NotTaken, OutputContext
from steadyrun_drivers import DriverContext, Quality
from steadyrun_drivers.mqtt import MqttChannel, MqttDevice, MqttDriver
from tests.journal.support import at
from tests.support.servers import mosquitto, require, until, wait_for


def settings(broker, **keys):
    return {"kind": "mqtt", "url": f"mqtt://127.0.0.1:{broker.port}", "topic": "plant/2"} | keys


@contextmanager
def listening(broker):
    """Gives a function from a topic under the logger's to what has arrived there."""
    arrived, subscribed = [], []
    client = Client(CallbackAPIVersion.VERSION2)
    client.on_message = lambda _, __, message: arrived.append((message.topic, json.loads(message.payload)))
    client.on_subscribe = lambda *_: subscribed.append(True)
    client.connect("127.0.0.1", broker.port)
    client.subscribe("#", 1)
    client.loop_start()
    try:
        wait_for(lambda: subscribed)
        yield lambda topic: [payload for each, payload in arrived if each == f"plant/2/{topic}"]
    finally:
        client.disconnect()
        client.loop_stop()


def scan_until_published(logger, on, topic="signals/flow"):
    """Scans from before the output's first look are old by design."""
    count = len(on("status"))
    wait_for(lambda: len(on("status")) >= count + 2)
    logger.scan()
    wait_for(lambda: on(topic))


def test_status_results_and_alerts_are_published(make_logger, broker):
    with listening(broker) as on:
        logger = make_logger(settings(broker))
        logger.status["results"] = {"duty": {"value": 7.5, "unit": "MW", "uncertainty": 0.1}}
        logger.start().write(events=[logger.alert("inlet")])
        logger.scan()
        wait_for(lambda: len(on("status")) >= 2)
        assert on("status")[0] == logger.status
        logger.status = logger.status | {"results": {}}
        logger.stop()
        wait_for(lambda: on("online") == [True, False])
        assert [(result["value"], result["unit"]) for result in on("results/duty")] == [(7.5, "MW"), (None, "MW")]
        assert [(alert["event"], alert["subject"]) for alert in on("alerts")] == [("raised", "inlet")]
        assert on("signals/flow") == []


def test_the_last_will_tells_of_a_kill(make_logger, broker):
    logger = make_logger(settings(broker))
    script = (
        "import sys, pathlib; from steadyrun.outputs import Outputs; from steadyrun.plan.loader import load_plan;"
        "Outputs(load_plan(pathlib.Path(sys.argv[1])).outputs, sys.argv[2], '', dict).start(); input()"
    )
    command = [sys.executable, "-c", script, logger.plan_path, logger.folder]
    with listening(broker) as on, subprocess.Popen(command, stdin=subprocess.PIPE) as process:
        wait_for(lambda: on("status"))
        process.kill()
        wait_for(lambda: on("online") == [True, False])


def test_a_held_value_is_not_repeated_and_a_bad_one_is_null(make_logger, broker):
    with listening(broker) as on:
        channels = {"flow": {"unit": "kg/s"}, "A+B #1": {}}
        logger = make_logger(settings(broker, signals=True), channels=channels).start()
        scan_until_published(logger, on, "signals/A%2BB %231")
        logger.scan(quality=[Quality.HELD, Quality.GOOD])
        wait_for(lambda: len(on("signals/A%2BB %231")) == 2)
        logger.scan(quality=Quality.DEVICE_DOWN)
        wait_for(lambda: len(on("signals/A%2BB %231")) == 3)
        assert on("signals/flow") == [
            {"time": iso(at(0)), "value": 0.0, "unit": "kg/s", "quality": "good"},
            {"time": iso(at(2)), "value": None, "unit": "kg/s", "quality": "device_down"},
        ]


def test_after_an_outage_alerts_arrive_and_old_readings_do_not(make_logger, broker):
    logger = make_logger(settings(broker, signals=True))
    output = MqttOutput(logger.plan.outputs["out"], OutputContext("out", JournalReader(logger.folder), "", dict))
    output.step()
    broker.kill()
    logger.scan(20)
    logger.write(events=[logger.alert("inlet")])
    with pytest.raises(NotTaken):
        output.step()
    assert output.backlog() == 1
    broker.start()
    with listening(broker) as on, closing(output):
        output.step()
        wait_for(lambda: (logger.scan(1, 99), output.step(), on("signals/flow"))[-1])
        assert {each["value"] for each in on("signals/flow")} == {99}
        assert (len(on("alerts")), output.backlog()) == (1, 0)


def test_it_connects_by_itself_when_the_broker_appears(make_logger, broker):
    broker.kill()
    logger = make_logger(settings(broker)).start()
    logger.write(events=[logger.alert("inlet")])
    assert "refused" in wait_for(lambda: logger.health.last_error)
    broker.start()
    logger.drain()
    wait_for(lambda: logger.health.last_error is None)


async def test_our_own_driver_reads_the_signals(make_logger, broker, tmp_path):
    logger = make_logger(settings(broker, signals=True)).start()
    channels = {"water": MqttChannel("plant/2/signals/water", "value")}
    driver = MqttDriver(MqttDevice(settings(broker)["url"]), channels, DriverContext(tmp_path, tmp_path))

    async def reading(is_usable):
        await asyncio.to_thread(logger.scan, 1, 41, Quality.GOOD if is_usable else Quality.TIMEOUT)
        found = await driver.read()
        return Quality(found.quality[0]).usable == is_usable and found

    try:
        assert (await until(lambda: reading(True))).values.tolist() == [20.5]
        await until(lambda: reading(False))
    finally:
        await driver.close()


def test_a_wrong_password_alerts_at_once(make_logger, tmp_path):
    passwords = tmp_path / "passwords"
    subprocess.run([require("mosquitto_passwd"), "-b", "-c", passwords, "logger", "right"], check=True)
    with mosquitto(tmp_path, f"password_file {passwords}") as broker:
        logger = make_logger(settings(broker, username="logger", password="s3cret")).start()
        logger.write(events=[logger.alert("inlet")])
        (finding,) = wait_for(logger.outputs.findings)
        assert "check `username`" in finding.message and "s3cret" not in finding.message
        logger.stop()
        logger.use(settings(broker, username="logger", password="right"))
        logger.start().drain()
