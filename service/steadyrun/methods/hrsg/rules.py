"""What PTC 4.4 makes mandatory beyond the rules that all codes have: rules of its own, and a checklist."""

from collections.abc import Iterator

from steadyrun.methods.hrsg.inputs import Inputs
from steadyrun.methods.requirements import ChecklistItem, OwnRule

AGREEMENT = OwnRule("agreement", "run", "The two balances agree within their uncertainties", "PTC 4.4 §3-6.3")
BOTH_BALANCES = OwnRule("both_balances", "run", "Each balance that the plan has gives its results", "PTC 4.4 §3-6.3")
CURVE_RANGE = OwnRule("curve_range", "run", "The test point lies within the vendor's data", "PTC 4.4 §3-5.1.1")
SECOND_BALANCE = OwnRule("second_balance", "setup", "The plan has both heat balances", "PTC 4.4 §4-5.3")
INDEPENDENT_GRIDS = OwnRule(
    "independent_grids", "setup", "The turbine's outlet and the HRSG's inlet have their own sensors", "PTC 4.4 §4-3.3.2"
)
GRID_POINTS = OwnRule("grid_points", "setup", "Each duct is sampled at several points", "PTC 4.4 §4-3.3.2")
DRUM_LEVELS = OwnRule("drum_levels", "setup", "Steam found from water allows for its drum's level", "PTC 4.4 §4-5.1")
FLOW_METERS = OwnRule("flow_meters", "setup", "Steam and burner fuel are metered well enough", "PTC 4.4 Table 4-5.2-1")
STREAM_ROLES = OwnRule("stream_roles", "setup", "Water that joins the steam has a role", "PTC 4.4 Table 3-5.3-1")
REHEATER_DROP = OwnRule("reheater_drop", "setup", "A reheater's drop is read as a difference", "PTC 4.4 §4-4.4")
CORRECTIONS = OwnRule("corrections", "setup", "Each guaranteed flow has the vendor's prediction", "PTC 4.4 §5-6.2")
GUARANTEED_DROPS = OwnRule("guaranteed_drops", "setup", "Each guaranteed drop is measured", "PTC 4.4 §3-2.4.6, .7")
RULES = (
    AGREEMENT,
    BOTH_BALANCES,
    CURVE_RANGE,
    SECOND_BALANCE,
    INDEPENDENT_GRIDS,
    GRID_POINTS,
    DRUM_LEVELS,
    FLOW_METERS,
    STREAM_ROLES,
    REHEATER_DROP,
    CORRECTIONS,
    GUARANTEED_DROPS,
)

_ALWAYS = (
    ("The procedure and the prior agreements were put in writing before the test", "§3-2.1, §3-3"),
    ("A coordinator and each party's witnesses were named, and given notice", "§3-2.2, §3-4"),
    ("The boundary was agreed, and the plan has every stream that crosses it", "§3-2.3, §3-2.4"),
    ("A pretest uncertainty analysis was made, and the instruments are as good as it assumed", "§3-4.2, §3-6.4.1"),
    ("Assumed values and plant instruments add under 0.05 % to the uncertainty", "§3-6.4.1"),
    ("Instruments were calibrated traceably before the test, and their drift was checked after it", "§3-4.2, §4-2.4"),
    ("The unit was inspected for cleanliness and leaks, and any cleaning was done beforehand", "§3-4.4"),
    ("The method of correction is documented", "§3-4.6"),
    ("Valves, controls and emission controls stood as agreed, within the makers' limits", "§3-5.1.1 to §3-5.3"),
    ("A log of events was kept", "§3-5.2"),
    ("Steam and feedwater temperatures were read close to the unit, and behind any spray's mixing", "§4-3.3.1"),
    ("Each grid lies in one plane across the flow, and no thermocouples are ganged", "§4-3.3.2"),
    ("The air's thermometers are shielded from radiation, and stand in moving air", "§4-3.3.3, §4-3.3.4"),
    ("Flow elements were calibrated, and installed to ASME PTC 19.5", "§4-5.2.1, §4-5.2.5"),
    ("Sensing lines on a vertical pipe are corrected for their heads", "§4-4.4"),
    ("The converters have 14 bits or more, and a plant system gives raw, unfiltered signals", "§4-8.1, §4-8.3.3"),
    ("Each party could review the results, and any disagreement is noted in the report", "§3-6.5"),
)


def checklist(inputs: Inputs) -> Iterator[ChecklistItem]:
    items = list(_ALWAYS)
    if inputs.duct_burner is not None:
        items.append(("Any air, steam or water that enters the burner is among the inputs", "§3-2.4.4"))
    if inputs.reference.duct_burner is not None:
        items.append(("The burner was fired to an agreed steam flow", "§5-6.3"))
    if inputs.gas_turbine is not None and inputs.exhaust_flow is not None:
        items.append(("The given exhaust flow comes from a balance on the turbine by ASME PTC 22", "§4-5.3"))
    if inputs.gas_pressure_drop is not None:
        items.append(("The gas-side drop is static, and a differential unless it is to the atmosphere", "§4-4.3"))
    for text, paragraph in items:
        yield ChecklistItem(text, f"PTC 4.4 {paragraph}")
