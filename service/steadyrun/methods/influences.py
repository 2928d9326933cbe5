"""How a method says which of its quantities are the load and the weather."""

from dataclasses import dataclass
from typing import Literal

from steadyrun.methods.outcome import Amount

# Our choices. A quantity that varies by less may vary only by its instrument's noise, which a result always follows.
OF_A_FLOW = Amount(0.01, relative=True)
OF_A_TEMPERATURE = Amount(1.0)  # K
OF_THE_BAROMETER = Amount(200.0)  # Pa
OF_HUMIDITY = Amount(0.05)
OF_WIND = Amount(0.5)  # m/s


@dataclass(frozen=True)
class Influence:
    """A quantity that a corrected result should not follow, once it varies by the `least` amount or more.

    `name` is a result's or, if it `is_input`, a dotted input key. One that a plan does not have is passed over.
    """

    name: str
    title: str
    role: Literal["load", "weather"]
    least: Amount
    is_input: bool = False


AMBIENT = (
    Influence("dry_bulb_temperature", "the air temperature", "weather", OF_A_TEMPERATURE, is_input=True),
    Influence("relative_humidity", "the humidity", "weather", OF_HUMIDITY, is_input=True),
)
"""For a method whose inputs have the table `Ambient`."""
