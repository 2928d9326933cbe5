"""What the pretest traverses show: each plane's velocity and mass flow (PTC 4.3 §4-6.6), and the split of the gas."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

from steadyrun.core.errors import Impossible
from steadyrun.core.units import kinds
from steadyrun.methods.air_heater.combustion import Combustion, air_molar_mass
from steadyrun.methods.air_heater.inputs import Inputs, Place
from steadyrun.methods.air_heater.traverse import Traverse
from steadyrun.methods.declarations import PTC_4_3, Declaration
from steadyrun.methods.guards import positive
from steadyrun.methods.sheet import Sheet
from steadyrun.physics import pitot, scatter

_MOLAR_MASS = PTC_4_3.step(
    "Molar mass in kg/kmol",
    kinds.NUMBER,
    "§4-6.6.9",
    "as given; or that of the moist air, or of the wet gas at the traverse's mean oxygen",
)
_VELOCITY = PTC_4_3.step(
    "Mean velocity",
    kinds.SPEED,
    "§4-6.6.22",
    "mean over the points of cos(yaw) × cos(pitch) × √(2 × corrected velocity pressure / density)",
)
_MASS_FLOW = PTC_4_3.step("Mass flow", kinds.MASS_FLOW, "§4-6.6.25", "duct's area × mean of density × velocity")
_REYNOLDS = PTC_4_3.step(
    "Mean Reynolds number of the probe", kinds.NUMBER, "§4-6.6.24", "mean of density × velocity × diameter / viscosity"
)
_YAW = PTC_4_3.step("Mean yaw in degrees", kinds.ANGLE, "§4-6.4", "mean of |yaw|")
_PITCH = PTC_4_3.step("Mean pitch in degrees", kinds.ANGLE, "§4-6.4", "mean of |pitch|")
_TRAVERSED_SHARE = PTC_4_3.step(
    "Share of the gas by traverse", kinds.PERCENT, "§5-4, eq. 5-4-2", "its mass flow / that of all heaters that share"
)
_GAS_SHARE = PTC_4_3.step(
    "Share of the gas that is used",
    kinds.PERCENT,
    "§3-5.1",
    "an equal share, unless a heater's traverse is as far from the mean as equal_split_within",
)


@dataclass(frozen=True)
class TraversedPlane:
    """A plane with its traverse. `burning` is None in a routine test, whose gas traverses state their molar mass."""

    place: Place
    traverse: Traverse
    humidity: float
    burning: Combustion | None

    @cached_property
    def molar_mass(self) -> float:
        if self.traverse.molar_mass is not None:
            return self.traverse.molar_mass
        if not self.place.carries_gas:
            return air_molar_mass(self.humidity)
        assert self.burning is not None and self.traverse.oxygen is not None
        return self.burning.molar_mass(f"{self.place.key}.traverse.oxygen", scatter.mean(self.traverse.oxygen))

    @cached_property
    def _flows(self) -> list[pitot.PointFlow]:
        try:
            return self.traverse.flows
        except Impossible as error:
            raise Impossible(f"{self.place.key}.traverse: {error}") from None

    def velocity(self) -> float:
        return scatter.mean(
            [PTC_4_3.line("Velocity", kinds.SPEED, "§4-6.6.22", flow.velocity(self.molar_mass)) for flow in self._flows]
        )

    def mass_flow(self) -> float:
        """kg/s. It needs the duct's size."""
        assert self.place.plane.duct is not None
        flux = scatter.mean([flow.mass_flux(self.molar_mass) for flow in self._flows])
        return positive(f"the flow by {self.place.key}.traverse", flux * self.place.plane.duct.section, kinds.MASS_FLOW)

    def mean_angle(self, angle: str) -> float:
        return scatter.mean([abs(getattr(reading, angle)) for reading in self.traverse.readings])

    def _mean_reynolds(self, sheet: Sheet) -> float:
        calibration = self.traverse.reynolds_calibration
        assert calibration is not None
        numbers = scatter.working(self.traverse.reynolds)
        if beyond := [number for number in numbers if number and not calibration.covers(number)]:
            sheet.warn(
                f"{self.place.key}.traverse has {len(beyond)} of its points outside the probe's calibrated Reynolds "
                f"numbers, at {min(beyond):.0f} to {max(beyond):.0f}; the nearest calibration is used there"
            )
        return scatter.mean(numbers)

    def write(self, sheet: Sheet) -> None:
        def put(name: str, declaration: Declaration, step: Callable[[], float]) -> None:
            equipment, plane = self.place.name.split(".")
            subject = f"{plane.replace('_', ' ')} traverse of {equipment}"
            sheet.result(f"{self.place.name}.traverse.{name}", declaration.of(subject), step)

        put("molar_mass", _MOLAR_MASS, lambda: self.molar_mass)
        put("velocity", _VELOCITY, self.velocity)
        if self.place.plane.duct is not None:
            put("mass_flow", _MASS_FLOW, self.mass_flow)
        if self.traverse.reynolds_calibration is not None:
            put("reynolds", _REYNOLDS, lambda: self._mean_reynolds(sheet))
        if self.traverse.yaw is not None:
            put("yaw", _YAW, lambda: self.mean_angle("yaw"))
        if self.traverse.has_pitch:
            put("pitch", _PITCH, lambda: self.mean_angle("pitch"))


class Pretest:
    """All the traverses of a test."""

    def __init__(self, inputs: Inputs, humidity: float, burning: Combustion | None, sheet: Sheet) -> None:
        self._inputs = inputs
        self._sheet = sheet
        self._planes = {
            place.name: TraversedPlane(place, place.plane.traverse, humidity, burning)
            for place in inputs.places()
            if place.plane.traverse is not None
        }

    @cached_property
    def _traversed_shares(self) -> Mapping[str, float]:
        flows = {name: self._planes[f"{name}.gas_inlet"].mass_flow() for name in self._inputs.sharing}
        return {name: flow / sum(flows.values()) for name, flow in flows.items()}

    @cached_property
    def split(self) -> dict[str, float]:
        """Each sharing heater's part of the gas, if the inputs are split by traverse."""
        shares = self._traversed_shares
        imbalance = max(abs(share * len(shares) - 1) for share in shares.values())
        if self._sheet.decide("split by traverse", imbalance >= self._inputs.equal_split_within):
            return dict(shares)
        return dict.fromkeys(shares, 1 / len(shares))

    def write(self, sheet: Sheet) -> None:
        for plane in self._planes.values():
            plane.write(sheet)
        for name in self._inputs.sharing if self._inputs.is_split_by_traverse else ():
            self._write_shares(name, sheet)

    def _write_shares(self, name: str, sheet: Sheet) -> None:
        subject = f"heater {name}"
        sheet.result(f"{name}.traversed_gas_share", _TRAVERSED_SHARE.of(subject), lambda: self._traversed_shares[name])
        sheet.result(f"{name}.gas_share", _GAS_SHARE.of(subject), lambda: self.split[name])
