"""docs/tutorial.md, followed from top to bottom with nothing but its own commands and edits.

An `sh` block is run, a `diff` block edits the plan, and a table whose first column is "Row" edits the workbook.
A `text` block quotes lines that the command before it printed.
"""

import json
import re
import shlex
import zipfile
from contextlib import ExitStack
from pathlib import Path

import openpyxl
import pytest

from steadyrun.cli import main
from tests.support.servers import wait_for
from tests.support.service import ModbusDevice, ServiceProcess

TUTORIAL = Path(__file__).parents[2] / "docs/tutorial.md"
STEP = re.compile(r"^```(sh|diff|text)\n(.*?)^```$|^(\| Row \|.*?)\n\n", re.MULTILINE | re.DOTALL)
SITES_LOGGER = "tcp://192.0.2.10:502"
EVERY_VALUE = 14.6


class Reader:
    """Does what the tutorial says, in the current folder. `logger` stands in for the one on site."""

    def __init__(self, capsys, logger, servers):
        self.capsys = capsys
        self.logger = logger
        self.servers = servers
        self.printed = ""
        self.statuses = []
        self.pages = {}
        self.service = None

    def follow(self, text):
        for language, block, table in STEP.findall(text):
            steps = {"sh": self.type_commands, "diff": self.edit_plan, "text": self.read, "": self.edit_workbook}
            steps[language](block or table)

    def type_commands(self, block):
        for line in block.splitlines():
            words = shlex.split(line)[1:]
            if words[0] in ("rehearse", "view", "run") and "--at-once" not in words:
                self.open_page(words)
            else:
                status = main(words)
                self.printed = "".join(self.capsys.readouterr())
                assert status == 0 or words[0] == "check", self.printed
                self.statuses.append((words[0], status))

    def open_page(self, words):
        """Only `run` is left running, as in the tutorial."""
        command, _, folder = " ".join(words).partition(" --data ")
        with ExitStack() as started:
            service = started.enter_context(ServiceProcess(Path(folder or "live").absolute(), *command.split()))
            self.pages[words[0]] = service.status(lambda status: status["scans"]["stored"])
            if words[0] == "run":
                self.service = service
                self.servers.enter_context(started.pop_all())

    def edit_plan(self, block):
        plan = Path("plan.toml")
        text = plan.read_text(encoding="utf-8")
        for old, new in re.findall(r"^-(.*)\n\+(.*)$", block, re.MULTILINE):
            assert text.count(old) == 1, old
            text = text.replace(old, new.replace(SITES_LOGGER, self.logger.url))
        plan.write_text(text, encoding="utf-8")

    def edit_workbook(self, table):
        heading, _, *edits = ([cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines())
        book = openpyxl.load_workbook("instruments.xlsx")
        sheet = book.active
        columns = {cell.value: cell.column for cell in sheet[1]}
        rows = {cell.value: cell.row for cell in sheet["A"]} | {"a new row": sheet.max_row + 1}
        for name, *cells in edits:
            for key, typed in zip(heading[1:], cells, strict=True):
                if typed:
                    sheet.cell(rows[name], columns[key], float(typed) if re.fullmatch(r"[\d.]+", typed) else typed)
        book.save("instruments.xlsx")

    def read(self, block):
        assert [line for line in block.splitlines() if line.strip() not in self.printed] == [], self.printed


@pytest.mark.slow
def test_the_tutorial_leads_from_init_to_a_rehearsed_report(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    with ModbusDevice([EVERY_VALUE] * 101) as logger, ExitStack() as servers:
        reader = Reader(capsys, logger, servers)
        reader.follow(TUTORIAL.read_text(encoding="utf-8"))
        # The float32 14.6 is 4169 999A. With its words swapped by the reloaded plan, its sign bit is set.
        wait_for(lambda: (reader.service.get("/signals")["barometer"]["raw"] or 0) < 0)
        assert reader.service.get("/signals")["dry_bulb"]["raw"] == pytest.approx(EVERY_VALUE)

    assert [(name, status) for name, status in reader.statuses if status] == [("check", 2)]
    assert {name: page["simulated"] for name, page in reader.pages.items()} == {
        "rehearse": True,
        "view": True,
        "run": False,
    }

    with zipfile.ZipFile("test.zip") as package:
        report = json.loads(package.read(next(name for name in package.namelist() if name.endswith("report.json"))))
    assert report["simulated"]
    assert report["test"]["complete"]
    assert [run["verdict"] for run in report["runs"]] == ["valid", "valid"]
    assert report["signals"]["FT301"]["mean"] == pytest.approx(262, rel=1e-3)
    assert report["signals"]["TE216"]["mean"] == pytest.approx(214, abs=0.5)
    quoted = re.search(r"Corrected HP capacity: (\d+) ± (\d+)", TUTORIAL.read_text(encoding="utf-8"))
    capacity = report["test"]["results"]["hp.corrected_capacity"]
    assert capacity["value"] == pytest.approx(float(quoted[1]), abs=100)
    assert capacity["guarantee"] == pytest.approx(262_000)
    assert report["digest"] in Path("rehearsal.html").read_text(encoding="utf-8")
