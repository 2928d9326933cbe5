"""Journals that released versions wrote. Verdicts and wording are not compared, since rules may become stricter."""

import json
import shutil
import tomllib
from collections import Counter
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

import pytest

from steadyrun.core.events import Event, UnknownEvent
from steadyrun.journal import JournalReader
from steadyrun.runtime.service import running
from tests.releases import RELEASES
from tests.releases.readings import column_totals, result_values
from tests.support.plans import plan_from
from tests.support.servers import until

ARCHIVES = [archive for release in RELEASES for archive in sorted(release.glob("journals/*.zip"))]
LATER_PLAN = 'scan_interval = "50 ms"\n[channels]\nbarometer = { manual = true, unit = "kPa" }\n'


@dataclass
class Stored:
    """An unpacked journal, with what its own version said of it."""

    folder: Path
    noted: dict
    corrected: dict

    def assert_same(self, noted, found):
        """Each name that was noted is there, with the same figures unless it has been corrected since.

        The figures are a number and what goes with it: a result's unit, or the count behind a signal's total.
        """
        assert noted.keys() - found.keys() == set()
        for name, (number, companion) in noted.items():
            if not any(fnmatchcase(name, pattern) for pattern in self.corrected):
                assert found[name] == [pytest.approx(number, rel=1e-8, abs=1e-9), companion], name

    def assert_same_results(self, part, document):
        found = result_values(document)
        assert found.keys() == self.noted[part].keys()
        for run, results in self.noted[part].items():
            self.assert_same(results, found[run])


@pytest.fixture(params=ARCHIVES, ids=lambda archive: f"{archive.parents[1].name}-{archive.stem}")
def stored(request, tmp_path):
    archive = request.param
    shutil.unpack_archive(archive, tmp_path)
    noted = json.loads(archive.with_suffix(".json").read_text(encoding="utf-8"))
    corrected = tomllib.loads((archive.parents[1] / "corrected.toml").read_text(encoding="utf-8"))
    return Stored(tmp_path, noted, corrected.get(archive.stem, {}))


def test_it_is_whole_and_its_noted_digest_holds(stored, command):
    command("verify", "--data", stored.folder, "--digest", stored.noted["digest"])
    reader = JournalReader(stored.folder)
    assert reader.digest() == stored.noted["digest"]
    assert len(reader.plans()) == stored.noted["plans"]
    assert len(list(reader.assessments())) == stored.noted["assessments"]
    events = reader.events(Event)
    assert [event for event in events if isinstance(event, UnknownEvent)] == []
    assert Counter(event.kind for event in events) == stored.noted["events"]


def test_its_runs_have_the_same_results(stored, command):
    stored.assert_same_results("results", command("runs", "list", "--data", stored.folder, "--json"))


@pytest.mark.slow
def test_its_report_has_the_same_results(stored, command):
    stored.assert_same_results("reported", command("report", "--data", stored.folder, "--json"))


@pytest.mark.slow
def test_its_log_and_its_printed_report_give_every_reason(stored, command):
    log = command("log", "list", "--data", stored.folder)
    report = command("report", "--data", stored.folder)
    assert stored.noted["digest"] in report
    assert [reason for reason in stored.noted["reasons"] if reason not in log or reason not in report] == []


def test_its_export_has_the_same_signals(stored, command):
    stored.assert_same(stored.noted["signals"], column_totals(command("export", "--data", stored.folder)))


@pytest.mark.slow
async def test_the_service_continues_it_and_changes_no_run(stored, command):
    plan = plan_from(f'units = "{stored.noted["units"]}"\n{LATER_PLAN}')
    async with running(plan, stored.folder) as service:
        before = service.parts.journal.scans_stored
        await until(lambda: service.parts.journal.scans_stored > before)
    assert len(JournalReader(stored.folder).plans()) == stored.noted["plans"] + 1
    command("verify", "--data", stored.folder, "--digest", stored.noted["digest"])
    stored.assert_same_results("results", command("runs", "list", "--data", stored.folder, "--json"))
