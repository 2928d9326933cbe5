"""Plans that released versions accepted. A new doubt about one is a warning: see `plan/doubts.py`."""

import re

import pytest

from steadyrun.plan.loader import load_plan, stored_plan
from tests.releases import RELEASES

PLANS = [plan for release in RELEASES for plan in sorted(release.glob("plans/**/*.toml"))]
pytestmark = pytest.mark.parametrize("path", PLANS, ids=lambda path: path.stem)


def test_it_loads_from_its_file_and_from_a_journal(path):
    plan = load_plan(path, need_secrets=False)
    assert stored_plan(plan.text, plan.interval).index == plan.index


def test_check_passes_it(path, command, monkeypatch):
    for variable in re.findall(r"\$\{(\w+)\}", path.read_text(encoding="utf-8")):
        monkeypatch.setenv(variable, "secret")
    assert load_plan(path).title in command("check", path)
