"""What PTC 30.1 makes mandatory and neither a plan nor its readings can show."""

from collections.abc import Iterator

from steadyrun.methods.acc.inputs import Inputs
from steadyrun.methods.requirements import ChecklistItem, constant

_ALWAYS = (
    ("The parties' agreements are in a written test plan", "§3-2"),
    ("The uncertainty was analysed before the test", "§3-3.1"),
    ("The parties surveyed the surroundings for heat sources and obstacles", "§4-2"),
    ("All parties could inspect the unit; its surfaces are clean, and any silencers are in place", "§3-4.1"),
    ("Every fan ran at full speed, in the right direction and at its normal pitch", "§3-4.1(a), §5-6.2"),
    ("The turbine was not bypassed, and the inlet air was not conditioned", "§3-1, §1-2"),
    ("Freeze protection was off, and the air removal ran at full duty", "§3-8.2.1"),
    ("The unit ran as in normal service, with no adjustment beyond its operating limits", "§3-8.3.3, §3-8.4"),
    ("Pressure, temperature and flow sensors were calibrated within 6 months, power and wind within 12", "§3-4.2"),
    ("Like thermometers were compared with each other after wiring; all are four-wire RTDs", "§3-4.2, §4-4.5"),
    ("The pressure taps have basket tips or guide plates, with tight, rising lines and no manifold", "§4-4.1"),
    ("The air sensors and the anemometer stand where the code or the parties put them", "§4-3.6, §4-3.7"),
    ("The loss between the power meters and the motor terminals is agreed", "§4-4.9"),
)


def checklist(inputs: Inputs) -> Iterator[ChecklistItem]:
    for text, paragraph in (*_ALWAYS, *_by_arrangement(inputs), *_logged_elsewhere(inputs)):
        yield ChecklistItem(text, f"PTC 30.1 {paragraph}")


def _by_arrangement(inputs: Inputs) -> Iterator[tuple[str, str]]:
    if inputs.air_in_leakage is None:
        yield "The air in-leakage was within the limit of Table 3-2.2", "§3-4.1(d)"
    if inputs.exhaust_steam.quality is not None or inputs.exhaust_steam.enthalpy is not None:
        yield "The steam's quality comes from a heat balance or a model that holds for each run", "§4-4.3"
    if inputs.exhaust_steam.flow is None:
        yield "The condensate meter has 20 straight diameters before it and 4 behind, or an agreed place", "§4-3.8"
        yield "Each other stream at the tank was shut or is an input; design values stand only under 3 %", "§4-3.8"
    if inputs.condensate.dissolved_oxygen is not None:
        yield "The dissolved oxygen was sampled as Appendix F describes", "§4-3.11"


def _logged_elsewhere(inputs: Inputs) -> Iterator[tuple[str, str]]:
    """The readings that the code wants on record, and that the plan does without."""
    if inputs.wind is None or inputs.wind.direction is None:
        yield "The wind's direction was read from a vane, and recorded", "§4-4.6"
    if inputs.exhaust_steam.temperature is None:
        yield "The exhaust's temperature was recorded, and confirms that the steam is saturated", "§4-3.3"
    if inputs.condensate.temperature is None:
        yield "The temperature in the condensate tank was recorded", "§3-5.1(i), §4-3.9"
    if inputs.makeup is not None and constant(inputs.makeup.flow) != 0 and inputs.makeup.temperature is None:
        yield "The makeup's temperature was recorded", "§3-5.1(g), §4-3.9"
