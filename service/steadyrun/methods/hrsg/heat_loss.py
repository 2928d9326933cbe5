"""The heat that the HRSG loses to its surroundings (PTC 4.4 §5-3.3 and Appendix F), in W."""

from steadyrun.core.arithmetic import larger, smaller, sqrt
from steadyrun.core.units import kinds
from steadyrun.methods.declarations import PTC_4_4, Declaration
from steadyrun.methods.guards import not_negative, positive
from steadyrun.methods.hrsg.firing_inputs import HeatLoss
from steadyrun.methods.iteration import root
from steadyrun.physics.curves import polynomial_value
from steadyrun.physics.customary import (
    BTU_PER_HOUR,
    FOOT,
    INCH,
    MILE_PER_HOUR,
    MILLION_BTU_PER_HOUR,
    POUND_PER_HOUR,
    RANKINE,
    to_fahrenheit,
)

LEAST_HEAT, MOST_HEAT = 100 * MILLION_BTU_PER_HOUR, 1500 * MILLION_BTU_PER_HOUR
"""The range of exhaust heat over which the correlation holds."""


_STATED = PTC_4_4.measured("Heat loss as agreed", kinds.HEAT_FLOW, "§5-3.3")
_OF_DUTY = PTC_4_4.step("Heat loss", kinds.HEAT_FLOW, "§5-3.3", "Q_loss = agreed fraction × working fluid duty")
_OF_CASING = PTC_4_4.step(
    "Heat loss",
    kinds.HEAT_FLOW,
    "Appendix F",
    "Q_loss = insulated area × flux + bare area × h_i × (T_stack − T_wall), at the T_wall that sheds this heat; "
    "h_i = W^0.8 / d^1.8 × (0.368 + T_stack / 5530), in Btu/h/ft2/°F, lb/h, inches and °F",
)
_CORRELATED = PTC_4_4.step(
    "Heat loss",
    kinds.HEAT_FLOW,
    "§5-3.3",
    "Q_loss = (1.24 − 1.66e-3 q + 8.83e-7 q² − 1.38e-10 q³) / 100 × [H(exhaust, T_in) − H(exhaust, T_stack)]; "
    "q is the exhaust's heat in MMBtu/h, held within 100 to 1500",
)


def declaration(table: HeatLoss) -> Declaration:
    """That of the way in which this table gives the loss."""
    if table.rate is not None:
        return _STATED
    if table.fraction_of_duty is not None:
        return _OF_DUTY
    return _CORRELATED if table.insulated_area is None else _OF_CASING


def correlated_share(exhaust_heat: float) -> float:
    """The fraction lost of the heat that the turbine's exhaust gives up (§5-3.3); level beyond its range."""
    heat = smaller(larger(exhaust_heat, LEAST_HEAT), MOST_HEAT) / MILLION_BTU_PER_HOUR
    PTC_4_4.line("Heat in the exhaust in MMBtu/h, within the correlation's range", kinds.NUMBER, "§5-3.3", heat)
    share = polynomial_value((1.24, -1.66e-3, 8.83e-7, -1.38e-10), heat) / 100
    return PTC_4_4.line("Share of the heat that is lost", kinds.NUMBER, "§5-3.3", share)


def outside_flux(wall: float, ambient: float, wind: float) -> float:
    """Convection and radiation from a wall, in Btu/h/ft2, from °F and mph (Appendix F)."""
    rise: float = (wall - ambient) ** 1.25 if wall >= ambient else -((ambient - wall) ** 1.25)
    convection = 0.296 * rise * sqrt((wind * 5280 / 60 + 68.9) / 68.9)
    return convection + 0.1714 * 0.8 * (((wall + 460) / 100) ** 4 - ((ambient + 460) / 100) ** 4)


def casing_loss(casing: HeatLoss, stack_flow: float, stack_temperature: float, dry_bulb: float) -> float:
    """Insulated casing at its design flux, and bare casing at the wall temperature that balances it (Appendix F)."""
    assert casing.insulated_area is not None
    insulated = casing.insulated_area * casing.insulated_heat_flux
    if casing.bare_area is None or casing.stack_diameter is None:
        return insulated
    gas = to_fahrenheit(stack_temperature)
    ambient = to_fahrenheit(dry_bulb)
    inches = positive("heat_loss.stack_diameter", casing.stack_diameter, kinds.LENGTH) / INCH
    wind = not_negative("heat_loss.wind_speed", casing.wind_speed, kinds.WIND_SPEED) / MILE_PER_HOUR
    inside: float = (stack_flow / POUND_PER_HOUR) ** 0.8 / inches**1.8 * (0.368 + gas / 5530)  # eq. (6), Btu/h/ft2/°F
    PTC_4_4.line("Inside coefficient in Btu/h/ft2/°F", kinds.NUMBER, "Appendix F", inside)

    def gas_behind(wall: float) -> float:
        """The K of gas that would supply what a wall at this K sheds."""
        flux = outside_flux(to_fahrenheit(wall), ambient, wind)
        PTC_4_4.line("Heat that the bare wall sheds, in Btu/h/ft2", kinds.NUMBER, "Appendix F", flux)
        return wall + flux / inside * RANKINE

    wall = root("Temperature of the bare wall", gas_behind, stack_temperature, dry_bulb, stack_temperature)
    return insulated + casing.bare_area * inside * ((stack_temperature - wall) / RANKINE) * (BTU_PER_HOUR / FOOT**2)
