"""Fills a method's cards with the plant's values, each with where it comes from and what is wrong with it."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

from steadyrun.conduct.assessment import RunAssessment
from steadyrun.core import figures
from steadyrun.core.records import CriterionReading
from steadyrun.core.schema import Slot
from steadyrun.core.units import System, Unit, parse_unit
from steadyrun.methods.diagrams import Card, Row
from steadyrun.methods.evaluation import Observation
from steadyrun.methods.outcome import Outcome
from steadyrun.physics import scatter
from steadyrun.plan.model import Plan
from steadyrun.views.conversions import conversion
from steadyrun.views.titles import titles_of

Origin = Literal["measured", "constant", "calculated"]
Trouble = Literal["bad", "unsteady", "carried"]
"""From the worst."""

_GAUGE_UNITS: dict[System, str] = {"si": "kPag", "us": "psig"}
_MOST_DECIMALS = 4
_MOST_OTHERS = 24
_OTHERS_ON_A_CARD = 6


@dataclass(frozen=True)
class Shown:
    """A signal's value in its own unit, or NaN. `doubt` says why it has none, or how it is carried."""

    value: float
    doubt: str = ""


@dataclass(frozen=True)
class PlantView:
    """The plant at a moment or over a run. Without a `system`, signals keep their own units."""

    plan: Plan
    signals: Mapping[str, Shown]
    criteria: Mapping[str, CriterionReading]
    outcome: Outcome
    system: System | None = None


@dataclass(frozen=True)
class Value:
    """One row of a card. `about` says in full what it is. It is that of a `signal`, of a `result`, or of neither."""

    label: str
    text: str
    origin: Origin
    about: str
    troubles: tuple[Trouble, ...] = ()
    signal: str = ""
    result: str = ""


@dataclass(frozen=True)
class FilledCard:
    """One that is `broad` has whole titles for labels."""

    title: str
    values: list[Value]
    broad: bool = False


def view_of_run(each: RunAssessment, system: System | None) -> PlantView:
    """With the means that went into its results. The run must have scans."""
    assert each.summary is not None
    plan = each.plan
    means = each.summary.usable.mean.tolist()
    signals = {name: Shown(means[column]) for name, column in plan.index.items()}
    for name, seen in (each.results.observations if each.results else {}).items():
        if isinstance(seen, Observation):
            signals[name] = Shown(seen.taken.get("bearing", seen.taken["mean"]))
        else:
            signals[name] = Shown(math.nan, seen)
    for name, shown in signals.items():
        failed = sum(len(each.failed_points.get(part, ())) for part in plan.signals.parts(name))
        if failed and not shown.doubt:
            signals[name] = Shown(shown.value, f"failed points: {failed}")
    criteria = each.criteria.readings() if each.criteria else {}
    return PlantView(plan, signals, criteria, each.results.outcome if each.results else Outcome(), system)


def _written(value: float, unit: str, *, still: bool = False) -> str:
    """Five digits from 100 and four below. Only a figure that stands `still` drops its zeros."""
    if not math.isfinite(value):
        return "–"
    digits = 5 if abs(value) >= 100 else 4
    if still or abs(value) >= 1e10:
        figure = figures.number(value, digits + 1)
    else:
        whole_digits = math.floor(math.log10(abs(value))) + 1 if value else 1
        decimals = min(max(digits - whole_digits, 0), _MOST_DECIMALS)
        figure = f"{value:z.{decimals}f}"
    return f"{figures.grouped(figure)} {figures.printable(figures.unit_name(unit))}".rstrip()


class CardFiller:
    """The filler of one picture's cards. It remembers which signals they show, so that `others` can show the rest."""

    def __init__(self, view: PlantView) -> None:
        self._view = view
        self._plan = view.plan
        self._system = view.system or view.plan.system
        self._titles = titles_of(view.plan)
        self._slots = view.plan.method_inputs.slots if view.plan.method_inputs else {}
        self._formed = {formed.signal.name: formed for formed in view.plan.formed}
        self._shown: set[str] = set()
        self._violated: dict[str, list[str]] = {}
        for criterion in view.plan.criteria:
            if criterion.name in view.criteria and view.criteria[criterion.name].state == "violated":
                for signal in {criterion.signal, self._only_source(criterion.signal)}:
                    self._violated.setdefault(signal, []).append(criterion.name)

    def filled(self, card: Card) -> FilledCard:
        return FilledCard(card.title, [value for row in card.rows if (value := self._value(row))])

    def others(self) -> list[FilledCard]:
        """The inputs' and the criteria's signals that no card shows. If there are very many, those in trouble."""
        inputs = (slot.signal for slot in self._slots.values() if slot.signal and slot.measured.take != "span")
        judged = (self._only_source(criterion.signal) for criterion in self._plan.criteria)
        names = [name for name in dict.fromkeys([*inputs, *judged]) if name not in self._shown]
        title = "Other signals"
        if len(names) > _MOST_OTHERS:
            title += f", {_MOST_OTHERS} of {len(names)}"
            names.sort(key=lambda name: not self._troubles(name))
        values = [self._of_signal(self._titles.signal(name), name) for name in names[:_MOST_OTHERS]]
        starts = range(0, len(values), _OTHERS_ON_A_CARD)
        return [FilledCard(title, values[start : start + _OTHERS_ON_A_CARD], broad=True) for start in starts]

    def _only_source(self, name: str) -> str:
        """A signal that the method forms from just one of the plan's moves with that one. Any other is itself."""
        feeds = self._formed[name].feeds if name in self._formed else ()
        columns = {column for feed in feeds for column in feed.columns}
        return self._plan.columns[columns.pop()].name if len(columns) == 1 else name

    def _value(self, row: Row) -> Value | None:
        if slot := self._slots.get(row.input):
            return self._of_signal(row.label, slot.signal) if slot.signal else self._of_constant(row.label, slot)
        if row.series in self._formed:
            return self._of_signal(row.label, row.series)
        return self._of_result(row.label, row.result) if row.result in self._titles.results else None

    def _troubles(self, name: str) -> dict[Trouble, str]:
        """Each with its words."""
        shown = self._view.signals[name]
        troubles: dict[Trouble, str] = {}
        if not math.isfinite(shown.value):
            troubles["bad"] = shown.doubt or "no good reading"
        if name in self._violated:
            troubles["unsteady"] = f"violates {figures.listed(self._violated[name])}"
        if shown.doubt and "bad" not in troubles:
            troubles["carried"] = shown.doubt
        return troubles

    def _of_signal(self, label: str, name: str) -> Value:
        self._shown.add(name)
        to = conversion(self._plan.unit(name), self._view.system)
        text = _written(self._view.signals[name].value * to.factor + to.offset, to.unit)
        troubles = self._troubles(name)
        origin: Origin = "calculated" if name in self._formed else "measured"
        about = _about(self._titles.signal(name), name, troubles.values())
        return Value(label, text, origin, about, tuple(troubles), signal=name)

    def _of_constant(self, label: str, slot: Slot) -> Value | None:
        """Not a default that the plan does not state, and not a level's start, which would pass for its mean."""
        if slot.zero is None or slot.measured.take not in ("mean", "bearing"):
            return None
        unit: Unit = parse_unit(_GAUGE_UNITS[self._system]) if slot.gauge else slot.measured.kind.unit(self._system)
        text = _written(unit.from_si(scatter.mean(slot.points)), unit.name, still=True)
        return Value(label, text, "constant", _about(self._titles.input(slot.key), slot.key, ["a constant"]))

    def _of_result(self, label: str, name: str) -> Value:
        outcome = self._view.outcome
        if (estimate := outcome.estimates.get(name)) is None:
            about = _about(self._titles.result(name), name, [outcome.withheld.get(name, "no result yet")])
            return Value(label, _written(math.nan, ""), "calculated", about, result=name)
        unit = estimate.kind.unit(self._system)
        text = _written(unit.from_si(estimate.value), unit.name)
        return Value(label, text, "calculated", _about(self._titles.result(name), name, []), result=name)


def _about(title: str, name: str, remarks: Iterable[str]) -> str:
    named = name if title == name else f"{title} ({name})"
    return f"{named}: {said}" if (said := "; ".join(remarks)) else named
