"""How often the effective uncertainty covers a known truth, and how often a planted bias is among the suspects.

python -m tests.bench.coverage [--tests 1000] [--seed 2] [METHOD...]

Each simulated run goes through the product's observations and its uncertainty code. To save time, the sensitivities
are those at the plant's true state, and results that nothing here reads are dropped. Where the errors are only noise,
which moves the means very little, the results follow from those sensitivities too. In each row the six
instruments that weigh most are read, and the others are held at the truth.
"""

import argparse
import copy
import math
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from unittest import mock

import numpy as np
from scipy.signal import lfilter

from steadyrun.core.records import SECOND, Scans
from steadyrun.core.units import kinds, parse_quantity, parse_unit
from steadyrun.engine import observations
from steadyrun.methods.evaluation import Evaluation
from steadyrun.methods.method import METHODS
from steadyrun.plan.loader import read_plan
from steadyrun.simulator.story import plant_for
from steadyrun_drivers import Quality
from tests.bench.rig import Row

SEED = 2
SCAN_SECONDS = 20
SCANS = 180
NORMAL = 1.96
NEGLIGIBLE = 0.002
"""The share of the instruments' errors or noise that is left in a row that is about the other."""
MOST_INSTRUMENTS = 6
BATH = 1.0  # K
GAIN = 0.005
CROSS_CHECKED = ("exhaust_flow", "water_imbalance", "input_output_efficiency", "heat_loss_efficiency")
FLOWS = (kinds.MASS_FLOW, kinds.VOLUME_FLOW, kinds.POWER)


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """`errors` and `noise` are shares of the demo's own. `memory` is the noise's correlation time in seconds."""

    errors: float = NEGLIGIBLE
    noise: float = 1.0
    memory: float = 0.0
    shared: bool = False
    swing: float = 0.0
    slow: bool = False
    runs: int = 1


SCENARIOS = {
    "systematic errors": Scenario(errors=1, noise=NEGLIGIBLE),
    "shared errors": Scenario(errors=0.3, noise=NEGLIGIBLE, shared=True),
    "white noise": Scenario(),
    "noise correlated over 30 s": Scenario(memory=30),
    "noise correlated over 300 s": Scenario(memory=300),
    "a common load swing": Scenario(swing=0.01),
    "slow devices": Scenario(slow=True),
    "the mean of two runs": Scenario(errors=0.1, memory=100, runs=2),
}


def _wander(random, memory, width):
    """Stationary noise of unit deviation, whose correlation falls to 1/e in `memory` seconds."""
    kept = math.exp(-SCAN_SECONDS / memory) if memory else 0.0
    steps = random.standard_normal((SCANS, width))
    steps[1:] *= math.sqrt(1 - kept**2)
    return lfilter([1], [1, -kept], steps, axis=0)


def _stated_error(instrument):
    stated = parse_quantity(instrument.systematic)
    if stated.relative:
        return abs(instrument.true) * stated.value / 100
    return stated.value * stated.unit.scale / parse_unit(instrument.unit).scale


def _quick_evaluation(read, *, is_linear):
    """A kind of `Evaluation` that keeps what its first instance has found. `read` names the results to keep."""
    sensitivities = {}
    first = []

    class Quick(Evaluation):
        def __init__(self, method_inputs, observations, system):
            if not (first and is_linear):
                super().__init__(method_inputs, observations, system)
                first[:] = first or [self]
                return
            base = first[0]
            vars(self).update(vars(base), _observations=observations, _sheet=copy.copy(base._sheet))
            self._fillings = {key: self._fill(slot) for key, slot in method_inputs.slots.items()}
            self._sheet.values = dict(base._sheet.values)
            for keys, by_result in sensitivities.items():
                change = self._fillings[keys[0]].points[0] - base._fillings[keys[0]].points[0]
                for name, sensitivity in by_result.items():
                    self._sheet.values[name] += sensitivity * change

        def _calculate(self, inputs, decisions):
            sheet = super()._calculate(inputs, decisions)
            sheet.values = {name: value for name, value in sheet.values.items() if name.split("_balance.")[-1] in read}
            return sheet

        def _uncertain_input(self, keys):
            return super()._uncertain_input(keys) if self._method_inputs.signal_behind(keys[0]) else None

        def _sensitivities(self, uncertain):
            if uncertain.keys not in sensitivities:
                sensitivities[uncertain.keys] = super()._sensitivities(uncertain)
            return sensitivities[uncertain.keys]

    return Quick


class Rig:
    """A demo plant in one scenario. Each grid is one channel, and the constants are exact."""

    def __init__(self, method, scenario, seed):
        plant = plant_for(method)
        units = [parse_unit(one.unit) for one in plant.instruments]
        self.scenario = scenario
        self.random = np.random.default_rng(seed)
        self.names = [one.name for one in plant.instruments]
        self.true = np.array([one.true for one in plant.instruments], float)
        self.noise = scenario.noise * np.array([one.noise for one in plant.instruments])
        self.errors = scenario.errors * np.array([_stated_error(one) for one in plant.instruments])
        self.is_flow = np.array([unit.dimension in [kind.unit("si").dimension for kind in FLOWS] for unit in units])
        is_temperature = np.array([unit.dimension == parse_unit("K").dimension for unit in units])
        self.bath = is_temperature * BATH / np.array([unit.scale for unit in units])
        self.plan = self._plan(plant)
        self.headline = self.plan.agreement.headlines[0].name
        self._use(self.plan.method_inputs)

    def _use(self, method_inputs):
        read = {*CROSS_CHECKED, *(one.name for one in self.plan.agreement.headlines)}
        self._method_inputs = method_inputs
        self._evaluation = _quick_evaluation(read, is_linear=self.scenario.errors < 0.3)
        self._at_truth = self._results(self._scans(np.tile(self.true, (SCANS, 1))))
        self.truth = self._at_truth.outcome.estimates[self.headline].value

    def keep_weightiest(self):
        budget = self.run(biases=0).estimates[self.headline].uncertainty.budget
        kept = [share.instrument for share in budget if share.instrument in self.names][:MOST_INSTRUMENTS]
        slots = dict(self._method_inputs.slots)
        for key, slot in slots.items():
            if slot.signal and slot.signal not in kept:
                value = self._at_truth.observations[slot.signal].taken[slot.measured.take]
                unit = self._at_truth.observations[slot.signal].unit
                is_gauge = unit.datum == "gauge" and not slot.measured.kind.difference
                point = value if slot.measured.take == "span" else slot.measured.kind.adopt(unit).to_si(value)
                slots[key] = replace(slot, signal=None, points=(point,), gauge=is_gauge)
        self._use(replace(self._method_inputs, inputs=self._at_truth.inputs, slots=slots))

    def _plan(self, plant):
        document = tomllib.loads(plant.tables) | {"method": plant.method, "scan_interval": f"{SCAN_SECONDS} s"}
        document["uncertainty"] = {}
        document["channels"] = {
            one.name: {"unit": one.unit, "systematic": f"{error:.12f} {one.unit}"}
            for one, error in zip(plant.instruments, self.errors, strict=True)
        }
        if self.scenario.shared:
            names = np.array(self.names)
            document["errors"] = {
                "bath": {"signals": names[self.bath > 0].tolist(), "systematic": f"{BATH} K"},
                "gain": {"signals": names[self.is_flow].tolist(), "systematic": f"{100 * GAIN} %rel"},
            }
        return read_plan(document, plant.method, Path(), [])

    def _scans(self, values):
        """A slow device gives a new reading each 1, 2 or 5 minutes, which is held in between."""
        rows = np.arange(SCANS)[:, None]
        every = np.resize([60, 120, 300], len(self.names)) // SCAN_SECONDS if self.scenario.slow else 1
        age = np.broadcast_to(rows % every, values.shape)
        quality = np.where(age, Quality.HELD, Quality.GOOD).astype(np.uint8)
        return Scans(rows[:, 0] * SCAN_SECONDS * SECOND, np.take_along_axis(values, rows - age, axis=0), quality)

    def _results(self, scans):
        tally = observations.InputTally(self.plan, self._method_inputs, live=False)
        tally.push(scans.select(tally.columns))
        with mock.patch.object(observations, "Evaluation", self._evaluation):
            return tally.results()

    def biases(self):
        biases = self.errors * self.random.standard_normal(len(self.names))
        if self.scenario.shared:
            biases += self.bath * self.random.standard_normal()
            biases += self.is_flow * self.true * GAIN * self.random.standard_normal()
        return biases / NORMAL

    def run(self, biases):
        """Load swings with a correlation time of 150 s, and takes every flow and power with it."""
        load = 1 + self.scenario.swing * self.is_flow * _wander(self.random, 150, 1)
        noise = self.noise * _wander(self.random, self.scenario.memory, len(self.names))
        return self._results(self._scans(self.true * load + biases + noise)).outcome

    def test(self):
        """The main result's error, and its effective uncertainty."""
        biases = self.biases()
        runs = [self.run(biases) for _ in range(self.scenario.runs)]
        estimate = self.plan.method_inputs.method.over_runs(self.headline, runs)
        return abs(estimate.value - self.truth), estimate.uncertainty.effective


def covering(method, name, tests, seed):
    rig = Rig(method, SCENARIOS[name], [seed, list(METHODS).index(method), list(SCENARIOS).index(name)])
    rig.keep_weightiest()
    errors, stated = np.array([rig.test() for _ in range(tests)]).T
    covered = 100 * np.mean(errors <= stated)
    width = np.median(stated) / np.quantile(errors, 0.95)
    is_met = bool(93 <= round(covered, 1) <= 97 and width < 1.6)
    return Row(f"`{method}`: {name}", f"{covered:.1f} %, width {width:.2f}", "93 to 97 %, under 1.6", is_met)


def suspecting(method, tests, seed):
    """One instrument, drawn evenly, is off by 1 to 6 of its uncertainties. Most such biases break no agreement."""
    rig = Rig(method, Scenario(errors=1), seed)
    found = []
    for _ in range(tests):
        planted = rig.random.integers(len(rig.names))
        biases = np.zeros(len(rig.names))
        biases[planted] = rig.errors[planted] * rig.random.uniform(1, 6) * rig.random.choice([-1, 1])
        if disagreements := rig.run(biases).disagreements:
            first_three = [suspect.source for suspect in disagreements[0].suspects[:3]]
            found.append(rig.names[planted] in first_three)
    work = f"`{method}`: a planted bias is among the first three suspects"
    return Row(work, f"{sum(found)} of {len(found)}", "9 in 10", bool(found) and sum(found) >= 0.9 * len(found))


def rows(methods, tests, seed) -> Iterator[Row]:
    for method in methods:
        for name in SCENARIOS:
            yield covering(method, name, tests, seed)
        if method in ("hrsg", "boiler"):
            yield suspecting(method, tests, seed)


def coverage(_folder: Path, _seconds: float) -> Iterator[Row]:
    return rows(METHODS, 1000, SEED)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("methods", nargs="*", metavar="METHOD", default=list(METHODS))
    parser.add_argument("--tests", type=int, default=1000, help="in each row")
    parser.add_argument("--seed", type=int, default=SEED)
    options = parser.parse_args()
    for row in rows(options.methods, options.tests, options.seed):
        print(f"| {row.work} | {row.measured} | {'met' if row.is_met else 'MISSED'} |", flush=True)
