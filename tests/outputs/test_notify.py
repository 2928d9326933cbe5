import logging
import threading

import pytest

from steadyrun.cli import main
from steadyrun.core.events import UnknownEvent
from steadyrun.journal import JournalFull
from steadyrun.outputs import notify
from tests.journal.support import at, small_disk, use_up
from tests.support.databases import Receiver
from tests.support.servers import wait_for


@pytest.fixture
def output(receiver):
    return {"kind": "notify", "url": receiver.apprise_url}


def titles(receiver):
    return [message["title"].removeprefix("Unit 2: ") for message in receiver.messages]


def test_an_alert_says_what_since_when_and_what_to_check(make_logger, receiver, output):
    logger = make_logger(output).start()
    stable = [logger.alert("plant", change, kind="stability", severity="info") for change in ("raised", "cleared")]
    logger.write(
        events=[logger.alert("inlet\n<b>"), UnknownEvent(at(1), "note"), logger.alert("inlet", "cleared", 5), *stable]
    )
    logger.drain()
    assert titles(receiver) == ["alert: criterion inlet <b>", "cleared: criterion inlet", "stability plant"]
    assert [message["type"] for message in receiver.messages] == ["warning", "success", "info"]
    assert receiver.messages[0]["message"].endswith("3.1 K against 2 K\nSince 2023-11-14T22:13:20Z.\nCheck the load.")


def test_an_alert_waits_for_the_receiver_through_a_restart_and_history_is_not_sent(make_logger, receiver, output):
    logger = make_logger(output)
    logger.write(events=[logger.alert("history")])
    receiver.kill()
    logger.start().write(events=[logger.alert("inlet")])
    wait_for(lambda: logger.health.last_error)
    logger.stop()
    assert logger.start().health.backlog == 1
    receiver.start()
    logger.drain()
    logger.stop()
    logger.start().stop()
    assert titles(receiver) == ["alert: criterion inlet"]


def test_a_storm_is_one_summary_that_shows_the_odd_one_out(make_logger, receiver, output):
    logger = make_logger(output).start()
    storm = [logger.alert(f"T{n}", kind="sensor") for n in range(200)]
    logger.write(
        events=[*storm, logger.alert("T0", "cleared", 1, "sensor"), logger.alert("data", second=2, kind="disk")]
    )
    logger.drain()
    assert titles(receiver) == ["summary of alerts: 200 active, 1 cleared"]
    assert "disk data" in receiver.messages[0]["message"].splitlines()[1]


def test_chatter_is_gathered_once_the_burst_is_used_up(make_logger, receiver, output, monkeypatch):
    monkeypatch.setattr(notify, "BURST", 2)
    monkeypatch.setattr(notify, "SPACING", 1e6)
    logger = make_logger(output).start()
    for second in range(5):
        logger.write(events=[logger.alert("inlet", second=second)])
        wait_for(lambda second=second: logger.health.backlog == max(0, second - 1))
    logger.stop()
    assert len(receiver.messages) == 3 and "raised 3 times" in receiver.messages[2]["message"]


def test_alerts_that_a_full_disk_kept_out_are_delivered_once(make_logger, receiver, output, tmp_path):
    with small_disk(tmp_path / "disk") as disk:
        logger = make_logger(output, disk / "data").start()
        with pytest.raises(JournalFull):
            while True:
                filler = use_up(disk)
                logger.write(events=[UnknownEvent(at(0), "note", {"message": "x" * 200_000})])
        early, late = logger.alert("data", kind="disk"), logger.alert("inlet", second=1)
        logger.outputs.unstored([early])
        logger.drain()
        receiver.kill()
        logger.outputs.unstored([early, late])
        wait_for(lambda: logger.health.last_error)
        filler.unlink()
        logger.write(events=[early, late])
        receiver.start()
        logger.drain()
        logger.stop()
        logger.start().stop()
    assert titles(receiver) == ["alert: disk data", "alert: criterion inlet"]


def test_a_heartbeat_is_a_message_or_a_call_that_needs_new_scans(make_logger, receiver, output):
    idle = make_logger(output | {"heartbeat": "1 s", "heartbeat_url": f"{receiver.url}/idle"}).start()
    make_logger(output | {"heartbeat": "1 s"}).start()
    assert "State: unknown" in wait_for(lambda: receiver.messages)[0]["message"]
    assert "/idle" not in [request.path for request in receiver.requests]
    idle.scan()
    wait_for(lambda: "/idle" in [request.path for request in receiver.requests])


def test_a_failing_heartbeat_alerts_and_holds_up_nothing(make_logger, receiver, output):
    receiver.answer = lambda body: 200 if body else 500
    logger = make_logger(output | {"heartbeat": "1 h", "heartbeat_url": f"{receiver.url}/s3cret"}).start()
    logger.scan()
    (finding,) = wait_for(logger.outputs.findings)
    assert "500" in finding.message and "s3cret" not in finding.message
    logger.write(events=[logger.alert("inlet")])
    logger.drain()
    assert len(receiver.messages) == 1


def test_the_trial_message_and_its_failures_show_no_secret(make_logger, receiver, capsys, caplog):
    caplog.set_level(logging.INFO)
    logger = make_logger({"kind": "notify", "url": f"{receiver.apprise_url}?+Key=s3cret"})
    words = ["notify", str(logger.plan_path)]
    assert main(words) == 0 and titles(receiver) == ["trial message"]
    receiver.answer = lambda body: 403
    assert main(words) == 2
    logger.use({"kind": "notify", "url": "nosuchservice://s3cret"})
    assert main(words) == 2
    (finding,) = wait_for(logger.start().outputs.findings)
    shown = "".join(capsys.readouterr()) + caplog.text + finding.message
    assert "answered 403" in shown and "does not accept" in finding.message and "s3cret" not in shown


def test_a_failing_recipient_neither_holds_up_nor_repeats_anothers_messages(make_logger, receiver):
    with Receiver(lambda body: 500) as failing:
        logger = make_logger({"kind": "notify", "url": f"{failing.apprise_url}, {receiver.apprise_url}"}).start()
        for subject in ("inlet", "outlet"):
            tries = len(failing.requests)
            logger.write(events=[logger.alert(subject)])
            wait_for(lambda tries=tries: len(failing.requests) > tries + 1)
        wait_for(lambda: len(receiver.messages) >= 2)
        assert (logger.health.backlog, logger.health.last_error[-11:]) == (2, "(address 1)")
        logger.stop()
        failing.answer = lambda body: 200
        logger.start().drain()
        assert titles(receiver) == titles(failing) == ["alert: criterion inlet", "alert: criterion outlet"]


@pytest.mark.parametrize(
    ("addresses", "newcomer_gets"),
    [
        ("sound", []),
        ("new sound", ["inlet", "outlet"]),
        ("sound new", ["inlet", "outlet"]),
        ("new failing sound", ["outlet"]),
    ],
    ids=["removed", "mended", "mended and moved", "added"],
)
def test_each_recipient_keeps_its_own_place_when_the_list_changes(make_logger, receiver, addresses, newcomer_gets):
    with Receiver(lambda body: 500) as failing, Receiver() as new:
        urls = {"failing": failing.apprise_url, "sound": receiver.apprise_url, "new": new.apprise_url}
        logger = make_logger({"kind": "notify", "url": f"{urls['failing']}, {urls['sound']}"}).start()
        logger.write(events=[logger.alert("inlet")])
        wait_for(lambda: receiver.messages)
        logger.stop()
        failing.answer = lambda body: 200
        logger.use({"kind": "notify", "url": ", ".join(urls[name] for name in addresses.split())})
        logger.start().write(events=[logger.alert("outlet")])
        logger.drain()
        assert titles(receiver) == ["alert: criterion inlet", "alert: criterion outlet"]
        assert titles(new) == [f"alert: criterion {subject}" for subject in newcomer_gets]


def test_a_message_is_tried_again_after_an_answer_that_never_ends(make_logger, receiver, output, monkeypatch):
    monkeypatch.setattr(notify, "ANSWER_SECONDS", 0.5)
    released = threading.Event()
    receiver.answer = lambda body: released.wait(60) and 200
    logger = make_logger(output).start()
    logger.write(events=[logger.alert("inlet")])
    assert "does not finish its answer" in wait_for(lambda: logger.health.last_error)
    receiver.answer = lambda body: 200
    logger.drain()
    assert titles(receiver)[:1] == ["alert: criterion inlet"]
    released.set()
