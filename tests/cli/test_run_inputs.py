"""`runs set --from`: a laboratory's sheet."""

import shutil

import openpyxl
import pytest

from steadyrun.conduct import actions
from steadyrun.conduct.record import Record
from steadyrun.journal import JournalReader
from tests.support.conducted import act, conduct

HEAT, METHANE, ETHANE = (
    f"gas_turbine.fuel.{key}" for key in ("lower_heating_value", "composition.methane", "composition.ethane")
)
WANTED = {1: {HEAT: "20410.5 Btu/lb", METHANE: "94 %", ETHANE: "3.6 %"}, 3: {HEAT: "20620 Btu/lb"}}
SHEETS = {
    "runs across": """Certificate of analysis,,,,
Parameter,Method,Unit,Run 1,Run 3
Sample,,,A-17,A-19
Lower heating value,ASTM D3588,Btu/lb,20410.5,20620
Methane,ASTM D1945,%,94.0,
Ethane,ASTM D1945,%,3.6,-
""",
    "rows, with decimal commas": f"""run;key;value;unit
1;{HEAT};20410,5;Btu/lb
1;{METHANE};94,0;%
1;{ETHANE};3,6;%
3;{HEAT};20620;Btu/lb
""",
    "units in labels and cells": """key\t1\t3
Lower heating value (Btu/lb)\t20410.5\t20620
methane\t94 %\t
ethane\t3.6%\t
""",
}


@pytest.fixture(scope="module")
def conducted(tmp_path_factory):
    return conduct("hrsg", tmp_path_factory.mktemp("hrsg")).folder


@pytest.fixture
def folder(conducted, tmp_path):
    return shutil.copytree(conducted, tmp_path / "data")


def own_inputs(folder):
    runs = Record.of(JournalReader(folder)).logbook.runs
    return {number: dict(run.terms.inputs) for number, run in runs.items() if run.terms.inputs}


@pytest.mark.slow
@pytest.mark.parametrize("layout", SHEETS)
def test_each_run_gets_its_own_values(command, folder, tmp_path, layout):
    (sheet := tmp_path / "gas.csv").write_text(SHEETS[layout], encoding="utf-8")
    printed = command("runs", "set", "--from", sheet, "--data", folder)
    assert own_inputs(folder) == WANTED
    assert ("name no input: Sample" in printed) == (layout == "runs across")


def test_a_workbooks_percentages_are_read_as_they_are_shown(command, folder, tmp_path):
    workbook = openpyxl.Workbook()
    for row in (["Component", "Run 1", "Run 3"], ["Methane", 0.94, 0.93], ["Ethane", 0.036, 0.046]):
        workbook.active.append(row)
    for cell in ("B2", "B3", "C2", "C3"):
        workbook.active[cell].number_format = "0.0%"
    workbook.save(sheet := tmp_path / "gas.xlsx")
    command("runs", "set", 3, "--from", sheet, "--data", folder)
    assert own_inputs(folder) == {3: {METHANE: "93 %", ETHANE: "4.6 %"}}


@pytest.mark.parametrize(
    ("last", "cause"),
    [
        (f"3,{HEAT},20620,degF", "run 3"),
        (f"9,{HEAT},20620,Btu/lb", "there is no run 9"),
        (f"1,{HEAT},20620,Btu/lb", "a second value"),
        (f"3,{HEAT},20620 kJ/kg,Btu/lb", "keep one"),
        ("3,Wobbe index,1350,", "no constant input"),
        ("3,capacity,1350,lb/h", "write the whole key"),
        ("3,methane,n.d.,%", "methane"),
    ],
)
def test_a_fault_in_the_last_row_leaves_every_run_as_it_was(command, folder, tmp_path, last, cause):
    (sheet := tmp_path / "gas.csv").write_text(f"run,key,value,unit\n1,{HEAT},20410,Btu/lb\n{last}\n", encoding="utf-8")
    assert cause in command("runs", "set", "--from", sheet, "--data", folder, status=2)
    assert own_inputs(folder) == {}


def test_a_column_of_numbers_that_names_no_run_is_refused(command, folder, tmp_path):
    (sheet := tmp_path / "gas.csv").write_text(f"key,unit,Run 1,Repeat\n{HEAT},Btu/lb,20410,20420\n", encoding="utf-8")
    assert "Repeat" in command("runs", "set", "--from", sheet, "--data", folder, status=2)


@pytest.mark.parametrize("pasted", ["Lower heating value\t20620\tBtu/lb", f"{HEAT}\t20620 Btu/lb", *SHEETS.values()])
def test_a_pasted_sheet_gives_only_the_run_in_hand(folder, pasted):
    act(folder, actions.SetTerms, run=3, sheet=pasted)
    assert own_inputs(folder) == {3: WANTED[3]}
