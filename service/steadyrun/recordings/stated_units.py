"""The units that a file states: in a header, in a row or column of units, or behind a number."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from steadyrun.core.units import Unit, unit_or_label

_LONGEST_UNIT = 40
_IN_BRACKETS = re.compile(r"\[([^\[\]]+)\]|\(((?:[^()]|\([^()]*\))+)\)|\{([^{}]+)\}")
_DEGREES = re.compile(r"(?:[°º]|(?<![a-z])deg[ ._]?)[CFRKС](?![a-z])|[℃℉]", re.IGNORECASE)
_UNKNOWN_UNIT = re.compile(
    r"[^\s_]+/(s|min|hr?|d|kg|lb|c?m[23²³]?|N?m[3³]|[lL]|HR|SEC|MIN)"  # a rate, such as Nm3/h
    r"|[^\s_]+[ .·][a-z]{1,3}(\^?-[123]|⁻[¹²³])"  # kg s-1
)
_MULTIPLIER = re.compile(r"[x×*] ?10+(?![\d^³⁶])|^10{3,}(?!\d)|[x×*]? ?10(\^\d|[³⁶])", re.IGNORECASE)
# The parts of units as German and Russian files spell them, in lower case.
_FOREIGN = {
    "grad": "deg",
    "barü": "barg",
    "mbarü": "mbarg",
    "mmws": "mmH2O",
    "°с": "degC",
    "па": "Pa",
    "кпа": "kPa",
    "мпа": "MPa",
    "бар": "bar",
    "квт": "kW",
    "мвт": "MW",
    "кг": "kg",
    "т": "t",
    "ч": "h",
    "с": "s",
    "м": "m",
    "м3": "m3",
}
_TEMPERATURE_LETTER = re.compile(r".*temp.*[ _][CFK]", re.IGNORECASE)
# Units that are also words of a name: pump (A), HP steam, gas in, a channel's min, an alarm's H and L.
_ALSO_WORDS = re.compile(r"[A-FHKLMSTМСТЧ]|in|min|hp|atm|day|seconds?|[A-Z]/[A-Z]", re.IGNORECASE)


@dataclass(frozen=True)
class StatedUnit:
    """A unit as a file spells it. `unit` is None if the spelling is not known.

    `may_be_a_word` says that the text could as well be part of a name.
    """

    text: str
    unit: Unit | None
    may_be_a_word: bool = False

    @staticmethod
    def of(text: str) -> "StatedUnit":
        bare = _unbracketed(text)
        return StatedUnit(
            bare, known_unit(bare), _ALSO_WORDS.fullmatch(bare) is not None and bare not in ("t/h", "m/s")
        )


def _unbracketed(text: str) -> str:
    text = text.strip()
    return text[1:-1].strip() if text[:1] + text[-1:] in ("()", "[]") else text


def known_unit(text: str) -> Unit | None:
    if not 0 < len(text) < _LONGEST_UNIT:
        return None
    unit = unit_or_label(re.sub(r"[^\s/]+", lambda part: _FOREIGN.get(part[0].lower(), part[0]), _unbracketed(text)))
    return unit if is_convertible(unit) else None


def looks_like_a_unit(text: str) -> bool:
    """Whether a text is a known unit, or is built like one."""
    bare = _unbracketed(text)
    return known_unit(bare) is not None or _UNKNOWN_UNIT.fullmatch(bare) is not None or _is_a_multiple(bare)


def _is_a_multiple(text: str) -> bool:
    """As "x1000 lb/h", which is not lb/h."""
    unit, count = _MULTIPLIER.subn("", text)
    return count == 1 and known_unit(unit) is not None


def is_convertible(unit: Unit) -> bool:
    """Whether this is a true unit, and not a label or none."""
    return bool(unit.name) and unit.datum != "label"


def unit_in_header(header: str, other_headers: Collection[str] = ()) -> StatedUnit | None:
    """The unit in "T (°C) duct", "Temp, °F (logger 2)", "p / bar", "Flow in t/h" or "Power_MW"."""
    header = header[:300]
    bracketed = [StatedUnit.of("".join(groups)) for groups in reversed(_IN_BRACKETS.findall(header))]
    outside = _IN_BRACKETS.sub(" ", header).strip()
    at_the_end = map(StatedUnit.of, re.findall(r"(?<=\s)[x×*] ?10.*", outside))
    if multiples := [stated for stated in (*bracketed, *at_the_end) if _is_a_multiple(stated.text)]:
        return multiples[0]
    last_word = re.split(r"[\s,;]+", header)[-1]
    candidates = [*bracketed, *map(StatedUnit.of, _DEGREES.findall(outside))]
    if last_word.endswith(")") and last_word != header and not _is_a_plain_word(last_word.partition("(")[0]):
        candidates.insert(0, StatedUnit.of(last_word))  # as in "Drum bar(g)"
    if separated := re.search(r"(?:, ?| / | in )([^,]+)$", outside):
        candidates.append(StatedUnit.of(separated[1]))
    bare = re.findall(r"(?<![^\s,;])(?<!\d )([^\s,;]+)", outside)  # but not as in "10 bar header"
    bare += re.findall(r"(?<=_)(?=(\S+)$)", outside) + re.findall(r"^([^\s_]+)_", outside)
    words = [StatedUnit(text, known_unit(text), "/" not in text) for text in reversed(bare) if text != outside]
    candidates += [stated for stated in words if not _is_a_plain_word(stated.text)]
    if _TEMPERATURE_LETTER.fullmatch(outside) and outside[:-1] + "B" not in other_headers:
        candidates.append(StatedUnit.of(outside[-1]))
    known = [stated for stated in candidates if stated.unit]
    looks_like_one = [stated for stated in bracketed + words if _UNKNOWN_UNIT.fullmatch(stated.text)]
    return min(known or looks_like_one, key=lambda stated: stated.may_be_a_word, default=None)


def units_mentioned(text: str) -> list[Unit]:
    """Every word of a free text that can only be a unit, as in "Range: 0 to 300 psig"."""
    words = map(StatedUnit.of, re.findall(r"[^\s\d:;,=()\[\]][^\s:;,=()\[\]]*", text))
    return [word.unit for word in words if word.unit and not word.may_be_a_word]


def _is_a_plain_word(text: str) -> bool:
    """Without brackets, a unit of two letters counts only in its own case: PA is primary air."""
    unit = known_unit(text)
    return unit is None or StatedUnit.of(text).may_be_a_word or (len(text) <= 2 and text != unit.name)


def units_clash(stated: Unit, planned: Unit) -> bool:
    """Whether a file's unit contradicts the plan's. "psi" agrees with psig, and degF with delta_degF."""
    if not is_convertible(planned):
        return False
    if not can_convert(stated, planned) or abs(stated.scale / planned.scale - 1) > 1e-9:
        return True
    return "difference" not in (stated.datum, planned.datum) and abs(stated.offset - planned.offset) > 1e-9


def can_convert(stated: Unit, planned: Unit) -> bool:
    """Gauge and absolute pressures differ by a barometer, which a file does not bring."""
    return stated.dimension == planned.dimension and {stated.datum, planned.datum} != {"absolute", "gauge"}


def conversion(stated: Unit, planned: Unit) -> tuple[float, float]:
    """The factor and the offset that take a number from one unit to the other."""
    factor = stated.scale / planned.scale
    if "difference" in (stated.datum, planned.datum):
        return factor, 0.0
    if stated.datum == planned.datum == "gauge":
        return stated.factor / planned.factor, 0.0  # a vacuum's factor is negative
    return factor, (stated.offset - planned.offset) / planned.scale
