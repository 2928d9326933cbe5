import re
from pathlib import Path

import pytest

from steadyrun.core.errors import InputError
from steadyrun.plan.loader import load_plan

INFLUX = 'kind = "influxdb"\nurl = "http://127.0.0.1:8086"\n'
MQTT = 'kind = "mqtt"\nurl = "mqtt://127.0.0.1"\n'
NOTIFY = 'kind = "notify"\nurl = "json://127.0.0.1/s3cret"\n'


def load(folder, text):
    (folder / "plan.toml").write_text(f"[channels.water]\n{text}")
    return load_plan(folder / "plan.toml")


def test_the_manuals_example_loads(tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "outputs.md").read_text(encoding="utf-8")
    assert list(load(tmp_path, re.search(r"```toml\n(.*?)```", page, re.S)[1]).outputs) == ["history", "plant", "pager"]


@pytest.mark.parametrize(
    ("table", "key"),
    [
        (INFLUX, ""),
        (INFLUX + 'database = "a"\nbucket = "b"', ""),
        (INFLUX + 'bucket = "b"', ".org"),
        (INFLUX + 'bucket = "b"\norg = "o"\ntoken = "s3cret\\n"', ".token"),
        (INFLUX + 'database = "a"\npassword = "s3cret"', ".username"),
        (INFLUX + 'database = "a"\nlogger = ""', ".logger"),
        ('kind = "influxdb"\ndatabase = "a"\nurl = "http://me:s3cret@127.0.0.1"', ".url"),
        ('kind = "influxdb"\ndatabase = "a"\nurl = "127.0.0.1:8086"', ".url"),
        (MQTT + 'topic = "plant/#"', ".topic"),
        (MQTT + 'ca_certificate = "/etc/ca.pem"', ".url"),
        (MQTT.replace("mqtt:", "mqtts:") + 'ca_certificate = "ca.pem"', ".ca_certificate"),
        ('kind = "notify"\nurl = "s3cret"', ".url"),
        (NOTIFY + 'heartbeat = "0 s"', ".heartbeat"),
        (NOTIFY + 'heartbeat_url = "http://127.0.0.1/s3cret"', ".heartbeat"),
    ],
)
def test_a_fault_names_its_key_and_no_secret(tmp_path, table, key):
    with pytest.raises(InputError) as raised:
        load(tmp_path, f"[outputs.out]\n{table}")
    assert [fault.key for fault in raised.value.faults] == [f"outputs.out{key}"]
    assert "s3cret" not in str(raised.value)
