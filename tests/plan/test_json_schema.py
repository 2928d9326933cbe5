"""The plan's JSON Schema passes what the loader passes, and marks what is misspelt."""

import json
import re
import tomllib
from pathlib import Path

import pytest
from jsonschema import Draft7Validator

from steadyrun.core.errors import InputError
from steadyrun.methods.method import METHODS, method_named
from steadyrun.plan.json_schema import schema_text
from steadyrun.plan.loader import read_plan
from steadyrun.simulator.story import plant_for
from steadyrun.simulator.wiring import demo_text
from tests.support.plans import every_shape, starting_document
from tests.support.variants import changed

PROJECT = Path(__file__).parents[2]
FILES = [
    path for folder in ("deploy", "examples", "service", "tests") for path in sorted((PROJECT / folder).rglob("*.toml"))
]
OF_A_CALCULATION = ("expected", "runs", "source", "tolerance", "tolerances")
"""The keys of a calculation file that a plan lacks. Its others are a plan's."""


@pytest.fixture(scope="module")
def errors():
    validator = Draft7Validator(json.loads(schema_text()))

    def of(document):
        as_an_editor_sees_it = json.loads(json.dumps(document, default=str))
        return [f"{error.json_path}: {error.message[:200]}" for error in validator.iter_errors(as_an_editor_sees_it)]

    return of


@pytest.mark.slow
def test_it_is_a_schema():
    Draft7Validator.check_schema(json.loads(schema_text()))


def test_every_plan_in_the_repository_is_valid(errors):
    assert len(FILES) > 50
    found = {}
    for path in FILES:
        document = tomllib.loads(path.read_text(encoding="utf-8"))
        found[path.name] = errors({key: value for key, value in document.items() if key not in OF_A_CALCULATION})
    assert {name: messages for name, messages in found.items() if messages} == {}


def test_every_plan_in_the_manual_is_valid(errors):
    pages = "".join(page.read_text(encoding="utf-8") for page in sorted((PROJECT / "docs").rglob("*.md")))
    documents = map(tomllib.loads, re.findall(r"^```toml\n(.*?)^```$", pages, re.MULTILINE | re.DOTALL))
    plans = [one for one in documents if one.keys() & {"channels", "devices", "outputs", "cases", "conduct"}]
    assert len(plans) > 10
    assert [message for plan in plans for message in errors(plan)] == []


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_every_starting_plan_and_demo_plan_is_valid(method, errors):
    plant = plant_for(method)
    texts = [method_named(method).starting_plan(shape) for shape in every_shape(method)]
    texts += [method_named(method).starting_plan(channel_list="a.xlsx"), demo_text(plant.with_cases or plant, 1, 2)]
    assert [message for text in texts for message in errors(tomllib.loads(text))] == []


@pytest.mark.parametrize(
    ("method", "changes"),
    [
        ("hrsg", {"inputs.reference.model": {"file": "runs.xlsx", "headers": {"exhaust_flow": "GT flow"}}}),
        ("hrsg", {"inputs.reference.levels.hp.capacity_curves.exhaust_flow": {"file": "a.csv", "x": "Flow"}}),
        ("hrsg", {"inputs.drums.hp_drum.level_percent": "@drum_level"}),
        ("boiler", {"inputs.drum.level_percent": "@level", "guarantees.main_steam_flow": False}),
        ("acc", {"inputs.reference.pressure_curves": {"file": "a.xlsx", "across": "x", "interpolation": "linear"}}),
        ("acc", {"channels.wind.calibration": "wind.csv", "channels.PX1.calibration": {"file": "a.csv"}}),
        ("acc", {"channel_list": ["a.csv", {"file": "b.xlsx", "ignore": ["Loop"]}], "channels.PX1.address_step": 4}),
    ],
)
def test_shorthands_and_attached_files_are_valid(method, changes, errors):
    assert errors(changed(starting_document(method_named(method)), changes)) == []


@pytest.mark.parametrize(
    ("method", "key", "value"),
    [
        ("hrsg", "scan_intervall", "5 s"),
        ("hrsg", "window", 10),
        ("hrsg", "units", "imperial"),
        ("hrsg", "method", "hsrg"),
        ("hrsg", "devices.daq.protocol", "modbus_tcp"),
        ("hrsg", "devices.daq.unitid", 1),
        ("hrsg", "devices.daq.security", "none"),
        ("hrsg", "channels.power.adress", 6),
        ("hrsg", "channels.power.type", "float"),
        ("hrsg", "channels.power.transmitter.rang", [0, 100]),
        ("hrsg", "channels.power.valid", [0, 1, 2]),
        ("hrsg", "grids.stack.chanels", ["TE2*"]),
        ("hrsg", "derived.rise.expresion", "exhaust - stack"),
        ("hrsg", "criteria.turbine_power.rule", "deviaton"),
        ("hrsg", "inputs.exhaust_temprature", "@exhaust"),
        ("hrsg", "inputs.streams.hp_steam.direction", "outlet"),
        ("hrsg", "inputs.reference.levels.hp.capacity_curves.exhaust_flow.xunit", "klb/h"),
        ("hrsg", "cases.fired.inputs.ductburner.fuel.flow", "@fuel_flow"),
        ("hrsg", "cases.fired.input.exhaust_temperature", "@exhaust"),
        ("hrsg", "uncertainty.gas_turbine.power.sytematic", "1 %rel"),
        ("hrsg", "conduct.stabilization", "30 min"),
        ("hrsg", "outputs.history", {"kind": "influxdb", "url": "http://127.0.0.1:8086", "databse": "tests"}),
        ("boiler", "inputs.stack_temperature", "@exit_gas"),
        ("boiler", "inputs.fuel.kind", "coal"),
        ("boiler", "guarantees.main_steam_flow.atleast", "100 klb/h"),
        ("air_heater", "inputs.heaters.a.gas_inlet.o2", "@oxygen_in"),
        ("acc", "inputs.wind.height", "10 m"),
        ("hrsg_profile", "inputs.reference.pinch", "12 delta_degC"),
    ],
)
def test_a_misspelling_is_marked_as_the_loader_refuses_it(method, key, value, errors):
    document = changed(starting_document(method_named(method)), {key: value})
    assert errors(document)
    with pytest.raises(InputError):
        read_plan(document, "the plan", Path(), [])


def test_a_starting_plan_names_the_schema_that_is_written_beside_it(command, tmp_path):
    command("init", "acc", "-o", tmp_path / "plan.toml")
    directive, name = (tmp_path / "plan.toml").read_text(encoding="utf-8").splitlines()[0].split()
    assert directive == "#:schema"
    assert (tmp_path / name).read_text(encoding="utf-8") == command("schema")
    assert set(re.findall(r'"\$ref": "(.)', command("schema"))) == {"#"}, "an editor must need no network"


def test_the_command_renews_an_earlier_schema_and_keeps_any_other_file(command, tmp_path):
    earlier = tmp_path / "steadyrun.schema.json"
    earlier.write_text('{"title": "A steadyrun plan"}')
    command("init", "acc", "-o", tmp_path / "plan.toml")
    assert "properties" not in json.loads(earlier.read_text())
    command("schema", "-o", earlier)
    assert "properties" in json.loads(earlier.read_text())
    plan = (tmp_path / "plan.toml").read_bytes()
    assert "exists already" in command("schema", "-o", tmp_path / "plan.toml", status=2)
    assert (tmp_path / "plan.toml").read_bytes() == plan
