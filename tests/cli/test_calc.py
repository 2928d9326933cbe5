import json
from pathlib import Path

import pytest

from steadyrun.api import InputError, calculate, calculate_file
from steadyrun.cli import main

EXAMPLE = next((Path(__file__).parents[2] / "tests" / "verification" / "hrsg").glob("*appendix_a*.toml"))
INPUTS = {
    "exhaust": {"flow": "60 kg/s", "temperature": "500 degC"},
    "steam": {"pressure": "40 bara", "temperature": "400 degC", "flow": "7 kg/s"},
    "feedwater": {"temperature": "115 degC"},
    "reference": {"pinch_point": "12 K", "approach_point": "10 K"},
}


def test_calc_prints_a_table_or_json(capsys):
    assert main(["calc", str(EXAMPLE), "--units", "us"]) == 0
    table = capsys.readouterr().out
    assert "exhaust_flow" in table
    assert "holds" in table
    assert main(["calc", str(EXAMPLE), "--units", "us", "--json"]) == 0
    flow = json.loads(capsys.readouterr().out)["results"]["exhaust_flow"]
    unknown = {"uncertainty": None, "effective_uncertainty": None}
    assert flow == {"value": pytest.approx(3423496, rel=5e-5), "unit": "lb/h", **unknown}
    assert calculate_file(EXAMPLE, units="us").results["exhaust_flow"].value == flow["value"]


@pytest.mark.parametrize(
    ("old", "new", "status", "words"),
    [
        ("3423496 lb/h", "3500000 lb/h", 1, "DIFFERS"),
        ('"64.5 degF"', '"94.5 degF"', 2, "wet bulb"),
        ('"64.5 degF"', '"@wet"', 2, "takes constants"),
        ('method = "hrsg"', 'method = "hsrg"', 2, 'did you mean "hrsg"'),
    ],
)
def test_exit_status(tmp_path, capsys, old, new, status, words):
    (changed := tmp_path / "changed.toml").write_text(
        EXAMPLE.read_text(encoding="utf-8").replace(old, new), encoding="utf-8"
    )
    assert main(["calc", str(changed)]) == status
    assert words in "".join(capsys.readouterr())


def test_a_missing_file_is_named(tmp_path, capsys):
    assert main(["calc", str(tmp_path / "absent.toml"), "--json"]) == 2
    assert "absent.toml" in json.loads(capsys.readouterr().out)["error"]


def test_parts_combine_as_the_root_of_b_squared_and_four_s_squared():
    stated = {"steam": {"flow": {"systematic": "3 %rel", "random": "0.14 kg/s"}}}
    duty = calculate("hrsg_profile", INPUTS, uncertainty=stated).results["measured.total_duty"]
    assert duty.uncertainty / duty.value == pytest.approx(0.05)


def test_one_sided_limits_change_sides_with_a_negative_sensitivity():
    stated = {"feedwater.temperature": {"systematic": {"above": "2 K", "below": "1 K"}}}
    uncertainty = (
        calculate("hrsg_profile", INPUTS, uncertainty=stated).outcome.estimates["measured.total_duty"].uncertainty
    )
    assert uncertainty.total == uncertainty.below == pytest.approx(2 * uncertainty.above)


def test_a_share_of_a_temperature_is_of_its_reading():
    by_share, by_size = (
        calculate("hrsg_profile", INPUTS, uncertainty={"steam.temperature": {"systematic": size}}, units="us").results[
            "measured.total_duty"
        ]
        for size in ("1 %rel", "4 K")
    )
    assert by_share.uncertainty == pytest.approx(by_size.uncertainty)


def test_faults_of_the_uncertainty_table():
    with pytest.raises(InputError) as refusal:
        calculate(
            "hrsg_profile", INPUTS, uncertainty={"steam.flw": {"systematic": "1 %rel"}, "steam.flow": {"random": "1 K"}}
        )
    assert [fault.key for fault in refusal.value.faults] == ["uncertainty.steam.flw", "uncertainty.steam.flow"]
    assert 'did you mean "steam.flow"' in str(refusal.value)
