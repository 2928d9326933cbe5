import asyncio

from steadyrun.runtime.clock import Clock
from steadyrun.runtime.scanner import Scanner
from steadyrun_drivers import DriverContext
from tests.support.plans import plan_from
from tests.support.servers import until


async def test_the_first_scan_under_another_interval_lies_on_a_multiple_of_it(tmp_path):
    """Another logger's scans join ours by their times."""
    first, second = (plan_from(f'scan_interval = "{each} ms"\nchannels.a.manual = true') for each in (101, 103))
    scanner = Scanner(first, Clock(), DriverContext(tmp_path, tmp_path))
    ticks = []
    scanning = asyncio.create_task(scanner.run(ticks.append))
    await until(lambda: ticks)
    await scanner.switch(second)
    await until(lambda: ticks[-1].plan is second)
    scanning.cancel()
    await asyncio.wait([scanning])
    assert {int(tick.raw.times[0]) % tick.plan.interval for tick in ticks} == {0}
