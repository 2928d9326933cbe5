"""Text such as "282 psig" or "KLB/HR" to numbers and units."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import cast

from steadyrun.core.errors import SteadyrunError, suggest
from steadyrun.core.units.table import CASED_SPELLINGS, RATIO, SIMPLE_UNITS, SPELLINGS, WHOLE_SPELLINGS, Dimension, Unit

_NUMBER_AND_UNIT = re.compile(r"\s*([-+]?(?:\d[\d_]*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.DOTALL)
_SYMBOLS = str.maketrans(
    {"°": "deg", "º": "deg", "℃": "degC", "℉": "degF", "Δ": "delta", "²": "2", "³": "3", "₂": "2", "^": ""}
)
_LONGEST_TEXT = 200


class UnitError(SteadyrunError):
    """Text is no quantity, or its unit is unknown or of the wrong kind."""


@dataclass(frozen=True)
class Quantity:
    """A number with its unit. `relative` marks "%rel": a share of some other value."""

    value: float
    unit: Unit
    relative: bool = False


def _simple(text: str) -> Unit | None:
    if text in SIMPLE_UNITS:
        return SIMPLE_UNITS[text]
    bare = re.sub(r"[\s._()\[\]]", "", text)
    name = CASED_SPELLINGS.get(bare) or SPELLINGS.get(bare.lower())
    return None if name is None else SIMPLE_UNITS[name]


def _factors(text: str) -> list[tuple[Unit, int]] | None:
    """The simple units, with their powers, between two slashes."""
    if unit := _simple(text):
        return [(unit, 1)] if unit.name or text == "" else None
    factors = []
    for word in re.split(r"[*·\-\s]+", re.sub(r"deg\s+", "deg", text.strip("() "), flags=re.IGNORECASE)):
        unit, power = _simple(word), 1
        if unit is None and word[-1:] in ("2", "3"):
            unit, power = _simple(word[:-1]), int(word[-1])
        if unit is None or not unit.name:
            return None
        factors.append((unit, power))
    return factors


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit:
    """The unit that `text` spells, under its usual name. Inside a compound unit, degF means a difference."""
    spelt = text.translate(_SYMBOLS).strip()
    spelt = WHOLE_SPELLINGS.get(spelt.lower(), spelt)
    if (simple := _simple(spelt)) and (simple.name or not spelt):
        return simple
    names, factor, dimension = [], 1.0, list(RATIO)
    parts: list[Unit] = []
    for place, part in enumerate(spelt.split("/")):
        part = part.strip()
        factors = [] if place == 0 and part == "1" and "/" in spelt else _factors(part) if part else None
        if factors is None or len(spelt) > _LONGEST_TEXT:
            raise UnitError(f'unknown unit "{text[:_LONGEST_TEXT]}"; {_advice(part)}')
        parts += [unit for unit, _ in factors]
        sign = -1 if place else 1
        for unit, power in factors:
            factor *= unit.scale ** (sign * power)
            dimension = [old + new * sign * power for old, new in zip(dimension, unit.dimension, strict=True)]
        words = [unit.name + (str(power) if power > 1 else "") for unit, power in factors]
        names.append(("/" if place else "*").join(words) or "1")
    standard = next((unit.standard for unit in parts if unit.standard), "")
    was_label = any(unit.was_label for unit in parts)
    return Unit("/".join(names), cast(Dimension, tuple(dimension)), factor, standard=standard, was_label=was_label)


def _advice(part: str) -> str:
    if part.lower() in ("mbtu", "mlb", "mscf", "mscfh", "mscfd"):
        return "M means a thousand to some and a million to others: write kBtu, MMBtu or klb; kscf or MMscf"
    if part.lower() in ("ton", "tons", "tph"):
        return "write t for 1000 kg or short_ton for 2000 lb, as in t/h"
    return suggest(part, filter(None, SIMPLE_UNITS))


def unit_or_label(text: str) -> Unit:
    """The unit that `text` spells, or else a label: a channel that no calculation uses may carry any.

    A standard volume is a label too. It converts to nothing until an input gives its conditions (`Kind.adopt`).
    """
    try:
        unit = parse_unit(text)
    except UnitError:
        return as_label(text)
    return as_label(text) if unit.standard else unit


def as_label(text: str) -> Unit:
    return Unit(text, RATIO, datum="label")


def parse_quantity(written: object, *, label: str | None = None) -> Quantity:
    """A plain number, or text of a number and a unit. The text `label` is accepted as a unit too."""
    if isinstance(written, bool) or not isinstance(written, int | float | str):
        raise UnitError('expected a number with its unit in quotes, such as "10 degC"')
    text = str(written).replace("−", "-")
    match = _NUMBER_AND_UNIT.fullmatch(text) if len(text) <= _LONGEST_TEXT else None
    if match is None or not math.isfinite(value := float(match[1].replace("_", ""))):
        raise UnitError(f'"{text[:_LONGEST_TEXT]}" is not a finite number with a unit, such as "10 degC"')
    unit = match[2]
    if re.match(r"[,.']\d|\d(?!/)", unit):
        raise UnitError(f'"{text}" has a separator in its number; write it like "1234.5"')
    if unit.replace(" ", "").lower() == "%rel":
        return Quantity(value, SIMPLE_UNITS["%"], relative=True)
    return Quantity(value, unit_or_label(unit) if unit == label else parse_unit(unit))
