"""Runs the benchmarks and prints their table. All of them take over an hour, and 4 GB of temporary disk."""

import argparse
import os
import platform
import tempfile
from pathlib import Path

from tests.bench import coverage, exclusions, live, loggers, monitoring, month, offline, opcua, scans

BENCHMARKS = {
    benchmark.__name__: benchmark
    for benchmark in (
        *(
            live.cost,
            opcua.opcua,
            opcua.opcua_slow,
            loggers.loggers,
            scans.release,
            scans.conversions,
            scans.wide,
            live.window,
            live.pace,
            live.latency,
            offline.uncertainty,
            live.budget,
        ),
        *(offline.replay, month.month, month.endurance, offline.start, coverage.coverage),
        exclusions.exclusions,
        *(monitoring.between_tests, monitoring.daily_looks),
    )
}

parser = argparse.ArgumentParser(prog="python -m tests.bench", description=__doc__)
parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(BENCHMARKS)}; default all")
parser.add_argument(
    "--seconds", type=float, default=120, help="the length of a measurement; `pace` and `wide` take 2.5 times it"
)
arguments = parser.parse_args()
if unknown := set(arguments.names) - set(BENCHMARKS):
    parser.error(f"there is no benchmark {', '.join(unknown)}")

print(f"{os.cpu_count()} cores, {platform.machine()}, {platform.system()}, Python {platform.python_version()}\n")
print("| Work | Measured | Target | |\n|---|---|---|---|", flush=True)
for name in arguments.names or BENCHMARKS:
    with tempfile.TemporaryDirectory(prefix="steadyrun-bench-") as folder:
        for row in BENCHMARKS[name](Path(folder), arguments.seconds):
            print(f"| {row.work} | {row.measured} | {row.target} | {'met' if row.is_met else 'MISSED'} |", flush=True)
