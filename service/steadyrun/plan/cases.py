"""The terms of one run: a case, and the run's own inputs, laid over the plan's."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from steadyrun.core.errors import Fault, suggest
from steadyrun.plan.documents import Document, overlaid, path_of, value_of, with_value_at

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
    for key, text in terms.inputs:
        document = with_value_at(document, ("inputs", *path_of(key)), value_of(text))
    return document
