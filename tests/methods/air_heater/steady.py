"""A steady plant for the air heater's starting plan."""

from steadyrun.methods.air_heater import METHOD
from tests.support.steady_tests import SteadyTests

READINGS = {
    "TGI*": 680,
    "TGO*": 280,
    "TAO*": 578,
    "TAI*": 85,
    "OGI*": 3.5,
    "OGO*": 4.7,
    "coal": 103,
    "steam": 900,
    "mill_air": 450,
    "gas_drop": 5,
    "air_drop": 4,
    "air_to_gas": 16,
}
STEADY = SteadyTests(METHOD, READINGS, (35, 155), (160, 280))
