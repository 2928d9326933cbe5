"""What the HRSG should have done at the test's conditions (PTC 4.4 §5-6.2).

The vendor's figure for the run itself comes first. It is one number, so slopes must carry it from the exhaust that
the vendor was given to each balance's, and carry the measurements' errors through it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

from steadyrun.core.units import kinds
from steadyrun.methods.guards import positive
from steadyrun.methods.hrsg.conditions import Conditions
from steadyrun.methods.hrsg.reference import Guaranteed
from steadyrun.methods.hrsg.rules import CURVE_RANGE
from steadyrun.methods.hrsg.slopes import estimate
from steadyrun.methods.hrsg.vendor import VendorPoint
from steadyrun.methods.hrsg.vendor_inputs import RunPrediction
from steadyrun.methods.sheet import Sheet
from steadyrun.methods.ways import Stage

_NEAR_FLOW = 0.02
_NEAR_TEMPERATURE = 5.6  # K; these two are the swings that Table 3-5.3-1 allows within a run
_NOTABLE_INTERACTION = 0.001

_BY_CURVES = "reference value × Π(curves in per cent) + Σ(other curves), each read at the test's conditions"
_BY_MODEL = "the vendor's model runs, interpolated at the test's conditions, and any curves applied to that"
_BY_RUN = "the vendor's figure for this run, moved from the exhaust that the vendor was given to this balance's"


@dataclass(frozen=True)
class Predictions:
    """The predictions for one balance."""

    conditions: Conditions

    @property
    def sheet(self) -> Sheet:
        return self.conditions.sheet

    @cached_property
    def _point(self) -> VendorPoint:
        return VendorPoint(self.conditions.inputs, self.conditions.value)

    def _for_this_run(self, guaranteed: Guaranteed) -> RunPrediction | None:
        """This balance's own, or else the other's."""
        predicted = self.conditions.inputs.predicted
        having = {balance: one for balance, one in predicted.items() if guaranteed.name in one.values}
        return having.get(self.conditions.balance) or next(iter(having.values()), None)

    def equation(self, guaranteed: Guaranteed) -> str:
        if self._for_this_run(guaranteed) is not None:
            return _BY_RUN
        return _BY_MODEL if guaranteed.in_model else _BY_CURVES

    def predict(self, guaranteed: Guaranteed) -> float:
        if (prediction := self._for_this_run(guaranteed)) is not None:
            return self._moved(guaranteed, prediction)
        value = self._point.predict(guaranteed)
        for key in self._point.beyond(guaranteed):
            message = f"the test point is outside the range of {key}, whose end is extrapolated"
            if message not in (breach.message for breach in self.sheet.breaches):
                self.sheet.breach(CURVE_RANGE, message)
        if guaranteed.in_model and guaranteed.kind is kinds.MASS_FLOW:
            self._check_interactions(guaranteed)
        return value

    def stages(self, guaranteed: Guaranteed) -> list[Stage]:
        """From the reference value, which is left out, to the prediction."""
        if self._for_this_run(guaranteed) is not None:
            return [("the vendor's prediction for the run", self.predict(guaranteed))]
        return list(self._point.stages(guaranteed))[1:]

    def _check_interactions(self, guaranteed: Guaranteed) -> None:
        surface = self.conditions.inputs.reference.surface
        if abs(surface.unknown_interaction(self._point.in_model, guaranteed.name)) > _NOTABLE_INTERACTION:
            self.sheet.warn(
                f"no run of reference.model varies together what differs at this test, so the effects on "
                f"{guaranteed.name} are added, which may be over 0.1 % off; ask for runs near the test's conditions"
            )

    def _moved(self, guaranteed: Guaranteed, prediction: RunPrediction) -> float:
        conditions = self.conditions
        sent = {"exhaust_flow": prediction.exhaust_flow, "exhaust_temperature": prediction.exhaust_temperature}
        if not guaranteed.is_predicted:
            self._check_distance(prediction)

        def as_sent(variable: str) -> float:
            return sent[variable] if variable in sent else conditions.value(variable)

        stated = prediction.values[guaranteed.name]
        trend = partial(self._trend, guaranteed)
        there = conditions.held(f"{guaranteed.name}.as_sent", trend(as_sent))
        here = trend(conditions.value)
        is_scaled = guaranteed.key == "capacity"
        moved = stated * here / there if is_scaled else stated + here - there
        return positive(f"the prediction of {guaranteed.name}", moved, guaranteed.difference)

    def _trend(self, guaranteed: Guaranteed, value: Callable[[str], float]) -> float:
        if guaranteed.is_predicted:
            return VendorPoint(self.conditions.inputs, value).predict(guaranteed)
        self.sheet.warn(
            f"the uncertainty passes through the vendor's {guaranteed.name} by estimated slopes; give "
            f"reference.model or reference.{guaranteed.curves_key} for the vendor's own"
        )
        return estimate(guaranteed, self.conditions, value("exhaust_flow"), value("exhaust_temperature"))

    def _check_distance(self, prediction: RunPrediction) -> None:
        """Estimated slopes must not carry a prediction far."""
        exhaust = self.conditions.exhaust
        is_near = (
            abs(exhaust.flow / prediction.exhaust_flow - 1) <= _NEAR_FLOW
            and abs(exhaust.temperature - prediction.exhaust_temperature) <= _NEAR_TEMPERATURE
        )
        message = (
            f"the exhaust of {self.conditions.balance} is over 2 % or 10 °F from that under inputs.predicted; check "
            "that the prediction is this run's, or ask for a new one"
        )
        if not is_near and message not in (breach.message for breach in self.sheet.breaches):
            self.sheet.breach(CURVE_RANGE, message)
