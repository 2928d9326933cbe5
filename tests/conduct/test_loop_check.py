"""Which ticks of the loop check hold, and how the report shows them."""

import pytest

from steadyrun.conduct.loop_check import CheckChannel, UncheckChannel, loop_ticks
from steadyrun.conduct.record import Record
from steadyrun.journal import JournalReader
from tests.report.reading import log_readings, reported
from tests.support.conducted import act

PLAN = """
window = "10 s"
devices.daq = { protocol = "modbus", url = "tcp://127.0.0.1:5020" }
[channels]
inlet = { device = "daq", address = 0, type = "float32", unit = "degC" }
outlet = { device = "daq", address = 2, type = "float32", unit = "degC" }
"""


@pytest.fixture
def ticked(tmp_path):
    folder = tmp_path / "data"
    log_readings(folder, [[80, 40]] * 20, seconds=range(20), plan=PLAN)
    for channel in ("inlet", "outlet"):
        act(folder, CheckChannel, channel=channel)
    return folder


def lapses(folder):
    record = Record.of(JournalReader(folder))
    return {name: tick.has_lapsed for name, tick in loop_ticks(record, record.plans.at()).items()}


def test_an_amended_range_lapses_a_tick_until_it_is_checked_again(ticked, command, tmp_path):
    (tmp_path / "plan.toml").write_text(PLAN.replace("address = 0,", "address = 0, scale = 2,"))
    command("amend", tmp_path / "plan.toml", "--data", ticked, "--reason", "Wrong range", "--author", "A")
    assert lapses(ticked) == {"inlet": True, "outlet": False}
    act(ticked, CheckChannel, channel="inlet")
    assert lapses(ticked) == {"inlet": False, "outlet": False}


def test_a_renamed_channel_keeps_its_tick_until_that_is_taken_back(ticked):
    log_readings(ticked, [[80, 40]] * 5, seconds=range(20, 25), plan=PLAN.replace("inlet", "TE101"))
    assert lapses(ticked) == {"TE101": False, "outlet": False}
    act(ticked, UncheckChannel, channel="TE101")
    assert lapses(ticked) == {"outlet": False}


def test_the_report_has_the_ticks_with_the_instruments_and_not_in_its_log(ticked):
    act(ticked, UncheckChannel, channel="outlet")
    _, page = reported(ticked)
    assert page.rows("instruments")[-2:] == [
        ["outlet", "–", "–", "–", "not checked"],
        ["inlet", "Test director", "2026-06-09 16:00:19 UTC", "80 degC", ""],
    ]
    assert "Loop check: 1 of 2 channels" in page.text("instruments")
    assert "Loop check" not in page.text("log")
