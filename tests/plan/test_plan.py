import copy
import tomllib
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from steadyrun.cli import main
from steadyrun.core.errors import InputError
from steadyrun.methods.method import METHODS, method_named
from steadyrun.plan.loader import load_plan, read_plan, stored_plan
from steadyrun.simulator.story import plant_for
from steadyrun.simulator.wiring import demo_document
from tests.support.plans import engine_for, plan_from, scans_of, starting_document


def faults_of(document):
    with pytest.raises(InputError) as refusal:
        read_plan(tomllib.loads(document) if isinstance(document, str) else document, "the plan", Path(), [])
    return {fault.key: fault.message for fault in refusal.value.faults}


@pytest.fixture
def hrsg():
    return demo_document(plant_for("hrsg"), 5020, 4840)


def test_faults_come_all_at_once_each_with_key_and_remedy(hrsg):
    hrsg["windw"] = "5 min"
    hrsg["timezone"] = "America/Chicgo"
    hrsg["channels"]["exhaust_01"]["adress"] = hrsg["channels"]["exhaust_01"].pop("address")
    hrsg["channels"]["exhaust_02"]["device"] = "scaner"
    hrsg["criteria"] = {
        "own": {"signal": "exhuast", "rule": "range", "limit": 1},
        "other": {"signal": "power", "rule": "range", "limit": "1 degF"},
    }
    hrsg["inputs"]["stack_temperature"] = "@power"
    del hrsg["inputs"]["barometric_pressure"], hrsg["inputs"]["exhaust_temperature"]
    faults = faults_of(hrsg)
    assert 'did you mean "window"' in faults["windw"]
    assert 'did you mean "America/Chicago"' in faults["timezone"]
    assert 'did you mean "address"' in faults["channels.exhaust_01.adress"]
    assert 'did you mean "scanner"' in faults["channels.exhaust_02.device"]
    assert 'did you mean "exhaust"' in faults["criteria.own.signal"]
    assert "not of the same kind" in faults["criteria.other.limit"]
    assert "not a unit of temperature" in faults["inputs.stack_temperature"]
    assert "missing" in faults["inputs.exhaust_temperature"]
    assert "needs a barometer" in faults["inputs.streams.hp_steam.pressure"]


@pytest.mark.parametrize(
    ("criterion", "key", "words"),
    [
        ('rule = "deviaton"\nlimit = 1', "rule", 'did you mean "deviation"'),
        ("limit = 1", "rule", "missing"),
        ('rule = "range"', "limit", "missing"),
        ('rule = "range"\nlimit = -1', "limit", "negative"),
        ('rule = "range"\nlimit = 1\nevery = "5 s"', "every", "no meaning"),
        ('rule = "step"\nlimit = 1\nevery = "1 h"', "every", "does not fit"),
        ('rule = "running_mean"\nlimit = 1', "average", "needs a duration"),
        ('rule = "bounds"', "low", "missing"),
        ('rule = "bounds"\nlow = 2\nhigh = 1', "low", "above high"),
        ('rule = "bounds"\nlow = "20 psia"', "low", "same zero"),
        ('rule = "range"\nlimit = "1 %rel"\nof = "t"', "of", "not the kind"),
    ],
)
def test_a_faulty_criterion(criterion, key, words):
    plan = f'[channels]\np = {{ unit = "psig" }}\nt = {{ unit = "K" }}\n[criteria.c]\nsignal = "p"\n{criterion}'
    assert words in faults_of(plan)[f"criteria.c.{key}"]


def test_a_method_brings_its_criteria_and_a_plan_changes_them(hrsg):
    hrsg["criteria"] = {"exhaust_temperature": {"limit": "5 K"}, "hp_steam_temperature": {"enabled": False}}
    plan = read_plan(hrsg, "the plan", Path(), [])
    criteria = {criterion.name: criterion for criterion in plan.criteria}
    assert (criteria["exhaust_temperature"].signal, criteria["exhaust_temperature"].fixed) == (
        "exhaust",
        pytest.approx(9),
    )
    assert criteria["exhaust_temperature"].source.startswith("the plan, in place of PTC 4.4")
    assert criteria["ip_steam_temperature"].fixed == pytest.approx(5)
    assert plan.disabled == ("hp_steam_temperature",)
    hrsg["criteria"] = {"exhaust_temperatur": {"enabled": False}}
    assert 'did you mean "exhaust_temperature"' in faults_of(hrsg)["criteria.exhaust_temperatur"]


def test_a_share_of_a_drums_gauge_pressure_is_taken_of_the_absolute_one(hrsg):
    plan = read_plan(hrsg, "the plan", Path(), [])
    values = [[plan.design.get(name, 1.0)] * 2 for name in plan.signals.channels]
    limit = engine_for(plan).advance(scans_of(*values)).snapshot.criteria["hp_drum_pressure"].limit
    assert limit == pytest.approx(0.02 * (1520 + 14.48), rel=1e-5)


def test_a_list_of_signals_is_a_grid(hrsg):
    hrsg["inputs"]["stack_temperature"] = ["@stack_02", "@stack_01"]
    assert read_plan(hrsg, "the plan", Path(), []).signals.grids["inputs.stack_temperature"].points == (
        "stack_02",
        "stack_01",
    )


def test_a_grid_cannot_be_weighted_by_both_the_plan_and_the_method():
    document = demo_document(plant_for("air_heater"), 5020, 4840)
    name, heater = next(iter(document["inputs"]["heaters"].items()))
    grid = document["grids"][heater["gas_inlet"]["temperature"][1:]]
    grid["velocities"] = list(range(1, len(grid["positions"]) + 1))
    heater["gas_inlet"] |= {"weighting": "mass", "velocity": ["10 m/s"] * len(grid["positions"])}
    assert "twice" in faults_of(document)[f"inputs.heaters.{name}.gas_inlet.temperature"]


SECRETS = """
# the old token was comment-secret
[devices.mast]
protocol = "mqtt"
url = "mqtt://127.0.0.1:1883"
username = "tester"
password = "device-secret"
[channels]
wind = { device = "mast", topic = "met/wind", unit = "m/s" }
[outputs.history]
kind = "influxdb"
url = "http://127.0.0.1:8086"
org = "plant"
bucket = "tests"
token = "${STEADYRUN_TEST_TOKEN}"
[outputs.pager]
kind = "notify"
url = "json://127.0.0.1:9000/hook-secret"
"""


def test_secrets_come_from_the_environment_and_are_not_stored(tmp_path, monkeypatch):
    (path := tmp_path / "plan.toml").write_text(SECRETS)
    assert "STEADYRUN_TEST_TOKEN is not set" in faults_of(SECRETS)["outputs.history.token"]
    assert list(load_plan(path, need_secrets=False).outputs) == ["pager"]
    monkeypatch.setenv("STEADYRUN_TEST_TOKEN", "variable-secret")
    plan = load_plan(path)
    assert plan.outputs["history"].token == "variable-secret"
    assert "secret" not in plan.text
    assert stored_plan(plan.text, plan.interval).columns == plan.columns


@pytest.mark.parametrize("method", METHODS)
def test_init_gives_a_plan_that_check_passes(method, tmp_path, capsys):
    assert main(["init", method]) == 0
    (path := tmp_path / "plan.toml").write_text(capsys.readouterr().out, encoding="utf-8")
    assert main(["check", str(path)]) == 0
    printed = capsys.readouterr().out
    plan = load_plan(path)
    assert plan.criteria
    assert all(name in printed for name in [*plan.unbound, *(criterion.name for criterion in plan.criteria)])


def test_check_shows_the_budget_before_the_test(hrsg, tmp_path, capsys):
    (path := tmp_path / "plan.toml").write_text(read_plan(hrsg, "the plan", Path(), []).text, encoding="utf-8")
    assert main(["check", str(path)]) == 0
    printed = capsys.readouterr().out
    assert "Corrected HP capacity: 535" in printed
    assert "hp_feedwater_flow" in printed.partition("Instrument")[2]


def test_the_default_window_holds_several_scans():
    plan = plan_from('scan_interval = "1 h"\n[channels]\nx = {}')
    assert plan.window == 10 * plan.interval


def _places(table):
    for key, value in table.items():
        yield table, key
        if isinstance(value, dict):
            yield from _places(value)


JUNK = [
    None,
    0,
    -1,
    1e308,
    float("nan"),
    True,
    "",
    "@",
    "@nowhere",
    "0 K",
    "-5 psig",
    "1e30 kg/s",
    "0 s",
    [],
    [[]],
    ["@a", 1],
    {},
    {"x": {}},
]
STARTING_PLANS = [starting_document(method_named(name)) for name in METHODS]


@pytest.mark.slow
@settings(max_examples=400)
@given(st.sampled_from(range(len(METHODS))), st.randoms(use_true_random=False), st.sampled_from(JUNK))
def test_a_spoilt_plan_gives_a_plan_or_faults_and_never_a_traceback(number, random, junk):
    document = copy.deepcopy(STARTING_PLANS[number])
    table, key = random.choice(list(_places(document)))
    table.pop(key) if junk is None else table.update({key: junk})
    try:
        plan = read_plan(document, "the plan", Path(), [])
    except InputError as error:
        assert all(fault.key and fault.message for fault in error.faults)
    else:
        assert stored_plan(plan.text, plan.interval).columns == plan.columns
