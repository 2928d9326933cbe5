"""The rooms keep to their faces, and the architecture page shows the layers that are enforced."""

import ast
import re
import tomllib
from collections import defaultdict
from pathlib import Path

import pytest

from steadyrun.conduct.rules import RUN_RULES, SETUP_RULES, TEST_RULES

PROJECT = Path(__file__).parents[1]
SOURCE = PROJECT / "service" / "steadyrun"


def imports(path):
    """Each dotted name that a module takes from the service, without the package's own."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("steadyrun."):
            yield from ([*node.module.split(".")[1:], name.name] for name in node.names)


def used_from_outside():
    """By room, those of its modules and parts that other rooms import."""
    used = defaultdict(set)
    for path in SOURCE.rglob("*.py"):
        for room, part, *_ in imports(path):
            is_module = (SOURCE / room / part).is_dir() or (SOURCE / room / f"{part}.py").exists()
            if is_module and room != path.relative_to(SOURCE).parts[0]:
                used[room].add(part)
    return used


@pytest.mark.slow
def test_each_face_names_just_what_other_rooms_use():
    used = used_from_outside()
    for face in SOURCE.glob("*/__init__.py"):
        purpose, _, offered = ast.get_docstring(ast.parse(face.read_text(encoding="utf-8"))).partition("Other rooms")
        assert purpose and offered, face
        assert set(re.findall(r"`(\w+)`", offered)) == used[face.parent.name], face


def test_the_page_shows_the_layers_that_are_enforced():
    contract = tomllib.loads((PROJECT / "pyproject.toml").read_text())["tool"]["importlinter"]["contracts"][0]
    page = (PROJECT / "docs" / "inside" / "architecture.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (`[^|]*) \|", page.partition("## Layers")[2].partition("\n## ")[0], re.MULTILINE)
    assert [room for row in rows for room in re.findall(r"`(\w+)`", row)] == contract["layers"]
    assert (len(rows), contract["exhaustive"]) == (9, True)


def test_the_manual_lists_every_rule():
    page = (PROJECT / "docs" / "runs.md").read_text(encoding="utf-8")
    listed = {name for row in re.findall(r"^\| (`[^|]*) \|", page, re.MULTILINE) for name in re.findall(r"`(\w+)", row)}
    assert {rule.name for rule in RUN_RULES + SETUP_RULES + TEST_RULES} - listed == {"method"}
