import json
import signal
import subprocess

import aiomqtt

from steadyrun_drivers import Quality
from steadyrun_drivers.mqtt.payloads import LARGEST_MESSAGE
from tests.drivers.polling import failure, labels, reading_when
from tests.support.servers import mosquitto, require

WIND = [{"topic": "met/wind"}]


def url(broker):
    return f"mqtt://127.0.0.1:{broker.port}"


async def publish(broker, topic, *payloads, retain=False):
    async with aiomqtt.Client("127.0.0.1", broker.port) as client:
        for payload in payloads:
            await client.publish(topic, payload, qos=1, retain=retain)


async def first_is(driver, quality):
    return await reading_when(driver, lambda reading: reading.quality[0] == quality)


async def test_a_message_is_new_once_and_null_is_bad(connect, broker):
    channels = [{"topic": "plant/a", "field": "value"}, {"topic": "plant/a", "field": "gust"}]
    driver = connect("mqtt", channels, url=url(broker), silence_limit="1 h")
    assert labels(await driver.read()) == ["no_data", "no_data"]
    await publish(broker, "plant/a", json.dumps({"value": 4.5, "gust": 9}))
    assert (await first_is(driver, Quality.GOOD)).values.tolist() == [4.5, 9]
    again = await driver.read()
    assert (labels(again), again.values.tolist()) == (["held", "held"], [4.5, 9])
    await publish(broker, "plant/a", json.dumps({"value": None, "gust": 9}))
    reading = await first_is(driver, Quality.NOT_A_NUMBER)
    assert (labels(reading)[1], reading.details) == ("good", {0: "null is not a number"})


async def test_a_retained_value_is_never_a_reading(connect, broker):
    await publish(broker, "met/wind", "3.5", retain=True)
    driver = connect("mqtt", WIND, url=url(broker))
    await reading_when(driver, lambda reading: reading.quality[0] != Quality.NO_DATA)
    assert labels(await driver.read()) == ["retained"]
    await publish(broker, "met/wind", "4.5", retain=True)
    assert (await first_is(driver, Quality.GOOD)).values.tolist() == [4.5]
    await publish(broker, "met/wind", "", retain=True)
    assert "cleared" in (await first_is(driver, Quality.NO_DATA)).details[0]


async def test_absent_killed_restarted_and_subscribed_again(connect, tmp_path, caplog):
    broker = mosquitto(tmp_path)
    driver = connect("mqtt", [{"topic": f"t/{n}"} for n in range(250, 0, -1)] + WIND, url=url(broker))
    for value in (1, 2):
        await failure(driver, "refused")
        with broker:
            assert set(labels(await reading_when(driver, lambda _: True))) == {"no_data"}
            await publish(broker, "met/wind", value)
            await reading_when(driver, lambda reading, value=value: reading.values[-1] == value)
    assert not caplog.records


async def test_each_channel_has_its_silence_limit(connect, broker):
    channels = [{**WIND[0], "silence_limit": "200 ms"}, *WIND]
    driver = connect("mqtt", channels, url=url(broker), silence_limit="1 h")
    await driver.read()
    await publish(broker, "met/wind", 3)
    await first_is(driver, Quality.STALE)
    assert labels(await driver.read()) == ["stale", "held"]


async def test_a_link_that_dies_without_an_error_is_noticed(connect, broker, caplog):
    driver = connect("mqtt", WIND, url=url(broker), timeout="1 s", silence_limit="1 h")
    await first_is(driver, Quality.NO_DATA)
    broker.process.send_signal(signal.SIGSTOP)
    await failure(driver, "no answer in time")
    broker.process.send_signal(signal.SIGCONT)
    await first_is(driver, Quality.NO_DATA)
    await publish(broker, "met/wind", 3)
    assert (await reading_when(driver)).values.tolist() == [3]
    assert not caplog.records


async def test_tls_and_password(connect, tmp_path):
    certificate, key, passwords = tmp_path / "broker.pem", tmp_path / "broker.key", tmp_path / "passwords"
    request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=broker -addext subjectAltName=IP:127.0.0.1"
    for command in (
        [require("openssl"), *request.split(), "-keyout", key, "-out", certificate],
        [require("mosquitto_passwd"), "-c", "-b", passwords, "tester", "sesame"],
    ):
        subprocess.run(command, check=True, capture_output=True)
    with mosquitto(tmp_path, f"certfile {certificate}\nkeyfile {key}\npassword_file {passwords}") as broker:
        device = {
            "url": f"mqtts://127.0.0.1:{broker.port}",
            "ca_certificate": "broker.pem",
            "username": "tester",
            "password": "sesame",
        }
        for mistake, cause in [
            ({"ca_certificate": None}, "steadyrun refused the broker's certificate"),
            ({"ca_certificate": "absent.pem"}, "cannot read"),
            ({"password": "hunter2"}, "check username and password"),
        ]:
            assert "hunter2" not in await failure(connect("mqtt", WIND, **device | mistake), cause)
        driver = connect("mqtt", WIND, **device)
        await first_is(driver, Quality.NO_DATA)
        tls = aiomqtt.TLSParameters(ca_certs=str(certificate))
        login = {"username": "tester", "password": "sesame"}
        async with aiomqtt.Client("127.0.0.1", broker.port, tls_params=tls, **login) as client:
            await client.publish("met/wind", 6, qos=1)
        assert (await reading_when(driver)).values.tolist() == [6]


async def test_a_client_certificate(connect, tmp_path):
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -addext subjectAltName=IP:127.0.0.1"
    for name, secret in (("broker", "-nodes"), ("ours", "-passout pass:sesame"), ("other", "-nodes")):
        words = f"{request} {secret} -subj /CN={name} -keyout {name}.key -out {name}.pem".split()
        subprocess.run([require("openssl"), *words], check=True, capture_output=True, cwd=tmp_path)
    files = f"certfile {tmp_path}/broker.pem\nkeyfile {tmp_path}/broker.key\ncafile {tmp_path}/ours.pem"
    with mosquitto(tmp_path, f"{files}\nrequire_certificate true\nuse_identity_as_username true") as broker:
        device = {"url": f"mqtts://127.0.0.1:{broker.port}", "ca_certificate": "broker.pem", "timeout": "1 s"}
        ours = {"client_certificate": "ours.pem", "client_key": "ours.key", "client_key_password": "sesame"}
        for keys, cause in [
            ({}, "needs a client_certificate"),
            ({"client_certificate": "other.pem", "client_key": "other.key"}, "trusts our client_certificate"),
            (ours | {"client_key_password": None}, "client_key_password"),
            (ours | {"client_key_password": "hunter2"}, "client_key_password"),
            (ours | {"client_key": "absent.key"}, "cannot read"),
        ]:
            mistaken = connect("mqtt", WIND, **device | keys)
            message = await failure(mistaken)
            await mistaken.close()
            assert cause in message
            assert "hunter2" not in message
        await first_is(connect("mqtt", WIND, **device | ours), Quality.NO_DATA)


async def test_two_kinds_of_message_between_polls_each_reach_their_channel(connect, broker):
    channels = [{"topic": "met", "field": "wind"}, {"topic": "met", "field": "tags[id=PT1].v"}]
    driver = connect("mqtt", channels, url=url(broker), silence_limit="1 h")
    await driver.read()
    await publish(broker, "met", '{"wind": 3.5}', "online", '{"tags": [{"id": "PT1", "v": 1003}]}')
    assert (await reading_when(driver)).values.tolist() == [3.5, 1003]


async def test_a_message_beyond_the_size_limit_is_a_bad_reading(connect, broker):
    driver = connect("mqtt", WIND, url=url(broker), silence_limit="1 h")
    await driver.read()
    await publish(broker, "met/wind", "1" + " " * LARGEST_MESSAGE)
    assert "at most" in (await first_is(driver, Quality.NOT_A_NUMBER)).details[0]
