"""The plan's criteria: the method's own, bound to signals, and those that the plan adds or changes."""

import dataclasses
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, Literal

from steadyrun.core.errors import Fault, suggest
from steadyrun.core.records import microseconds
from steadyrun.core.schema import Reader
from steadyrun.core.units import Quantity, System, Unit, UnitError, parse_quantity
from steadyrun.methods.inputs import MethodInputs
from steadyrun.methods.requirements import Limit, RuleName, Series
from steadyrun.plan.binding import Feed, FormedSignal, feed_for
from steadyrun.plan.settings import Tables
from steadyrun.plan.signals import Signal, SignalPlan

AGREED = "the plan"
WHOLE_PERIOD = -1
"""As an `average`: the mean of the window, or of the run."""
_KEYS_OF_RULE = {"step": {"every"}, "running_mean": {"average"}, "bounds": {"low", "high", "average"}}


@dataclass(frozen=True)
class CriterionSettings:
    """One table under [criteria], as written."""

    signal: str | None = None
    rule: RuleName | None = None
    limit: str | float | tuple[str | float, ...] | None = None
    of: str | None = None
    low: str | float | None = None
    high: str | float | None = None
    every: timedelta | None = None
    average: Literal["window"] | timedelta | None = None
    enabled: bool = True


@dataclass(frozen=True, kw_only=True)
class Criterion:
    """A checked limit on one signal.

    Numbers are in the signal's unit, and times in microseconds.

    The limit is the greater of `fixed` and `share` times the mean of the column `of`, brought to this signal's
    unit by `of_scale`. `barometer` makes that mean absolute. `shift` is the method's `Shift`, with its feeds.
    """

    name: str
    signal: str
    column: int
    unit: Unit
    rule: RuleName
    source: str
    fixed: float = 0.0
    share: float = 0.0
    of: int
    of_scale: float = 1.0
    low: float = -math.inf
    high: float = math.inf
    every: int = 0
    average: int = 0
    barometer: Feed | None = None
    shift: tuple[Callable[..., float], tuple[Feed, ...]] | None = None
    steadiness: bool = True


def _averaging_span(average: timedelta | str | None) -> int:
    """A criterion's `average` in microseconds; 0 for none."""
    if isinstance(average, timedelta):
        return microseconds(average)
    return WHOLE_PERIOD if average else 0


class CriteriaReader:
    """The reader of a plan's criteria and its method's.

    It collects `criteria`, the signals `formed` for them, and the method's limits that are `unbound` or `disabled`.
    """

    def __init__(
        self, signals: SignalPlan, method_inputs: MethodInputs | None, system: System, window: int, faults: list[Fault]
    ):
        self._plan = signals
        self._method_inputs = method_inputs
        self._system = system
        self._window = window
        self._reader = Reader(faults)
        self._signals = list(signals.signals)
        self._index = dict(signals.index)
        self.criteria: list[Criterion] = []
        self.formed: list[FormedSignal] = []
        self.unbound: dict[str, str] = {}
        self.mandatory: list[str] = []
        self.disabled: list[str] = []

    def read(self, tables: Tables, *, method_unread: bool) -> None:
        """With `method_unread`, the inputs have faults, so a table may be changing a limit that is not known yet."""
        limits = (
            {limit.name: limit for limit in self._method_inputs.method.limits(self._method_inputs.inputs)}
            if self._method_inputs
            else {}
        )
        for name in limits | tables:
            written = self._reader.read(CriterionSettings, tables.get(name, {}), ("criteria", name))
            limit = limits.get(name)
            if written is None:
                continue
            if limit is None and not (written.signal and written.rule):
                if not method_unread:
                    self._incomplete(name, written, limits)
            elif not written.enabled:
                self.disabled.append(name)
            elif limit is None or written.rule not in (None, limit.rule):
                signal = written.signal or (self._subject(limit.subject) if limit else None)
                self._add(name, dataclasses.replace(written, signal=signal), None)
            else:
                self._add_limit(limit, written, changed=name in tables)

    def _incomplete(self, name: str, written: CriterionSettings, limits: Mapping[str, Limit]) -> None:
        if limits and not written.signal and not written.rule:
            self._fault(
                name,
                "",
                f"the method has no such criterion, and a new one needs signal and rule; {suggest(name, limits)}",
            )
        if not written.signal and (written.rule or not limits):
            self._fault(name, "signal", "missing; name the signal that is limited")
        if not written.rule and (written.signal or not limits):
            self._fault(name, "rule", "missing; choose deviation, step, running_mean, drift, range or bounds")

    def _fault(self, name: str, key: str, message: str) -> None:
        self._reader.fault(("criteria", name, key) if key else ("criteria", name), message)

    def _feeds(self, keys: tuple[str, ...]) -> tuple[Feed, ...] | None:
        if self._method_inputs is None or not all(key in self._method_inputs.slots for key in keys):
            return None
        return tuple(feed_for(key, self._method_inputs, self._plan) for key in keys)

    def _subject(self, subject: str | Series | None, *, constant: bool = False) -> str | None:
        """The name of the signal that carries a method's subject; with `constant`, one is formed even of constants."""
        if subject is None or self._method_inputs is None:
            return None
        if isinstance(subject, str):
            slot = self._method_inputs.slots.get(subject)
            if slot is None or slot.signal is not None or not constant:
                return slot.signal if slot else None
            subject = Series(f"inputs.{subject}", slot.measured.kind, (subject,), lambda values: values)
        feeds = self._feeds(subject.inputs)
        if feeds is None or not (constant or any(feed.column is not None for feed in feeds)):
            return None
        name = subject.name
        while name in self._plan.index:
            name += "_formed"
        if name not in self._index:
            self._index[name] = len(self._signals)
            self._signals.append(Signal(name, subject.kind.unit(self._system), "derived"))
            self.formed.append(FormedSignal(self._signals[-1], feeds, subject.formula))
        return name

    def _add_limit(self, limit: Limit, written: CriterionSettings, *, changed: bool) -> None:
        signal = written.signal or self._subject(limit.subject)
        if written.signal and isinstance(limit.of, Series) and limit.of.inputs[:1] == (limit.subject,):
            limit = dataclasses.replace(limit, of=None)  # it was formed from the subject that the plan replaces
        of = written.of or (self._subject(limit.of, constant=True) if signal else None)
        if signal is None or (limit.of is not None and of is None and written.limit is None):
            self.unbound[limit.name] = limit.source
            if limit.mandatory:
                self.mandatory.append(limit.name)
            if changed:
                self._fault(limit.name, "signal", "missing; no input gives this criterion its signal, so name one")
            return
        # A default span must fit the plan's window, or the criterion could never be judged.
        half = timedelta(microseconds=self._window // 2)
        average = min(limit.average, half) if isinstance(limit.average, timedelta) else limit.average
        merged = dataclasses.replace(
            written,
            signal=signal,
            rule=limit.rule,
            limit=(limit.limit or None) if written.limit is None else written.limit,
            of=of,
            every=(limit.every and min(limit.every, half)) if written.every is None else written.every,
            average=average if written.average is None else written.average,
        )
        keeps_limit = dataclasses.replace(written, signal=None, of=None) == CriterionSettings()
        source = limit.source if keeps_limit else f"{AGREED}, in place of {limit.source}"
        self._add(limit.name, merged, dataclasses.replace(limit, source=source), own_subject=written.signal is None)

    def _add(self, name: str, settings: CriterionSettings, limit: Limit | None, *, own_subject: bool = False) -> None:
        count = len(self._reader.faults)
        self._check(name, settings, limit)
        if len(self._reader.faults) > count or settings.signal is None or settings.rule is None:
            return
        column = self._index[settings.signal]
        of = self._index[settings.of or settings.signal]
        unit = self._signals[column].unit
        other = self._signals[of].unit
        if other.dimension != unit.dimension or ("label" in (unit.datum, other.datum) and other != unit):
            self._fault(name, "of", f'is in "{other.name}", which is not the kind of "{unit.name}"')
            return
        from_method = self._from_method(limit, unit, own_subject) if limit else {}
        from_plan = self._numbers(name, settings, unit)
        criterion = Criterion(
            name=name,
            signal=settings.signal,
            column=column,
            unit=unit,
            rule=settings.rule,
            source=limit.source if limit else AGREED,
            of=of,
            of_scale=other.scale / unit.scale,
            every=microseconds(settings.every or timedelta(0)),
            average=_averaging_span(settings.average),
            steadiness=limit.steadiness if limit else True,
            **(from_method | from_plan),
        )
        if criterion.low > criterion.high:
            self._fault(name, "low", "is above high; swap them")
        self.criteria.append(criterion)

    def _check(self, name: str, settings: CriterionSettings, limit: Limit | None) -> None:
        for key, signal in (("signal", settings.signal), ("of", settings.of)):
            if signal not in self._index and (signal or key == "signal"):
                self._fault(name, key, f'there is no signal "{signal}"; {suggest(signal or "", self._index)}')
        bounds = settings.rule == "bounds"
        allowed = _KEYS_OF_RULE.get(settings.rule or "", set()) | (set() if bounds else {"limit", "of"})
        for key in ("limit", "of", "low", "high", "every", "average"):
            if key not in allowed and getattr(settings, key) is not None:
                self._fault(name, key, f"has no meaning for {settings.rule}, which takes {', '.join(sorted(allowed))}")
        edges = (settings.low, settings.high, limit and limit.low, limit and limit.high)
        if bounds and all(edge is None for edge in edges):
            self._fault(name, "low", "missing; bounds needs low, high or both")
        if not bounds and settings.limit in (None, ()):
            self._fault(name, "limit", 'missing; give a quantity such as "5 degC", or a share such as "2 %rel"')
        if settings.rule == "running_mean" and not (isinstance(settings.average, timedelta) and settings.average):
            self._fault(name, "average", 'running_mean needs a duration shorter than the window, such as "5 min"')
        for key, span in (("every", settings.every), ("average", settings.average)):
            if isinstance(span, timedelta) and microseconds(span) >= self._window + bounds:
                self._fault(name, key, "does not fit in the window; shorten it, or lengthen the window")

    def _from_method(self, limit: Limit, unit: Unit, own_subject: bool) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, edge in (("low", limit.low), ("high", limit.high)):
            if edge is not None:
                found[key] = unit.from_si(edge)
        if own_subject and isinstance(limit.subject, str) and (feeds := self._feeds((limit.subject,))):
            found["barometer"] = feeds[0].barometer
        if own_subject and limit.shift and (feeds := self._feeds(limit.shift.inputs)):
            found["shift"] = (limit.shift.formula, feeds)
        return found

    def _numbers(self, name: str, settings: CriterionSettings, unit: Unit) -> dict[str, Any]:
        found: dict[str, Any] = {}
        limits = settings.limit if isinstance(settings.limit, tuple) else (settings.limit,)
        for key, written in (("low", settings.low), ("high", settings.high), *(("limit", item) for item in limits)):
            if written is None:
                continue
            try:
                quantity = parse_quantity(written, label=unit.name)
                if key != "limit":
                    found[key] = in_signal_unit(quantity, unit)
                elif quantity.value < 0:
                    raise UnitError(f'"{written}" is negative; give the size of the limit')
                elif quantity.relative:
                    found["share"] = max(found.get("share", 0.0), quantity.value / 100)
                else:
                    found["fixed"] = max(found.get("fixed", 0.0), in_signal_unit(quantity, unit, difference=True))
            except UnitError as error:
                self._fault(name, key, str(error))
        return found


def in_signal_unit(quantity: Quantity, unit: Unit, *, difference: bool = False) -> float:
    """A level, or a difference, of a signal. A plain number is in the signal's own unit."""
    written = quantity.unit
    if quantity.relative:
        raise UnitError(f'"%rel" has no meaning here; give a value in "{unit.name}"')
    if not written.name or written == unit:
        return quantity.value
    if written.dimension != unit.dimension or unit.datum == "label":
        advice = f'use a unit such as "{unit.name}"' if unit.name else "use a plain number, or give the channel a unit"
        raise UnitError(f'"{written.name}" is not of the same kind as the signal; {advice}')
    if difference:
        return quantity.value * written.scale / unit.scale
    if (written.datum == "gauge") != (unit.datum == "gauge") or (written.datum == "difference" and unit.offset):
        raise UnitError(f'"{written.name}" does not count from the same zero as the signal; use "{unit.name}"')
    if unit.datum == "difference":
        return quantity.value * written.factor / unit.factor
    return unit.from_si(written.to_si(quantity.value))
