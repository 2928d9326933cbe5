"""Inlines what a plan keeps in files beside it, and writes out its ranges of channels.

The result holds only plain TOML values and needs no file, so the journal can keep it as the plan in force.
"""

from pathlib import Path
from typing import Any

from steadyrun.core.errors import Fault, SteadyrunError
from steadyrun.core.schema import KeyPath
from steadyrun.plan.attached_calibrations import CalibrationFile, read_calibration
from steadyrun.plan.attached_curves import CurveFile, read_curve
from steadyrun.plan.attached_files import Folder, read_reference
from steadyrun.plan.attached_models import ModelFile, read_model
from steadyrun.plan.channel_list import ChannelList, read_channel_list
from steadyrun.plan.channel_ranges import expand_ranges


def expand(
    document: dict[str, Any], folder: Path, faults: list[Fault], doubts: list[Fault] | None = None
) -> dict[str, Any]:
    """What cannot be read is a fault, and is left out. `document` is not changed."""
    return _expanded(document, Folder(folder, [] if doubts is None else doubts), faults)


def attached_files(document: dict[str, Any], folder: Path) -> list[Path]:
    """Those that a plan names, each once."""
    files = Folder(folder, [])
    _expanded(document, files, [])
    return list(files.files)


def _expanded(document: dict[str, Any], files: Folder, faults: list[Fault]) -> dict[str, Any]:
    expanded = dict(document)
    lists = expanded.pop("channel_list", [])
    written = expanded.get("channels", {})
    if isinstance(written, str):
        faults.append(Fault("channels", 'must be a table; name a file of channels with channel_list = "FILE"'))
        written = expanded["channels"] = {}
    if isinstance(written, dict) and (written or lists != []):
        channels = _listed(lists if isinstance(lists, list) else [lists], document, files, faults)
        for name, table in expand_ranges(written, faults).items():
            channels[name] = channels.get(name, {}) | table if isinstance(table, dict) else table
        expanded["channels"] = {name: _calibrated(name, table, files, faults) for name, table in channels.items()}
    if isinstance(inputs := expanded.get("inputs"), dict):
        expanded["inputs"] = _with_curves(inputs, ("inputs",), files, faults)
    if isinstance(cases := expanded.get("cases"), dict):
        expanded["cases"] = {name: _of_a_case(name, case, files, faults) for name, case in cases.items()}
    return expanded


def _of_a_case(name: str, case: Any, files: Folder, faults: list[Fault]) -> Any:
    if not isinstance(case, dict) or not isinstance(case.get("inputs"), dict):
        return case
    return case | {"inputs": _with_curves(case["inputs"], ("cases", name, "inputs"), files, faults)}


def _listed(lists: list[Any], document: dict[str, Any], files: Folder, faults: list[Fault]) -> dict[str, Any]:
    channels: dict[str, Any] = {}
    for written in lists:
        if reference := read_reference(ChannelList, written, ("channel_list",), faults):
            own = expand_ranges(read_channel_list(reference, document, files, faults), faults)
            faults += [
                Fault(f"channels.{name}", f"is in {reference.file} and in an earlier list; keep one")
                for name in own
                if name in channels
            ]
            channels |= own
    return channels


def _names_a_file(value: object) -> bool:
    return isinstance(value, dict) and "file" in value


def _calibrated(name: str, table: Any, files: Folder, faults: list[Fault]) -> Any:
    written = table.get("calibration") if isinstance(table, dict) else None
    if not isinstance(written, str) and not _names_a_file(written):
        return table
    path = ("channels", name, "calibration")
    if reference := read_reference(CalibrationFile, written, path, faults):
        try:
            points = read_calibration(reference, name, str(table.get("unit", "")), files)
            stated = {} if reference.systematic is None else {"systematic": reference.systematic}
            return table | {"calibration": points | stated}
        except SteadyrunError as error:
            faults.append(Fault(".".join(path), str(error)))
    return {key: value for key, value in table.items() if key != "calibration"}


def _with_curves(value: Any, path: KeyPath, files: Folder, faults: list[Fault]) -> Any:
    if isinstance(value, list):
        items = (_with_curves(item, path, files, faults) for item in value)
        return [item for item in items if item is not None]
    if not isinstance(value, dict):
        return value
    if len(path) == 1 or not _names_a_file(value):
        pairs = ((key, _with_curves(item, (*path, key), files, faults)) for key, item in value.items())
        return {key: item for key, item in pairs if item is not None}
    if path[-1] == "model":
        return _model(value, path, files, faults)
    own = {key: item for key, item in value.items() if key in CurveFile.__dataclass_fields__}
    if reference := read_reference(CurveFile, own, path, faults):
        try:
            return {key: item for key, item in value.items() if key not in own} | read_curve(reference, files)
        except SteadyrunError as error:
            faults.append(Fault(".".join(path), str(error)))
    return None


def _model(written: dict[str, Any], path: KeyPath, files: Folder, faults: list[Fault]) -> dict[str, Any] | None:
    if reference := read_reference(ModelFile, written, path, faults):
        try:
            return read_model(reference, files)
        except SteadyrunError as error:
            faults.append(Fault(".".join(path), str(error)))
    return None
