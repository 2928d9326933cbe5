"""A duct's mean, weighted by each point's flow of gas: area × velocity / absolute temperature (PTC 4.1 §5.04)."""

from collections.abc import Callable

import numpy as np

from steadyrun.core.records import Floats
from steadyrun.core.units import kinds
from steadyrun.plan.model import Plan


def flow_shift(plan: Plan, name: str, point_means: Callable[[str], Floats]) -> float:
    """What the gas's density adds to the mean of a grid with velocities, in the grid's unit.

    `point_means` gives the means of a grid's points in its unit, and NaN for a failed one.
    """
    grid = plan.signals.grids[name]
    of_temperature = _temperature_grid(plan, name) if grid.has_velocities else None
    if of_temperature is None:
        return 0.0
    kelvins = plan.signals.grids[of_temperature].unit.to_si(point_means(of_temperature))
    is_known = kelvins > 0
    if not is_known.any():
        return 0.0
    kelvins = np.where(is_known, kelvins, kelvins[is_known].mean())
    values = point_means(name)
    working = np.isfinite(values)
    by_velocity = np.average(values[working], weights=grid.weights[working])
    by_flow = np.average(values[working], weights=(grid.weights / kelvins)[working])
    return float(by_flow - by_velocity)


def _temperature_grid(plan: Plan, name: str) -> str | None:
    """The grid itself if it is of temperatures, or else that of its input's table, if that has as many points."""
    grids = plan.signals.grids
    slots = plan.method_inputs.slots if plan.method_inputs else {}
    for slot in slots.values():
        if slot.signal != name:
            continue
        if slot.measured.kind is kinds.TEMPERATURE:
            return name
        beside = slots.get(".".join((*slot.path[:-1], "temperature")))
        if beside and beside.signal in grids and len(grids[beside.signal].points) == len(grids[name].points):
            return beside.signal
    return None
