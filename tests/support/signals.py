"""Signal plans and scans for tests, from plain tables and lists."""

import numpy as np

from steadyrun.core.records import SECOND, Scans
from steadyrun.engine.conversion.pipeline import Pipeline
from steadyrun.plan.signals import read_signals

WINDOW = 120 * SECOND


def plan_of(channels, grids=None, derived=None, barometer=None):
    faults = []
    plan = read_signals(channels, grids or {}, derived or {}, barometer, faults)
    assert faults == []
    return plan


def faults_of(channels, grids=None, derived=None, barometer=None):
    faults = []
    plan = read_signals(channels, grids or {}, derived or {}, barometer, faults)
    assert set(plan.index) == {*channels, *(grids or {}), *(derived or {})}
    return {fault.key: fault.message for fault in faults}


def pipeline_of(*tables, carried=None, **named):
    return Pipeline(plan_of(*tables, **named), SECOND, WINDOW, carried)


def scans_of(rows, quality=0, start=0):
    """One scan a second. A flat list is one channel."""
    values = np.array(rows, dtype=float).reshape(len(rows), -1)
    codes = np.array(quality, dtype=np.uint8)
    codes = codes.reshape(values.shape) if codes.size == values.size else np.full(values.shape, codes)
    return Scans((start + np.arange(len(values))) * SECOND, values, codes)


def in_pieces(scans, random, longest=40):
    start = 0
    while start < len(scans):
        length = int(random.choice([1, 1, 2, random.integers(1, longest)]))
        yield scans[start : start + length]
        start += length
