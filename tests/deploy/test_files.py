"""The systemd unit, the Dockerfile and the compose file, as far as they can be tried without their hosts."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from tests.drill.rig import logger_in
from tests.support.servers import Server, free_port, require, wait_for
from tests.support.service import steadyrun

ROOT = Path(__file__).resolve().parents[2]
DEPLOY = ROOT / "deploy"
UNIT = (DEPLOY / "steadyrun.service").read_text()
COMPOSE = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]
SETTINGS = dict(re.findall(r"^(\w+)=(.*)$", (DEPLOY / "env.example").read_text(), re.MULTILINE))


def run(*command, **options):
    return subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False, **options)


def instruction(name):
    return re.findall(rf"^{name} (.*)$", (DEPLOY / "Dockerfile").read_text(), re.MULTILINE)


def test_systemd_accepts_the_unit_and_finds_it_hardened(tmp_path):
    unit, analyze = tmp_path / "steadyrun.service", require("systemd-analyze")
    unit.write_text(UNIT.replace("/opt/steadyrun/bin", str(Path(sys.executable).parent)))
    verified = run(analyze, "verify", unit)
    assert (verified.returncode, verified.stdout, verified.stderr) == (0, "", "")
    judged = run(analyze, "security", "--offline=true", "--threshold=25", unit)
    assert judged.returncode == 0, judged.stdout


def test_the_unit_restarts_for_ever_and_leaves_serial_ports_open():
    keys = dict(re.findall(r"^(\w+)=(.*)$", UNIT, re.MULTILINE))
    assert (keys["Type"], keys["Restart"], keys["StartLimitIntervalSec"]) == ("notify", "always", "0")
    assert int(keys["WatchdogSec"]) > 0
    assert keys["SupplementaryGroups"] == "dialout"
    assert not {"PrivateDevices", "DevicePolicy", "DeviceAllow", "ProtectClock"} & set(keys)
    assert f"--data /var/lib/{keys['StateDirectory']}" in keys["ExecStart"]


def test_the_image_is_built_from_the_pins_and_runs_without_root():
    assert "--require-hashes -r requirements.txt" in instruction("RUN")[0]
    assert instruction("USER") == ["10001:10001"]
    copied = [word for line in instruction("COPY") if "--from" not in line for word in line.split()[:-1]]
    admitted = re.findall(r"^!(.*)$", (DEPLOY / "Dockerfile.dockerignore").read_text(), re.MULTILINE)
    assert sorted(copied) == sorted(admitted)
    assert all((ROOT / name).exists() for name in copied)


def test_the_images_command_starts_the_service_and_its_health_check_follows_it(tmp_path):
    with logger_in(tmp_path, channels=1, web={"allow_remote": True}) as logger:
        port = str(logger.service.port)
        here = {"/plan/plan.toml": str(logger.plan), "/data": str(logger.data), "0.0.0.0": "127.0.0.1"}
        logger.service.command[3:] = [
            *(here.get(word, word) for word in json.loads(*instruction("CMD"))),
            "--port",
            port,
        ]
        _, *check = json.loads(instruction("HEALTHCHECK")[0].partition("CMD")[2].replace("8000", port))
        logger.service.start()
        wait_for(lambda: run(sys.executable, *check).returncode == 0)
        assert logger.service.request("GET", "/status").status_code == 401
        logger.service.stop()
        assert run(sys.executable, *check).returncode == 1


def test_compose_accepts_the_file_only_with_every_password(tmp_path):
    shutil.copytree(DEPLOY, folder := tmp_path / "deploy", ignore=shutil.ignore_patterns(".env"))
    command, environment = [require("docker-compose"), "-f", "compose.yaml", "config"], {"PATH": os.environ["PATH"]}
    shutil.copy(folder / "env.example", folder / ".env")
    assert "set it in .env" in run(*command, cwd=folder, env=environment).stderr
    (folder / ".env").write_text("".join(f"{name}=/{name.lower()}\n" for name in SETTINGS))
    accepted = run(*command, cwd=folder, env=environment)
    assert accepted.returncode == 0, accepted.stderr
    assert set(yaml.safe_load(accepted.stdout)["services"]) == {"steadyrun", "influxdb", "grafana", "mosquitto"}


@pytest.mark.parametrize("name", COMPOSE)
def test_a_container_has_no_default_password_and_listens_on_loopback(name):
    service = COMPOSE[name]
    assert all(port.startswith("127.0.0.1:") for port in service["ports"])
    passwords = [value for key, value in service["environment"].items() if key.endswith("PASSWORD")]
    assert passwords
    assert all(SETTINGS[re.fullmatch(r"\$\{(\w+):\?.*\}", value)[1]] == "" for value in passwords)
    assert all((DEPLOY / volume.split(":")[0]).exists() for volume in service["volumes"] if volume.startswith("."))


def test_grafana_is_given_what_its_provisioning_asks_for():
    provisioning, grafana = ROOT / "grafana/provisioning", COMPOSE["grafana"]
    wanted = re.findall(r"\$(\w+)", (provisioning / "datasources/steadyrun.yaml").read_text())
    assert wanted and set(wanted) <= set(grafana["environment"])
    (provider,) = yaml.safe_load((provisioning / "dashboards/steadyrun.yaml").read_text())["providers"]
    assert f"../grafana/dashboards:{provider['options']['path']}:ro" in grafana["volumes"]


@pytest.mark.slow
def test_the_plans_additions_are_valid_with_the_containers_secrets(tmp_path, monkeypatch):
    for name in COMPOSE["steadyrun"]["environment"]:
        monkeypatch.setenv(name, "secret")
    plan = tmp_path / "plan.toml"
    plan.write_text('[channels]\nT = { unit = "degC" }\n' + (DEPLOY / "plan-additions.toml").read_text())
    steadyrun("check", plan)


def test_the_brokers_command_lets_in_only_the_password(tmp_path, monkeypatch):
    port, configuration = free_port(), tmp_path / "mosquitto.conf"
    settings = (DEPLOY / "mosquitto.conf").read_text().replace("listener 1883", f"listener {port} 127.0.0.1")
    configuration.write_text(settings.replace("/tmp/", f"{tmp_path}/") + "user root\n" * (os.geteuid() == 0))
    shell, flag, script = COMPOSE["mosquitto"]["command"]
    script = script.replace("$$", "$").replace("/tmp/", f"{tmp_path}/").replace("/mosquitto/config/", f"{tmp_path}/")
    script = script.replace("exec mosquitto", f"exec {shlex.quote(require('mosquitto'))}")
    monkeypatch.setenv("MQTT_PASSWORD", "right")
    broker = {"kind": "mqtt", "url": f"mqtt://127.0.0.1:{port}"}
    outputs = {word: broker | {"topic": word, "username": "steadyrun", "password": word} for word in ("right", "wrong")}
    log = tmp_path / "broker.log"
    with (
        Server([shell, flag, script], port, log),
        logger_in(tmp_path, channels=1, outputs=outputs | {"none": broker}) as logger,
    ):
        logger.start()
        assert all("Not authorized" in logger.alert("output", name)["message"] for name in ("wrong", "none"))
        wait_for(lambda: "u'steadyrun'" in log.read_text())
        assert logger.service.status()["outputs"]["right"]["last_error"] is None
