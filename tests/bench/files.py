"""Measures the reading of recordings, without the engine, beside pandas on the same files.

python -m tests.bench.files [--rows 10000]
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from datetime import UTC
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from steadyrun.recordings.recording import Column, RecordingSettings, open_recording

NAMES = [f"TE{number:03}" for number in range(200)]
REPEATS = 2  # the quicker counts


def read(path: Path) -> None:
    for _ in open_recording([path], {name: Column(name, None) for name in NAMES}, RecordingSettings(), UTC).blocks():
        pass


def seconds(work: Callable[[], object]) -> float:
    taken = []
    for _ in range(REPEATS):
        start = time.process_time()
        work()
        taken.append(time.process_time() - start)
    return min(taken)


def measure(name: str, path: Path, by_pandas: Callable[[Path], object]) -> None:
    own = seconds(partial(read, path))
    ratio = own / seconds(partial(by_pandas, path))
    print(f"| {name} | {path.stat().st_size / 1e6:.1f} | {own:.2f} | {ratio:.1f} |", flush=True)


def main(folder: Path, rows: int) -> None:
    random = np.random.default_rng(1)
    times = pd.date_range("2027-03-31", periods=rows, freq="s", name="time")
    frame = pd.DataFrame(random.normal(500, 5, (rows, len(NAMES))).round(3), times, NAMES)
    path = folder / "log.csv"
    print("| File | MB | Seconds | Times pandas |\n|---|---|---|---|")

    clean = frame.to_csv()
    path.write_text(clean)
    measure("Clean CSV", path, pd.read_csv)

    path.write_text(clean.translate(str.maketrans(",.", ";,")))
    measure("Semicolons and decimal commas", path, partial(pd.read_csv, sep=";", decimal=","))

    frame.mask(random.random(frame.shape) < 0.001).to_csv(path, na_rep="Bad Input")
    measure("One cell in 1,000 is `Bad Input`", path, partial(pd.read_csv, low_memory=False))

    frame[: rows // 10].melt(var_name="tag", ignore_index=False).sort_index(kind="stable").to_csv(path)
    measure("A tenth of the readings as tag, time and value", path, pd.read_csv)

    frame[: rows // 50].to_excel(folder / "log.xlsx")
    measure("A fiftieth of them as `.xlsx`", folder / "log.xlsx", pd.read_excel)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000)
    with tempfile.TemporaryDirectory(prefix="steadyrun-bench-") as scratch:
        main(Path(scratch), parser.parse_args().rows)
