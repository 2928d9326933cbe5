"""On how many real days some runs fall. A code asks for several days to get other weather, not another date."""

from collections.abc import Iterable
from datetime import date

from steadyrun.core.records import SECOND, to_datetime
from steadyrun.plan.model import Plan

_NIGHT = 6 * 3600 * SECOND
"""Our choice: runs on either side of midnight are two days if there is a break of this length between them."""
_NEXT_DAY = 18 * 3600 * SECOND
"""Our choice: so long after a day's first run, it is the next day without any break, and in any zone."""


def count_days(plan: Plan, periods: Iterable[tuple[int, int]]) -> int:
    """A run belongs to the date on which it starts, in the plan's zone."""
    days = 0
    first_start = last_end = 0
    for start, end in sorted(periods):
        had_night = plan.settings.timezone is not None and start - last_end >= _NIGHT
        is_later = had_night or start - first_start >= _NEXT_DAY
        if not days or (is_later and _date(plan, start) != _date(plan, first_start)):
            days += 1
            first_start = start
        last_end = end
    return days


def _date(plan: Plan, time: int) -> date:
    return to_datetime(time).astimezone(plan.timezone).date()
