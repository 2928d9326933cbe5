"""All that is settled before a rehearsal starts."""

import time
from functools import cached_property

import numpy as np

from steadyrun.core.records import SECOND, microseconds
from steadyrun.plan.cases import Terms
from steadyrun.plan.connections import Polling, polling_of
from steadyrun.plan.loader import stored_plan
from steadyrun.plan.model import Plan
from steadyrun.simulator.rehearsal.operating_point import OperatingPoint, operating_point
from steadyrun.simulator.rehearsal.schedule import Schedule

SOURCE = "a rehearsal"
AUTHOR = "The rehearsal"


class Rehearsal:
    """A user's plan with its operating points, by case; a plan without cases has one, under None.

    `polling` has each of the plan's devices, also those that were left out for want of their secrets.
    """

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        now = round(time.time() * SECOND)
        cases: dict[str | None, Plan] = {
            case: stored_plan(plan.text, plan.interval, Terms(case)) for case in plan.settings.cases
        }
        self.points = {case: operating_point(under, now) for case, under in (cases or {None: plan}).items()}
        self.polling: dict[str, Polling] = {name: polling_of(table) for name, table in plan.settings.devices.items()}
        used = {channel.device for channel in plan.signals.channels.values()}
        polls = [microseconds(one.interval) for name, one in self.polling.items() if one.interval and name in used]
        self.schedule = Schedule.of([point.plan for point in self.points.values()], max([plan.interval, *polls]))

    @property
    def first(self) -> OperatingPoint:
        return next(iter(self.points.values()))

    def point(self, case: str | None) -> OperatingPoint:
        """The first, until one of the plan's cases is chosen."""
        return self.points.get(case, self.first)

    @property
    def has_readings(self) -> bool:
        return any(point.plan.design for point in self.points.values())

    @cached_property
    def failing(self) -> str | None:
        """The channel that fails: a point that its grid can do without, or else any, and one that matters first."""
        signals = self.plan.signals
        spare = [grid.points[-1] for grid in signals.grids.values() if grid.failures_allowed]
        candidates = (*spare, *self.first.plan.judged_channels, *signals.channels)
        is_read = ~np.isnan(self.first.outputs)
        return next((name for name in candidates if is_read[signals.index[name]] and name not in signals.spot), None)
