"""`steadyrun view`."""

import argparse
import asyncio

from steadyrun.cli.terminal import add_data, add_port
from steadyrun.web.server import listen, until_signalled, view_journal


def configure(parser: argparse.ArgumentParser) -> None:
    add_data(parser)
    add_port(parser)


def run(arguments: argparse.Namespace) -> None:
    stop = asyncio.Event()
    with listen("127.0.0.1", arguments.port) as listener:
        until_signalled(view_journal(arguments.data, listener, stop), stop)
