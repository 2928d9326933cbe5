"""How wide a text is, without a font at hand: a little over its width in DejaVu Sans, the widest usual font."""

SIZE = 12.0
_ELLIPSIS = "…"
_SHARE_OF_END = 0.4
_BOLD = 1.15
_EMS = {
    "ijl'": 0.29,
    " .,:;Ift/|J\u202f": 0.38,
    "r()[]!-₂²³": 0.43,
    "°csz*": 0.54,
    "abdeghknopquvxy0123456789_EFLPSTYƒ": 0.64,
    "ABCKRVXZΔ": 0.70,
    "DGHNOQU&": 0.79,
    "Mw=≈−+<>~#^✕": 0.87,
    "mW%@…": 1.0,
}
_EM_OF = {letter: ems for letters, ems in _EMS.items() for letter in letters}
_OTHER_LATIN = 1.0
_ANY_OTHER = 1.35
_END_OF_LATIN = "\u0250"


def width_of(text: str, *, bold: bool = False) -> float:
    ems = sum(_EM_OF.get(letter, _OTHER_LATIN if letter < _END_OF_LATIN else _ANY_OTHER) for letter in text)
    return SIZE * ems * (_BOLD if bold else 1.0)


def _fitting(text: str, width: float, *, bold: bool) -> int:
    """How many of its letters fit."""
    for count, letter in enumerate(text):
        width -= width_of(letter, bold=bold)
        if width < 0:
            return count
    return len(text)


def shortened(text: str, width: float, *, bold: bool = False) -> str:
    if width_of(text, bold=bold) <= width:
        return text
    kept = text[: _fitting(text, width - width_of(_ELLIPSIS, bold=bold), bold=bold)].rstrip()
    return kept + _ELLIPSIS if kept else ""


def elided(name: str, width: float, *, bold: bool = False) -> str:
    """Shortened in the middle, as long names often differ only at their ends."""
    if width_of(name, bold=bold) <= width:
        return name
    end = name[len(name) - _fitting(name[::-1], _SHARE_OF_END * width, bold=bold) :].lstrip()
    start = shortened(name, width - width_of(end, bold=bold), bold=bold)
    return start + end if start else ""


def wrapped(text: str, width: float, most: int, *, bold: bool = False) -> list[str]:
    """In so many lines at most, broken between words where it can be. The last is elided."""
    lines: list[str] = []
    rest = " ".join(text.split())
    while len(lines) < most - 1 and width_of(rest, bold=bold) > width:
        fitting = _fitting(rest, width, bold=bold)
        line = rest[: fitting + 1].rpartition(" ")[0] or rest[:fitting]
        lines.append(line)
        rest = rest.removeprefix(line).lstrip()
    return [*lines, elided(rest, width, bold=bold)]
