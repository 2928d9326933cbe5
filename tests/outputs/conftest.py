import numpy as np
import pytest
import tomli_w

from steadyrun.core.events import AlertCleared, AlertRaised
from steadyrun.core.records import Scans, iso
from steadyrun.journal import Journal
from steadyrun.outputs import Outputs
from steadyrun.plan.loader import load_plan
from tests.journal.support import at
from tests.support.databases import Receiver
from tests.support.servers import wait_for

CHANNELS = {"water": {"unit": "degC", "scale": 0.5}, "flow": {"unit": "kg/s"}}


class Logger:
    """Stands in for the service: a plan with one output, named `out`, and a journal that tests write to."""

    def __init__(self, folder, plan_path, output, channels=CHANNELS):
        self.folder, self.plan_path, self.outputs = folder, plan_path, None
        self.status = {"time": iso(at(0)), "state": "unknown", "results": {}, "alerts": [], "scans": {"stored": 0}}
        self.journal = Journal(folder)
        self.use(output, channels)

    def use(self, output, channels=CHANNELS):
        self.plan_path.write_text(tomli_w.dumps({"title": "Unit 2", "channels": channels, "outputs": {"out": output}}))
        self.plan = plan = load_plan(self.plan_path)
        signals = [signal.name for signal in plan.signals.signals]
        time = at(self.journal.scans_stored)
        self.journal.begin_plan(time, plan.text, list(plan.signals.channels), signals, plan.interval)

    def start(self):
        self.outputs = Outputs(self.plan.outputs, self.folder, self.plan.title, lambda: self.status)
        self.outputs.start()
        return self

    def stop(self):
        if self.outputs is not None:
            self.outputs.stop()
            self.outputs = None

    def write(self, **records):
        self.journal.write(**records)
        if self.outputs is not None:
            self.outputs.wake()

    def scan(self, count=1, values=None, quality=0):
        """By default each raw value is its scan's second."""
        seconds = np.arange(count) + self.journal.scans_stored
        shape = (count, len(self.plan.signals.channels))
        raw = np.broadcast_to(seconds[:, None] if values is None else values, shape).astype(float)
        self.write(scans=Scans(at(seconds), raw, np.broadcast_to(quality, shape).astype(np.uint8)))

    @staticmethod
    def alert(subject, change="raised", second=0, kind="criterion", severity="warning"):
        alert = {"alert": 1, "alert_kind": kind, "subject": subject, "severity": severity, "raised": at(0)}
        alert |= {"message": f"{subject} is 3.1 K against 2 K", "advice": "Check the load.", "watcher": "criteria"}
        if change == "cleared":
            return AlertCleared(at(second), **alert, cleared=at(second))
        return AlertRaised(at(second), **alert)

    @property
    def health(self):
        return self.outputs.health()["out"]

    def drain(self):
        wait_for(lambda: self.health.backlog == 0)


@pytest.fixture
def make_logger(tmp_path):
    made = []

    def make(output, folder=None, **options):
        name = f"logger{len(made)}"
        made.append(Logger(folder or tmp_path / name, tmp_path / f"{name}.toml", output, **options))
        return made[-1]

    yield make
    for logger in made:
        logger.stop()
        logger.journal.close()


@pytest.fixture
def receiver():
    with Receiver() as running:
        yield running
