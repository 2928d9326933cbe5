"""Each headline against the load, with a point for each case (PTC 4.1 §3.09)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from steadyrun.conduct.rules.repetition import TestResult
from steadyrun.conduct.tests import TestAssessment
from steadyrun.core.units import System
from steadyrun.methods.charts import Axis, Chart, Trace
from steadyrun.methods.outcome import Estimate
from steadyrun.report.method_charts import chart_picture
from steadyrun.report.svg import Picture


@dataclass(frozen=True)
class LoadPoint:
    """A case's test, at the mean load of its runs."""

    test: TestAssessment
    load: Estimate

    @property
    def name(self) -> str:
        return f"{self.test.case} (not complete)" if self.test.lacking else self.test.case

    def result(self, name: str) -> TestResult | None:
        return next((result for result in self.test.results if result.headline.name == name), None)


def load_curves(tests: Sequence[TestAssessment], system: System) -> list[Picture]:
    return [
        replace(chart_picture(chart, system, narrow=False), lines=[f"From the left: {', '.join(cases)}."])
        for chart, cases in load_charts(tests)
    ]


def load_charts(tests: Sequence[TestAssessment]) -> Iterator[tuple[Chart, list[str]]]:
    """Each with its cases. Only for a method whose code names its load, and for results that two cases or more have."""
    points = sorted(_load_points(tests), key=lambda point: point.load.value)
    names = dict.fromkeys(
        result.headline.name
        for point in points
        for result in point.test.results
        if result.headline.name != point.test.plan.agreement.rules.load
    )
    for name in names:
        found = [(point, result) for point in points if (result := point.result(name)) is not None]
        if len(found) > 1:
            yield _chart(found), [point.name for point, _ in found]


def _load_points(tests: Sequence[TestAssessment]) -> Iterator[LoadPoint]:
    for test in tests:
        for result in test.results:
            if result.headline.name == test.plan.agreement.rules.load:
                yield LoadPoint(test, result.estimate)


def _chart(found: Sequence[tuple[LoadPoint, TestResult]]) -> Chart:
    loads = tuple(point.load.value for point, _ in found)
    estimates = [result.estimate for _, result in found]
    errors = tuple(one.uncertainty.total if one.uncertainty else 0.0 for one in estimates)
    traces = [Trace("Tested", "line", loads, tuple(one.value for one in estimates), errors)]
    guaranteed = [(point.load.value, one.headline.guarantee) for point, one in found]
    if known := [(load, guarantee) for load, guarantee in guaranteed if guarantee is not None]:
        traces.append(Trace("Guarantee", "points", tuple(load for load, _ in known), tuple(one for _, one in known)))
    point, result = found[0]
    title = result.headline.title
    across = Axis("Load", point.load.kind)
    return Chart(f"{title}, against the load", across, Axis(title, result.estimate.kind), tuple(traces))
