"""The plan that reads a simulated plant: grids from a Modbus scanner, all else from an OPC UA server.

It is written as a person would write it, since the demo leaves it in its folder as an example.
"""

import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from steadyrun.plan.attachments import expand
from steadyrun.plan.loader import read_plan
from steadyrun.plan.model import Plan
from steadyrun.plan.toml_text import inline, key_text
from steadyrun.simulator.plant import Instrument, Orifice, Plant
from steadyrun.simulator.story import (
    DIFFERENTIAL_UNIT,
    NO_READING,
    ORIFICE,
    PURGE_SECONDS,
    STEEL_EXPANSION,
    channel_names,
    differential,
    point_names,
)

NAMESPACE = "urn:steadyrun:demo"
SCANNER = "scanner"
CONTROL_SYSTEM = "control_system"
_REGISTERS = 2  # of a float32


def demo_text(plant: Plant, modbus_port: int, opcua_port: int) -> str:
    lines = [
        "# The plan of `steadyrun demo`. Its two servers take other ports each time that it starts.",
        *_entries(_settings(plant)),
        "\n[devices]",
        _entry(SCANNER, {"protocol": "modbus", "url": f"tcp://127.0.0.1:{modbus_port}"}),
        _entry(CONTROL_SYSTEM, {"protocol": "opcua", "url": f"opc.tcp://127.0.0.1:{opcua_port}"}),
        "\n# `address` runs on through a range of channels. `systematic` is the uncertainty at 95 %.",
        "[channels]",
        *_channels(plant),
        *(line for instrument in plant.instruments for line in _tables(instrument)),
        "\n[design]   # what each signal should read in the test",
        *_design(plant),
        f"\n{plant.tables.strip()}\n",
    ]
    return "\n".join(lines)


def demo_document(plant: Plant, modbus_port: int, opcua_port: int) -> dict[str, Any]:
    """With its ranges written out."""
    return expand(tomllib.loads(demo_text(plant, modbus_port, opcua_port)), Path(), [])


def demo_plan(plant: Plant, folder: Path, modbus_port: int, opcua_port: int) -> Plan:
    return read_plan(demo_document(plant, modbus_port, opcua_port), "the demo's plan", folder, [])


def _entry(key: str, value: object) -> str:
    return f"{key_text(key)} = {inline(value)}"


def _entries(table: Mapping[str, object]) -> list[str]:
    return [_entry(key, value) for key, value in table.items()]


def _settings(plant: Plant) -> dict[str, str]:
    return {
        "title": plant.title,
        "method": plant.method,
        "units": plant.units,
        "scan_interval": f"{plant.scan_interval.total_seconds():g} s",
        "window": f"{plant.window.total_seconds() / 60:g} min",
    }


def _is_grid(instrument: Instrument) -> bool:
    return instrument.columns * instrument.rows > 1


def _node(name: str, **keys: str) -> str:
    return _entry(name, {"device": CONTROL_SYSTEM, "node": f"nsu={NAMESPACE};s={name}"} | keys)


def _stated(instrument: Instrument) -> dict[str, str]:
    return {"unit": instrument.unit, "systematic": instrument.systematic, "description": instrument.description}


def _channels(plant: Plant) -> Iterator[str]:
    address = 0
    for instrument in plant.instruments:
        names = channel_names(instrument)
        if instrument.sampled:
            analyser, valve = names
            yield _node(analyser, unit=instrument.unit, systematic=instrument.systematic)
            yield _node(valve)
        elif _is_grid(instrument):
            source = {"device": SCANNER, "address": address, "type": "float32", "no_reading": [NO_READING]}
            yield _entry(f"{names[0]}..{names[-1]}", source | {"unit": instrument.unit})
            address += _REGISTERS * len(names)
        elif instrument.orifice:
            yield _node(names[0], unit=DIFFERENTIAL_UNIT, systematic="0.1 %rel")
        else:
            yield _node(names[0], **_stated(instrument))


def _tables(instrument: Instrument) -> Iterator[str]:
    """Those that make an instrument's signal of its channels."""
    if instrument.sampled:
        analyser, valve = channel_names(instrument)
        yield f"\n[samplers.{instrument.name}]   # one analyser, which a valve steps through the probes"
        yield from _entries({"analyser": analyser, "selector": valve, "purge": f"{PURGE_SECONDS} s"})
        yield _entry("points", point_names(instrument))
    if _is_grid(instrument):
        yield from _grid(instrument)
    if instrument.orifice:
        yield f"\n[derived.{instrument.name}]   # a flow from the differential of its orifice"
        yield from _entries(_stated(instrument) | _meter(channel_names(instrument)[0], instrument.orifice))


def _grid(instrument: Instrument) -> Iterator[str]:
    yield f"\n[grids.{instrument.name}]"
    yield _entry("description", instrument.description)
    yield _entry("channels", [f"{instrument.name}_??"])
    if not instrument.sampled:
        yield _entry("systematic", instrument.systematic)
    yield "positions = [   # across and up the duct"
    for row in range(instrument.rows):
        yield "  " + " ".join(f"[{column + 0.5}, {row + 0.5}]," for column in range(instrument.columns))
    yield "]"


def _meter(channel: str, orifice: Orifice) -> dict[str, str]:
    return {
        "meter": ORIFICE,
        "fluid": "water",
        "differential": f"@{channel}",
        "pressure": f"@{orifice.pressure}",
        "temperature": f"@{orifice.temperature}",
        "pipe_diameter": f"{orifice.pipe_diameter} m",
        "bore": f"{orifice.bore} m",
        "pipe_expansion": f"{STEEL_EXPANSION} 1/K",
        "bore_expansion": f"{STEEL_EXPANSION} 1/K",
    }


def _design(plant: Plant) -> Iterator[str]:
    for instrument in plant.instruments:
        yield _entry(instrument.name, f"{instrument.true:.7g} {instrument.unit}".strip())
        if instrument.orifice:
            drop = differential(plant, instrument, instrument.true)
            yield _entry(channel_names(instrument)[0], f"{drop:.3f} {DIFFERENTIAL_UNIT}")
