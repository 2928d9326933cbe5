import asyncio
import math
import struct

import numpy as np
import pytest

from steadyrun_drivers import LinkError, Quality, backoff
from tests.drivers.polling import attempt, failure, labels, reading_when
from tests.drivers.scripted import Gateway
from tests.support.servers import until


@pytest.fixture
async def gateway():
    async with Gateway() as gateway:
        yield gateway


def words(*addresses):
    return [{"address": address, "type": "uint16"} for address in addresses]


def spans(gateway):
    return [(asked.address, asked.count) for asked in gateway.requests]


@pytest.mark.parametrize(
    ("kind", "order", "wire", "value"),
    [
        ("int16", "ABCD", "FF85", -123),
        ("int16", "CDAB", "FF85", -123),
        ("uint16", "BADC", "85FF", 65413),
        ("int32", "CDAB", "1DC0 FFFE", -123456),
        ("uint32", "ABCD", "FFFE 1DC0", 4294843840),
        ("float32", "ABCD", "43E1 A000", 451.25),
        ("float32", "CDAB", "A000 43E1", 451.25),
        ("float32", "BADC", "E143 00A0", 451.25),
        ("float32", "DCBA", "00A0 E143", 451.25),
        ("int64", "DCBA", "FEFF FFFF FFFF FFFF", -2),
        ("uint64", "BADC", "0000 0201 0403 0605", 0x010203040506),
        ("float64", "ABCD", "4009 21FB 5444 2D18", math.pi),
        ("float64", "CDAB", "2D18 5444 21FB 4009", math.pi),
    ],
)
async def test_types_and_orders(connect, gateway, kind, order, wire, value):
    gateway.put(11, bytes.fromhex(wire))
    driver = connect("modbus", [{"address": 11, "type": kind, "order": order}, *words(10)], url=gateway.url)
    assert (await driver.read()).values.tolist() == [value, 10]


@pytest.mark.filterwarnings("error")
async def test_floats_that_are_no_numbers(connect, gateway):
    gateway.put(0, bytes.fromhex("7FC00000 7F800000 7F800001 3F800000"))
    driver = connect("modbus", [{"address": 2 * n, "type": "float32"} for n in range(4)], url=gateway.url)
    assert labels(await driver.read()) == ["not_a_number"] * 3 + ["good"]


async def test_a_full_table_takes_the_fewest_requests_and_cuts_no_value(connect, gateway):
    expected = np.arange(32768, dtype=">f4")
    gateway.put(0, expected.tobytes())
    channels = [{"address": 2 * n, "type": "float32"} for n in reversed(range(32768))]
    reading = await connect("modbus", channels, url=gateway.url, timeout="30 s").read()
    assert reading.values.tolist() == expected[::-1].tolist()
    assert spans(gateway) == [(start, min(124, 65536 - start)) for start in range(0, 65536, 124)]


async def test_request_size_and_pause(connect, gateway):
    loop, times = asyncio.get_running_loop(), []
    gateway.script = lambda asked: times.append(loop.time()) or gateway.answer(asked)
    await connect("modbus", words(*range(5)), url=gateway.url, max_registers=2, pause="30 ms").read()
    assert spans(gateway) == [(0, 2), (2, 2), (4, 1)]
    assert np.diff(times).min() >= 0.03


async def test_a_wrong_word_order_is_shown_under_all_four(connect, gateway):
    gateway.put(4, bytes.fromhex("0000 43E1"))
    driver = connect("modbus", [{"address": 4, "type": "float32"}], url=gateway.url)
    assert 0 < (await driver.read()).values[0] < 1e-40
    planned = (await driver.explain(0))[0]
    assert all(part in planned for part in ("words 0000 43E1", "ABCD", "CDAB 450,", "BADC", "DCBA"))


async def test_manual_numbers_and_wire_addresses_are_kept_apart(connect, gateway):
    places = [{"register": 40008}, {"register": 400008}, {"register": 8, "table": "holding"}, {"address": 7}]
    channels = [{**place, "type": "uint16"} for place in (*places, {"register": 30003}, {"address": 40008})]
    driver = connect("modbus", channels, url=gateway.url)
    assert (await driver.read()).values.tolist() == [7, 7, 7, 7, 2, 40008]
    assert [asked.function for asked in gateway.requests] == [3, 3, 4]
    lines = await driver.explain(5)
    assert [line.split(" (")[0] for line in lines[:3]] == ["holding 40008", "holding 40007", "holding 40009"]
    assert "register = 40008" in lines[3]


async def test_gaps_are_bridged_only_when_allowed(connect, gateway):
    await connect("modbus", words(0, 1, 4), url=gateway.url).read()
    await connect("modbus", words(0, 1, 4, 8), url=gateway.url, max_gap=2).read()
    assert spans(gateway) == [(0, 2), (4, 1), (0, 5), (8, 1)]


async def test_a_refused_read_is_split_and_the_bad_channel_named(connect, gateway):
    gateway.unmapped = {5, 10}
    addresses = [*range(8), 12, 13]
    driver = connect("modbus", words(*addresses), url=gateway.url, max_gap=10)
    reading = await reading_when(driver, lambda reading: Quality.NO_DATA not in reading.quality)
    assert labels(reading) == ["good"] * 5 + ["refused"] + ["good"] * 4
    np.testing.assert_array_equal(reading.values, [0, 1, 2, 3, 4, math.nan, 6, 7, 12, 13])
    assert reading.details == {5: "exception 2 (illegal data address)"}

    gateway.unmapped = set()
    await reading_when(driver)
    gateway.requests.clear()
    assert (await driver.read()).values.tolist() == addresses
    assert spans(gateway) == [(0, 14)]


async def test_a_busy_device_gives_no_old_value(connect, gateway):
    driver = connect("modbus", words(1, 2), url=gateway.url)
    await driver.read()
    gateway.script = lambda asked: gateway.refuse(asked, 6)
    reading = await driver.read()
    assert np.isnan(reading.values).all()
    assert reading.details[1] == "exception 6 (device busy)"
    gateway.script = gateway.answer
    assert labels(await driver.read()) == ["good", "good"]


async def test_addresses_that_never_answer_hide_no_others(connect, gateway):
    gateway.script = lambda asked: b"" if asked.address in (0, 10) else gateway.answer(asked)
    driver = connect("modbus", words(0, 10, 20), url=gateway.url, timeout="100 ms")
    reading = await reading_when(driver, lambda reading: reading.values[2] == 20)
    assert labels(reading) == ["timeout", "timeout", "good"]


async def test_a_late_tcp_reply_is_not_the_next_answer(connect, gateway):
    late = []

    def script(asked):
        if asked.address == 200 and not late:
            late.append(gateway.answer(asked))
            return b""
        return b"".join(late) + gateway.answer(asked)

    gateway.script = script
    driver = connect("modbus", words(100, 200, 300), url=gateway.url, timeout="300 ms")
    np.testing.assert_array_equal((await driver.read()).values, [100, math.nan, 300])
    assert (await reading_when(driver)).values.tolist() == [100, 200, 300]


@pytest.mark.parametrize(
    "wrong", [{"transaction": 0}, {"transaction": 999}, {"unit": 2}, {"function": 4}, {"count": 2}]
)
async def test_strays_are_discarded(connect, gateway, wrong):
    gateway.script = lambda asked: gateway.answer(asked._replace(address=666, **wrong)) + gateway.answer(asked)
    assert (await connect("modbus", words(1, 5), url=gateway.url).read()).values.tolist() == [1, 5]


@pytest.mark.parametrize("scheme", ["tcp", "rtu+tcp"])
async def test_units_share_one_connection_and_take_turns(connect, scheme):
    async with Gateway(scheme) as gateway:
        drivers = [connect("modbus", words(n, n + 50), url=gateway.url, unit_id=n) for n in range(1, 9)]
        readings = await asyncio.gather(*(driver.read() for driver in drivers))
        assert [reading.values.tolist() for reading in readings] == [[n, n + 50] for n in range(1, 9)]
        await drivers[0].close()
        await drivers[1].read()
        assert (gateway.connections, gateway.overlaps) == (1, 0)


@pytest.mark.parametrize("scheme", ["tcp", "rtu+tcp"])
async def test_a_silent_unit_does_not_hold_up_the_others(connect, scheme):
    async with Gateway(scheme) as gateway:
        gateway.script = lambda asked: b"" if asked.unit == 2 else gateway.answer(asked)
        sound = connect("modbus", words(1), url=gateway.url, timeout="30 s")
        hasty = connect("modbus", words(2), url=gateway.url, unit_id=2, timeout="100 ms")
        patient = connect("modbus", words(2), url=gateway.url, unit_id=2, timeout="1 h")
        await sound.read()
        assert "unit 2" in await failure(hasty)

        gateway.requests.clear()
        retry = asyncio.create_task(patient.read())
        await until(lambda: gateway.requests)
        for _ in range(20):
            assert (await sound.read()).values.tolist() == [1]
        assert not retry.done()
        retry.cancel()

        gateway.script = gateway.answer
        assert (await reading_when(hasty)).values.tolist() == [2]
        assert gateway.connections == 1


async def test_a_gateway_reports_the_silent_unit(connect, gateway):
    gateway.script = lambda asked: gateway.refuse(asked, 11) if asked.unit == 2 else gateway.answer(asked)
    with pytest.raises(LinkError, match="no answer behind the gateway"):
        await connect("modbus", words(2), url=gateway.url, unit_id=2).read()
    assert labels(await connect("modbus", words(1), url=gateway.url).read()) == ["good"]


async def test_a_reserved_number_arrives_exactly_as_sent(connect, gateway):
    gateway.put(0, struct.pack(">hhIf", 32767, -32768, 2**32 - 1, -9999))
    types = {0: "int16", 1: "int16", 2: "uint32", 4: "float32"}
    driver = connect("modbus", [{"address": n, "type": kind} for n, kind in types.items()], url=gateway.url)
    assert (await driver.read()).values.tolist() == [32767, -32768, 2**32 - 1, -9999]


def test_hours_away_never_lengthen_the_delay_beyond_its_cap(monkeypatch):
    now, delays, retries = 0.0, [], backoff.Backoff()
    monkeypatch.setattr(backoff, "monotonic", lambda: now)
    while now < 12 * 3600:
        retries.check()
        retries.failed("away")
        delays.append(retries.remaining)
        now += delays[-1] + 0.001
    assert delays[0] == 0
    assert max(delays) == pytest.approx(2)
    retries.failed("still away")
    with pytest.raises(LinkError, match="still away"):
        retries.check()


async def test_a_stalled_link_fails_and_nothing_piles_up(connect, gateway):
    driver = connect("modbus", words(*range(0, 200, 2)), url=gateway.url, timeout="200 ms")
    await reading_when(driver)
    gateway.script = lambda asked: b""
    gateway.requests.clear()
    assert "no answer within 200 ms" in str(await attempt(driver))
    assert len(gateway.requests) <= 2
    for _ in range(200):
        assert isinstance(await attempt(driver), LinkError)
    assert len(gateway.requests) < 10
    gateway.script = gateway.answer
    await reading_when(driver)
    assert gateway.connections > 1


async def test_many_slow_refusals_starve_no_sound_channel(connect, gateway):
    gateway.script = lambda asked: gateway.refuse(asked, 4) if asked.address < 15 else gateway.answer(asked)
    driver = connect("modbus", words(*range(16)), url=gateway.url, timeout="200 ms", pause="40 ms")
    reading = await reading_when(driver, lambda reading: Quality.NO_DATA not in reading.quality)
    assert labels(reading) == ["bad_status"] * 15 + ["good"]
