from datetime import UTC, datetime, timedelta

import pytest

from steadyrun.core.errors import SteadyrunError
from steadyrun.core.records import SECOND
from tests.support.recordings import CHICAGO, read, save, text


def log(folder, times, header="time", name="log.csv"):
    return save(folder, text([[header, "a"], *([time, number + 0.5] for number, time in enumerate(times))]), name)


def autumn(step, count, start=datetime(2025, 11, 2, 5, tzinfo=UTC)):
    moments = [start + timedelta(minutes=step * number) for number in range(count)]
    return [f"{at.astimezone(CHICAGO):%F %X}" for at in moments], [f"{at:%FT%X}Z" for at in moments]


def test_day_or_month_is_asked_for_when_no_date_shows_it(tmp_path):
    path = log(tmp_path, ["3/4/2020 8:40", "3/4/2020 8:50"])
    with pytest.raises(SteadyrunError, match=r'line 2: "3/4/2020 8:40".*replay\.date_order'):
        read(path)
    assert read(path, date_order="month_first").stamps[0] == "2020-03-04T08:40:00Z"
    assert read(path, date_order="day_first").stamps[0] == "2020-04-03T08:40:00Z"


def test_the_last_date_of_the_last_file_can_decide(tmp_path):
    early = log(tmp_path, [f"03/04/2020 {minute // 60}:{minute % 60:02}" for minute in range(1400)])
    late = log(tmp_path, ["12/04/2020 0:00", "13/04/2020 0:00"], name="late.csv")
    assert read([early, late]).stamps[0] == "2020-04-03T00:00:00Z"


def test_dates_in_both_orders_are_refused(tmp_path):
    with pytest.raises(SteadyrunError, match=r"line 3.*month first"):
        read(log(tmp_path, ["13/04/2020 8:00", "04/14/2020 8:00"]))


def test_midnight_and_noon(tmp_path):
    times = ["1/13/2020 11:59:59 PM", "1/14/2020", "1/14/2020 12:00:01 AM", "1/14/2020 12:00:00.25 pm"]
    assert [stamp[8:] for stamp in read(log(tmp_path, times)).stamps] == [
        "13T23:59:59Z",
        "14T00:00:00Z",
        "14T00:00:01Z",
        "14T12:00:00.250Z",
    ]


@pytest.mark.parametrize("step", [1, 10, 30, 60])
@pytest.mark.parametrize("direction", [1, -1])
def test_the_end_of_daylight_saving_time(tmp_path, step, direction):
    local, utc = autumn(step, 300 // step)
    result = read(log(tmp_path, local[::direction]), zone=CHICAGO)
    assert result.stamps == utc
    assert result.good()[::direction] == [number + 0.5 for number in range(len(utc))]
    assert not result.warnings


def test_each_tag_passes_the_repeated_hour_by_itself(tmp_path):
    local, utc = autumn(20, 12)
    rows = [[tag, time, 1.5] for tag in "ab" for time in local]
    assert read(save(tmp_path, text([["tag", "time", "value"], *rows])), "ab", CHICAGO).stamps == utc


def test_a_file_that_starts_in_the_second_pass(tmp_path):
    local, utc = autumn(10, 9, datetime(2025, 11, 2, 7, 20, tzinfo=UTC))
    assert read(log(tmp_path, local), zone=CHICAGO).stamps == utc


def test_a_logger_that_ignores_daylight_saving_time(tmp_path):
    path = log(tmp_path, ["2025-03-09 01:30", "2025-03-09 02:00", "2025-03-09 02:30"])
    with pytest.raises(SteadyrunError, match=r"line 3.*does not exist.*replay\.timezone"):
        read(path, zone=CHICAGO)
    assert read(path, zone=CHICAGO, timezone="UTC-06:00").stamps[-1] == "2025-03-09T08:30:00Z"
    once = log(tmp_path, ["2025-11-02 00:30", "2025-11-02 01:30", "2025-11-02 02:30"])
    assert "may be an hour off" in read(once, zone=CHICAGO).warnings


def test_the_start_of_daylight_saving_time_leaves_no_gap(tmp_path):
    result = read(log(tmp_path, ["2025-03-09 01:59", "2025-03-09 03:00"]), zone=CHICAGO)
    assert result.times[1] - result.times[0] == 60 * SECOND


def test_foreign_zone_letters_are_refused(tmp_path):
    with pytest.raises(SteadyrunError, match=r'"IST".*replay\.timezone'):
        read(log(tmp_path, ["2025-03-09 01:59 IST", "2025-03-09 02:00 IST"]), zone=CHICAGO)


def test_elapsed_time_needs_its_unit(tmp_path):
    with pytest.raises(SteadyrunError, match=r"replay\.time_format"):
        read(log(tmp_path, [0, 1, 2]))
    result = read(log(tmp_path, [0, 1, 2]), time_format="min", origin=datetime(2026, 1, 5, 8), zone=CHICAGO)
    assert result.stamps[-1] == "2026-01-05T14:02:00Z"
    stated = read(log(tmp_path, [0, 0.5, 1], "Time (s)"))
    assert stated.interval == SECOND // 2
    assert "replay.origin" in stated.warnings


def test_times_of_day_pass_midnight(tmp_path):
    result = read(log(tmp_path, ["23:59:50", "00:00:00", "00:00:10"]), origin=datetime(2026, 1, 5))
    assert result.stamps == ["2026-01-05T23:59:50Z", "2026-01-06T00:00:00Z", "2026-01-06T00:00:10Z"]


def test_any_other_form_takes_a_pattern(tmp_path):
    path = save(tmp_path, "year,day,hhmm,a\n2020,064,0840,1.5\n2020,064,0850,2.5\n")
    with pytest.raises(SteadyrunError, match=r"replay\.time_column"):
        read(path)
    result = read(path, time_column=("year", "day", "hhmm"), time_format="%Y %j %H%M")
    assert result.stamps == ["2020-03-04T08:40:00Z", "2020-03-04T08:50:00Z"]


def test_a_period_of_a_long_file(tmp_path):
    path = log(tmp_path, [f"2026-01-05 08:0{minute}:00" for minute in (3, 0, 1, 2, 4)])
    result = read(path, zone=CHICAGO, start=datetime(2026, 1, 5, 8, 1), end=datetime(2026, 1, 5, 14, 3, tzinfo=UTC))
    assert result.good() == [2.5, 3.5, 0.5]
    assert "left out 2 rows" in result.account
    with pytest.raises(SteadyrunError, match=r"replay\.start"):
        read(path, start=datetime(2027, 1, 1))
