"""Which error sources are the same in two periods. Only those cancel in their difference."""

import re
from collections.abc import Hashable, Iterable
from functools import lru_cache

from steadyrun.conduct.monitoring.periods import SteadyPeriod
from steadyrun.conduct.record import Record
from steadyrun.core.events import InstrumentChanged
from steadyrun.core.schema import Slot
from steadyrun.plan.model import Plan
from steadyrun.plan.renames import wiring_of

_PART = re.compile(r" \([a-z ]+\)$")
"""What follows the name of a signal or an input in that of a source, as in "PT201 (water leg)"."""
_OF_THE_INSTRUMENT = (
    *("serial", "calibration_due", "calibration"),
    *("scale", "offset", "transmitter", "thermocouple", "rtd", "counter", "water_leg"),
)
"""A channel is another instrument, or the same one recalibrated, where one of these keys differs."""
_BESIDE_A_FORMULA = ("description", "title", "systematic", "valid")


class Instruments:
    """The teller of instruments apart, by the plans that were in force and by the log."""

    def __init__(self, record: Record) -> None:
        self._changes = [event for event in record.logbook.events if isinstance(event, InstrumentChanged)]
        self._other_names = record.plans.other_names()
        self._errors: dict[Hashable, int] = {}
        self._known: dict[Hashable, dict[str, int]] = {}

    def errors(self, period: SteadyPeriod, plan: Plan, sources: Iterable[str]) -> list[int]:
        """A number for each source, which is the same in two periods if the error is."""
        changes = self._changes_until(period.end)
        known = self._known.setdefault((plan, changes, period.failed_points), {})
        listed = list(sources)
        for source in listed:
            if source not in known:
                identity = self._identity(source, plan, changes, period.failed_points)
                known[source] = self._errors.setdefault(identity, len(self._errors))
        return [known[source] for source in listed]

    def changed(self, earlier: SteadyPeriod, then: Plan, later: SteadyPeriod, now: Plan) -> list[str]:
        """The signals behind a later period whose own instrument or formula is not that of an earlier one."""
        before = {self._instrument(name, then, self._changes_until(earlier.end)) for name in _behind_inputs(then)}
        changes = self._changes_until(later.end)
        return [name for name in _behind_inputs(now) if self._instrument(name, now, changes) not in before]

    def _changes_until(self, time: int) -> tuple[InstrumentChanged, ...]:
        return tuple(change for change in self._changes if change.at <= time)

    def _identity(
        self, source: str, plan: Plan, changes: tuple[InstrumentChanged, ...], failed: tuple[str, ...]
    ) -> Hashable:
        signals = plan.signals
        subject = source if source in signals.index else _PART.sub("", source)
        slots = _slots_behind(plan, subject)
        if subject in signals.grids:
            behind = [point for point in signals.grids[subject].points if point not in failed]
        elif subject in signals.index:
            behind = list(signals.behind(subject)) if _has_stated_total(plan, subject) else [subject]
        elif slots:
            behind = [name for slot in slots if slot.signal for name in plan.behind(slot.signal)]
        else:
            behind = [name for name in signals.index if subject in signals.shared.get(name, {})]
        analysers = [signals.sampled[name].analyser for name in behind if name in signals.sampled]
        return (
            self._first_name(subject) + source.removeprefix(subject),
            frozenset(self._instrument(name, plan, changes) for name in [*behind, *analysers]),
            frozenset((slot.key, repr(slot.points)) for slot in slots),
        )

    def _first_name(self, name: str) -> str:
        return min(self._other_names.get(name, [name]))

    def _instrument(self, name: str, plan: Plan, changes: tuple[InstrumentChanged, ...]) -> Hashable:
        grids = [grid for grid, points in plan.signals.grids.items() if name in points.points]
        names = {name, *self._other_names.get(name, ()), *grids}
        return self._first_name(name), _settings(plan, name), sum(change.signal in names for change in changes)


def _has_stated_total(plan: Plan, signal: str) -> bool:
    """Whether an entry under [uncertainty] takes the place of the errors of all that a signal rests on."""
    if (inputs := plan.method_inputs) is None:
        return False
    filled = (key for key, slot in inputs.slots.items() if slot.signal == signal)
    return any(key in inputs.stated and inputs.stated[key].above for key in filled)


def _slots_behind(plan: Plan, key: str) -> list[Slot]:
    """An input's own; for a heating value that is computed, the components of its fuel's analysis."""
    if (inputs := plan.method_inputs) is None:
        return []
    if key not in inputs.computed:
        return [inputs.slots[key]] if key in inputs.slots else []
    fuel = tuple(key.split(".")[:-1])
    return [slot for slot in inputs.slots.values() if slot.path[:-2] == fuel]


def _settings(plan: Plan, name: str) -> str:
    """A test's instruments often give way to the plant's under the same names, so without a serial the wiring tells."""
    if (channel := plan.signals.channels.get(name)) is not None:
        wiring = None if channel.serial else wiring_of(plan)[name]
        return repr([wiring, *(getattr(channel, key) for key in _OF_THE_INSTRUMENT)])
    table = plan.settings.derived.get(name, {})
    return repr(sorted((key, value) for key, value in table.items() if key not in _BESIDE_A_FORMULA))


@lru_cache(maxsize=32)
def _behind_inputs(plan: Plan) -> list[str]:
    inputs = plan.method_inputs.signals if plan.method_inputs else ()
    behind = {part for name in inputs for part in plan.signals.behind(name)}
    return [name for name in plan.signals.index if name in behind and name not in plan.signals.grids]
