"""Enthalpies of air, flue gas and residue (PTC 4.3 §5-9), in J/kg above 77 °F, from temperatures in K."""

import math
from dataclasses import dataclass

from steadyrun.core.tracing import Traced, is_traced, solved
from steadyrun.core.units import kinds
from steadyrun.methods.declarations import PTC_4_3
from steadyrun.methods.iteration import settle
from steadyrun.physics.customary import BTU_PER_POUND, from_fahrenheit, to_fahrenheit

DATUM = PTC_4_3.constant("Reference temperature", kinds.TEMPERATURE, "§5-9", from_fahrenheit(77))

_Pieces = tuple[tuple[float, float, float, float], ...]
# Table 5-9-1: each piece's upper end in °F, then A, B and C for Btu/lb. The end pieces are extended.
_DRY_AIR = ((250, -18.4743, 0.239517, 4.49169e-6), (math.inf, -17.6198, 0.233660, 1.44305e-5))
_VAPOUR = (
    (250, -34.1850, 0.442076, 2.29150e-5),
    (1000, -32.5905, 0.431066, 4.15202e-5),
    (math.inf, -28.7144, 0.421885, 4.68505e-5),
)
_DRY_GAS = ((800, -17.9132, 0.231809, 1.83275e-5), (math.inf, -19.6351, 0.235349, 1.66272e-5))
_RESIDUE = (
    (350, -13.7115, 0.170656, 8.16198e-5),
    (900, -16.3568, 0.187639, 5.44056e-5),
    (1340, -33.2975, 0.219433, 3.98828e-5),
    (math.inf, 17.5314, 0.204644, 2.24942e-5),  # printed with a minus, which leaves a step of 35 Btu/lb
)
_SUBSTANCES = {_DRY_AIR: "dry air", _VAPOUR: "vapour", _DRY_GAS: "dry gas", _RESIDUE: "residue"}
_JOIN = 5.0
"""°F either side of a join over which two pieces are blended: their small step would spoil a sensitivity."""
_ROUGH_SPECIFIC_HEAT = 1100.0  # J/kg/K; it only steers the inversion


def _fit(pieces: _Pieces, temperature: float) -> float:
    fahrenheit = to_fahrenheit(temperature)
    index = 0
    while fahrenheit >= pieces[index][0] + _JOIN:
        index += 1
    end, a, b, c = pieces[index]
    value = a + fahrenheit * (b + fahrenheit * c)
    if fahrenheit > end - _JOIN:
        _, a, b, c = pieces[index + 1]
        value += (a + fahrenheit * (b + fahrenheit * c) - value) * (fahrenheit - end + _JOIN) / (2 * _JOIN)
    enthalpy = value * BTU_PER_POUND
    return _line(enthalpy, "Table 5-9-1", _SUBSTANCES[pieces]) if type(enthalpy) is Traced else enthalpy


def _line(enthalpy: float, paragraph: str, substance: str) -> float:
    return PTC_4_3.line("Enthalpy above 77 °F", kinds.SPECIFIC_ENERGY, paragraph, enthalpy, substance)


def vapour(temperature: float) -> float:
    return _fit(_VAPOUR, temperature)


def dry_gas(temperature: float) -> float:
    return _fit(_DRY_GAS, temperature)


def residue(temperature: float) -> float:
    return _fit(_RESIDUE, temperature)


def evaporated_water(temperature: float) -> float:
    """Steam at 1 psia above liquid at 77 °F (§5-3.6.2, with the fit of Table A-5-1)."""
    fahrenheit = to_fahrenheit(temperature)
    enthalpy = ((3.958e-5 * fahrenheit + 0.4329) * fahrenheit + 1062.2 - 45) * BTU_PER_POUND
    return _line(enthalpy, "§5-3.6.2", "water as steam at 1 psia")


@dataclass(frozen=True)
class Mixture:
    """Air or flue gas. `moisture` and `dust` are kg per kg of the wet mixture, of which dust is no part."""

    dry: _Pieces
    moisture: float
    dust: float = 0.0

    def enthalpy(self, temperature: float) -> float:
        """Eqs. 5-9-1 and 5-9-3."""
        gaseous = (1 - self.moisture) * _fit(self.dry, temperature) + self.moisture * _fit(_VAPOUR, temperature)
        whole = gaseous + self.dust * residue(temperature) if self.dust else gaseous
        return _line(whole, "eqs. 5-9-1, 5-9-3", "moist air" if self.dry is _DRY_AIR else "wet gas")

    def rise(self, cold: float, hot: float) -> float:
        return self.enthalpy(hot) - self.enthalpy(cold)

    def after(self, temperature: float, heat: float) -> float:
        """The temperature after gaining `heat` in J/kg."""
        target = self.enthalpy(temperature) + heat

        def improved(trial: float) -> float:
            return trial + (target - self.enthalpy(trial)) / _ROUGH_SPECIFIC_HEAT

        found = settle("a temperature from its enthalpy", improved, temperature, by_secants=True)
        if not is_traced(target):
            return found
        wanted = _line(target, "§5-9", "at the temperature that is sought")
        return solved(found, "Temperature at that enthalpy", kinds.TEMPERATURE, self.enthalpy, wanted)


def air(humidity_ratio: float) -> Mixture:
    """Eq. 5-9-2."""
    moisture = humidity_ratio / (1 + humidity_ratio)
    return Mixture(_DRY_AIR, PTC_4_3.line("Moisture in the air, by mass", kinds.MASS_RATIO, "eq. 5-9-2", moisture))


def flue_gas(moisture: float, dust: float) -> Mixture:
    return Mixture(_DRY_GAS, moisture, dust)
