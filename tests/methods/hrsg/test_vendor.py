"""The vendor's prediction in each of its forms, and slips in entering it."""

import csv
import io

import openpyxl
import pytest
import tomli_w
from pytest import approx

from steadyrun.api import calculate_file
from steadyrun.methods.hrsg import METHOD
from tests.methods.hrsg.starting_plant import PLANT
from tests.support.own_rules import MINUTES, judged

HP = "reference.levels.hp"
CURVES = f"{HP}.capacity_curves"
CAPACITY = "hp.corrected_capacity"
ERRORS = {
    "streams.feedwater.flow": {"systematic": "0.5 %rel"},
    "gas_turbine.fuel.flow": {"systematic": "0.7 %rel"},
    "exhaust_temperature": {"systematic": "3 K"},
    "streams.steam.temperature": {"systematic": "2 K"},
}


def line(x, x_unit, y, y_unit, **keys):
    return {"x": x, "x_unit": x_unit, "y": y, "y_unit": y_unit} | keys


def model(**columns):
    """The unit's own curve, 0.14 kg of steam for each kg of exhaust, as a model."""
    columns = {"exhaust_flow": ("kg/s", [150, 450]), "hp.capacity": ("kg/s", [21, 63])} | columns
    listed = [{"name": name, "unit": unit, "values": values} for name, (unit, values) in columns.items()]
    return {CURVES: None, "reference.model.columns": listed}


SAME_PREDICTION = {
    "absolute curve": {f"{CURVES}.exhaust_flow": line([150, 450], "kg/s", [75.6, 226.8], "t/h", absolute=True)},
    "family of any two": {
        CURVES: {
            "dry_bulb_temperature_and_exhaust_flow": line([0, 40], "degC", [150, 450], "kg/s")
            | {"z": [[40, 60], [140, 160]], "z_unit": "%"}
        }
    },
    "model": model(),
    "model in gauge pressure": model(
        exhaust_flow=("kg/s", [150, 450, 150, 450]),
        steam_pressure=("barg", [49, 49, 69, 69]),
        **{"hp.capacity": ("kg/s", [23, 65, 19, 61])},
    ),
}


@pytest.mark.parametrize("changes", SAME_PREDICTION.values(), ids=SAME_PREDICTION)
def test_each_form_of_one_prediction_gives_one_capacity_and_uncertainty(unit, changes):
    expected = unit.outcome(uncertainty=ERRORS).estimates[CAPACITY]
    outcome = unit.outcome(changes | {"reference.exhaust_flow": "300 kg/s"}, ERRORS)
    found = outcome.estimates[CAPACITY]
    assert (found.value, found.uncertainty.total) == approx((expected.value, expected.uncertainty.total))
    assert not outcome.breaches and "nowhere near" not in "".join(outcome.warnings)


def test_a_model_is_read_from_a_workbook_with_the_vendors_headers(unit, tmp_path):
    book = openpyxl.Workbook()
    for row in (["Case", "GT flow", "HP steam"], ["", "t/h", "t/h"], ["Low", 540, 75.6], ["High", 1620, 226.8]):
        book.active.append(row)
    book.save(tmp_path / "runs.xlsx")
    named = {"file": "runs.xlsx", "headers": {"exhaust_flow": "GT flow", "hp.capacity": "HP steam"}}
    document = {"method": "hrsg", "inputs": unit.inputs({CURVES: None, "reference.model": named})}
    (tmp_path / "test.toml").write_text(tomli_w.dumps(document))
    assert calculate_file(tmp_path / "test.toml").results[CAPACITY].value == approx(unit.values()[CAPACITY])


def test_beyond_the_models_runs_the_rule_is_broken(unit):
    [breach] = unit.outcome(model(exhaust_flow=("kg/s", [150, 200]))).breaches
    assert (breach.rule.name, "reference.model in exhaust_flow" in breach.message) == ("curve_range", True)


def test_steam_is_as_far_from_its_guarantee_as_from_its_prediction(unit):
    """At an exhaust of 540 °C the vendor expects 483 °C, and the unit gives 480 °C."""
    chart = line([520, 560], "degC", [473, 493], "degC", absolute=True)
    changes = {f"{HP}.steam_temperature": "475 degC", f"{HP}.temperature_curves.exhaust_temperature": chart}
    found = unit.outcome(changes, ERRORS).estimates["hp.corrected_steam_temperature"]
    assert (found.value, found.uncertainty.total) == approx((472 + 273.15, (2**2 + 1.5**2) ** 0.5))
    plan = unit.plan(changes, spare="degC")
    [headline] = [one for one in plan.agreement.headlines if one.name == "hp.corrected_steam_temperature"]
    assert (headline.margin(found.value), headline.side) == (approx(-3), True)


def test_cool_steam_without_a_prediction_is_said_to_go_unjudged(unit):
    assert "is not judged" in unit.warnings({f"{HP}.steam_temperature": "490 degC"}, ERRORS)
    assert "is not judged" not in unit.warnings({f"{HP}.steam_temperature": "481 degC"}, ERRORS)


def predicted(flow, capacity, **keys):
    exhaust = {"exhaust_flow": f"{flow} kg/s", "exhaust_temperature": "540 degC"}
    return {"predicted.hrsg_balance": exhaust | {"levels": {"hp": {"capacity": f"{capacity} kg/s"}}} | keys}


@pytest.mark.parametrize("slopes", [{}, {CURVES: None}], ids=["the curves' slopes", "estimated slopes"])
def test_a_prediction_for_one_run_still_passes_the_errors_on(unit, slopes):
    """Steam follows the exhaust flow, so the feedwater's meter cancels in the HRSG balance, and the fuel's does not."""
    flow = unit.values()["hrsg_balance.exhaust_flow"]
    errors = {key: ERRORS[key] for key in ("streams.feedwater.flow", "gas_turbine.fuel.flow")}
    by_curve = unit.outcome(uncertainty=errors).estimates
    outcome = unit.outcome(slopes | predicted(flow, 40), errors)
    own = outcome.estimates[f"hrsg_balance.{CAPACITY}"]
    assert own.value == approx(42 * 42 / 40)
    assert own.uncertainty.total < 0.0005 * own.value
    other, expected = (one[f"gas_turbine_balance.{CAPACITY}"] for one in (outcome.estimates, by_curve))
    assert other.value / own.value == approx(flow / by_curve["gas_turbine_balance.exhaust_flow"].value, rel=1e-4)
    # Unlike the curve, the estimate also follows the gas's moisture, which moves with the fuel.
    share = expected.uncertainty.total / expected.value
    assert other.uncertainty.total / other.value == approx(share, rel=0.02 if slopes else 1e-4)
    assert ("estimated slopes" in "".join(outcome.warnings)) == bool(slopes)


def test_estimated_slopes_do_not_carry_another_runs_prediction(unit):
    assert {one.rule.name for one in unit.outcome({CURVES: None} | predicted(250, 35)).breaches} == {"curve_range"}


def test_a_burner_makes_up_what_a_weaker_exhaust_lacks(unit):
    fired = {"duct_burner.fuel.flow": "0.3 kg/s", "streams.feedwater.flow": "47 kg/s", CURVES: None}
    fired |= {"reference.duct_burner.fuel_flow": "0.3 kg/s"}
    values = unit.values(fired)
    flow = values["hrsg_balance.exhaust_flow"]
    moved = unit.values(fired | predicted(flow + 1, 47, duct_burner={"fuel_flow": "0.3 kg/s"}))
    # One kg/s of exhaust gives 1.11 kJ/kg/K from 540 °C down to the boiling point, 275.6 °C.
    more_heat = (moved["hrsg_balance.duct_burner.predicted_fuel_flow"] - 0.3) * values["duct_burner.net_heating_value"]
    assert more_heat == approx(1110 * (540 - 275.6), rel=0.02)


@pytest.mark.slow
def test_conditions_go_to_the_vendor_and_its_answer_completes_the_test(tmp_path, command):
    _, test = judged(METHOD, PLANT, tmp_path, {f"inputs.{CURVES}": None})
    assert [one.rule for one in test.lacking] == ["corrections"]
    rows = list(csv.DictReader(io.StringIO(command("runs", "conditions", "--data", tmp_path))))
    assert [row["run"] for row in rows] == ["1", "1", "2", "2"]
    assert float(rows[0]["hp_steam_pressure (psia)"]) == approx(914.6)
    for run in "12":
        pairs = [
            f"predicted.{row['balance']}.{pair}"
            for row in rows
            if row["run"] == run
            for pair in (
                f"exhaust_flow={row['exhaust_flow (lb/h)']} lb/h",
                f"exhaust_temperature={row['exhaust_temperature (degF)']} degF",
                f"levels.hp.capacity={300_000 + int(run)} lb/h",
                "levels.hp.steam_temperature=941 degF",
            )
        ]
        command("runs", "set", run, *pairs, "--data", tmp_path)
    test = command("runs", "list", "--data", tmp_path, "--json")["test"]
    assert (test["complete"], test["runs"]) == (True, [1, 2])
    assert test["results"][CAPACITY]["value"] == approx(310_000 * 310_000 / 300_001.5)
    assert test["results"]["hp.corrected_steam_temperature"]["margin"] == approx(0, abs=1e-4)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({f"{CURVES}.exhaust_flow": line([150, 450], "kg/s", [30, 54], "kg/s")}, "exhaust_flow is nowhere near"),
        ({f"{CURVES}.exhaust_flow.y": [1, 9]}, "reads 100 at the design point"),
        ({f"{CURVES}.exhaust_flow": {"polynomial": [0, 0.14], "x_unit": "kg/s", "y_unit": "kg/s"}}, f"of {CURVES}"),
        ({"reference.exhaust_flow": "306 kg/s"}, "exhaust_flow predicts 42.84 kg/s"),
        (model() | {"reference.exhaust_flow": "306 kg/s"}, "reference.model predicts 42.84 kg/s"),
        (model(), "give exhaust_flow under reference.conditions"),
        (
            {
                f"{CURVES}.steam_pressure": line([50, 70], "bara", [101, 99], "%"),
                "reference.conditions.steam_pressure": "69 barg",
            },
            "steam_pressure predicts 41.58 kg/s",
        ),
        (model(steam_pressure=("bara", [50, 50])), "steam_pressure changes no result"),
    ],
)
def test_a_slip_is_named(unit, changes, words):
    assert words in unit.warnings(changes)


@pytest.mark.parametrize(
    ("changes", "key", "words"),
    [
        (model(exhaust_flw=("kg/s", [1, 2])), "reference.model.columns.exhaust_flw", '"exhaust_flow"'),
        (model(exhaust_flow=("degC", [1, 2])), "reference.model.columns.exhaust_flow.unit", "degC"),
        (model(exhaust_flow=("kg/s", [1, 2, 3])), "reference.model.columns", "one value for each run"),
        (model(exhaust_temperature=("degC", [500, 600])), "reference.model", "changes only together"),
        ({"reference.model.columns": model()["reference.model.columns"]}, f"{CURVES}.exhaust_flow", "already"),
        ({"predicted.turbine": predicted(300, 40)["predicted.hrsg_balance"]}, "predicted.turbine", "balances"),
        (predicted(300, 40, duct_burner={"fuel_flow": "1 kg/s"}), "predicted.hrsg_balance", "does not guarantee"),
        ({"reference.conditions.steam_pressure": "5 degC"}, "reference.conditions.steam_pressure", "degC"),
        ({"agreed_bands": {"hp": "2 %"}}, "agreed_bands.hp", "not a final"),
    ],
)
def test_a_fault_is_named(unit, changes, key, words):
    assert words in unit.faults(changes)[key]


def test_an_agreed_band_lets_runs_and_balances_agree_and_moves_no_result(tmp_path_factory):
    readings = {"fuel_flow": 43_300, "TE2": 345 + 9 * (MINUTES > 72), "feedwater_flow": 310_000 - 4100 * (MINUTES > 72)}
    before, _ = judged(METHOD, PLANT, tmp_path_factory.mktemp("plain"), readings=readings)
    band = {"inputs.agreed_bands": {CAPACITY: "3.5 %"}}
    after, test = judged(METHOD, PLANT, tmp_path_factory.mktemp("widened"), band, readings)
    first, second = (run.estimate(CAPACITY) for run in before)
    assert [one.rule for one in before[0].broken] == ["agreement"]
    assert abs(first.value - second.value) > first.uncertainty.total
    assert (test.runs, test.lacking) == ((1, 2), ())
    assert after[0].estimate(CAPACITY).value == first.value
    assert "widened by agreement" in "".join(after[0].results.outcome.warnings)


def test_a_balance_without_any_uncertainty_is_not_taken_as_the_surer(unit):
    changes = {
        f"{HP}.steam_temperature": "500 degC",
        f"{HP}.temperature_curves.exhaust_flow": line([150, 450], "kg/s", [10, -10], "K"),
    }
    results = unit.outcome(changes, {"stack_temperature": {"systematic": "2 K"}}).estimates
    assert results["gas_turbine_balance.hp.corrected_steam_temperature"].uncertainty.total == 0
    assert results["hp.corrected_steam_temperature"].uncertainty.total > 0
