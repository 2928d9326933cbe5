"""Plans that lean on a driver's keys: reserved numbers as bit patterns, and ranges."""

import struct

import pytest

from steadyrun.plan.loader import load_plan, stored_plan

DEVICES = """
devices.daq = { protocol = "modbus", url = "tcp://192.0.2.1" }
devices.dcs = { protocol = "opcua", url = "opc.tcp://192.0.2.2" }
[channels]
"""


@pytest.fixture
def plan_with(tmp_path):
    def load(channels):
        (tmp_path / "plan.toml").write_text(DEVICES + channels)
        return load_plan(tmp_path / "plan.toml")

    return load


@pytest.mark.parametrize(
    ("kind", "written", "reserved"),
    [
        ("int16", "[0x8000, 0x7FFF]", {32768, -32768, 32767}),
        ("int16", "0xFFFF", {65535, -1}),
        ("int16", "[-32768, 99999]", {-32768, 99999}),
        ("uint16", "[-1]", {-1, 65535}),
        ("int32", "[0x80000000, 0x8000]", {2**31, -(2**31), 32768}),
        ("int64", "[0xFFFFFFFFFFFFFFFF]", {2.0**64, -1}),
        ("float32", "[0xFF7FFFFF]", {0xFF7FFFFF, *struct.unpack(">f", b"\xff\x7f\xff\xff")}),
        ("float32", "[9999, -9999, 0x80000000, 0xFFFFFFFF]", {9999, -9999, 2**31, 2**32 - 1}),
    ],
)
def test_a_reserved_number_also_matches_as_a_bit_pattern_live_and_from_the_journal(plan_with, kind, written, reserved):
    plan = plan_with(f'a = {{ device = "daq", address = 0, type = "{kind}", no_reading = {written} }}')
    for each in (plan, stored_plan(plan.text, plan.interval)):
        assert set(each.signals.channels["a"].reserved_numbers) == reserved


def test_a_range_steps_through_enron_addresses_and_an_arrays_elements(plan_with):
    plan = plan_with("""
    "F1..F3" = { device = "daq", address = 7001, type = "float32", enron = true }
    "T1..T3" = { device = "dcs", node = "ns=2;s=scanner", element = 4 }
    """)
    assert [channel.address for channel in plan.devices["daq"].channels.values()] == [7001, 7002, 7003]
    assert [channel.element for channel in plan.devices["dcs"].channels.values()] == [4, 5, 6]
