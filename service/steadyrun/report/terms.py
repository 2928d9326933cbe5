"""What the test was judged by: the rules of conduct, the criteria, and the plans."""

import hashlib
import tomllib
from datetime import timedelta
from itertools import islice, pairwise

from steadyrun.core import figures
from steadyrun.core.records import microseconds
from steadyrun.plan.loader import stored_plan
from steadyrun.plan.model import Plan
from steadyrun.plan.toml_text import toml_text
from steadyrun.plan.wording import limit_in_words, rule_in_words
from steadyrun.report.changes import key_changes
from steadyrun.report.evidence import Evidence
from steadyrun.report.tables import MOST_ROWS, Table, capped, local
from steadyrun.views.report import KeyChange

_RULES = {
    "stabilisation": "Steady before a run",
    "after_upset": "Wait after an upset",
    "shortest_run": "Shortest run",
    "longest_run": "Longest run advised",
    "fewest_readings": "Fewest readings",
    "reading_interval": "Longest time between readings",
    "runs": "Runs",
    "days": "Days",
}
_LONGEST_VALUE, _MOST_PLANS = 600, 20


def rules_table(plan: Plan) -> Table:
    agreement, rows = plan.agreement, []
    for rule, words in _RULES.items():
        if value := getattr(agreement.rules, rule):
            amount = figures.duration(microseconds(value)) if isinstance(value, timedelta) else str(value)
            rows.append((words, amount, agreement.source(rule)))
    repeatability = {
        "intervals": "each run within the others' uncertainty",
        "agreed": "not agreed",
    }
    if agreement.agreed_difference is not None:
        rows.append(("Repeatability", f"within {agreement.agreed_difference}", "the plan"))
    elif agreement.rules.repeatability in repeatability:
        rows.append(("Repeatability", repeatability[agreement.rules.repeatability], agreement.source("repeatability")))
    rows += [
        (f"Uncertainty of {name}", f"within {size}", "the plan") for name, size in agreement.uncertainty_targets.items()
    ]
    return Table("Rules of conduct", ("Rule", "Value", "From"), rows)


def limits_table(plan: Plan) -> Table:
    rows = ((one.name, one.signal, rule_in_words(one), limit_in_words(one, plan), one.source) for one in plan.criteria)
    return capped("Criteria", ("Criterion", "Signal", "Rule", "Limit", "From"), rows, len(plan.criteria))


def keys_table(caption: str, changes: list[KeyChange]) -> Table:
    def shown(value: str | None) -> str:
        return "not given" if value is None else value if len(value) <= _LONGEST_VALUE else value[:_LONGEST_VALUE] + "…"

    rows = ((change.key, shown(change.before), shown(change.after)) for change in changes)
    return capped(caption, ("Key", "Before", "After"), rows, len(changes))


def plan_history(evidence: Evidence) -> tuple[list[Table], int]:
    """The latest changes of the plan during the test, and how many earlier ones there were."""
    stored = [each for each in evidence.reader.plans() if each.id <= evidence.records]
    changed = [(old, new) for old, new in pairwise(stored) if old.text != new.text]
    tables = [
        keys_table(
            f"Changed at {local(new.time, evidence.plan.timezone)}",
            key_changes(stored_plan(old.text, old.interval), stored_plan(new.text, new.interval)),
        )
        for old, new in changed[-_MOST_PLANS:]
    ]
    return [table for table in tables if table.rows], len(changed) - len(tables)


def plan_text(plan: Plan) -> tuple[str, int]:
    """The plan, and how many entries of its longest tables are left out."""
    document, left_out = tomllib.loads(plan.text), 0
    for section in ("channels", "grids", "derived", "criteria"):
        if len(table := document.get(section, {})) > MOST_ROWS:
            document[section], left_out = dict(islice(table.items(), MOST_ROWS)), left_out + len(table) - MOST_ROWS
    return toml_text(document), left_out


def plan_checksum(plan: Plan) -> str:
    return hashlib.sha256(plan.text.encode()).hexdigest()
