"""`init --from` on files that leave something open."""

import re
import tomllib
from datetime import datetime, timedelta

import pytest

from tests.support.recordings import save, text


def at(second):
    return str(datetime(2026, 1, 5) + timedelta(seconds=second))


@pytest.fixture
def means(tmp_path, command):
    """Each channel's mean under a file's draft, with the comments that start with `answer` made settings."""

    def replay(content, answer=None):
        path = save(tmp_path, content)
        draft = command("init", "--from", path)
        plan = re.sub(f"(?m)^# (?={answer})", "", draft) if answer else draft
        document = command("replay", save(tmp_path, plan, "plan.toml"), path, "--json")
        return {name: signal["mean"] for name, signal in document["signals"].items()}

    return replay


@pytest.mark.parametrize("header", [("Series", "Time", "Value"), ("Quelle", "Zeit", "Zahl")])
@pytest.mark.parametrize("order", ["by time", "staggered", "by tag, beyond the first rows"])
def test_tags_are_never_pooled(means, header, order):
    count = 1200 if "beyond" in order else 10
    delay = 1 if order == "staggered" else 0
    rows = [
        [tag, at(2 * step + delay * (tag == "y")), value]
        for tag, value in (("x", 1.5), ("y", 7.5))
        for step in range(count)
    ]
    rows = rows if "beyond" in order else sorted(rows, key=lambda row: row[1])
    assert means(text([header, *rows])) == {"x": 1.5, "y": 7.5}


def test_a_tag_in_two_columns(means):
    rows = [[at(step), unit, "O2", value] for step in range(5) for unit, value in (("u1", 3.5), ("u2", 4.5))]
    assert means(text([["time", "plant", "field", "value"], *rows])) == {"u1.O2": 3.5, "u2.O2": 4.5}


def test_tags_with_several_values(means):
    rows = [[at(step), number, number + 20.5, 50.5] for step in range(5) for number in (1, 2)]
    assert means(text([["time", "Sensor ID", "T", "RH"], *rows])) == {"1": 21.5, "2": 22.5}


def test_a_column_of_phases_holds_no_tags(means):
    rows = [[at(step), "warm-up" if step < 5 else "test", 1.5] for step in range(10)]
    assert means(text([["time", "Phase", "a"], *rows])) == {"a": 1.5}


def test_a_measured_signal_holds_no_tags(means):
    assert means(text([["time", "Signal", "a"], *([at(step), 4.5 + step, 1.5] for step in range(3))])) == {
        "Signal": 5.5,
        "a": 1.5,
    }


def test_a_sensor_that_comes_on_late(means):
    rows = [[at(step), 1.5, "NAN" if step < 1150 else 2.5, "none"] for step in range(1200)]
    assert means(text([["time", "a", "b", "c"], *rows])) == {"a": 1.5, "b": 2.5}


def test_units_from_cells_and_columns(tmp_path, command):
    rows = [[at(step), "93.9 °C", "1500 rpm", 1.5, "Mg/h"] for step in range(3)]
    draft = command("init", "--from", save(tmp_path, text([["time", "a", "b", "c", "Unit"], *rows])))
    assert tomllib.loads(draft)["channels"] == {"a": {"unit": "degC"}, "b": {"unit": "rpm"}, "c": {"unit": "Mg/h"}}


@pytest.mark.parametrize(
    ("content", "answer"),
    [
        ("time,a\n0,1.5\n1,1.5\n", "time_format"),
        ("a,Device time (s)\n1.5,0\n1.5,10\n", "time_column"),
        ("time,a\n3/4/2026 8:40,1.5\n3/4/2026 8:50,1.5\n", 'date_order = "day'),
        (f"time\ta\n{at(0)}\t1,500\n", 'decimal = ","'),
        (f"time,tag,value,status\n{at(0)},a,1.5,0\n{at(1)},a,1.5,0\n{at(2)},a,9,3\n", "good_status"),
    ],
)
def test_an_open_question_is_a_commented_setting(means, content, answer):
    assert means(content, answer) == {"a": 1.5}


@pytest.mark.parametrize(("name", "encoding"), [("Расход", "cp1251"), ("排烟温度", "gbk"), ("ガス入口", "shift_jis")])
def test_another_code_page(tmp_path, command, means, name, encoding):
    content = f"time,{name}\n{at(0)},1.5\n".encode(encoding)
    assert list(means(content, f'encoding = "{encoding}"  # time,{name}').values()) == [1.5]
    draft = tomllib.loads(command("init", "--from", tmp_path / "log.csv", "--encoding", encoding))
    assert (list(draft["channels"]), draft["replay"]) == ([name], {"encoding": encoding})


@pytest.mark.parametrize("content", ["n,a\n1,1.5\n2,2.5\n", "when,a\n8h40,1.5\n8h50,2.5\n"])
def test_a_table_without_a_time_still_gives_a_plan(tmp_path, command, content):
    draft = command("init", "--from", save(tmp_path, content))
    assert "a" in tomllib.loads(draft)["channels"]
    assert "replay." in draft
