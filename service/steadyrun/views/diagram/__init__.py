"""The picture of the plant, as SVG, for the page and the report alike.

A method's `Diagram` says what stands where. `cards` fills its cards with the plant's state, `arrangement` fits them
to a width, and `drawing` writes the SVG, which `diagram.css` styles. `lettering` knows how wide a text is.
"""

from steadyrun.views.diagram.cards import PlantView, Shown, view_of_run
from steadyrun.views.diagram.drawing import plant_picture

__all__ = ["PlantView", "Shown", "plant_picture", "view_of_run"]
