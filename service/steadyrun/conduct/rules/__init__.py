"""The one list of rules. What blocks a run, loses an open one or voids a finished one is `RUN_RULES`.

A new rule is a function that yields objections, in the module of its subject, and one line below. A method's own
rules come from its `Method.rules`. docs/runs.md lists them all.
"""

from steadyrun.conduct.rules import checks, length, readings, repetition, results, sensors, setup, steadiness
from steadyrun.conduct.rules.repetition import CountedRuns
from steadyrun.conduct.rules.rule import Objection, Remedy, Rule, objections
from steadyrun.conduct.stretch import Stretch
from steadyrun.plan.model import Plan

__all__ = [
    "RESULT_RULES",
    "RUN_RULES",
    "SETUP_RULES",
    "TEST_RULES",
    "Objection",
    "Remedy",
    "Rule",
    "objections",
    "rule_names",
]

RESULT_RULES: tuple[Rule[results.Calculated], ...] = (
    Rule("results", "Each main result can be calculated", "person", results.main_results),
    Rule("method", "The method's own rules hold", "person", results.of_the_method, needs_steadiness=True),
    Rule("uncertainty_target", "Each uncertainty meets its target", "person", results.targets, needs_steadiness=True),
)
"""Those of a run that need only its results, so that `check` can try them at the design values."""

RUN_RULES: tuple[Rule[Stretch], ...] = (
    Rule("terms", "The run's case and its own inputs fit the plan", "person", results.terms),
    Rule("stabilisation", "The criteria hold over the stabilisation", "final", steadiness.stabilisation),
    Rule("after_upset", "The wait after an upset has passed", "final", steadiness.after_upset),
    Rule("shortest_run", "The run is long enough", "time", length.shortest_run),
    Rule("reading_interval", "No signal pauses for too long", "final", readings.reading_interval),
    Rule("fewest_readings", "Each signal has enough readings", "time", readings.fewest_readings),
    Rule("coverage", "Each signal has its share of the readings that were due", "time", readings.coverage),
    Rule("frozen", "No sensor is frozen", "final", sensors.frozen),
    Rule("criteria", "Each criterion holds over the run", "time", steadiness.criteria),
    Rule("failed_points", "No grid loses too many points, or adjoining ones", "person", readings.failed_points),
    Rule("within_checks", "No thermometer reads outside its accuracy check", "person", checks.within_checks),
    Rule("greatest_drift", "Each analyser holds between its checks", "person", checks.greatest_drift),
    Rule("file_unit", "No file states another unit than the plan", "person", readings.file_unit),
    Rule("partial_rejection", "Nothing is cut out of the run's middle", "final", length.partial_rejection),
    *RESULT_RULES,
)

SETUP_RULES: tuple[Rule[Plan], ...] = (
    Rule("criteria", "Each of the code's criteria has a signal", "person", setup.unbound_criteria),
    Rule("systematic_uncertainty", "Instruments state their uncertainty", "person", setup.systematic_uncertainty),
    Rule("method", "The plan measures all that the method's code asks", "person", setup.of_the_method),
    Rule("agreed_difference", "The parties have agreed how far runs may differ", "person", setup.agreed_difference),
)

TEST_RULES: tuple[Rule[CountedRuns], ...] = (
    Rule("runs", "Enough runs count", "time", repetition.runs),
    Rule("acceptance", "An accepted run breaks only rules that the parties knew of", "person", repetition.acceptance),
    Rule("days", "The runs fall on enough days", "time", repetition.days),
    Rule("load", "The runs are at one load", "person", repetition.load),
    Rule("repeatability", "Each result repeats from run to run", "person", repetition.repeatability),
    Rule("side_results", "Each guaranteed result has enough runs", "time", repetition.side_results),
    Rule("uncertainty_target", "The test's uncertainty meets its target", "person", repetition.targets),
)


def rule_names(plan: Plan) -> list[str]:
    """Every name that an objection can have under a plan, and so every name that can be waived."""
    general = [rule.name for rules in (RUN_RULES, SETUP_RULES, TEST_RULES) for rule in rules]
    stated = [one.name for one in (*plan.criteria, *setup.displaced_criteria(plan))]
    criteria = [f"criteria.{name}" for name in (*stated, *plan.unbound, *plan.disabled)]
    own = [rule.name for rule in plan.method_inputs.method.rules] if plan.method_inputs else []
    return [name for name in dict.fromkeys(general + criteria + own) if name not in ("criteria", "method")]
