"""Months of an air-cooled condenser, through the engine into a journal.

The plant is the demo's effectiveness model, which shares no formula with the test code's corrections. Its load changes
every few hours, and its weather has a season, a day and spells of some days. Each instrument has a constant error of
its stated size. The plant's own capability wanders from day to day, as with wind that nobody measures.
"""

import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import groupby
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

from steadyrun.conduct import actions
from steadyrun.conduct.monitoring.baselines import ChooseBaseline
from steadyrun.conduct.monitoring.changes import Watch, looks
from steadyrun.conduct.monitoring.comparison import monitor_journal
from steadyrun.conduct.monitoring.series import Series
from steadyrun.conduct.record import Record
from steadyrun.conduct.search import best_period
from steadyrun.core.records import SECOND, from_iso
from steadyrun.engine.conversion.converter import Converter
from steadyrun.engine.engine import Engine
from steadyrun.engine.health.alerts import AlertBook
from steadyrun.journal import Journal, JournalReader
from steadyrun.physics import steam
from steadyrun.plan.loader import read_plan
from steadyrun.simulator.plants import acc
from tests.support.conducted import act, good_scans

START = from_iso("2025-03-01T00:00:00Z")
HOUR = 3600 * SECOND
DAY = 24 * HOUR
SCAN = HOUR // 6
CAPABILITY = 1.02
WANDER, WANDER_DAYS = 0.001, 2.0
"""The standard deviation of the plant's own capability, and for how long that stays alike."""

# By channel: its unit, its systematic uncertainty as a plan has it, and the noise of one reading.
CHANNELS = {
    "air": ("degC", "0.2 delta_degC", 0.05),
    "exhaust": ("kPa", "0.07 kPa", 0.02),
    "barometer": ("kPa", "0.1 kPa", 0.01),
    "flow": ("kg/s", "1 %rel", 0.3),
    "fans": ("kW", "1 %rel", 4.0),
}


@cache
def _reference():
    whole = tomllib.loads(acc.plant().tables)["inputs"]["reference"]
    unused = ("condensate_temperature", "condensate_temperature_curves", "dissolved_oxygen", "makeup_flow")
    return {key: value for key, value in whole.items() if key not in unused}


def plan_document(every="24 h"):
    return {
        "title": "Condenser, between tests",
        "method": "acc",
        "scan_interval": "10 min",
        "channels": {name: {"unit": unit, "systematic": stated} for name, (unit, stated, _) in CHANNELS.items()},
        "inputs": {
            "barometric_pressure": "@barometer",
            "inlet_air_temperature": "@air",
            "exhaust_steam": {"pressure": "@exhaust", "quality": acc._DESIGN.quality},
            "condensate": {"flow": "@flow"},
            "fans": {"power": "@fans"},
            "reference": _reference(),
        },
        "conduct": {"reading_interval": "10 min", "fewest_readings": 6},
        "monitoring": {"every": every, "limits": {"capability": "0.5 %"}},
    }


def slow_noise(random, count, memory):
    """Of unit variance, with an exponential correlation over `memory` steps."""
    kept = np.exp(-1 / memory)
    return lfilter([np.sqrt(1 - kept**2)], [1, -kept], random.normal(size=count), zi=[kept * random.normal()])[0]


@cache
def _steam_table():
    pressures = np.geomspace(3e3, 60e3, 300)
    states = [steam.saturated(pressure) for pressure in pressures]
    temperatures = [steam.saturation_temperature(pressure) for pressure in pressures]
    return pressures, np.array(temperatures), np.array([vapour.enthalpy - liquid.enthalpy for liquid, vapour in states])


def _exhaust_pressure(air, density_ratio, flow, size):
    """The demo plant's model for arrays, in SI."""
    design = acc._DESIGN
    pressures, temperatures, latent_heats = _steam_table()
    units = acc._TRANSFER_UNITS * density_ratio ** (acc._HEAT_TRANSFER_EXPONENT - 1)
    difference = steam.saturation_temperature(acc._DESIGN_PRESSURE) - design.air_temperature
    conductance = size * density_ratio * np.expm1(-units) / np.expm1(-acc._TRANSFER_UNITS)
    conductance *= design.heat(acc._DESIGN_PRESSURE) / difference
    condensing = air + difference
    for _ in range(6):
        condensing = air + flow * design.quality * np.interp(condensing, temperatures, latent_heats) / conductance
    return np.exp(np.interp(condensing, temperatures, np.log(pressures)))


@dataclass(frozen=True)
class Condenser:
    """`fouling(day)` is the share of its capability that it has lost.

    With a `curve_error`, it loses that share for each kelvin of warmer air, which its vendor's curves do not show.
    """

    seed: int
    days: int = 90
    fouling: Callable = lambda day: 0 * day
    curve_error: float = 0.0
    warming: float = 8.0

    def scans(self):
        """Two hours longer than its days, so that the last of them can be searched."""
        random = np.random.default_rng(self.seed)
        times = np.arange(START, START + self.days * DAY + 2 * HOUR, SCAN)
        count, day, a_day = len(times), (times - START) / DAY, DAY // SCAN
        design = acc._DESIGN
        season = self.warming * (day / self.days - 0.5)
        air = design.air_temperature + season - 3 * np.cos(2 * np.pi * day) + 2 * slow_noise(random, count, 3 * a_day)
        barometer = design.barometer + 600 * slow_noise(random, count, 3 * a_day)
        changes = np.cumsum(random.random(count) < SCAN / (5 * HOUR))
        flow = design.flow * random.uniform(0.88, 1.08, changes[-1] + 1)[changes]
        size = CAPABILITY * (1 - self.fouling(day)) * (1 - self.curve_error * (air - design.air_temperature))
        size += WANDER * slow_noise(random, count, WANDER_DAYS * a_day)
        density_ratio = barometer / design.barometer * design.air_temperature / air
        true = {
            "air": air - 273.15,
            "exhaust": _exhaust_pressure(air, density_ratio, flow, size) / 1e3,
            "barometer": barometer / 1e3,
            "flow": flow,
            "fans": acc._FAN_POWER / 1e3 * density_ratio,
        }
        readings = []
        for name, (_, stated, noise) in CHANNELS.items():
            number, unit = stated.split()
            error = float(number) / 1.96 * random.normal() * (true[name] / 100 if unit == "%rel" else 1)
            readings.append(true[name] + error + noise * random.normal(size=count))
        return good_scans(times, np.column_stack(readings))


def store(folder, document, raw):
    """More scans under a plan, with the events and trends that the engine gives for them."""
    plan = read_plan(document, "the plan", Path(), [])
    engine = Engine(plan, Converter(plan), AlertBook())
    with Journal(folder, durable=False) as journal:
        journal.begin_plan(int(raw.times[0]), plan.text, list(plan.signals.channels), list(plan.index), plan.interval)
        for first in range(0, len(raw), 2000):
            scans = raw[first : first + 2000]
            advance = engine.advance(scans)
            journal.write(scans=scans, events=advance.events, trends=advance.trends)
        journal.write(trends=engine.buckets.close())


def mark_acceptance_test(folder, case=None):
    """Up to six valid runs on the first two days."""
    record = Record.of(JournalReader(folder))
    plan = record.plans.at(START)
    for start in range(START, START + 2 * DAY, 8 * HOUR):
        best = best_period(record, plan, (start, start + 7 * HOUR), [])
        if not isinstance(best, str):
            act(folder, actions.MarkRun, start=best.run.start, end=best.run.end, case=case)


def drawn_looks(values, limit, influences=None, declared=(), baseline_days=2):
    """The looks at one period a day without constant errors. Lower is worse, and the first days are the baseline."""
    count = len(values)
    table = np.zeros((count, 0)) if influences is None else np.column_stack(influences)
    series = Series(np.arange(count), np.asarray(values, float), np.zeros((count, 1)), table)
    return list(looks(series, series[:baseline_days], declared, Watch(-1, limit, 7, baseline_days)))


def alerts_in(verdicts):
    return sum(verdict == "lasting_loss" for verdict, _ in groupby(verdicts))


FOULED_DAYS = 28


def fouled_journal(folder):
    """Four weeks, with a loss of 1 % from day 17 on. Its test is the baseline; the last days are unsearched."""
    raw = Condenser(7, FOULED_DAYS, lambda day: 0.01 * (day >= 17), warming=2).scans()
    unsearched = START + (FOULED_DAYS - 2) * DAY
    store(folder, plan_document(), raw.between(None, unsearched - 1))
    mark_acceptance_test(folder)
    act(folder, ChooseBaseline)
    search_and_store(folder)
    store(folder, plan_document(), raw.between(unsearched, None))


def search_and_store(folder):
    """The slots that were searched."""
    events = []
    monitor_journal(Record.of(JournalReader(folder)), on_search=events.append)
    with Journal(folder, durable=False) as journal:
        journal.write(events=events)
    return events
