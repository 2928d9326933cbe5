import asyncio
import math
import struct
from collections import deque
from contextlib import ExitStack

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from steadyrun_drivers import LinkError
from steadyrun_drivers.modbus.envelopes import Rtu
from steadyrun_drivers.modbus.framing import Request
from steadyrun_drivers.modbus.serial_framing import SerialFraming
from tests.drivers.polling import attempt, labels, reading_when
from tests.drivers.scripted import Gateway, crc, rtu_reply
from tests.support.peers import running
from tests.support.servers import require, until

ADDRESSES = [100, 200, 300]
CHANNELS = [{"address": address, "type": "uint16"} for address in ADDRESSES]


@pytest.fixture(params=["tunnel", "serial"])
async def unit(request, tmp_path):
    async with Gateway("rtu+tcp") as gateway:
        with ExitStack() as stack:
            if request.param == "serial":
                port = tmp_path / "tty"
                ends = f"pty,raw,echo=0,link={port}", f"tcp:127.0.0.1:{gateway.port}"
                stack.enter_context(running(require("socat"), *ends))
                await until(lambda: gateway.connections)
                gateway.url = f"rtu://{port}?baudrate=115200&parity=N"
            yield gateway


@pytest.mark.parametrize("lag", [1, 3])
async def test_a_late_rtu_reply_is_not_the_next_answer(connect, unit, lag):
    """The unit sends each reply only when `lag` more requests have come, so no wait would have helped."""
    backlog = deque()

    def lagging(asked):
        backlog.append(unit.answer(asked))
        return backlog.popleft() if len(backlog) > lag else b""

    def caught_up(asked):
        return b"".join(backlog.popleft() for _ in range(len(backlog))) + unit.answer(asked)

    def is_honest(reading):
        assert all(math.isnan(got) or got == n for got, n in zip(reading.values, ADDRESSES, strict=True))
        return not reading.quality.any()

    driver = connect("modbus", CHANNELS, url=unit.url, timeout="50 ms")
    await reading_when(driver)
    unit.script, end = lagging, len(unit.requests) + 6

    async def has_lagged():
        outcome = await attempt(driver)
        assert isinstance(outcome, LinkError) or not is_honest(outcome)
        return len(unit.requests) >= end

    await until(has_lagged)
    unit.script = caught_up
    await reading_when(driver, is_honest)


async def test_noise_and_an_echo_of_the_request_are_passed_over(connect, unit):
    def script(asked):
        echo = struct.pack(">BBHH", *asked[1:])
        return echo + crc(echo) + b"\x01\x03\xff\x00" + unit.answer(asked) + b"\x00"

    unit.script = script
    reading = await connect("modbus", CHANNELS, url=unit.url).read()
    assert (reading.values.tolist(), reading.notices) == (ADDRESSES, ())


async def test_a_damaged_reply_is_no_reading(connect, unit):
    unit.script = lambda asked: unit.answer(asked)[:4] + b"\x00" + unit.answer(asked)[5:]
    with pytest.raises(LinkError, match="damaged"):
        await connect("modbus", CHANNELS, url=unit.url, timeout="300 ms").read()


STRAY = rtu_reply(1, 3, b"\x02\x9a")


async def test_a_stray_between_polls_answers_nothing_and_is_reported(connect, unit):
    driver = connect("modbus", CHANNELS, url=unit.url)
    assert (await driver.read()).notices == ()
    unit.writers[0].write(STRAY)
    await until(lambda: driver._link.notices())
    reading = await driver.read()
    assert reading.values.tolist() == ADDRESSES
    assert "stray replies" in reading.notices[0].message


async def test_a_stray_that_began_before_a_request_does_not_answer_it(connect, unit):
    rest = []

    def script(asked):
        before = rest.pop() if rest else b""
        if asked.count == 1:
            return before + unit.answer(asked)
        rest.append(STRAY[3:])
        return unit.answer(asked) + STRAY[:3]

    unit.script = script
    driver = connect("modbus", CHANNELS, url=unit.url)
    for _ in range(2):
        assert (await driver.read()).values.tolist() == ADDRESSES


@pytest.mark.parametrize("before", ADDRESSES)
async def test_a_stray_that_passes_for_an_answer_voids_the_reads_of_its_length_in_that_poll(connect, unit, before):
    """Once the stray is taken, the unit stays one reply behind until the poll's last request."""
    behind = []

    def script(asked):
        if (asked.address, asked.count) == (before, 1):
            behind.append(STRAY)
        behind.append(unit.answer(asked))
        return behind.pop(0) if asked.count == 1 else b"".join(behind)

    driver = connect("modbus", [{"address": 50, "type": "uint64"}, *CHANNELS], url=unit.url)
    unit.script = lambda asked: unit.answer(asked) if len(unit.requests) == 1 else script(asked)
    assert labels(await driver.read()) == ["good", "stray", "stray", "stray"]
    unit.script = unit.answer
    assert (await driver.read()).values.tolist()[1:] == ADDRESSES


async def test_a_second_masters_other_reads_void_nothing(connect, unit):
    unit.script = lambda asked: rtu_reply(1, 3, bytes(20)) + rtu_reply(5, 3, bytes(2)) + unit.answer(asked)
    reading = await connect("modbus", CHANNELS, url=unit.url).read()
    assert (reading.values.tolist(), len(reading.notices)) == (ADDRESSES, 1)


async def test_a_unit_that_answers_only_the_planned_reads_keeps_its_rate_and_is_listened_to(connect, unit):
    def planned_only(asked):
        return unit.answer(asked) if (asked.function, asked.count) == (3, 1) else b""

    def slow_and_displaced(asked):
        asyncio.get_running_loop().call_later(0.02, unit.writers[-1].write, unit.answer(asked))
        return STRAY if is_straying else b""

    unit.script = planned_only
    driver = connect("modbus", CHANNELS[:1], url=unit.url, timeout="300 ms", pause="60 ms")
    for _ in range(3):
        assert (await driver.read()).values.tolist() == [100]
    unit.requests.clear()
    unit.script = slow_and_displaced
    for is_straying in (False, True):
        assert labels(await driver.read()) == ["stray" if is_straying else "good"]
    assert len(unit.requests) == 2


async def test_ascii_frames_on_a_serial_port(connect, tmp_path):
    async with Gateway("ascii+tcp") as gateway:
        port = tmp_path / "tty"
        with running(require("socat"), f"pty,raw,echo=0,link={port}", f"tcp:127.0.0.1:{gateway.port}"):
            await until(lambda: gateway.connections)
            gateway.script = lambda asked: b":0103020000FB\r\n:01" + gateway.answer(asked)  # a wrong sum, a cut frame
            driver = connect("modbus", CHANNELS, url=f"ascii://{port}?parity=N&bytesize=8")
            assert (await driver.read()).values.tolist() == ADDRESSES


def reply_to(request, serial, refuses):
    if refuses:
        frame = bytes([request.unit, request.function | 0x80, 2])
        return frame + crc(frame)
    return rtu_reply(request.unit, request.function, (serial % 256).to_bytes(request.size, "big"))


def request_of(unit, function, quantity):
    return Request(unit, function, 0, quantity, 1 if function == 1 else 16)


requests = st.builds(request_of, st.integers(1, 2), st.sampled_from([1, 3, 4]), st.integers(1, 4))
fates = st.sampled_from(["answered", "lost", "refused"])


@settings(max_examples=200)
@given(st.lists(st.tuples(requests, fates, st.integers(0, 3)), max_size=60), st.booleans())
def test_no_pattern_of_delay_and_loss_misleads_or_wedges(story, is_strict):
    framing, backlog, true_replies = SerialFraming(Rtu()), deque(), {}

    def deliver(count):
        data = b"".join(backlog.popleft() for _ in range(min(count, len(backlog))))
        return [answer for byte in data for answer in framing.feed(bytes([byte]))]

    for request, fate, deliveries in story:
        sent, ticket, _ = framing.frame(request)
        true_replies[ticket] = reply_to(sent, ticket, fate == "refused")
        if fate != "lost":
            backlog.append(true_replies[ticket])
        for answered, reply in deliver(deliveries):
            if answered == ticket and sent is request:
                assert reply == true_replies[ticket][1:-2]

    deliver(len(backlog))
    request = Request(1, 3, 0, 2, 16)
    for _ in range(4):
        sent, ticket, _ = framing.frame(request)
        answers = dict(framing.feed(reply_to(sent, ticket, is_strict and sent is not request)))
        if sent is request:
            break
    assert sent is request
    assert answers[ticket][-1] == ticket


def test_the_true_reply_of_a_poll_that_was_never_confirmed_does_not_answer_the_next():
    framing, request = SerialFraming(Rtu()), Request(1, 3, 100, 1, 16)
    framing.frame(request)
    assert list(framing.feed(STRAY))
    framing.frame(request._replace(quantity=2, is_marker=True))
    framing.begin_poll(1)
    sent, ticket, _ = framing.frame(request)
    assert sent.is_marker
    assert ticket not in dict(framing.feed(rtu_reply(1, 3, b"\0\x64")))
