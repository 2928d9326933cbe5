"""The air that leaks into the steam side, against its limit (PTC 30.1 Table 3-2.2). Volumes are standard ones."""

from dataclasses import dataclass
from typing import Annotated

from steadyrun.core.schema import Measured
from steadyrun.core.units import kinds
from steadyrun.core.units.table import HOUR
from steadyrun.methods.declarations import PTC_30_1
from steadyrun.methods.guards import not_negative
from steadyrun.methods.requirements import OwnRule, constant
from steadyrun.methods.sheet import Sheet
from steadyrun.physics.curves import within

AIR_IN_LEAKAGE = OwnRule(
    "air_in_leakage", "run", "The air in-leakage is within its limit", "PTC 30.1 §3-4.1(d), Table 3-2.2"
)

_StandardFlow = Annotated[float, Measured(kinds.STANDARD_FLOW, 0)]
_LIMITS = {15: 4.0, 30: 8.0, 60: 9.0, 125: 10.0, 250: 13.0, 375: 16.0}
"""The table's SI columns: standard m³/h, up to so many kg/s of steam."""
_ZERO_ERROR = 0.5 / HOUR  # m³/s: our allowance for a meter that has nothing to measure

_FLOW = PTC_30_1.measured("Air in-leakage", kinds.VOLUME_FLOW, "§3-4.1(d)")
_LIMIT = PTC_30_1.step(
    "Limit on the air in-leakage", kinds.VOLUME_FLOW, "§3-4.1(d)", "as agreed, or Table 3-2.2 at the design steam flow"
)


@dataclass(frozen=True, kw_only=True)
class AirInLeakage:
    """What the air removal equipment discharges. `limit` is an agreed one, in place of the code's."""

    flow: _StandardFlow
    limit: _StandardFlow | None = None

    def limit_at(self, design_flow: float) -> float | None:
        """m³/s for this kg/s of steam. The table has none for the largest units."""
        if self.limit is not None:
            return self.limit
        return next((limit / HOUR for flow, limit in _LIMITS.items() if within(0, flow, design_flow)), None)


def write_in_leakage(leakage: AirInLeakage, design_flow: float, sheet: Sheet) -> None:
    flow = sheet.result(
        "air_in_leakage",
        _FLOW,
        lambda: not_negative("air_in_leakage.flow", leakage.flow, kinds.VOLUME_FLOW, _ZERO_ERROR),
    )
    limit = sheet.attempt("air_in_leakage_limit", lambda: leakage.limit_at(design_flow))
    if limit is None:
        sheet.warn("the air in-leakage is not judged: Table 3-2.2 ends at 375 kg/s, so give air_in_leakage.limit")
        return
    sheet.put("air_in_leakage_limit", limit, _LIMIT)
    if constant(flow) is not None and constant(limit) is not None and not within(-_ZERO_ERROR, limit, flow):
        found, most = (sheet.show(value, kinds.VOLUME_FLOW) for value in (flow, limit))
        sheet.breach(AIR_IN_LEAKAGE, f"the air in-leakage is {found}; the limit is {most}")
