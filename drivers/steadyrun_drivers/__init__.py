"""Read-only drivers for Modbus, OPC UA and MQTT behind one small protocol."""

from steadyrun_drivers.protocol import Driver, DriverContext, DriverKind, LinkError, Notice, Reading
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
    "driver_kind",
]
