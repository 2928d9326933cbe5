"""A range of like channels in one line: `"TE101..TE124" = { address = 0, type = "float32" }`."""

import re
from collections.abc import Mapping
from typing import Any

from steadyrun.core.errors import Fault, SteadyrunError
from steadyrun.recordings import limits

_DIGITS = re.compile(r"([0-9]{1,9})")
_PLACEHOLDER = re.compile(r"\{(name|number|index)\}")
_ADDRESS_KEYS = ("address", "register", "element")
_SOURCE_KEYS = ("column", "node", "topic", "field")


def expand_ranges(channels: Mapping[str, Any], faults: list[Fault]) -> dict[str, Any]:
    """A channel that has its own line as well takes that line's keys over the range's."""
    expanded: dict[str, Any] = {}
    ranged: set[str] = set()
    for name, table in channels.items():
        if ".." not in name or not isinstance(table, dict):
            expanded.setdefault(name, table)
            continue
        try:
            members = _members(name, table, limits.RANGE_CHANNELS - len(ranged))
        except SteadyrunError as error:
            faults.append(Fault(f"channels.{name}", str(error)))
            continue
        if twice := next((member for member in members if member in ranged), None):
            faults.append(Fault(f"channels.{name}", f'"{twice}" is in an earlier range too; shorten one'))
        ranged.update(members)
        for member, keys in members.items():
            own = channels.get(member, {})
            expanded[member] = keys | own if isinstance(own, dict) else own
    return expanded


def _names(written: str, most: int) -> list[tuple[str, str]]:
    """Each name with its number."""
    first, last = (_DIGITS.split(end.strip()) for end in written.split("..", 1))
    differing = [place for place, (one, other) in enumerate(zip(first, last, strict=False)) if one != other]
    if len(first) != len(last) or len(differing) != 1 or differing[0] % 2 == 0:
        raise SteadyrunError('write a range as two whole names that differ in one number, such as "TE101..TE124"')
    place = differing[0]
    numbers = range(int(first[place]), int(last[place]) + 1)
    if not numbers:
        raise SteadyrunError("a range counts upwards; put the lower number first")
    if len(numbers) > most:
        raise SteadyrunError(f"the ranges hold more than the limit of {limits.RANGE_CHANNELS:,} channels")
    before = "".join(first[:place])
    after = "".join(first[place + 1 :])
    padded = (str(number).zfill(len(first[place])) for number in numbers)
    return [(before + number + after, number) for number in padded]


def _members(written: str, table: dict[str, Any], most: int) -> dict[str, dict[str, Any]]:
    keys = dict(table)
    bits = re.search(r"(16|32|64)$", str(keys.get("type", "")))
    step = keys.pop("address_step", int(bits[1]) // 16 if bits and keys.get("enron") is not True else 1)
    if type(step) is not int or step < 1:
        raise SteadyrunError("`address_step` must be a whole number from 1: how far apart the channels lie")
    sources = [key for key in _SOURCE_KEYS if key in keys]
    if sources and "element" not in keys and not any(_PLACEHOLDER.search(str(keys[key])) for key in sources):
        raise SteadyrunError(
            f"every channel would read the same `{sources[-1]}`; put {{name}}, {{number}} or {{index}} in it"
        )
    addresses = [key for key in _ADDRESS_KEYS if type(keys.get(key)) is int]
    return {
        name: _filled(keys, {"name": name, "number": number, "index": str(index)})
        | {key: keys[key] + index * step for key in addresses}
        for index, (name, number) in enumerate(_names(written, most))
    }


def _filled(value: Any, words: Mapping[str, str]) -> Any:
    if isinstance(value, dict):
        return {key: _filled(item, words) for key, item in value.items()}
    return _PLACEHOLDER.sub(lambda found: words[found[1]], value) if isinstance(value, str) else value
