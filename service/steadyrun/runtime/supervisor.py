"""Watches the service's workers. It needs none of them, and no disk, to raise its alerts."""

import queue
import threading
from collections.abc import Callable, Sequence

from steadyrun.core.events import Event
from steadyrun.core.records import Finding
from steadyrun.core.workers import LOOK_SECONDS, Worker, WorkerState


class Supervisor:
    """`on_look` is given what was found, and gives the alerts' events. `store` is called from a thread of its own."""

    def __init__(
        self,
        workers: Callable[[], Sequence[Worker]],
        on_look: Callable[[list[Finding]], list[Event]],
        store: Callable[[list[Event]], None],
    ) -> None:
        self._workers = workers
        self._on_look = on_look
        self._store = store
        self._unstored: queue.SimpleQueue[list[Event] | None] = queue.SimpleQueue()
        self._stopping = threading.Event()

    def start(self) -> None:
        threading.Thread(target=self._watch, name="supervisor", daemon=True).start()
        threading.Thread(target=self._keep, name="supervisor's alerts", daemon=True).start()

    def stop(self) -> None:
        self._stopping.set()

    def states(self) -> dict[str, WorkerState]:
        return {worker.name: worker.state for worker in self._workers()}

    def _watch(self) -> None:
        while not self._stopping.wait(LOOK_SECONDS):
            findings = [finding for worker in self._workers() if (finding := worker.look())]
            if events := self._on_look(findings):
                self._unstored.put(events)
        self._unstored.put(None)

    def _keep(self) -> None:
        while (events := self._unstored.get()) is not None:
            self._store(events)
