"""A method's inputs with a few keys changed: as a calculation, with a signal down, or replayed from a made-up file."""

import copy
import json
import tomllib
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
import tomli_w

from steadyrun.cli import main
from steadyrun.core.errors import InputError
from steadyrun.core.units import parse_unit
from steadyrun.methods.calculation import calculate_document
from steadyrun.methods.evaluation import Evaluation, Observation
from steadyrun.methods.inputs import read_method_inputs

VERIFICATION = Path(__file__).resolve().parents[2] / "tests" / "verification"


def changed(table, changes=None):
    """A copy with values replaced by dotted key; None removes one."""
    table = copy.deepcopy(table)
    for key, value in (changes or {}).items():
        *path, last = key.split(".")
        inner = table
        for name in path:
            inner = inner.setdefault(name, {})
        if value is None:
            inner.pop(last, None)
        else:
            inner[last] = copy.deepcopy(value)
    return table


class Variants:
    def __init__(self, method, inputs):
        self.method, self.inputs = method, inputs

    def calculate(self, changes=None, **tables):
        return calculate_document({"method": self.method.name, "inputs": changed(self.inputs, changes), **tables})

    def values(self, changes=None):
        """SI values of a calculation that withholds nothing."""
        calculation = self.calculate(changes)
        assert not calculation.withheld
        return {name: estimate.value for name, estimate in calculation.outcome.estimates.items()}

    def faults(self, changes):
        with pytest.raises(InputError) as caught:
            self.calculate(changes)
        return {fault.key.removeprefix("inputs."): fault.message for fault in caught.value.faults}

    def method_inputs(self, changes):
        faults = []
        method_inputs, _ = read_method_inputs(self.method, changed(self.inputs, changes), {}, faults, {})
        assert not faults
        return method_inputs

    def live(self, key, reading=None, unit=""):
        """The evaluation with one input as a signal that has this mean, or no reading at all."""
        seen = {} if reading is None else {"signal": Observation(unit=parse_unit(unit), taken={"mean": reading})}
        return Evaluation(self.method_inputs({key: "@signal"}), seen, "si")


def replay(folder, capsys, plan, columns, seconds):
    """What `steadyrun replay --json` says of readings that are so many seconds apart. NaN is an empty cell."""
    start, rows = datetime(2027, 5, 4, 9, tzinfo=UTC), np.column_stack(list(columns.values())).tolist()
    lines = [",".join(["time", *columns])]
    for number, row in enumerate(rows):
        cells = ("" if np.isnan(cell) else repr(cell) for cell in row)
        lines.append(",".join([(start + timedelta(seconds=number * seconds)).isoformat(), *cells]))
    (folder / "plan.toml").write_text(tomli_w.dumps(plan), encoding="utf-8")
    (folder / "readings.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
    assert main(["replay", str(folder / "plan.toml"), str(folder / "readings.csv"), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def recorded_plant(plant, scans, disturbance=None):
    """A plan for a simulated plant, and its noisy readings; `disturbance` gives each instrument's departure."""
    random, channels, grids, columns = np.random.default_rng(7), {}, {}, {}
    for instrument in plant.instruments:
        count = instrument.columns * instrument.rows
        names = [f"{instrument.name}_{point}" for point in range(count)] if count > 1 else [instrument.name]
        if count > 1:
            grids[instrument.name] = {"channels": names}
        for name, layer in zip(names, np.linspace(-1, 1, count) * instrument.stratification, strict=True):
            channels[name] = {"unit": instrument.unit, "systematic": instrument.systematic}
            columns[name] = instrument.true + layer + random.normal(0, instrument.noise, scans)
            columns[name] += disturbance(instrument) if disturbance else 0
    return {"method": plant.method, "channels": channels, "grids": grids, **tomllib.loads(plant.tables)}, columns


def violated(document):
    return {name for name, criterion in document["criteria"].items() if criterion["state"] == "violated"}
