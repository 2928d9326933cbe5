"""Water that a run leaves in the drum, or between the feedwater meter and the boiler (§3.07, §4.18.1)."""

from dataclasses import dataclass

from steadyrun.core.errors import Faults
from steadyrun.core.quantities import Area, Pressure, Temperature
from steadyrun.core.units import kinds
from steadyrun.methods.guards import positive
from steadyrun.methods.levels import GaugedVessel
from steadyrun.methods.tables import above_zero, needs, stated
from steadyrun.physics import steam


@dataclass(frozen=True, kw_only=True)
class _Upright(GaugedVessel):
    """A vessel whose water surface keeps its area over the levels of a run."""

    surface_area: Area | None = None

    def faults(self) -> Faults:
        yield from super().faults()
        yield from above_zero(self, "surface_area")

    @property
    def stores(self) -> bool:
        return self.has_trend and self.surface_area is not None

    def filling(self) -> float:
        """In m3/s."""
        duration = positive("the time between the two levels", self.duration, kinds.DURATION)
        return stated(self.surface_area) * self.rise / duration


@dataclass(frozen=True, kw_only=True)
class FeedTank(_Upright):
    """A tank or heater behind the feedwater meter. What stays in it never reaches the boiler."""

    temperature: Temperature | None = None

    def faults(self) -> Faults:
        yield from super().faults()
        yield from needs(self, "for the water stored", "surface_area", "temperature")

    def storage_rate(self) -> float:
        """In kg/s: filling × the liquid's density."""
        if not self.stores:
            return 0.0
        liquid, _ = steam.saturated_at_temperature(stated(self.temperature))
        return self.filling() * liquid.density


@dataclass(frozen=True, kw_only=True)
class Drum(_Upright):
    """The steam drum, in which rising water takes the place of steam. Without an area its level is only watched."""

    pressure: Pressure | None = None

    def faults(self) -> Faults:
        yield from super().faults()
        if self.surface_area is not None:
            yield from needs(self, "for the water stored", "pressure")

    def storage_rate(self) -> float:
        """In kg/s: filling × (ρ_liquid − ρ_vapour)."""
        if not self.stores:
            return 0.0
        liquid, vapour = self._phases()
        return self.filling() * (liquid.density - vapour.density)

    def stored_heat(self, feed_enthalpy: float) -> float:
        """In W above the feedwater: filling × [ρ_liquid (h_liquid − h_feed) − ρ_vapour (h_vapour − h_feed)]."""
        if not self.stores:
            return 0.0
        liquid, vapour = (phase.density * (phase.enthalpy - feed_enthalpy) for phase in self._phases())
        return self.filling() * (liquid - vapour)

    def _phases(self) -> tuple[steam.State, steam.State]:
        pressure = stated(self.pressure)
        return steam.at_quality(pressure, 0.0), steam.at_quality(pressure, 1.0)
