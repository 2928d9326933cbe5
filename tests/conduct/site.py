"""A cooler on test. It is scanned every 10 s, and all times are seconds from the start of its log."""

import dataclasses
import tomllib

import numpy as np
import tomli_w

from steadyrun.conduct import actions
from steadyrun.conduct.assessment import assess_run
from steadyrun.conduct.cases import judge
from steadyrun.conduct.outlook import outlook
from steadyrun.conduct.record import Record
from steadyrun.core.records import to_datetime
from steadyrun.engine.health.alerts import AlertBook
from steadyrun.engine.observations import window_results
from steadyrun.journal import Journal, JournalReader
from steadyrun.plan.documents import overlaid, path_of, with_value_at
from steadyrun.views.runs import runs_document
from steadyrun_drivers import Quality
from tests.support.plans import at, engine_for, plan_from, scans_of

DAY = 86400
POINTS = [f"t{point}" for point in range(16)]
PLAN = f"""
method = "cooler"
scan_interval = "10 s"
window = "1 min"
[channels]
flow = {{ unit = "kg/s", systematic = "1 kg/s" }}
drop = {{ unit = "kPa", systematic = "0.1 kPa" }}
output = {{ unit = "kg/s", systematic = "1 kg/s" }}
barometer = {{ unit = "kPa" }}
{"".join(f'{name} = {{ unit = "degC" }}{chr(10)}' for name in POINTS)}
[grids.outlet]
channels = ["t*"]
positions = {[[point % 4, point // 4] for point in range(16)]}
systematic = "0.5 K"
[inputs]
flow = "@flow"
outlet = "@outlet"
drop = "@drop"
output = "@output"
barometric_pressure = "@barometer"
reference = {{ capacity = "99 kg/s", outlet = "42 degC", drop = "6 kPa", air = "15 degC" }}
"""
STEADY = {"flow": 100, "drop": 5, "output": 50, "barometer": 100} | dict.fromkeys(POINTS, 40)


def plan_text(more="", without=()):
    """The cooler's plan with some TOML laid over it, and without some dotted keys."""
    document = tomllib.loads(PLAN)
    for key in without:
        document = with_value_at(document, path_of(key), None)
    return tomli_w.dumps(overlaid(document, tomllib.loads(more)))


def during(first, last, value):
    """For a channel of `Site.log`: it reads this from one time to another, both included."""
    return lambda seconds, usual: np.where((seconds >= first) & (seconds <= last), value, usual)


def every_point(reading):
    return dict.fromkeys(POINTS, reading)


def rules(objections):
    return [objection["rule"] for objection in objections]


class Site:
    """Entries are kept in memory unless they are `stored`, which spares most tests the journal's writer."""

    def __init__(self, folder):
        self.folder = folder
        self.entries = []

    def log(self, first=0, last=1500, plan=None, *, lost=(), held=None, frozen_from=None, **channels):
        """A channel is a number, or a function of the times and its usual readings. `held` reads each so seldom."""
        self.plan = plan = plan_from(plan or plan_text())
        seconds = np.array([time for time in range(first, last + 1, plan.interval // 10**6) if time not in lost])
        # Each has a ripple of its own that is far below every limit, so that none looks frozen or interpolated.
        ripple = 1e-9 * np.random.default_rng(abs(first)).standard_normal((len(seconds), len(plan.signals.channels)))
        columns = []
        for name in plan.signals.channels:
            reading = channels.get(name, STEADY.get(name, 1))
            usual = np.full(len(seconds), float(STEADY.get(name, 1)))
            columns.append(reading(seconds, usual) if callable(reading) else np.full(len(seconds), float(reading)))
        self.scans = scans = scans_of(*(np.array(columns, float) * (1 + ripple.T)), seconds=seconds.tolist())
        if frozen_from is not None:  # the first channel
            scans.values[seconds >= frozen_from, 0] = 100.25
        scans.quality[:, [channel.manual for channel in plan.signals.channels.values()]] = Quality.NO_DATA
        for name, every in (held or {}).items():
            scans.quality[seconds % every > 0, plan.index[name]] = Quality.HELD
        with Journal(self.folder, durable=False) as journal:
            journal.begin_plan(at(first), plan.text, list(plan.signals.channels), list(plan.index), plan.interval)
            journal.write(scans=scans)
        return self

    @property
    def record(self):
        return Record.of(JournalReader(self.folder)).after(self.entries)

    def act(self, kind, *, stored=False, **fields):
        record = self.record
        times = {key: to_datetime(at(fields[key])) for key in ("start", "end", "at", "base") if key in fields}
        context = actions.ActionContext(record.plans.at(), record, AlertBook(), record.reader.span()[1])
        event = kind(author="Test director", **fields | times).event(context)
        if stored:
            with Journal(self.folder, durable=False) as journal:
                journal.write(events=[event])
        else:
            self.entries.append(event)
        return self

    def mark(self, *starts, length=300, **fields):
        for start in starts:
            self.act(actions.MarkRun, start=start, end=start + length, **fields)
        return self

    def amend(self, plan, **fields):
        return self.act(actions.Amend, plan=plan, reason="Agreed", **fields)

    def judgement(self):
        record = self.record
        return judge(record, [assess_run(record, run) for run in record.logbook.runs.values()])

    def listing(self):
        """What `runs list --json` gives."""
        return dataclasses.asdict(runs_document(self.judgement(), "si"))

    def run(self):
        return self.listing()["runs"][-1]

    def test(self):
        return self.listing()["test"]

    def outlook(self, now):
        """As the live service would have it at that time, from the scans that were logged last."""
        snapshot = engine_for(self.plan).advance(self.scans.between(None, at(now))).snapshot
        return outlook(snapshot, window_results(self.plan, snapshot.window), self.record.exclusions)
