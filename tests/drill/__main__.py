"""`python -m tests.drill`: prints a table, and exits with 1 if any row fails."""

import argparse
import logging
import shutil
import sys
import tempfile
import time
import traceback
from collections.abc import Sequence
from pathlib import Path
from random import Random

import pytest

from steadyrun.cli.terminal import print_table
from tests.drill import database, full_disk, kills, loggers, receiver
from tests.drill.rig import Check

DRILLS = {
    "kills": kills.drill,
    "influxdb": database.drill,
    "disk": full_disk.drill,
    "alert": receiver.drill,
    "loggers": loggers.drill,
}


def _run(name: str, seed: int, *, full: bool) -> list[Check]:
    """The folder of a drill that fails is kept, with the service's log and journal."""
    folder, started = Path(tempfile.mkdtemp(prefix=f"steadyrun-drill-{name}-")), time.monotonic()
    try:
        checks = DRILLS[name](folder, Random(seed), full=full)
    except (Exception, pytest.skip.Exception, pytest.fail.Exception) as error:  # the last two: a server is missing
        traceback.print_exc()
        checks = [Check("The drill runs to its end", str(error)[:100], holds=False)]
    if all(check.holds for check in checks):
        shutil.rmtree(folder)
        print(f"{name}: passed in {time.monotonic() - started:.0f} s", file=sys.stderr)
    else:
        print(f"{name}: FAILED; see {folder}", file=sys.stderr)
    return checks


def main(words: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="python -m tests.drill", description="Put the real service through its faults."
    )
    parser.add_argument("--only", choices=list(DRILLS), help="one drill in place of all")
    parser.add_argument("--short", action="store_true", help="5 kills in place of 100, and shorter outages")
    parser.add_argument("--seed", type=int, default=1, help="of the random moments; default 1")
    arguments = parser.parse_args(words)
    logging.getLogger("pymodbus").setLevel(logging.CRITICAL)  # the device would complain of each killed client
    outcomes = [
        (name, check)
        for name in ([arguments.only] if arguments.only else DRILLS)
        for check in _run(name, arguments.seed, full=not arguments.short)
    ]
    rows = ((name, "pass" if check.holds else "FAIL", check.claim, check.seen) for name, check in outcomes)
    print_table(("Drill", "Result", "Claim", "Seen"), rows)
    return 0 if all(check.holds for _, check in outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
