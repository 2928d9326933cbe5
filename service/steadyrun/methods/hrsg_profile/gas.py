"""The gas side: enthalpy in J/kg against temperature in K, and the share of its heat that reaches the water."""

from itertools import pairwise

from steadyrun.core.errors import Impossible
from steadyrun.core.units import kinds, parse_unit
from steadyrun.methods.curve_readings import table_reading
from steadyrun.methods.declarations import GANESH
from steadyrun.methods.hrsg_profile.inputs import COMPOSITION_TOLERANCE, Inputs
from steadyrun.methods.iteration import root
from steadyrun.physics import gases
from steadyrun.physics.curves import Curve, interpolate, polynomial_value
from steadyrun.physics.customary import RANKINE, to_fahrenheit

# Ganesh §3.3: 0.258 Btu/lb/°F at 400 °F, and 0.003 more for each 100 °F.
_TURBINE_EXHAUST = Curve(x_unit="degF", y_unit="Btu/lb/degF", x=(400.0, 500.0), y=(0.258, 0.261))
_HGPRO_SHARE_TO_PINCH = GANESH.constant(
    "Share of the heat that reaches the water, down to the pinch", kinds.NUMBER, "§3.3", 0.93
)
_HGPRO_SHARE = GANESH.constant("Share of the heat that reaches the water", kinds.NUMBER, "§3.3", 0.96)
_TEMPERATURE_TOLERANCE = 1e-11  # K
_LEAST_SHARE = -0.001  # of a constituent: an analyser may read slightly below zero


def _integral(curve: Curve, temperature: float) -> float:
    """∫cp dt, from a datum of the curve's own."""
    x_unit = parse_unit(curve.x_unit)
    y_unit = parse_unit(curve.y_unit)
    end = x_unit.from_si(temperature)
    GANESH.line(f"Temperature in {x_unit.name}", kinds.NUMBER, "§3.3", end)
    if curve.polynomial:
        area = polynomial_value([0.0, *(term / power for power, term in enumerate(curve.polynomial, start=1))], end)
    else:
        knots = [curve.x[0], *(knot for knot in curve.x[1:] if knot < end), end]
        area = sum((high - low) * interpolate(curve.x, curve.y, (low + high) / 2) for low, high in pairwise(knots))
    return area * x_unit.factor * y_unit.factor


class Gas:
    """The exhaust gas, by the model that the inputs choose."""

    def __init__(self, inputs: Inputs) -> None:
        self._inputs = inputs
        self._as_source = inputs.gas_model == "hgpro"

    @property
    def share(self) -> float:
        """Of the heat that the gas gives up in one section."""
        if self._as_source:
            return _HGPRO_SHARE
        if not 0 <= (loss := self._inputs.heat_loss) < 1:
            raise Impossible(f"a heat_loss of {kinds.PERCENT.show_both(loss)} is not possible")
        return 1 - loss

    @property
    def share_to_pinch(self) -> float:
        """The source's 0.93 nearly cancels the error of its enthalpy, and must never meet a true one."""
        return _HGPRO_SHARE_TO_PINCH if self._as_source else self.share

    def enthalpy(self, temperature: float) -> float:
        return GANESH.line("Enthalpy of the gas", kinds.SPECIFIC_ENERGY, "§3.3", self._enthalpy(temperature))

    def _enthalpy(self, temperature: float) -> float:
        if not gases.LOWEST_TEMPERATURE <= temperature <= gases.HIGHEST_TEMPERATURE:
            raise Impossible(f"no exhaust gas is at {kinds.TEMPERATURE.show_both(temperature)}; check the sensor")
        composition = self._inputs.exhaust.composition
        curve = self._inputs.exhaust.specific_heat or _TURBINE_EXHAUST
        if self._as_source:
            specific_heat = curve.value(temperature)
            if curve is not _TURBINE_EXHAUST:
                at = (temperature, kinds.TEMPERATURE)
                specific_heat = table_reading("exhaust.specific_heat", specific_heat, kinds.SPECIFIC_HEAT, at)
            GANESH.line("Specific heat of the gas", kinds.SPECIFIC_HEAT, "§3.3", specific_heat)
            return to_fahrenheit(temperature) * RANKINE * specific_heat
        if composition is None:
            return _integral(curve, temperature)
        shares = composition.values()
        if min(shares) < _LEAST_SHARE or abs(sum(shares) - 1) > COMPOSITION_TOLERANCE + 1e-12:
            raise Impossible(f"exhaust.composition adds up to {100 * sum(shares):.6g} %, or has a negative share")
        return gases.mixture_enthalpy(composition, temperature)

    def drop(self, section: str, entering: float, leaving: float) -> float:
        """The J/kg that the gas gives up between two temperatures."""
        drop = self.enthalpy(entering) - self.enthalpy(leaving)
        if entering <= leaving:
            hot, cold = (kinds.TEMPERATURE.show_both(value) for value in (entering, leaving))
            raise Impossible(f"the gas enters the {section} at {hot} and leaves at {cold}; check the sensors")
        if drop <= 0:
            raise Impossible(f"exhaust.specific_heat gives the gas no heat to lose in the {section}; check the curve")
        return drop

    def temperature(self, enthalpy: float, low: float, high: float) -> float:
        """The inverse of `enthalpy`, between two temperatures."""
        if not self.enthalpy(low) <= enthalpy <= self.enthalpy(high):
            raise Impossible("the gas's enthalpy does not rise with its temperature; check exhaust.specific_heat")
        GANESH.line("Enthalpy that the gas has left", kinds.SPECIFIC_ENERGY, "§3.3", enthalpy)
        return root("Gas temperature", self.enthalpy, enthalpy, low, high, tolerance=_TEMPERATURE_TOLERANCE)
