"""What many exclusions cost a report."""

import shutil
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from steadyrun.cli import main
from steadyrun.conduct import actions
from steadyrun.core.records import SECOND
from steadyrun.journal import Journal
from steadyrun.plan.loader import load_plan
from tests.bench.rig import CRITERIA, Row, begin, criteria_text, made_up_scans
from tests.support.conducted import START, act, conduct
from tests.support.exclusions import exclude, scattered

_FEW, _MANY, _TIMES = 10, 1000, 5
_CHANNELS, _HOUR = 200, 3600


def _logger(folder: Path) -> None:
    """Two runs of an hour, at 1 Hz."""
    channels = "".join(f'c{number} = {{ unit = "degC" }}\n' for number in range(_CHANNELS))
    (path := folder / "plan.toml").write_text(f"[channels]\n{channels}{criteria_text(CRITERIA)}")
    times = START + np.arange(3 * _HOUR) * SECOND
    with Journal(folder, durable=False) as journal:
        begin(journal, load_plan(path), START)
        journal.write(scans=made_up_scans(times, _CHANNELS, np.random.default_rng(0)))
    for start in (1500, 6000):
        act(folder, actions.MarkRun, start=int(times[start]), end=int(times[start + _HOUR]))


def _seconds(folder: Path, count: int, *options: str) -> float:
    """Of processor time, without starting the command, which would flatter the ratio."""
    copy = shutil.copytree(folder, folder.with_name(f"{folder.name}-{count}{len(options)}"))
    exclude(copy, list(scattered(copy, count)))
    started = time.process_time()
    assert main(["report", "--data", str(copy), "-o", str(folder.with_name("report.html")), *options]) == 0
    return time.process_time() - started


def exclusions(folder: Path, _: float) -> Iterator[Row]:
    works = {
        "the demo's HRSG": lambda data: conduct("hrsg", data),
        "200 channels at 1 Hz": _logger,
    }
    for number, (work, make) in enumerate(works.items()):
        (data := folder / str(number)).mkdir()
        make(data)
        _seconds(data, 0)  # fills the caches of templates and plans
        for form, options in (("report", ()), ("report as JSON", ("--json",))):
            few = _seconds(data, _FEW, *options)
            many = _seconds(data, _MANY, *options)
            measured = f"{many / few:.1f} times that with {_FEW}: {many:.1f} against {few:.1f} s"
            yield Row(f"A {form} with {_MANY:,} exclusions, {work}", measured, f"{_TIMES} times", many <= _TIMES * few)
