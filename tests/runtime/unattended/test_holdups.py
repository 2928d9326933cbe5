"""Whatever else is held up, scans are stored, a person is told, and a stop is a stop."""

import os
import socket
import subprocess
import threading
from contextlib import contextmanager

import numpy as np
import pytest

from steadyrun.core import workers
from steadyrun.core.events import AlertRaised, ScansLost, ServiceStopped
from steadyrun.engine.engine import Engine
from steadyrun.journal import Journal, JournalFull, verify
from steadyrun.plan.loader import load_plan
from steadyrun.runtime import recorder, supervisor
from steadyrun.runtime.service import running
from steadyrun.runtime.status import status_document
from tests.drill.rig import TOO_HOT, alerts
from tests.support.databases import Receiver
from tests.support.servers import listening, until, wait_for

pytestmark = pytest.mark.slow


def pager(url):
    return {"pager": {"kind": "notify", "url": url}}


@contextmanager
def held_up(monkeypatch, owner, name, when=lambda **_: True):
    """Calls of a method wait until the block ends."""
    released, method = threading.Event(), getattr(owner, name)

    def waiting(*arguments, **keywords):
        if when(**keywords):
            released.wait(120)
        return method(*arguments, **keywords)

    monkeypatch.setattr(owner, name, waiting)
    try:
        yield
    finally:
        released.set()


@pytest.fixture
def quick_looks(monkeypatch):
    monkeypatch.setattr(supervisor, "LOOK_SECONDS", 0.05)


def troubles(service):
    return {(alert.kind, alert.subject) for alert in service.alerts}


def test_a_paused_console_holds_up_neither_scans_nor_alerts_nor_a_stop(make_logger):
    termios = pytest.importorskip("termios")
    terminal, console = os.openpty()
    termios.tcflow(console, termios.TCOOFF)
    with Receiver() as receiver:
        logger = make_logger(outputs=pager(receiver.apprise_url))
        service = logger.service
        service.process = subprocess.Popen([str(word) for word in service.command], stdout=console, stderr=console)
        wait_for(lambda: listening(service.port))
        logger.device.set(0, TOO_HOT)
        wait_for(lambda: any("criterion hot" in message["title"] for message in receiver.messages))
        logger.stores(10)
        assert service.stop() == 0
    for end in (terminal, console):
        os.close(end)


def test_a_stop_does_not_wait_for_a_receiver_that_never_ends_its_answer(make_logger):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        logger = make_logger(outputs=pager(f"json://127.0.0.1:{listener.getsockname()[1]}/hook?rto=600"))
        logger.device.set(0, TOO_HOT)
        logger.start()
        listener.settimeout(60)
        with listener.accept()[0]:
            assert logger.service.stop() == 0
    assert logger.events(ServiceStopped)
    assert verify(logger.data).problems == ()


@pytest.mark.parametrize("most_queued", [1000, 3], ids=["all wait", "most pass unjudged"])
async def test_scans_are_stored_while_judging_stalls(make_logger, monkeypatch, quick_looks, most_queued):
    monkeypatch.setattr(recorder, "most_queued", lambda plan: most_queued)
    logger = make_logger()
    async with running(load_plan(logger.plan), logger.data) as service:
        parts = service.parts
        await until(lambda: status_document(service).state == "stable")
        with held_up(monkeypatch, Engine, "advance"):
            await until(lambda: ("engine", "engine") in troubles(service))
            assert parts.supervisor.states()["judging"] == "stalled"
            logger.device.set(0, TOO_HOT)
            stored = parts.journal.scans_stored
            await until(lambda: parts.journal.scans_stored > stored + 10 and service.current() is None)
            assert (status_document(service).state, service.is_storing) == ("unknown", True)
        await until(lambda: troubles(service) == {("criterion", "hot")} and service.current())
        window = service.current().window.scans(np.array([0])).times
        assert parts.storer.dropped == parts.storer.lost == 0
    stored_times = logger.scans().times
    assert window.tolist() == stored_times[(window[0] <= stored_times) & (stored_times <= window[-1])].tolist()
    assert "engine" in [alert.alert_kind for alert in logger.events(AlertRaised)]


async def test_a_hanging_disk_is_paged_and_its_scans_wait(make_logger, monkeypatch, quick_looks):
    with Receiver() as receiver:
        logger = make_logger(outputs=pager(receiver.apprise_url))
        async with running(load_plan(logger.plan), logger.data) as service:
            await until(lambda: service.is_storing)
            with held_up(monkeypatch, Journal, "write"):
                await until(lambda: any("worker storing" in message["title"] for message in receiver.messages))
                assert service.parts.supervisor.states()["storing"] == "stalled"
                paged = service.end()
            await until(lambda: service.parts.journal.last_scan_time > paged and not service.alerts)
            await until(lambda: service.parts.outputs.health()["pager"].backlog == 0)
            missed = service.parts.scanner.missed
    times = logger.scans().times
    assert len(times) + missed >= (times[-1] - times[0]) // 50_000 + 1
    assert sum("alert: worker storing" in message["title"] for message in receiver.messages) == 1


async def test_an_analysis_that_fails_raises_one_alert_and_withholds_its_results(make_logger, monkeypatch, quick_looks):
    logger = make_logger()
    async with running(load_plan(logger.plan), logger.data) as service:
        await until(lambda: service.analysis)
        with monkeypatch.context() as patch:
            patch.setattr("steadyrun.runtime.analyst.window_results", lambda *_: {}["made-up-secret"])
            await until(lambda: service.alerts)
            assert [alert.message for alert in service.alerts] == ["There are no results: KeyError"]
            assert (service.analysis, service.parts.supervisor.states()["analysis"]) == (None, "failed")
        await until(lambda: service.analysis and not service.alerts)


async def test_a_stop_on_a_disk_that_is_still_full_records_what_was_lost(make_logger, monkeypatch):
    logger, write = make_logger(), Journal.write

    def without_room(journal, **records):
        if records.get("scans"):
            raise JournalFull("no room")
        write(journal, **records)

    async with running(load_plan(logger.plan), logger.data) as service:
        await until(lambda: service.is_storing)
        monkeypatch.setattr(Journal, "write", without_room)
        await until(lambda: service.parts.storer.lost > 2)
    assert [event.count for event in logger.events(ScansLost)] == [service.parts.storer.lost]


def test_healthz_names_every_worker(make_logger):
    with Receiver() as receiver:
        logger = make_logger(outputs=pager(receiver.apprise_url))
        assert not alerts(logger.start())
        found = logger.service.get("/healthz")["workers"]
    assert {"scanning", "storing", "judging", "analysis", "output pager"} <= found.keys()
    assert set(found.values()) == {"working"}


def test_a_worker_whose_thread_dies_stays_failed():
    worker = workers.Worker("sweeping", workers.Finding("worker", "sweeping", "Nothing is swept"), patience=3)
    worker.start(lambda: 1 / 0)
    worker.join()
    assert [worker.look().message for _ in range(30)][-1] == "Nothing is swept: ZeroDivisionError"
