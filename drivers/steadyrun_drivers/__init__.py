"""Read-only drivers for Modbus, OPC UA, MQTT and other loggers behind one small protocol."""

from steadyrun_drivers.protocol import Driver, DriverContext, DriverKind, LinkError, Notice, Reading, Setup
from steadyrun_drivers.quality import Quality
from steadyrun_drivers.registry import PROTOCOLS, driver_kind

__all__ = [
    "PROTOCOLS",
    "Driver",
    "DriverContext",
    "DriverKind",
    "LinkError",
    "Notice",
    "Quality",
    "Reading",
    "Setup",
    "driver_kind",
]
