"""What a scan costs the service, each time beside a peer that runs at the same moment."""

import subprocess
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

from tests.bench.rig import (
    Row,
    Usage,
    bare_loop,
    fill_window,
    grids_text,
    missed,
    modbus_plant,
    service_on,
    thermocouple_keys,
    usage,
    write_plan,
)

_RELEASE = "c21a089"
_PROJECT = Path(__file__).resolve().parents[2]
_SETTLING_SCANS = 35  # the outlier test only learns from the first 28


def _side_by_side(seconds: float, plan: Path, peer_plan: Path, peer_source: Path | None = None) -> list[Usage]:
    with service_on(plan, 0) as service, service_on(peer_plan, _SETTLING_SCANS, peer_source) as peer:
        peer.status(lambda status: status["state"] == "stable")
        used = usage(seconds, service.process.pid, peer.process.pid)
        assert [one.get("/status")["state"] for one in (service, peer)] == ["stable", "stable"]
    return used


def _row(work: str, used: Usage, peer: Usage, peer_name: str, most: float) -> Row:
    ratio = used.load / peer.load
    measured = f"{ratio:.2f} times {peer_name}: {used.load:.1f} against {peer.load:.1f} ms a second"
    return Row(work, measured, f"{most:g} times", ratio <= most)


def release(folder: Path, seconds: float) -> Iterator[Row]:
    """Needs the project's git history."""
    source = folder / _RELEASE
    source.mkdir()
    archive = subprocess.check_output(["git", "-C", _PROJECT, "archive", _RELEASE, "service", "drivers"])
    subprocess.run(["tar", "-x", "-C", source], input=archive, check=True)
    for channels, hertz in ((10_000, 1), (200, 10)):
        top = f'scan_interval = "{1000 // hertz} ms"\nwindow = "30 s"'
        with modbus_plant(folder) as plant, modbus_plant(folder) as other:
            ours = write_plan(folder / f"now{channels}", plant.port, channels, top)
            theirs = write_plan(folder / f"then{channels}", other.port, channels, top)
            used, peer = _side_by_side(seconds, ours, theirs, source)
        yield _row(f"{channels:,} channels at {hertz} Hz", used, peer, _RELEASE, 1.1)


def conversions(folder: Path, seconds: float) -> Iterator[Row]:
    channels = 10_000
    top = 'window = "10 min"'
    with modbus_plant(folder) as plant, modbus_plant(folder) as other:
        converted = write_plan(folder / "converted", plant.port, channels, top, grids_text(channels), thermocouple_keys)
        plain = write_plan(folder / "plain", other.port, channels, top)
        fill_window(converted)
        fill_window(plain)
        used, peer = _side_by_side(seconds, converted, plain)
    yield _row("10,000 channels with thermocouples, calibrations, grids and criteria", used, peer, "plain ones", 1.5)


def wide(folder: Path, seconds: float) -> Iterator[Row]:
    channels = 100_000
    seconds *= 2.5
    with ExitStack() as stack:
        plant = stack.enter_context(modbus_plant(folder))
        other = stack.enter_context(modbus_plant(folder))
        service = stack.enter_context(service_on(write_plan(folder / "wide", plant.port, channels), 5))
        bare = stack.enter_context(bare_loop(other.port, channels, folder / "bare"))
        before = service.get("/status")
        used, peer = usage(seconds, service.process.pid, bare.pid)
        scans, polls = missed(before, service.get("/status"))
    measured = f"{scans} scans and {polls} polls missed in {seconds:g} s, in {used.megabytes:.0f} MB"
    yield Row("100,000 channels at 1 Hz", measured, "none", scans + polls == 0)
    yield _row("  processor time", used, peer, "the bare loop", 2)
