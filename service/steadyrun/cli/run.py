"""`steadyrun run`."""

import argparse
import asyncio
from functools import partial

from steadyrun.cli.terminal import add_data, add_plan, add_port
from steadyrun.plan.loader import load_plan
from steadyrun.web.server import listen, run_service, until_signalled


def configure(parser: argparse.ArgumentParser) -> None:
    add_plan(parser)
    add_data(parser)
    parser.add_argument(
        "--host", metavar="H", default="127.0.0.1", help="beyond loopback needs web.allow_remote in the plan"
    )
    add_port(parser)


def run(arguments: argparse.Namespace) -> None:
    source = partial(load_plan, arguments.plan)
    plan = source()
    stop = asyncio.Event()
    with listen(arguments.host, arguments.port, allow_remote=plan.settings.web.allow_remote) as listener:
        until_signalled(run_service(plan, arguments.data, listener, stop, source), stop)
