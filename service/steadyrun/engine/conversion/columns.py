"""Scans that were converted under one plan, in the columns and units of another."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from steadyrun.core.records import Floats, Scans
from steadyrun.core.units import Unit
from steadyrun.plan.model import Plan
from steadyrun_drivers import Quality

OtherNames = Mapping[str, Collection[str]]
"""For each name of a channel that was renamed, all of its names."""


def rearranged(scans: Scans, names: Sequence[str], wanted: Sequence[str]) -> Scans:
    """The columns that are wanted, by name; one that the scans lack has no data."""
    if tuple(names) == tuple(wanted):
        return scans
    place = {name: column for column, name in enumerate(names)}
    columns = np.array([place.get(name, -1) for name in wanted], np.intp)
    taken = scans.select(columns)
    taken.values[:, columns < 0] = np.nan
    taken.quality[:, columns < 0] = Quality.NO_DATA
    return taken


def name_under(plan: Plan, name: str, other_names: OtherNames) -> str:
    """What a plan calls a signal. One that it lacks keeps its name."""
    return next((other for other in (name, *other_names.get(name, ())) if other in plan.index), name)


def are_convertible(unit: Unit, wanted: Unit) -> bool:
    """Without a barometer, and for two different units."""
    data = (unit.datum, wanted.datum)
    return unit.dimension == wanted.dimension and "label" not in data and data.count("gauge") != 1


def in_unit(values: Floats, unit: Unit, wanted: Unit) -> Floats:
    """A signal's values under another plan; NaN if the two units do not measure the same thing."""
    if unit == wanted:
        return values
    if not are_convertible(unit, wanted):
        return np.full_like(values, np.nan)
    return wanted.from_si(unit.to_si(values))


def under_plan(signals: Scans, converted_under: Plan, plan: Plan, other_names: OtherNames) -> Scans:
    if converted_under.columns == plan.columns:
        return signals
    names = [name_under(converted_under, name, other_names) for name in plan.index]
    scans = rearranged(signals, list(converted_under.index), names)
    values = scans.values.copy()
    quality = scans.quality.copy()
    for column, name in enumerate(names):
        if name in converted_under.index:
            values[:, column] = in_unit(values[:, column], converted_under.unit(name), plan.columns[column].unit)
    quality[np.isnan(values) & ~np.isnan(scans.values)] = Quality.NO_DATA
    return Scans(scans.times, values, quality)
