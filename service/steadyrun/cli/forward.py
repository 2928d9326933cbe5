"""`steadyrun forward`: sends a stored or replayed journal to the plan's InfluxDB outputs."""

import argparse
import sys
import time
from contextlib import closing

from tqdm import tqdm

from steadyrun.cli.terminal import add_data, add_plan
from steadyrun.core.errors import SteadyrunError
from steadyrun.journal import JournalReader
from steadyrun.journal.simulation import SIMULATED, is_simulated
from steadyrun.outputs.influx import InfluxOutput
from steadyrun.outputs.output import NotTaken, OutputContext
from steadyrun.plan.loader import load_plan
from steadyrun.plan.outputs import InfluxSettings

_DELAYS = (0.5, 1.0, 2.0)  # seconds before each further attempt
_LONGEST_DELAY = 60.0
_INCOMPLETE = 1


def configure(parser: argparse.ArgumentParser) -> None:
    add_plan(parser)
    add_data(parser)


def run(arguments: argparse.Namespace) -> int:
    plan = load_plan(arguments.plan)
    databases = {name: each for name, each in plan.outputs.items() if isinstance(each, InfluxSettings)}
    if not databases:
        raise SteadyrunError(f'{arguments.plan} has no output of kind "influxdb"; only these take a stored journal')
    reader, failures, status = JournalReader(arguments.data), [], 0
    if is_simulated(reader):
        print(f"{SIMULATED} Each point gets the tag simulated=true.")
    for name, settings in databases.items():
        with closing(InfluxOutput(settings, OutputContext(name, reader, plan.title, dict))) as output:
            total = output.backlog()
            try:
                _drain(name, output, total)
            except NotTaken as error:
                failures.append(f"output {name}: {error}. {output.backlog()} records wait; run this again to go on")
                continue
            print(f"{name}: sent {total} records" if total else f"{name}: everything was sent already")
            for finding in output.findings():
                print(f"{finding.message}. {finding.advice}", file=sys.stderr)
                status = _INCOMPLETE
    if failures:
        raise SteadyrunError("\n".join(failures))
    return _INCOMPLETE if reader.damage else status


def _drain(name: str, output: InfluxOutput, total: int) -> None:
    with tqdm(total=total, desc=name, unit=" records", disable=None, leave=False) as bar:
        while _step(output):
            bar.update(max(0, total - output.backlog() - bar.n))


def _step(output: InfluxOutput) -> bool:
    for delay in _DELAYS:
        try:
            return output.step()
        except NotTaken as error:
            if error.needs_person:
                raise
            time.sleep(min(max(delay, error.retry_after), _LONGEST_DELAY))
    return output.step()
