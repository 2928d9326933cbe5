"""A method's own rules, judged on its starting plan and a plant that holds still."""

from dataclasses import dataclass, field

import numpy as np

from steadyrun.conduct import actions
from steadyrun.conduct.assessment import assess_run
from steadyrun.conduct.record import Record
from steadyrun.conduct.tests import assess_test
from steadyrun.core.records import SECOND
from steadyrun.journal import Journal, JournalReader
from steadyrun.plan.attachments import expand
from steadyrun.plan.loader import read_plan
from tests.support.conducted import START, act, good_scans
from tests.support.plans import starting_document
from tests.support.variants import changed

MINUTE = 60 * SECOND
MINUTES = np.arange(135)
RUNS = ((12, 72), (73, 133))


@dataclass(frozen=True)
class Row:
    """Changes to the plan by dotted key, and to readings by the start of a channel's name. `words` must be said."""

    rule: str
    words: str
    plan: dict = field(default_factory=dict)
    readings: dict = field(default_factory=dict)


def judged(method, plant, folder, plan=None, readings=None):
    """Two runs and their test. A reading is a number, or an array with one for each of `MINUTES`."""
    document = changed(starting_document(method), {"scan_interval": "1 min"} | (plan or {}))
    return conducted(document, plant | (readings or {}), folder)


def conducted(document, known, folder):
    """The same for any plan, whose files lie in the folder."""
    faults = []
    loaded = read_plan(expand(document, folder, faults), "the plan", folder, faults)
    channels = list(loaded.signals.channels)
    columns = [known[max((start for start in known if name.startswith(start)), key=len)] for name in channels]
    values = np.column_stack([np.broadcast_to(column, MINUTES.shape) for column in columns])
    with Journal(folder, durable=False) as journal:
        journal.begin_plan(START, loaded.text, channels, list(loaded.index), loaded.interval)
        journal.write(scans=good_scans(START + MINUTES * MINUTE, values))
    for start, end in RUNS:
        act(folder, actions.MarkRun, start=START + start * MINUTE, end=START + end * MINUTE)
    return assessed(folder)


def assessed(folder):
    record = Record.of(JournalReader(folder))
    runs = [assess_run(record, run) for run in record.logbook.runs.values()]
    return runs, assess_test("", runs[-1].plan, runs)


def assert_broken(method, plant, folder, row):
    runs, test = judged(method, plant, folder, row.plan, row.readings)
    [rule] = [rule for rule in method.rules if rule.name == row.rule]
    against_run = [*runs[0].broken, *runs[0].aside]
    found = against_run if rule.stage == "run" else test.lacking
    assert any(one.rule == row.rule and row.words in one.message for one in found), (against_run, test.lacking)
    assert rule.stage == "run" or not runs[0].broken


def assert_waived(method, plant, folder, row):
    waiver = {"conduct.waivers": {row.rule: "By agreement"}}
    runs, test = judged(method, plant, folder, row.plan | waiver, row.readings)
    assert row.rule not in {one.rule for one in (*runs[0].broken, *runs[0].aside, *test.lacking)}
    assert (row.rule, "By agreement") in {(one.rule, one.waiver) for one in (*runs[0].waived, *test.waived)}
