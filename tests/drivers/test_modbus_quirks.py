"""Devices and gateways with habits of their own."""

import asyncio
import struct

import pytest

from steadyrun_drivers import LinkError
from tests.drivers.polling import attempt, failure, labels, reading_when
from tests.drivers.scripted import Gateway
from tests.support.servers import free_port, until

ADDRESSES = [100, 200, 300]
CHANNELS = [{"address": address, "type": "uint16"} for address in ADDRESSES]
any_framing = pytest.mark.parametrize("scheme", ["tcp", "rtu+tcp", "ascii+tcp"])


@any_framing
async def test_a_device_that_ignores_its_first_request_is_read_in_the_first_poll(connect, scheme):
    async with Gateway(scheme) as gateway:
        gateway.script = lambda asked: gateway.answer(asked) if len(gateway.requests) > 1 else b""
        driver = connect("modbus", CHANNELS, url=gateway.url, timeout="300 ms")
        assert (await driver.read()).values.tolist() == ADDRESSES
        assert gateway.connections == 1


@any_framing
async def test_a_device_that_needs_a_moment_keeps_its_connection(connect, scheme):
    async with Gateway(scheme) as gateway:
        gateway.script = lambda asked: gateway.answer(asked) if len(gateway.requests) > 6 else b""
        driver = connect("modbus", CHANNELS, url=gateway.url, timeout="50 ms", keep_open=False)
        await reading_when(
            driver, lambda reading: 100 in reading.values or 200 in reading.values or 300 in reading.values
        )
        assert gateway.connections == 1


@any_framing
@pytest.mark.parametrize("replies", [1, 2, 4])
async def test_a_device_that_hangs_up_is_read_in_full_at_each_poll(connect, scheme, replies):
    async with Gateway(scheme) as gateway:
        gateway.hangs_up_after = replies
        driver = connect("modbus", CHANNELS, url=gateway.url, timeout="10 s")
        for _ in range(4):
            assert (await driver.read()).values.tolist() == ADDRESSES


async def test_a_device_that_hangs_up_without_answering_is_down(connect):
    async with Gateway() as gateway:
        gateway.hangs_up_after = 0
        assert "was lost" in str(await attempt(connect("modbus", CHANNELS, url=gateway.url, timeout="10 s")))
        assert gateway.connections == 1


@pytest.mark.parametrize("between", [b"\xfe", b"\0", bytes(5), b"\0\0\0\0\0\xfe", b"heartbeat 0042\r\n"])
async def test_bytes_between_tcp_frames_cost_no_reading(connect, between):
    async with Gateway() as gateway:
        gateway.script = lambda asked: between + gateway.answer(asked) + between
        driver = connect("modbus", CHANNELS, url=gateway.url)
        for _ in range(3):
            assert (await driver.read()).values.tolist() == ADDRESSES


async def test_a_tcp_reply_that_was_cut_is_not_filled_up_from_the_next_frame(connect):
    async with Gateway() as gateway:
        gateway.script = lambda asked: gateway.answer(asked)[:-1] + gateway.answer(asked)
        assert (await connect("modbus", CHANNELS, url=gateway.url).read()).values.tolist() == ADDRESSES


async def test_the_connection_can_be_left_to_the_plant_between_polls(connect):
    async with Gateway() as gateway:
        sharing = [connect("modbus", CHANNELS, url=gateway.url, unit_id=n, keep_open=n == 1) for n in (1, 2)]
        for polls in (1, 2):
            readings = await asyncio.gather(*(driver.read() for driver in sharing))
            assert [reading.values.tolist() for reading in readings] == [ADDRESSES, ADDRESSES]
            await until(lambda: not gateway.writers, timeout=5)
            assert gateway.connections == polls


async def test_the_connection_is_kept_again_when_a_reload_has_replaced_the_device_that_left_it(connect):
    async with Gateway() as gateway:
        before, after = (connect("modbus", CHANNELS, url=gateway.url, keep_open=kept) for kept in (False, True))
        await before.close()
        for _ in range(3):
            await after.read()
        assert gateway.connections == 1


@pytest.mark.parametrize(
    ("scheme", "wrong", "words"),
    [
        ("tcp", {"transaction": 999}, "another transaction"),
        *((scheme, {"unit": 7}, "from unit 7, not 1") for scheme in ("tcp", "rtu+tcp", "ascii+tcp")),
        *((scheme, {"function": 4}, "function 4, not 3") for scheme in ("tcp", "rtu+tcp")),
        *((scheme, {"count": 5}, "length was 10 bytes of data") for scheme in ("tcp", "rtu+tcp")),
    ],
)
async def test_a_reply_that_does_not_match_is_described_and_the_cable_not_blamed(connect, scheme, wrong, words):
    async with Gateway(scheme) as gateway:
        gateway.script = lambda asked: gateway.frame(
            odd := asked._replace(**wrong), bytes([wrong.get("function", 3), 2 * odd.count]) + bytes(2 * odd.count)
        )
        if "function" in wrong and scheme != "tcp":
            words = "a reply came with function"  # the second try begins with a marker
        message = await failure(connect("modbus", CHANNELS[:1], url=gateway.url, timeout="100 ms"), words)
        assert not any(word in message for word in ("wiring", "power", "cable"))


@any_framing
async def test_an_enron_address_holds_a_whole_value(connect, scheme):
    async with Gateway(scheme) as gateway:
        gateway.enron = {7001 + n: struct.pack(">f", n + 0.5) for n in range(70)} | {5001: struct.pack(">i", -70000)}
        floats = [{"address": 7001 + n, "type": "float32", "enron": True} for n in range(70)]
        others = [{"address": 5001, "type": "int32", "enron": True}, {"address": 5000, "type": "uint16"}]
        driver = connect("modbus", floats + others, url=gateway.url)
        assert (await driver.read()).values.tolist() == [n + 0.5 for n in range(70)] + [-70000, 5000]
        spans = [(asked.address, asked.count) for asked in gateway.requests]
        assert spans[:4] == [(5000, 1), (5001, 1), (7001, 62), (7063, 8)]
        assert "holding 7003 (one higher): words 4020 0000; ABCD 2.5," in (await driver.explain(1))[2]


async def test_an_enron_device_that_is_read_as_a_plain_one_is_recognised(connect):
    async with Gateway() as gateway:
        gateway.enron = dict.fromkeys((7001, 7002), bytes(4))
        driver = connect("modbus", [{"address": 7001, "type": "float32"}], url=gateway.url, timeout="100 ms")
        await failure(driver, "enron = true")


async def test_a_flag_is_one_bit_of_a_register(connect):
    async with Gateway() as gateway:
        gateway.put(0, bytes.fromhex("8005 0100 0000 0001"))
        flags = [
            *({"address": 0, "bit": bit} for bit in (0, 1, 2, 14, 15)),
            {"address": 0, "bit": 15, "type": "int16"},
            {"address": 1, "bit": 0, "order": "BADC"},
            {"address": 0, "bit": 24, "type": "uint32", "order": "CDAB"},
            {"address": 0, "bit": 0, "type": "uint64"},
        ]
        driver = connect("modbus", flags, url=gateway.url)
        assert (await driver.read()).values.tolist() == [1, 0, 1, 0, 1, 1, 1, 1, 1]
        assert len(gateway.requests) == 1
        assert "bits 15 to 0: 1000000000000101" in (await driver.explain(0))[0]


async def test_datagrams_that_are_cut_doubled_or_lost(connect):
    gateway = Gateway()

    class Device(asyncio.DatagramProtocol):
        def datagram_received(self, data, sender):
            (asked,) = gateway.parse(data)
            reply = gateway.script(asked)
            for datagram in (reply[:-2], b"\x12\x34", reply, reply):
                socket.sendto(datagram, sender)

    socket, _ = await asyncio.get_running_loop().create_datagram_endpoint(Device, ("127.0.0.1", 0))
    driver = connect(
        "modbus", CHANNELS, url=f"udp://127.0.0.1:{socket.get_extra_info('sockname')[1]}", timeout="300 ms"
    )
    try:
        assert (await driver.read()).values.tolist() == ADDRESSES
        gateway.script = lambda asked: b"lost" if asked.address == 200 else gateway.answer(asked)
        assert labels(await driver.read()) == ["good", "timeout", "good"]
    finally:
        socket.close()


async def test_a_closed_udp_port_is_named(connect):
    with pytest.raises(LinkError, match="refused"):
        await connect("modbus", CHANNELS, url=f"udp://127.0.0.1:{free_port()}").read()
