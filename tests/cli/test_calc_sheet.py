"""`calc` as a page, and over a range of one input."""

import re
import tomllib

import pytest
import tomli_w

from tests.support.variants import VERIFICATION, changed

PROFILE = VERIFICATION / "hrsg_profile" / "illustrative_example.toml"
PRESSURES = ("--sweep", "steam.pressure", "200 psig", "1000 psig")


def varied(folder, changes):
    file = folder / "varied.toml"
    document = changed(tomllib.loads(PROFILE.read_text(encoding="utf-8")), changes | {"expected": None})
    file.write_text(tomli_w.dumps(document), encoding="utf-8")
    return file


@pytest.mark.parametrize("file", sorted(VERIFICATION.glob("*/*.toml")), ids=lambda path: path.stem)
def test_the_sheet_has_every_result_of_a_printed_example(file, command, tmp_path):
    results = command("calc", file, "--json", "-o", tmp_path / "sheet.html")["results"]
    page = (tmp_path / "sheet.html").read_text(encoding="utf-8").replace("<wbr>", "")
    assert [name for name in results if f'class="key">{name}<' not in page] == []


def test_the_sheet_draws_the_profile_from_constants_and_keeps_text_as_text(command, tmp_path):
    command("calc", varied(tmp_path, {"title": "<script>Unit 1"}), "-o", tmp_path / "sheet.html")
    page = (tmp_path / "sheet.html").read_text(encoding="utf-8")
    assert "Expected pinch 22.0 °F" in page
    assert re.search(r"Expected stack temperature.*?>(399|400)\.\d+<.*?Ganesh §3.3", page)
    assert re.search("Expected stack temperature.*?Ganesh §3.3.*?economizer duty", page.replace("<wbr>", ""))
    assert "<script>" not in page


def test_a_step_of_a_sweep_is_the_calculation_at_that_value(command, tmp_path):
    sweep = command("calc", PROFILE, *PRESSURES, "--points", 5, "--json")["sweep"]
    assert (sweep["unit"], [point["value"] for point in sweep["points"]]) == ("psig", [200, 400, 600, 800, 1000])
    alone = command("calc", varied(tmp_path, {"inputs.steam.pressure": "400 psig"}), "--json")
    assert sweep["points"][1]["results"] == alone["results"]
    recovered = [point["results"]["predicted.total_duty"]["value"] for point in sweep["points"]]
    assert recovered == sorted(recovered, reverse=True)  # as in the report's Fig. 3.2


def test_an_impossible_step_is_left_empty_with_its_reason(command, tmp_path):
    pinches = ("--sweep", "reference.pinch_point", "20 delta_degF", "500 delta_degF", "--points", 3)
    printed = command("calc", PROFILE, *pinches, "-o", tmp_path / "sheet.html")
    assert re.search(r"500 delta_degF +-\n", printed)
    assert "Warning: at 500 delta_degF: no predicted." in printed
    assert "Expected steam flow against reference.pinch_point" in (tmp_path / "sheet.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (("--sweep", "steam.presure", "1 bar", "2 bar"), "steam.pressure"),
        (("--sweep", "steam.pressure", "200 psig", "60 bar"), "in one unit"),
        (("--sweep", "steam.pressure", "1 degF", "2 degF"), "not a unit of pressure"),
        ((*PRESSURES, "--points", 1), "2 to 200"),
        ((*PRESSURES, "--show", "duty"), "is not a result"),
        (("--points", 5), "--sweep"),
        (("-o", "other.toml"), "sheet.html"),
    ],
)
def test_a_sweep_or_a_page_that_cannot_be_is_refused(words, said, command):
    assert said in command("calc", PROFILE, *words, status=2)
