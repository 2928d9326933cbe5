"""Fills the templates. Whatever a person wrote reaches the page as text, through autoescaping."""

import re
from functools import cache, partial
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from steadyrun.core import figures
from steadyrun.core.events import PlanAmended
from steadyrun.core.records import microseconds
from steadyrun.core.units import System
from steadyrun.journal import JournalReader
from steadyrun.report import budgets, effects, instruments, results, stability, summary, terms
from steadyrun.report.amendments import amendments, plan_remarks
from steadyrun.report.diagrams import plant_pictures
from steadyrun.report.evidence import Case, Evidence, check_journal, gather
from steadyrun.report.grid_maps import grid_maps
from steadyrun.report.load_curves import load_curves
from steadyrun.report.log import read_log
from steadyrun.report.method_charts import chart_picture, method_charts
from steadyrun.report.monitoring import monitoring_section
from steadyrun.report.repetition import repeat
from steadyrun.report.tables import Flagged, Titled, local, prose, sentence
from steadyrun.report.worked_runs import worked_runs
from steadyrun.report.working import working_of
from steadyrun.views.titles import titles_of

_UNSEEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
"""Control characters, among them those that would reverse the text, and the digits, that follow."""


def filled(template: str, **parts: Any) -> str:
    return _UNSEEN.sub("\ufffd", _templates().get_template(template).render(parts))


@cache
def _templates() -> Environment:
    environment = Environment(loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined)
    environment.filters |= {"duration": figures.duration, "sentence": sentence, "breakable": _breakable}
    environment.filters["microseconds"] = microseconds
    environment.filters |= {"grouped": figures.grouped, "unit": figures.unit_name, "prose": prose}
    environment.filters["download"] = _download
    environment.globals |= {"titles_of": titles_of, "Titled": Titled}
    environment.tests["flagged"] = lambda cell: isinstance(cell, Flagged)
    environment.tests["titled"] = lambda cell: isinstance(cell, Titled)
    return environment


def _breakable(text: str) -> Markup:
    """Lets a long dotted name wrap at its dots."""
    return Markup("<wbr>").join(re.split(r"(?<=[a-z]\.)(?=[a-z])", text))


def _download(text: str) -> str:
    """The address of a link that holds the file itself."""
    return "data:application/toml;charset=utf-8," + quote(text, safe=' "=,:/@+()[]{}', errors="replace")


def _case_parts(case: Case) -> dict[str, Any]:
    system = case.evidence.system
    before = budgets.pre_test(case)
    return {
        "case": case,
        "standing": summary.standing(case),
        "own_terms": terms.case_table(case.plan),
        "rules": terms.rules_tables(case.plan),
        "limits": terms.limits_table(case.plan),
        "headlines": summary.headlines_by_run(case),
        "repeatability": [chart_picture(chart, system, narrow=True) for chart in summary.run_charts(case)],
        "corrections": results.result_tables(case, corrections=True),
        "as_tested": results.result_tables(case, corrections=False),
        "charts": [(each, *method_charts(each, system)) for each in case.featured],
        "working": working_of(worked_runs(case), system),
        "pre_test": before,
        "exact": budgets.exact_inputs(case),
        "budgets": budgets.budgets(case, before),
        "inputs": results.input_tables(case),
        "signals": results.signal_tables(case),
    }


def _setup_parts(evidence: Evidence, cases: list[Case]) -> dict[str, Any]:
    plan = cases[0].plan
    return {
        "names": ", ".join(case.name for case in cases),
        "instruments": [
            instruments.channels_table(cases),
            instruments.grids_table(plan),
            instruments.derived_table(plan),
        ],
        "loop_check": instruments.loop_check_table(evidence, plan),
        "drift_checks": instruments.drift_table(plan),
        "plan_text": terms.plan_text(plan),
    }


def _record_parts(evidence: Evidence) -> dict[str, Any]:
    recorded, preview = amendments(evidence)
    return {
        "run_list": summary.run_list(evidence),
        "waivers": summary.waivers_table(evidence),
        "overdue": instruments.overdue(evidence.cases),
        "checklist": terms.checklist(evidence),
        "changed_keys": preview and terms.keys_table("Keys of the plan", evidence.newest_plan, preview.keys),
        "plan_effects": preview and effects.plan_effects(evidence, preview),
        "amendments": [
            (one, terms.keys_table("", evidence.newest_plan, one.keys), effects.amendment_effects(evidence, one))
            for one in recorded
        ],
        "plan_remarks": list(plan_remarks(evidence)),
        "exclusions": effects.exclusions_table(evidence),
        "exclusion_effects": effects.exclusion_tables(evidence),
        "log": read_log(evidence),
        "plan_history": terms.plan_history(evidence),
        "plan_checksum": terms.plan_checksum(evidence.newest_plan),
    }


def _run_parts(evidence: Evidence) -> dict[str, Any]:
    return {
        "plant_pictures": plant_pictures(evidence),
        "criteria": {each.run.number: stability.criteria_table(each) for each in evidence.detailed},
        "plots": {each.run.number: stability.stability_plots(evidence, each) for each in evidence.detailed},
        "maps": [(each, *grid_maps(each)) for each in evidence.featured if each.plan.signals.grids],
        "repetitions": [repeat(evidence, each) for each in evidence.featured if each.results],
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
    return page_of(gather(reader, later, system), verify_any_size=verify_any_size)


def page_of(evidence: Evidence, *, verify_any_size: bool) -> str:
    parts = _record_parts(evidence) | _run_parts(evidence)
    return filled(
        "report.html",
        **parts,
        load_curves=load_curves(list(evidence.tests.values()), evidence.system),
        monitoring=monitoring_section(evidence),
        evidence=evidence,
        cases=[_case_parts(case) for case in evidence.cases],
        setups=[_setup_parts(evidence, cases) for cases in evidence.setups],
        version=evidence.version,
        local=partial(local, zone=evidence.zone),
        integrity=check_journal(evidence, any_size=verify_any_size),
    )
