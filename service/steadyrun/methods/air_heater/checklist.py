"""What PTC 4.3 makes mandatory and neither a plan nor its readings can show."""

from collections.abc import Iterator

from steadyrun.core import figures
from steadyrun.methods.air_heater.inputs import Inputs
from steadyrun.methods.air_heater.planes import GASES
from steadyrun.methods.requirements import ChecklistItem
from steadyrun.methods.tables import given

Items = Iterator[tuple[str, str]]
"""Each with its paragraph."""

_ALWAYS = (
    ("The parties' agreements are in the test plan, with the greatest uncertainty of each result", "§3-2.1, §3-6"),
    ("The uncertainty was analysed before the test", "§3-2.2"),
    ("A lead test engineer is named, and the crew is trained", "§3-2.3"),
    ("The supplier could inspect the equipment, and its seals, surfaces and dampers were checked", "§3-2, §3-2.4"),
    ("Each point lies at the centre of an equal area, with three or more across each side of the duct", "§4-3.1"),
    ("The temperature loops had their accuracy check", "§4-5.1.3"),
)
_OF_HEATERS = (
    ("No air heater soot blower ran during a run, and upstream blowing did not affect the results", "§3-3.3"),
    ("No seal was moved by hand, and each run was paused while automatic seals moved", "§3-3.3"),
)
_OF_GAS_ANALYSIS = (
    ("The gas sampling system passed a leak check before each run: at most 0.1 inHg in 2 min", "Appendix II"),
    ("Inlet and outlet gas were sampled together; single points after a purge, for two rotor turns", "§4-8.3.2"),
    ("Each analyser was checked before and after each run, within the agreed drift", "§3-2.1(o), Appendix IV"),
)


def checklist(inputs: Inputs) -> Iterator[ChecklistItem]:
    for text, paragraph in (*_ALWAYS, *_of_planes(inputs), *_of_heaters(inputs)):
        yield ChecklistItem(text, f"PTC 4.3 {paragraph}")


def _of_planes(inputs: Inputs) -> Items:
    """An air inlet needs no traverse unless a coil is in service."""
    places = list(inputs.places())
    if untraversed := [place.key for place in places if place.plane.profile is None and not place.is_uniform]:
        planes = figures.listed(untraversed)
        yield f"A velocity traverse at this load, with yaw and pitch, showed no need to weight {planes}", "§3-2.5"
    if any(place.plane.duct is None for place in places):
        yield "No point stands for more than 9 ft², or 12 ft² in a duct of over 324 ft²", "§4-3.1"


def _of_heaters(inputs: Inputs) -> Items:
    heaters = inputs.heaters.values()
    if not heaters:
        return
    yield from _OF_HEATERS
    if any(given(heater.gas_inlet, *GASES) for heater in heaters):
        yield from _OF_GAS_ANALYSIS
    if any(
        given(heater, "gas_pressure_drop", "air_pressure_drop", "air_to_gas_pressure_difference") for heater in heaters
    ):
        yield "The static pressure taps are representative, and were not read in step with the rotor", "§4-6.3"
    if any(place.plane.composite for place in inputs.places()):
        yield "Each line of a composite sample drew the same flow, which was checked during the runs", "§4-8.3.3"
    is_unmetered = len(inputs.sharing) > 1 and inputs.heaters[inputs.sharing[0]].gas_inlet.flow is None
    if is_unmetered and not inputs.is_split_by_traverse:
        yield "The traverse showed gas flows close enough for an equal split", "§3-5.1"
    if inputs.fuel.analysed:
        yield "The fuel, and any sorbent and residue, were sampled throughout each run as agreed", "§4-10"
