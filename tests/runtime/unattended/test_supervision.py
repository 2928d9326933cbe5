"""Under a service manager: readiness, the watchdog, the log, and a start without room for its own files."""

import re
import socket

import pytest

from steadyrun.conduct.logbook import Logbook
from steadyrun.core.events import Event, ServiceStopped
from steadyrun.journal import Disk
from steadyrun.plan.loader import load_plan
from steadyrun.runtime import storage
from tests.drill.disks import SmallDisk, disk_at
from tests.drill.rig import TOO_HOT
from tests.support.servers import Server, wait_for


@pytest.fixture
def manager(tmp_path_factory, monkeypatch):
    """The socket on which systemd would listen."""
    address = str(tmp_path_factory.mktemp("s") / "notify")
    monkeypatch.setenv("NOTIFY_SOCKET", address)
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as listener:
        listener.bind(address)
        listener.settimeout(30)
        yield listener


def test_systemd_hears_of_readiness_life_and_the_stop(make_logger, manager):
    logger = make_logger()
    logger.service.start()
    assert manager.recv(100) == b"READY=1"
    logger.service.status()
    assert [manager.recv(100) for _ in range(2)] == [b"WATCHDOG=1"] * 2
    assert logger.service.stop() == 0
    while (message := manager.recv(100)) == b"WATCHDOG=1":
        pass
    assert message == b"STOPPING=1"
    assert isinstance(logger.events(Event)[-1], ServiceStopped)


def test_the_watchdog_is_fed_while_a_slow_plan_waits_for_its_first_scan(make_logger, manager):
    logger = make_logger(scan_interval="24 h", window="240 h")
    logger.service.start()
    assert [manager.recv(100) for _ in range(3)] == [b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1"]


@pytest.mark.parametrize("is_journald", [True, False])
def test_each_message_is_one_line_with_its_priority_for_journald_alone(make_logger, monkeypatch, is_journald):
    logger = make_logger()
    logger.service.log.touch()
    stream = logger.service.log.stat()
    # A desktop's terminal inherits the variable, though its output goes elsewhere.
    monkeypatch.setenv("JOURNAL_STREAM", f"{stream.st_dev}:{stream.st_ino + (not is_journald)}")
    logger.device.set(0, TOO_HOT)
    logger.start()
    logger.alert("criterion", "hot")
    logger.service.post("/log/note", text="two\n<2>lines")
    logger.service.stop()
    log = logger.service.log.read_text()
    info, warning = ("<6>", "<4>") if is_journald else (r"\d{4}-\S+Z INFO ", r"\d{4}-\S+Z WARNING ")
    for pattern in (f"{info}steadyrun .* started", f"{warning}.*700.*600.*", f"{info}two <2>lines"):
        assert re.search(f"^{pattern}$", log, re.MULTILINE), log


def test_a_start_without_room_for_its_tokens_or_its_log_goes_on(make_logger, tmp_path):
    with disk_at(tmp_path / "disk") as disk:
        if not isinstance(disk, SmallDisk):
            pytest.skip("a small tmpfs cannot be mounted here")
        logger = make_logger(data=disk.folder / "data")
        logger.start()
        logger.service.kill()
        for name in ("token", "witness-token", "service-address"):
            (logger.data / name).unlink()
        logger.service.log = disk.folder / "service.log"
        disk.shrink()
        disk.fill(logger.service)

        Server.start(logger.service)
        logger.alert("disk", "journal")
        disk.free(logger.service)
        wait_for(lambda: logger.health() == 200 and (logger.data / "token").exists())
        logger.service.post("/log/note", text="There is room again")
        wait_for(lambda: (logger.data / "service-address").read_text().split() == [logger.service.url])
        logger.service.kill()


def test_the_warning_of_little_space_does_not_chatter(make_logger, monkeypatch):
    class Journal:
        recovery, free = None, 0

        def disk(self):
            return Disk(self.free, 0)

    monkeypatch.setattr(storage, "_LOOK_SECONDS", 0)
    journal, plan = Journal(), load_plan(make_logger().plan)
    keeper = storage.Storage(journal, plan, 1.0, print)

    def warns(free):
        journal.free = free
        keeper.tend(0, Logbook())
        return [finding.subject for finding in keeper.findings()] == ["space"]

    assert not warns(10**12)
    threshold = 10**12 / keeper.seconds_left * storage.WARNING_SECONDS
    assert [warns(share * threshold) for share in (1.01, 0.99, 1.01, 0.99, 1.5, 1.01)] == [0, 1, 1, 1, 0, 0]
