"""Fan power at the motor terminals (PTC 30.1 §4-4.9 and Appendix L).

The tables' methods are plain arithmetic, so that the live criterion can run them on arrays.
"""

import math
from dataclasses import dataclass, field
from typing import Annotated, Literal

from steadyrun.core.errors import Faults, Impossible, suggest
from steadyrun.core.quantities import Fraction, Length, Power
from steadyrun.core.schema import Measured
from steadyrun.core.units import kinds
from steadyrun.core.units.table import Values
from steadyrun.methods.declarations import PTC_30_1
from steadyrun.methods.guards import not_negative
from steadyrun.methods.sheet import Sheet
from steadyrun.methods.tables import above_zero, given, needs, one_of
from steadyrun.physics.customary import FOOT

_Voltage = Annotated[float, Measured(kinds.VOLTAGE, 0)]
_Current = Annotated[float, Measured(kinds.CURRENT, 0)]
_Speed = Annotated[float, Measured(kinds.PERCENT, 0)]
_Resistance = Annotated[float, Measured(kinds.RESISTANCE, 0)]

_ROOT_OF_THREE = PTC_30_1.constant("√3, for three phases", kinds.NUMBER, "§4-4.9", math.sqrt(3))
ZERO_ERROR = 0.005
"""How far below zero a meter with nothing to measure may read, as a share of the design flow or fan power."""

# Table L-2-1: ohms per 1000 ft to direct current at 25 °C.
_MATERIALS = ("copper", "tinned_copper", "aluminum")
_RESISTANCES = {
    "6": (0.410, 0.427, 0.674),
    "4": (0.259, 0.269, 0.424),
    "3": (0.205, 0.213, 0.336),
    "2": (0.162, 0.169, 0.266),
    "1": (0.129, 0.134, 0.211),
    "1/0": (0.102, 0.106, 0.168),
    "2/0": (0.0811, 0.0843, 0.133),
    "3/0": (0.0642, 0.0668, 0.105),
    "4/0": (0.0509, 0.0525, 0.0836),
    "250": (0.0431, 0.0449, 0.0708),
    "300": (0.0360, 0.0374, 0.0590),
    "350": (0.0308, 0.0320, 0.0505),
    "400": (0.0270, 0.0278, 0.0442),
    "500": (0.0216, 0.0222, 0.0354),
}
# Table L-2-2: factors to 60 Hz for copper and aluminum, without and then with a metallic sheath. Thinner is 1.
_FACTORS = {
    "2": ((1.000, 1.000), (1.01, 1.00)),
    "1": ((1.000, 1.000), (1.01, 1.00)),
    "1/0": ((1.001, 1.000), (1.02, 1.00)),
    "2/0": ((1.001, 1.001), (1.03, 1.00)),
    "3/0": ((1.002, 1.001), (1.04, 1.01)),
    "4/0": ((1.004, 1.002), (1.05, 1.01)),
    "250": ((1.005, 1.002), (1.06, 1.02)),
    "300": ((1.006, 1.003), (1.07, 1.02)),
    "350": ((1.009, 1.004), (1.08, 1.03)),
    "400": ((1.011, 1.005), (1.10, 1.04)),
    "500": ((1.018, 1.007), (1.13, 1.06)),
}

_MOTOR_LOSS = PTC_30_1.step("Cable loss", kinds.POWER, "§L-2", "3 × I² × R, with one conductor's resistance R")
_MOTOR_POWER = PTC_30_1.step(
    "Power at the terminals", kinds.POWER, "§4-4.9", "(metered power, or else √3 × V × I × power factor) − cable loss"
)
_LINE_LOSS = PTC_30_1.step(
    "Line loss of all fans", kinds.POWER, "§L-2", "agreed loss + Σ count × cable loss of a motor"
)
_FAN_POWER = PTC_30_1.step(
    "Fan power at the terminals", kinds.POWER, "§4-4.9, §L-1", "metered total − other loads − line loss"
)


@dataclass(frozen=True, kw_only=True)
class Cable:
    """Copper with a metallic sheath, unless it says otherwise. `length` is one way."""

    resistance: _Resistance | None = None
    size: str | int | None = None
    length: Length | None = None
    material: Literal["copper", "tinned_copper", "aluminum"] | None = None
    metallic_sheath: bool | None = None

    def faults(self) -> Faults:
        yield from one_of(self, "resistance", "size")
        if self.size is not None:
            yield from needs(self, "with a size", "length")
            if str(self.size) not in _RESISTANCES:
                yield "size", f"is not in the code's table; give the resistance, or {suggest('', _RESISTANCES)}"
        elif self.resistance is not None:
            for key in given(self, "length", "material", "metallic_sheath"):
                yield key, "has no effect beside resistance, which is that of the whole length; remove it"

    def ohms(self) -> float:
        """One conductor's resistance to alternating current (§L-2)."""
        if self.resistance is not None:
            return self.resistance
        assert self.length is not None
        size = str(self.size)
        material = self.material or "copper"
        factor = _FACTORS[size][self.metallic_sheath is not False][material == "aluminum"] if size in _FACTORS else 1
        listed = _RESISTANCES[size][_MATERIALS.index(material)]
        title = "Resistance of a conductor, from the tables' ohms in 1000 ft and factor to 60 Hz"
        return PTC_30_1.line(
            title, kinds.RESISTANCE, "Tables L-2-1, L-2-2", listed * self.length / FOOT / 1000 * factor
        )


@dataclass(frozen=True, kw_only=True)
class Motor:
    """`count` like three-phase motors. The values are those of one, at the motor control centre.

    `speed` is a share of full speed. `rating` serves only to compare motors of different sizes.
    """

    count: int = 1
    power: Power | None = None
    voltage: _Voltage | None = None
    current: _Current | None = None
    power_factor: Fraction | None = None
    cable: Cable | None = None
    speed: _Speed | None = None
    rating: Power | None = None

    def faults(self) -> Faults:
        yield from above_zero(self, "rating")
        if self.count < 1:
            yield "count", "must be at least 1"
        if self.cable is not None:
            yield from needs(self, "for the cable's loss", "current")

    @property
    def is_metered(self) -> bool:
        return self.power is not None or len(given(self, "voltage", "current", "power_factor")) == 3

    def drawn(self) -> float:
        """W: the metered power, or √3·V·I·pf (§4-4.9)."""
        if self.power is not None:
            return self.power
        assert self.voltage is not None and self.current is not None and self.power_factor is not None
        return _ROOT_OF_THREE * self.voltage * self.current * self.power_factor

    def line_loss(self) -> float:
        """W: 3·I²·R (§L-2)."""
        return 0.0 if self.cable is None or self.current is None else 3 * self.current**2 * self.cable.ohms()


@dataclass(frozen=True, kw_only=True)
class Fans:
    power: Power | None = None
    other_loads: Power = 0.0
    line_loss: Power = 0.0
    speed: _Speed | None = None
    motors: dict[str, Motor] = field(default_factory=dict)

    def faults(self) -> Faults:
        if self.power is None and not self.motors:
            yield "power", "missing; give the metered total of all fans, or each motor under fans.motors"
        for name, motor in self.motors.items():
            if self.power is None and not motor.is_metered:
                yield f"motors.{name}.power", "missing; give it, or voltage, current and power_factor, or fans.power"

    def total_line_loss(self) -> float:
        return self.line_loss + sum(motor.count * motor.line_loss() for motor in self.motors.values())

    def terminal_power(self) -> float:
        """W, of all fans (§L-1)."""
        motors = self.motors.values()
        metered = sum(motor.count * motor.drawn() for motor in motors) if self.power is None else self.power
        return metered - self.other_loads - self.total_line_loss()


def density_ratio(
    barometer: Values, air_temperature: Values, design_barometer: float, design_temperature: float
) -> Values:
    """The design air's density over the test air's, which corrects fan power (§5-6.5). Pa and K."""
    return design_barometer / barometer * air_temperature / design_temperature


def _check_reading(key: str, power: float, design_power: float) -> None:
    not_negative(f"fans.{key}", power, kinds.POWER, ZERO_ERROR * design_power)


def _terminal_power(name: str, motor: Motor, design_power: float) -> float:
    if motor.power is None and motor.power_factor is not None and not 0 <= motor.power_factor <= 1:
        raise Impossible(f"fans.motors.{name}.power_factor is {motor.power_factor:.6g}; it must lie between 0 and 1")
    power = motor.drawn() - motor.line_loss()
    _check_reading(f"motors.{name}: the power at the terminals", motor.count * power, design_power)
    return power


def _total_power(fans: Fans, design_power: float) -> float:
    if fans.power is None:
        for name, motor in fans.motors.items():
            _terminal_power(name, motor, design_power)
    _check_reading("other_loads", fans.other_loads, design_power)
    _check_reading("line_loss", fans.line_loss, design_power)
    if (power := fans.terminal_power()) <= 0:
        raise Impossible(f"the fans draw {kinds.POWER.show_both(power)} after other loads and line loss: they are off")
    return power


def _write_motor(name: str, motor: Motor, design_power: float, sheet: Sheet) -> None:
    sheet.result(f"motors.{name}.line_loss", _MOTOR_LOSS.of(f"motor {name}"), motor.line_loss)
    if motor.is_metered:
        sheet.result(
            f"motors.{name}.terminal_power",
            _MOTOR_POWER.of(f"motor {name}"),
            lambda: _terminal_power(name, motor, design_power),
        )


def write_fan_power(fans: Fans, design_power: float, sheet: Sheet) -> float:
    """Writes each motor's figures and the totals, and gives the W at the terminals."""
    for name, motor in fans.motors.items():
        _write_motor(name, motor, design_power, sheet)
    sheet.result("line_loss", _LINE_LOSS, fans.total_line_loss)
    return sheet.result("fan_power", _FAN_POWER, lambda: _total_power(fans, design_power))
