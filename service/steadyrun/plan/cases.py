"""The terms of one run: a case, and the run's own inputs, laid over the plan's."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from steadyrun.core.errors import Fault, suggest
from steadyrun.core.units import UnitError, kinds, parse_quantity
from steadyrun.plan.documents import Document, overlaid, path_of, value_at, value_of, with_value_at

CASE_TABLES = ("inputs", "uncertainty", "guarantees", "criteria", "conduct", "design")


@dataclass(frozen=True)
class Terms:
    """What sets a run's plan apart. `inputs` are dotted keys under [inputs], each with its value as it was typed."""

    case: str | None = None
    inputs: tuple[tuple[str, str], ...] = ()

    def changed(self, case: str | None, inputs: Mapping[str, str | None]) -> "Terms":
        """A value replaces all that was set under its key before, and None takes that back."""
        replaced = tuple(f"{key}." for key in inputs)
        kept = [(key, text) for key, text in self.inputs if not f"{key}.".startswith(replaced)]
        added = [(key, text) for key, text in inputs.items() if text]
        tables_first = sorted([*kept, *added], key=lambda pair: len(path_of(pair[0])))
        return Terms(case or self.case, tuple(tables_first))


PLAIN = Terms()


def read_cases(document: Document, faults: list[Fault]) -> dict[str, dict[str, Any]]:
    """Each case's tables, without what a case may not change."""
    written = document.get("cases", {})
    if not isinstance(written, dict):
        faults.append(Fault("cases", "expected a table, with one entry for each name: [cases.NAME]"))
        return {}
    cases: dict[str, dict[str, Any]] = {}
    for name, tables in written.items():
        if not isinstance(tables, dict) or not name.strip():
            faults.append(Fault(f"cases.{name}", "expected a table with a name, such as [cases.fired]"))
            continue
        cases[name] = {}
        for key, table in tables.items():
            if key not in CASE_TABLES:
                faults.append(Fault(f"cases.{name}.{key}", f"a case cannot change this; {suggest(key, CASE_TABLES)}"))
            elif not isinstance(table, dict):
                faults.append(Fault(f"cases.{name}.{key}", "expected a table"))
            else:
                cases[name][key] = table
    return cases


def under_terms(document: Document, terms: Terms) -> Document:
    """The document must have the case."""
    if terms.case is not None:
        document = overlaid(document, read_cases(document, [])[terms.case])
    own = {("inputs", *path_of(key)): value_of(text) for key, text in terms.inputs}
    for path, value in own.items():
        document = with_value_at(document, path, value)
    for table in {path[:-1] for path in own if path[-2] == "composition"}:
        components = {path[-1]: value for path, value in own.items() if path[:-1] == table}
        if _is_whole(components, value_at(document, table)):
            document = with_value_at(document, table, components)
    return document


def _is_whole(components: Document, with_the_plans: Document) -> bool:
    """Whether a run's own components come nearer to 100 % without the plan's others, which its sample then lacks."""
    try:
        return _shortfall(components) < _shortfall(with_the_plans)
    except UnitError:  # a signal, or a fault that reading the inputs will name
        return False


def _shortfall(components: Document) -> float:
    return abs(1 - math.fsum(kinds.PERCENT.to_si(parse_quantity(share)) for share in components.values()))
