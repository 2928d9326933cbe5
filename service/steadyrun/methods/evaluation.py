"""Fills a method's inputs, runs its calculation, and finds each input's sensitivity through all of it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from steadyrun.core.records import Floats
from steadyrun.core.schema import Slot, Take
from steadyrun.core.units import System, Unit
from steadyrun.methods.declarations import Declaration
from steadyrun.methods.guarantees import write_margins
from steadyrun.methods.inputs import ErrorParts, Filling, MethodInputs, Stated, barometer_doubt, with_value
from steadyrun.methods.outcome import Amount, Estimate, Outcome, Source, Uncertainty
from steadyrun.methods.recording import Recording, read_recording
from steadyrun.methods.sheet import Absent, Sheet, intermediate
from steadyrun.methods.suspects import disagreements
from steadyrun.methods.traced_inputs import traced_inputs, traced_uncertainties
from steadyrun.methods.uncertainty import UncertainInput, propagate
from steadyrun.physics import scatter

_STEP = 0.01
"""Perturbations are this share of an input's uncertainty: small, so that a curve's knots are not smoothed over."""
_MOST_NAMED = 8
"""Signals in one warning."""


@dataclass(frozen=True, kw_only=True)
class Observation:
    """A signal over a window or a run, in the signal's own unit.

    `taken` has a value for each `Take`, and `random` the standard deviation of that value, if it is known.
    `series` has the cosine components that go with a take, as multiples of its `random`, so that both scale together.
    `points` are a grid's time means, which may be of `redundant` sensors. `systematic` is the signed 95 % effect of
    each error source behind it, or NaN for one of unknown size. `sources` has their stated sizes.
    `systematic_at` has those effects for takes other than the mean, where an error of gain has another size.
    """

    unit: Unit
    taken: Mapping[Take, float]
    random: Mapping[Take, float] = field(default_factory=dict)
    points: tuple[float, ...] = ()
    systematic: Mapping[str, float] = field(default_factory=dict)
    readings: int | None = None
    series: Mapping[Take, Floats] = field(default_factory=dict, compare=False)
    sources: Mapping[str, Source] = field(default_factory=dict)
    redundant: bool = False
    systematic_at: Mapping[Take, Mapping[str, float]] = field(default_factory=dict)

    def points_for(self, take: Take) -> tuple[float, ...]:
        """What fills an input: a grid's points, or one value."""
        return self.points if self.points and take == "mean" else (self.taken[take],)

    def error_parts(self, take: Take) -> ErrorParts:
        """The error that the signal knows of by itself, in its own unit."""
        effects = self.systematic_at.get(take, self.systematic)
        instruments = {name: size for name, size in effects.items() if math.isfinite(size)}
        random = self.random.get(take, 0.0) if self.random else None
        shared = [name for name, source in self.sources.items() if source.shared]
        return ErrorParts(instruments, random=random, readings=self.readings, shared=shared)


Observations = Mapping[str, Observation | str]
"""By signal: what was observed, or why nothing was."""


def _series(slot: Slot, seen: Observation | str | None, parts: ErrorParts) -> Floats | None:
    """The cosine components of what fills a slot, in SI."""
    take = slot.measured.take
    if not isinstance(seen, Observation) or take not in seen.series or parts.random is None:
        return None
    return math.copysign(parts.random, seen.unit.factor) * seen.series[take]


class Evaluation:
    """One calculation of a method. `inputs` are the numbers that went in."""

    def __init__(self, method_inputs: MethodInputs, observations: Observations, system: System) -> None:
        self._method_inputs = method_inputs
        self._method = method_inputs.method
        self._observations = observations
        self._system: System = system
        self._fillings = {key: self._fill(slot) for key, slot in method_inputs.slots.items()}
        self.inputs: Any = method_inputs.inputs
        for key, slot in method_inputs.slots.items():
            if slot.signal is not None or slot.gauge:
                self.inputs = with_value(self.inputs, slot.path, self._value(key, {}))
        self._sheet = self._calculate(self.inputs, None)

    @property
    def declarations(self) -> Mapping[str, Declaration]:
        """Of every result on the sheet, even one that is withheld."""
        return self._sheet.declarations

    def outcome(self, *, with_uncertainty: bool = True) -> Outcome:
        sheet = self._sheet
        uncertain_inputs = self._uncertain_inputs() if with_uncertainty else []
        outcome = Outcome(
            system=self._system,
            withheld=dict(sheet.withheld),
            warnings=list(sheet.warnings),
            breaches=list(sheet.breaches),
            systematic_stated=any(uncertain.systematic for uncertain in uncertain_inputs),
            from_signals=any(map(self._method_inputs.signal_behind, self._method_inputs.slots)),
            sources={name: source for uncertain in uncertain_inputs for name, source in uncertain.sources.items()},
            exact=self._exact(),
        )
        in_error = [uncertain for uncertain in uncertain_inputs if uncertain.size]
        sensitivities = [self._sensitivities(uncertain) for uncertain in in_error] if sheet.values else []
        uncertainties = propagate(list(sheet.values), in_error, sensitivities, uses_student=self._method.uses_student)
        for name, value in sheet.values.items():
            outcome.estimates[name] = Estimate(value, sheet.declarations[name], uncertainties.get(name))

        unknown = [name for name in sheet.values if name not in uncertainties]
        if in_error and unknown:
            outcome.warnings.append(
                f"no uncertainty for {', '.join(unknown)}: it is at the edge of what can be calculated"
            )
        unstated = self._unstated(outcome)
        if uncertainties and unstated:
            outcome.warnings.append(f"the uncertainty is too low: no systematic part is known for {unstated}")

        self._conclude(self.inputs, outcome)
        if uncertainties:
            self._advise(outcome, unstated)
        return outcome

    def as_uncertain_as(self, known: Outcome) -> Outcome:
        """The values with the uncertainties of a calculation close by, which saves finding each sensitivity."""
        return self._concluded(self.inputs, self._sheet, known.uncertainties, known)

    def recording(self, outcome: Outcome) -> Recording:
        """The same calculation once more, with every step kept. `outcome` is its own, and has the uncertainties."""
        fillings = {key: one for key, one in self._fillings.items() if isinstance(one, Filling)}
        inputs = traced_inputs(self._method_inputs, self.inputs, fillings)
        traced = self._concluded(inputs, self._calculate(inputs, None), traced_uncertainties(outcome), outcome)
        return read_recording(traced.estimates)

    def _concluded(
        self, inputs: Any, sheet: Sheet, uncertainties: Mapping[str, Uncertainty], known: Outcome
    ) -> Outcome:
        outcome = Outcome(
            system=self._system,
            withheld=dict(sheet.withheld),
            systematic_stated=known.systematic_stated,
            from_signals=known.from_signals,
        )
        for name, value in sheet.values.items():
            outcome.estimates[name] = Estimate(value, sheet.declarations[name], uncertainties.get(name))
        self._conclude(inputs, outcome)
        return outcome

    def _conclude(self, inputs: Any, outcome: Outcome) -> None:
        concluding = Sheet()
        concluding.attempt("final results", lambda: self._method.conclude(inputs, outcome))
        outcome.withheld |= concluding.withheld
        write_margins(self._method_inputs.headlines, self._method_inputs.guarantees, outcome)

    def _advise(self, outcome: Outcome, unstated: str) -> None:
        checks = intermediate("cross-checks", lambda: list(self._method.cross_checks(self.inputs, outcome)))
        outcome.disagreements = [] if isinstance(checks, Absent) else disagreements(checks, outcome, unstated)
        outcome.warnings += [disagreement.message for disagreement in outcome.disagreements]

        too_short = []
        for headline in self._method_inputs.headlines:
            estimate = outcome.estimates.get(headline.name)
            if estimate and estimate.uncertainty and estimate.uncertainty.effects.too_short:
                too_short.append(headline.name)
        if too_short:
            outcome.warnings.append(
                f"the stretch is too short to tell the random part of {', '.join(too_short)}: it drifts, swings slowly "
                "or has only a few readings, so the effective uncertainty may be too low"
            )

    def _fill(self, slot: Slot) -> Filling | Absent:
        if slot.signal is None:
            return Filling(slot.points, slot.gauge)
        seen = self._observations.get(slot.signal, "has no reading")
        if isinstance(seen, str):
            return Absent(f"input {slot.key} is missing: signal {slot.signal} {seen}")
        take = slot.measured.take
        if take == "span":
            return Filling(seen.points_for(take), gauge=False)
        unit = slot.measured.kind.adopt(seen.unit)
        points = tuple(map(unit.to_si, seen.points_for(take)))
        filling = Filling(points, gauge=unit.datum == "gauge")
        doubt = barometer_doubt(slot.key, filling.points)
        return Absent(f"input {slot.key}, signal {slot.signal}: {doubt}") if doubt else filling

    def _value(self, key: str, shifts: Mapping[str, float]) -> Any:
        """The slot's value with the barometer added, when the keyed slots are shifted."""
        filling = self._fillings[key]
        shift = shifts.get(key, 0.0)
        if isinstance(filling, Absent):
            return filling
        if filling.gauge:
            barometer = self._value(self._method_inputs.barometer_for(key), shifts)
            if isinstance(barometer, Absent):
                return barometer
            shift += barometer
        points = tuple(point + shift for point in filling.points)
        return points if self._method_inputs.slots[key].is_grid else scatter.mean(points)

    def _calculate(self, inputs: Any, decisions: Mapping[str, Any] | None) -> Sheet:
        sheet = Sheet(self._system, decisions)
        sheet.attempt("results", lambda: self._method.calculate(inputs, sheet))
        return sheet

    def _uncertain_inputs(self) -> list[UncertainInput]:
        if not self._method_inputs.stated and not self._method_inputs.signals:
            return []
        found = [self._uncertain_input(keys) for keys in self._method_inputs.error_groups]
        found += [self._uncertain_property(key) for key in self._method_inputs.computed]
        return [uncertain for uncertain in found if uncertain is not None]

    def _error_parts(self, key: str, value: float) -> ErrorParts:
        slot = self._method_inputs.slots[key]
        stated = self._method_inputs.stated.get(key, Stated())
        seen = self._observations.get(slot.signal or "")
        # A percentage of a temperature is of the reading in its own unit, not of kelvins.
        if isinstance(seen, Observation):
            unit = slot.measured.kind.adopt(seen.unit)
            known = seen.error_parts(slot.measured.take).in_si(unit)
            zero = unit.offset
        else:
            known = ErrorParts(stated.instruments, readings=stated.readings, shared=stated.instruments)
            if slot.path[0] in self._method.sampled:
                known = known.of_samples(slot.points)
            zero = slot.measured.kind.unit(self._system).offset if slot.zero is None else slot.zero
        return known.with_stated(stated, value - zero)

    def _spatial(self, key: str, points: tuple[float, ...]) -> float:
        seen = self._observations.get(self._method_inputs.slots[key].signal or "")
        described = seen if isinstance(seen, Observation) else self._method_inputs.stated.get(key, Stated())
        if described.redundant:
            return 0.0
        path = self._method_inputs.slots[key].path
        spatial = intermediate(key, lambda: self._method.spatial(self.inputs, path, points))
        return 0.0 if isinstance(spatial, Absent) else spatial

    def _uncertain_input(self, keys: list[str]) -> UncertainInput | None:
        key = self._method_inputs.leading_key(keys[0])
        filling = self._fillings[key]
        if isinstance(filling, Absent):
            return None
        name = self._method_inputs.signal_behind(key) or key
        parts = self._error_parts(key, scatter.mean(filling.points))
        systematic = {instrument: (size, size) for instrument, size in parts.instruments.items()}
        slot = self._method_inputs.slots[key]
        seen = self._observations.get(slot.signal or "")
        sources = dict(seen.sources) if isinstance(seen, Observation) else {}
        if parts.limits is not None:
            systematic[name] = parts.limits
            sources[name] = self._stated_source(key)
        return UncertainInput(
            name=name,
            keys=tuple(keys),
            systematic=systematic,
            spatial=self._spatial(key, filling.points),
            random=parts.random or 0.0,
            readings=parts.readings,
            series=_series(slot, seen, parts),
            is_constant=slot.signal is None,
            sources=sources,
        )

    def _uncertain_property(self, key: str) -> UncertainInput | None:
        stated = self._method_inputs.stated.get(key)
        value = self._sheet.values.get(self._method_inputs.computed[key].result)
        if stated is None or value is None:
            return None
        parts = ErrorParts(stated.instruments, shared=stated.instruments).with_stated(stated, value)
        systematic = {instrument: (size, size) for instrument, size in parts.instruments.items()}
        sources = {}
        if parts.limits is not None:
            systematic[key] = parts.limits
            sources[key] = self._stated_source(key)
        return UncertainInput(
            name=key,
            keys=(key,),
            systematic=systematic,
            random=parts.random or 0.0,
            readings=stated.readings,
            is_constant=True,
            sources=sources,
        )

    def _stated_source(self, key: str) -> Source:
        """The greater of an entry's limits, in the unit of the results."""
        stated = self._method_inputs.stated[key]
        assert stated.above and stated.below
        amount = max(stated.above, stated.below, key=lambda side: side.size)
        unit = self._method_inputs.kind_of(key).unit(self._system)
        return Source(amount if amount.relative else Amount(amount.size / unit.scale), unit.name)

    def _shifted(self, keys: tuple[str, ...], shift: float) -> dict[str, float]:
        """The results with these inputs shifted, and with them any pressure that is gauged against one."""
        inputs = self.inputs
        if computed := self._method_inputs.computed.get(keys[0]):
            # A computed property is moved by typing it in.
            inputs = with_value(inputs, tuple(keys[0].split(".")), self._sheet.values[computed.result] + shift)
        shifts = dict.fromkeys(keys, shift)
        for key, filling in self._fillings.items():
            is_gauge = isinstance(filling, Filling) and filling.gauge
            if key in keys or (is_gauge and self._method_inputs.barometer_for(key) in keys):
                inputs = with_value(inputs, self._method_inputs.slots[key].path, self._value(key, shifts))
        return self._calculate(inputs, self._sheet.decisions).values

    def _sensitivities(self, uncertain: UncertainInput) -> dict[str, float]:
        """Central differences; one-sided for a result that exists on only one side, as at the end of a curve."""
        step = _STEP * uncertain.size
        high = self._shifted(uncertain.keys, step)
        low = self._shifted(uncertain.keys, -step)
        sensitivities = {}
        for name, value in self._sheet.values.items():
            sides = (name in high) + (name in low)
            change = high.get(name, value) - low.get(name, value)
            sensitivities[name] = change / (step * sides) if sides else math.nan
        return sensitivities

    def _exact(self) -> list[str]:
        """The constants of the test, other than zero, without a stated error. The guarantee's terms are exact."""
        return [
            key
            for key, slot in self._method_inputs.slots.items()
            if slot.zero is not None
            and any(slot.points)
            and not key.startswith("reference.")
            and self._method_inputs.leading_key(key) not in self._method_inputs.stated
        ]

    def _unstated(self, outcome: Outcome) -> str:
        """The error sources of unknown size behind the signals, and the computed properties without an error."""
        slots = self._method_inputs.slots
        stated = self._method_inputs.stated
        with_limits = {slot.signal for key, slot in slots.items() if key in stated and stated[key].above}
        names = []
        for signal in self._method_inputs.signals:
            seen = self._observations.get(signal)
            if signal in with_limits or not isinstance(seen, Observation):
                continue
            unknown = [source for source, effect in seen.systematic.items() if not math.isfinite(effect)]
            has_none = len(unknown) == len(seen.systematic)
            names += [signal] if has_none and (seen.points or not unknown) else unknown
        for key, computed in self._method_inputs.computed.items():
            estimate = outcome.estimates.get(computed.result)
            is_exact = estimate and estimate.uncertainty and not estimate.uncertainty.systematic
            if is_exact and key not in stated and self._method_inputs.signals:
                names.append(key)
        names = list(dict.fromkeys(names))
        named = ", ".join(names[:_MOST_NAMED])
        others = len(names) - _MOST_NAMED
        return f"{named} and {others} more" if others > 0 else named
