"""`init`: a starting plan for each shape of plant, as a file, and with its channels in a workbook."""

import re
import tomllib
from pathlib import Path

import openpyxl
import pytest

from steadyrun.conduct.rules import SETUP_RULES, objections
from steadyrun.engine.observations import design_results
from steadyrun.methods.method import METHODS
from steadyrun.plan.cases import Terms
from steadyrun.plan.loader import load_plan, stored_plan
from tests.support.plans import every_shape

LARGEST = ("hrsg", "--pressure-levels", 3, "--reheat", "--burner", "--spray")


def as_typed(method, shape):
    chosen = {name.replace("_", "-"): choice for name, choice in shape.items() if choice}
    return " ".join([method, *(f"--{name}" if one is True else f"--{name} {one}" for name, one in chosen.items())])


@pytest.fixture
def started(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def start(*words):
        assert command("init", *words, "-o", "plan.toml") == ""
        return load_plan(Path("plan.toml"))

    return start


@pytest.mark.parametrize("words", [as_typed(method, shape) for method in METHODS for shape in every_shape(method)])
def test_a_starting_plan_lacks_nothing_and_meets_its_guarantees_at_its_design_point(words, started):
    whole = started(*words.split())
    assert not whole.doubts
    for case in whole.settings.cases or [None]:
        plan = stored_plan(whole.text, whole.interval, Terms(case))
        assert not list(objections(SETUP_RULES, plan, plan))
        assert {name for name in plan.watched if name in plan.signals.index} <= plan.design.keys()
        outcome = design_results(plan, plan.method_inputs).outcome
        assert not [*outcome.reasons(), *outcome.warnings, *outcome.breaches]
        for headline in plan.agreement.main_results:
            estimate = outcome.estimates[headline.name]
            assert estimate.uncertainty.total > 0
            if headline.guarantee is not None:
                assert 0 < headline.margin(estimate.value) < 0.2 * headline.guarantee, headline.name
        ratios = [one.value for name, one in outcome.estimates.items() if name.startswith("agreement_ratio.")]
        assert max(ratios, default=0) < 0.2


@pytest.mark.parametrize("method", METHODS)
def test_what_a_plan_leaves_to_the_parties_loads_once_it_is_uncommented(method, command, tmp_path):
    text = re.sub(r"^# (?=\[|\w+ = )", "", command("init", method), flags=re.MULTILINE)
    (tmp_path / "plan.toml").write_text(text, encoding="utf-8")
    plan = load_plan(tmp_path / "plan.toml")
    assert plan.settings.timezone == "America/Chicago"
    assert not plan.doubts


def test_the_hrsgs_shape_decides_its_results_and_cases(started):
    plan = started(*LARGEST)
    capacities = [f"{level}.corrected_capacity" for level in ("hp", "ip", "lp")]
    assert [one.name for one in plan.agreement.headlines] == [*capacities, "reheat.corrected_steam_temperature"]
    assert list(plan.settings.cases) == ["unfired", "fired"]
    assert "hp_spray_flow" in {criterion.name for criterion in plan.criteria}
    addresses = [channel.address for channel in plan.devices["daq"].channels.values()]
    assert addresses == list(range(0, 2 * len(addresses), 2))


@pytest.mark.parametrize(("cells", "sensors"), [(4, 12), (30, 30), (120, 120)])
def test_a_condenser_has_an_air_sensor_for_each_cell_and_at_least_twelve(cells, sensors, started):
    assert len(started("acc", "--cells", cells).signals.grids["inlet_air"].points) == sensors


def test_fuel_and_sectors_reach_the_inputs(started):
    inputs = started("air_heater", "--sectors", 3, "--fuel", "oil").settings.inputs
    assert inputs["fuel"]["kind"] == "oil"
    assert inputs["heaters"]["a"]["primary_air_outlet"]["flow"] == "@primary_flow"


@pytest.mark.parametrize("words", [LARGEST, ("acc",), ("air_heater",)], ids=lambda words: words[0])
def test_a_plan_with_a_workbook_is_the_same_plan(words, started, command):
    inline = started(*words)
    for folder in ("plans", "lists"):
        Path(folder).mkdir()
    command("init", *words, "-o", "plans/plan.toml", "--instruments", "lists/tags.xlsx")
    written = tomllib.loads(Path("plans/plan.toml").read_text(encoding="utf-8"))
    assert written["channel_list"] == "../lists/tags.xlsx"
    assert "channels" not in written
    listed = load_plan(Path("plans/plan.toml"))
    assert tomllib.loads(listed.text) == tomllib.loads(inline.text)
    assert not listed.doubts


def test_what_is_filled_into_the_workbook_reaches_the_plan(started):
    started("boiler", "--instruments", "instruments.xlsx")
    workbook = openpyxl.load_workbook("instruments.xlsx")
    sheet = workbook.active
    headers = [cell.value for cell in sheet[1]]
    filled = {"table": "input", "address": 900, "type": "int16", "scale": 0.1, "serial": "A-17", "notes": "north"}
    for key, value in filled.items():
        sheet.cell(2, headers.index(key) + 1, value)
    assert any("float32" in menu.formula1 for menu in sheet.data_validations.dataValidation)
    workbook.save("instruments.xlsx")
    plan = load_plan(Path("plan.toml"))
    register = plan.devices["daq"].channels["TE101"]
    assert (register.table, register.address, register.type) == ("input", 900, "int16")
    assert (plan.signals.channels["TE101"].scale, plan.signals.channels["TE101"].serial) == (0.1, "A-17")


def test_a_draft_is_written_as_utf_8(started):
    Path("log.csv").write_text("time,Température (°C)\n2027-05-04 09:00,20\n2027-05-04 09:01,21\n", encoding="utf-8")
    started("--from", "log.csv")
    assert "Température".encode() in Path("plan.toml").read_bytes()


@pytest.mark.parametrize("taken", ["plan.toml", "instruments.xlsx"])
def test_a_file_that_exists_is_kept_and_nothing_is_written(taken, command, tmp_path):
    (tmp_path / taken).write_text("a week's work")
    files = ("-o", tmp_path / "plan.toml", "--instruments", tmp_path / "instruments.xlsx")
    assert f"{taken} exists already" in command("init", "hrsg", *files, status=2)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {taken: "a week's work"}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("boiler --reheat", "has no --reheat; its flags for the shape are: --fuel"),
        ("hrsg --pressure-levels 4", 'takes 1, 2 or 3, not "4"'),
        ("acc --cells 0", "takes 1 to 200"),
        ("boiler --fuel peat", "takes coal, oil or gas"),
        ("--from log.csv --reheat", "not with --from"),
        ("hrsg --instruments list.csv", "end its name with .xlsx"),
        ("hrsg -o list.xlsx", "add --instruments"),
        ("hrsg --instruments list.xlsx -o nowhere/plan.toml", "there is no folder nowhere"),
    ],
)
def test_a_wrong_flag_is_named_and_nothing_is_written(words, message, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert message in command("init", *words.split(), status=2)
    assert not list(tmp_path.iterdir())
