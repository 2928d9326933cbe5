"""The live plan, as far as a viewer needs it. It changes only with the case, an amendment or a reload."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from steadyrun import __version__
from steadyrun.core.records import SECOND
from steadyrun.core.units import System
from steadyrun.engine.criteria.measures import RULES
from steadyrun.methods import declarations
from steadyrun.methods.requirements import RuleName
from steadyrun.plan.criteria import Criterion
from steadyrun.plan.model import Plan
from steadyrun.plan.wording import limit_in_words, rule_in_words
from steadyrun.views.conversions import UnitConversion, conversion
from steadyrun.views.titles import titles_of

Role = Literal["engineer", "witness"]
Display = Literal["plan", "si", "us"]
_SYSTEMS: dict[Display, System | None] = {"plan": None, "si": "si", "us": "us"}


@dataclass(frozen=True)
class MethodDescription:
    name: str
    title: str
    code: str


@dataclass(frozen=True)
class CriterionDescription:
    """`average_seconds` is the length of the trailing means that the rule judges, if it does."""

    signal: str
    rule: RuleName
    rule_in_words: str
    meaning: str
    limit_in_words: str
    source: str
    average_seconds: float | None


@dataclass(frozen=True)
class ResultDescription:
    """What a result declares of itself. A measured one may have no equation."""

    title: str
    role: declarations.Role
    source: str
    equation: str


@dataclass(frozen=True)
class TitlesDescription:
    """Titles in words, by name. A signal that is not listed has none."""

    signals: dict[str, str]
    criteria: dict[str, str]
    results: dict[str, str]
    inputs: dict[str, str]


@dataclass(frozen=True)
class PlanDescription:
    """`role` is the caller's. `unbound` are the code's criteria that found no signal, each with its source.

    `signals` gives each one's unit, and `conversions` restates each of those units. `results` describes the
    live results, and is empty until there are some. `revision` is that of the stream's updates under this plan.
    """

    title: str
    version: str
    revision: str
    cases: list[str]
    role: Role | None
    method: MethodDescription | None
    units: System
    timezone: str
    scan_seconds: float
    window_seconds: float
    run_seconds: float
    signals: dict[str, str]
    grids: int
    criteria: dict[str, CriterionDescription]
    unbound: dict[str, str]
    disabled: list[str]
    manual_channels: list[str]
    traverses: list[str]
    protocols: dict[str, str]
    conversions: dict[Display, dict[str, UnitConversion]]
    results: dict[str, ResultDescription]
    titles: TitlesDescription


def revision(plan: Plan) -> str:
    """It tells plans apart for as long as this process runs."""
    return f"{hash((plan.text, plan.terms)):x}"


def _criterion(criterion: Criterion, plan: Plan) -> CriterionDescription:
    return CriterionDescription(
        criterion.signal,
        criterion.rule,
        rule_in_words(criterion),
        RULES[criterion.rule].meaning,
        limit_in_words(criterion, plan),
        criterion.source,
        criterion.average / SECOND if criterion.average > 0 else None,
    )


def _titles(plan: Plan) -> TitlesDescription:
    titles = titles_of(plan)
    inputs = {key: titles.input(key) for key in plan.method_inputs.slots} if plan.method_inputs else {}
    return TitlesDescription(titles.signals, titles.criteria, titles.results, inputs)


def plan_description(
    plan: Plan, role: Role | None, declared: Mapping[str, declarations.Declaration]
) -> PlanDescription:
    method = plan.method_inputs.method if plan.method_inputs else None
    units = {signal.unit for signal in plan.columns}
    return PlanDescription(
        title=plan.title,
        version=__version__,
        revision=revision(plan),
        cases=list(plan.settings.cases),
        role=role,
        method=None if method is None else MethodDescription(method.name, method.title, method.code),
        units=plan.system,
        timezone=plan.settings.timezone or "UTC",
        scan_seconds=plan.interval / SECOND,
        window_seconds=plan.window / SECOND,
        run_seconds=plan.agreement.rules.shortest_run.total_seconds(),
        signals={signal.name: signal.unit.name for signal in plan.columns},
        grids=len(plan.signals.grids),
        criteria={criterion.name: _criterion(criterion, plan) for criterion in plan.criteria},
        unbound=plan.unbound,
        disabled=list(plan.disabled),
        manual_channels=[name for name, channel in plan.signals.channels.items() if channel.manual],
        traverses=[name for name, grid in plan.signals.grids.items() if grid.is_traverse],
        protocols={name: device.protocol for name, device in plan.devices.items()},
        conversions={
            display: {unit.name: conversion(unit, system) for unit in units} for display, system in _SYSTEMS.items()
        },
        results={
            name: ResultDescription(one.title, one.role, one.source, one.equation) for name, one in declared.items()
        },
        titles=_titles(plan),
    )
