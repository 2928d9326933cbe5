"""Each vendor's curve that the calculation read, with the points at which each run read it."""

from collections.abc import Iterator, Sequence

from steadyrun.methods.charts import Axis, Chart, Trace
from steadyrun.methods.curve_readings import OnCurve
from steadyrun.methods.input_titles import capitalised, input_title
from steadyrun.report.worked_runs import WorkedRun


def _places(run: WorkedRun) -> Iterator[OnCurve]:
    for entry in run.recording.entries:
        for step in entry.steps:
            if step.look_up is not None and isinstance(step.look_up.curve, OnCurve):
                yield step.look_up.curve


def _chart(title: str, by_run: dict[str, list[OnCurve]]) -> Chart:
    places = [place for some in by_run.values() for place in some]
    first = places[0]
    traces = [
        Trace(label, "guide", tuple(x for x, _ in points), tuple(y for _, y in points))
        for label, points in first.outlines([place.x for place in places])
    ]
    for run, some in by_run.items():
        traces.append(Trace(run, "points", tuple(place.x for place in some), tuple(place.y for place in some)))
    return Chart(
        title, Axis(capitalised(first.x_kind.name), first.x_kind), Axis("Reading", first.y_kind), tuple(traces)
    )


def curve_charts(runs: Sequence[WorkedRun]) -> list[Chart]:
    """Runs share a chart where they have the same curve under its key."""
    by_curve: dict[object, dict[str, list[OnCurve]]] = {}
    titles: dict[object, str] = {}
    for run in runs:
        for place in _places(run):
            by_curve.setdefault((place.key, place.curve), {}).setdefault(run.heading, []).append(place)
            titles[place.key, place.curve] = input_title(run.method_inputs.inputs, tuple(place.key.split(".")))
    return [_chart(titles[curve], by_run) for curve, by_run in by_curve.items()]
