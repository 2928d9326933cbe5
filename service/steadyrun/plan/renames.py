"""Finds the channels that have another name in the next plan.

A channel is renamed if one name goes and another comes with the same wiring, the same kind of unit and the same
places in the plan. Anything less could be a new instrument on an old terminal, so it counts as another channel.
"""

import tomllib
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import pairwise

from steadyrun.plan.connections import conversion_keys
from steadyrun.plan.model import Plan
from steadyrun.plan.toml_text import inline

_WIRING = ("device", "column", "manual")
"""With the driver's keys, these say where a channel's readings come from."""


def other_names(plans: Sequence[Plan]) -> dict[str, frozenset[str]]:
    """For each name of a renamed channel, all of its names. Plans are in the order of time."""
    names: dict[str, frozenset[str]] = {}
    for earlier, later in pairwise(plans):
        for pair in _renamed(earlier, later):
            group = frozenset(pair).union(*(names.get(name, ()) for name in pair))
            names |= dict.fromkeys(group, group)
    # A name that has been given to a second instrument no longer tells which one is meant.
    return {
        name: group
        for name, group in names.items()
        if all(len(group.intersection(plan.signals.channels)) <= 1 for plan in plans)
    }


def _renamed(earlier: Plan, later: Plan) -> Iterator[tuple[str, str]]:
    gone = earlier.signals.channels.keys() - later.index.keys()
    come = later.signals.channels.keys() - earlier.index.keys()
    if not (gone and come):
        return
    new_names = _by_identity(later, come)
    for identity, old in _by_identity(earlier, gone).items():
        new = new_names.get(identity, [])
        if len(old) == len(new) == 1:
            yield old[0], new[0]


@lru_cache(maxsize=32)
def wiring_of(plan: Plan) -> dict[str, dict[str, object]]:
    """By channel, the keys that say where its readings come from."""
    found = {}
    for name, table in tomllib.loads(plan.text)["channels"].items():
        not_wiring = conversion_keys({name: table})[name].keys() - _WIRING
        found[name] = {key: table[key] for key in sorted(table.keys() - not_wiring)}
    return found


def _by_identity(plan: Plan, names: Collection[str]) -> dict[object, list[str]]:
    places: dict[str, set[str]] = defaultdict(set)
    for name, place in _places(plan):
        places[name].add(place)
    found: dict[object, list[str]] = defaultdict(list)
    for name in names:
        wiring = wiring_of(plan)[name]
        has_address = bool(wiring.keys() - {"manual"})
        if has_address or places[name]:
            dimension = plan.unit(name).dimension
            found[inline(wiring), dimension, frozenset(places[name])].append(name)
    return found


def _places(plan: Plan) -> Iterable[tuple[str, str]]:
    """Each use of a signal, as its name and the key that uses it."""
    for criterion in plan.criteria:
        yield criterion.signal, f"criteria.{criterion.name}"
    for key, slot in plan.method_inputs.slots.items() if plan.method_inputs else ():
        if slot.signal is not None:
            yield slot.signal, f"inputs.{key}"
    for name, grid in plan.signals.grids.items():
        for point in grid.points:
            yield point, f"grids.{name}"
    for name, derived in plan.signals.derived.items():
        for source in derived.inputs:
            yield source, f"derived.{name}"
