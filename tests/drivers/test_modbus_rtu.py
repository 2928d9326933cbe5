import math
import struct
from collections import deque
from contextlib import ExitStack

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from steadyrun_drivers import LinkError
from steadyrun_drivers.modbus.framing import Request, RtuFraming
from tests.drivers.polling import attempt, reading_when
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
    assert (await connect("modbus", CHANNELS, url=unit.url).read()).values.tolist() == ADDRESSES


async def test_a_damaged_reply_is_no_reading(connect, unit):
    unit.script = lambda asked: unit.answer(asked)[:4] + b"\x00" + unit.answer(asked)[5:]
    with pytest.raises(LinkError, match="damaged"):
        await connect("modbus", CHANNELS, url=unit.url, timeout="300 ms").read()


def reply_to(request, serial, refuses):
    if refuses:
        frame = bytes([request.unit, request.function | 0x80, 2])
        return frame + crc(frame)
    return rtu_reply(request.unit, request.function, (serial % 256).to_bytes(request.size, "big"))


requests = st.builds(Request, st.integers(1, 2), st.sampled_from([1, 3, 4]), st.just(0), st.integers(1, 4))
fates = st.sampled_from(["answered", "lost", "refused"])


@settings(max_examples=200)
@given(st.lists(st.tuples(requests, fates, st.integers(0, 3)), max_size=60), st.booleans())
def test_no_pattern_of_delay_and_loss_misleads_or_wedges(story, is_strict):
    framing, backlog, true_replies = RtuFraming(), deque(), {}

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
    request = Request(1, 3, 0, 2)
    for _ in range(4):
        sent, ticket, _ = framing.frame(request)
        answers = dict(framing.feed(reply_to(sent, ticket, is_strict and sent is not request)))
        if sent is request:
            break
    assert sent is request
    assert answers[ticket][-1] == ticket
