"""From a plan's file, or its stored form, to a checked `Plan`. Faults are reported all at once.

A fault stops a plan from loading, and so also stops every journal that has stored it from opening. A plan that a
released version loaded must always load. So a new check of keys that were released is a doubt, never a fault: add it
to `doubts.py`. Only a key that no released version took may have new faults.
"""

import dataclasses
import tomllib
from collections.abc import Mapping
from datetime import UTC, timedelta, tzinfo
from functools import lru_cache
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from steadyrun.core.errors import Fault, InputError, suggest
from steadyrun.core.records import microseconds
from steadyrun.core.schema import Reader
from steadyrun.core.units import UnitError, kinds, parse_quantity
from steadyrun.methods.calculation import find_method
from steadyrun.methods.guarantee_table import read_guarantees
from steadyrun.methods.inputs import BAROMETER, MethodInputs, read_method_inputs
from steadyrun.methods.method import Method
from steadyrun.plan.attachments import expand
from steadyrun.plan.binding import binding_faults, gather_lists, weighting_faults
from steadyrun.plan.cases import PLAIN, Terms, read_cases, under_terms
from steadyrun.plan.channel_ranges import expand_ranges
from steadyrun.plan.channels import CONVERSION_KEYS
from steadyrun.plan.conduct import read_agreement
from steadyrun.plan.connections import conversion_keys, read_devices, read_outputs
from steadyrun.plan.criteria import CriteriaReader, in_signal_unit
from steadyrun.plan.documents import Document
from steadyrun.plan.doubts import doubts_about
from steadyrun.plan.metered_fuels import with_fuel_analyses
from steadyrun.plan.model import Plan
from steadyrun.plan.secrets import stored_form
from steadyrun.plan.settings import SHORTEST_INTERVAL, PlanSettings
from steadyrun.plan.signals import SignalPlan, read_signals
from steadyrun.recordings.toml import read_toml

DEFAULT_WINDOW = timedelta(minutes=10)  # our choice, where no method's code gives one
_DEFAULT_WINDOW_SCANS = 10  # at least, so that slow scans still give statistics
_TABLES_OF_TABLES = ("devices", "channels", "samplers", "grids", "derived", "criteria", "outputs")


def load_plan(path: Path, *, need_secrets: bool = True) -> Plan:
    """Without `need_secrets`, a device or an output whose environment variables are not set is left out."""
    faults: list[Fault] = []
    doubts: list[Fault] = []
    document = expand(read_toml(path), path.parent, faults, doubts)
    plan = read_plan(document, str(path), path.parent.resolve(), faults, need_secrets=need_secrets)
    return dataclasses.replace(plan, doubts=(*dict.fromkeys(doubts), *plan.doubts))


def plan_from_text(text: str, source: str) -> Plan:
    """For a plan that is sent, not stored. It is checked without its devices and outputs, and reads no file."""
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(source, [Fault("", f"it is not TOML: {error}")]) from None
    faults: list[Fault] = []
    if isinstance(channels := document.get("channels"), dict):
        document["channels"] = expand_ranges(channels, faults)
    tables = {section: _tables_only(document, section, faults) for section in _TABLES_OF_TABLES}
    offline = {**document, **tables, "devices": {}, "outputs": {}, "channels": conversion_keys(tables["channels"])}
    return dataclasses.replace(_read_with_cases(offline, source, Path(), faults), text=stored_form(document))


@lru_cache(maxsize=32)
def stored_plan(text: str, interval: int, terms: Terms = PLAIN) -> Plan:
    """A plan from the journal. It has no devices or outputs, since their secrets were not kept, and no doubts."""
    document = tomllib.loads(text)
    offline = document | {"devices": {}, "outputs": {}, "channels": conversion_keys(document.get("channels", {}))}
    plan = _read_under(offline, terms, "the plan", Path(), [])
    return dataclasses.replace(plan, text=text, interval=interval)


def without_conversions(plan: Plan) -> Plan:
    """For readings that are in engineering units already."""
    document = tomllib.loads(plan.text)
    for table in document["channels"].values():
        for key in CONVERSION_KEYS:
            table.pop(key, None)
    return stored_plan(stored_form(document), plan.interval)


def read_plan(
    document: Mapping[str, Any], source: str, folder: Path, faults: list[Fault], *, need_secrets: bool = True
) -> Plan:
    tables = {section: _tables_only(document, section, faults) for section in _TABLES_OF_TABLES}
    devices = read_devices(tables["devices"], tables["channels"], faults, need_secrets=need_secrets)
    outputs = read_outputs(tables["outputs"], faults, need_secrets=need_secrets)
    offline = {**document, **tables, "channels": conversion_keys(tables["channels"])}
    plan = _read_with_cases(offline, source, folder, faults)
    devices = {name: device.with_setups(plan.signals) for name, device in devices.items()}
    plan = dataclasses.replace(plan, text=stored_form(document), devices=devices, outputs=outputs)
    return dataclasses.replace(plan, doubts=doubts_about(plan))


def _read_with_cases(document: Document, source: str, folder: Path, faults: list[Fault]) -> Plan:
    cases = read_cases(document, faults)
    faults += _faults_of_cases(document, cases)
    return _read_under(document, PLAIN, source, folder, faults)


def _read_under(document: Document, terms: Terms, source: str, folder: Path, faults: list[Fault]) -> Plan:
    """A plan that is whole only with one of its cases takes the first."""
    cases = read_cases(document, [])
    if terms.case is not None and terms.case not in cases:
        raise InputError(source, [Fault("cases", f'there is no case "{terms.case}"; {suggest(terms.case, cases)}')])
    if terms.case is None and cases and _faults_of(document):
        terms = dataclasses.replace(terms, case=next(iter(cases)))
    plan = _read(under_terms(document, terms), source, folder, faults)
    return dataclasses.replace(plan, terms=terms)


def _faults_of(document: Document) -> tuple[Fault, ...]:
    try:
        _read(document, "", Path(), [])
    except InputError as error:
        return error.faults
    return ()


def _faults_of_cases(document: Document, cases: Mapping[str, object]) -> list[Fault]:
    """Those that a case adds to the plan's own. One that only some cases mend is a fault of the others."""
    by_case = {name: _faults_of(under_terms(document, Terms(name))) for name in cases}
    own = _faults_of(document) if cases else ()
    common = [fault for fault in own if all(fault in found for found in by_case.values())]
    return [
        Fault(f"cases.{name}.{fault.key}", fault.message)
        for name, found in by_case.items()
        for fault in found
        if fault not in common
    ]


def _tables_only(document: Mapping[str, Any], section: str, faults: list[Fault]) -> dict[str, Any]:
    written = document.get(section, {})
    if not isinstance(written, dict):
        faults.append(Fault(section, f"expected a table, with one entry for each name: [{section}.NAME]"))
        return {}
    for name, table in written.items():
        if not isinstance(table, dict):
            faults.append(Fault(f"{section}.{name}", "expected a table, such as { key = value }"))
    return {name: table for name, table in written.items() if isinstance(table, dict)}


def _read(document: Mapping[str, Any], source: str, folder: Path, faults: list[Fault]) -> Plan:
    # These tables are read by their own modules; walking 50,000 channels here as well would only cost time.
    tables = {section: document.get(section, {}) for section in _TABLES_OF_TABLES}
    rest = {key: value for key, value in document.items() if key not in tables}
    settings = dataclasses.replace(Reader(faults).salvage(PlanSettings, rest), **tables)
    method = None if settings.method is None else find_method(settings.method, faults)
    interval, window = _pace(settings, method, faults)
    if not settings.channels:
        faults.append(Fault("channels", "missing; a plan needs at least one channel (for constants alone, use calc)"))

    grids = dict(settings.grids)
    inputs = gather_lists(settings.inputs, grids)
    signals = read_signals(
        settings.channels,
        grids,
        with_fuel_analyses(settings.derived, settings.inputs),
        _barometer(settings, faults),
        faults,
        settings.errors,
        settings.samplers,
    )
    method_inputs = _method_inputs(method, inputs, settings, signals, faults)
    method_unread = settings.method is not None and method_inputs is None
    if (pause := settings.conduct.pause) is not None and pause not in signals.index:
        faults.append(Fault("conduct.pause", f'there is no signal "{pause}"; {suggest(pause, signals.index)}'))
    criteria = CriteriaReader(signals, method_inputs, settings.units, window, faults)
    criteria.read(settings.criteria, method_unread=method_unread)
    plan = Plan(
        text="",
        folder=folder,
        settings=settings,
        timezone=_timezone(settings.timezone or "UTC", faults),
        interval=interval,
        window=window,
        devices={},
        outputs={},
        signals=signals,
        formed=tuple(criteria.formed),
        criteria=tuple(criteria.criteria),
        unbound=criteria.unbound,
        mandatory_unbound=tuple(criteria.mandatory),
        disabled=tuple(criteria.disabled),
        method_inputs=method_inputs,
        agreement=read_agreement(settings.conduct, method_inputs, window, faults, method_unread=method_unread),
        design=_design(settings, signals, faults),
    )
    if faults:
        raise InputError(source, faults)
    return plan


def _pace(settings: PlanSettings, method: Method[Any] | None, faults: list[Fault]) -> tuple[int, int]:
    interval = settings.scan_interval
    window = settings.window
    if interval < SHORTEST_INTERVAL:
        faults.append(Fault("scan_interval", "is too short; the least is 1 ms"))
    if window is None:
        window = max(method.window if method else DEFAULT_WINDOW, _DEFAULT_WINDOW_SCANS * interval)
    elif window < 2 * (interval if settings.devices else SHORTEST_INTERVAL):  # a recording brings its own interval
        faults.append(Fault("window", "holds fewer than two scans; lengthen it, or shorten scan_interval"))
    return microseconds(max(interval, SHORTEST_INTERVAL)), microseconds(max(window, 2 * SHORTEST_INTERVAL))


def _timezone(name: str, faults: list[Fault]) -> tzinfo:
    try:
        return UTC if name == "UTC" else ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        advice = suggest(name, sorted(available_timezones()))
        faults.append(Fault("timezone", f'"{name}" is not a zone such as "Europe/Paris"; {advice}'))
        return UTC


def _barometer(settings: PlanSettings, faults: list[Fault]) -> float | str | None:
    """For conversions that need absolute pressures: Pa, or a signal's name. The method reports its own faults."""
    written = settings.barometer or settings.inputs.get(BAROMETER)
    if settings.barometer and BAROMETER in settings.inputs:
        faults.append(Fault("barometer", f"a test has one barometer, and inputs.{BAROMETER} gives it; remove this"))
    if written is None or isinstance(written, list):
        return None
    if isinstance(written, str) and written.startswith("@"):
        return written[1:]
    try:
        quantity = parse_quantity(written)
        if quantity.unit.datum == "gauge":
            raise UnitError("a barometer is absolute; use a unit such as psia, kPa or inHg")
        return kinds.PRESSURE.to_si(quantity)
    except UnitError as error:
        if settings.barometer:
            faults.append(Fault("barometer", str(error)))
        return None


def _method_inputs(
    method: Method[Any] | None, inputs: dict[str, Any], settings: PlanSettings, signals: SignalPlan, faults: list[Fault]
) -> MethodInputs | None:
    """The method's inputs, if they are free of faults."""
    if method is None:
        if settings.method is None and (settings.uncertainty or settings.guarantees or inputs.keys() - {BAROMETER}):
            faults.append(Fault("method", "missing; [inputs], [uncertainty] and [guarantees] need one, so name it"))
        return None
    count = len(faults)
    points = {name: len(grid.points) for name, grid in signals.grids.items()}
    method_inputs, slots = read_method_inputs(method, inputs, settings.uncertainty, faults, points)
    faults += binding_faults(slots, signals)
    faults += weighting_faults(method_inputs, signals) if method_inputs else []
    if method_inputs is not None and len(faults) == count:
        method_inputs = read_guarantees(settings.guarantees, method_inputs, faults)
    return method_inputs if len(faults) == count else None


def _design(settings: PlanSettings, signals: SignalPlan, faults: list[Fault]) -> dict[str, float]:
    design = {}
    for name, written in settings.design.items():
        try:
            if name not in signals.index:
                raise UnitError(f"there is no such signal; {suggest(name, signals.index)}")
            unit = signals.signals[signals.index[name]].unit
            design[name] = in_signal_unit(parse_quantity(written, label=unit.name), unit)
        except UnitError as error:
            faults.append(Fault(f"design.{name}", str(error)))
    return design
