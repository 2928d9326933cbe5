"""Whatever a released version offered to programs is still offered."""

import inspect
import json
import re
import shutil

import pytest

from steadyrun.cli import main
from steadyrun.core.errors import InputError
from steadyrun.plan.loader import read_plan
from steadyrun.web.app import create_app
from tests.releases import RELEASES
from tests.releases.readings import members, python_object, route_keys, unknown_keys, with_table

pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)


def offered(release, part):
    return json.loads((release / "surface.json").read_text(encoding="utf-8"))[part]


def has_key(document, path):
    """Whether the key is there. Below an empty list or a null, which a stricter rule may cause, it need not be."""
    reached = [document]
    for step in path.split("/")[1:]:
        reached = [value for value in reached if value is not None]
        if step == "*":
            reached = [item for value in reached for item in (value.values() if isinstance(value, dict) else value)]
        elif reached and not any(step in value for value in reached):
            return False
        else:
            reached = [value.get(step) for value in reached]
    return True


def test_every_command_has_its_flags(release, capsys):
    for words, flags in offered(release, "commands").items():
        with pytest.raises(SystemExit) as ending:
            main([*words.split(), "--help"])
        assert ending.value.code == 0, words
        assert set(flags) - set(re.findall(r"--?[\w-]+", capsys.readouterr().out)) == set(), words


def test_every_route_has_its_parameters_and_keys(release):
    today = route_keys(create_app(None, None, remote=False).openapi())
    for route, keys in offered(release, "routes").items():
        assert set(keys) - set(today[route]) == set(), route


@pytest.mark.slow
def test_every_command_prints_its_json_keys(release, command, tmp_path):
    for archive in release.glob("journals/*.zip"):
        shutil.unpack_archive(archive, tmp_path / archive.stem)
    for line, paths in offered(release, "json").items():
        document = command(*(word.format(release=release, data=tmp_path) for word in line.split()), "--json")
        assert [path for path in paths if not has_key(document, path)] == [], line


def test_every_plan_key_is_known(release):
    """The made-up key shows that the table was read at all."""
    for table in offered(release, "plan_keys").values():
        written = dict.fromkeys([*table["keys"], "no_such_key"], "?")
        with pytest.raises(InputError) as refusal:
            read_plan(with_table(table["plan"], table["path"], written), "the plan", release, [])
        assert unknown_keys(refusal.value.faults) == {"no_such_key"}, table


def test_every_python_name_has_its_parameters_or_members(release):
    for name, released in offered(release, "python").items():
        thing = python_object(name)
        if inspect.isclass(thing):
            assert set(released) - set(members(thing)) == set(), name
        else:
            assert members(thing)[: len(released)] == released, name
