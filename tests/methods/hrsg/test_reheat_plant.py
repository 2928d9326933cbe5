"""A whole contract's guarantees, from raw readings through an orifice meter and the vendor's model runs."""

import tomllib
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from tests.methods.hrsg import reheat_plant
from tests.support.own_rules import MINUTES, conducted
from tests.support.variants import changed

INSTRUMENTS = reheat_plant.instruments()
TRUTH = reheat_plant.truth()


def plan():
    changes = {
        f"channels.{name}": {"unit": unit, "systematic": f"{error} {unit.replace('bara', 'bar')}"}
        for name, (unit, _, error) in INSTRUMENTS.items()
    }
    for level in ("hp", "ip", "lp"):
        water = f"{level}_feedwater"
        drum = {"diameter": "1.6 m", "length": "12 m", "span": {"low": "-0.4 m", "high": "0.4 m"}}
        changes |= {
            f"inputs.streams.{water}": {"direction": "in", "flow": f"@{level}_flow"},
            f"inputs.streams.{level}_steam": {"direction": "out", "flow_sum": [water], "flow_less": [level]},
            f"inputs.drums.{level}": drum | {"pressure": f"@{level}_drum", "level_percent": f"@{level}_level"},
            f"inputs.levels.{level}": {"steam": f"{level}_steam", "feedwater": water},
        }
    for name in reheat_plant.STATES:
        changes |= {f"inputs.streams.{name}.{key}": f"@{name}_{key}" for key in ("pressure", "temperature")}
    return changed(tomllib.loads(Path(reheat_plant.__file__).with_suffix(".toml").read_text(encoding="utf-8")), changes)


def results(folder, readings):
    (folder / "model.csv").write_text(reheat_plant.model_runs(), encoding="utf-8")
    runs, test = conducted(plan(), readings, folder)
    assert (test.runs, test.lacking) == ((1, 2), ()), runs[0].broken
    assert "reference.model" not in "".join(runs[0].results.outcome.warnings)
    return {result.headline.name: result for result in test.results}


@pytest.mark.slow
def test_perfect_instruments_give_the_truth(tmp_path):
    """But for the superheat: steam that is 4 K hotter than predicted counts as 0.3 % more (§5-6.1)."""
    found = results(tmp_path, {name: true for name, (_, true, _) in INSTRUMENTS.items()})
    expected = TRUTH | {"hp.corrected_capacity": TRUTH["hp.corrected_capacity"] * 1.0031}
    assert {name: result.estimate.value for name, result in found.items()} == approx(expected, rel=3e-4)


def test_with_real_instruments_each_guarantee_is_within_its_uncertainty_of_the_truth(tmp_path):
    random = np.random.default_rng(1)
    readings = {
        name: true + random.normal(0, error / 2) + random.normal(0, error / 4, len(MINUTES))
        for name, (_, true, error) in INSTRUMENTS.items()
    }
    found = results(tmp_path, readings)
    expected = TRUTH | {"hp.corrected_capacity": TRUTH["hp.corrected_capacity"] * 1.0031}
    for name, true in expected.items():
        estimate = found[name].estimate
        assert abs(estimate.value - true) <= estimate.uncertainty.effective < 0.03 * true, name
    missed = {name for name, result in found.items() if result.margin < 0}
    assert missed == {
        "ip.corrected_capacity",
        "reheat.corrected_steam_temperature",
        "economizer.corrected_pressure_drop",
    }
