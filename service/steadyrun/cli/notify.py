"""`steadyrun notify`: a trial message through each notify output, and a trial call of its heartbeat address."""

import argparse
from collections.abc import Iterator

from steadyrun.cli.terminal import add_plan
from steadyrun.core.errors import SteadyrunError
from steadyrun.outputs import messages
from steadyrun.outputs.notify import Messenger, ping
from steadyrun.outputs.output import NotTaken
from steadyrun.plan.loader import load_plan
from steadyrun.plan.outputs import NotifySettings


def configure(parser: argparse.ArgumentParser) -> None:
    add_plan(parser)


def _each_address(outputs: dict[str, NotifySettings]) -> Iterator[tuple[str, NotifySettings]]:
    for name, settings in outputs.items():
        recipients = settings.recipients()
        for number, recipient in enumerate(recipients, 1):
            yield (f"{name} (address {number})" if len(recipients) > 1 else name), recipient


def run(arguments: argparse.Namespace) -> None:
    plan = load_plan(arguments.plan)
    receivers = {name: each for name, each in plan.outputs.items() if isinstance(each, NotifySettings)}
    if not receivers:
        raise SteadyrunError(
            f'{arguments.plan} has no output of kind "notify"; add one, with an Apprise address as url'
        )
    failures = []
    for name, settings in _each_address(receivers):
        try:
            Messenger(settings.url).send(messages.trial(plan.title))
            print(f"{name}: the trial message was taken")
            if settings.heartbeat_url is not None:
                ping(settings.heartbeat_url)
                print(f"{name}: the heartbeat address answered")
        except NotTaken as error:
            failures.append(f"output {name}: {error}")
    if failures:
        raise SteadyrunError("\n".join(failures))
