"""The picture of the plant for each test, with the means of its newest run."""

from markupsafe import Markup

from steadyrun.report.evidence import Evidence
from steadyrun.report.svg import Picture
from steadyrun.views.diagram import plant_picture, view_of_run

_WIDTH = 680
"""Pixels between the margins of an A4 page."""
_SMALLEST = 0.6
"""The scale at which type prints at 5.4 pt."""


def plant_pictures(evidence: Evidence) -> list[Picture]:
    """A run that counts is preferred. Signals keep their own units unless another system than the plan's is asked."""
    pictures = []
    for case in evidence.cases:
        if not case.featured or (each := case.featured[-1]).plan.method_inputs is None:
            continue
        view = view_of_run(each, None if evidence.system == each.plan.system else evidence.system)
        title = f"{evidence.heading(each)}, {case.name}" if evidence.names_cases else evidence.heading(each)
        pictures.append(Picture(title, Markup(plant_picture(view, _WIDTH, _SMALLEST))))
    return pictures
