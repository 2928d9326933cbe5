"""Order, repeats, bad readings, doubts and limits."""

import random
import tracemalloc
import zipfile
from datetime import UTC, datetime, timedelta

import numpy as np
import openpyxl
import pytest

from steadyrun.core.errors import SteadyrunError
from steadyrun.core.records import SECOND
from steadyrun.recordings import limits
from steadyrun.recordings.recording import Column, RecordingSettings, open_recording
from steadyrun_drivers import Quality
from tests.support.recordings import read, save, text, workbook


def at(second):
    return str(datetime(2026, 1, 5) + timedelta(seconds=second))


def log(folder, rows, header=("time", "a"), delimiter=",", name="log.csv"):
    return save(folder, text([header, *([at(second), *rest] for second, *rest in rows)], delimiter), name)


def test_a_clock_that_steps_back_loses_no_reading(tmp_path):
    path = log(tmp_path, [(0, 1), (10, 2), (20, 3), (10, 4), (20, 5), (30, 6)])
    result = read(path)
    assert result.good() == [1, 2, 4, 3, 5, 6]
    assert result.interval == 10 * SECOND
    assert "line 5: time steps back" in result.warnings
    assert "lines 5, 6: 2 rows with a repeated time" in result.warnings
    assert read(path, repeated_times="first").good() == [1, 2, 3, 6]
    assert read(path, repeated_times="last").good() == [1, 4, 5, 6]


def test_stamps_that_lost_their_seconds_are_spread(tmp_path):
    result = read(log(tmp_path, [(second // 60 * 60, 7) for second in range(0, 600, 10)]))
    assert set(np.diff(result.times)) == {result.interval} == {10 * SECOND}
    assert len(result.good()) == 60


def test_disorder_across_many_chunks(tmp_path):
    rows = [(second, second + 0.5) for second in range(45_000)] + [(19_999, 0.25)]
    random.Random(1).shuffle(rows)
    result = read(log(tmp_path, rows))
    assert sorted(result.good()) == sorted(value for _, value in rows)
    assert result.interval == SECOND


def test_bad_readings_are_counted_by_cause(tmp_path):
    causes = {
        "NAN": Quality.NOT_A_NUMBER,
        "Bad Input": Quality.BAD_STATUS,
        "I/O Timeout": Quality.TIMEOUT,
        "#N/A": Quality.NOT_A_NUMBER,
        "9.9E+37": Quality.OVERLOAD,
        "-9.9E+37": Quality.OVERLOAD,
        "": Quality.NO_DATA,
        "1_2": Quality.NOT_A_NUMBER,
        "about 3": Quality.NOT_A_NUMBER,
    }
    result = read(log(tmp_path, enumerate([1.5, *causes, "Bad Input"])))
    assert result.quality[1:-1, 0].tolist() == list(causes.values())
    assert result.good() == [1.5]
    assert '2 bad readings: "Bad Input", in a (first at log.csv, line 4)' in result.warnings
    assert "2 bad readings: overload" in result.warnings


@pytest.mark.slow
@pytest.mark.parametrize("mark", ".,")
def test_text_that_comes_and_goes_in_a_long_file(tmp_path, mark):
    def cells(second):
        late = "I/O Timeout" if second in (5, 20_005) else f"{second}{mark}25"
        return second, f"{second}{mark}5", late

    result = read(log(tmp_path, map(cells, range(61_000)), ("time", "a", "b"), ";"), "ab")
    assert result.good(0) == [second + 0.5 for second in range(61_000)]
    assert result.good(1) == [second + 0.25 for second in range(61_000) if second not in (5, 20_005)]


def test_a_comma_that_may_be_either_is_asked_about(tmp_path):
    path = log(tmp_path, [(0, "1,234"), (1, "1,236")], delimiter="\t")
    with pytest.raises(SteadyrunError, match=r'line 2.*"1,234".*replay\.decimal'):
        read(path)
    assert read(path, decimal=",").good() == [1.234, 1.236]
    assert read(path, decimal=".").good() == [1234, 1236]
    assert read(log(tmp_path, [(0, "1,234"), (1, "1,24")], delimiter="\t")).good() == [1.234, 1.24]
    with pytest.raises(SteadyrunError, match=r"replay\.decimal"):
        read(log(tmp_path, [(0, "998"), (1, "1.002")], delimiter=";"))
    assert "taken as a decimal mark" in read(log(tmp_path, [(0, "1,234")], delimiter=";")).warnings


def test_both_decimal_marks_in_one_file_are_refused(tmp_path):
    with pytest.raises(SteadyrunError, match=r'line 3: "2,5" has a decimal comma'):
        read(log(tmp_path, [(0, "1.5"), (1, "2,5")], delimiter=";"))


def test_unquoted_commas_in_numbers_never_shift_a_column(tmp_path):
    with pytest.raises(SteadyrunError, match="line 2: 5 cells"):
        read(save(tmp_path, f"time,a,b\n{at(0)},1,5,2,5\n{at(1)},1,6,2,6\n"), "ab")
    rows = [f"{at(second)},999.5,2\n" for second in range(30)]
    rows[7], rows[9] = f"{at(7)},1,000.5,2\n", f"{at(9)},99\n"
    result = read(save(tmp_path, "time,a,b\n" + "".join(rows)), "ab")
    assert (result.good(0), result.good(1)) == ([999.5] * 28, [2] * 28)
    assert "line 9: skipped; more cells" in result.warnings
    assert "line 11: skipped; cut short" in result.warnings


def test_a_quote_that_never_closes_spoils_one_line(tmp_path):
    rows = [f'"{at(second)}","1.5"\n' for second in range(6)]
    rows[2] = f'"{at(2)}","1\n'
    assert read(save(tmp_path, "time,a\n" + "".join(rows))).good() == [1.5] * 5


def test_a_second_header_with_other_columns_is_refused(tmp_path):
    with pytest.raises(SteadyrunError, match="line 4: a second header"):
        read(save(tmp_path, f"time,a,b\n{at(0)},1,2\n{at(1)},1,2\ntime,b,a\n{at(2)},2,1\n{at(3)},2,1\n"))


def test_a_missing_or_doubtful_column(tmp_path):
    path = log(tmp_path, [(0, 1, 2, 3)], ("time", "Thermocouple", "Flow (kg/s)", "Flow (t/h)"))
    with pytest.raises(SteadyrunError, match='did you mean "Thermocouple"'):
        read(path, ["Termocouple"])
    with pytest.raises(SteadyrunError, match="may be any of"):
        read(path, ["Flow"])
    assert read(path, ["flow (t/h)"]).good() == [3]


def test_another_code_page_is_named_by_a_setting(tmp_path):
    path = save(tmp_path, f"Время;Расход\n{at(0)};1,5\n".encode("cp1251"))
    with pytest.raises(SteadyrunError, match=r"replay\.encoding"):
        read(path, ["Расход"])
    assert read(path, ["Расход"], encoding="cp1251").good() == [1.5]


def test_a_channel_that_is_not_in_the_file(tmp_path):
    columns = {"by_hand": None, "a": Column("a", None)}
    (block,) = open_recording([log(tmp_path, [(0, 1.5)])], columns, RecordingSettings(), UTC).blocks()
    assert block.quality.tolist() == [[Quality.NO_DATA, Quality.GOOD]]


def test_tags_at_different_times_count_once_and_are_held(tmp_path):
    rows = [(second, "fast", second) for second in range(0, 400, 2)]
    rows += [(1, "slow", 5.5), (11, "slow", 6.5), (21, "slow", "Bad"), (31, "slow", 7.5), (3, "other", "x")]
    path = log(tmp_path, rows, ("time", "tag", "value"))
    result = read(path, ["fast", "slow"])
    assert (result.good(0), result.good(1)) == (list(range(0, 400, 2)), [5.5, 6.5, 7.5])
    assert result.interval == 2 * SECOND
    slow = dict(zip((result.times - result.times[0]) // SECOND, result.quality[:, 1], strict=True))
    assert [slow[second] for second in (0, 2, 22, 80, 82)] == [
        Quality.NO_DATA,
        Quality.HELD,
        Quality.NO_DATA,
        Quality.HELD,
        Quality.STALE,
    ]
    assert result.values[2, 1] == 5.5
    assert "replay.max_age" in result.warnings
    assert read(path, ["fast", "slow"], max_age=timedelta(hours=1)).quality[-1, 1] == Quality.HELD


def test_empty_cells_of_a_wide_file_are_held_only_on_request(tmp_path):
    path = log(tmp_path, [(0, 1.5), (1, ""), (2, ""), (3, 2.5)])
    assert read(path).quality[1, 0] == Quality.NO_DATA
    assert read(path, max_age=timedelta(seconds=1)).quality[:, 0].tolist() == [0, Quality.HELD, Quality.STALE, 0]


def test_the_status_column_of_a_historian(tmp_path):
    def history(*statuses):
        rows = [(second, "a", second, status, "degC") for second, status in enumerate(statuses)]
        return log(tmp_path, rows, ("time", "tag", "value", "quality", "units"))

    result = read(history("Good", "Bad", "Uncertain", "Good"), units={"a": "degF"})
    assert result.good() == [0, 3]
    assert "clash" in result.warnings
    assert read(history(192, 0, 192)).good() == [0, 2]
    with pytest.raises(SteadyrunError, match=r"replay\.good_status"):
        read(history(0, 0, 1))
    assert read(history(0, 0, 1), good_status=(0,)).good() == [0, 1]


def test_sheets_and_percent_cells(tmp_path):
    path = save(tmp_path, workbook(*([["time", "a"], [at(0), value]] for value in (0.551, 1.234))), "log.xlsx")
    book = openpyxl.load_workbook(path)
    book["Sheet1"]["B2"].number_format = "0.0%"
    book.save(path)
    assert read(path).good() == [55.1]
    assert "replay.sheet" in read(path).warnings
    assert read(path, sheet="sheet2").good() == [1.234]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"time,a\n", "no rows of data"),
        (b"2026-01-05 00:00,1\n2026-01-05 00:01,2\n", "no header"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), r"save it as \.xlsx"),
        (b"PK\x03\x04 cut", "damaged"),
        (random.Random(1).randbytes(5000), "not a text file"),
        (b"time,a\n" + b"1" * (limits.LINE_CHARACTERS + 1), "line 2: longer than the limit"),
        (b"time" + b",a" * limits.COLUMNS, "limit of 50,000 columns"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(tmp_path, content, message):
    with pytest.raises(SteadyrunError, match=message):
        read(save(tmp_path, content))


@pytest.mark.slow
def test_limits_on_size_and_disorder(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(3 * limits.MEGABYTE))
    monkeypatch.setattr(limits, "WORKBOOK_INDEX_BYTES", 2 * limits.MEGABYTE)
    with pytest.raises(SteadyrunError, match="unpack to 3 MB"):
        read(tmp_path / "big.xlsx")
    monkeypatch.setattr(limits, "UNSORTED_CELLS", 41_000)
    assert len(read(log(tmp_path, ((second, 1) for second in range(50_000)))).good()) == 50_000
    with pytest.raises(SteadyrunError, match="out of order"):
        read(log(tmp_path, ((-second, 1) for second in range(50_000))))


@pytest.mark.slow
def test_memory_does_not_grow_with_a_sorted_file(tmp_path):
    names = [f"c{number}" for number in range(100)]

    def peak(count):
        cells = ",1234.5678901" * len(names)
        lines = ["time," + ",".join(names), *(at(second) + cells for second in range(count)), ""]
        path = save(tmp_path, "\n".join(lines))
        shares = []
        tracemalloc.start()
        try:
            recording = open_recording([path], {name: Column(name, None) for name in names}, RecordingSettings(), UTC)
            assert sum(map(len, recording.blocks(shares.append))) == count
            assert shares == sorted(shares)
            assert shares[-1] == 1
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(14_000) < 1.1 * peak(5_000)


def test_status_columns_of_a_wide_file(tmp_path):
    rows = [(0, 1, "Good", 5, 190), (1, 0, "Bad", 6, 0)]
    result = read(log(tmp_path, rows, ("time", "a", "a.Status", "b", "bQuality")), "ab")
    assert (result.good(0), result.good(1)) == ([1], [5, 6])
    assert read(log(tmp_path, [row[:3] for row in rows], ("time", "a", "Status"))).good() == [1]


@pytest.mark.parametrize(
    "content",
    [
        "Report\nSite,Unit 2\n2026-01-04,by day shift\n\ntime,a\n{0},1.5\n{1},2.5\n",
        "Tag,Description\na,Gas\nStart,2026-01-05 08:00,x\n\ntag,time,value\na,{0},1.5\na,{1},2.5\n",
        "# logger 2\n# time,a\n{0},1.5\n# paused\n{1},2.5\n",
        "a,time\n1.5,{0}\n2.5,{1}\n3.5,2026-01-05 00:01",
    ],
)
def test_lines_that_only_look_like_data(tmp_path, content):
    assert read(save(tmp_path, content.format(at(0), at(1)))).good() == [1.5, 2.5]
