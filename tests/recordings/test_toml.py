import tomllib

import pytest

from steadyrun.core.errors import SteadyrunError
from steadyrun.recordings import limits
from steadyrun.recordings.toml import read_toml
from tests.support.recordings import EXAMPLES, save

PLAN = (EXAMPLES / "sample.toml").read_text(encoding="utf-8")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_the_sample_plan_survives(tmp_path, encoding, end):
    assert read_toml(save(tmp_path, PLAN.replace("\n", end).encode(encoding))) == tomllib.loads(PLAN)


def test_pasted_spaces_count_as_spaces_outside_text(tmp_path):
    assert read_toml(save(tmp_path, 'a\u00a0= "b\u00a0c"')) == {"a": "b\u00a0c"}


def test_an_unknown_code_page_is_harmless_only_in_comments(tmp_path):
    assert read_toml(save(tmp_path, "a = 1 # Расход".encode("cp1251"))) == {"a": 1}
    with pytest.raises(SteadyrunError, match=r"line 1.*UTF-8"):
        read_toml(save(tmp_path, 'a = "Расход"'.encode("cp1251")))


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("token = “hunter2”", "typographic quotes"),
        (r'file = "C:\Users\hunter2"', "backslash"),
        (r'file = "C:\temp\new"', "backslash"),
        ('token = "hunter2', "not closed"),
        ("token = hunter2", "double quotes"),
        ("window = 10 min", "with a unit goes in quotes"),
        ("scale = 0,1", "decimal point"),
        ("manual = True", "lower case"),
        ("a = { b = 1,", "one line"),
        ('title = "hunter2"', "given twice"),
        ("token: hunter2", "equals sign"),
        ("```", "code fence"),
    ],
)
def test_mistakes_are_explained_without_showing_the_line(tmp_path, line, remedy):
    with pytest.raises(SteadyrunError, match=f"line 2.*{remedy}") as caught:
        read_toml(save(tmp_path, f'title = "x"\n{line}\nunits = "us"\n'))
    assert "hunter2" not in str(caught.value)


@pytest.mark.parametrize("depth", [40, 100_000])
def test_nesting_is_limited(tmp_path, depth):
    for content in ("a = " + "[" * depth + "]" * depth, "a" + ".a" * depth + " = 1", "[a" + '."a"' * depth + "]"):
        with pytest.raises(SteadyrunError, match="limit of 32"):
            read_toml(save(tmp_path, content))


def test_what_is_no_plan(tmp_path):
    with pytest.raises(SteadyrunError, match="too large"):
        read_toml(save(tmp_path, b"#" * (limits.PLAN_BYTES + 1)))
    with pytest.raises(SteadyrunError, match="folder"):
        read_toml(tmp_path)
    with pytest.raises(SteadyrunError, match="cannot read"):
        read_toml(tmp_path / "absent.toml")
