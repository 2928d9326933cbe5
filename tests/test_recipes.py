"""The architecture page's recipes for a driver and an output work. `conduct/cooler.py` follows that for a method."""

import sys
from dataclasses import dataclass
from types import ModuleType

import numpy as np

from steadyrun.journal import Journal
from steadyrun.outputs import group
from steadyrun.outputs.output import Output
from steadyrun.plan.outputs import OUTPUT_SETTINGS
from steadyrun_drivers.protocol import DriverKind, Reading
from steadyrun_drivers.registry import PROTOCOLS
from tests.support.plans import plan_from
from tests.support.servers import wait_for


@dataclass(frozen=True)
class NoSettings:
    pass


@dataclass(frozen=True)
class Dial:
    shows: float = 0.0
    location = "the dial"


class DialDriver:
    def __init__(self, settings, channels, context):
        self._values = np.array([dial.shows for dial in channels.values()])

    async def read(self):
        return Reading(self._values.copy(), np.zeros(len(self._values), np.uint8))

    async def explain(self, index):
        return []

    async def close(self):
        pass


def module_with(monkeypatch, name, **members):
    monkeypatch.setitem(sys.modules, name, ModuleType(name))
    vars(sys.modules[name]).update(members)
    return name


def test_a_driver_is_one_module_and_one_line(monkeypatch, tmp_path, command):
    monkeypatch.setitem(
        PROTOCOLS, "dial", module_with(monkeypatch, "dial", KIND=DriverKind(NoSettings, Dial, DialDriver))
    )
    (plan := tmp_path / "plan.toml").write_text(
        'devices.d.protocol = "dial"\nchannels.x = { device = "d", shows = 4.25 }'
    )
    assert "4.25" in command("probe", plan)


def test_an_output_is_one_module_and_two_lines(monkeypatch, tmp_path):
    steps = []

    class Bell(Output):
        def __init__(self, settings, context):
            pass

        def step(self, *, is_last=False):
            steps.append(is_last)
            return False

        def backlog(self):
            return 0

        unstored = close = lambda self, *_: None

    module_with(monkeypatch, "steadyrun.outputs.bell", Bell=Bell)
    monkeypatch.setitem(OUTPUT_SETTINGS, "bell", NoSettings)
    monkeypatch.setitem(group._OUTPUTS, NoSettings, ("bell", "Bell"))
    plan = plan_from('channels.x = {}\noutputs.b.kind = "bell"')
    Journal(tmp_path).close()
    outputs = group.Outputs(plan.outputs, tmp_path, plan.title, dict)
    outputs.start()
    wait_for(lambda: steps)
    outputs.stop()
    assert outputs.health()["b"].last_error is None
