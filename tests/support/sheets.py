"""A small test that is replayed from files with a row for each reading, and marked as one run."""

import numpy as np

from steadyrun.core.records import iso
from tests.support.plans import at

POINTS = {"t1": 490.0, "t2": 497.0, "t3": 503.0, "t4": 514.0}
START, END = 200, 800


def plan_text(points="", barometer="manual = true, column = 'barometer',", more=""):
    """The exhaust is a grid of four points, of which none may fail."""
    channels = "".join(f'{name} = {{ {points.format(name)} unit = "degC", systematic = "1 K" }}\n' for name in POINTS)
    return f"""
method = "hrsg_profile"
window = "60 s"
[channels]
flow = {{ unit = "kg/s", systematic = "0.5 %rel" }}
barometer = {{ {barometer} unit = "kPa", systematic = "0.1 kPa" }}
{channels}
[grids.exhaust]
channels = ["t*"]
failures_allowed = 0
[inputs]
barometric_pressure = "@barometer"
exhaust = {{ flow = "60 kg/s", temperature = "@exhaust" }}
steam = {{ flow = "@flow", pressure = "40 barg", temperature = "400 degC" }}
feedwater = {{ temperature = "115 degC" }}
reference = {{ pinch_point = "12 K", approach_point = "10 K" }}
[conduct]
stabilisation = "0 s"
after_upset = "0 s"
shortest_run = "10 min"
fewest_readings = 2
{more}
"""


BY_HAND = "manual = true, column = '{}',"


def flow(seed=0, step=10):
    """(second, tag, value), as all readings here."""
    noise = np.random.default_rng(seed)
    return [(second, "flow", round(7 + noise.normal(0, 0.01), 4)) for second in range(0, 1001, step)]


def traverse(first, dwell, shift=0.0):
    return [(first + place * dwell, name, level + shift) for place, (name, level) in enumerate(POINTS.items())]


def sheet(path, readings):
    rows = "".join(f"{tag},{iso(at(second))},{value}\n" for second, tag, value in sorted(readings))
    path.write_text("tag,time,value\n" + rows, encoding="utf-8")
    return path


def replayed(command, folder, text, *files):
    """Replays the files, each a list of readings, into a journal in `folder`, and marks the run."""
    folder.mkdir()
    (folder / "plan.toml").write_text(text, encoding="utf-8")
    paths = [sheet(folder / f"{number}.csv", readings) for number, readings in enumerate(files)]
    command("replay", folder / "plan.toml", *paths, "--data", folder)
    command("runs", "mark", "--start", iso(at(START)), "--end", iso(at(END)), "--author", "Owner", "--data", folder)
    return folder


def the_run(command, folder):
    return command("runs", "list", "--data", folder, "--json")["runs"][0]


def figures_of(run):
    results = {(name, part): one[part] for name, one in run["results"].items() for part in ("value", "uncertainty")}
    return results | {(name, "criterion"): one["value"] for name, one in run["criteria"].items()}
