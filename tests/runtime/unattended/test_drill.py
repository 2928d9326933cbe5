"""The short form of `python -m tests.drill`."""

from random import Random

import pytest

from tests.drill import __main__ as command
from tests.drill.disks import SizeLimit
from tests.drill.full_disk import survive
from tests.drill.rig import Check
from tests.support.servers import require


@pytest.mark.parametrize("name", command.DRILLS)
def test_drill(name, tmp_path):
    checks = command.DRILLS[name](tmp_path, Random(1), full=False)
    assert checks
    assert [check for check in checks if not check.holds] == []


def test_a_file_size_limit_is_survived_like_a_full_disk(tmp_path):
    require("prlimit")
    assert [check for check in survive(tmp_path, SizeLimit(tmp_path), losses=5) if not check.holds] == []


@pytest.mark.parametrize(("holds", "word", "exit_status"), [(True, "pass", 0), (False, "FAIL", 1)])
def test_the_table_and_exit_status_tell_the_outcome(holds, word, exit_status, monkeypatch, capsys, tmp_path):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setitem(command.DRILLS, "alert", lambda *_, full: [Check("claim", "seen", holds)])
    assert command.main(["--only", "alert"]) == exit_status
    assert capsys.readouterr().out.splitlines()[1].split() == ["alert", word, "claim", "seen"]
    assert any(tmp_path.iterdir()) is not holds
