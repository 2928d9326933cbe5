"""Flows that are not metered, stored water, and the results that a contract guarantees beside efficiency."""

import pytest
from pytest import approx

from steadyrun.methods.boiler import METHOD
from steadyrun.physics import steam
from tests.support.boiler_runs import conduct
from tests.support.boilers import COAL, GAS
from tests.support.variants import Variants

UTILITY = Variants(METHOD, COAL)
PACKAGE = Variants(METHOD, GAS)
WATER = {"pressure": "15 MPa", "temperature": "450 K"}


def desuperheater(entering, spray, pressure, hot):
    """Steam on both sides of a spray, mixed forwards by the first law. In SI."""
    heat = entering * steam.at_temperature(pressure, hot).enthalpy + spray * steam.at_temperature(15e6, 450).enthalpy
    cooled = steam.at_enthalpy(pressure, heat / (entering + spray)).temperature
    sides = {"upstream": hot, "downstream": cooled}
    return WATER | {side: {"pressure": f"{pressure} Pa", "temperature": f"{one} K"} for side, one in sides.items()}


@pytest.mark.parametrize(
    ("meters", "key", "entering", "pressure"),
    [
        ({"feedwater.flow": "95 kg/s"}, "superheater_spray", 95, 13e6),
        ({"feedwater.flow": None, "main_steam.flow": "98 kg/s"}, "superheater_spray", 95, 13e6),
        ({"cold_reheat.flow": "80 kg/s"}, "reheat_spray", 80, 3.3e6),
    ],
)
def test_a_spray_by_heat_balance_is_the_one_that_was_mixed_in(meters, key, entering, pressure):
    meters = meters | {"blowdown": None}
    metered = UTILITY.values(meters | {key: WATER | {"flow": "3 kg/s"}})
    found = UTILITY.values(meters | {key: desuperheater(entering, 3, pressure, 720)})
    assert found[f"{key}_flow"] == approx(3, rel=1e-3)
    assert found["heat_output"] == approx(metered["heat_output"], rel=1e-4)


def test_swapped_sides_of_a_spray_give_no_output():
    spray = desuperheater(95, 3, 13e6, 720)
    swapped = spray | {"upstream": spray["downstream"], "downstream": spray["upstream"]}
    assert "swapped" in UTILITY.calculate({"superheater_spray": swapped}).withheld["heat_output"]


def test_reheat_by_difference_closes_the_turbines_mass_balance():
    """760 klb/h of feedwater, less 4 of blowdown, plus 20 of spray, less 96 extracted, are the 680 metered."""
    extractions = {"top_heater": "88000 lb/h", "glands": "8000 lb/h"}
    assert UTILITY.values({"cold_reheat.flow": None, "cold_reheat.extractions": extractions}) == approx(
        UTILITY.values()
    )


def test_a_second_reheat_starts_from_the_first_and_its_spray():
    changes = {
        "fuel.flow": "100000 lb/h",
        "cold_reheat.flow": "80 kg/s",
        "reheat_spray": WATER | {"flow": "2 kg/s"},
        "second_cold_reheat": {"extractions": {"heater": "7 kg/s"}, "pressure": "1 MPa", "temperature": "650 K"},
        "second_hot_reheat": {"pressure": "0.9 MPa", "temperature": "800 K"},
    }
    assert UTILITY.values(changes)["second_hot_reheat_flow"] == approx(75)


def test_water_kept_in_a_tank_never_reached_the_boiler():
    """Water at 20 °C has 998.2 kg/m3."""
    tank = {"level_start": "1 m", "level_end": "1.36 m", "duration": "1 h", "surface_area": "5 m2"}
    stored = PACKAGE.values({"feedwater.flow": "11.4991 kg/s", "feed_tanks.surge": tank | {"temperature": "20 degC"}})
    assert stored["heat_output"] == approx(PACKAGE.values({"feedwater.flow": "11 kg/s"})["heat_output"], rel=1e-5)


def test_a_filling_drum_closes_the_first_law():
    """At 3 MPa the steam tables give 821.9 and 15.00 kg/m3, and internal energies of 1004.7 and 2603.2 kJ/kg."""
    drum = {"level_start": "-0.1 m", "level_end": "0.26 m", "duration": "1 h", "surface_area": "10 m2"}
    feed = {"flow": "11 kg/s", "pressure": "3 MPa", "temperature": "400 K"}
    changes = {"feedwater": feed, "main_steam": {"pressure": "3 MPa", "temperature": "600 K"}}
    found = PACKAGE.values(changes | {"drum": drum | {"pressure": "3 MPa"}})
    leaving = 11 - 0.001 * (821.9 - 15.0)
    gained = 0.001 * (821.9 * 1004.7e3 - 15.0 * 2603.2e3)
    through = leaving * steam.at_temperature(3e6, 600).enthalpy - 11 * steam.at_temperature(3e6, 400).enthalpy
    assert found["main_steam_flow"] == approx(leaving, rel=1e-5)
    assert found["heat_output"] == approx(through + gained, rel=2e-5)


def test_a_live_drum_level_that_ends_high_is_named():
    changes = {"channels.level": {"unit": "in"}, "inputs.drum": {"level": "@level"}}
    (run,) = conduct(changes, {"level": lambda hour: hour - 1.9})["runs"]
    assert run["results"]["drum_level_rise"]["value"] == approx(4 / 12, rel=1e-3)
    assert any("drum.level ends" in text and "not allowed for" in text for text in run["warnings"])


def test_a_drum_level_in_per_cent_is_a_share_of_its_span():
    drum = {"level_percent": "@level", "span": {"low": "-10 in", "high": "20 in"}}
    (run,) = conduct({"channels.level": {"unit": "%"}, "inputs.drum": drum}, {"level": lambda hour: 40 + 5 * hour})[
        "runs"
    ]
    assert run["results"]["drum_level_rise"]["value"] == approx(0.2 * 30 / 12, rel=1e-3)
    assert "drum.span" in PACKAGE.faults({"drum": {"start_percent": "40 %", "end_percent": "50 %", "duration": "1 h"}})


def test_the_other_guarantees_of_a_contract():
    changes = {
        "draft_losses": {"bank": {"difference": "4.2 inH2O"}, "heater": {"inlet": "-5 inH2O", "outlet": "-8 inH2O"}},
        "pressure_losses.reheater": {"inlet": "465.6 psig", "outlet": "450 psia"},
    }
    guarantees = {
        "main_steam_flow": {"at_least": "775 klb/h"},
        "hot_reheat_temperature": {"at_least": "1005 degF"},
        "exit_gas_temperature": {"at_most": "300 degF"},
        "draft_losses.bank": {"at_most": "4 inH2O"},
        "draft_losses.heater": {"at_most": "4 inH2O"},
        "pressure_losses.reheater": {"at_most": "32 psi"},
    }
    calculation = UTILITY.calculate(changes, guarantees=guarantees, units="us")
    assert [calculation.results[f"margin.{name}"].value for name in guarantees] == approx([1000, -5, 5, -0.2, 1, 2])
    assert any("draft_losses.heater" in text for text in calculation.warnings)


def test_a_draft_without_its_sign_meets_no_guarantee():
    calculation = UTILITY.calculate({"draft_losses.heater": {"inlet": "5 inH2O", "outlet": "8 inH2O"}})
    assert list(calculation.withheld) == ["draft_losses.heater"]


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"superheater_spray.upstream": WATER}, "superheater_spray.upstream"),
        ({"superheater_spray.flow": None, "superheater_spray.upstream": WATER}, "superheater_spray.downstream"),
        ({"cold_reheat.extractions": {"heater": "1 kg/s"}}, "cold_reheat.extractions"),
        ({"drum": {"level": "0 m", "surface_area": "9 m2"}}, "drum.pressure"),
        ({"draft_losses.bank": {"inlet": "1 inH2O"}}, "draft_losses.bank.outlet"),
    ],
)
def test_a_table_that_is_unclear_is_refused(changes, key):
    assert key in UTILITY.faults(changes)
