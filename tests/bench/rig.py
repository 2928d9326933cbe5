"""What the benchmarks share: a real Modbus server, a plan for it, the real service, and a meter on processes."""

import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import psutil

from steadyrun.core.records import SECOND, Scans, Times
from steadyrun.journal import Journal
from steadyrun.plan.loader import load_plan
from steadyrun.plan.model import Plan
from tests.support.servers import Server, free_port
from tests.support.service import ServiceProcess

CHANNELS_A_UNIT = 10_000
CRITERIA = 20
_ON_ONE_JUNCTION = 100  # channels, with the junction's own
_POINTS_A_GRID = 20
_RULES = (
    'rule = "deviation", limit = 5',
    'rule = "step", limit = 5',
    'rule = "running_mean", limit = 5, average = "20 s"',
    'rule = "drift", limit = 5',
    'rule = "range", limit = 5',
    'rule = "bounds", high = 900',
)


@dataclass(frozen=True)
class Row:
    work: str
    measured: str
    target: str
    is_met: bool


@dataclass(frozen=True)
class Usage:
    """Milliseconds of processor time in each second, and resident megabytes at the end."""

    load: float
    megabytes: float


def modbus_plant(folder: Path, pulse: int = 0) -> Server:
    program, port = folder / "plant", free_port()
    if not program.exists():
        subprocess.run(["cc", "-O2", "-o", program, Path(__file__).with_name("plant.c"), "-lmodbus"], check=True)
    return Server([program, port, pulse], port, folder / "plant.log")


def criteria_text(count: int, prefix: str = "c") -> str:
    return "[criteria]\n" + "".join(
        f'steady{number} = {{ signal = "{prefix}{number}", {_RULES[number % len(_RULES)]} }}\n'
        for number in range(count)
    )


def thermocouple_keys(number: int) -> str:
    """Type K on measured cold junctions. Each has a calibration of its own: a table or a polynomial, by turns."""
    junction = number - number % _ON_ONE_JUNCTION
    if number == junction:
        return ", scale = 0.05"
    error = number % 7 / 10
    table = f"indicated = [300, 400, 500, 700], actual = [{300 + error}, 400.2, {500 - error}, 700.9]"
    calibration = table if number % 2 else f"polynomial = [{error}, 1.0007]"
    thermocouple = f'type = "K", cold_junction = "@c{junction}"'
    return f", scale = 0.05, thermocouple = {{ {thermocouple} }}, calibration = {{ {calibration} }}"


def grids_text(channels: int) -> str:
    """Those thermocouples in grids of 20, with a criterion on each grid."""
    points = [f"c{number}" for number in range(channels) if number % _ON_ONE_JUNCTION]
    starts = range(0, len(points), _POINTS_A_GRID)
    grids = [f"g{number} = {{ channels = {points[at : at + _POINTS_A_GRID]} }}" for number, at in enumerate(starts)]
    return "\n".join(["[grids]", *grids, criteria_text(len(grids), "g")])


def write_plan(
    folder: Path,
    port: int,
    channels: int,
    top: str = "",
    end: str | None = None,
    further_keys: Callable[[int], str] = lambda _: "",
) -> Path:
    """Float32 channels, 10,000 to a unit; unless `end` replaces them, with 20 criteria that use every rule."""
    lines = [top, "[devices]"]
    for unit in range(-(-channels // CHANNELS_A_UNIT)):
        lines.append(f'd{unit} = {{ protocol = "modbus", url = "tcp://127.0.0.1:{port}", unit_id = {unit + 1} }}')
    lines.append("[channels]")
    for number in range(channels):
        unit, place = divmod(number, CHANNELS_A_UNIT)
        keys = f'device = "d{unit}", address = {2 * place}, type = "float32", unit = "degC"{further_keys(number)}'
        lines.append(f"c{number} = {{ {keys} }}")
    folder.mkdir(exist_ok=True)
    (folder / "plan.toml").write_text("\n".join([*lines, criteria_text(CRITERIA) if end is None else end]))
    return folder / "plan.toml"


def made_up_scans(times: Times, channels: int, generator: np.random.Generator) -> Scans:
    """Like the server's own readings."""
    noise = generator.standard_normal((len(times), channels), np.float32) * np.float32(0.115)
    values = (noise + (300 + np.arange(channels, dtype=np.float32) % 200)).astype(np.float64)
    return Scans(times, values, np.zeros(values.shape, np.uint8))


def begin(journal: Journal, plan: Plan, start: int) -> None:
    journal.begin_plan(start, plan.text, list(plan.signals.channels), list(plan.index), plan.interval)


def fill_window(path: Path) -> None:
    """Stores a window's worth of past scans, so that the service starts with its window full."""
    plan, generator = load_plan(path), np.random.default_rng(0)
    end = int(time.time()) * SECOND
    times = np.arange(end - plan.window - 10 * SECOND, end, plan.interval)
    with Journal(path.with_name("data"), durable=False) as journal:
        begin(journal, plan, int(times[0]))
        for part in np.array_split(times, max(len(times) // 50, 1)):
            journal.write(scans=made_up_scans(part, len(plan.signals.channels), generator))


@contextmanager
def service_on(path: Path, settling_scans: int = 70, source: Path | None = None) -> Iterator[ServiceProcess]:
    """Running, past its start-up and past the first readings, which the outlier test only learns from.

    `source` is a checkout of another version to run.
    """
    service = ServiceProcess(path.with_name("data"), "run", path)
    if source is not None:
        service.command[:0] = ["env", f"PYTHONPATH={source / 'service'}:{source / 'drivers'}"]
    with service:
        before = service.status(lambda status: status["since"], timeout=300)["scans"]["stored"]
        while service.get("/status")["scans"]["stored"] < before + settling_scans:
            time.sleep(1)
        yield service


@contextmanager
def bare_loop(port: int, channels: int, file: Path) -> Iterator[subprocess.Popen]:
    with subprocess.Popen([sys.executable, "-m", "tests.bench.bare", str(port), str(channels), file]) as process:
        try:
            yield process
            assert process.poll() is None
        finally:
            process.kill()


def missed(before: dict, after: dict) -> tuple[int, int]:
    """The scans and the polls that were missed between two answers to /status."""
    polls = sum(one["missed_polls"] - before["devices"][name]["missed_polls"] for name, one in after["devices"].items())
    return after["scans"]["missed"] - before["scans"]["missed"], polls


def usage(seconds: float, *process_ids: int) -> list[Usage]:
    """Of several processes over the same stretch of time."""
    processes = [psutil.Process(number) for number in process_ids]
    before, started = [sum(process.cpu_times()[:2]) for process in processes], time.monotonic()
    time.sleep(seconds)
    elapsed = time.monotonic() - started
    return [
        Usage(1000 * (sum(process.cpu_times()[:2]) - used) / elapsed, process.memory_info().rss / 1e6)
        for process, used in zip(processes, before, strict=True)
    ]
