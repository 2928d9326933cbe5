"""What happens to a simulated plant, and what its instruments read meanwhile.

It settles, holds long enough for a run, suffers an upset, loses a thermocouple, and then holds for good.
"""

import math
from dataclasses import dataclass
from importlib import import_module

import numpy as np

from steadyrun.core.records import SECOND, Floats, microseconds
from steadyrun.core.units import parse_quantity, parse_unit
from steadyrun.core.units.table import Unit
from steadyrun.physics.metered_fluids import exact_state
from steadyrun.physics.meters import Element, Meter
from steadyrun.plan.model import Plan
from steadyrun.simulator.plant import Instrument, Plant

NO_READING = 32767.0
"""What the thermocouple scanner sends for a broken sensor."""
ORIFICE: Element = "orifice_flange"
STEEL_EXPANSION, DIFFERENTIAL_UNIT = 1.6e-5, "kPa"
DWELL_SECONDS = 60
PURGE_SECONDS = 20
"""A sampling valve rests on each probe for the dwell. During the purge its line still holds the last probe's gas."""
_SEED = 44
_BIAS_SHARE = 0.45
"""An instrument's bias is at most this share of its stated systematic uncertainty."""
_USUAL_BAROMETER = 101_325.0


def plant_for(method: str) -> Plant:
    plant: Plant = import_module(f"steadyrun.simulator.plants.{method}").plant()
    return plant


def channel_names(instrument: Instrument) -> list[str]:
    """Of what its devices send."""
    if instrument.sampled:
        return [f"{instrument.name}_analyser", f"{instrument.name}_valve"]
    return point_names(instrument)


def point_names(instrument: Instrument) -> list[str]:
    count = instrument.columns * instrument.rows
    if count > 1:
        return [f"{instrument.name}_{number:02}" for number in range(1, count + 1)]
    return [f"{instrument.name}_differential" if instrument.orifice else instrument.name]


@dataclass(frozen=True)
class Story:
    """Seconds from the start."""

    settled: float
    upset: float
    recovered: float
    failure: float

    @staticmethod
    def for_plan(plan: Plan) -> "Story":
        window, rules = plan.window / SECOND, plan.agreement.rules
        settled = window / 2
        upset = (
            settled + max(window, rules.stabilisation.total_seconds()) + 1.6 * microseconds(rules.shortest_run) / SECOND
        )
        recovered = upset + window / 2
        return Story(settled, upset, recovered, recovered + 1.5 * window)

    def weights(self, seconds: float) -> tuple[float, float]:
        """How much of the settling offset, and of the upset, there is. The upset comes at once and fades."""
        settling = max(1 - (seconds / self.settled) ** 3, 0.0)
        phase = (seconds - self.upset) / (self.recovered - self.upset)
        return settling, min(2 * (1 - phase), 1.0) if 0 <= phase < 1 else 0.0


def _stratification(instrument: Instrument) -> Floats:
    """Hot towards one corner with a core in the middle, and zero on average."""
    across, up = np.meshgrid(np.linspace(-1, 1, instrument.columns), np.linspace(-1, 1, instrument.rows))
    pattern = (0.5 * across + 0.8 * up - 0.6 * across**2 - 0.3 * up**2).ravel()
    pattern -= pattern.mean()
    shaped: Floats = pattern * instrument.stratification / (np.abs(pattern).max() or 1.0)
    return shaped


def _bias(instrument: Instrument, unit: Unit, generator: np.random.Generator) -> float:
    stated = parse_quantity(instrument.systematic)
    size = (
        abs(instrument.true) * stated.value / 100 if stated.relative else stated.value * stated.unit.scale / unit.scale
    )
    return size * generator.uniform(-_BIAS_SHARE, _BIAS_SHARE)


class Simulation:
    """`readings` gives the raw value of each channel, in the order of the instruments."""

    def __init__(self, plant: Plant, story: Story) -> None:
        self._plant, self._story, self._generator = plant, story, np.random.default_rng(_SEED)
        self.channels = [name for instrument in plant.instruments for name in channel_names(instrument)]
        rows = [
            (one.true + bias + offset, one.settling, one.upset, one.noise)
            for one in plant.instruments
            for bias in (_bias(one, parse_unit(one.unit), self._generator),)
            for offset in _stratification(one).tolist()
        ]
        self._steady, self._settling, self._upset, self._noise = np.array(rows).T
        points = [name for instrument in plant.instruments for name in point_names(instrument)]
        self._column = {one.name: points.index(point_names(one)[0]) for one in plant.instruments}
        grid = next((one for one in plant.instruments if one.columns * one.rows > 1), None)
        self._failing = None if grid is None else self._column[grid.name] + 1

    def readings(self, seconds: float, shifts: Floats | float = 0.0) -> Floats:
        settling, upset = self._story.weights(seconds)
        values: Floats = self._steady + shifts + settling * self._settling + upset * self._upset
        values += self._noise * self._generator.standard_normal(len(values))
        for instrument in self._plant.instruments:
            if instrument.orifice:
                column = self._column[instrument.name]
                values[column] = differential(self._plant, instrument, float(values[column]))
        if self._failing is not None and seconds >= self._story.failure:
            values[self._failing] = NO_READING
        return np.concatenate([self._sent(instrument, values, seconds) for instrument in self._plant.instruments])

    def _sent(self, instrument: Instrument, values: Floats, seconds: float) -> Floats:
        """An instrument's channels, from the values at all points."""
        first = self._column[instrument.name]
        points = values[first : first + instrument.columns * instrument.rows]
        if not instrument.sampled:
            return points
        position = int(seconds // DWELL_SECONDS) % len(points)
        in_the_line = int((seconds - PURGE_SECONDS / 2) // DWELL_SECONDS) % len(points)
        return np.array([points[in_the_line], position + 1])


def differential(plant: Plant, instrument: Instrument, flow: float) -> float:
    """What an instrument's orifice would show for a flow of water, in the instrument's unit, at the true state."""
    orifice, by_name = instrument.orifice, {each.name: each for each in plant.instruments}
    assert orifice is not None
    pressure, temperature = by_name[orifice.pressure], by_name[orifice.temperature]
    unit = parse_unit(pressure.unit)
    upstream = unit.to_si(pressure.true) + (_USUAL_BAROMETER if unit.datum == "gauge" else 0.0)
    water = exact_state("water", upstream, parse_unit(temperature.unit).to_si(temperature.true))
    meter, drop = Meter(ORIFICE, orifice.pipe_diameter, orifice.bore, STEEL_EXPANSION, STEEL_EXPANSION), 5e4
    for _ in range(3):
        drop *= math.pow(parse_unit(instrument.unit).to_si(flow) / meter.flow(drop, upstream, water).mass, 2)
    return parse_unit(DIFFERENTIAL_UNIT).from_si(drop)
