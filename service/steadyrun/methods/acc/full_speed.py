"""Whether all fans run at full speed, as the vendor's curves assume (PTC 30.1 §5-6.2).

The factor for fan power holds for a small change in all fans, and would credit a stopped one as such. The code
gives no figures, so the limits are our own.
"""

import statistics
from collections.abc import Iterator

from steadyrun.methods.acc.fans import Fans, Motor
from steadyrun.methods.requirements import OwnRule, constant
from steadyrun.methods.sheet import Sheet, intermediate

_SOURCE = "PTC 30.1 §3-4.1(a), §5-6.2; the limit is steadyrun's default, not the code's"
FANS_RUNNING = OwnRule("fans_running", "run", "No fan is stopped or at half speed", _SOURCE)
FAN_SPEED = OwnRule("fan_speed", "run", "Each fan whose speed is read runs at full speed", _SOURCE)

LEAST_LOAD = 0.3
"""Of the middle motor's. Half speed takes about a sixth of the power, which neither pitch nor wind explains."""
_DOUBTFUL_LOAD = 0.85
"""Fans at the windward edge differ by some per cent. One that stood for ten minutes of the hour comes out lower."""
_LEAST_SPEED = 0.96
"""Of full speed. A slower fan takes over 10 % less power, which is the limit of §3-8.3.2(b) for all together."""


def compared_motors(fans: Fans) -> dict[str, Motor]:
    """The motors that have a power or, failing two of those, a current. One alone has nothing to compare with."""
    metered = {name: motor for name, motor in fans.motors.items() if motor.is_metered}
    with_current = {name: motor for name, motor in fans.motors.items() if motor.current is not None}
    return next((motors for motors in (metered, with_current) if len(motors) > 1), {})


def load(fans: Fans, name: str) -> float:
    """What a compared motor draws, in W or A; for each W of its rating, if all have one. It also runs on arrays."""
    motors = compared_motors(fans)
    motor = motors[name]
    drawn = motor.drawn() if all(one.is_metered for one in motors.values()) else motor.current
    assert drawn is not None
    if motor.rating is not None and all(one.rating is not None for one in motors.values()):
        return drawn / motor.rating
    return drawn


def check(fans: Fans, sheet: Sheet) -> None:
    for name, share in _shares(fans):
        message = f"fans.motors.{name} draws {100 * share:.3g} % of what the middle fan does"
        if share < LEAST_LOAD:
            sheet.breach(FANS_RUNNING, f"{message}: it is stopped or slowed")
        elif share < _DOUBTFUL_LOAD:
            sheet.warn(f"{message}; it may have stopped for a while. If the motors differ, give each its rating")
    speeds = {"fans.speed": fans.speed} | {f"fans.motors.{name}.speed": one.speed for name, one in fans.motors.items()}
    for key, speed in speeds.items():
        if (reading := constant(speed)) is not None and reading < _LEAST_SPEED:
            message = f"{key} is {100 * reading:.3g} % of full speed; the least is {100 * _LEAST_SPEED:g} %"
            sheet.breach(FAN_SPEED, message)


def _known_load(fans: Fans, name: str) -> float | None:
    return constant(intermediate(name, lambda: load(fans, name)))


def _shares(fans: Fans) -> Iterator[tuple[str, float]]:
    loads = {name: drawn for name in compared_motors(fans) if (drawn := _known_load(fans, name)) is not None}
    if loads and (middle := statistics.median_high(loads.values())) > 0:
        for name, drawn in loads.items():
            yield name, max(drawn / middle, 0.0)
