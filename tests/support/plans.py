"""Plans from text, and scans from lists."""

import itertools
import tomllib
from pathlib import Path

import numpy as np

from steadyrun.core.records import SECOND, Scans, from_iso
from steadyrun.engine.conversion.converter import Converter
from steadyrun.engine.engine import Engine
from steadyrun.engine.health.alerts import AlertBook
from steadyrun.methods.method import method_named
from steadyrun.plan.attachments import expand
from steadyrun.plan.loader import read_plan
from steadyrun_drivers import Quality

START = from_iso("2027-03-01T08:00:00Z")


def plan_from(text):
    return read_plan(tomllib.loads(text), "the plan", Path(), [])


def at(seconds):
    return START + round(seconds * SECOND)


def scans_of(*columns, seconds=None):
    """A scan each second from START, unless `seconds` are given. NaN is a bad reading."""
    values = np.column_stack([np.asarray(column, float) for column in columns])
    seconds = range(len(values)) if seconds is None else seconds
    quality = np.where(np.isnan(values), Quality.TIMEOUT, Quality.GOOD).astype(np.uint8)
    return Scans(np.array([at(second) for second in seconds], np.int64), values, quality)


def engine_for(plan, alerts=None):
    return Engine(plan, Converter(plan), alerts or AlertBook())


def in_blocks(scans, size):
    return [scans[start : start + size] for start in range(0, len(scans), size)]


def starting_document(method, **shape):
    """A method's starting plan with its ranges written out, and without [design], so that a test can change signals."""
    document = expand(tomllib.loads(method.starting_plan(shape)), Path(), [])
    del document["design"]
    return document


def every_shape(method):
    """Each combination of its features' choices. Of a long range of choices: its ends, and two between."""
    by_feature = {}
    for feature in method_named(method).features:
        choices = feature.choices or (False, True)
        if len(choices) > 5:
            choices = (choices[0], feature.default, choices[len(choices) // 3], choices[-1])
        by_feature[feature.name] = choices
    return [dict(zip(by_feature, chosen, strict=True)) for chosen in itertools.product(*by_feature.values())]
