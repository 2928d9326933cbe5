"""Surface radiation and convection (§7.3.2.10), as a fraction of the heat in the fuel."""

import math
from bisect import bisect_right

from steadyrun.core.arithmetic import power
from steadyrun.core.errors import Impossible
from steadyrun.core.units import kinds
from steadyrun.methods.boiler.tables import Radiation
from steadyrun.methods.curve_readings import read_curve
from steadyrun.methods.declarations import PTC_4_1
from steadyrun.methods.guards import positive
from steadyrun.methods.tables import given_or
from steadyrun.physics.customary import MILLION_BTU_PER_HOUR

# In place of Fig. 8: the ABMA loss at full load in %, by rated output in MMBtu/h, as NREL's System Advisor Model
# tabulates it.
_RATINGS = (10, 20, 30, 40, 50, 60, 70, 80, 90, 100, 120, 140, 160, 180, 200, 400, 1000, 2000)
_LOSSES = (1.60, 1.05, 0.84, 0.73, 0.66, 0.62, 0.59, 0.56, 0.54, 0.52, 0.48, 0.45, 0.43, 0.40, 0.38, 0.30, 0.24, 0.18)
SMALLEST_RATING = _RATINGS[0] * MILLION_BTU_PER_HOUR
LARGEST_RATING = _RATINGS[-1] * MILLION_BTU_PER_HOUR


def at_full_load(rated_output: float) -> float:
    """Log against log. The first segment is extended; the last value is held."""
    rating = min(rated_output, LARGEST_RATING) / MILLION_BTU_PER_HOUR
    above = min(max(bisect_right(_RATINGS, rating), 1), len(_RATINGS) - 1)
    below = above - 1
    slope = math.log(_LOSSES[above] / _LOSSES[below]) / math.log(_RATINGS[above] / _RATINGS[below])
    loss = _LOSSES[below] / 100 * power(rating / _RATINGS[below], slope)
    title = "Radiation loss at full load, from the next lower rating in the ABMA's table"
    return PTC_4_1.line(title, kinds.PERCENT, "§7.3.2.10", loss)


def radiation_loss(table: Radiation, fuel_heat: float, output: float) -> float:
    """By the first way that is given. The heat in the fuel and the output are in W."""
    if table.loss is not None:
        loss = table.loss
    elif table.heat_flow is not None:
        loss = table.heat_flow / fuel_heat
    elif table.curve is not None:
        loss = read_curve("radiation.curve", table.curve, kinds.PERCENT, (output, kinds.HEAT_FLOW))
    else:
        rated = positive("radiation.rated_output", given_or(table.rated_output, 0.0), kinds.HEAT_FLOW)
        loss = at_full_load(rated) * rated / output * table.multiplier
    if not 0 <= loss < 1:
        raise Impossible(f"the radiation loss comes out at {100 * loss:.4g} %; check it against the boiler's load")
    return PTC_4_1.line("Radiation loss, of the heat in the fuel", kinds.PERCENT, "§7.3.2.10", loss)
