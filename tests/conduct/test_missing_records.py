"""Whatever gives a verdict says so when the journal has lost records."""

import shutil

import pytest

from tests.journal.support import sql
from tests.releases import RELEASES

COMMANDS = ["runs list", "runs list --json", "runs find --count 1", "report", "report --json"]


@pytest.mark.slow
@pytest.mark.parametrize("words", COMMANDS)
def test_a_verdict_says_that_a_rejection_is_gone(tmp_path, command, words):
    shutil.unpack_archive(next(iter(RELEASES)) / "journals" / "live.zip", tmp_path)
    assert "Records are missing" not in str(command(*words.split(), "--data", tmp_path))
    sql(tmp_path, "DELETE FROM events WHERE kind = 'run_rejected'")
    assert "Records are missing from the journal (1 of " in str(command(*words.split(), "--data", tmp_path))
