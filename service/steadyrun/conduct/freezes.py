"""The freezes within a run, found anew from its readings, so that exclusions and amendments count."""

from collections.abc import Iterator

import numpy as np

from steadyrun.conduct.history import Block, History
from steadyrun.conduct.record import Record
from steadyrun.core.records import SECOND, Scans
from steadyrun.engine.conversion.columns import rearranged
from steadyrun.engine.health.blocks import Blocks
from steadyrun.engine.health.freezes import Freeze, FreezeDetector, can_freeze
from steadyrun.plan.model import Plan

_HOUR = 3600 * SECOND
_LEARNING_SCANS = 120
"""Or an hour if that is longer. So much before a rest shows a channel's habit, and so much after it a freeze."""
_LONGEST_LOOK_BACK = 14 * 24 * _HOUR  # for a channel's last change; a constant has none, and the search must end
_FLOAT32_ROUNDING = 1.2e-7  # relative, of the figures in the index of trends


class RunFreezes:
    """The search for freezes among the channels that a run rests on, as its scans and those just before it come.

    Those scans show the habit of nearly every channel. If one rests for long before its habit is known, the
    search starts again, once, from before that rest. A rest that nothing came before is judged by the habit after it.
    """

    def __init__(self, record: Record, plan: Plan, start: int) -> None:
        self._record = record
        self._plan = plan
        self._start = start
        self._names = [name for name in plan.judged_channels if can_freeze(plan.signals, name)]
        self._columns = np.array([plan.index[name] for name in self._names], np.intp)
        self._learning = max(_HOUR, _LEARNING_SCANS * plan.interval)
        self._has_looked_back = False
        self._begin()

    def _begin(self) -> None:
        plan = self._plan
        self._blocks = Blocks(len(self._names), plan.interval, plan.window)
        self._detector = FreezeDetector(plan.signals, self._names, plan.interval, plan.window)
        self._found: dict[str, Freeze] = {}
        self._unexplained: dict[str, Freeze] = {}
        self._repeats: dict[str, int] = {}

    def found(self) -> list[Freeze]:
        """Each channel's first."""
        explained = {
            name: rest
            for name, rest in self._unexplained.items()
            if self._detector.outlasts_habit(self._names.index(name), self._repeats[name])
        }
        return list((self._found | explained).values())

    def push(self, block: Block, signals: Scans) -> None:
        """`signals` are the block's, under the run's plan."""
        if not self._names:
            return
        self._search(block, signals)
        if self._unexplained and not self._has_looked_back:
            self._has_looked_back = True
            periods = list(self._periods_to_learn_from(int(signals.times[-1])))
            self._begin()
            for start, end in periods:
                history = History(self._record, start, self._plan.terms)
                for earlier in history.blocks(end):
                    self._search(earlier, history.under_plan(earlier, self._plan))

    def _as_sensed(self, stored: Block, signals: Scans) -> Scans:
        raw = rearranged(stored.raw, list(stored.plan.signals.channels), self._names)
        return self._detector.as_sensed(signals.select(self._columns), raw)

    def _search(self, stored: Block, signals: Scans) -> None:
        with np.errstate(all="ignore"):
            for block in self._blocks.completed_by(self._as_sensed(stored, signals)):
                self._detector.update(block)
                if (now := int(block.times[-1])) < self._start:
                    continue
                for freeze in self._detector.frozen():
                    self._found.setdefault(freeze.signal.name, freeze)
                for rest in self._detector.unexplained(now):
                    name = rest.signal.name
                    if self._unexplained.setdefault(name, rest) == rest:
                        self._repeats[name] = self._detector.repeats(self._names.index(name))

    def _periods_to_learn_from(self, now: int) -> Iterator[tuple[int, int]]:
        """In order and apart: around the beginning of each rest, and from before the run until now."""
        changes = (self._last_change(rest) for rest in self._unexplained.values())
        around = [(time - self._learning, time + self._learning) for time in changes if time is not None]
        periods = sorted([*around, (self._start - self._learning, now)])
        start, end = periods[0]
        for next_start, next_end in periods[1:]:
            if next_start > end:
                yield start, end
                start = next_start
            end = max(end, next_end)
        yield start, min(end, now)

    def _last_change(self, rest: Freeze) -> int | None:
        """About when a channel last read anything else, by the index of trends, which has no raw numbers."""
        if rest.is_raw:
            return rest.since
        for span in (_LONGEST_LOOK_BACK // 50, _LONGEST_LOOK_BACK):
            trend = self._record.reader.trend(rest.signal.name, rest.since - span, rest.since)
            distances = np.fmax(np.abs(trend.low - rest.value), np.abs(trend.high - rest.value))
            if len(changed := trend.end[distances > _FLOAT32_ROUNDING * abs(rest.value)]):
                return int(changed[-1])
        return None
