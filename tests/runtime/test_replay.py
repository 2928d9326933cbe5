import json

import pytest

from steadyrun.cli import main
from steadyrun.journal import JournalReader
from tests.support.servers import SHARED

PLAN = """
window = "2 min"
[channels]
water = { column = "Thermocouple", unit = "degC" }
[criteria.water_steady]
signal = "water"
rule = "deviation"
limit = "1 degC"
"""
PUMP_LOOP = SHARED / "data" / "pump-loop-1s-labelled.csv"


@pytest.fixture
def replay(tmp_path, capsys):
    (plan := tmp_path / "plan.toml").write_text(PLAN)

    def run(*words, status=0):
        assert main(["replay", str(plan), *map(str, words)]) == status
        printed = capsys.readouterr()
        return printed.err if status else printed.out

    return run


@pytest.fixture
def recording(tmp_path):
    values = {200: "", 250: "29"}
    rows = (
        f"2027-03-01 08:{second // 60:02}:{second % 60:02},{values.get(second, 20 + second % 5 / 100)}"
        for second in range(480)
    )
    (path := tmp_path / "recording.csv").write_text("time,Thermocouple\n" + "\n".join(rows) + "\n")
    return path


def test_replay_tells_the_whole_story(replay, recording):
    document = json.loads(replay(recording, "--json"))
    assert (document["start"], document["end"], document["scans"]) == (
        "2027-03-01T08:00:00Z",
        "2027-03-01T08:07:59Z",
        480,
    )
    assert [document["signals"]["water"][key] for key in ("unit", "count", "bad", "min", "max")] == [
        "degC",
        479,
        1,
        20,
        29,
    ]
    assert document["criteria"]["water_steady"]["state"] == "violated"
    assert [(alert["kind"], alert["subject"], alert["raised"], alert["cleared"]) for alert in document["alerts"]] == [
        ("criterion", "water_steady", "2027-03-01T08:04:10Z", "2027-03-01T08:06:10Z")
    ]
    assert document["stable_periods"] == [
        {"start": "2027-03-01T08:02:00Z", "end": "2027-03-01T08:04:09Z"},
        {"start": "2027-03-01T08:06:10Z", "end": "2027-03-01T08:07:59Z"},
    ]
    assert document["outliers"] == [{"signal": "water", "time": "2027-03-01T08:04:10Z", "value": 29}]
    assert "water_steady" in replay(recording)


def test_a_second_replay_does_not_overwrite_a_journal(replay, recording, tmp_path):
    replay(recording, "--data", tmp_path / "data")
    digest = JournalReader(tmp_path / "data").digest()
    assert "new folder" in replay(recording, "--data", tmp_path / "data", status=2)
    assert JournalReader(tmp_path / "data").digest() == digest


@pytest.mark.skipif(not PUMP_LOOP.exists(), reason="the pump loop's recording is not part of the project")
def test_the_pump_loops_step_raises_the_first_alert(replay):
    assert json.loads(replay(PUMP_LOOP, "--json"))["alerts"][0]["raised"] == "2020-02-08T19:26:50Z"


def test_an_export_replays_to_the_same_figures_under_a_plan_that_calibrates(replay, recording, tmp_path):
    plan = PLAN.replace('column = "Thermocouple"', "calibration = { offset = 0.5 }")
    (tmp_path / "plan.toml").write_text(plan)
    recording.write_text(recording.read_text().replace("Thermocouple", "water"))
    first = json.loads(replay(recording, "--data", tmp_path / "data", "--json"))
    assert main(["export", "--data", str(tmp_path / "data"), "-o", str(exported := tmp_path / "export.csv")]) == 0
    assert "replay.converted" in replay(exported)
    (tmp_path / "plan.toml").write_text(plan + "[replay]\nconverted = true")
    assert json.loads(replay(exported, "--json"))["signals"] == first["signals"]


def test_readings_replayed_as_converted_stay_so_under_a_later_plan(replay, recording, tmp_path, capsys):
    (plan := tmp_path / "plan.toml").write_text(
        PLAN.replace("unit =", "scale = 0.1, unit =") + "[replay]\nconverted = true"
    )
    replay(recording, "--data", tmp_path / "data")
    assert main(["report", "--data", str(tmp_path / "data"), "--plan", str(plan), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["signals"]["water"]["max"] == 29
