import asyncio
import json
import struct

import aiomqtt
import pytest

from steadyrun.cli import main
from tests.drivers.scripted import Gateway
from tests.support.peers import node_opcua
from tests.support.servers import free_port, mosquitto

MODBUS = """
[devices.daq]
protocol = "modbus"
url = "{url}"
timeout = "10 s"
[devices.off]
protocol = "modbus"
url = "tcp://127.0.0.1:{closed}"
[channels]
sound = {{ device = "daq", register = 40021, type = "int16", scale = 0.1, unit = "degF" }}
swapped = {{ device = "daq", address = 0, type = "float32", unit = "degF" }}
shifted = {{ device = "daq", address = 11, type = "float32", valid = [100, 900], unit = "degF" }}
open = {{ device = "daq", address = 32767, type = "int16", scale = 0.1, no_reading = [32767] }}
unmapped = {{ device = "daq", address = 50, type = "int16" }}
away = {{ device = "off", address = 0, type = "int16" }}
by_hand = {{ manual = true, unit = "kPa" }}
"""


@pytest.fixture
def probe(tmp_path, capsys):
    async def run(plan, *flags, status=0):
        (tmp_path / "plan.toml").write_text(plan)
        assert await asyncio.to_thread(main, ["probe", str(tmp_path / "plan.toml"), *flags]) == status
        printed = capsys.readouterr()
        return json.loads(printed.out) if "--json" in flags else printed.out + printed.err

    return run


@pytest.fixture
async def miswired():
    async with Gateway() as gateway:
        gateway.put(0, bytes.fromhex("0000 43E1"))
        gateway.put(10, struct.pack(">ff", 451.25, 460))
        gateway.unmapped = {50}
        yield MODBUS.format(url=gateway.url, closed=free_port())


async def test_the_loop_check_shows_wrong_word_order_wrong_address_and_reserved_numbers(probe, miswired):
    document = await probe(miswired, "--json")
    channels = document["channels"]
    assert {name: check["quality"] for name, check in channels.items()} == {
        "sound": "good",
        "swapped": "good",
        "shifted": "out_of_range",
        "open": "no_reading",
        "unmapped": "refused",
        "away": "device_down",
    }
    assert [channels["sound"][key] for key in ("address", "raw", "value")] == ["holding 20", 20, 2]
    assert channels["sound"]["response_ms"] >= 0
    assert (channels["open"]["raw"], channels["open"]["value"]) == (32767, None)
    assert channels["swapped"]["absurd"]
    assert "CDAB 450," in channels["swapped"]["explanation"][0]
    assert "holding 10 (one lower): words 43E1 A000; ABCD 451.25" in channels["shifted"]["explanation"][1]
    assert (document["bad"], document["absurd"], document["devices"]["off"]["state"]) == (4, 1, "down")


async def test_the_table_ends_with_the_count(probe, miswired):
    text = await probe(miswired, "--explain", "sound")
    assert "off is down: cannot connect" in text
    assert "holding 21 (one higher)" in text
    assert text.splitlines()[-1].startswith("4 of 6 channels bad, and 1 absurd")


@pytest.mark.parametrize("flags", [["--explain", "sund"], ["--wait", "nan"], ["--browse", "daq"]])
async def test_bad_flags(probe, miswired, flags):
    assert (await probe(miswired, *flags, status=2)).startswith("steadyrun: ")


async def test_a_pulse_rate_is_read_twice(probe):
    async with Gateway() as gateway:
        plan = f"""
        devices.daq = {{ protocol = "modbus", url = "{gateway.url}", timeout = "10 s" }}
        [channels.meter]
        device = "daq"
        address = 5
        type = "uint16"
        unit = "kg/s"
        counter = {{ per_count = "1 kg", rollover = 65536 }}
        """
        meter = (await probe(plan, "--json"))["channels"]["meter"]
    assert (meter["raw"], meter["value"], meter["quality"]) == (5, 0, "good")


async def test_a_first_message_is_waited_for(probe, tmp_path):
    with mosquitto(tmp_path) as broker:
        plan = f"""
        devices.mast = {{ protocol = "mqtt", url = "mqtt://127.0.0.1:{broker.port}" }}
        channels.wind = {{ device = "mast", topic = "met/wind", field = "speed", unit = "m/s" }}
        """
        assert "nothing was published" in await probe(plan, "--wait", "0")
        probing = asyncio.create_task(probe(plan, "--json", "--wait", "60"))
        async with aiomqtt.Client("127.0.0.1", broker.port) as client:
            while not (await asyncio.wait([probing], timeout=0.2))[0]:
                await client.publish("met/wind", '{"speed": 3.5}', retain=True)
    wind = probing.result()["channels"]["wind"]
    assert (wind["value"], wind["quality"]) == (3.5, "good")


async def test_browsing_and_reading_a_server(probe, tmp_path):
    with node_opcua(tmp_path) as server:
        plan = f"""
        devices.dcs = {{ protocol = "opcua", url = "opc.tcp://127.0.0.1:{server.port}", timeout = "20 s" }}
        channels.drum = {{ device = "dcs", node = "ns=2;s=constant", unit = "psia" }}
        channels.dead = {{ device = "dcs", node = "ns=2;s=failed" }}
        """
        assert "nsu=urn:plant;s=Plant" in await probe(plan, "--browse", "dcs")
        assert "1800.5" in await probe(plan, "--browse", "dcs", "nsu=urn:plant;s=Plant")
        assert "not a node id" in await probe(plan, "--browse", "dcs", "Plant", status=2)
        channels = (await probe(plan, "--json"))["channels"]
    assert (channels["drum"]["value"], channels["dead"]["detail"]) == (1800.5, "BadSensorFailure (0x808C0000)")
