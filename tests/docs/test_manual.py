"""The manual's examples run, and its references are complete."""

import ast
import os
import re
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from steadyrun.cli import COMMANDS
from steadyrun.core.records import SECOND, from_iso
from steadyrun.core.schema import fields_of
from steadyrun.plan import settings
from steadyrun.plan.channels import ChannelSettings
from steadyrun.plan.criteria import CriterionSettings
from tests.support.plans import plan_from
from tests.support.service import ServiceProcess, steadyrun, steadyrun_json

PROJECT = Path(__file__).parents[2]
PAGES = [PROJECT / "README.md", *sorted((PROJECT / "docs").rglob("*.md"))]


def text_of(name):
    return (PROJECT / name).read_text(encoding="utf-8")


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_links_lead_somewhere_and_its_toml_is_toml(page):
    text = text_of(page)
    targets = [link.partition("#")[0] for link in re.findall(r"\]\((?!https?:)([^)]+)\)", text)]
    assert [target for target in targets if not (page.parent / target).exists()] == []
    assert all(tomllib.loads(block) for block in blocks(text, "toml"))
    assert page.name == "README.md" or f"({page.relative_to(PROJECT).as_posix()}" in text_of("README.md")


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", text_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_links_to_sections_find_their_headings(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)\)", text_of(page))
    assert [(file, name) for file, name in links if name not in anchors_of(page.parent / (file or page.name))] == []


def test_every_command_and_plan_key_is_documented():
    assert [name for name in COMMANDS if f"`steadyrun {name}" not in text_of("docs/commands.md")] == []
    manual = "".join(map(text_of, PAGES))
    tables = [settings.PlanSettings, settings.AlertSettings, settings.ConductSettings, settings.WebSettings]
    keys = [
        key
        for table in (*tables, settings.RecordingSettings, ChannelSettings, CriterionSettings)
        for key in fields_of(table)
    ]
    assert [key for key in keys if not re.search(rf"`\[?{key}\b|^{key} =", manual, re.MULTILINE)] == []


def wording_in(path):
    """A file's texts, with … for each value that is put into one."""
    source = path.read_text(encoding="utf-8")
    if path.suffix != ".py":
        yield source
        return
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.JoinedStr):
            yield "".join(part.value if isinstance(part, ast.Constant) else "…" for part in node.values)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield node.value


@pytest.mark.slow
def test_the_symptoms_are_in_the_products_own_words():
    sources = [path for ending in ("py", "js") for path in (PROJECT / "service/steadyrun").rglob(f"*.{ending}")]
    wording = "\n".join(text for path in sources for text in wording_in(path))
    symptoms = re.findall(r"^\| ([^|]*)", text_of("docs/troubleshooting.md"), re.MULTILINE)
    quoted = re.findall(r'"([^"]+)"', "".join(symptoms))
    assert quoted
    assert [words for words in quoted if words not in wording] == []


def test_the_plan_example_is_a_plan():
    assert len(plan_from(blocks(text_of("docs/plan.md"), "toml")[0]).criteria) == 2


@pytest.mark.parametrize("example", blocks(text_of("docs/python.md"), "python"), ids=["journal", "calculation"])
def test_a_python_example_prints_what_it_says(example, capsys, monkeypatch):
    monkeypatch.chdir(PROJECT)
    exec(example, {})
    assert capsys.readouterr().out == example.rpartition("# ")[2]


@pytest.mark.slow
def test_the_readmes_replay():
    words = shlex.split(re.search(r"`steadyrun (replay .*?)`", text_of("README.md"))[1])
    assert steadyrun_json(words[0], *(PROJECT / word for word in words[1:]))["stable_periods"]


@pytest.mark.slow
def test_the_verification_page_is_current():
    made = subprocess.run(
        [sys.executable, "-X", "utf8", "-m", "tests.verification"],
        cwd=PROJECT,
        capture_output=True,
        encoding="utf-8",
        check=True,
    )
    assert made.stdout == text_of("docs/verification.md")
    assert "differs" not in made.stdout


def test_conducting_the_test(tmp_path):
    """Each comment in its commands is something to wait for."""
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    with ServiceProcess(tmp_path / "site", "demo", "--speed", 90) as demo:
        begun = from_iso(demo.status(lambda status: status["results"])["time"])
        waits = {
            "# when nothing blocks a run": lambda status: status["state"] == "stable" and not status["blockers"],
            "# when the run is long enough": lambda status: status["run"]["seconds"] >= 3600,
            "# when the upset is two hours past": lambda status: from_iso(status["time"]) > begun + 3.9 * 3600 * SECOND,
        }
        for line in "".join(blocks(text_of("docs/conducting.md"), "sh")).splitlines():
            if line.startswith("#"):
                demo.status(waits[line], timeout=200)
            else:
                done = subprocess.run(
                    line, shell=True, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False
                )
                assert done.returncode == 0, line + done.stdout + done.stderr
        assert [path for path in demo.get("/openapi.json")["paths"] if f"{path}`" not in text_of("docs/api.md")] == []
    assert "The test of unfired is complete" in steadyrun("runs", "list", "--data", tmp_path / "site-copy").stdout
    assert (tmp_path / "final.html").stat().st_size > 0
