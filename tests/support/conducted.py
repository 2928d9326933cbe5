"""Demo tests conducted without servers: a simulated plant through the engine into a journal."""

import tomllib
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import tomli_w

from steadyrun.conduct import actions
from steadyrun.conduct.record import Record
from steadyrun.core.events import AlertEvent
from steadyrun.core.records import SECOND, Scans, from_iso, microseconds, to_datetime
from steadyrun.engine.conversion.columns import rearranged
from steadyrun.engine.conversion.converter import Converter
from steadyrun.engine.engine import Engine
from steadyrun.engine.health.alerts import AlertBook
from steadyrun.journal import Journal, JournalReader
from steadyrun.plan.loader import read_plan
from steadyrun.plan.model import Plan
from steadyrun.simulator.plant import Plant
from steadyrun.simulator.story import Simulation, Story, plant_for
from steadyrun.simulator.wiring import demo_document

START = from_iso("2026-06-09T16:00:00Z")
_DAY = 86400 * SECOND
AUTHOR = "Test director"
_SCANS_AT_ONCE = 60


def act(folder, kind, **fields):
    """Carries out one of `conduct.actions` on a journal that no service holds. Times may be microseconds."""
    reader = JournalReader(folder)
    times = {key: to_datetime(fields[key]) for key in ("start", "end", "at") if isinstance(fields.get(key), int)}
    alerts = AlertBook(reader.events(AlertEvent))
    stored = Record.of(reader)
    context = actions.ActionContext(stored.plans.at(), stored, alerts, reader.span()[1])
    event = kind(**{"author": AUTHOR} | fields | times).event(context)
    with Journal(folder, durable=False) as journal:
        journal.write(events=[event])
    return event


def record(folder, plan, raw):
    """Stores raw scans with the events and trends that the engine gives for them."""
    engine = Engine(plan, Converter(plan), AlertBook())
    with Journal(folder, durable=False) as journal:
        journal.begin_plan(int(raw.times[0]), plan.text, list(plan.signals.channels), list(plan.index), plan.interval)
        for first in range(0, len(raw), _SCANS_AT_ONCE):
            scans = raw[first : first + _SCANS_AT_ONCE]
            advance = engine.advance(scans)
            journal.write(scans=scans, events=advance.events, trends=advance.trends)
        journal.write(trends=engine.buckets.close())


def good_scans(times, values):
    values = np.asarray(values, float)
    return Scans(np.asarray(times, np.int64), values, np.zeros(values.shape, np.uint8))


def later_plan(folder, path, change):
    """Writes the journal's plan to `path`, after `change` has edited it as a dictionary."""
    document = tomllib.loads(Record.of(JournalReader(folder)).plans.at().text)
    change(document)
    path.write_text(tomli_w.dumps(document), encoding="utf-8")
    return path


@dataclass
class Demo:
    """`periods` are those of as many sound runs as the code needs; `upset` is a run's length across the upset."""

    folder: Path
    plant: Plant
    plan: Plan
    upset: tuple[int, int]
    periods: list[tuple[int, int]] = field(default_factory=list)


def _periods(plan, story):
    """One run before the upset, one across it, and the others once the lost thermocouple has been noticed."""
    rules = plan.agreement.rules
    length = microseconds(rules.shortest_run)

    def on_scan(seconds):
        return START + int(seconds * SECOND) // plan.interval * plan.interval

    across = on_scan(story.upset) - length // 4
    resumed = max(on_scan(story.failure) + plan.lead_in, across + length + plan.window)
    starts = [across - length - plan.interval] + [
        resumed + n * (length + plan.window // 2) for n in range(rules.runs - 1)
    ]
    starts[-1] += (rules.days - 1) * _DAY
    return (across, across + length), [(start, start + length) for start in starts]


def simulate(method, folder, *, change=None, distort=None):
    """A demo's journal without runs. `change` edits the plan as a dictionary; `distort(plan, raw)` the raw scans."""
    plant = plant_for(method)
    document = demo_document(plant, 1502, 4840)
    if change:
        change(document)
    plan = read_plan(document, "the demo's plan", folder, [])
    story = Story.for_plan(plan)
    demo = Demo(folder, plant, plan, *_periods(plan, story))
    times = np.arange(START, max(demo.upset[1], demo.periods[-1][1]) + 2 * plan.interval, plan.interval)
    if plan.agreement.rules.days > 1:  # the logger is off overnight
        times = times[(times <= demo.periods[-2][1]) | (times >= demo.periods[-1][0] - plan.lead_in)]
    simulation = Simulation(plant, story)
    raw = good_scans(times, [simulation.readings((time - START) / SECOND) for time in times.tolist()])
    raw = rearranged(raw, simulation.channels, list(plan.signals.channels))
    if distort:
        distort(plan, raw)
    record(folder, plan, raw)
    return demo


def conduct(method, folder, **options):
    """A whole demo test. Run 2 lies across the upset and is left to its verdict; the others are accepted."""
    demo = simulate(method, folder, **options)
    for start, end in sorted([*demo.periods, demo.upset]):
        number = act(folder, actions.MarkRun, start=start, end=end).run
        if (start, end) != demo.upset:
            act(folder, actions.AcceptRun, run=number)
    return demo
