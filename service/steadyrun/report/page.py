"""Fills the templates. Whatever a person wrote reaches the page as text, through autoescaping."""

import re
from functools import cache, partial
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from steadyrun import __version__
from steadyrun.core import figures
from steadyrun.core.units import System
from steadyrun.journal import JournalReader
from steadyrun.plan.model import Plan
from steadyrun.report import budgets, effects, instruments, results, stability, summary, terms
from steadyrun.report.changes import key_changes
from steadyrun.report.findings import Findings, check_journal, gather
from steadyrun.report.grid_maps import grid_maps
from steadyrun.report.log import read_log
from steadyrun.report.method_charts import chart_picture, method_charts
from steadyrun.report.repetition import repeat
from steadyrun.report.tables import Flagged, local, sentence

_UNSEEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
"""Control characters, among them those that would reverse the text, and the digits, that follow."""


@cache
def _templates() -> Environment:
    environment = Environment(loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined)
    environment.filters |= {"duration": figures.duration, "sentence": sentence, "breakable": _breakable}
    environment.tests["flagged"] = lambda cell: isinstance(cell, Flagged)
    return environment


def _breakable(text: str) -> Markup:
    """Lets a long dotted name wrap at its dots."""
    return Markup("<wbr>").join(re.split(r"(?<=[a-z]\.)(?=[a-z])", text))


def _test_parts(findings: Findings) -> dict[str, Any]:
    plan, recorded = findings.plan, findings.recorded
    return {
        "standing": summary.standing(findings),
        "run_list": summary.run_list(findings),
        "overdue": instruments.overdue(findings),
        "rules": terms.rules_table(plan),
        "limits": terms.limits_table(plan),
        "changed_keys": recorded and terms.keys_table("Keys of the plan", key_changes(recorded.plan, plan)),
        "plan_effects": recorded and effects.plan_effects(findings, recorded),
        "exclusions": effects.exclusions_table(findings),
        "exclusion_effects": effects.exclusion_effects(findings),
        "log": read_log(findings),
        "plan_history": terms.plan_history(findings),
        "plan_text": terms.plan_text(plan),
        "plan_checksum": terms.plan_checksum(plan),
    }


def _result_parts(findings: Findings) -> dict[str, Any]:
    before = budgets.pre_test(findings)
    return {
        "headlines": summary.headlines_by_run(findings),
        "repeatability": [chart_picture(chart, findings.system, narrow=True) for chart in summary.run_charts(findings)],
        "corrections": results.result_tables(findings, corrections=True),
        "as_tested": results.result_tables(findings, corrections=False),
        "charts": [(each, *method_charts(each, findings.system)) for each in findings.featured],
        "pre_test": before,
        "budgets": budgets.budgets(findings, before),
        "inputs": results.input_tables(findings),
        "repetitions": [repeat(findings, each) for each in findings.featured if each.results],
    }


def _reading_parts(findings: Findings) -> dict[str, Any]:
    plan = findings.plan
    return {
        "criteria": {each.run.number: stability.criteria_table(each) for each in findings.detailed},
        "plots": {each.run.number: stability.stability_plots(findings, each) for each in findings.detailed},
        "maps": [(each, *grid_maps(each)) for each in findings.featured if each.plan.signals.grids],
        "signals": results.signal_tables(findings),
        "instruments": [
            instruments.channels_table(findings),
            instruments.grids_table(plan),
            instruments.derived_table(plan),
        ],
        "drift_checks": instruments.drift_table(plan),
        "reviews": [instruments.review_of(findings, each) for each in findings.featured],
    }


def render_html(
    reader: JournalReader, plan: Plan | None = None, system: System | None = None, *, verify_any_size: bool = False
) -> str:
    """`plan` replaces the stored ones. A large journal is verified as a whole only with `verify_any_size`."""
    findings = gather(reader, plan, system)
    parts = _test_parts(findings) | _result_parts(findings) | _reading_parts(findings)
    template = _templates().get_template("report.html")
    page = template.render(
        parts,
        findings=findings,
        plan=findings.plan,
        method=findings.plan.method_inputs and findings.plan.method_inputs.method,
        version=__version__,
        local=partial(local, zone=findings.plan.timezone),
        integrity=check_journal(findings, any_size=verify_any_size),
    )
    return _UNSEEN.sub("\ufffd", page)
