"""Modbus on TCP or UDP, and Modbus RTU or ASCII on a serial line or through TCP."""

from steadyrun_drivers.modbus.driver import ModbusDriver
from steadyrun_drivers.modbus.explanations import in_other_orders
from steadyrun_drivers.modbus.settings import ModbusChannel, ModbusDevice, check_shared_links
from steadyrun_drivers.protocol import DriverKind

KIND = DriverKind(ModbusDevice, ModbusChannel, ModbusDriver, check_shared_links, reorder=in_other_orders)

__all__ = ["KIND", "ModbusChannel", "ModbusDevice", "ModbusDriver"]
