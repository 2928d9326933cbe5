"""Whatever a file holds, the readers give a result or a clear error."""

import contextlib
import os
import tomllib
from datetime import UTC, datetime, timedelta
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from steadyrun.core.errors import SteadyrunError
from steadyrun.plan.attachments import expand
from steadyrun.plan.draft import draft_plan
from steadyrun.recordings.numbers import parse_number
from steadyrun.recordings.toml import read_toml
from tests.support.recordings import CHICAGO, EXAMPLES, FORMS, HEADER, read, save, text

EXAMPLE_COUNT = int(os.environ.get("STEADYRUN_EXAMPLES", "150"))
PIECES = [
    *(bytes([byte]) for byte in b',;\t"\n\r\0.-:/ []{}=\\09e\xff\xb0'),
    *(b"1e999", b"nan", b"9999-99-99", b"0001-01-01 00:00", b"9999-12-31T23:59:59-23:59", b"13/13/13", b" PM"),
    *(b"\xef\xbb\xbf", b"X_Value", b"Time", b"9" * 30, "²٣".encode(), b"24:00:00", b" EST"),
]
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 40), st.sampled_from([b"", *PIECES])), max_size=8)
CELLS = st.sampled_from(
    [
        *("", "a", "time", "date", "tag", "value", "quality", "name", "indicated", "actual", "x", "y", "degF"),
        *("valid", "valid low", "rtd", "rtd.r0", "calibration", "calibration due", "[1,", "{r0=1}", "T1..T3"),
        *("1", "1.5", "1,234", "-1e400", "45000.5", "1700000000", "80 %", "Bad", "2026-11-01 01:30", "3/4/20", "8:40"),
    ]
)
TABLES = st.builds(text, st.lists(st.lists(CELLS, min_size=1, max_size=4), max_size=7), st.sampled_from(",;\t"))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("properties")


@cache
def start_of(form):
    content = FORMS[form]()
    content = content[0] if isinstance(content, list) else content
    content = content if isinstance(content, bytes) else content.encode()
    return content if "workbook" in form else content[:2500]


def damaged(content, edits):
    for share, removed, piece in edits:
        place = int(share * len(content))
        content = content[:place] + piece + content[place + removed :]
    return content


def try_recording(path, names, zone):
    with contextlib.suppress(SteadyrunError):
        result = read(path, names, zone)
        assert result.values.shape == result.quality.shape == (len(result.times), len(names))
    with contextlib.suppress(SteadyrunError):
        assert "channels" in tomllib.loads(draft_plan(path))


@pytest.mark.slow
@settings(max_examples=EXAMPLE_COUNT)
@given(st.sampled_from(sorted(FORMS)), EDITS)
def test_damaged_recordings(folder, form, edits):
    try_recording(save(folder, damaged(start_of(form), edits)), HEADER[1:3], CHICAGO)


@pytest.mark.slow
@settings(max_examples=EXAMPLE_COUNT)
@given(TABLES | st.binary(max_size=200), st.sampled_from([UTC, CHICAGO]))
def test_arbitrary_recordings(folder, content, zone):
    try_recording(save(folder, content), "a", zone)


@settings(max_examples=EXAMPLE_COUNT)
@given(EDITS)
def test_damaged_plans(folder, edits):
    with contextlib.suppress(SteadyrunError):
        document = read_toml(save(folder, damaged((EXAMPLES / "sample.toml").read_bytes(), edits)))
        assert isinstance(expand(document, folder, []), dict)


@pytest.mark.slow
@settings(max_examples=EXAMPLE_COUNT)
@given(TABLES | EDITS.map(lambda edits: damaged((EXAMPLES / "instruments.csv").read_bytes(), edits)))
def test_arbitrary_attachments(folder, content):
    save(folder, content)
    curve = {"file": "log.csv", "x_unit": "", "y_unit": "%"}
    inputs = {"a": curve, "b": curve | {"z_unit": ""}, "c": curve | {"z_unit": "", "across": "y"}}
    faults = []
    document = {"channel_list": "log.csv", "channels": {"a": {"calibration": "log.csv"}}, "inputs": inputs}
    result = expand(document, folder, faults)
    assert result["inputs"].keys() | {fault.key.split(".")[-1] for fault in faults} >= inputs.keys()


@given(st.lists(st.tuples(st.integers(0, 12), st.sampled_from("ab")), min_size=2, max_size=40), st.booleans())
def test_no_reading_is_lost_to_order_or_repeats(folder, readings, is_long):
    rows = [
        [str(datetime(2026, 1, 5) + timedelta(microseconds=tick)), tag if is_long else "a", number + 0.5]
        for number, (tick, tag) in enumerate(readings)
    ]
    table = [["time", "tag", "value"], *rows] if is_long else [["time", "a"], *(row[::2] for row in rows)]
    names = sorted({row[1] for row in rows})
    result = read(save(folder, text(table)), names)
    for column, name in enumerate(names):
        assert sorted(result.good(column)) == [value for _, tag, value in rows if tag == name]


@given(st.floats(-1e12, 1e12), st.sampled_from([".,", ",.", ", ", ".'", ",\u202f"]))
def test_grouped_numbers_read_back(value, marks):
    written = f"{value:,.3f}".translate(str.maketrans(".,", marks))
    assert parse_number(written, marks[0]) == float(f"{value:.3f}")
