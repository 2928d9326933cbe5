"""Carries the changes that were made to one plan over to another day's, which keeps what is its own."""

from collections.abc import Callable, Iterable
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
    remarks = []
    for change in changes:
        path = change.path
        if path[0] == "channels" and len(path) > 1:
            path = ("channels", own_name(path[1]), *path[2:])
        own = value_at(original, path)
        if own == change.after or not _concerns(original, base, path):
            continue
        has_its_own = own != change.before
        if _is_another_instrument(original, base, path, change.path):
            remarks.append(f"{dotted(path)} is not changed, as the channel had another unit or serial then")
        elif has_its_own and (path[0] in _SET_UP or "reference" in path or "guarantees" in path):
            remarks.append(f"{dotted(path)} keeps its own value, {_shown(own)}")
        else:
            if has_its_own and not isinstance(own, dict):
                remarks.append(f"{dotted(path)} is changed too, though it had its own value, {_shown(own)}")
            document = with_value_at(document, path, overlaid(own, change.after))
    return Amended(document, tuple(remarks))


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


def _shown(value: object) -> str:
    return "none" if value is None else inline(value)
