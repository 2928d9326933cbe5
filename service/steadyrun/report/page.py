"""Fills the templates. Whatever a person wrote reaches the page as text, through autoescaping."""

import re
from functools import cache, partial
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from steadyrun import __version__
from steadyrun.core import figures
from steadyrun.core.events import PlanAmended
from steadyrun.core.units import System
from steadyrun.journal import JournalReader
from steadyrun.report import budgets, effects, instruments, results, stability, summary, terms
from steadyrun.report.changes import amended_keys
from steadyrun.report.evidence import Evidence, check_journal, gather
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


def _test_parts(evidence: Evidence) -> dict[str, Any]:
    plan, recorded = evidence.plan, evidence.recorded
    return {
        "standing": summary.standing(evidence),
        "run_list": summary.run_list(evidence),
        "overdue": instruments.overdue(evidence),
        "rules": terms.rules_table(plan),
        "limits": terms.limits_table(plan),
        "changed_keys": evidence.later and terms.keys_table("Keys of the plan", amended_keys(evidence.later)),
        "plan_effects": recorded and effects.plan_effects(evidence, recorded),
        "exclusions": effects.exclusions_table(evidence),
        "exclusion_effects": effects.exclusion_effects(evidence),
        "log": read_log(evidence),
        "plan_history": terms.plan_history(evidence),
        "plan_text": terms.plan_text(plan),
        "plan_checksum": terms.plan_checksum(plan),
    }


def _result_parts(evidence: Evidence) -> dict[str, Any]:
    before = budgets.pre_test(evidence)
    return {
        "headlines": summary.headlines_by_run(evidence),
        "repeatability": [chart_picture(chart, evidence.system, narrow=True) for chart in summary.run_charts(evidence)],
        "corrections": results.result_tables(evidence, corrections=True),
        "as_tested": results.result_tables(evidence, corrections=False),
        "charts": [(each, *method_charts(each, evidence.system)) for each in evidence.featured],
        "pre_test": before,
        "exact": budgets.exact_inputs(evidence),
        "budgets": budgets.budgets(evidence, before),
        "inputs": results.input_tables(evidence),
        "repetitions": [repeat(evidence, each) for each in evidence.featured if each.results],
    }


def _reading_parts(evidence: Evidence) -> dict[str, Any]:
    plan = evidence.plan
    return {
        "criteria": {each.run.number: stability.criteria_table(each) for each in evidence.detailed},
        "plots": {each.run.number: stability.stability_plots(evidence, each) for each in evidence.detailed},
        "maps": [(each, *grid_maps(each)) for each in evidence.featured if each.plan.signals.grids],
        "signals": results.signal_tables(evidence),
        "instruments": [
            instruments.channels_table(evidence),
            instruments.grids_table(plan),
            instruments.derived_table(plan),
        ],
        "drift_checks": instruments.drift_table(plan),
        "reviews": [instruments.review_of(evidence, each) for each in evidence.featured],
    }


def render_html(
    reader: JournalReader,
    later: PlanAmended | None = None,
    system: System | None = None,
    *,
    verify_any_size: bool = False,
) -> str:
    """A `later` plan is previewed. A large journal is verified as a whole only with `verify_any_size`."""
    evidence = gather(reader, later, system)
    parts = _test_parts(evidence) | _result_parts(evidence) | _reading_parts(evidence)
    template = _templates().get_template("report.html")
    page = template.render(
        parts,
        evidence=evidence,
        plan=evidence.plan,
        method=evidence.plan.method_inputs and evidence.plan.method_inputs.method,
        version=__version__,
        local=partial(local, zone=evidence.plan.timezone),
        integrity=check_journal(evidence, any_size=verify_any_size),
    )
    return _UNSEEN.sub("\ufffd", page)
