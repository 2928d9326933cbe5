"""Devices, brokers and receivers that come and go, and the secrets that open them."""

import subprocess

from steadyrun.core.events import AlertRaised
from tests.drill.rig import STEADY, TOO_HOT, alerts
from tests.support.databases import Receiver
from tests.support.servers import mosquitto, require, wait_for
from tests.support.service import steadyrun


def test_a_dead_device_is_one_alert_and_its_return_needs_no_help(make_logger):
    logger = make_logger(channels=40, grids={"duct": {"channels": ["T1*"]}})
    logger.device.stop()
    logger.start()
    for outage in (1, 2):  # off at the start, and then lost on the way
        logger.alert("device", "daq")
        status = logger.stores(50)
        assert list(alerts(status)) == [("device", "daq")]
        assert (status["state"], status["devices"]["daq"]["state"], logger.health()) == ("unknown", "down", 200)
        assert {signal["value"] for signal in logger.service.get("/signals").values()} == {None}
        assert 'steadyrun_device_up{device="daq"} 0.0' in logger.service.request("GET", "/metrics").text
        logger.device.start()
        logger.service.status(lambda status: status["state"] == "stable" and not status["alerts"])
        warnings = [event.alert_kind for event in logger.events(AlertRaised) if event.severity != "info"]
        assert warnings == ["device"] * outage
        logger.device.stop()


def test_a_logger_feeds_a_central_service_through_a_broker(make_logger, tmp_path):
    with mosquitto(tmp_path) as broker:
        url = f"mqtt://127.0.0.1:{broker.port}"
        edge = make_logger(outputs={"plant": {"kind": "mqtt", "url": url, "topic": "plant/unit2", "signals": True}})
        central = make_logger()
        central.write_plan(
            devices={"broker": {"protocol": "mqtt", "url": url, "silence_limit": "1 s"}},
            channels={"T0": {"device": "broker", "topic": "plant/unit2/signals/T0", "field": "value", "unit": "degC"}},
        )

        def reads(value):
            return wait_for(lambda: (seen := central.service.get("/signals")["T0"])["value"] == value and seen)

        edge.start()
        central.start()
        reads(STEADY)
        broker.kill()
        reads(None)
        edge.device.set(0, TOO_HOT)
        broker.start()
        reads(TOO_HOT)
        central.alert("criterion", "hot")
        edge.service.kill()
        assert reads(None)["quality"] == "stale"


def test_secrets_are_used_and_kept_nowhere(make_logger, tmp_path, monkeypatch):
    secrets = {name: f"s3cret{name}Zq7" for name in ("token", "password", "broker", "hook", "beat")}
    monkeypatch.setenv("INFLUX_TOKEN", secrets["token"])
    passwords = tmp_path / "passwords"
    subprocess.run([require("mosquitto_passwd"), "-b", "-c", passwords, "logger", "another"], check=True)
    receiver = Receiver(lambda _: 401)
    with receiver, mosquitto(tmp_path, f"allow_anonymous false\npassword_file {passwords}") as broker:
        login = {"url": f"mqtt://127.0.0.1:{broker.port}", "username": "logger", "password": secrets["broker"]}
        influx = {"kind": "influxdb", "url": receiver.url}
        outputs = {
            "two": influx | {"org": "plant", "bucket": "tests", "token": "${INFLUX_TOKEN}"},
            "one": influx | {"database": "tests", "username": "logger", "password": secrets["password"]},
            "plant": {"kind": "mqtt"} | login,
            "pager": {
                "kind": "notify",
                "url": f"{receiver.apprise_url}/{secrets['hook']}",
                "heartbeat": "1 min",
                "heartbeat_url": f"{receiver.url}/{secrets['beat']}",
            },
        }
        logger = make_logger()
        logger.write_plan(
            devices={"mast": {"protocol": "mqtt"} | login},
            channels={"T0": {"device": "mast", "topic": "met/air", "unit": "degC"}},
            outputs=outputs,
        )
        logger.start()
        logger.alert("device", "mast")
        for name in outputs:
            logger.alert("output", name)
        logger.service.post("/log/note", text="Every login is refused")
        routes = logger.service.get("/openapi.json")["paths"]
        paths = {path for path, methods in routes.items() if "get" in methods} - {"/stream"}  # which never ends
        answers = [logger.service.request("GET", path).content for path in paths]
        access = [(logger.data / name).read_text().strip() for name in ("token", "witness-token")]
        logger.service.kill()
    trial = steadyrun("notify", logger.plan, status=2)

    sent = " ".join(f"{request.path} {request.headers}" for request in receiver.requests)
    assert secrets["token"] in sent and secrets["hook"] in sent
    files = [path for path in logger.data.rglob("*") if path.is_file() and not path.name.endswith("token")]
    kept = [
        *answers,
        (trial.stdout + trial.stderr).encode(),
        *(path.read_bytes() for path in [*files, logger.service.log]),
    ]
    assert any(b"met/air" in content for content in kept), "the journal's plan can be searched"
    assert [secret for secret in [*secrets.values(), *access] if any(secret.encode() in each for each in kept)] == []
    assert {(logger.data / name).stat().st_mode & 0o777 for name in ("token", "witness-token")} == {0o600}
