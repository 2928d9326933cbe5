"""A method's starting plan, with a few keys changed, conducted on a plant that holds steady."""

from dataclasses import dataclass, field
from fnmatch import fnmatch
from pathlib import Path

import numpy as np

from steadyrun.conduct import actions
from steadyrun.conduct.assessment import assess_run
from steadyrun.conduct.record import Record
from steadyrun.conduct.tests import assess_test
from steadyrun.core.records import SECOND
from steadyrun.journal import Journal, JournalReader
from steadyrun.plan.loader import read_plan
from steadyrun_drivers import Quality
from tests.support.conducted import START, act, good_scans
from tests.support.plans import starting_document
from tests.support.variants import changed

MINUTE = 60 * SECOND


@dataclass(frozen=True)
class Row:
    """How to break a rule: changes to the plan and to the readings, and words that its message must have."""

    rule: str
    words: str
    plan: dict = field(default_factory=dict)
    readings: dict = field(default_factory=dict)

    def __str__(self):
        return f"{self.rule}-{self.words}"


class SteadyTests:
    """`readings` gives a value, or a function of the minutes, for each pattern of channels. The last match holds."""

    def __init__(self, method, readings, *periods):
        self.method = method
        self.readings = readings
        self.periods = periods

    def plan(self, changes=None):
        document = starting_document(self.method) | {"scan_interval": "1 min"}
        return read_plan(changed(document, changes), "the plan", Path(), [])

    def store(self, folder, changes=None, readings=None, periods=None):
        """A journal with the runs marked: only the first, unless `periods` gives their minutes."""
        plan = self.plan(changes)
        periods = periods or self.periods[:1]
        minutes = np.unique(np.concatenate([np.arange(max(start - 65, 0), end + 2) for start, end in periods]))
        noise = np.random.default_rng(3)
        columns = []
        for name in plan.signals.channels:
            matches = [one for pattern, one in (self.readings | (readings or {})).items() if fnmatch(name, pattern)]
            level = matches[-1](minutes) if callable(matches[-1]) else matches[-1]
            columns.append(level * noise.normal(1, 2e-4, len(minutes)))
        scans = good_scans(START + minutes * MINUTE, np.column_stack(columns))
        scans.quality[np.isnan(scans.values)] = Quality.NO_DATA
        with Journal(folder, durable=False) as journal:
            journal.begin_plan(START, plan.text, list(plan.signals.channels), list(plan.index), plan.interval)
            journal.write(scans=scans)
        for start, end in periods:
            act(folder, actions.MarkRun, start=START + start * MINUTE, end=START + end * MINUTE)
        return folder

    def conduct(self, folder, changes=None, readings=None, periods=None):
        """The test, and its runs."""
        record = Record.of(JournalReader(self.store(folder, changes, readings, periods)))
        runs = [assess_run(record, run) for run in record.logbook.runs.values()]
        return assess_test("", record.plans.at(), runs), runs

    def run(self, folder, changes=None, readings=None):
        return self.conduct(folder, changes, readings)[1][0]

    def objections(self, folder, row, changes=None):
        """What the row's rule holds against its run or, for a rule of the set-up, its test; and what is waived."""
        changes = row.plan | (changes or {})
        stage = next(rule.stage for rule in self.method.rules if rule.name == row.rule)
        if stage == "setup":
            test = assess_test("", self.plan(changes), [])
            return [one for one in test.lacking if one.rule not in ("runs", "days")], test.waived
        run = self.run(folder, changes, row.readings)
        return [*run.broken, *run.aside], run.waived

    def assert_breaks(self, folder, row):
        held, _ = self.objections(folder, row)
        assert [one for one in held if is_of(row, one) and row.words in one.message], held

    def assert_is_waived(self, folder, row):
        names = [row.rule, f"criteria.{row.rule}"]
        held, waived = self.objections(folder, row, {"conduct.waivers": dict.fromkeys(names, "Agreed on site")})
        assert not [one for one in held if is_of(row, one)]
        assert {one.waiver for one in waived if is_of(row, one)} == {"Agreed on site"}


def is_of(row, objection):
    """Where a criterion has the rule's name, it judges in the rule's place."""
    return objection.rule.removeprefix("criteria.") == row.rule


def channel(unit, systematic=None, **keys):
    return {"unit": unit, **keys} | ({"systematic": systematic} if systematic else {})
