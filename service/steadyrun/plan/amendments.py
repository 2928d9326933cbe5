"""Carries the changes that were made to one plan over to another day's, which keeps what is its own."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from steadyrun.core.schema import KeyPath
from steadyrun.plan.cases import CASE_TABLES
from steadyrun.plan.documents import Difference, Document, differences, dotted, overlaid, value_at, with_value_at
from steadyrun.plan.toml_text import inline

_OF_THE_SERVICE = ("devices", "outputs", "web", "journal", "scan_interval")
"""These say how scans were taken and kept, which no later plan can change."""
_SET_UP = ("channels", "samplers", "grids", "derived")
_OF_THE_METHOD = ("method", "window", "cases", *CASE_TABLES)
_IDENTITY = ("unit", "serial")
"""Where one of these differs, a channel's numbers do not suit the other day's instrument."""
_HEATING_VALUES = ("higher_heating_value", "lower_heating_value", "dry_heating_value", "volumetric_heating_value")
_SAMPLE = ("composition", "analysis", "dry_analysis", "moisture", *_HEATING_VALUES)
"""Where one of these differs, the other day's fuel is another sample, whose figures must not be mixed with this."""


@dataclass(frozen=True)
class Amended:
    """A plan after the changes. `remarks` name each key at which it had a value of its own."""

    document: Document
    remarks: tuple[str, ...]


def changes_between(base: Document, later: Document) -> list[Difference]:
    """What a later plan changes about scans that are already stored."""
    return [change for change in differences(base, later) if change.path[0] not in _OF_THE_SERVICE]


def amended(
    document: Document, base: Document, changes: Iterable[Difference], own_name: Callable[[str], str]
) -> Amended:
    """`changes` were made to `base`. `own_name` gives the name that `document` has for a channel of `base`."""
    original = document
    by_path = {_own_path(change.path, own_name): change for change in _by_entry(changes, original)}
    due = {
        path: change
        for path, change in by_path.items()
        if value_at(original, path) != change.after and _concerns(original, base, path)
    }
    kept = {path for path, change in due.items() if _is_of_the_day(path) and value_at(original, path) != change.before}
    # Keys of one table that change together, such as a calibration's two columns, must not be taken by halves.
    kept_tables = {path[:-1] for path in kept if len(path) > 2}
    remarks = []
    for path, change in due.items():
        own = value_at(original, path)
        if _is_another_instrument(original, base, path, change.path):
            remarks.append(f"{dotted(path)} is not changed, as the channel had another unit or serial then")
        elif _is_another_sample(original, base, path):
            remarks.append(f"{dotted(path)} is not changed, as the fuel had another analysis then")
        elif path in kept or path[:-1] in kept_tables:
            remarks.append(f"{dotted(path)} keeps its own value, {_shown(own)}")
        else:
            if own != change.before:
                remarks.append(f"{dotted(path)} is changed too, though it had its own value, {_shown(own)}")
            document = with_value_at(document, path, overlaid(own, change.after))
    return Amended(document, tuple(remarks))


def not_carried(document: Document, amended_base: Document, changes: Iterable[Difference]) -> Iterator[str]:
    """Remarks on a plan that was stored after an amendment, and still has values that the amendment replaced."""
    for change in changes:
        own = value_at(document, change.path)
        agreed = value_at(amended_base, change.path)
        if own == change.before and own != agreed and _concerns(document, amended_base, change.path):
            yield (
                f"{change.key} stays {_shown(own)}, though it is {_shown(agreed)} for earlier runs: the file was "
                "edited later, without that amendment"
            )


def _own_path(path: KeyPath, own_name: Callable[[str], str]) -> KeyPath:
    return ("channels", own_name(path[1]), *path[2:]) if path[0] == "channels" and len(path) > 1 else path


def _by_entry(changes: Iterable[Difference], document: Document) -> Iterator[Difference]:
    """A whole section that comes or goes, such as [criteria], leaves the other entries that a day has in it."""
    for change in changes:
        own = value_at(document, change.path)
        is_section = len(change.path) == 1 or change.path[0] in ("conduct", "cases")
        sides: list[object] = [{} if side is None else side for side in (change.before, change.after)]
        if is_section and own != change.before and all(isinstance(table, dict) for table in (own, *sides)):
            yield from _by_entry(differences(sides[0], sides[1], change.path), document)
        else:
            yield change


def _is_of_the_day(path: KeyPath) -> bool:
    """Whether a day keeps its own value here: its set-up, and its guarantees."""
    return path[0] in _SET_UP or "reference" in path or "guarantees" in path


def _concerns(document: Document, base: Document, path: KeyPath) -> bool:
    """A plan is not given another method's terms, nor part of a channel or an input that it lacks."""
    if path[0] in _OF_THE_METHOD and document.get("method") != base.get("method"):
        return False
    is_part = len(path) > 2 and path[0] != "conduct"
    return not is_part or value_at(document, path[:-1]) is not None


def _is_another_instrument(document: Document, base: Document, path: KeyPath, path_in_base: KeyPath) -> bool:
    if path[0] != "channels" or len(path) < 3:
        return False
    return any(value_at(document, (*path[:2], key)) != value_at(base, (*path_in_base[:2], key)) for key in _IDENTITY)


def _is_another_sample(document: Document, base: Document, path: KeyPath) -> bool:
    fuel = next((path[:place] for place, key in enumerate(path) if key in _SAMPLE), ())
    if fuel[-1:] != ("fuel",):
        return False
    return any(value_at(document, (*fuel, key)) != value_at(base, (*fuel, key)) for key in _SAMPLE)


def _shown(value: object) -> str:
    return "none" if value is None else inline(value)
