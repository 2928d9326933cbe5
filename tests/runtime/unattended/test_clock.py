"""Steps of the system clock, and sleep: on injected clocks, and under the real service."""

import signal
import time
from pathlib import Path

import numpy as np
import pytest

from steadyrun.core.events import ClockStep, Gap
from steadyrun.core.records import SECOND, from_iso
from steadyrun.journal import verify
from steadyrun.runtime.clock import Clock
from tests.drill.rig import alerts
from tests.support.servers import wait_for

START, GAP = 1_800_000_000, 4 * SECOND


class Machine:
    def __init__(self, after=None):
        self.elapsed, self.shift = 0.0, 0.0
        self.clock = Clock(
            after, gap=GAP, system=lambda: START + self.elapsed + self.shift, monotonic=lambda: self.elapsed
        )

    def step(self, seconds):
        self.shift += seconds
        return self.clock.check()

    @property
    def seconds(self):
        return self.clock.now() / SECOND - START


def test_a_small_difference_is_no_step():
    machine = Machine()
    assert machine.step(1.9) is None
    assert (machine.seconds, machine.clock.findings()) == (0, [])


def test_a_step_forward_is_followed_and_shown_for_an_hour():
    machine = Machine()
    assert machine.step(600).seconds == machine.seconds == 600
    assert machine.clock.check() is None
    assert "or the machine slept" in machine.clock.findings()[0].message
    machine.elapsed += 3601
    assert machine.clock.findings() == []


def test_time_stands_still_through_a_short_step_back():
    machine = Machine()
    assert machine.step(-5).time == START * SECOND
    machine.elapsed += 3
    assert (machine.seconds, machine.clock.check()) == (0, None)
    assert machine.clock.seconds_until((START + 1) * SECOND) == 3
    machine.elapsed += 3
    assert machine.seconds == 1


def test_after_a_long_step_back_time_stays_ahead_until_the_clock_is_put_right():
    machine = Machine()
    assert machine.step(-7200).ahead_seconds == 7200
    machine.elapsed += 4000
    assert (machine.seconds, machine.clock.check()) == (4000, None)
    assert "ahead of the system clock" in machine.clock.findings()[0].message
    assert machine.step(7200).ahead_seconds == 0
    assert machine.seconds == 4000


def test_sleep_leaves_a_gap_although_time_is_ahead():
    machine = Machine()
    machine.step(-7200)
    assert machine.step(600).seconds == 600
    assert machine.seconds * SECOND > GAP
    assert machine.clock.check() is None


@pytest.fixture
def shifted(make_logger, tmp_path):
    """Makes a logger, with `shift(seconds)` to set its system clock's error."""

    def shift(seconds):
        (tmp_path / "next").write_text(str(seconds))
        (tmp_path / "next").replace(tmp_path / "shift")

    def make(**plan):
        logger = make_logger(**plan)
        logger.service.command[1:3] = [str(Path(__file__).with_name("shifted.py")), str(tmp_path / "shift")]
        logger.shift = shift
        shift(0)
        return logger

    return make


def stable_since(logger):
    return from_iso(logger.service.status(lambda status: status["state"] == "stable")["since"])


def test_steps_are_recorded_and_never_reorder_scans_or_count_as_stable(shifted):
    logger = shifted(journal={"retention": "10 min"})
    logger.start()
    before, first = stable_since(logger), logger.scans().times[0]
    logger.shift(3600)
    assert "stepped forward by" in logger.alert("clock", "system clock")["message"]
    assert stable_since(logger) > before + 3600 * SECOND

    logger.shift(0)
    wait_for(lambda: len(logger.events(ClockStep)) == 2)
    assert "ahead of the system clock" in alerts(logger.stores(110))["clock", "system clock"]["message"]
    assert [round(step.seconds / 10) for step in logger.events(ClockStep)] == [360, -360]
    assert logger.scans().times[0] == first, "a wrong clock made the scans look old enough for retention"

    logger.service.kill()
    last = int(logger.scans().times[-1])
    assert logger.start()["scans"]["lost"] == 0
    assert stable_since(logger) > last + SECOND, "the time without a service counts as stable"
    assert last in [gap.start for gap in logger.events(Gap)]
    logger.service.stop()
    assert np.all(np.diff(logger.scans().times) > 0)
    assert verify(logger.data).ok


def test_a_frozen_process_counts_its_missed_scans_and_starts_stability_afresh(make_logger):
    logger = make_logger()
    logger.start()
    stable_since(logger)
    logger.service.process.send_signal(signal.SIGSTOP)
    time.sleep(2)
    woken = time.time()
    logger.service.process.send_signal(signal.SIGCONT)
    assert logger.stores(3)["scans"]["missed"] >= 30
    assert stable_since(logger) > woken * SECOND
    assert any(gap.time - gap.start >= 1.9 * SECOND for gap in logger.events(Gap))


@pytest.mark.parametrize("drift", [30e-6, -30e-6])
def test_a_drift_between_the_two_clocks_is_followed_without_a_step(drift):
    """In three days they part by 7.8 s."""
    machine, times = Machine(), []
    for _ in range(3 * 1440):
        machine.elapsed += 60
        assert machine.step(60 * drift) is None
        times.append(machine.seconds)
    machine.elapsed += 1
    assert machine.seconds == pytest.approx(machine.elapsed + machine.shift, abs=1e-3)
    assert times == sorted(times)
    assert machine.clock.findings() == []


def test_a_small_step_back_is_followed_without_time_going_back():
    machine = Machine()
    machine.step(-1.5)
    machine.elapsed += 1000
    before = machine.seconds
    machine.clock.check()
    assert machine.seconds == before
    machine.elapsed += 1
    assert machine.seconds == pytest.approx(1000.5)
