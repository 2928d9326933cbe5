"""The answers that only other versions of InfluxDB, or a proxy, give: from a scripted server, for both APIs."""

import base64
import threading

import pytest

from steadyrun.journal import JournalFull, JournalReader
from steadyrun.outputs.influx import InfluxOutput
from steadyrun.outputs.output import NotTaken, OutputContext
from tests.journal.support import small_disk, use_up
from tests.support.servers import wait_for


@pytest.fixture(params=[{"database": "tests"}, {"org": "plant", "bucket": "tests", "token": "t0ken"}], ids=["1", "v2"])
def settings(request, receiver):
    return {"kind": "influxdb", "url": receiver.url} | request.param


def output_of(logger):
    return InfluxOutput(logger.plan.outputs["out"], OutputContext("out", JournalReader(logger.folder), "", dict))


def drain(output):
    while output.step():
        pass
    output.close()


def taken_lines(receiver):
    return [line for request in receiver.taken for line in request.body.splitlines()]


@pytest.mark.parametrize(
    ("answer", "needs_person", "delay"),
    [
        (500, False, 0),
        ((503, b"", {"Retry-After": "30"}), False, 30),
        ((429, b"", {"Retry-After": "Fri, 31 Dec 2027 23:59:59 GMT"}), False, 0),
        ((422, b'{"error": "a new database would exceed limit of 5 databases"}', {}), True, 0),
        ((500, b'{"error": "partial write"}', {}), False, 0),
        (401, True, 0),
        (403, True, 0),
        (404, True, 0),
        ((302, b"", {"Location": "/login"}), True, 0),
        ((200, b"<html>Please log in</html>", {}), True, 0),
        ((400, b"Client sent an HTTP request to an HTTPS server.", {}), True, 0),
    ],
)
def test_data_is_kept_until_acknowledged(make_logger, receiver, settings, answer, needs_person, delay):
    logger = make_logger(settings)
    logger.scan(3)
    output, receiver.answer = output_of(logger), lambda body: answer
    with pytest.raises(NotTaken) as raised:
        drain(output)
    assert (raised.value.needs_person, raised.value.retry_after, output.backlog()) == (needs_person, delay, 3)
    receiver.answer = lambda body: 204
    drain(output)
    first, second = receiver.requests
    assert first.body == second.body and "precision=ns" in second.path and output.backlog() == 0


@pytest.mark.parametrize("status", [400, 422])
def test_a_refused_body_is_never_sent_again_unchanged(make_logger, receiver, settings, status):
    logger = make_logger(settings)
    logger.scan(100)
    receiver.answer = lambda body: (
        (status, b'{"message": "unable to parse t0ken"}', {}) if b"value=77.0" in body else 204
    )
    drain(output := output_of(logger))
    bodies = [request.body for request in receiver.requests]
    assert len(set(bodies)) == len(bodies)
    assert (len(set(taken_lines(receiver))), output.refused, output.backlog()) == (199, 1, 0)
    if "token" in settings:
        assert receiver.requests[0].headers["Authorization"] == "Token t0ken"
        assert "t0ken" not in output.refused_file.read_text() + output.findings()[0].message


def test_a_server_that_refuses_everything_is_not_asked_line_by_line(make_logger, receiver, settings):
    logger = make_logger(settings)
    logger.scan(2000)
    receiver.answer = lambda body: 422
    drain(output := output_of(logger))
    assert len(receiver.requests) < 200 and output.refused == 4000


OWN_FAULT = (400, b'{"error": "the log cannot be written"}', {})


@pytest.mark.parametrize("earlier", [0, 2], ids=["from the start", "later"])
def test_a_fault_of_the_server_under_400_loses_nothing(make_logger, receiver, settings, earlier):
    logger = make_logger(settings)
    output = output_of(logger)
    for _ in range(earlier):
        logger.scan()
        output.step()
    logger.scan(50)
    receiver.answer = lambda body: OWN_FAULT
    for _ in range(3):
        with pytest.raises(NotTaken, match="the log cannot be written"):
            drain(output)
    receiver.answer = lambda body: 204
    drain(output)
    assert (len(set(taken_lines(receiver))), output.refused) == (2 * (50 + earlier), 0)


def test_a_server_that_recovers_during_the_trial_gets_the_line(make_logger, receiver, settings):
    logger = make_logger(settings)
    logger.scan()
    receiver.answer = lambda body: OWN_FAULT if len(receiver.requests) < 2 else 204
    drain(output := output_of(logger))
    assert (len(set(taken_lines(receiver))), output.refused) == (2, 0)


@pytest.mark.parametrize("disliked", [b"value=0.0", b"value=7.0"])
def test_a_line_refused_in_unknown_words_is_set_aside(make_logger, receiver, settings, disliked):
    logger = make_logger(settings)
    logger.scan(20)
    receiver.answer = lambda body: (400, b'{"error": "no"}', {}) if disliked in body else 204
    drain(output := output_of(logger))
    set_aside = [line for line in output.refused_file.read_bytes().splitlines() if not line.startswith(b"#")]
    assert set_aside and all(disliked in line for line in set_aside)
    assert len(set(taken_lines(receiver))) + len(set_aside) == 40


def test_points_refused_under_500_hold_up_nothing(make_logger, receiver, settings):
    logger = make_logger(settings)
    logger.scan(100)
    too_old = (500, b'{"message": "writing: partial write: points beyond retention policy dropped=1"}', {})
    receiver.answer = lambda body: too_old if b"value=77.0" in body else 204
    drain(output := output_of(logger))
    assert (len(set(taken_lines(receiver))), output.refused, output.backlog()) == (199, 1, 0)


def test_a_quoted_authorization_is_masked(make_logger, receiver):
    credentials = {"username": "logger", "password": "made-up"}
    logger = make_logger({"kind": "influxdb", "url": receiver.url, "database": "tests"} | credentials)
    logger.scan()
    receiver.answer = lambda body: (401, b"expired: Basic " + base64.b64encode(b"logger:made-up"), {})
    with pytest.raises(NotTaken, match=r"\(expired: Basic \*\*\*\)"):
        drain(output_of(logger))


def test_a_full_disk_does_not_cause_resending(make_logger, receiver, tmp_path):
    with small_disk(tmp_path / "disk") as disk:
        logger = make_logger({"kind": "influxdb", "url": receiver.url, "database": "tests"}, disk / "data")
        logger.start().scan(10)
        use_up(disk)
        with pytest.raises(JournalFull):
            while True:
                logger.scan(500)
        logger.drain()
        logger.stop()
        logger.start().stop()
        assert len(taken_lines(receiver)) == 2 * logger.journal.scans_stored


def test_a_hanging_server_holds_up_neither_scans_nor_the_stop(make_logger, receiver):
    asked, released = threading.Event(), threading.Event()

    def hang(body):
        asked.set()
        released.wait()
        return 503

    receiver.answer = hang
    logger = make_logger({"kind": "influxdb", "url": receiver.url, "database": "tests"}).start()
    try:
        logger.scan()
        wait_for(asked.is_set)
        logger.scan(5)
        assert logger.health.backlog == 6
        logger.stop()
        assert receiver.requests == []
    finally:
        released.set()
