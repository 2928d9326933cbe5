"""All of a plan's outputs, as the service sees them."""

from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from pathlib import Path
from time import monotonic
from typing import Any

from steadyrun.core.events import Event
from steadyrun.core.records import Finding
from steadyrun.journal import JournalReader
from steadyrun.outputs.follower import Follower
from steadyrun.outputs.output import Output, OutputContext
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


class Outputs:
    """Make it once the journal is open and before alerts are written: a new output's alerts begin here.

    `status` is called from the outputs' threads. No method waits for the network, except `stop`.
    """

    def __init__(
        self, settings: Mapping[str, object], folder: Path, title: str, status: Callable[[], Mapping[str, Any]]
    ) -> None:
        self._reader = reader = JournalReader(folder) if settings else None
        self._followers = [
            Follower(name, _create(each, OutputContext(name, reader, title, status)))
            for name, each in settings.items()
            if reader is not None
        ]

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

    def stop(self) -> None:
        """One last try at what is pending, for a few seconds at most."""
        deadline = monotonic() + _STOP_TIME
        for follower in self._followers:
            follower.ask_to_stop(deadline)
        for follower in self._followers:
            follower.join()

    def health(self) -> dict[str, OutputHealth]:
        return {follower.name: follower.health() for follower in self._followers}

    def findings(self) -> list[Finding]:
        found = [finding for follower in self._followers for finding in follower.findings()]
        if self._reader is not None and (damage := self._reader.damage):
            found.append(Finding("output", "damaged records", damage.message, damage.advice))
        return found
