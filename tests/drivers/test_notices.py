import asyncio

from steadyrun.plan.loader import load_plan
from steadyrun.runtime.clock import Clock
from steadyrun.runtime.scanner import Scanner
from steadyrun_drivers import DriverContext
from tests.drivers.scripted import Gateway, rtu_reply
from tests.support.servers import until


async def test_a_line_with_strays_is_a_finding_of_its_own_while_its_device_stays_up(tmp_path):
    async with Gateway("rtu+tcp") as gateway:
        gateway.script = lambda asked: rtu_reply(9, 3, bytes(2)) + gateway.answer(asked)
        (tmp_path / "plan.toml").write_text(f"""
        scan_interval = "100 ms"
        devices.daq = {{ protocol = "modbus", url = "{gateway.url}" }}
        channels.level = {{ device = "daq", address = 7, type = "uint16" }}
        """)
        scanner = Scanner(load_plan(tmp_path / "plan.toml"), Clock(), DriverContext(tmp_path, tmp_path))
        ticks = []
        scanning = asyncio.create_task(scanner.run(ticks.append))
        await until(lambda: ticks and ticks[-1].raw.values[0, 0] == 7)
        scanning.cancel()
        await asyncio.wait([scanning])
    (finding,) = ticks[-1].devices
    assert (finding.kind, finding.subject) == ("link", f"127.0.0.1:{gateway.port}")
