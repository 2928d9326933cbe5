"""`steadyrun report` as a process."""

import json

import numpy as np
import pytest

from steadyrun.core.records import iso
from steadyrun.journal import FILE_NAME, Journal, JournalReader, verify
from tests.report.reading import Page, at, log_readings
from tests.support.conducted import good_scans, later_plan
from tests.support.service import steadyrun, steadyrun_json

pytestmark = pytest.mark.slow


def flat(document, path=""):
    if not isinstance(document, dict):
        return {path: document}
    return {key: one for name, item in document.items() for key, one in flat(item, f"{path}/{name}").items()}


def test_without_runs_the_figures_are_those_of_replay(demos, tmp_path):
    demo = demos("hrsg_profile")
    rows = [
        ",".join([iso(time), *map(repr, values)])
        for _, scans in JournalReader(demo.folder).scans()
        for time, values in zip(scans.times.tolist(), scans.values.tolist(), strict=True)
    ]
    (tmp_path / "log.csv").write_text("\n".join([",".join(["time", *demo.plan.signals.channels]), *rows]))
    (tmp_path / "plan.toml").write_text(demo.plan.text, encoding="utf-8")
    replayed = steadyrun_json("replay", tmp_path / "plan.toml", tmp_path / "log.csv", "--data", tmp_path / "data")
    document = steadyrun_json("report", "--data", tmp_path / "data")

    keys = ("start", "end", "scans", "results", "signals", "criteria")
    assert replayed["results"] and document["whole_journal"] and len(document["runs"]) == 1
    found, wanted = (flat({key: one[key] for key in keys}) for one in (document, replayed))
    assert found == {
        key: pytest.approx(one, rel=1e-7) if isinstance(one, float) else one for key, one in wanted.items()
    }
    assert document["warnings"] == replayed["warnings"][: len(document["warnings"])]
    page = Page(steadyrun("report", "--data", tmp_path / "data").stdout)
    assert "No run has been marked, so the whole journal is evaluated as one run" in page.text("summary")
    pinch = float(page.rows("summary", "Pinch point")[0][3])
    assert pinch == pytest.approx(replayed["results"]["measured.pinch_point"]["value"], abs=0.005)


def test_files_are_written_while_the_journal_is_held(tmp_path):
    folder = tmp_path / "data"
    log_readings(folder)
    (stored,) = JournalReader(folder).plans()
    with Journal(folder, durable=False) as journal:
        journal.begin_plan(at(600), stored.text, stored.channels, stored.signals, stored.interval)
        journal.write(scans=good_scans([at(600)], np.array([[80, 40]])))
        assert steadyrun("report", "--data", folder, "-o", folder / "report.html").stdout == ""
        assert steadyrun("report", "--data", folder, "--json", "-o", tmp_path / "report.json").stdout == ""
    document = json.loads((tmp_path / "report.json").read_text(encoding="utf-8"))
    assert document["scans"] == 601 and document["digest"] in (folder / "report.html").read_text(encoding="utf-8")


def test_bad_input_is_named_and_nothing_is_overwritten(tmp_path):
    folder = tmp_path / "data"
    assert str(folder) in steadyrun("report", "--data", folder, status=2).stderr
    Journal(folder, durable=False).close()
    assert "has no scans" in steadyrun("report", "--data", folder, status=2).stderr
    log_readings(folder)
    assert "test's own data" in steadyrun("report", "--data", folder, "-o", folder / FILE_NAME, status=2).stderr
    assert "folder that exists" in steadyrun("report", "--data", folder, "-o", tmp_path / "no/r.html", status=2).stderr

    (old := tmp_path / "report.html").write_text("signed")
    plan = later_plan(folder, tmp_path / "later.toml", lambda plan: plan["channels"].update(outlte={"unit": "degC"}))
    assert "channels.outlte" in steadyrun("report", "--data", folder, "--plan", plan, "-o", old, status=2).stderr
    assert old.read_text() == "signed" and verify(folder).ok
