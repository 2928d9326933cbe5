import copy
import math
import tomllib
from datetime import datetime

import pytest
import tomli_w

from steadyrun.plan.attachments import expand
from tests.support.recordings import save, text, workbook

DEVICES = '[devices.daq]\nprotocol = "modbus"\n[devices.dcs]\nprotocol = "opcua"\n'
LIST = [
    ["Tag", "Device", "Address", "Type", "Node", "Scale", "Units", "Valid low", "Valid high", "Systematic", "Notes"],
    ["TE1..TE2", "daq", 10, "float32", "", 0.1, "°F", -40.5, 1400, "0.25 %rel", 'a 6" well; new'],
    ["101", "dcs", "", "", "ns=2;s=PT", "", "psia", "", "", 1.5, ""],
]
THERMOCOUPLE = {"device": "daq", "type": "float32", "scale": 0.1, "unit": "°F", "valid": [-40.5, 1400]}
CHANNELS = {
    "TE1": THERMOCOUPLE | {"address": 10, "systematic": "0.25 %rel"},
    "TE2": THERMOCOUPLE | {"address": 12, "systematic": "0.25 %rel"},
    "101": {"device": "dcs", "node": "ns=2;s=PT", "unit": "psia", "systematic": 1.5},
}


def expanded(folder, plan):
    faults, document = [], tomllib.loads(plan)
    before = copy.deepcopy(document)
    result = expand(document, folder, faults)
    assert document == before
    tomli_w.dumps(result)
    return result, "\n".join(map(str, faults))


def german(rows):
    return [[cell if ".." in str(cell) else str(cell).replace(".", ",") for cell in row] for row in rows]


@pytest.mark.parametrize(
    "content",
    [
        text(LIST),
        text(german(LIST), ";", "\r\n").encode("cp1252"),
        text([["Instrument list"], ["Name:", "Unit 2"], [], *LIST], "\t").encode("utf-16"),
        workbook([["Cover"]], [["Instrument list"], *LIST]),
    ],
    ids=["clean", "german", "preamble", "workbook"],
)
def test_a_channel_list(tmp_path, content):
    save(tmp_path, content, "list")
    result, faults = expanded(tmp_path, 'channel_list = "list"\n' + DEVICES)
    assert (result["channels"], faults) == (CHANNELS, "")
    assert "channel_list" not in result
    assert type(result["channels"]["TE1"]["address"]) is int


def test_lists_tables_truths_and_dates_in_cells(tmp_path):
    header = ["name", "no_reading", "transmitter.range", "rtd", "manual", "calibration due"]
    save(tmp_path, workbook([header, ["a", "-999; 32767", "0 to 300", "{ r0 = 100 }", True, datetime(2027, 3, 4)]]))
    result, faults = expanded(tmp_path, 'channel_list = "log.csv"\n[channels]\na = { unit = "bar" }')
    assert faults == ""
    assert result["channels"]["a"] == {
        "no_reading": [-999, 32767],
        "transmitter": {"range": [0, 300]},
        "rtd": {"r0": 100},
        "manual": True,
        "calibration_due": "2027-03-04",
        "unit": "bar",
    }


def test_the_faults_of_a_list_come_together(tmp_path):
    save(tmp_path, "name,scael,offset,calibration_due,Rack\na,2,x,3/4/2027,1\na,,,,\n,,1,,\n")
    _, faults = expanded(tmp_path, 'channel_list = { file = "log.csv", ignore = ["rack"] }')
    for part in (
        'did you mean "scale"',
        "a.offset: log.csv, line 2",
        "no clear date",
        "line 3 repeats",
        "line 4 has no",
    ):
        assert part in faults
    assert "Rack" not in faults
    assert "cannot read" in expanded(tmp_path, 'channel_list = "absent.csv"')[1]


def test_a_range_with_one_exception(tmp_path):
    result, faults = expanded(
        tmp_path,
        """[channels]
        T09A = { offset = 0.5 }
        "T08A..T10A" = { register = 40001, type = "int16", address_step = 5 }
        "v1..v2" = { topic = "rack/{number}", field = "values[{index}]", description = "{name}" }""",
    )
    assert faults == ""
    assert result["channels"]["T09A"] == {"register": 40006, "type": "int16", "offset": 0.5}
    assert result["channels"]["T10A"]["register"] == 40011
    assert result["channels"]["v2"] == {"topic": "rack/2", "field": "values[1]", "description": "v2"}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('"T1..9" = {}', "two whole names"),
        ('"T9..T1" = {}', "counts upwards"),
        ('"T1..T999999999" = {}', "limit of 100,000"),
        ('"T1..T3" = { column = "T" }', "the same `column`"),
        ('"T1..T3" = {}\n"T3..T5" = {}', '"T3" is in an earlier range'),
    ],
)
def test_faulty_ranges(tmp_path, line, message):
    assert message in expanded(tmp_path, f"[channels]\n{line}")[1]


def calibration(folder, content, reference='"log.csv"'):
    save(folder, content)
    result, faults = expanded(folder, f'[channels]\na = {{ unit = "degF", calibration = {reference} }}')
    return result["channels"]["a"].get("calibration"), faults


def test_calibration_tables(tmp_path):
    table = {"indicated": [32.5, 211], "actual": [32, 212]}
    assert calibration(tmp_path, "Certificate 17\nReference;Reading\n°F;°F\n32;32,5\n212;211\n") == (table, "")
    assert calibration(tmp_path, "tag,indicated,actual\nb,1,2\na,32.5,32\n,211,212\nc,1,2\n") == (table, "")
    named = '{ file = "log.csv", indicated = "B", actual = "A" }'
    assert calibration(tmp_path, "A,B\n32,32.5\n212,211\n", named) == (table, "")
    assert "cannot tell" in calibration(tmp_path, "A,B\n32,32.5\n212,211\n")[1]
    converted, _ = calibration(tmp_path, "indicated,actual (degC)\n32.5,0\n211,100\n")
    assert converted["actual"] == pytest.approx([32, 212])
    assert "channel is in" in calibration(tmp_path, "indicated,actual (bar)\n32.5,0\n211,100\n")[1]


def curve(folder, content, keys=""):
    save(folder, content)
    result, faults = expanded(folder, f'[[inputs.stages]]\n[inputs.stages.curve]\nfile = "log.csv"\n{keys}')
    return result["inputs"]["stages"][0].get("curve"), faults


def test_curves(tmp_path):
    wanted = {"x_unit": "klb/h", "y_unit": "", "x": [2400, 2700], "y": [1.014, 1.0]}
    assert curve(tmp_path, "Flow (KLB/HR),Factor\n2700,1.0\n2400,1.014\n", 'y_unit = ""') == (wanted, "")
    assert curve(tmp_path, "2400,1.014\n2700,1.0\n", 'x_unit = "klb/h"\ny_unit = ""') == (wanted, "")
    wide = "F,Other,Flow\n1.014,5,2400\n1.0,6,2700\n"
    assert curve(tmp_path, wide, 'x = "Flow"\ny = "F"\nx_unit = "klb/h"\ny_unit = ""') == (wanted, "")
    assert "Name those of x and y" in curve(tmp_path, wide)[1]
    assert "correct one" in curve(tmp_path, "Flow (t/h),F\n1,2\n2,3\n", 'x_unit = "klb/h"\ny_unit = ""')[1]
    assert "no unit for y" in curve(tmp_path, "Flow (t/h),F\n1,2\n2,3\n")[1]


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        ("Vendor\nload,10,20,30\n80,6.5,8.5,\n100,7.5,9.5,12\n", 'across = "x"'),
        (workbook([["", "100 %", "80 %"], [10, 7.5, 6.5], [20, 9.5, 8.5], [30, 12]]), 'across = "y"'),
        ("x,y,z\n10,80,6.5\n20,80,8.5\n10,100,7.5\n20,100,9.5\n30,100,12\n", ""),
    ],
    ids=["x across", "y across", "three columns"],
)
def test_families(tmp_path, content, keys):
    family, faults = curve(tmp_path, content, f'x_unit = "degC"\ny_unit = "%"\nz_unit = "kPa"\n{keys}')
    assert faults == ""
    assert math.isnan(family["z"][0].pop())
    assert (family["x"], family["y"], family["z"]) == ([10, 20, 30], [80, 100], [[6.5, 8.5], [7.5, 9.5, 12]])


@pytest.mark.parametrize("content", ["T,80,100\n10,6.5,7.5\n20,8.5,9.5\n", "T,80 %,100 %\n10,6.5,7.5\n20,8.5,9.5\n"])
def test_a_grid_must_say_which_way_it_lies(tmp_path, content):
    assert "across" in curve(tmp_path, content, 'x_unit = "degC"\ny_unit = "%"\nz_unit = "kPa"')[1]


@pytest.mark.parametrize(
    ("words", "encoding"), [("Расход пара", "cp1251"), ("ガス入口表示", "cp932"), ("烟气温度", "gbk")]
)
def test_a_list_in_another_code_page_is_not_garbled(tmp_path, words, encoding):
    save(tmp_path, f"name,description,calibration_due\na,{words},46280\n".encode(encoding))
    assert "code page" in expanded(tmp_path, 'channel_list = "log.csv"')[1]
    result, _ = expanded(tmp_path, f'channel_list = {{ file = "log.csv", encoding = "{encoding}" }}')
    assert result["channels"]["a"] == {"description": words, "calibration_due": "2026-09-15"}


def test_a_list_as_it_is_kept(tmp_path):
    header = ["Item", "Tag No.", "Service", "Eng. Units", "Accuracy"]
    rows = [
        ["Project:", "Unit 2", "", "Rev", "3"],
        header,
        ["", "Gas side"],
        [1, "TE101*", "Duct", "°F", "±2.5 °F (1)"],
        ["STEAM SIDE"],
        header,
        [2, "PT201", "Drum", "psia", "+/- 0.25 % of reading"],
        ["", "TE102"],
        ["", "spare one"],
        ["* Replaced in May", "see", "the", "log", "of", "repairs"],
    ]
    save(tmp_path, text(rows))
    result, faults = expanded(tmp_path, 'channel_list = "log.csv"\ncriteria.a.signal = "spare one"')
    assert faults == ""
    assert result["channels"] == {
        "TE101": {"description": "Duct", "unit": "°F", "systematic": "2.5 °F"},
        "PT201": {"description": "Drum", "unit": "psia", "systematic": "0.25 %rel"},
        "TE102": {},
        "spare one": {},
    }
    save(tmp_path, "Tag,Unit,Uncertainty (± °F)\nTE101,°F,2.5\n")
    assert expanded(tmp_path, 'channel_list = "log.csv"')[0]["channels"]["TE101"]["systematic"] == "2.5 °F"


@pytest.mark.parametrize(
    "content",
    [
        "Reference,Reading,Unit\n0,0.5,°C\n100,99.5,°C\n",
        "Reference,Unit,Reading,Unit\n0,°C,32.9,°F\n100,,211.1,\n",
        "Reference,Reading\n0 °C,0.5 °C\n100 °C,99.5 °C*\n* after ten minutes, stirred, in oil\n",
        "Certificate,17\nRange,0,100\nUnits:,°C\nApplied value,Instrument reading\n0,0.5\n100,99.5\nSigned,QA\n",
        "Ref,UUT\nUp\n32,32.8\n212,211.1\nDown\n212,211.1\n32,33.0\n",
        "Ref,UUT\n31.9,32.8\n212,211.1\n32.1,33.0\n",
        "Ref,Reading up,Reading down,Error\n32,32.8,33.0,0.9\n212,211.1,-,-0.9\n",
        "Ref,Reading,\n,Up,Down\n32,32.8,33.0\n212,211.0,211.2\n",
        "Applied,Rising,Falling\n32,32.8,33.0\n212,211.0,211.2\n",
        "Reference,Reading\n0,0.5\n100,99.5\nAll values in °C\n",
        "Ambient temperature unit: °C\nAll pressures in kPa\nReference,Reading\n32,32.9\n212,211.1\n",
    ],
)
def test_a_certificate_as_it_is_kept(tmp_path, content):
    table, faults = calibration(tmp_path, content)
    assert faults == ""
    assert table == {"indicated": pytest.approx([32.9, 211.1]), "actual": pytest.approx([32, 212])}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Ref,UUT\n32,32.8\n212,211\n32,43\n", "look for a slip"),
        ("Ref,UUT\nAs found\n32,33\n212,213\nAs left\n32,32\n212,212\n", "before and after an adjustment"),
        ("Ref,UUT\n32,32.8\n100,n/a\n212,211\n", "line 3"),
    ],
)
def test_runs_that_must_not_be_averaged(tmp_path, content, message):
    assert message in calibration(tmp_path, content)[1]


def test_plain_numbers_decide_a_lists_decimal_mark(tmp_path):
    save(tmp_path, "name;systematic;scale\na;2.5 degF;0,5\n")
    assert expanded(tmp_path, 'channel_list = "log.csv"')[0]["channels"]["a"]["scale"] == 0.5


@pytest.mark.parametrize("unit", ["barg", "кПа"])
def test_a_column_of_units_that_do_not_fit_is_a_doubt(tmp_path, command, unit):
    save(tmp_path, f"Ref,UUT,Unit\n0,0.1,{unit}\n10,10.1,{unit}\n")
    plan = save(tmp_path, 'channels.a = { unit = "psia", calibration = "log.csv" }', "plan.toml")
    recording = save(tmp_path, "time,a\n2026-01-05 08:00,5\n", "run.csv")
    assert f'is in "{unit}"' in " ".join(command("replay", plan, recording, "--json")["warnings"])


def test_a_curve_as_it_is_kept(tmp_path):
    content = "Curve 7\nDesign point,2700,1.0\nFlow,Factor\nUnfired\n2400 klb/h,1.014*\n2700 klb/h,1.0\n* estimated\n"
    wanted = {"x_unit": "klb/h", "y_unit": "", "x": [2400, 2700], "y": [1.014, 1.0]}
    assert curve(tmp_path, content, 'y_unit = ""') == (wanted, "")


@pytest.mark.parametrize(
    ("top", "count"), [("Ref (°C),UUT", 1), ("Range: 0 to 100 °C\nRef,UUT", 2), ("Ambient: 23 °C\nRef,UUT", 0)]
)
def test_numbers_without_a_unit_are_a_doubt_where_the_certificate_speaks_of_another(tmp_path, top, count):
    save(tmp_path, f"{top}\n0,0.5\n100,99.5\n")
    faults = []
    doubts = []
    expand({"channels": {"a": {"unit": "degF", "calibration": "log.csv"}}}, tmp_path, faults, doubts)
    assert faults == []
    assert ["also speaks of degC" in str(doubt) for doubt in doubts] == [True] * count


def test_a_dash_in_a_list_leaves_the_key_out(tmp_path):
    save(tmp_path, "Tag,Unit,Accuracy,Scale\nTE1,degF,–,N/A\n")
    assert expanded(tmp_path, 'channel_list = "log.csv"')[0]["channels"] == {"TE1": {"unit": "degF"}}


@pytest.mark.parametrize(
    ("content", "keys", "said"),
    [
        ("Flow (1000 lb/h),Factor\n3,0.9\n4,1.1\n", {"x_unit": "lb/h"}, '"1000 lb/h" is not known'),
        ("Flow (t/h),Factor\nUnfired\n10,0.9\n20,1.1\nFired\n11,0.8\n21,0.9\n", {}, "cover the same x"),
        ("Flow (t/h),Factor\nLow load\n10,0.9\n20,1.1\nHigh load\n21,1.2\n30,1.3\n", {}, None),
        ("Air (°F),80,100\n40,2,3\n80,4,5\n", {"across": "y", "x_unit": "degC", "z_unit": "kPa"}, "speaks of degF"),
        ("Air (°F),80,100\n40,2,3\n80,4,5\n", {"across": "y", "x_unit": "degF", "z_unit": "kPa"}, None),
    ],
)
def test_what_a_curves_file_says_against_its_reading_is_a_doubt(tmp_path, content, keys, said):
    save(tmp_path, content)
    faults = []
    doubts = []
    expand({"inputs": {"curve": {"file": "log.csv", "y_unit": "", **keys}}}, tmp_path, faults, doubts)
    assert faults == []
    assert [said in str(doubt) for doubt in doubts] == ([True] if said else [])


def test_a_first_point_that_cannot_be_read_is_not_the_header(tmp_path):
    content = "Air (°F),Factor\n40,(0.5)\n59,0\n80,0.7\n"
    assert 'line 2: "(0.5)"' in curve(tmp_path, content, 'x_unit = "degF"\ny_unit = ""')[1]
