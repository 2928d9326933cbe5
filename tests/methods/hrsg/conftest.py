import json
import tomllib

import pytest

from steadyrun.core.errors import InputError
from steadyrun.methods.calculation import calculate_document
from steadyrun.plan.loader import load_plan
from tests.support.variants import changed

# One pressure level with both balances, which agree to a few tenths of a per cent.
UNIT = tomllib.loads("""
barometric_pressure = "100 kPa"
dry_bulb_temperature = "20 degC"
relative_humidity = "60 %"
exhaust_temperature = "540 degC"
stack_temperature = "160 degC"
heat_loss.rate = "500 kW"
gas_turbine.power = "91.3 MW"
gas_turbine.heat_loss = "3 MW"
gas_turbine.fuel = { kind = "gas", flow = "5.4 kg/s", composition = { methane = "98 %", nitrogen = "2 %" } }
streams.feedwater = { direction = "in", flow = "42 kg/s", pressure = "70 bara", temperature = "105 degC" }
streams.steam = { direction = "out", flow_sum = ["feedwater"], pressure = "60 bara", temperature = "480 degC" }
levels.hp = { steam = "steam", feedwater = "feedwater" }
reference.levels.hp.capacity = "42 kg/s"
reference.levels.hp.capacity_curves.exhaust_flow = { x = [150, 450], y = [50, 150], x_unit = "kg/s", y_unit = "%" }
""")


def _toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{json.dumps(key)} = {_toml(item)}" for key, item in value.items()) + " }"
    return json.dumps(value)


class Unit:
    """The example unit with changes by dotted key; None removes a key."""

    def __init__(self, folder):
        self._folder = folder

    @staticmethod
    def inputs(changes):
        return changed(UNIT, changes)

    def outcome(self, changes=None, uncertainty=None):
        document = {"method": "hrsg", "inputs": self.inputs(changes), "uncertainty": uncertainty or {}}
        return calculate_document(document).outcome

    def values(self, changes=None):
        outcome = self.outcome(changes)
        assert not outcome.withheld
        return {name: estimate.value for name, estimate in outcome.estimates.items()}

    def warnings(self, changes=None, uncertainty=None):
        return "\n".join(self.outcome(changes, uncertainty).warnings)

    def faults(self, changes):
        with pytest.raises(InputError) as refusal:
            self.outcome(changes)
        return {fault.key.removeprefix("inputs."): fault.message for fault in refusal.value.faults}

    def plan(self, changes, **units):
        """A plan with a channel for each keyword, in that unit."""
        channels = {name: {"unit": unit} for name, unit in units.items()}
        path = self._folder / "plan.toml"
        path.write_text(f'method = "hrsg"\nchannels = {_toml(channels)}\ninputs = {_toml(self.inputs(changes))}\n')
        return load_plan(path)


@pytest.fixture(scope="module")
def unit(tmp_path_factory):
    return Unit(tmp_path_factory.mktemp("hrsg"))
