"""The parts of a running service."""

import time
from dataclasses import dataclass

from steadyrun.core.records import SECOND
from steadyrun.journal import Journal
from steadyrun.outputs import Outputs
from steadyrun.runtime.analyst import Analyst
from steadyrun.runtime.clock import Clock
from steadyrun.runtime.monitor import Monitor
from steadyrun.runtime.recorder import Recorder
from steadyrun.runtime.scanner import Scanner
from steadyrun.runtime.storage import Storage
from steadyrun.runtime.storer import Storer
from steadyrun.runtime.supervisor import Supervisor

_GRACE_SECONDS = 2.0


@dataclass(frozen=True)
class ServiceParts:
    """The parts of a running service, in the order in which a scan passes them."""

    clock: Clock
    scanner: Scanner
    storer: Storer
    journal: Journal
    recorder: Recorder
    storage: Storage
    analyst: Analyst
    monitor: Monitor
    outputs: Outputs
    supervisor: Supervisor

    @property
    def overdue_seconds(self) -> float:
        """Of real time: how long after one scan the next is overdue."""
        longest_gap = max(self.scanner.plan.longest_gap, self.recorder.plan.longest_gap)
        return longest_gap / SECOND / self.clock.speed + _GRACE_SECONDS

    @property
    def is_storing(self) -> bool:
        stored_at = self.storer.stored_at
        return stored_at is not None and time.monotonic() - stored_at <= self.overdue_seconds
