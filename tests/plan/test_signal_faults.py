import re
import tomllib
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from steadyrun.core.schema import fields_of
from steadyrun.plan.derived import DerivedSettings
from steadyrun.plan.grids import GridSettings
from steadyrun.plan.meters import MeterSettings
from steadyrun.plan.signals import ChannelSettings
from steadyrun_drivers import Quality
from tests.support.signals import faults_of, pipeline_of, plan_of, scans_of

OTHERS = {"TE1": {"unit": "degC"}, "TE2": {"unit": "degF"}, "PG": {"unit": "psig"}, "PA": {"unit": "psia"}}
CHECK = {"time": datetime(2027, 1, 1), "indicated": [0, 5], "actual": [0, 5]}


@pytest.mark.parametrize(
    ("table", "key", "words"),
    [
        ({"scale": 0}, "scale", "other than 0"),
        ({"offset": float("nan")}, "offset", "finite"),
        ({"valid": [5, 1]}, "valid", "lowest"),
        ({"valid": [0, "x"]}, "valid", "plain number"),
        ({"unit": "psig", "systematic": "0.25 %"}, "systematic", "0.25 %rel"),
        ({"unit": "degF", "systematic": 2}, "systematic", '"2 degF"'),
        ({"manual": True, "device": "daq"}, "manual", "or by hand"),
        ({"unit": "mV", "thermocouple": {"type": "K", "cold_junction": "0 degC"}}, "unit", "of the result"),
        ({"unit": "K", "thermocouple": {"type": "K"}}, "thermocouple.cold_junction", "missing"),
        ({"unit": "K", "thermocouple": {"type": "K", "cold_junction": "@TE11"}}, "thermocouple.cold_junction", "TE1"),
        ({"unit": "K", "thermocouple": {"type": "K", "cold_junction": "@PA"}}, "thermocouple.cold_junction", "no temp"),
        ({"unit": "K", "thermocouple": {"type": "K", "cold_junction": "@x"}}, "thermocouple.cold_junction", "itself"),
        ({"unit": "K", "rtd": {"r0": 100}, "transmitter": {"range": [0, 1]}}, "rtd", "beside"),
        ({"unit": "K", "rtd": {"r0": 100, "b": 5.775e-7}}, "rtd.b", "platinum"),
        ({"calibration": {"indicated": [1, 2], "actual": [2, 1]}}, "calibration", "must rise"),
        ({"calibration": {"offset": 1, "polynomial": [0, 1]}}, "calibration", "one of"),
        ({"drift_checks": [CHECK]}, "drift_checks.time", "zone"),
        ({"unit": "degC", "water_leg": {"height": "1 m"}}, "unit", "pressure"),
        ({"unit": "kW", "counter": {"per_count": "1 kg", "rollover": 256}}, "counter.per_count", "neither"),
    ],
)
def test_a_channels_fault_has_its_key_and_its_remedy(table, key, words):
    faults = faults_of(OTHERS | {"x": table})
    assert list(faults) == [f"channels.x.{key}"]
    assert words in faults[f"channels.x.{key}"]


@pytest.mark.parametrize(
    ("table", "key", "words"),
    [
        ({}, "channels", "list the points"),
        ({"channels": ["TE1", "TE22"]}, "channels", 'did you mean "TE2"'),
        ({"channels": ["TE*", "TE1"]}, "channels", "twice"),
        ({"channels": ["TE1", "PA"]}, "channels", "one kind"),
        ({"channels": ["PG", "PA"]}, "channels", "one kind"),
        ({"channels": "TE*", "unit": "kPa"}, "unit", "one kind"),
        ({"channels": "TE*", "areas": [1]}, "areas", "1 entries for 2 points"),
        ({"channels": "TE*", "velocities": [1, -1]}, "velocities", "above zero"),
        ({"channels": "TE*", "positions": [[0, 0], [0, 0]]}, "positions", "its own"),
        ({"channels": "TE*", "failures_allowed": 2}, "failures_allowed", "between 0 and 1"),
        ({"channels": "TE*", "tolerence": "1 K"}, "tolerence", '"tolerance"'),
    ],
)
def test_a_grids_fault_has_its_key_and_its_remedy(table, key, words):
    faults = faults_of(OTHERS, {"g": table})
    assert list(faults) == [f"grids.g.{key}"]
    assert words in faults[f"grids.g.{key}"]


def test_a_name_serves_one_signal():
    faults = faults_of(OTHERS, {"TE1": {"channels": "TE2"}}, {"PA": {"expression": "PG"}})
    assert set(faults) == {"grids.TE1", "derived.PA"}


WORDS = st.sampled_from(["", "K", "1 K", "@TE1", "TE*", "[", "5 %rel", "steam", "orifice_flange", "1 s"])
INNER = st.sampled_from(["range", "r0", "offset", "polynomial", "height", "time", "values", "type"])
VALUES = st.recursive(
    WORDS | st.floats() | st.integers(-2, 9) | st.booleans(),
    lambda item: st.lists(item, max_size=2) | st.dictionaries(INNER, item, max_size=2),
    max_leaves=4,
)


def tables(*kinds):
    keys = [key for kind in kinds for key in fields_of(kind)]
    return st.dictionaries(st.sampled_from(keys), VALUES, max_size=3) | VALUES


@given(tables(ChannelSettings), tables(GridSettings), tables(DerivedSettings, MeterSettings))
def test_any_table_is_either_refused_or_runs(channel, grid, derived):
    grid = {"channels": "TE*"} | grid if isinstance(grid, dict) else grid
    for plan in [(OTHERS | {"x": channel},), (OTHERS, {"x": grid}), (OTHERS, {}, {"x": derived})]:
        if not faults_of(*plan):
            scans = pipeline_of(*plan).convert(scans_of(np.full((2, len(plan[0])), 12.0)))
            assert np.array_equal(np.isnan(scans.values), scans.quality > Quality.ESTIMATED_HELD)


def test_the_manuals_examples_make_a_sound_plan():
    text = (Path(__file__).parents[2] / "docs" / "signals.md").read_text(encoding="utf-8")
    plan = {"channels": {}, "grids": {}, "derived": {}}
    for example in re.findall(r"```toml\n(.*?)```", text, re.DOTALL):
        for section, entries in tomllib.loads(example).items():
            plan[section] |= entries
    assert {signal.role for signal in plan_of(**plan, barometer="baro").signals} == {"channel", "grid", "derived"}
