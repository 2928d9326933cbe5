"""Made this folder. It runs only under c21a089: in a checkout of that version, with that checkout's Python.

Its imports of `steadyrun` and `tests.support` are therefore that version's. See ../__init__.py.
"""

import argparse
import contextlib
import dataclasses
import io
import json
import re
import runpy
import shutil
import sys
import tempfile
import tomllib
import typing
import zipfile
from collections import Counter
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import tomli_w
from steadyrun.plan.loading import load_plan, read_plan
from steadyrun.records import SECOND, microseconds
from steadyrun.schema import fields_of

from steadyrun import api, cli
from steadyrun.conduct import actions
from steadyrun.journal import FILE_NAME, Journal, JournalReader
from steadyrun.methods.air_heater import accuracy
from steadyrun.methods.method import METHODS, method_named
from steadyrun.plan import channels, connections, criteria, derived, grids, meters, outputs, settings
from steadyrun.simulator.story import Simulation, Story, plant_for
from steadyrun.simulator.wiring import demo_document
from steadyrun.web.app import create_app
from steadyrun_drivers import PROTOCOLS, driver_kind

HERE = Path(__file__).parent
CHECKOUT = Path.cwd()
sys.path.insert(0, str(CHECKOUT))
conducted = import_module("tests.support.conducted")
services = import_module("tests.support.service")
readings = SimpleNamespace(**runpy.run_path(str(HERE.parent / "readings.py")))

SCANS_IN_RUN = 30
NO_READING = 32767.0
UNDOCUMENTED = {"outcome", "MOST_SHOWN"}
KEYED_BY_NAME = {"results", "criteria", "signals", "withheld", "channels", "devices"}


def command(*words):
    with contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO())) as output:
        assert cli.main([str(word) for word in words]) == 0, words
    printed = output.buffer.getvalue().decode()
    return json.loads(printed) if "--json" in words else printed


def save_json(path, document):
    """A line for each entry of the first two levels."""
    sections = []
    for name, section in document.items():
        text = json.dumps(section)
        if isinstance(section, dict):
            entries = ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in section.items())
            text = f"{{\n{entries}\n }}"
        sections.append(f" {json.dumps(name)}: {text}")
    path.write_text("{\n" + ",\n".join(sections) + "\n}\n", encoding="utf-8")


def write_plans():
    folder = HERE / "plans"
    texts = {"init_from": command("init", "--from", CHECKOUT / "examples/sample.csv")}
    for method in METHODS:
        texts[f"init_{method}"] = command("init", method)
        texts[f"demo_{method}"] = tomli_w.dumps(demo_document(plant_for(method), 1502, 4840))
    for name in ("sample.toml", "listed.toml", "instruments.csv", "PT201.csv"):
        shutil.copy(CHECKOUT / "examples" / name, folder)
    for page in sorted((CHECKOUT / "docs").rglob("*.md")):
        blocks = re.findall(r"^```toml\n(.*?)^```$", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)
        for number, block in enumerate(blocks, 1):
            with contextlib.suppress(api.InputError):  # most blocks are only part of a plan
                read_plan(tomllib.loads(block), page.name, folder, [], need_secrets=False)
                texts[f"manual_{page.stem}_{number}"] = block
    for name, text in texts.items():
        (folder / f"{name}.toml").write_text(text, encoding="utf-8")
    for path in folder.rglob("*.toml"):
        load_plan(path, need_secrets=False)


def method_journal(method, folder):
    """One accepted run of the demo's plant, scanned slowly to keep it small."""
    plant = plant_for(method)
    document = demo_document(plant, 1502, 4840)
    plan = read_plan(document, method, folder, [])
    story = Story.for_plan(plan)
    simulation = Simulation(plant, story)
    length = microseconds(plan.agreement.rules.shortest_run)
    plan = read_plan(document | {"scan_interval": f"{length // SCANS_IN_RUN // SECOND} s"}, method, folder, [])
    elapsed = round(story.failure) * SECOND + plan.interval * np.arange(SCANS_IN_RUN + 5)
    times = conducted.START + elapsed
    values = [simulation.readings(time / SECOND) for time in elapsed.tolist()]
    conducted.record(folder, plan, conducted.good_scans(times, values))
    conducted.act(folder, actions.MarkRun, start=int(times[3]), end=int(times[3]) + length)
    conducted.act(folder, actions.AcceptRun, run=1, reason="Agreed by the parties")


def replayed_journal(folder):
    """A replay, whose file was then damaged and recovered."""
    command("replay", HERE / "plans/sample.toml", HERE / "recording.csv", "--data", folder)
    with (folder / FILE_NAME).open("r+b") as file:
        file.write(bytes(16))
    Journal(folder).close()


def live_plan(device, path, calibration):
    wired = {"device": "daq", "type": "float32", "no_reading": [NO_READING], "unit": "degC"}
    points = {f"TE{number + 1}": wired | {"address": 2 * number} for number in range(4)}
    points["TE1"] |= {"calibration": {"offset": calibration}}
    document = {
        "title": "Prüfung",
        "method": "hrsg_profile",
        "scan_interval": "100 ms",
        "window": "1 s",
        "devices": {"daq": {"protocol": "modbus", "url": device.url, "timeout": "5 s"}},
        "channels": points
        | {
            "water": wired | {"address": 8},
            "unmapped": wired | {"address": 500},
            "flow": {"manual": True, "unit": "kg/s"},
        },
        "grids": {"exhaust": {"channels": ["TE*"], "failures_allowed": 1, "systematic": "2 K"}},
        "criteria": {"water_steady": {"signal": "water", "rule": "deviation", "limit": "5 K"}},
        "inputs": {
            "exhaust": {"flow": "@flow", "temperature": "@exhaust"},
            "steam": {"pressure": "40 bara", "temperature": "400 degC"},
            "feedwater": {"temperature": "@water"},
            "reference": {"pinch_point": "12 K", "approach_point": "10 K"},
        },
        "conduct": {"stabilisation": "0 s", "after_upset": "0 s", "shortest_run": "1 s", "fewest_readings": 5},
    }
    path.write_text(tomli_w.dumps(document), encoding="utf-8")
    return path


def scan(service, count):
    """Waits for so many more scans, and gives the time."""
    goal = service.status()["scans"]["stored"] + count
    return service.status(lambda status: status["scans"]["stored"] >= goal)["time"]


def live_journal(folder):
    """The service on a Modbus device: every action, a step, a failed point, a restart under a new plan, a pruning."""
    with services.ModbusDevice([500, 502, 504, 510, 115]) as device:
        with services.ServiceProcess(folder, "run", live_plan(device, folder.with_suffix(".toml"), 0.0)) as service:
            scan(service, 12)
            service.post("/log/reading", channel="flow", value=60)
            scan(service, 15)
            service.post("/runs/start")
            start = scan(service, 3)
            service.post("/log/reading", channel="flow", value=61)
            device.set(4, 116)
            end = scan(service, 5)
            scan(service, 12)
            service.post("/runs/stop")
            service.post("/log/exclude", channel="water", start=start, end=end, reason="Sensor moved")
            service.post("/log/exclude", channel="TE2", reason="Suspect")
            service.post("/log/undo", exclusion=2, reason="Found sound")
            service.post("/runs/accept", run=1, reason="Agreed by the parties")
            service.post("/log/note", text="Ambient 20 °C")
            device.set(3, NO_READING)
            device.set(4, 130)
            alert = service.status(lambda status: status["state"] == "unstable" and status["alerts"])["alerts"][0]
            service.post("/log/acknowledge", alert=alert["id"])
            scan(service, 15)
            service.stop()
        with services.ServiceProcess(folder, "run", live_plan(device, folder.with_suffix(".toml"), 1.5)) as service:
            start = scan(service, 5)
            service.post("/log/reading", channel="flow", value=59)
            later = scan(service, 3)
            end = scan(service, 15)
            service.post("/runs/mark", start=start, end=end)
            service.post("/runs/trim", run=2, start=later, reason="Flow not yet read")
            service.post("/runs/reject", run=2, reason="Water too warm")
            service.stop()
    first, _ = JournalReader(folder).span()
    with Journal(folder) as journal:
        assert journal.prune(first + SECOND // 2, [], [])


def write_recording():
    """The start of the sample, with one spike."""
    rows = [line.split(",") for line in (CHECKOUT / "examples/sample.csv").read_text().splitlines()[:121]]
    rows[80][1] = str(float(rows[80][1]) + 200)
    (HERE / "recording.csv").write_text("".join(",".join(row) + "\n" for row in rows))


def save_journal(folder):
    reader = JournalReader(folder)
    noted = {
        "digest": reader.digest(),
        "units": tomllib.loads(reader.plans()[-1].text).get("units", "si"),
        "plans": len(reader.plans()),
        "assessments": len(list(reader.assessments())),
        "events": Counter(event.kind for event in reader.events()),
        "reasons": [event.data["reason"] for event in reader.events() if event.data.get("reason")],
        "signals": readings.column_totals(command("export", "--data", folder)),
        "results": readings.result_values(command("runs", "list", "--data", folder, "--json")),
        "reported": readings.result_values(command("report", "--data", folder, "--json")),
    }
    save_json(HERE / "journals" / f"{folder.name}.json", noted)
    with zipfile.ZipFile(HERE / "journals" / f"{folder.name}.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted([*folder.glob("journal.*"), *folder.glob("journal.plans/*")]):
            if path.is_file() and not path.name.endswith(("reserve", "lock", "-shm")):
                archive.write(path, path.relative_to(folder))


def flags(parser, words):
    yield " ".join(words), [flag for action in parser._actions for flag in action.option_strings]
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, inner in action.choices.items():
                if words or inner.get_default("subcommand"):
                    yield from flags(inner, [*words, name])


def public_routes():
    """Those in the manual; the page's own may change."""
    manual = (CHECKOUT / "docs/api.md").read_text(encoding="utf-8")
    routes = readings.route_keys(create_app(None, None, remote=False).openapi())
    return {route: keys for route, keys in routes.items() if f"`{route}`" in manual}


def json_keys(value, path="", name=""):
    """Paths in which * stands for any item of a list, or any name."""
    if isinstance(value, dict) and name not in KEYED_BY_NAME:
        for key, inner in value.items():
            yield f"{path}/{key}"
            yield from json_keys(inner, f"{path}/{key}", key)
    elif isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from json_keys(inner, f"{path}/*")


def printed_keys(data):
    shutil.copy(CHECKOUT / "verification/hrsg/appendix_a.toml", HERE / "calculation.toml")
    lines = [
        "calc {release}/calculation.toml",
        "replay {release}/plans/sample.toml {release}/recording.csv",
        "runs list --data {data}/live",
        "runs list --data {data}/hrsg",
        "runs find --data {data}/live",
        "runs review 1 --data {data}/hrsg",
        "report --data {data}/live",
        "report --data {data}/hrsg",
        "report --data {data}/hrsg --plan {release}/plans/demo_hrsg.toml",
        "verify --data {data}/live",
    ]
    keys = {}
    for line in lines:
        words = [word.format(release=HERE, data=data) for word in line.split()]
        keys[line] = sorted(set(json_keys(command(*words, "--json"))))
    return keys


def tables(hint, path):
    """The path and the keys of each table that a type may hold."""
    origin = typing.get_origin(hint)
    arguments = typing.get_args(hint)
    if dataclasses.is_dataclass(hint) and isinstance(hint, type):
        yield path, list(fields_of(hint))
        for key, (inner, _) in fields_of(hint).items():
            yield from tables(inner, [*path, key])
    elif origin is dict:
        yield from tables(arguments[1], [*path, "hp"])  # any name; this one also suits the levels of an HRSG
    elif origin is tuple:
        yield from tables(arguments[0], [*path, 0])
    elif origin is not typing.Annotated:
        for option in arguments:
            yield from tables(option, path)


def plan_keys():
    """Each table's keys, with the least of a plan in which that table is read."""
    wired = {"devices": {"x": {"protocol": "modbus"}}, "channels": {"x": {"device": "x"}}}
    roots = [
        ({}, [], settings.PlanSettings),
        (wired, ["channels", "x"], channels.ChannelSettings),
        ({}, ["grids", "x"], grids.GridSettings),
        ({}, ["criteria", "x"], criteria.CriterionSettings),
        ({}, ["derived", "x"], derived.DerivedSettings),
        ({"derived": {"x": {"meter": "orifice"}}}, ["derived", "x"], meters.MeterSettings),
    ]
    for protocol in PROTOCOLS:
        device = {"devices": {"x": {"protocol": protocol}}}
        roots += [
            (device, ["devices", "x"], driver_kind(protocol).device_settings),
            (device, ["devices", "x"], connections.Polling),
            (device | {"channels": {"x": {"device": "x"}}}, ["channels", "x"], driver_kind(protocol).channel_settings),
        ]
    for kind, table in outputs.OUTPUT_SETTINGS.items():
        roots.append(({"outputs": {"x": {"kind": kind}}}, ["outputs", "x"], table))
    roots += [({"method": method}, ["inputs"], method_named(method).inputs_table) for method in METHODS]
    found = {}
    for plan, root, hint in roots:
        for path, keys in tables(hint, root):
            try:
                read_plan(readings.with_table(plan, path, dict.fromkeys([*keys, "no_such_key"], "?")), "", HERE, [])
            except api.InputError as error:
                if readings.unknown_keys(error.faults) == {"no_such_key"}:
                    found[str(len(found) + 1)] = {"plan": plan, "path": path, "keys": keys}
                    continue
            print("Not recorded:", plan, path, keys)
    return found


def python_names():
    names = [f"steadyrun.api:{name}" for name in api.__all__]
    for name, thing in vars(accuracy).items():
        if not name.startswith("_") and getattr(thing, "__module__", "") == accuracy.__name__:
            names.append(f"{accuracy.__name__}:{name}")
    names.append("steadyrun.methods.air_heater.planes:circle_radii")
    found = {name: readings.members(readings.python_object(name)) for name in names}
    return {name: [member for member in members if member not in UNDOCUMENTED] for name, members in found.items()}


def main():
    (HERE / "journals").mkdir(exist_ok=True)
    write_plans()
    write_recording()
    with tempfile.TemporaryDirectory() as temporary:
        data = Path(temporary)
        for method in METHODS:
            method_journal(method, data / method)
        replayed_journal(data / "replayed")
        live_journal(data / "live")
        for name in (*METHODS, "replayed", "live"):
            save_journal(data / name)
        surface = {
            "commands": dict(entry for name in cli.COMMANDS for entry in flags(cli._parser(name), [])),
            "routes": public_routes(),
            "json": printed_keys(data),
            "plan_keys": plan_keys(),
            "python": python_names(),
        }
    save_json(HERE / "surface.json", surface)


if __name__ == "__main__":
    main()
