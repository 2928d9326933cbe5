"""The plan that reads a simulated plant: grids from a Modbus scanner, all else from an OPC UA server."""

import tomllib
from pathlib import Path
from typing import Any

from steadyrun.plan.loader import read_plan
from steadyrun.plan.model import Plan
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
SCANNER, CONTROL_SYSTEM = "scanner", "control_system"


def demo_document(plant: Plant, modbus_port: int, opcua_port: int) -> dict[str, Any]:
    interval = plant.scan_interval.total_seconds()
    document: dict[str, Any] = {
        "title": plant.title,
        "method": plant.method,
        "units": plant.units,
        "scan_interval": f"{interval:g} s",
        "window": f"{plant.window.total_seconds() / 60:g} min",
        "devices": {
            SCANNER: {"protocol": "modbus", "url": f"tcp://127.0.0.1:{modbus_port}"},
            CONTROL_SYSTEM: {"protocol": "opcua", "url": f"opc.tcp://127.0.0.1:{opcua_port}"},
        },
        "channels": {},
        "grids": {},
        "derived": {},
        "design": {instrument.name: f"{instrument.true:.7g} {instrument.unit}" for instrument in plant.instruments},
    }
    for instrument in plant.instruments:
        (_add_grid if instrument.columns * instrument.rows > 1 else _add_single)(document, instrument)
        if instrument.orifice:
            document["design"][channel_names(instrument)[0]] = round(
                differential(plant, instrument, instrument.true), 3
            )
    return document | tomllib.loads(plant.tables)


def demo_plan(plant: Plant, folder: Path, modbus_port: int, opcua_port: int) -> Plan:
    return read_plan(demo_document(plant, modbus_port, opcua_port), "the demo's plan", folder, [])


def _add_scanned(document: dict[str, Any], instrument: Instrument) -> None:
    channels = document["channels"]
    for name in channel_names(instrument):
        address = 2 * sum(channel["device"] == SCANNER for channel in channels.values())
        channels[name] = {
            "device": SCANNER,
            "address": address,
            "type": "float32",
            "no_reading": [NO_READING],
            "unit": instrument.unit,
        }


def _add_sampler(document: dict[str, Any], instrument: Instrument) -> None:
    analyser, valve = channel_names(instrument)
    document["channels"][analyser] = _node(analyser) | {"unit": instrument.unit, "systematic": instrument.systematic}
    document["channels"][valve] = _node(valve)
    document.setdefault("samplers", {})[instrument.name] = {
        "analyser": analyser,
        "selector": valve,
        "points": point_names(instrument),
        "purge": f"{PURGE_SECONDS} s",
    }


def _node(name: str) -> dict[str, str]:
    return {"device": CONTROL_SYSTEM, "node": f"nsu={NAMESPACE};s={name}"}


def _add_grid(document: dict[str, Any], instrument: Instrument) -> None:
    (_add_sampler if instrument.sampled else _add_scanned)(document, instrument)
    stated = {} if instrument.sampled else {"systematic": instrument.systematic}
    document["grids"][instrument.name] = {
        "channels": point_names(instrument),
        "positions": [
            [column + 0.5, row + 0.5] for row in range(instrument.rows) for column in range(instrument.columns)
        ],
        **stated,
        "description": instrument.description,
    }


def _add_single(document: dict[str, Any], instrument: Instrument) -> None:
    (name,) = channel_names(instrument)
    channel = _node(name)
    stated = {"unit": instrument.unit, "systematic": instrument.systematic, "description": instrument.description}
    if instrument.orifice is None:
        document["channels"][name] = channel | stated
    else:
        document["channels"][name] = channel | {"unit": DIFFERENTIAL_UNIT, "systematic": "0.1 %rel"}
        document["derived"][instrument.name] = stated | _meter(name, instrument.orifice)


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
