"""`steadyrun demo`."""

import argparse
import asyncio
import tempfile
from contextlib import nullcontext
from pathlib import Path

from steadyrun.cli.terminal import add_data, add_port, add_speed, checked_speed
from steadyrun.methods.method import METHODS
from steadyrun.simulator.demo import run_demo
from steadyrun.web.server import listen, until_signalled


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "method", metavar="METHOD", nargs="?", default="hrsg", choices=list(METHODS), help=", ".join(METHODS)
    )
    add_port(parser)
    add_data(parser, required=False)
    add_speed(parser)


def run(arguments: argparse.Namespace) -> None:
    speed = checked_speed(arguments.speed)
    stop = asyncio.Event()
    with (
        listen("127.0.0.1", arguments.port) as listener,
        nullcontext(arguments.data) if arguments.data else tempfile.TemporaryDirectory(prefix="steadyrun-") as folder,
    ):
        until_signalled(run_demo(arguments.method, Path(folder), listener, speed, stop), stop)
