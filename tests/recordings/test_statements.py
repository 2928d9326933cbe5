"""What a file says beside its numbers takes effect, or is named."""

import re
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from steadyrun.core.errors import SteadyrunError
from steadyrun.recordings.stated_units import unit_in_header
from tests.support.recordings import CHICAGO, read, save, text

BERLIN = ZoneInfo("Europe/Berlin")
TIMES = [f"2026-07-14 09:00:{second}0" for second in range(4)]
VALUES = [20.5, 21.5, 22.5, 23.5]


def log(folder, time="Time", value="a", above=(), beside=None, times=TIMES, values=VALUES):
    """`beside` has further columns by their headers."""
    columns = [(time, times), (value, values), *(beside or {}).items()]
    rows = zip(*([header, *cells] for header, cells in columns), strict=True)
    return save(folder, "".join(f"{line}\n" for line in above) + text(rows))


@pytest.mark.parametrize(
    ("header", "first"),
    [
        ("Timestamp (UTC+05:30)", "03:30"),
        ("Date Time, GMT-08:00", "17:00"),
        ("Zeit [UTC+1]", "08:00"),
        ("Horodatage (UTC − 3)", "12:00"),
        ("time (+0200)", "07:00"),
        ("Time_UTC", "09:00"),
        ("TimeUTC", "09:00"),
        ("Time (GMT)", "09:00"),
        ("Fecha (Europe/Madrid)", "07:00"),
        ("Zeit (MESZ)", "07:00"),
        ("Time CDT", "14:00"),
        ("Time (CST/CDT)", "14:00"),
        ("Local time", "14:00"),
        ("Time (Z)", "09:00"),
        ("Time (UTC plus 2)", "07:00"),
        ("time_utc_minus_03_30", "12:30"),
        ("time_UTC_-6", "15:00"),
        ("Time (America/New York)", "13:00"),
        ("Time (America/Denver)", "15:00"),
        ("Time (PST8PDT)", "16:00"),
        ("Zeit (MEZ/MESZ)", "07:00"),
        ("Time (PST/PDT)", "16:00"),
        ("Time (GMT/BST)", "08:00"),
        ("Time, Central European Time (CET)", "08:00"),
        ("Time, China Standard Time (CST)", "01:00"),
        ("Time (Eastern Time)", "13:00"),
        ("Time (Central Time)", "14:00"),
        ("Time (Pacific Daylight Time)", "16:00"),
        ("Time (Central European Summer Time)", "07:00"),
        ("Time (China Standard Time)", "01:00"),
        ("timestamp_india_standard_time", "03:30"),
        ("Time (UTC+09:00) Osaka, Sapporo, Tokyo", "00:00"),
    ],
)
def test_a_zone_in_the_times_header(tmp_path, header, first):
    result = read(log(tmp_path, header), zone=CHICAGO)
    assert (result.stamps[0][11:16], result.warnings) == (first, "")


@pytest.mark.parametrize(
    ("line", "first"),
    [
        ("Time zone: Asia/Tokyo", "00:00"),
        ("Zeitzone,UTC+02:00", "07:00"),
        ("# All times are in UTC", "09:00"),
        ("UTC offset,-7", "16:00"),
        ("Exported 2026-07-15 08:00:00 UTC", "14:00"),
    ],
)
def test_a_zone_in_the_preamble(tmp_path, line, first):
    result = read(log(tmp_path, above=[line]), zone=CHICAGO)
    assert (result.stamps[0][11:16], result.warnings) == (first, "")


@pytest.mark.parametrize(("header", "cell"), [("Offset", "+02:00"), ("TZ", "CEST"), ("Time zone", "Europe/Paris")])
def test_a_zone_in_its_own_column(tmp_path, header, cell):
    result = read(log(tmp_path, beside={header: [cell] * 4}), zone=CHICAGO)
    assert (result.stamps[0], result.warnings) == ("2026-07-14T07:00:00Z", "")


@pytest.mark.parametrize(
    "line",
    [
        "Time zone: (UTC+01:00) Amsterdam, Berlin",
        "Time Zone,540",
        "UTC offset,-300",
        "Time Zone,0",
        "time_utc_05_00",
        "Times in IST",
    ],
)
def test_a_zone_that_is_not_clear_is_a_warning(tmp_path, line):
    result = read(log(tmp_path, above=[line]), zone=CHICAGO)
    assert result.stamps[0] == "2026-07-14T14:00:00Z"
    assert "line 1 states a zone" in result.warnings


def test_the_setting_overrules_a_stated_zone_with_a_warning(tmp_path):
    result = read(log(tmp_path, "Time (UTC-05:00)"), timezone="UTC+01:00")
    assert result.stamps[0] == "2026-07-14T08:00:00Z"
    assert 'replay.timezone = "UTC-05:00"' in result.warnings


@pytest.mark.parametrize(("letters", "first"), [("MESZ", "07:00"), ("MEZ", "08:00"), ("HAE", "13:00")])
def test_a_zones_letters_in_another_language(tmp_path, letters, first):
    assert read(log(tmp_path, times=[f"{time} {letters}" for time in TIMES]), zone=BERLIN).stamps[0][11:16] == first


@pytest.mark.parametrize(
    ("header", "cells"), [("ms", [0, 250, 500, 750]), ("Millitm", [0, 250, 500, 750]), ("µs", [0, 25e4, 5e5, 75e4])]
)
def test_fractions_in_their_own_column(tmp_path, header, cells):
    result = read(log(tmp_path, times=TIMES[:1] * 4, beside={header: cells}))
    assert (result.stamps[1], result.interval, result.warnings) == ("2026-07-14T09:00:00.250Z", 250_000, "")


@pytest.mark.parametrize(
    ("above", "header", "times"),
    [
        (["Start time: 2026-07-14 09:00:00"], "Time (s)", [0, 30, 60, 90]),
        (["Startdatum,14.07.2026", "Startzeit,09:00:00"], "Zeit [min]", [0, 0.5, 1, 1.5]),
        (["Date,07/14/2026", "Time,9:00:00 AM"], "Elapsed (ms)", [0, 30_000, 60_000, 90_000]),
        (["Logging started,2026/07/14,09:00:00"], "Time", ["00:00:00", "00:00:30", "00:01:00", "00:01:30"]),
        (["Date: July 14, 2026"], "Time", ["09:00:00", "09:00:30", "09:01:00", "09:01:30"]),
        (["File name,A.CSV", "Trigger Time,'26-07-14 09:00:00"], "Time", [0, 30, 60, 90]),
    ],
)
def test_a_start_in_the_preamble(tmp_path, above, header, times):
    result = read(log(tmp_path, header, above=above, times=times), zone=CHICAGO)
    assert (result.stamps[1], result.good(), result.warnings) == ("2026-07-14T14:00:30Z", VALUES, "")


def test_a_column_that_never_advances_is_not_the_time(tmp_path):
    result = read(log(tmp_path, "Query start", times=["2026-07-01T00:00:00Z"] * 4, beside={"Sampled": TIMES}))
    assert result.stamps[0] == "2026-07-14T09:00:00Z"
    assert 'look of a time: "Query start"' in result.warnings


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Time,a,Time,b", "{0},{1},{2},{3}"),
        ("a Zeit,a,b Zeit,b", "{0},{1},{2},{3}"),
        ("a,a timestamp,b,b timestamp", "{1},{0},{3},{2}"),
        ("a,,b,", "{0},{1},{2},{3}"),
        (",a,,,b", "{0},{1},,{2},{3}"),
        ("a,,b,\nTime,Value,Time,Value", "{0},{1},{2},{3}"),
        ("Time,a,Status,Time,b,Status", "{0},{1},Good,{2},{3},"),
        ("Date,Time,a,Date,Time,b", "{0},{1},{2},{3}"),
    ],
)
def test_a_time_for_each_tag(tmp_path, header, row):
    others = [("2026-07-14 09:00:05", 1.5), ("2026-07-14 09:00:25", 2.5), (" ", ""), (" ", "")]
    rows = "".join(row.format(*own, *other) + "\n" for *own, other in zip(TIMES, VALUES, others, strict=True))
    result = read(save(tmp_path, f"{header}\n" + (rows.replace(" ", ",") if "Date" in header else rows)), "ab")
    assert [stamp[-3:-1] for stamp in result.stamps] == ["00", "05", "10", "20", "25", "30"]
    assert (result.good(0), result.good(1), result.warnings) == (VALUES, [1.5, 2.5], "")


STATUSES = [
    ("Qualität", "gut", "gestört"),
    ("PV_QSTATUS", "Good", "Bad"),
    ("Calidad", "Bueno", "Malo"),
    ("Bewertung", "Good", "Bad"),
    ("QualityCode", 192, 24),
    ("IsValid", "TRUE", "FALSE"),
    ("Validity", 1, 0),
    ("Questionable", "False", "True"),
    ("状态", "正常", "故障"),
]


@pytest.mark.parametrize(("header", "good", "bad"), STATUSES)
@pytest.mark.parametrize("tag", [{}, {"Messstelle": "aaaa"}], ids=["wide", "long"])
def test_a_status_under_another_name(tmp_path, header, good, bad, tag):
    result = read(log(tmp_path, value="Wert" if tag else "a", beside=tag | {header: [good, bad, good, good]}))
    assert result.good() == [20.5, 22.5, 23.5]


def test_a_time_of_receipt_is_not_a_tags_own(tmp_path):
    late = [time[:-1] + "2" for time in TIMES]
    result = read(log(tmp_path, beside={"Received time": late, "b": VALUES}), "ab")
    assert len(result.times) == 4
    assert 'look of a time: "Received time"' in result.warnings


def test_a_status_after_each_value_and_one_for_the_row(tmp_path):
    rows = [["Time", "a", "Status", "b", "Status"], [TIMES[0], 1, "OK", 2, "Fail"], [TIMES[1], 3, "Fail", 4, "OK"]]
    result = read(save(tmp_path, text(rows)), "ab")
    assert (result.good(0), result.good(1)) == ([1], [4])
    result = read(save(tmp_path, text(row[:2] + row[3:] for row in rows)), "ab")
    assert (result.good(0), result.good(1)) == ([3], [4])


def test_a_status_is_known_by_its_words_and_judges_the_column_that_it_names(tmp_path):
    result = read(log(tmp_path, beside={"b": VALUES, "a_Q": ["Good", "Bad"] * 2, "b_Q": ["Bad", "Good"] * 2}), "ab")
    assert (result.good(0), result.good(1)) == (VALUES[::2], VALUES[1::2])


def test_an_instruments_letters_are_no_zone(tmp_path):
    above = ["Station,MET", "PDT-101,time constant 2 s"]
    assert read(log(tmp_path, above=above, beside={"Loop": ["PDT"] * 4})).stamps[0] == "2026-07-14T09:00:00Z"
    own_times = log(tmp_path, "a time", beside={"PDT time": TIMES, "PDT": VALUES})
    assert read(own_times).stamps[0] == "2026-07-14T09:00:00Z"


def test_a_measured_quality_and_a_dead_sensor_judge_nothing(tmp_path):
    beside = {"b": VALUES, "Steam quality": [99.5, 99.6, 0, 99.5], "c": ["Bad"] * 4, "Quality": [191, 192, 0, 200]}
    result = read(log(tmp_path, beside=beside), "ab")
    assert result.good(0) == result.good(1) == VALUES
    assert 'look of a status: "Quality".' in result.warnings


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("103 (°C)- Duct A", "degC"),
        ("[bar] drum", "bar"),
        ("Temp, °F (LGR S/N: 1)", "degF"),
        ("Drum bar(g)", "barg"),
        ("Drum (bar(a))", "bara"),
        ("p / kPa", "kPa"),
        ("Dampf in t/h", "t/h"),
        ("Flow kg/s", "kg/s"),
        ("Power_MW", "MW"),
        ("Stack DEG F avg", "degF"),
        ("AirTemp_C", "degC"),
        ("Pump (A) outlet [psig]", "psig"),
        ("Para [Mg/h]", "Mg/h"),
        ("Power MW avg", "MW"),
        ("Steam to 10 bar header", None),
        ("Duct A", None),
        ("Gas in", None),
        ("Pressure PA", None),
        ("Outlet S/H", None),
        ("p_atm", None),
        ("Shaft hp", None),
    ],
)
def test_a_unit_anywhere_in_a_header(header, unit):
    stated = unit_in_header(header)
    assert (stated and stated.unit.name) == unit


@pytest.mark.parametrize("name", ["Gas (in)", "Pump (A)", "Steam (HP)", "Gas (min)", "Temp_C"])
def test_a_word_in_a_name_is_no_clash(tmp_path, name):
    path = log(tmp_path, value=name, beside={"Temp_B": VALUES})
    assert read(path, [name], units={name: "degF"}).warnings == ""


def test_units_in_the_cells(tmp_path):
    path = log(tmp_path, values=["950 kW", "1.02 MW", "980kW", "12 H"])
    assert read(path, units={"a": ""}).good() == pytest.approx([950, 1020, 980])
    assert 'gives a in "MW"' in read(path, units={"a": "kW"}).warnings
    assert read(log(tmp_path, values=["1500 rpm"] * 3 + ["0 ?"]), units={"a": "rpm"}).good() == [1500] * 3
    assert read(log(tmp_path, values=["１２．５"] * 4)).good() == [12.5] * 4
    german = save(tmp_path, f"Zeit;a\n{TIMES[0]};1.234,5 °C\n{TIMES[1]};- 3,5 °C\n")
    assert read(german, units={"a": "degC"}).good() == [1234.5, -3.5]


def test_overrange_codes(tmp_path):
    values = [20.5, 21.5, 9999, 23.5]
    assert "no_reading = [9999]" in read(log(tmp_path, values=values)).warnings
    assert read(log(tmp_path, values=values, above=["Over range: 9999"])).good() == [20.5, 21.5, 23.5]
    campbell = ['"TOA5","Met"']
    assert read(log(tmp_path, values=[20.5, 7999, -7999, 23.5], above=campbell)).good() == [20.5, 23.5]
    passing = read(log(tmp_path, values=[7997, 7998, 7999, 7990], above=campbell))
    assert (len(passing.good()), passing.warnings) == (4, "")


def test_like_names_are_told_apart_by_another_row(tmp_path):
    rows = [["", "in", "", "out", ""], ["Time", "Min", "Max", "Min", "Max"], *([time, 1, 2, 3, 4] for time in TIMES)]
    assert read(save(tmp_path, text(rows)), ["out Min"]).good() == [3] * 4
    heading = [["YREC"], ["Ch", "0001", "0001", "0002"], ["Tag", "in", "in", ""], ["Unit", "°C", "°C", "kPa"]]
    rows = [*heading, ["Kind", "Min", "Max", "Inst"], ["Sampling Data"], *([time, 1, 2, 3] for time in TIMES)]
    result = read(save(tmp_path, text(rows, "\t")), ["in Max", "0002"], units={"0002": "bar"})
    assert (result.good(0), result.good(1)) == ([2] * 4, [3] * 4)
    assert 'gives 0002 in "kPa"' in result.warnings


@pytest.mark.parametrize(
    "header", ["Date       Time      a    b", "Time stamp           a    gas b", 'D T a "gas b"', "T a b"]
)
@pytest.mark.parametrize("delimiter", [None, " "])
def test_columns_aligned_by_spaces(tmp_path, header, delimiter):
    rows = [f"{time}  {value:6}  1.5\n" for time, value in zip(TIMES, VALUES, strict=True)]
    rows[1] = f"{TIMES[1]}          1.5\n"
    result = read(save(tmp_path, f"{header}\n" + "".join(rows)), delimiter=delimiter)
    assert result.good() == [20.5, 22.5, 23.5]


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("sheet", "Data"),
        ("date_order", "day_first"),
        ("timezone", "UTC+01:00"),
        ("origin", datetime(2026, 1, 5)),
        ("repeated_times", "last"),
        ("value_column", "a"),
        ("good_status", (0,)),
        ("ignore_columns", ("Received",)),
    ],
)
def test_a_setting_with_nothing_to_act_on_is_a_warning(tmp_path, key, value):
    path = log(tmp_path, times=[f"{time}Z" for time in TIMES])
    assert f"replay.{key} has no effect" in read(path, **{key: value}).warnings


PLACES = st.sampled_from(["header", "row", "column", "preamble", "cells"])
BRACKETS = st.sampled_from(["{} ({})", "{} [{}]", "{}, {}", "{} {}", "{}_{}", "{1} {0}", "({1}) {0}"])


@given(PLACES, BRACKETS, st.integers(-23, 28), st.sampled_from(["UTC{:+03}:{:02}", "GMT{:+}:{:02}", "UTC {:+03}{:02}"]))
def test_an_added_zone_takes_effect_or_is_named(tmp_path_factory, place, brackets, half_hours, spelling):
    hours = int(half_hours / 2)
    minutes = 30 * (half_hours % 2) * bool(hours)
    zone = spelling.format(hours, minutes)
    added = {
        "header": {"time": brackets.format("Time", zone)},
        "row": {"times": [zone, *TIMES], "values": ["", *VALUES]},
        "column": {"beside": {"Zone": [zone] * 4}},
        "preamble": {"above": [brackets.format("Time zone", zone)]},
        "cells": {"times": [f"{time} {zone}" for time in TIMES]},
    }
    result = read(log(tmp_path_factory.mktemp("zone"), **added[place]), zone=BERLIN)
    offset = timedelta(hours=hours, minutes=minutes if hours > 0 else -minutes)
    right = datetime(2026, 7, 14, 9, tzinfo=UTC) - offset
    assert datetime.fromisoformat(result.stamps[0]) == right or zone in result.warnings


@given(PLACES, BRACKETS, st.sampled_from(["°C", "degC", "DEG C", "kPa", "t/h", "Nm3/h"]))
def test_an_added_unit_takes_effect_or_is_named(tmp_path_factory, place, brackets, unit):
    header = brackets.format("a", unit) if place == "header" else "a"
    added = {
        "header": {"value": header},
        "row": {"times": ["", *TIMES], "values": [unit, *VALUES]},
        "column": {"beside": {"Unit": [unit] * 4}},
        "preamble": {"above": [f"Unit: {unit}"]},
        "cells": {"values": [f"{value} {unit}" for value in VALUES]},
    }
    result = read(log(tmp_path_factory.mktemp("unit"), **added[place]), [header], units={header: "degF"})
    assert "unit clash" in result.warnings or f'{unit}"' in result.account


@given(
    st.sampled_from(
        [*(header for header, *_ in STATUSES if header != "Bewertung"), "a status", "b.Quality", "QC flag"]
    ),
    st.sampled_from([(good, bad) for _, good, bad in STATUSES] + [(0, 3), ("G", "B")]),
    st.booleans(),
)
def test_an_added_status_takes_effect_or_is_named(tmp_path_factory, header, statuses, has_another_column):
    good, bad = statuses
    beside = {"c": VALUES} if has_another_column else {}
    result = read(log(tmp_path_factory.mktemp("status"), beside=beside | {header: [good, bad, good, good]}))
    assert "status" in result.warnings
    assert result.good() != VALUES or f'"{header}"' in result.warnings


@pytest.mark.parametrize(
    "above",
    [
        ["Temperature unit: °F"],
        ["Time unit,ms,TempUnits,F"],
        ["All temperatures are in °F."],
        ["No,Name,Unit,Service", "1,a,°F,duct", "2,b,kPa,drum", ""],
    ],
)
def test_a_unit_in_the_preamble_speaks_of_its_own_kind_or_channel(tmp_path, above):
    path = log(tmp_path, above=above, beside={"b": VALUES})
    warnings = read(path, "ab", units={"a": "degC", "b": "kPa"}).warnings
    assert 'gives a in "degF"' in warnings
    assert "gives b" not in warnings
    assert read(path, "ab", units={"a": "degF", "b": "kPa"}).warnings == ""


@pytest.mark.parametrize(
    ("stated", "planned", "said"),
    [
        ("Grad C", "degF", 'in "degC"'),
        ("°С", "degF", 'in "degC"'),
        ("barü", "bara", 'in "barg"'),
        ("т/ч", "kg/s", 'in "t/h"'),
        ("x1000 lb/h", "lb/h", "not known"),
        ("lb/h × 10^3", "lb/h", "not known"),
        ("kg s-1", "t/h", "not known"),
        ("MLB/HR", "lb/h", "not known"),
    ],
)
def test_a_unit_in_a_foreign_spelling_is_a_clash_or_a_doubt(tmp_path, stated, planned, said):
    assert said in read(log(tmp_path, value=f"a ({stated})"), units={"a": planned}).warnings


def test_other_brackets_are_named_without_a_warning(tmp_path):
    result = read(log(tmp_path, value="a (Torr)"), units={"a": "kPa"})
    assert '"Torr" for a' in result.account
    assert result.warnings == ""


@pytest.mark.parametrize("heading", ["Time,a ({})", "Time,a\n,{}"])
def test_joined_files_must_keep_their_units(tmp_path, heading):
    def joined(second):
        parts = [f"{heading.format(unit)}\n{time},20.5\n" for unit, time in zip(["°C", second], TIMES, strict=False)]
        return save(tmp_path, "".join(parts) + f"{TIMES[2]},21.5\n{TIMES[3]},22.5\n")

    assert read(joined("°C")).warnings == ""
    with pytest.raises(SteadyrunError, match="other columns or units"):
        read(joined("°F"))


def test_a_skipped_footer_is_quoted(tmp_path):
    path = save(tmp_path, log(tmp_path).read_text() + "All times in UTC+02:00\n")
    assert "All times in UTC+02:00" in read(path).warnings


def test_universal_time_in_words(tmp_path):
    for header in ("Zulu time", "Timestamp (Coordinated Universal Time)"):
        assert read(log(tmp_path, header), zone=CHICAGO).stamps[0] == "2026-07-14T09:00:00Z"


@pytest.mark.parametrize(
    ("spelling", "planned", "firsts"),
    [
        ("IST", "UTC", ["03:30", "06:00", "08:00"]),
        ("CST", "Europe/Berlin", ["14:00", "13:00", "01:00"]),
        ("CST/CDT", "UTC", ["14:00", "13:00"]),
        ("Eastern Standard Time", "UTC", ["13:00", "14:00"]),
        ("GMT Standard Time", "UTC", ["08:00", "09:00"]),
        ("(UTC+01:00) Amsterdam, Berlin", "UTC", ["07:00", "08:00"]),
        ("Mountain Time", "America/Phoenix", ["15:00", "16:00"]),
        ("Eastern Time", "Australia/Sydney", ["13:00", "23:00"]),
    ],
)
def test_a_zone_with_several_meanings_offers_each(tmp_path, spelling, planned, firsts):
    path = log(tmp_path, f"Time [{spelling}]")
    offers = re.findall(r'replay.timezone = "(.*?)"', read(path, zone=ZoneInfo(planned)).warnings)
    followed = [read(path, zone=ZoneInfo(planned), timezone=offer) for offer in offers]
    assert [(result.stamps[0][11:16], result.warnings) for result in followed] == [(first, "") for first in firsts]


def test_a_zones_name_behind_another_word_is_not_taken(tmp_path):
    assert "not clear" in read(log(tmp_path, "Time (SA Pacific Time)")).warnings


def test_marks_of_held_readings_follow_their_column_in_a_file_saved_again(tmp_path):
    result = read(log(tmp_path, value="a (raw)", beside={"a (held)": ["0.0", "1.0", "0", "1"]}))
    assert (result.good(), result.warnings) == ([20.5, 22.5], "")


@pytest.mark.parametrize(
    ("header", "good", "bad"), [("Info", "OK", "SENSOR FAIL"), ("Remark", "", "BURNOUT"), ("a.Q", 192, 24)]
)
def test_a_column_that_turns_bad_late_has_the_look_of_a_status(tmp_path, header, good, bad):
    times = [datetime(2026, 7, 14) + timedelta(seconds=second) for second in range(1200)]
    path = log(tmp_path, times=times, values=[20.5] * 1200, beside={header: [good] * 1199 + [bad]})
    assert f'replay.status_column = "{header}"' in read(path).warnings
    assert len(read(path, status_column=header).good()) == 1199
    assert read(log(tmp_path, beside={header: [good] * 4})).warnings == ""


def test_a_percentage_of_good_readings_is_no_yes_or_no(tmp_path):
    result = read(log(tmp_path, value="Value", beside={"Tag": "aaaa", "PercentGood": [100, 0, 100, 100]}))
    assert result.good() == [20.5, 22.5, 23.5]


@pytest.mark.parametrize("code", [-99.9, 3276.7, 8888, 99999.9, 1e30])
def test_other_codes_for_no_reading(tmp_path, code):
    values = [20.5, 21.5, code, 23.5]
    assert f"no_reading = [{code:g}]" in read(log(tmp_path, values=values)).warnings
    stated = log(tmp_path, values=values, above=[f"Missing value code: {code:.1f}"])
    assert read(stated).good() == [20.5, 21.5, 23.5]


def test_unknown_codes_under_a_less_plain_header_warn_and_do_not_refuse(tmp_path):
    result = read(log(tmp_path, value="Value", beside={"Tag": "aaaa", "QC": [0, 1, 0, 0]}))
    assert 'replay.good_status = ["0"]' in result.warnings
