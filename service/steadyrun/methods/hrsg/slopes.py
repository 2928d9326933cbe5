"""How an HRSG's results follow its exhaust, for a prediction that comes without slopes. The estimates are our own.

Each is right only in how it changes, and serves only over the small distances of measurement error.
"""

from steadyrun.core.arithmetic import larger, smaller
from steadyrun.core.errors import Impossible
from steadyrun.core.tracing import note
from steadyrun.core.units import kinds
from steadyrun.methods.guards import positive
from steadyrun.methods.hrsg.conditions import Conditions
from steadyrun.methods.hrsg.reference import Guaranteed
from steadyrun.physics import gases, steam

_OURS = "steadyrun's estimate of a slope"


def estimate(guaranteed: Guaranteed, conditions: Conditions, flow: float, temperature: float) -> float:
    """For an exhaust of this flow in kg/s and temperature in K."""
    inputs = conditions.inputs
    if (top := inputs.highest_level) is None:
        raise Impossible(f"a prediction for one run needs reference.{guaranteed.curves_key}, or the steam's pressure")
    steam_name = inputs.levels[top].steam
    boiling = steam.saturation_temperature(min(conditions.value(f"{steam_name}_pressure"), steam.CRITICAL_PRESSURE - 1))
    exhaust = conditions.exhaust
    above_boiling = gases.heat(exhaust.moles, temperature) - gases.heat(exhaust.moles, boiling)
    raising = above_boiling * flow / exhaust.flow + conditions.value("duct_burner_heat_input")
    note(above_boiling, "Heat in the exhaust above the boiling point", kinds.HEAT_FLOW, _OURS)
    note(raising, "Heat that raises steam", kinds.HEAT_FLOW, _OURS)
    if guaranteed.level is None:
        return _burner_fuel(conditions, steam_name, raising)
    follows_top = guaranteed.level == top or inputs.levels[guaranteed.level].cold_reheat is not None
    if guaranteed.key == "capacity":
        # The highest level takes the heat above its boiling point, and leaves the others a share of the flow.
        return positive("the heat above the boiling point", raising, kinds.HEAT_FLOW) if follows_top else flow
    if not follows_top:
        return 0.0
    # The superheater keeps its effectiveness; behind a burner, that can seem to be over 1.
    superheat = conditions.value(f"{inputs.levels[guaranteed.level].steam}_temperature") - boiling
    effectiveness = smaller(superheat / larger(exhaust.temperature - boiling, 1.0), 1.0)
    note(effectiveness, "Effectiveness of the superheater", kinds.NUMBER, _OURS)
    return conditions.held(f"{guaranteed.name}.effectiveness", effectiveness) * temperature


def _burner_fuel(conditions: Conditions, steam_name: str, raising: float) -> float:
    """In kg/s: the burner makes up what the exhaust lacks of the heat that the steam flow needs."""
    burner = conditions.burner
    assert burner is not None
    steam_flow = conditions.value(f"{steam_name}_flow")
    needed = conditions.held("heat_per_steam", raising / steam_flow) * steam_flow
    heating_value = conditions.held("heating_value", burner.heat_input / burner.flow)
    return (needed - (raising - burner.heat_input)) / heating_value
