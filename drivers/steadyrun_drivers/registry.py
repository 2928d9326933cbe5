"""The protocols by name. A module is imported only when a plan uses it."""

from importlib import import_module

from steadyrun_drivers.protocol import DriverKind

PROTOCOLS = {
    "modbus": "steadyrun_drivers.modbus",
    "opcua": "steadyrun_drivers.opcua",
    "mqtt": "steadyrun_drivers.mqtt",
    "logger": "steadyrun_drivers.logger",
}


def driver_kind(protocol: str) -> DriverKind:
    kind: DriverKind = import_module(PROTOCOLS[protocol]).KIND
    return kind
