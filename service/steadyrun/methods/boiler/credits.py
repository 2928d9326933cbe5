"""The heat credits (§7.2.8), each in J per kg of fuel. They may be negative."""

from functools import partial

from steadyrun.core.errors import Impossible
from steadyrun.core.units import kinds
from steadyrun.methods.boiler.firing import Firing
from steadyrun.methods.boiler.fuel import ZERO_ERROR, per_fuel
from steadyrun.methods.boiler.inputs import Inputs
from steadyrun.methods.boiler.losses import Terms, share_of_input, vapour_enthalpy
from steadyrun.methods.boiler.output import state_of
from steadyrun.methods.boiler.tables import AtomizingSteam, Drive
from steadyrun.methods.declarations import PTC_4_1
from steadyrun.methods.guards import fraction, not_negative
from steadyrun.methods.tables import given_or
from steadyrun.physics import gases, steam

_DRIVES_SHARE = 0.01
"""Drives take about this share of the heat in the fuel: the scale on which their meters' zeros are judged."""

CREDITS = {
    "dry_air": share_of_input(
        "Credit for dry air",
        "§7.2.8.1",
        "(dry air − tempering air) × Δh(air, entering) + tempering air × Δh(air, tempering), each Δh above t_base",
    ),
    "atomizing_steam": share_of_input(
        "Credit for atomizing steam", "§7.2.8.2", "steam flow / fuel flow × (h_steam − h_vapour(t_base))"
    ),
    "fuel": share_of_input("Credit for the fuel's sensible heat", "§7.2.8.3", "cp × (t_fuel − t_base)"),
    "drives": share_of_input("Credit for drives", "§7.2.8.4", "Σ efficiency × energy supplied / fuel flow"),
    "air_moisture": share_of_input(
        "Credit for moisture in the air",
        "§7.2.8.5",
        "humidity ratio × dry air × (h_vapour(t_entering) − h_vapour(t_base))",
    ),
    "total": PTC_4_1.step("All credits", kinds.PERCENT, "§7.2.8", "sum of the credits"),
}


def credit_terms(inputs: Inputs) -> Terms:
    """The credits that these inputs have, by name."""
    if inputs.abbreviated:
        return {}
    terms: Terms = {"dry_air": _dry_air, "air_moisture": _air_moisture, "fuel": _fuel}
    if inputs.atomizing_steam is not None and inputs.atomizing_steam.source == "external":
        terms["atomizing_steam"] = partial(_atomizing_steam, inputs.atomizing_steam)
    if inputs.drives:
        terms["drives"] = _drives
    return terms


def drive_waste(firing: Firing) -> float:
    """What the drives are supplied with and do not deliver (§6.2)."""
    return sum((1 - drive.efficiency) * _supply(name, drive, firing) for name, drive in firing.inputs.drives.items())


def _air_at_base(firing: Firing) -> bool:
    """Then its credits are zero whatever its flow, and survive a failed gas analysis."""
    return firing.inputs.flue_gas is None or firing.conditions.entering_air == firing.conditions.base


def _dry_air(firing: Firing) -> float:
    """§7.2.8.1."""
    conditions = firing.conditions

    def warmth(temperature: float) -> float:
        return gases.dry_air_enthalpy(temperature) - gases.dry_air_enthalpy(conditions.base)

    tempering = firing.specific("air.tempering_flow", firing.inputs.air.tempering_flow)
    if not tempering:
        return 0.0 if _air_at_base(firing) else firing.gas.air * warmth(conditions.entering_air)
    if tempering > firing.gas.air:
        raise Impossible("air.tempering_flow is more than all the air; check its unit and the fuel flow")
    return (firing.gas.air - tempering) * warmth(conditions.entering_air) + tempering * warmth(conditions.tempering_air)


def _atomizing_steam(stream: AtomizingSteam, firing: Firing) -> float:
    """§7.2.8.2."""
    if not firing.atomizing_steam:
        return 0.0
    supplied = state_of("atomizing_steam", stream, "steam").enthalpy
    return firing.atomizing_steam * (supplied - vapour_enthalpy(firing.conditions.base))


def _fuel(firing: Firing) -> float:
    """§7.2.8.3."""
    return firing.conditions.fuel.sensible_heat(firing.conditions.base)


def _drives(firing: Firing) -> float:
    """§7.2.8.4."""
    return sum(
        fraction(f"drives.{name}.efficiency", drive.efficiency, ZERO_ERROR) * _supply(name, drive, firing)
        for name, drive in firing.inputs.drives.items()
    )


def _air_moisture(firing: Firing) -> float:
    """§7.2.8.5."""
    if _air_at_base(firing):
        return 0.0
    conditions = firing.conditions
    warmth = gases.enthalpy("water", conditions.entering_air) - gases.enthalpy("water", conditions.base)
    return conditions.humidity * firing.gas.air * warmth


def _supply(name: str, drive: Drive, firing: Firing) -> float:
    """Electric power, or steam flow times its isentropic drop."""
    key = f"drives.{name}"
    if drive.power is not None:
        scale = _DRIVES_SHARE * firing.conditions.fuel.heating_value
        return not_negative(
            f"{key}.power", per_fuel(drive.power, firing.fuel_flow), kinds.SPECIFIC_ENERGY, ZERO_ERROR * scale
        )
    flow = firing.specific(f"{key}.flow", given_or(drive.flow, 0.0))
    if not flow:
        return 0.0
    inlet = state_of(key, drive, "steam")
    exhaust_pressure = given_or(drive.exhaust_pressure, 0.0)
    if not 0 < exhaust_pressure < inlet.pressure:
        raise Impossible(f"{key}.exhaust_pressure must lie between a vacuum and the drive's inlet pressure")
    return flow * (inlet.enthalpy - steam.at_entropy(exhaust_pressure, inlet.entropy).enthalpy)
