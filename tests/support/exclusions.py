"""Many exclusions at once, as a script that screens readings would enter them."""

import numpy as np

from steadyrun.conduct.record import Record
from steadyrun.core.events import Excluded
from steadyrun.journal import Journal, JournalReader


def exclude(folder, periods):
    """Each is a channel with a start and an end."""
    reader = JournalReader(folder)
    before = len(Record.of(reader).logbook.exclusions)
    time = reader.span()[1]
    events = [
        Excluded(time, exclusion=number, channel=channel, start=start, end=end, reason="Noise", author="A", message="")
        for number, (channel, start, end) in enumerate(periods, before + 1)
    ]
    with Journal(folder, durable=False) as journal:
        journal.write(events=events)


def scattered(folder, count, channels=None, seed=0):
    """Periods of one to three scans of any channel, within any run."""
    record = Record.of(JournalReader(folder))
    plan = record.plans.at()
    runs = list(record.logbook.runs.values())
    names = channels or list(plan.signals.channels)
    generator = np.random.default_rng(seed)
    for _ in range(count):
        run = runs[generator.integers(len(runs))]
        start = run.start + int(generator.integers((run.end - run.start) // plan.interval - 2)) * plan.interval
        yield names[generator.integers(len(names))], start, start + int(generator.integers(3)) * plan.interval
