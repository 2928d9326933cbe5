"""The whole driver on a line with stray, late, doubled, cut and foreign frames at any moment."""

import asyncio
from collections import Counter
from datetime import timedelta
from pathlib import Path
from random import Random

import pytest

from steadyrun_drivers import DriverContext, LinkError, Quality, backoff
from steadyrun_drivers.modbus import ModbusChannel, ModbusDevice, ModbusDriver, connection, driver, link
from tests.drivers.polling import attempt
from tests.drivers.simulated_line import TIMEOUT, Line, SimulatedLoop

SEEDS = range(40)
POLLS = 25
LAYOUTS = [[100, 200, 300], [100], [100, 101, 200, 300, 301], [100, 101, 102, 200, 201, 202]]  # register n holds n
FAULTS = ("stray", "foreign", "late", "doubled", "cut", "lost")


@pytest.fixture
def play(monkeypatch):
    """Gives the tally of the polls of all seeds: whole, void in part, wrong but excused, and wrong."""
    with asyncio.Runner(loop_factory=SimulatedLoop) as runner:
        for module in (backoff, connection, driver, link):
            monkeypatch.setattr(module, "monotonic", runner.get_loop().time)
        yield lambda *story: sum((runner.run(one_line(seed, *story)) for seed in SEEDS), Counter())


async def one_line(seed, scheme, chances, is_excused=lambda **_: False):
    random = Random(seed)
    line = asyncio.get_running_loop().line = Line(scheme, random, {})
    context = DriverContext(Path(), Path())
    units = {}
    for unit in range(1, random.choice([2, 3])):
        addresses = random.choice(LAYOUTS)
        device = ModbusDevice(f"{scheme}://127.0.0.1:502", unit, timedelta(seconds=TIMEOUT))
        channels = {str(address): ModbusChannel(address, type="uint16") for address in addresses}
        units[unit] = ModbusDriver(device, channels, context), addresses
        await units[unit][0].read()

    line.chances = chances
    pause = random.choice([0, 0.05, 1])
    polls = (poll(*units[unit], line.accounts[unit], pause, is_excused) for unit in units)
    tally = sum(await asyncio.gather(*polls), Counter())

    line.chances = {}
    await asyncio.sleep(
        max(10, *(one.busy_until - asyncio.get_running_loop().time() for one in line.accounts.values()))
    )
    for polled, addresses in units.values():
        await attempt(polled)
        assert (await polled.read()).values.tolist() == addresses, f"seed {seed} did not recover"
    return tally


async def poll(polled, addresses, account, pause, is_excused):
    tally = Counter()
    for _ in range(POLLS):
        if not account.pending:
            account.strays.clear()  # what came while the unit had nothing to say is past
        losses = account.losses
        outcome = await attempt(polled)
        if isinstance(outcome, LinkError):
            tally["void"] += 1
            await asyncio.sleep(0.2)
        elif (outcome.values != addresses)[outcome.quality == Quality.GOOD].any():
            facts = {"stray": bool(account.strays), "loss": account.losses > losses, "overtaken": account.pending > 0}
            tally["excused" if is_excused(**facts) else "wrong"] += 1
        else:
            tally["void" if outcome.quality.any() else "whole"] += 1
        await asyncio.sleep(pause)
    return tally


@pytest.mark.slow
@pytest.mark.parametrize("scheme", ["rtu+tcp", "ascii+tcp"])
def test_a_serial_reading_is_wrong_only_when_a_second_fault_hides_a_stray(play, scheme):
    """As the manual has it: one of the unit's replies is lost, or another frame overtakes that to the closing read."""
    tally = play(scheme, dict.fromkeys(FAULTS, 0.04), lambda stray, loss, overtaken: stray and (loss or overtaken))
    assert tally["wrong"] == 0
    assert tally["whole"] > tally["void"] > 10 * tally["excused"]


@pytest.mark.slow
def test_without_strays_of_its_own_id_a_serial_unit_is_never_misread(play):
    tally = play("rtu+tcp", dict.fromkeys(("foreign", "late", "cut", "lost"), 0.06))
    assert tally["wrong"] == 0
    assert min(tally["whole"], tally["void"]) > 100


def test_foreign_frames_cost_no_reading(play):
    assert play("rtu+tcp", {"foreign": 0.3}).keys() == {"whole"}


def test_a_tcp_reading_is_never_wrong_while_frames_are_whole(play):
    tally = play("tcp", dict.fromkeys(set(FAULTS) - {"cut"}, 0.1))
    assert tally["wrong"] == 0
    assert min(tally["whole"], tally["void"]) > 100


def test_a_tcp_reading_is_wrong_only_in_the_poll_whose_reply_was_cut(play):
    tally = play("tcp", dict.fromkeys(FAULTS, 0.04), lambda loss, **_: loss)
    assert tally["wrong"] == 0
    assert tally["whole"] > tally["void"] > 10 * tally["excused"]
