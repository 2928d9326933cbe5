"""What the test was judged by: the rules, the criteria, the checklist and the plans."""

import hashlib
import tomllib
from collections.abc import Iterator, Sequence
from datetime import timedelta
from itertools import pairwise
from typing import Any

from steadyrun.conduct.rules import RUN_RULES, SETUP_RULES, TEST_RULES, Rule
from steadyrun.core import figures
from steadyrun.core.records import microseconds
from steadyrun.methods.requirements import ChecklistItem
from steadyrun.plan.documents import leaves
from steadyrun.plan.loader import stored_plan
from steadyrun.plan.model import Plan
from steadyrun.plan.toml_text import inline, toml_text
from steadyrun.plan.wording import limit_in_words, rule_in_words
from steadyrun.report.changes import key_changes
from steadyrun.report.evidence import Evidence
from steadyrun.report.tables import Cell, Flagged, Table, Titled, capped, local, prose
from steadyrun.views.report import KeyChange
from steadyrun.views.titles import titles_of

_REMEDIES = {"time": "carrying on", "person": "a person", "final": "nothing"}
_REPEATABILITY = {"intervals": "each run within the others' uncertainty", "agreed": "not agreed"}
_LONGEST_VALUE, _MOST_PLANS = 600, 20


def _rule_value(plan: Plan, name: str) -> str:
    agreement = plan.agreement
    match name:
        case "repeatability" | "agreed_difference" if agreement.agreed_difference is not None:
            return f"within {agreement.agreed_difference}"
        case "repeatability" if agreement.rules.precision_from_runs:
            return "from three runs on, their scatter is the random part"
        case "repeatability":
            return _REPEATABILITY.get(agreement.rules.repeatability or "", "not asked for")
        case "uncertainty_target":
            return "; ".join(f"{result} within {size}" for result, size in agreement.uncertainty_targets.items())
        case "coverage":
            return f"{100 * plan.settings.coverage:g} %"
        case "within_checks":
            return "asked for" if agreement.rules.within_checks else "not asked for"
        case "load":
            return f"within {100 * agreement.rules.load_band:g} %" if agreement.rules.load else "not asked for"
    value = getattr(agreement.rules, name, None)
    if isinstance(value, timedelta):
        return figures.duration(microseconds(value)) if value else "none"
    return "" if value is None else str(value)


def _rule_rows(plan: Plan, rule: Rule[Any], stage: str) -> Iterator[list[Cell]]:
    """The rule `method` stands for the method's own."""
    agreement = plan.agreement
    if rule.name == "method":
        own = plan.method_inputs.method.rules if plan.method_inputs else ()
        named = [(one.name, one.requirement, one.source) for one in own if one.stage == stage]
    else:
        source = "each criterion's" if rule.name == "criteria" else agreement.source(rule.name)
        named = [(rule.name, rule.requirement, source)]
    for name, requirement, source in named:
        remedy = Flagged("waived") if name in agreement.waivers else _REMEDIES[rule.remedy]
        yield [Titled(requirement, name), _rule_value(plan, name), source, remedy]


def rules_tables(plan: Plan) -> list[Table]:
    stages: list[tuple[str, str, Sequence[Rule[Any]]]] = [
        ("Rules for the plan", "setup", SETUP_RULES),
        ("Rules for each run", "run", RUN_RULES),
        ("Rules for the test", "test", TEST_RULES),
    ]
    header = ("Requirement", "Value", "From", "Mended by")
    return [
        Table(caption, header, [row for rule in rules for row in _rule_rows(plan, rule, stage)])
        for caption, stage, rules in stages
    ]


def _titled_key(plan: Plan, key: str) -> Cell:
    """An input of the method has a title. Any other key of a plan is known by the manual."""
    of_input = key.removeprefix("inputs.")
    if plan.method_inputs is None or of_input == key or of_input not in plan.method_inputs.slots:
        return key
    return Titled(titles_of(plan).input(of_input), key)


def case_table(plan: Plan) -> Table:
    overlay = plan.settings.cases.get(plan.terms.case or "", {})
    rows = [(_titled_key(plan, key), _shortened(inline(value))) for key, value in leaves(overlay)]
    return capped("What the case lays over the plan", ("Key", "Value"), rows, len(rows))


def checklist(evidence: Evidence) -> dict[ChecklistItem, list[str]]:
    """Each item, with the cases for which it is to be confirmed."""
    items: dict[ChecklistItem, list[str]] = {}
    for case in evidence.cases:
        for item in case.test.checklist:
            items.setdefault(item, []).append(case.name)
    return items


def _shortened(value: str) -> str:
    return value if len(value) <= _LONGEST_VALUE else value[:_LONGEST_VALUE] + "…"


def limits_table(plan: Plan) -> Table:
    titles = titles_of(plan)
    rows = (
        (
            Titled(titles.signal(one.signal), one.name),
            rule_in_words(one).replace("_", " "),
            prose(limit_in_words(one, plan)),
            one.source,
        )
        for one in plan.criteria
    )
    return capped("Criteria", ("Criterion", "Rule", "Limit", "From"), rows, len(plan.criteria))


def keys_table(caption: str, plan: Plan, changes: list[KeyChange]) -> Table:
    def shown(value: str | None) -> str:
        return "not given" if value is None else _shortened(value)

    rows = ((_titled_key(plan, change.key), shown(change.before), shown(change.after)) for change in changes)
    return capped(caption, ("Key", "Before", "After"), rows, len(changes))


def plan_history(evidence: Evidence) -> tuple[list[Table], int]:
    """The latest changes of the plan during the test, and how many earlier ones there were."""
    stored = [each for each in evidence.reader.plans() if each.id <= evidence.records]
    changed = [(old, new) for old, new in pairwise(stored) if old.text != new.text]
    tables = [
        keys_table(
            f"Changed at {local(new.time, evidence.zone)}",
            evidence.newest_plan,
            key_changes(stored_plan(old.text, old.interval), stored_plan(new.text, new.interval)),
        )
        for old, new in changed[-_MOST_PLANS:]
    ]
    return [table for table in tables if table.rows], len(changed) - len(tables)


def plan_text(plan: Plan) -> str:
    return toml_text(tomllib.loads(plan.text))


def plan_checksum(plan: Plan) -> str:
    return hashlib.sha256(plan.text.encode()).hexdigest()
