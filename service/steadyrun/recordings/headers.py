"""Column names: what they say of a column's role and unit, and which of them a plan means."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from steadyrun.core.units import Unit, unit_or_label

_BRACKETS = re.compile(r"(.*?)\s*(?:\(([^()]*)\)|\[([^\[\]]*)\])")
_BENCHLINK = re.compile(r"(\d{3,4})\s*<(.*)>")
_TIME_WORD = re.compile(
    r"(local|utc|source|scan|scansweep|sample|event|log|unix|elapsed|excel|relative)?"
    r"(time|timestamp|datetime|dateandtime|date|epoch|elapsed|seconds|ts|zeit|zeitstempel|datum|uhrzeit"
    r"|fecha|hora|heure|temps|tijd)(utc|local|s|sec|seconds|ms|min|minutes|h|hours)?"
)


def simplified(name: str) -> str:
    """A name without its case and spaces, and without the apostrophe that marks text in a spreadsheet."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split()).lstrip("'")


def word(name: str) -> str:
    """Only the letters and digits of a name, without what stands in brackets."""
    return re.sub(r"[\W_]", "", simplified(split_unit(name)[0]))


def is_time_word(name: str) -> bool:
    return _TIME_WORD.fullmatch(word(name)) is not None


def split_unit(header: str) -> tuple[str, str]:
    """A header such as "TE101 (degF)" as its name and what stands in the brackets."""
    match = _BRACKETS.fullmatch(header) if header[-1:] in ")]" and len(header) < 300 else None
    return (match[1], (match[2] or match[3] or "").strip()) if match else (header, "")


def short_name(header: str) -> str:
    """The name in a header: without a unit, and without BenchLink's channel number."""
    name, brackets = split_unit(header)
    if logger := _BENCHLINK.fullmatch(name):
        return logger[2].strip() or logger[1]
    return name if name and known_unit(brackets) else header


def known_unit(text: str) -> Unit | None:
    unit = unit_or_label(text.strip("[]() ")) if 0 < len(text) < 40 else None
    return unit if unit and unit.name and unit.datum != "label" else None


def units_clash(stated: Unit, planned: Unit) -> bool:
    """Whether a file's unit contradicts the plan's. "psi" agrees with psig, and degF with delta_degF."""
    if planned.datum == "label" or not planned.name:
        return False
    if stated.dimension != planned.dimension or abs(stated.scale / planned.scale - 1) > 1e-9:
        return True
    datums = {stated.datum, planned.datum}
    if "difference" in datums:
        return False
    return datums == {"absolute", "gauge"} or abs(stated.offset - planned.offset) > 1e-9


class Names:
    """Finds a name among headers or tags: as written, else without case and spaces, else without a unit."""

    def __init__(self, names: Iterable[str]) -> None:
        self._tiers: list[dict[str, list[int]]] = [{}, {}, {}]
        for index, name in enumerate(names):
            bare = split_unit(name)[0]
            logger = _BENCHLINK.fullmatch(bare)
            loose = {self._loose(part) for part in (name, bare, *(logger.groups() if logger else ()))}
            for tier, keys in zip(self._tiers, ([name], [simplified(name)], loose), strict=True):
                for key in filter(None, keys):
                    tier.setdefault(key, []).append(index)

    @staticmethod
    def _loose(name: str) -> str:
        return simplified(name).replace("_", "")

    def find(self, name: str) -> Sequence[int]:
        """The places of the closest matches; more than one is a doubt."""
        keys = (name, simplified(name), self._loose(name))
        return next((tier[key] for tier, key in zip(self._tiers, keys, strict=True) if key in tier), ())
