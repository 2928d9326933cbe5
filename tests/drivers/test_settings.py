import pytest

from steadyrun.core.schema import Reader
from steadyrun_drivers import driver_kind
from steadyrun_drivers.modbus import ModbusChannel, ModbusDevice
from steadyrun_drivers.modbus.settings import SerialLine


def faults_of(table, data):
    faults = []
    Reader(faults).read(table, data)
    return faults


@pytest.mark.parametrize(
    ("protocol", "device", "key"),
    [
        ("modbus", {"url": "192.0.2.1:502"}, "url"),
        ("modbus", {"url": "tcp://192.0.2.1:99999"}, "url"),
        ("modbus", {"url": "tcp://[::1"}, "url"),
        ("modbus", {"url": "tcp://a..b"}, "url"),
        ("modbus", {"url": "rtu://"}, "url"),
        ("modbus", {"url": "rtu://COM3?bytesize=7"}, "url"),
        ("modbus", {"url": "ascii+tcp://192.0.2.1", "unit_id": 255}, "unit_id"),
        ("mqtt", {"url": "mqtt://192.0.2.1", "client_certificate": "us.pem"}, "url"),
        ("mqtt", {"url": "mqtts://192.0.2.1", "client_key_password": "hunter2"}, "client_certificate"),
        ("mqtt", {"url": "mqtt://192.0.2.1", "quality_field": "q"}, "good_quality"),
        ("mqtt", {"url": "mqtt://192.0.2.1", "good_quality": [192]}, "quality_field"),
        ("modbus", {"url": "rtu:///dev/ttyS0?baud=9600"}, "url"),
        ("modbus", {"url": "rtu:///dev/ttyS0?parity=X"}, "url"),
        ("modbus", {"url": "rtu:///dev/ttyS0", "unit_id": 0}, "unit_id"),
        ("modbus", {"url": "tcp://192.0.2.1", "max_registers": 126}, "max_registers"),
        ("modbus", {"url": "tcp://192.0.2.1", "timeout": "0 s"}, "timeout"),
        ("opcua", {"url": "opc.tcp://me:hunter2@192.0.2.1"}, "url"),
        ("opcua", {"url": "opc.tcp://192.0.2.1", "password": "hunter2"}, "username"),
        ("opcua", {"url": "opc.tcp://192.0.2.1", "server_certificate": "dcs.der"}, "security"),
        ("mqtt", {"url": "mqtt://me:hunter2/x@192.0.2.1"}, "url"),
        ("mqtt", {"url": "mqtt://192.0.2.1", "ca_certificate": "ca.pem"}, "url"),
    ],
)
def test_faulty_devices(protocol, device, key):
    (fault,) = faults_of(driver_kind(protocol).device_settings, device)
    assert fault.key == key
    assert "hunter2" not in str(fault)


@pytest.mark.parametrize(
    ("protocol", "channel", "key"),
    [
        ("modbus", {"type": "int16"}, "address"),
        ("modbus", {"address": 0}, "type"),
        ("modbus", {"address": 0, "table": "coil", "type": "int16"}, "type"),
        ("modbus", {"address": 65535, "type": "float32"}, "address"),
        ("modbus", {"address": 0, "register": 40001, "type": "int16"}, "register"),
        ("modbus", {"register": 40000, "type": "int16"}, "register"),
        ("modbus", {"register": 50001, "type": "int16"}, "register"),
        ("modbus", {"register": -1, "type": "int16"}, "register"),
        ("modbus", {"register": 12, "type": "int16"}, "register"),
        ("modbus", {"register": 30001, "table": "holding", "type": "int16"}, "register"),
        ("modbus", {"address": 0, "bit": 16}, "bit"),
        ("modbus", {"address": 0, "bit": 0, "table": "coil"}, "bit"),
        ("modbus", {"address": 0, "bit": 0, "type": "float32"}, "type"),
        ("modbus", {"address": 3001, "type": "int16", "enron": True}, "enron"),
        ("opcua", {"node": "ns=2;i=1", "element": -1}, "element"),
        ("opcua", {"node": "PT201"}, "node"),
        ("opcua", {"node": "ns=70000;i=1"}, "node"),
        ("opcua", {"node": "ns=2;i=-1"}, "node"),
        ("mqtt", {"topic": "met/#"}, "topic"),
        ("mqtt", {"topic": ""}, "topic"),
    ],
)
def test_faulty_channels(protocol, channel, key):
    assert [fault.key for fault in faults_of(driver_kind(protocol).channel_settings, channel)] == [key]


@pytest.mark.parametrize(("protocol", "url"), [("opcua", "opc.tcp://192.0.2.1"), ("mqtt", "mqtt://192.0.2.1")])
def test_passwords_stay_out_of_a_repr(protocol, url):
    assert "hunter2" not in repr(driver_kind(protocol).device_settings(url, username="me", password="hunter2"))


def test_windows_ports():
    assert ModbusDevice("rtu://com3?baudrate=9600&parity=n&stopbits=2").line == SerialLine("COM3", 9600, "N", 2)


def test_ascii_has_seven_data_bits_unless_told_otherwise():
    assert [ModbusDevice(f"ascii://COM3{more}").line.bytesize for more in ("", "?bytesize=8")] == [7, 8]


def test_devices_on_one_link_must_agree():
    devices = {
        "a": ModbusDevice("rtu:///dev/ttyS0?baudrate=9600"),
        "b": ModbusDevice("rtu:///dev/ttyS0?baudrate=19200"),
        "c": ModbusDevice("tcp://192.0.2.1", max_registers=1),
        "d": ModbusDevice("tcp://192.0.2.1:502"),
        "e": ModbusDevice("rtu+tcp://192.0.2.1:502"),
        "f": ModbusDevice("udp://192.0.2.1:502"),
    }
    faults = driver_kind("modbus").check(devices, {"c": {"x": ModbusChannel(address=0, type="float32")}})
    assert [key for key, _ in faults] == ["devices.b.url", "devices.c.max_registers", "devices.e.url"]
