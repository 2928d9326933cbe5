"""Measures the searches for frozen, interpolated and repeated channels on made-up readings.

python -m tests.bench.freezes [--channels 200] [--hours 8] [--seed 1]
"""

import argparse
from collections.abc import Callable

import numpy as np
from scipy.signal import lfilter

from steadyrun.core.readings import is_estimated, is_held, is_new
from steadyrun.core.records import SECOND, Floats, Qualities, Scans
from steadyrun.engine.conversion.pipeline import Pipeline
from steadyrun.engine.health.blocks import Blocks
from steadyrun.engine.health.freezes import FreezeDetector
from steadyrun.plan.signals import SignalPlan, read_signals
from steadyrun_drivers import Quality

WINDOW = 600 * SECOND
BEFORE_FREEZE = 1800  # s
FREEZE = 1200  # s
BEFORE_LONG_FREEZE = 7200  # s
LONG_FREEZE = 3600  # s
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


def updated(case: Case, every: float) -> Case:
    """By a source that gives a new value at one poll in `every`."""

    def slow(random: np.random.Generator, shape: tuple[int, int]) -> Floats:
        updates = (np.arange(shape[0]) // every).astype(int)
        return case(random, (updates[-1] + 1, shape[1]))[updates]

    return slow


def on_wave(scatter: float) -> Case:
    return lambda random, shape: wander(scatter)(random, shape) + waves(2, 3000)(random, shape)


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
    "Converter, wandering by 0.7 counts": (5, counted(wander(0.7, 20), 1)),
    "Converter, wandering by 0.5 counts": (5, counted(wander(0.5, 20), 1)),
    "Converter, noise 0.3 counts on a slow wave": (5, counted(on_wave(0.3), 1)),
    "Converter, wandering slowly by 1 count": (5, counted(wander(1, 200), 1)),
    "Converter, wandering by 0.3 counts": (5, counted(wander(0.3, 20), 1)),
    "Converter, noise 0.1 counts on a slow wave": (5, counted(on_wave(0.1), 1)),
}
DRAWN = {
    "Points 120 rows apart, 4 decimals": (120, 4),
    "Points 120 rows apart, 3 decimals": (120, 3),
    "Points 120 rows apart, 2 decimals": (120, 2),
    "Points 12 rows apart, 2 decimals": (12, 2),
    "Points 37.3 rows apart, 4 decimals": (37.3, 4),
}
REPEATED = {
    "Noise, updated each 120 rows": (120, wander(1)),
    "Noise, updated each 12 rows": (12, wander(1)),
    "Noise, updated each 8.6 rows": (8.6, wander(1)),
    "Noise, updated each 3 rows": (3, wander(1)),
    "Converter, noise 3 counts, updated each 12 rows": (12, counted(wander(3), 1)),
    "Converter, noise 0.5 counts, updated each 12 rows": (12, counted(wander(0.5), 1)),
    "Noise, updated each 2 rows": (2, wander(1)),
}


def _plan(width: int) -> SignalPlan:
    return read_signals({str(column): {} for column in range(width)}, {}, {}, None, [])


def _scans(values: Floats, seconds: int) -> Scans:
    return Scans(np.arange(len(values)) * seconds * SECOND, values, np.zeros(values.shape, np.uint8))


def _qualities(values: Floats) -> Qualities:
    plan = _plan(values.shape[1])
    return Pipeline(plan, SECOND, WINDOW, judged=plan.channels).convert(_scans(values, 1)).quality


def ever_frozen(values: Floats, seconds: int) -> int:
    """How many channels are called frozen at some time."""
    plan = _plan(values.shape[1])
    detector = FreezeDetector(plan, list(plan.channels), seconds * SECOND, WINDOW)
    names: set[str] = set()
    for block in Blocks(values.shape[1], seconds * SECOND, WINDOW).completed_by(_scans(values, seconds)):
        detector.update(block)
        names.update(freeze.signal.name for freeze in detector.frozen())
    return len(names)


def found(sound: Floats, seconds: int, before: int, length: int) -> str:
    """The share of channels that are called frozen, when they freeze for `length` seconds after so many sound ones."""
    stopped = sound[: (before + length) // seconds].copy()
    stopped[before // seconds :] = stopped[before // seconds - 1]
    return f"{100 * ever_frozen(stopped, seconds) / sound.shape[1]:.1f} %"


def recognised(values: Floats) -> str:
    """The share of channels in which values are no readings, and the mean number that are counted in those."""
    quality = _qualities(values)
    has_held = is_held(quality).any(axis=0)
    return f"{100 * has_held.mean():.1f} % | {is_new(quality[:, has_held]).sum() / max(has_held.sum(), 1):.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--channels", type=int, default=200)
    parser.add_argument("--hours", type=int, default=8, help="of sound readings in each channel; at least 3")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    random = np.random.default_rng(options.seed)
    print("| Readings | Scans | 20 min found | 60 min found | Called frozen | Interpolated | Repeated |")
    print("|---|---|---|---|---|---|---|")
    for name, (seconds, case) in SOUND.items():
        sound = case(random, (options.hours * 3600 // seconds, options.channels))
        short = found(sound, seconds, BEFORE_FREEZE, FREEZE)
        long = found(sound, seconds, BEFORE_LONG_FREEZE, LONG_FREEZE)
        quality = _qualities(sound)
        interpolated = is_estimated(quality).any(axis=0).sum()
        repeated = (quality == Quality.HELD).any(axis=0).sum()
        frozen = ever_frozen(sound, seconds)
        print(f"| {name} | {seconds} s | {short} | {long} | {frozen} | {interpolated} | {repeated} |", flush=True)
    print("\n| 1,080 rows | Real points | Recognised | Counted |\n|---|---|---|---|")
    shape = (1080, options.channels)
    for name, (every, decimals) in DRAWN.items():
        print(f"| {name} | {np.ceil(1080 / every):.0f} | {recognised(drawn(every, decimals)(random, shape))} |")
    for name, (every, case) in REPEATED.items():
        print(f"| {name} | {np.ceil(1080 / every):.0f} | {recognised(updated(case, every)(random, shape))} |")


if __name__ == "__main__":
    main()
