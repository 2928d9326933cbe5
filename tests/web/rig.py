"""A small logger on a real Modbus device, with markup in every name that a person may choose."""

import time
from contextlib import contextmanager

import numpy as np
import tomli_w

from steadyrun.core.records import SECOND
from steadyrun.plan.loader import load_plan
from tests.support.conducted import good_scans, record
from tests.support.service import ModbusDevice, ServiceProcess

MARKUP = "<img src=x onerror=alert(1)><b>bold</b>"
NO_READING = 32767.0
VALUES = {"water": 100.0, "drum": 10.0, MARKUP: 7.0, "TE1": 500.0, "TE2": 502.0, "TE3": 504.0, "TE4": 510.0}
UNITS = {"water": "degC", "drum": "barg", MARKUP: "<i>u</i>"}


def plan_text(device, **changes):
    channels = {
        name: {"device": "daq", "address": 2 * place, "type": "float32", "no_reading": [NO_READING]}
        | {"unit": UNITS.get(name, "degC"), "description": f"About {name}"}
        for place, name in enumerate(VALUES)
    }
    positions = [[0, 0], [2, 0], [0, 1], [2, 1]]
    return tomli_w.dumps(
        {
            "title": f"Rig {MARKUP}",
            "timezone": "Asia/Kolkata",
            "scan_interval": "100 ms",
            "window": "2 s",
            "longest_gap": "2 s",
            "coverage": "25 %",
            "devices": {"daq": {"protocol": "modbus", "url": device.url, "timeout": "5 s"}},
            "channels": channels | {"barometer": {"manual": True, "unit": "inHg"}},
            "grids": {"duct": {"channels": ["TE*"], "positions": positions, "failures_allowed": 1}},
            "criteria": {
                "water_steady": {"signal": "water", "rule": "deviation", "limit": "5 delta_degC"},
                "drum_low": {"signal": "drum", "rule": "bounds", "high": "20 barg"},
                MARKUP: {"signal": MARKUP, "rule": "drift", "limit": 3},
            },
        }
        | changes
    )


@contextmanager
def rig(folder, *, awaited=True, past=None, **changes):
    """The service, which has its Modbus server as `device`. If `awaited`, the plant is already stable.

    `past` has the seconds before now and the water's readings of scans that the journal already holds.
    """
    with ModbusDevice(list(VALUES.values())) as device:
        plan = folder / "plan.toml"
        plan.write_text(plan_text(device, **changes), encoding="utf-8")
        if past:
            seconds, water = past
            values = np.tile([*VALUES.values(), np.nan], (len(water), 1))
            values[:, 0] = water
            record(folder / "data", load_plan(plan), good_scans((time.time() - seconds) * SECOND, values))
        with ServiceProcess(folder / "data", "run", plan) as service:
            service.device = device
            if awaited:
                service.status(lambda status: status["state"] == "stable")
            yield service


def alerts_of(status, kind):
    return [alert["subject"] for alert in status["alerts"] if alert["kind"] == kind]


@contextmanager
def reading(service, name, value):
    """Has a channel read a value for a while; then waits until the plant is stable again."""
    place = list(VALUES).index(name)
    service.device.set(place, value)
    try:
        yield
    finally:
        service.device.set(place, VALUES[name])
        service.status(lambda status: status["state"] == "stable" and not alerts_of(status, "criterion"))
