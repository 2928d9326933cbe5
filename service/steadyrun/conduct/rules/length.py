"""A run is long enough, and in one piece."""

from collections.abc import Iterator

from steadyrun.conduct.rules.rule import Objection
from steadyrun.conduct.stretch import Stretch
from steadyrun.core import figures
from steadyrun.core.records import microseconds


def shortest_run(stretch: Stretch) -> Iterator[Objection]:
    length = stretch.end - stretch.start - stretch.paused
    needed = microseconds(stretch.plan.agreement.rules.shortest_run)
    if length < needed:
        net = " without its pauses" if stretch.paused else ""
        yield Objection(f"the run is {figures.duration(length)} long{net}, and needs {figures.duration(needed)}")


def partial_rejection(stretch: Stretch) -> Iterator[Objection]:
    for exclusion in stretch.exclusions:
        if exclusion.channel is None and exclusion.touches(stretch.start, stretch.end):
            message = f"exclusion {exclusion.number} takes a period out of the run; only trimming its ends is allowed"
            yield Objection(message, until=None if exclusion.end is None else exclusion.end + 1)
