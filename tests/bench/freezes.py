"""Measures the searches for frozen and for interpolated channels on made-up readings.

python -m tests.bench.freezes [--channels 200] [--hours 8] [--seed 1]
"""

import argparse
from collections.abc import Callable

import numpy as np
from scipy.signal import lfilter

from steadyrun.core.readings import is_estimated, is_new
from steadyrun.core.records import SECOND, Floats, Scans
from steadyrun.engine.conversion.pipeline import Pipeline
from steadyrun.engine.health.blocks import Blocks
from steadyrun.engine.health.freezes import FreezeDetector
from steadyrun.plan.signals import SignalPlan, read_signals

WINDOW = 600 * SECOND
BEFORE_FREEZE = 1800  # s
FREEZE = 1200  # s
Case = Callable[[np.random.Generator, tuple[int, int]], Floats]


def wander(scatter: float, memory: float = 0) -> Case:
    """Gaussian noise whose correlation falls to 1/e in `memory` readings, about a level of its own."""

    def case(random: np.random.Generator, shape: tuple[int, int]) -> Floats:
        kept = np.exp(-1 / memory) if memory else 0.0
        start = kept * random.standard_normal((1, shape[1]))
        noise, _ = lfilter([np.sqrt(1 - kept**2)], [1, -kept], random.standard_normal(shape), axis=0, zi=start)
        return 500 + random.random(shape[1]) + scatter * noise

    return case


def waves(swing: float, period: float) -> Case:
    """Three waves without noise, the longest of about `period` readings."""

    def case(random: np.random.Generator, shape: tuple[int, int]) -> Floats:
        turns = np.arange(shape[0])[:, None] / (period * random.uniform(0.8, 1.25, shape[1]))
        parts = ((0.6, 1), (0.27, 2.6), (0.13, 4.7))
        phases = random.random((len(parts), shape[1]))
        return 500 + swing * sum(
            share * np.sin(2 * np.pi * (speed * turns + phase))
            for (share, speed), phase in zip(parts, phases, strict=True)
        )

    return case


def counted(case: Case, count: float) -> Case:
    return lambda random, shape: np.round(case(random, shape) / count) * count


def updated(case: Case, every: int) -> Case:
    """By a source that gives a new value at one poll in `every`."""
    return lambda random, shape: np.repeat(case(random, (shape[0] // every + 1, shape[1])), every, axis=0)[: shape[0]]


def drawn(every: float, decimals: int) -> Case:
    """Straight lines between noisy points that are `every` readings apart."""

    def case(random: np.random.Generator, shape: tuple[int, int]) -> Floats:
        rows = np.arange(shape[0])
        points = np.arange(0, shape[0] + every, every)
        lines = [np.interp(rows, points, 500 + random.standard_normal(len(points))) for _ in range(shape[1])]
        return np.round(np.column_stack(lines), decimals)

    return case


SOUND: dict[str, tuple[int, Case]] = {
    "Noise": (5, wander(0.3)),
    "Noise, read once a minute": (60, wander(0.3)),
    "Smooth, in tenths, changing at 2 readings in 3": (5, counted(waves(2.2, 125), 0.1)),
    "Smooth, in counts of 0.327": (5, counted(waves(20, 125), 0.327)),
    "Smooth, in tenths, changing at 1 reading in 3": (5, counted(waves(1, 125), 0.1)),
    "Smooth, not rounded": (5, waves(2.2, 125)),
    "Smooth, in tenths, updated each 5 s": (1, updated(counted(waves(2.2, 125), 0.1), 5)),
    "Noise, updated each 30 s": (5, updated(wander(0.3), 6)),
    "Noise, updated each 60 s": (5, updated(wander(0.3), 12)),
    "Converter, noise 1 count": (5, counted(wander(1), 1)),
    "Converter, wandering by 3 counts": (5, counted(wander(3, 20), 1)),
    "Converter, wandering by 1 count": (5, counted(wander(1, 20), 1)),
    "Converter, wandering by 0.5 counts": (5, counted(wander(0.5, 20), 1)),
    "Converter, noise 0.3 counts on a slow wave": (5, counted(lambda *it: wander(0.3)(*it) + waves(2, 3000)(*it), 1)),
}
DRAWN = {
    "Points 120 rows apart, 4 decimals": (120, 4),
    "Points 120 rows apart, 3 decimals": (120, 3),
    "Points 120 rows apart, 2 decimals": (120, 2),
    "Points 12 rows apart, 2 decimals": (12, 2),
    "Points 37.3 rows apart, 4 decimals": (37.3, 4),
}


def _plan(width: int) -> SignalPlan:
    return read_signals({str(column): {} for column in range(width)}, {}, {}, None, [])


def _scans(values: Floats, seconds: int) -> Scans:
    return Scans(np.arange(len(values)) * seconds * SECOND, values, np.zeros(values.shape, np.uint8))


def ever_frozen(values: Floats, seconds: int) -> int:
    """How many channels are called frozen at some time."""
    plan = _plan(values.shape[1])
    detector = FreezeDetector(plan, list(plan.channels), seconds * SECOND, WINDOW)
    names: set[str] = set()
    for block in Blocks(values.shape[1], seconds * SECOND, WINDOW).completed_by(_scans(values, seconds)):
        detector.update(block)
        names.update(freeze.signal.name for freeze in detector.frozen())
    return len(names)


def interpolated(values: Floats) -> tuple[int, float]:
    """How many channels are recognised, and the mean number of readings that are counted in those."""
    plan = _plan(values.shape[1])
    quality = Pipeline(plan, SECOND, WINDOW, judged=plan.channels).convert(_scans(values, 1)).quality
    recognised = is_estimated(quality).any(axis=0)
    count = int(recognised.sum())
    return count, is_new(quality[:, recognised]).sum() / max(count, 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--channels", type=int, default=200)
    parser.add_argument("--hours", type=int, default=8, help="of sound readings in each channel")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    random = np.random.default_rng(options.seed)
    print("| Readings | Scans | Freezes found | Called frozen | Called interpolated |\n|---|---|---|---|---|")
    for name, (seconds, case) in SOUND.items():
        sound = case(random, (options.hours * 3600 // seconds, options.channels))
        stopped = sound[: (BEFORE_FREEZE + FREEZE) // seconds].copy()
        stopped[BEFORE_FREEZE // seconds :] = stopped[BEFORE_FREEZE // seconds - 1]
        found = 100 * ever_frozen(stopped, seconds) / options.channels
        print(f"| {name} | {seconds} s | {found:.1f} % | {ever_frozen(sound, seconds)} | {interpolated(sound)[0]} |")
    print("\n| 1,080 rows | Recognised | Real points | Counted |\n|---|---|---|---|")
    for name, (every, decimals) in DRAWN.items():
        count, readings = interpolated(drawn(every, decimals)(random, (1080, options.channels)))
        print(f"| {name} | {100 * count / options.channels:.1f} % | {np.ceil(1080 / every):.0f} | {readings:.1f} |")


if __name__ == "__main__":
    main()
