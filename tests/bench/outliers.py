"""Measures the live outlier test: its rates on made-up readings, and its cost.

python -m tests.bench.outliers [--millions 5] [--seed 1]
"""

import argparse
import time
from collections.abc import Callable

import numpy as np
from scipy.signal import lfilter

from steadyrun.core.records import SECOND, Floats, Scans
from steadyrun.engine.health.outliers import OutlierDetector
from steadyrun.plan.signals import read_signals
from steadyrun_drivers import Quality

CHANNELS = 200
SPIKE_EVERY = 250
Case = Callable[[np.random.Generator, Floats], tuple[Floats, Floats]]
"""From unit Gaussian noise, to sound readings and the noise-free course that they follow."""


def _rows(noise: Floats) -> Floats:
    return np.arange(len(noise), dtype=float)[:, None]


def ramp(slope: float) -> Case:
    return lambda _, noise: (slope * _rows(noise) + noise, slope * _rows(noise))


def converter(counts: float, slope: float = 0.0) -> Case:
    """Noise of so many counts, about a level that lies anywhere between two counts."""

    def case(random: np.random.Generator, noise: Floats) -> tuple[Floats, Floats]:
        course = 1000 + random.random(CHANNELS) + slope * _rows(noise)
        return 0.327 * np.round(course + counts * noise), 0.327 * course

    return case


def steps(random: np.random.Generator, noise: Floats) -> tuple[Floats, Floats]:
    sizes = 10 ** random.uniform(0.5, 2, noise.shape) * random.choice([-1, 1], noise.shape)
    happens = (random.random(noise.shape) < 1 / 50) & (_rows(noise) % 10 == 0)  # each lasts ten scans or more
    course = np.cumsum(sizes * happens, axis=0)
    return course + noise, course


def bursts(_: np.random.Generator, noise: Floats) -> tuple[Floats, Floats]:
    return noise * np.where(_rows(noise) // 2500 % 2, 5, 1), np.zeros(1)


def cycling(_: np.random.Generator, noise: Floats) -> tuple[Floats, Floats]:
    course = 5 * np.sin(2 * np.pi * _rows(noise) / 120)
    return course + noise, course


CASES: dict[str, Case] = {
    "Gaussian": ramp(0),
    "Gaussian, correlated 0.9": lambda _, noise: (lfilter([0.19**0.5], [1, -0.9], noise, axis=0), np.zeros(1)),
    "Ramp, 0.1 deviations a scan": ramp(0.1),
    "Ramp, 20 deviations a scan": ramp(20),
    "Cycle of 5 deviations and 120 scans": cycling,
    "Converter, noise 1 count": converter(1),
    "Converter, noise 0.5 counts": converter(0.5),
    "Converter, noise 0.3 counts": converter(0.3),
    "Converter, noise 0.1 counts": converter(0.1),
    "Converter on a ramp, noise 0.2 counts": converter(0.2, 0.013),
    "Constant": lambda _, noise: (np.full(noise.shape, 538.2), np.full(1, 538.2)),
    "Steps of 3 to 100 deviations, every 500 scans": steps,
    "Noise that changes fivefold, every 2,500 scans": bursts,
    "Student noise, 5 degrees of freedom": lambda random, noise: (random.standard_t(5, noise.shape), np.zeros(1)),
}


def _scans(values: Floats) -> Scans:
    return Scans(np.arange(len(values)) * SECOND, values, np.full(values.shape, Quality.GOOD, dtype=np.uint8))


def _detector(channels: int) -> OutlierDetector:
    return OutlierDetector(read_signals({str(column): {} for column in range(channels)}, {}, {}, None, []))


def flags(values: Floats) -> set[tuple[int, int]]:
    found = _detector(values.shape[1]).update(_scans(values))
    return {(outlier.time // SECOND, int(outlier.signal)) for outlier in found}


def rates(name: str, rows: int, random: np.random.Generator) -> str:
    """False flags are counted on the sound readings alone; then spikes are added to them."""
    sound, course = CASES[name](random, random.standard_normal((rows, CHANNELS)))
    false = len(flags(sound))
    deviation = (sound - course).std(axis=0)  # zero in a channel that never leaves its count
    starts = np.arange(0, rows - SPIKE_EVERY, SPIKE_EVERY)[:, None]
    at = starts + random.integers(30, SPIKE_EVERY, (len(starts), CHANNELS)), np.arange(CHANNELS)
    sound[at] += 10 * deviation * random.choice([-1, 1], at[0].shape)
    spikes = {(row, column) for line in at[0].tolist() for column, row in enumerate(line)}
    found = f"{100 * len(spikes & flags(sound)) / len(spikes):.2f} %" if deviation.min() > 1e-6 else "-"
    return f"| {name} | {false} | {1e5 * false / sound.size:.3f} | {found} |"


def cost(rows: int, channels: int, at_once: int, random: np.random.Generator) -> float:
    scans, detector = _scans(random.standard_normal((rows, channels))), _detector(channels)
    started = time.process_time()
    for start in range(0, rows, at_once):
        detector.update(scans[start : start + at_once])
    return time.process_time() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--millions", type=float, default=5, help="readings in each case")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    random = np.random.default_rng(options.seed)
    print("| Readings | False flags | In 100,000 | Spikes found |\n|---|---|---|---|")
    for name in CASES:
        print(rates(name, round(options.millions * 1e6 / CHANNELS), random), flush=True)
    print(f"10,000 channels: {cost(480, 10_000, 1, random) / 480 * 1e3:.1f} ms of processor time a scan")
    print(f"86,400 scans of 200 channels: {cost(86_400, 200, 3600, random):.1f} s")


if __name__ == "__main__":
    main()
