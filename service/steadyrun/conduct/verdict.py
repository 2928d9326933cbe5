"""Applies the rules for runs to a stretch, and sorts what they find by what it costs."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

from steadyrun.conduct.rules import RUN_RULES, Objection, Rule, objections
from steadyrun.conduct.stretch import Stretch
from steadyrun.core.figures import listed


@dataclass(frozen=True)
class Verdict:
    """`broken` rules void the run. Those `aside` cost only the side results that each names, which may be none."""

    broken: tuple[Objection, ...]
    aside: tuple[Objection, ...]
    waived: tuple[Objection, ...]


def run_verdict(stretch: Stretch, rules: Sequence[Rule[Stretch]] = RUN_RULES) -> Verdict:
    main_results = {headline.name for headline in stretch.plan.agreement.main_results}
    resting: dict[str, frozenset[str] | None] = {}
    broken, aside, waived = [], [], []
    for objection in objections(rules, stretch, stretch.plan):
        costs = objection.results
        if (signal := objection.signal) is not None:
            if signal not in resting:
                resting[signal] = stretch.results_on(signal)
            costs = resting[signal]
        if objection.waiver is not None:
            waived.append(objection)
        elif costs is None or costs & main_results:
            broken.append(objection)
        else:
            aside.append(dataclasses.replace(objection, results=costs))
    return Verdict(_joined(broken), tuple(aside), _joined(waived))


def _joined(found: Sequence[Objection]) -> tuple[Objection, ...]:
    """One dead device silences many signals. A rule that does not wait for them is stated once, with their names."""
    groups: dict[object, list[Objection]] = {}
    for place, objection in enumerate(found):
        is_about_readings = objection.signal is not None and objection.rule != "failed_points"
        groups.setdefault((objection.rule, objection.until) if is_about_readings else place, []).append(objection)
    joined = []
    for first, *others in groups.values():
        likewise = f" (likewise {listed([str(other.signal) for other in others])})" if others else ""
        joined.append(dataclasses.replace(first, message=first.message + likewise))
    return tuple(joined)
