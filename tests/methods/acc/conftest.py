import pytest

from steadyrun.methods.acc import METHOD
from tests.support.plans import starting_document
from tests.support.variants import Variants, changed


@pytest.fixture(scope="session")
def condenser():
    """The starting plan's condenser, exactly at its guarantee point."""
    return Variants(
        METHOD,
        {
            "barometric_pressure": "99 kPa",
            "inlet_air_temperature": "20 degC",
            "exhaust_steam": {"pressure": "14 kPa", "quality": 0.94},
            "condensate": {"flow": "110 kg/s"},
            "fans": {"power": "1500 kW"},
            "reference": starting_document(METHOD)["inputs"]["reference"],
        },
    )


@pytest.fixture(scope="session")
def complete(condenser):
    """The same, with nearly every optional input."""
    more = {
        "dry_bulb_temperature": "19 degC",
        "wind": {"speed": "2 m/s", "measurement_height": "10 m", "condenser_height": "30 m"},
        "exhaust_steam.temperature": "52.6 degC",
        "condensate.temperature": "50 degC",
        "condensate.dissolved_oxygen": "15 ppb",
        "condensate.pump": {"shaft_power": "300 kW", "discharge_pressure": "2 MPa"},
        "makeup": {"flow": "1 kg/s", "temperature": "15 degC"},
        "condensate_tank": {
            "level_start": "1 m",
            "level_end": "1.1 m",
            "duration": "1 h",
            "surface_area": "36 m2",
            "pressure_drop": "0.5 kPa",
        },
        "fans.motors.all": {"count": 12, "power": "125 kW", "current": "200 A", "cable": {"resistance": "0.01 ohm"}},
        "reference.dissolved_oxygen": "20 ppb",
        "reference.condensate_temperature": "51 degC",
        "reference.condensate_temperature_curves": {
            "x_unit": "kPa",
            "y_unit": "kg/s",
            "z_unit": "degC",
            "x": [10, 20],
            "y": [90, 130],
            "z": [[46, 60], [44, 58]],
        },
    }
    return Variants(METHOD, changed(condenser.inputs, more))
