"""Another steadyrun as a device: its raw scans, with their own times, through an MQTT broker."""

from steadyrun_drivers.logger.driver import LoggerDriver
from steadyrun_drivers.logger.selection import Selector, TimedReading
from steadyrun_drivers.logger.settings import LoggerChannel, LoggerDevice
from steadyrun_drivers.protocol import DriverKind

KIND = DriverKind(LoggerDevice, LoggerChannel, LoggerDriver, needs_setups=True)

__all__ = ["KIND", "LoggerChannel", "LoggerDevice", "LoggerDriver", "Selector", "TimedReading"]
