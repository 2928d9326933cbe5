"""Handing a test over, and checking it elsewhere."""

import hashlib
import json
import shutil
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path
from zipfile import ZipFile

import pytest
from openpyxl import load_workbook

from steadyrun.cli import main
from steadyrun.conduct import actions
from steadyrun.core.events import Simulated
from steadyrun.journal import Journal, JournalReader
from steadyrun.report.handover import hand_over, recheck
from tests.report.reading import at, log_readings
from tests.support.conducted import act, good_scans
from tests.support.service import COMMAND

EXAMPLES = Path(__file__).parents[2] / "examples"
SECRETS = """
# the old password was swordfish
[outputs.history]
kind = "influxdb"
url = "http://127.0.0.1:8086"
org = "plant"
bucket = "tests"
token = "written-in-the-plan"
[outputs.pager]
kind = "notify"
url = "json://127.0.0.1:9000/${PAGER_PATH}"
"""
TOKEN = "the-engineers-token-0123456789-0123456789"


@pytest.fixture(scope="module")
def sender(tmp_path_factory):
    """A cooler's test with a run and a certificate, and what `handover` said of it."""
    folder = tmp_path_factory.mktemp("sender")
    log_readings(folder / "data", seconds=range(200))
    act(folder / "data", actions.MarkRun, start=at(100), end=at(190))
    (folder / "certificate.pdf").write_bytes(b"reads 0.1 K high")
    return folder, hand_over(folder / "data", folder / "test.zip", None, [folder / "certificate.pdf"], [])


@pytest.fixture
def unpacked(sender, tmp_path):
    with ZipFile(sender[0] / "test.zip") as package:
        package.extractall(tmp_path / "package")
    return tmp_path / "package"


def match_the_manifest(folder, **versions):
    manifest = json.loads((folder / "manifest.json").read_text())
    files = [path for path in folder.rglob("*") if path.is_file() and path.name != "manifest.json"]
    manifest["files"] = {
        path.relative_to(folder).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest() for path in files
    }
    manifest["digest"] = JournalReader(folder / "journal").digest()
    manifest["versions"] |= versions
    (folder / "manifest.json").write_text(json.dumps(manifest))


def replace_in(path, old, new):
    assert old in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old, new, 1))


def edit_workbook(folder, sheet, old, new):
    with ZipFile(folder / "report.xlsx") as book:
        parts = {name: book.read(name) for name in book.namelist()}
    part = next(name for name, content in parts.items() if sheet in content and "worksheets" in name)
    assert old in parts[part]
    parts[part] = parts[part].replace(old, new, 1)
    with ZipFile(folder / "report.xlsx", "w") as book:
        for name, content in parts.items():
            book.writestr(name, content)


def change_a_scan(folder):
    with closing(sqlite3.connect(folder / "journal" / "journal.sqlite")) as connection, connection:
        connection.execute("UPDATE scans SET body = (SELECT body FROM scans WHERE serial = 1) WHERE serial = 150")


def exclude_later(folder):
    act(folder / "journal", actions.Exclude, channel="inlet", start=at(120), end=at(130), reason="Unwelcome")
    with closing(sqlite3.connect(folder / "journal" / "journal.sqlite")) as connection:
        connection.execute("PRAGMA journal_mode = DELETE")
    for path in (folder / "journal").iterdir():
        if path.name != "journal.sqlite":
            shutil.rmtree(path) if path.is_dir() else path.unlink()


def findings(outcome):
    return [*outcome.problems, *(f"{one.file} {one.place} {one.sent}" for one in outcome.differences)]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda folder: replace_in(folder / "report.html", b"<td>yes</td>", b"<td>no</td>"), "report.html line"),
        (
            lambda folder: replace_in(folder / "report.html", b"</style>", b".flag{display:none}</style>"),
            "display:none",
        ),
        (
            lambda folder: replace_in(folder / "report.json", b'"mean": 40.0', b'"mean": 40.1'),
            "signals.outlet.mean 40.1",
        ),
        (lambda folder: replace_in(folder / "plan.toml", b"1 delta_degC", b"2 delta_degC"), "plan.toml line"),
        (lambda folder: edit_workbook(folder, b"Lowest", b"<v>40.0", b"<v>40.1"), "report.xlsx Means!F3 40.1"),
        (
            lambda folder: edit_workbook(folder, b"Lowest", b'<row r="2"', b'<row hidden="1" r="2"'),
            "Means!2, in its form",
        ),
        (lambda folder: (folder / "report.xlsx").write_bytes(b"none"), "report.xlsx was changed"),
        (lambda folder: (folder / "report.xlsx").unlink(), "report.xlsx is missing"),
        (
            lambda folder: replace_in(folder / "attachments/certificate.pdf", b"high", b"low"),
            "certificate.pdf is not the",
        ),
        (lambda folder: (folder / "attachments/certificate.pdf").unlink(), "report.html line"),
        (lambda folder: (folder / "final report.html").write_text("All met"), "no part of the package"),
        (change_a_scan, "one of the scans, is changed"),
        (exclude_later, "signals.inlet.mean"),
    ],
)
def test_a_change_is_named_though_the_manifest_was_made_to_match(unpacked, change, words):
    change(unpacked)
    match_the_manifest(unpacked)
    outcome = recheck(unpacked)
    assert not outcome.ok
    assert [one for one in findings(outcome) if words in one], findings(outcome)


def test_only_the_seal_and_a_noted_digest_show_a_package_that_was_made_anew(sender, unpacked, tmp_path, command):
    _, said = sender
    (unpacked / "Thumbs.db").touch()
    printed = command("recheck", unpacked, "--digest", said.digest, "--seal", said.seal.upper())
    assert "The noted digest is confirmed" in printed and "The seal is confirmed" in printed

    exclude_later(unpacked)
    command("handover", "--data", unpacked / "journal", "-o", tmp_path / "anew.zip")
    assert "Only --seal" in command("recheck", tmp_path / "anew.zip")
    assert "seal does not match" in recheck(tmp_path / "anew.zip", seal=said.seal).problems[0]
    assert "last 1 records. Among them: " in (note := recheck(tmp_path / "anew.zip", said.digest).notes[0])
    assert "Unwelcome" in note

    log_readings(tmp_path / "other", seconds=range(1, 300))
    command("handover", "--data", tmp_path / "other", "-o", tmp_path / "other.zip")
    command("recheck", tmp_path / "other.zip", "--digest", said.digest, status=1)
    assert recheck(tmp_path / "other.zip", said.digest).digest_confirmed is False


def test_another_version_is_named_and_is_no_way_round_the_check(unpacked, capsys):
    replace_in(unpacked / "report.html", b"<td>yes</td>", b"<td>no</td>")
    replace_in(unpacked / "report.json", b'"mean": 40.0', b'"mean": 40.1')
    match_the_manifest(unpacked, steadyrun="0.0.9")
    assert main(["recheck", str(unpacked)]) == 1
    printed = capsys.readouterr().out
    for words in ("Made by:    steadyrun 0.0.9", "Checked by: steadyrun 0.", "outlet.mean", "report.html is not as"):
        assert words in printed


def test_another_processors_rounding_is_no_difference(unpacked):
    document = json.loads((unpacked / "report.json").read_text())
    document["signals"]["inlet"]["mean"] *= 1 + 1e-9
    (unpacked / "report.json").write_text(json.dumps(document))
    assert recheck(unpacked).problems == ["report.json was changed: it does not match the manifest"]
    match_the_manifest(unpacked)
    assert recheck(unpacked).ok


def test_a_name_that_leads_out_of_the_package_is_not_unpacked(sender, tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with ZipFile(shutil.copy(sender[0] / "test.zip", tmp_path), "a") as package:
        package.writestr("attachments/../../../escaped", "x")
    assert recheck(tmp_path / "test.zip").problems == ["attachments/../../../escaped is no part of the package"]
    assert not (tmp_path / "escaped").exists()


def test_it_is_packed_while_the_journal_is_being_written(tmp_path, command):
    log_readings(tmp_path, seconds=range(50))
    with Journal(tmp_path, durable=False) as journal:
        plan = JournalReader(tmp_path).plans()[0]
        journal.begin_plan(at(50), plan.text, plan.channels, plan.signals, plan.interval)
        journal.write(scans=good_scans([at(50)], [[80, 40]]))
        said = command("handover", "--data", tmp_path, "-o", tmp_path / "test.zip", "--json")
        assert said["digest"] == JournalReader(tmp_path).digest()
        journal.write(scans=good_scans([at(51)], [[80, 40]]))
    assert command("recheck", tmp_path / "test.zip", "--seal", said["seal"], "--json")["ok"]


@pytest.fixture
def site(tmp_path, command, monkeypatch):
    """A replayed test whose plan has files and secrets."""
    monkeypatch.setenv("PAGER_PATH", "from-the-environment")
    folder = shutil.copytree(EXAMPLES, tmp_path / "site")
    with (folder / "listed.toml").open("a") as plan:
        plan.write(SECRETS)
    command("replay", folder / "listed.toml", folder / "sample.csv", "--data", folder / "data")
    (folder / "data" / "token").write_text(TOKEN)
    return folder


@pytest.mark.slow
def test_it_has_the_plans_files_but_no_secret_and_is_checked_without_the_site(site, tmp_path, command):
    command("handover", "--data", site / "data", "--plan", site / "listed.toml", "-o", tmp_path / "test.zip")
    with ZipFile(tmp_path / "test.zip") as package:
        assert package.read("attachments/PT201.csv") == (site / "PT201.csv").read_bytes()
        assert "attachments/instruments.csv" in package.namelist()
        everything = b"".join(map(package.read, package.namelist()))
    for secret in ("swordfish", "written-in-the-plan", "from-the-environment", TOKEN, str(site)):
        assert secret.encode() not in everything
    shutil.rmtree(site)
    elsewhere = {"TZ": "Asia/Tokyo", "LANG": "C", "PYTHONHASHSEED": "7"}
    done = subprocess.run(
        [*COMMAND, "recheck", "test.zip"], cwd=tmp_path, env=elsewhere, capture_output=True, check=False
    )
    assert (done.returncode, done.stdout[:20]) == (0, b"The package is whole"), done


def test_what_must_not_go_is_refused_and_nothing_is_left(site, command):
    words = ("handover", "--data", site / "data", "-o", site / "test.zip")
    (site / "client.pem").write_text("-----BEGIN EC PRIVATE KEY-----")
    before = set(site.iterdir())
    for name, reason in [
        ("data/token", "access token"),
        ("client.pem", "private key"),
        ("listed.toml", "passwords"),
        ("absent.pdf", "no such file"),
    ]:
        assert reason in command(*words, "--attach", site / name, status=2)
    replace_in(site / "listed.toml", b"10 delta_degF", b"12 delta_degF")
    assert "criteria.exhaust_steady.limit" in command(*words, "--plan", site / "listed.toml", status=2)
    assert set(site.iterdir()) == before
    assert "not a whole zip file" in command("recheck", site / "sample.csv", status=2)
    assert "has no manifest.json" in command("recheck", site, status=2)


def test_simulated_readings_are_told_in_the_workbook_and_on_both_sides(tmp_path, command):
    with Journal(tmp_path, durable=False) as journal:
        journal.write(events=[Simulated(at(0), source="a rehearsal", message="")])
    log_readings(tmp_path, seconds=range(20))
    assert "Simulated readings" in command("handover", "--data", tmp_path, "-o", tmp_path / "test.zip")
    assert "Simulated readings" in command("recheck", tmp_path / "test.zip")
    with ZipFile(tmp_path / "test.zip") as package:
        assert load_workbook(package.open("report.xlsx")).active["A2"].value == "SIMULATED"
