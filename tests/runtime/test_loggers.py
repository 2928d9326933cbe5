"""A central service on a logger's journal, through a real broker. Only the logger's scanning is played."""

import asyncio
import re
import time
from contextlib import contextmanager

import numpy as np
import pytest
import tomli_w

from steadyrun.conduct import late_scans
from steadyrun.conduct.actions import ActionContext, MarkRun
from steadyrun.conduct.imports import WithdrawImport
from steadyrun.conduct.raw_scans import RawScans
from steadyrun.conduct.record import Record
from steadyrun.core.events import LateScans, ScansImported
from steadyrun.core.records import SECOND, Scans, iso, to_datetime
from steadyrun.engine.health.alerts import AlertBook
from steadyrun.journal import Journal, JournalReader
from steadyrun.outputs import Outputs, mqtt_scans
from steadyrun.plan.loader import load_plan
from steadyrun.runtime.loggers import alignment, catch_up, late_import
from steadyrun.runtime.loggers.resampling import Resampler
from steadyrun.runtime.recorder import Recorder
from steadyrun.runtime.service import running
from steadyrun_drivers import DriverContext, Quality
from steadyrun_drivers.logger import TimedReading
from tests.support.plans import plan_from
from tests.support.servers import until

TICK = SECOND // 10
GOOD, HELD, TIMEOUT = Quality.GOOD, Quality.HELD, Quality.TIMEOUT
CHANNELS = {"water": {"unit": "degC", "scale": 0.5}, "flow": {"unit": "kg/s"}}
SIGNS = {"water": 1, "flow": -1, "spare": 0}


def now():
    return time.time_ns() // 1000 // TICK * TICK


def scans_at(times, names):
    """Each number tells its channel and its time. The flow is read in every third scan, and the water fails."""
    ticks = np.array(times) // TICK
    values = np.outer(ticks % 100_000 + 0.1, [SIGNS[name] for name in names])
    qualities = {"water": np.where(ticks % 7, GOOD, TIMEOUT), "flow": np.where(ticks % 3, HELD, GOOD)}
    quality = np.column_stack([qualities.get(name, 0 * ticks) for name in names])
    return Scans(ticks * TICK, values, quality.astype(np.uint8))


def store(journal, plan, times):
    names = list(plan.signals.channels)
    journal.begin_plan(times[0], plan.text, names, list(plan.index), plan.interval)
    journal.write(scans=scans_at(times, names))


class Site:
    """The plans and folders of a logger and of a central service."""

    def __init__(self, folder, broker):
        self.folder = folder
        self.data = folder / "central"
        self.url = f"mqtt://127.0.0.1:{broker.port}"
        self.journal = Journal(folder / "logger", durable=False)

    def plan(self, name, **tables):
        path = self.folder / f"{name}.toml"
        path.write_text(tomli_w.dumps({"scan_interval": "100 ms", "window": "1 s"} | tables))
        return load_plan(path)

    def logger_plan(self, channels=CHANNELS):
        return self.plan("logger", channels=channels, outputs={"up": {"kind": "mqtt", "url": self.url, "scans": True}})

    def central_plan(self, channels=CHANNELS, more=None, **device):
        channels = {name: keys | {"device": "field"} for name, keys in channels.items()}
        devices = {"field": {"protocol": "logger", "url": self.url} | device}
        return self.plan("central", channels=channels, devices=devices, **more or {})

    def central_had(self, plan, times):
        with Journal(self.data, durable=False) as journal:
            store(journal, plan, times)

    @contextmanager
    def logging(self, lead=0, quality=0):
        """Each scan is stored two intervals after its time, which is longer than a poll is waited for."""
        plan = self.logger_plan()
        store(self.journal, plan, [max(now() + lead, (self.journal.last_scan_time or 0) + TICK)])
        outputs = Outputs(plan.outputs, self.journal.folder, plan.title, dict)

        async def scan():
            while True:
                await asyncio.sleep(0.05)
                if times := range(self.journal.last_scan_time + TICK, now() + lead - TICK, TICK):
                    scans = scans_at(times, CHANNELS)
                    self.journal.write(scans=Scans(scans.times, scans.values, np.maximum(scans.quality, int(quality))))
                    outputs.wake()

        outputs.start()
        scanning = asyncio.create_task(scan())
        try:
            yield
        finally:
            scanning.cancel()
            outputs.stop()

    def imports(self):
        return JournalReader(self.data).events(ScansImported)

    def merged(self, start, end):
        return Scans.joined([raw for _, raw in RawScans(Record.of(JournalReader(self.data)), start).blocks(end)])


@pytest.fixture
def site(tmp_path, broker):
    made = Site(tmp_path, broker)
    with made.journal:
        yield made


def assert_equal(found, expected):
    for name in ("times", "values", "quality"):
        np.testing.assert_array_equal(getattr(found, name), getattr(expected, name))


@pytest.mark.slow
async def test_live_scans_are_stored_under_their_own_times_and_a_unit_that_differs_is_refused(site):
    with site.logging():
        async with running(site.central_plan(CHANNELS | {"flow": {"unit": "lb/h"}}), site.data) as service:
            alerts = await until(lambda: [one for one in service.parts.recorder.alerts if one.kind == "link"])
            start = now()
            await until(lambda: service.reader.span()[1] > start + 8 * TICK)
    assert [alert.message for alert in alerts] == [
        "Not taken from logger steadyrun: flow (its raw number is in kg/s there, and in lb/h here)"
    ]
    stored = Scans.joined([scans for _, scans in JournalReader(site.data).scans(start, start + 8 * TICK)])
    assert_equal(stored.leading(1), scans_at(stored.times, ["water"]))
    assert set(stored.quality[:, 1]) == {Quality.REFUSED}


@pytest.mark.slow
async def test_a_long_outage_is_one_import_in_many_parts_whatever_the_loggers_plans_were(site, monkeypatch, command):
    monkeypatch.setattr(mqtt_scans, "_PIECE_SCANS", 400)
    monkeypatch.setattr(late_import, "_CELLS_IN_A_PART", 100)
    monkeypatch.setattr(late_scans, "_CELLS_AT_ONCE", 300)
    engines = []
    new_engine = Recorder._new_engine
    monkeypatch.setattr(Recorder, "_new_engine", lambda *given: engines.append(1) or new_engine(*given))
    times = range(now() - 1200 * TICK, now(), TICK)
    store(site.journal, site.logger_plan(), times[:500])
    store(site.journal, site.logger_plan({"spare": {}} | dict(reversed(CHANNELS.items()))), times[500:900])
    store(site.journal, site.logger_plan(CHANNELS | {"flow": {"unit": "lb/h"}}), times[950:1000])
    store(site.journal, site.logger_plan(), times[1000:])
    site.central_had(site.central_plan(), times[:100])
    with site.logging():
        async with running(site.central_plan(), site.data) as service:
            (entry,) = await until(lambda: service.parts.recorder.logbook.imports)

    assert len(service.reader.events(LateScans)) > 20 > len(service.parts.recorder.logbook.events)
    assert len(engines) <= 2
    expected = scans_at([*times[:900], *times[950:]], CHANNELS)
    expected.values[900:950, 1] = np.nan
    expected.quality[900:950, 1] = Quality.REFUSED
    assert_equal(site.merged(None, times[-1]), expected)
    assert_equal(site.merged(times[333], times[777]), expected.between(times[333], times[777]))
    period = ("--start", iso(times[50]), "--end", iso(times[450]))
    ours, theirs = (command("export", "--data", data, *period) for data in (site.data, site.journal.folder))
    assert ours == theirs
    assert entry.sources == ["logger field"]


@pytest.mark.slow
async def test_a_gap_is_filled_under_its_own_plan_and_not_again_after_a_withdrawal(site):
    times = range(now() - 100 * TICK, now(), TICK)
    store(site.journal, site.logger_plan(), times)
    earlier = site.central_plan({"flow": CHANNELS["flow"]})
    site.central_had(earlier, [*times[:10], *times[50:60]])
    site.central_had(site.central_plan(), times[60:])
    with site.logging():
        async with running(site.central_plan(), site.data) as service:
            await until(lambda: len(service.parts.recorder.logbook.imports) >= 2)
            assert_equal(site.merged(None, times[59]), scans_at(times[:60], ["flow"]))
            await service.act(WithdrawImport(author="Engineer", number=1, reason="A trial"))
        for cursor in (site.data / "cursors").iterdir():
            cursor.unlink()
        await until(lambda: now() > service.reader.span()[1] + 2 * TICK)
        async with running(site.central_plan(), site.data):
            await until(lambda: len(site.imports()) > 2)
    assert len(site.merged(None, times[59])) == 20


@pytest.mark.slow
async def test_a_clock_that_is_off_and_a_device_that_is_down_at_the_logger_raise_warnings(site, monkeypatch):
    monkeypatch.setattr(alignment, "_TOO_LATE_ALERT", 0)
    with site.logging(lead=30 * SECOND, quality=Quality.DEVICE_DOWN):
        async with running(site.central_plan(), site.data) as service:
            await until(lambda: len(service.alerts) >= 3)
            messages = {alert.subject: alert.message for alert in service.alerts}
    async with running(site.central_plan(timeout="1 s", topic="moved"), site.data) as service:
        await until(lambda: "device" in [alert.kind for alert in service.alerts])
        assert "field clock" in [alert.subject for alert in service.alerts]
    assert re.fullmatch(r"The clock of logger field is (29|30).\d s ahead of this computer's", messages["field clock"])
    assert messages["steadyrun devices"].endswith("2 channels, first water")
    assert "do not come in time" in messages["field"]


@pytest.mark.slow
async def test_scans_stay_whole_through_a_change_of_the_central_plan(site):
    with site.logging():
        async with running(site.central_plan({"flow": CHANNELS["flow"]}), site.data) as service:
            await until(lambda: service.current())
            await service.parts.scanner.switch(site.central_plan())
            end = now() + 5 * TICK
            change = await until(lambda: [plan.time for plan in service.reader.plans()[1:]])
            await until(lambda: service.reader.span()[1] >= end)
            await until(lambda: Quality.NOT_RECEIVED not in site.merged(change[0], end).quality)
    assert_equal(site.merged(change[0], end), scans_at(range(change[0], end + 1, TICK), CHANNELS))


@pytest.mark.slow
async def test_readings_keep_their_names_when_a_reloaded_plan_lists_the_channels_in_another_order(site):
    turned = dict(reversed(CHANNELS.items()))
    with site.logging():
        async with running(site.central_plan(), site.data) as service:
            await until(lambda: service.current())
            await service.parts.scanner.switch(site.central_plan(turned))
            (change,) = await until(lambda: [plan.time for plan in service.reader.plans()[1:]])
            end = change + 8 * TICK
            await until(lambda: service.reader.span()[1] >= end)
            await until(lambda: Quality.NOT_RECEIVED not in site.merged(change, end).quality)
    found = site.merged(change, end)
    assert_equal(found, scans_at(found.times, turned))


@pytest.mark.slow
async def test_a_gap_that_ends_with_another_plan_keeps_its_own_however_far_it_is_read(site):
    times = range(now() - 60 * TICK, now(), TICK)
    store(site.journal, site.logger_plan(), times)
    earlier = site.central_plan()
    later = site.central_plan({"water": CHANNELS["water"]})
    site.central_had(earlier, times[:10])
    site.central_had(later, times[50:])
    with site.logging():
        async with running(later, site.data):
            await until(site.imports)
    blocks = list(RawScans(Record.of(JournalReader(site.data)), None).blocks(times[-1]))
    assert_equal(
        Scans.joined([raw for plan, raw in blocks if plan.text == earlier.text]), scans_at(times[:50], CHANNELS)
    )


@pytest.mark.slow
async def test_a_run_is_filled_although_its_gap_is_older_than_the_central_retention(site):
    old = range(now() - 7200 * SECOND, now(), TICK)[:400]
    store(site.journal, site.logger_plan(), old)
    plan = site.central_plan(more={"journal": {"retention": "1 h"}})
    site.central_had(plan, [*old[:110], *old[120:200], *old[300:], now() - TICK])
    with Journal(site.data, durable=False) as journal:
        context = ActionContext(plan, Record.of(JournalReader(site.data)), AlertBook(), old[-1])
        mark = MarkRun(author="Engineer", start=to_datetime(old[100]), end=to_datetime(old[150]))
        journal.write(events=[mark.event(context)])
    with site.logging():
        async with running(plan, site.data):
            await until(site.imports, timeout=10)
    assert_equal(site.merged(old[100], old[150]), scans_at(old[100:151], CHANNELS))
    assert not len(list(RawScans(Record.of(JournalReader(site.data)), old[200]).blocks(old[299])))


async def test_scans_that_were_stamped_ahead_give_way_to_those_of_a_new_journal(tmp_path):
    plan = plan_from("""
        devices.field = { protocol = "logger", url = "mqtt://127.0.0.1", topic = "x" }
        channels.a = { device = "field" }
    """)
    driver = plan.devices["field"].create_driver(DriverContext(tmp_path, tmp_path))
    aligned = alignment.Alignment(plan, {"field": driver})
    for seconds, sign in ((range(3, 9), -1), (range(1, 6), 1)):
        for second in seconds:
            cells = np.array([sign * second], float), np.zeros(1, np.uint8)
            driver.on_scan(TimedReading((second - 1) * SECOND, second * SECOND, SECOND, *cells))
    ours = [Scans(np.array([second * SECOND]), np.zeros((1, 1)), np.zeros((1, 1), np.uint8)) for second in range(1, 7)]
    for scan in ours:
        aligned.submit(scan, lambda: None)
    np.testing.assert_array_equal(Scans.joined(ours).values[:, 0], [1, 2, 3, 4, 5, np.nan])


@pytest.mark.slow
async def test_a_logger_that_does_not_answer_raises_an_alert_and_is_asked_until_it_does(site, monkeypatch):
    monkeypatch.setattr(catch_up, "_FAILURE_ALERT", 0)
    times = range(now() - 20 * TICK, now(), TICK)
    store(site.journal, site.logger_plan(), times)
    plan = site.central_plan(timeout="1 s")
    site.central_had(plan, times[:5])
    with site.logging():
        async with running(plan, site.data) as service:
            with monkeypatch.context() as deaf:
                deaf.setattr(mqtt_scans.ScanPublisher, "_answer", lambda *_: None)
                (alert,) = await until(lambda: [one for one in service.alerts if one.kind == "backlog"])
            await until(lambda: site.imports() and all(one.kind != "backlog" for one in service.alerts))
    assert "may publish to steadyrun/scans/request" in alert.message
    assert_equal(site.merged(None, times[-1]), scans_at(times, CHANNELS))


def resampled(ours, theirs, qualities):
    """By our tick, the time of the logger's scan that stands for it and its quality. None is a lost message."""
    resampler = Resampler(ours)
    cells = {}
    for number, quality in enumerate(qualities, 1):
        moment = number * theirs
        if quality is not None:
            reading = TimedReading(moment - theirs, moment, theirs, np.array([moment]), np.array([quality], np.uint8))
            standing = resampler.take(reading)
            for tick in standing.ticks if standing else ():
                cells[tick] = (*standing.values, *standing.quality_at(tick))
    return cells


def test_a_slower_loggers_scan_is_new_once_and_held_until_its_next_is_due():
    assert resampled(2, 5, [GOOD, TIMEOUT, None, GOOD]) == {
        6: (5, GOOD),
        8: (5, HELD),
        10: (10, TIMEOUT),
        12: (10, TIMEOUT),
        14: (10, TIMEOUT),
        20: (20, GOOD),
        22: (20, HELD),
        24: (20, HELD),
    }


def test_a_faster_loggers_reading_is_new_at_our_next_tick_unless_a_lost_scan_leaves_that_open():
    qualities = [GOOD, HELD, HELD, HELD, HELD, HELD, GOOD, GOOD, TIMEOUT, None, HELD, HELD, HELD, HELD, GOOD]
    assert resampled(3, 1, qualities) == {3: (3, GOOD), 6: (6, HELD), 9: (9, TIMEOUT), 15: (15, GOOD)}
