"""The demos: simulated plants behind real servers, read by the real service."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from steadyrun.core.records import SECOND, from_iso, iso
from steadyrun.core.units import parse_unit
from steadyrun.methods.method import METHODS
from steadyrun.plan.loader import load_plan, plan_from_text
from steadyrun.simulator.story import plant_for
from steadyrun.simulator.wiring import demo_plan, demo_text
from tests.support.servers import require, wait_for
from tests.support.service import ServiceProcess, steadyrun_json

PROJECT = Path(__file__).parents[2]


def is_settled(status):
    return status["results"] and not any(result["provisional"] for result in status["results"].values())


@pytest.mark.parametrize("method", METHODS)
def test_a_demos_live_results_agree_with_its_truth(method, tmp_path):
    plant = plant_for(method)
    with ServiceProcess(tmp_path / "data", "demo", method, "--speed", 40 * plant.scan_interval.total_seconds()) as demo:
        assert all(
            result["provisional"] for result in demo.status(lambda status: status["results"])["results"].values()
        )
        # The truth is that of the steady plant, and the first stable window may still hold the end of the settling.
        since = from_iso(demo.status(is_settled, timeout=120)["since"]) + plant.window.total_seconds() / 2 * SECOND
        status = demo.status(lambda status: from_iso(status["results_time"]) > since)
        assert status["alerts"] == []
        assert [device["state"] for device in status["devices"].values()] == ["up", "up"]
        for name, truth in plant.truth.items():
            result = status["results"][name]
            assert abs(result["value"] - parse_unit(result["unit"]).from_si(truth)) <= result["uncertainty"], name
        assert demo.stop() == 0


@pytest.mark.parametrize("method", METHODS)
def test_the_plan_that_a_demo_leaves_is_the_one_that_it_runs_as_a_file_or_sent_to_the_api(method, tmp_path):
    plant = plant_for(method)
    text = demo_text(plant, 5020, 4840)
    (tmp_path / "plan.toml").write_text(text, encoding="utf-8")
    running = demo_plan(plant, tmp_path, 5020, 4840)
    assert load_plan(tmp_path / "plan.toml").text == plan_from_text(text, "the plan").text == running.text
    assert len(text.splitlines()) < len(running.text.splitlines()) / 2


def test_a_test_is_conducted_through_the_api_and_the_report_shows_what_was_shown_live(tmp_path):
    plant = plant_for("hrsg")
    with ServiceProcess(tmp_path / "data", "demo", "--speed", 25 * plant.scan_interval.total_seconds()) as demo:
        for number, verdict in ((1, "valid"), (2, "lost"), (3, "valid")):
            demo.status(lambda status: is_settled(status) and not status["blockers"], timeout=120)
            start = from_iso(demo.post("/runs/start")["data"]["start"])
            run = demo.status(lambda status: status["run"]["seconds"] > 3600 or status["run"]["lost_because"], 120)[
                "run"
            ]
            demo.post("/runs/stop", at=None if run["lost_because"] else iso(start + 3600 * SECOND))
            if verdict == "lost":
                assert "PTC 4.4 Table 3-5.3-1" in run["lost_because"][0]
                assert "not valid" in demo.post("/runs/accept", 400, run=number)["detail"]
                demo.post("/runs/reject", run=number, reason="Upset")
            else:
                demo.post("/runs/accept", run=number)
        live = demo.get("/runs")
        assert [run["verdict"] for run in live["runs"]] == ["valid", "invalid", "valid"]
        assert (live["test"]["complete"], live["test"]["runs"]) == (True, [1, 3])
        assert demo.get("/signals")["exhaust"]["quality"] == "estimated"
        report = steadyrun_json("report", "--data", demo.folder)
    for shown, reported in zip(live["runs"], report["runs"], strict=True):
        assert reported["verdict"] == shown["verdict"]
        for name, result in shown["results"].items():
            assert reported["results"][name]["value"] == pytest.approx(result["value"], rel=1e-9, abs=1e-6)
            uncertainty = reported["results"][name]["uncertainty"]
            assert uncertainty == result["uncertainty"] or uncertainty == pytest.approx(
                result["uncertainty"], abs=1e-6, rel=1e-6
            )


def test_the_wheel_holds_everything_that_the_demo_needs(tmp_path):
    """It is installed apart from the checkout; its dependencies are this environment's."""
    source, target = tmp_path / "source", tmp_path / "installed"
    tracked = subprocess.run(
        [require("git"), "ls-files", "service", "drivers"], cwd=PROJECT, capture_output=True, text=True, check=False
    )
    if tracked.returncode:
        pytest.skip("this is not a git checkout")
    for name in ("pyproject.toml", "README.md", *tracked.stdout.splitlines()):
        (source / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(PROJECT / name, source / name)
    install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation", "--no-index"]
    subprocess.run([*install, "--target", target, source], check=True)
    shutil.rmtree(source)
    isolated = ["env", f"PYTHONPATH={target}"] if os.name == "posix" else pytest.skip("needs env")
    where = subprocess.run(
        [*isolated, sys.executable, "-c", "import steadyrun; print(steadyrun.__file__)"],
        capture_output=True,
        text=True,
        check=True,
    )
    assert where.stdout.startswith(str(target))
    assert (
        "[inputs"
        in subprocess.run(
            [*isolated, target / "bin" / "steadyrun", "init", "acc"], capture_output=True, text=True, check=True
        ).stdout
    )
    demo = ServiceProcess(tmp_path / "data", "demo")
    demo.command = [*isolated, *demo.command]
    with demo:
        assert wait_for(lambda: demo.get("/status")["results"].get("hp.corrected_capacity"))["uncertainty"] > 0
        assert demo.request("GET", "/").status_code == demo.request("GET", "/report").status_code == 200
