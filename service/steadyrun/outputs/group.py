"""All of a plan's outputs, as the service sees them."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from pathlib import Path
from time import monotonic
from typing import Any

from steadyrun.core.events import Event
from steadyrun.core.records import Finding
from steadyrun.core.workers import Worker
from steadyrun.journal import JournalReader
from steadyrun.outputs.follower import Follower
from steadyrun.outputs.output import Output, OutputContext
from steadyrun.outputs.recipients import places_of
from steadyrun.plan.outputs import InfluxSettings, MqttOutputSettings, NotifySettings
from steadyrun.views.status import OutputHealth

_STOP_TIME = 3.0  # seconds
# A kind's module and class, by its settings. Each is imported only when a plan uses it.
_OUTPUTS: dict[type, tuple[str, str]] = {
    InfluxSettings: ("influx", "InfluxOutput"),
    MqttOutputSettings: ("mqtt", "MqttOutput"),
    NotifySettings: ("notify", "NotifyOutput"),
}


def _create(settings: object, context: OutputContext) -> Output:
    module, name = _OUTPUTS[type(settings)]
    output: Output = getattr(import_module(f"steadyrun.outputs.{module}"), name)(settings, context)
    return output


def _followers(settings: object, context: OutputContext) -> list[Follower]:
    """Each recipient of a notify output has its own thread and place in the journal, so none depends on another."""
    if not isinstance(settings, NotifySettings):
        return [Follower(context.name, _create(settings, context))]
    recipients = settings.recipients()
    places = places_of(context.name, [recipient.url for recipient in recipients], context.reader)
    followers = []
    for number, (recipient, place) in enumerate(zip(recipients, places, strict=True), 1):
        output = _create(recipient, dataclasses.replace(context, place=place))
        followers.append(Follower(context.name, output, f" (address {number})" if len(recipients) > 1 else ""))
    return followers


def _stop(followers: Sequence[Follower], seconds: float) -> None:
    deadline = monotonic() + seconds
    for follower in followers:
        follower.ask_to_stop(deadline)
    for follower in followers:
        follower.join()


class Outputs:
    """Make it once the journal is open and before alerts are written: a new output's alerts begin here.

    `status` is called from the outputs' threads. No method waits for the network, except `stop` and `change`.
    """

    def __init__(
        self, settings: Mapping[str, object], folder: Path, title: str, status: Callable[[], Mapping[str, Any]]
    ) -> None:
        self._folder = folder
        self._status = status
        self._settings = settings
        self._title = title
        self._reader: JournalReader | None = None
        self._followers = self._followers_of(settings, title)

    def _followers_of(self, settings: Mapping[str, object], title: str) -> list[Follower]:
        followers = []
        for name, each in settings.items():
            self._reader = self._reader or JournalReader(self._folder)
            followers += _followers(each, OutputContext(name, self._reader, title, self._status))
        return followers

    def change(self, settings: Mapping[str, object], title: str) -> None:
        """To a reloaded plan's. Those that are unchanged go on; the others go on from their places in the journal."""
        same = {name for name, each in settings.items() if each == self._settings.get(name) and title == self._title}
        _stop([follower for follower in self._followers if follower.name not in same], _STOP_TIME)
        new = self._followers_of({name: each for name, each in settings.items() if name not in same}, title)
        self._followers = [follower for follower in self._followers if follower.name in same] + new
        self._settings = settings
        self._title = title
        for follower in new:
            follower.start()

    def workers(self) -> list[Worker]:
        return [follower.worker for follower in self._followers]

    def start(self) -> None:
        for follower in self._followers:
            follower.start()

    def wake(self) -> None:
        """The journal has something new."""
        for follower in self._followers:
            follower.wake()

    def unstored(self, events: Sequence[Event]) -> None:
        """Deliver alerts that the journal could not take. If it takes them later, they are not sent again."""
        for follower in self._followers:
            follower.output.unstored(events)
            follower.wake()

    def stop(self, seconds: float = _STOP_TIME) -> None:
        """One last try at what is pending, for a few seconds at most."""
        _stop(self._followers, min(seconds, _STOP_TIME))

    def health(self) -> dict[str, OutputHealth]:
        """That of an output with several recipients is the worst of theirs."""
        each = [(follower.name, follower.health()) for follower in self._followers]
        worst = dict(sorted(each, key=lambda pair: (pair[1].last_error is not None, pair[1].backlog)))
        return {name: worst[name] for name, _ in each}

    def findings(self) -> list[Finding]:
        found = [finding for follower in self._followers for finding in follower.findings()]
        if self._reader is not None and (damage := self._reader.damage):
            found.append(Finding("output", "damaged records", damage.message, damage.advice))
        return found
