"""`steadyrun demo`."""

import argparse
import asyncio
import tempfile
from contextlib import nullcontext
from pathlib import Path

from steadyrun.cli.terminal import add_data, add_port
from steadyrun.core.errors import SteadyrunError
from steadyrun.methods.method import METHODS
from steadyrun.simulator.demo import run_demo
from steadyrun.web.server import listen, until_signalled

_SLOWEST, _FASTEST = 0.1, 10_000


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "method", metavar="METHOD", nargs="?", default="hrsg", choices=list(METHODS), help=", ".join(METHODS)
    )
    add_port(parser)
    add_data(parser, required=False)
    parser.add_argument(
        "--speed",
        metavar="X",
        type=float,
        help="how many times as fast time runs; by default a few minutes tell the story",
    )


def run(arguments: argparse.Namespace) -> None:
    if arguments.speed is not None and not _SLOWEST <= arguments.speed <= _FASTEST:
        raise SteadyrunError(f"--speed must lie between {_SLOWEST} and {_FASTEST}")
    stop = asyncio.Event()
    with (
        listen("127.0.0.1", arguments.port) as listener,
        nullcontext(arguments.data) if arguments.data else tempfile.TemporaryDirectory(prefix="steadyrun-") as folder,
    ):
        until_signalled(run_demo(arguments.method, Path(folder), listener, arguments.speed, stop), stop)
