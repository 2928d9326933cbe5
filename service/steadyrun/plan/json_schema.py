"""The plan's JSON Schema, with which an editor completes keys and marks misspelt ones.

It is made from the dataclasses that the loader reads, so a new key, method, driver or output needs no line here.
"""

import json
from collections.abc import Mapping
from pathlib import Path

from steadyrun import __version__
from steadyrun.core.json_schema import Definitions, Schema, any_of, table_of, table_with
from steadyrun.methods.guarantee_table import GuaranteeEntry
from steadyrun.methods.inputs import UncertaintyEntry
from steadyrun.methods.method import METHODS, method_named
from steadyrun.physics.curves import Curve, Family
from steadyrun.physics.model_runs import ModelRuns
from steadyrun.plan.attached_calibrations import CalibrationFile
from steadyrun.plan.attached_curves import CurveFile
from steadyrun.plan.attached_models import ModelFile
from steadyrun.plan.cases import CASE_TABLES
from steadyrun.plan.channel_list import ChannelList
from steadyrun.plan.channels import Calibration, ChannelSettings
from steadyrun.plan.connections import Polling
from steadyrun.plan.criteria import CriterionSettings
from steadyrun.plan.derived import DerivedSettings
from steadyrun.plan.grids import GridSettings
from steadyrun.plan.meters import MeterSettings
from steadyrun.plan.outputs import OUTPUT_SETTINGS
from steadyrun.plan.samplers import Sampler
from steadyrun.plan.settings import PlanSettings
from steadyrun.plan.shared_errors import ErrorSettings
from steadyrun_drivers import PROTOCOLS, driver_kind

SCHEMA_FILE = "steadyrun.schema.json"
SCHEMA_LINE = f"#:schema ./{SCHEMA_FILE}\n\n"
"""At the head of a plan, it tells a TOML editor where the schema is."""
_TITLE = "A steadyrun plan"
_ANY_TABLE: Schema = {"type": "object", "additionalProperties": True}  # the default, but Tombi wants it said
_IN_A_FILE: dict[type, type] = {Curve: CurveFile, Family: CurveFile, ModelRuns: ModelFile, Calibration: CalibrationFile}
"""What a plan may keep in a file beside it, and how it then names that file."""


def _references(table: type) -> list[type]:
    return [reference for kind, reference in _IN_A_FILE.items() if issubclass(table, kind)]


def _where(key: str, choice: str, then: Schema) -> Schema:
    return {"if": {"properties": {key: {"const": choice}}, "required": [key]}, "then": then}


def _hints(schemas: list[Schema]) -> Schema:
    """Offers their keys to an editor that completes none from behind an `if`. The last choice lets anything pass."""
    return {"anyOf": [*schemas, {}]}


def _chosen_by(key: str, choices: Mapping[str, dict[str, Schema]], definitions: Definitions) -> Schema:
    """A table in which one key decides what the others are."""
    tables = {
        choice: definitions.define(f"{key}.{choice}", table_with({key: {"enum": list(choices)}} | keys))
        for choice, keys in choices.items()
    }
    return _hints(list(tables.values())) | {
        **_ANY_TABLE,
        "properties": {key: {"enum": list(choices)}},
        "required": [key],
        "allOf": [_where(key, choice, table) for choice, table in tables.items()],
    }


def _by_dotted_key(name: str, entry: Schema, definitions: Definitions) -> Schema:
    """Entries under dotted keys, which TOML reads as tables within tables unless they are quoted."""
    return definitions.define(name, table_of(any_of([entry, definitions.reference(name)])))


def _channel(definitions: Definitions) -> Schema:
    """It takes any driver's keys, as a schema cannot look up the protocol of its device."""
    keys = definitions.keys(ChannelSettings, *(driver_kind(protocol).channel_settings for protocol in PROTOCOLS))
    keys["calibration"] = any_of([keys["calibration"], definitions.of(str)])
    return table_with(keys | {"address_step": definitions.of(int)})


def _keys(inputs: Mapping[str, Schema], definitions: Definitions) -> dict[str, Schema]:
    """The plan's top level, with the tables that `PlanSettings` leaves to their own modules."""
    devices = {protocol: definitions.keys(driver_kind(protocol).device_settings, Polling) for protocol in PROTOCOLS}
    outputs = {kind: definitions.keys(settings) for kind, settings in OUTPUT_SETTINGS.items()}
    guarantee = any_of([definitions.of(GuaranteeEntry), {"const": False}])
    keys = definitions.keys(PlanSettings) | {
        "method": {"enum": list(METHODS)},
        "channel_list": definitions.of(str | ChannelList | tuple[str | ChannelList, ...]),
        "devices": table_of(_chosen_by("protocol", devices, definitions)),
        "channels": table_of(_channel(definitions)),
        "samplers": definitions.of(dict[str, Sampler]),
        "grids": definitions.of(dict[str, GridSettings]),
        "derived": table_of(table_with(definitions.keys(DerivedSettings, MeterSettings))),
        "errors": definitions.of(dict[str, ErrorSettings]),
        "criteria": definitions.of(dict[str, CriterionSettings]),
        "inputs": _ANY_TABLE | _hints(list(inputs.values())),
        "uncertainty": _by_dotted_key("uncertainty", definitions.of(UncertaintyEntry), definitions),
        "guarantees": _by_dotted_key("guarantees", guarantee, definitions),
        "outputs": table_of(_chosen_by("kind", outputs, definitions)),
    }
    return keys | {"cases": table_of(table_with({name: keys[name] for name in CASE_TABLES}))}


def _with_inputs(inputs: Schema) -> Schema:
    case = {"properties": {"inputs": inputs}}
    return {"properties": {"inputs": inputs, "cases": table_of(case)}}


def plan_schema() -> Schema:
    definitions = Definitions(_references)
    inputs = {name: definitions.of(method_named(name).inputs_table) for name in METHODS}
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": _TITLE,
        "description": f"The keys that steadyrun {__version__} takes. `steadyrun check` finds all other faults.",
        **table_with(_keys(inputs, definitions)),
        "allOf": [_where("method", name, _with_inputs(table)) for name, table in inputs.items()],
        "definitions": definitions.tables,
    }


def schema_text() -> str:
    return json.dumps(plan_schema(), indent=1, allow_nan=False) + "\n"


def is_schema(path: Path) -> bool:
    """Whether a file is one that some version of steadyrun wrote, and that can therefore be renewed."""
    try:
        found = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return False
    return isinstance(found, dict) and found.get("title") == _TITLE
