"""Numbers, durations and text as people read them."""

import math
import re
from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Decimal, localcontext
from typing import TypeGuard

from steadyrun.core.records import SECOND

_SMALLEST_FIXED = 1e-6
_LARGEST_FIXED = 1e13

_FEW = 3


def _decimals(value: float, digits: int) -> int:
    return digits - 1 - math.floor(math.log10(abs(value))) if value else 0


def number(value: float | None, digits: int = 6) -> str:
    """So many significant digits, without an exponent in the usual range or needless zeros."""
    if value is None or not math.isfinite(value):
        return "-"
    if value and not 1e-5 <= abs(value) < 1e13:
        return f"{value:.{digits}g}"
    text = f"{value + 0.0:.{max(_decimals(value, digits), 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def plain(value: float, digits: int = 6) -> str:
    """A finite figure that stands still, as `plain` in the page's format.js writes it. A tie rounds away from zero."""
    with localcontext(rounding=ROUND_HALF_UP):
        if value and not _SMALLEST_FIXED <= abs(value) < _LARGEST_FIXED:
            written = f"{Decimal(value):.{digits - 1 if abs(value) < 1 else 4}e}"
        else:
            written = f"{Decimal(value):z.{min(max(_decimals(value, digits), 0), 12)}f}"
    return grouped(re.sub(r"(?:(\.\d*?[1-9])|\.)0*(?=e|$)", r"\1", written))


def supported(figure: float, uncertainty: float) -> str:
    """A figure to the place of an uncertainty's second digit (JCGM 100 §7.2.6). The page's format.js has the same."""
    decimals = _decimals(float(f"{uncertainty:.2g}"), 2)
    steps = math.floor(abs(figure) * 10.0**decimals + 0.5)
    sign = "-" if figure < 0 and steps else ""
    return f"{sign}{steps / 10.0**decimals:.{max(decimals, 0)}f}"


def matters(uncertainty: float | None, value: float) -> TypeGuard[float]:
    """Whether an uncertainty is more than the rounding of the calculation."""
    return uncertainty is not None and uncertainty > 1e-9 * max(abs(value), 1)


def with_uncertainty(value: float, uncertainty: float | None) -> tuple[str, str]:
    """A value and its uncertainty, both to the digits that the uncertainty supports."""
    if not matters(uncertainty, value):
        return number(value), "" if uncertainty is None else "0"
    return supported(value, uncertainty), supported(uncertainty, uncertainty)


def differ(first: float, second: float) -> bool:
    """Whether one uncertainty exceeds another by more than a tenth."""
    return max(first, second) > 1.1 * min(first, second)


def with_both(value: float, of_code: float | None, effective: float | None) -> tuple[str, str]:
    """A value and its "± ...": the code's figure, with the effective one where they differ or the code has none."""
    if of_code is None and matters(effective, value):
        return supported(value, effective), f"± {supported(effective, effective)} effective"
    written, spread = with_uncertainty(value, of_code)
    if of_code is not None and matters(effective, value) and differ(of_code, effective):
        return written, f"± {spread} (effective ± {supported(effective, effective)})"
    return written, spread and f"± {spread}"


def like_result(figure: float, value: float, of_code: float | None, effective: float | None) -> str:
    """A figure to the same place as a result: by the code's uncertainty, or else by the effective one."""
    spread = effective if of_code is None else of_code
    return supported(figure, spread) if matters(spread, value) else number(figure)


def margin(distance: float, value: float, of_code: float | None, effective: float | None) -> str:
    """The size of a result's distance from its guarantee. One that would round to zero keeps two digits."""
    size = like_result(abs(distance), value, of_code, effective)
    return size if float(size) else number(abs(distance), 2)


def quantity(value: float | None, unit: str, digits: int = 4) -> str:
    return f"{number(value, digits)} {unit}".rstrip()


def grouped(figure: str) -> str:
    """A written number as the page's format.js has it: with a true minus, and narrow spaces from five digits on."""
    spaced = re.sub(r"(?<![.\d])\d{5,}", lambda whole: f"{int(whole[0]):_}".replace("_", "\u202f"), figure)
    return re.sub(r"^-(?=\d)", "−", spaced)


def unit_name(unit: str) -> str:
    """As it is printed, such as "°F" and "kPa(g)". The page's format.js has the same."""
    name = re.sub(r"\bdeg([CFR])\b", r"°\1", unit.replace("delta_deg", "Δ°"))
    name = re.sub(r"^([hkM]?Pa|m?bar|inHg|mmHg|inH2O|mmH2O)([ag])$", r"\1(\2)", name)
    name = re.sub(r"\b(m|ft|in)([23])\b", lambda found: found[1] + {"2": "²", "3": "³"}[found[2]], name)
    return re.sub("_vacuum$", " vacuum", name).replace("H2O", "H₂O")


def duration(span: int) -> str:
    """Microseconds as their two largest parts, such as "1 h 5 min"."""
    if span < 10 * SECOND:
        return f"{number(span / SECOND, 3)} s"
    left, parts = round(span / SECOND), list[str]()
    for name, size in (("d", 86400), ("h", 3600), ("min", 60), ("s", 1)):
        count, left = divmod(left, size)
        if count or parts:
            parts.append(f"{count} {name}" if count else "")
    return " ".join(filter(None, parts[:2]))


def printable(text: str) -> str:
    """A user's text with spaces in place of its control characters."""
    return "".join(character if character.isprintable() else " " for character in text)


def known(value: float) -> float | None:
    """A plain float, or None in place of NaN and infinity."""
    return float(value) if math.isfinite(value) else None


def first_few(names: Sequence[str]) -> str:
    """For a headline, where `listed` would be too long."""
    return ", ".join(names[:_FEW]) + (" and more" if len(names) > _FEW else "")


def listed(names: Sequence[str], most: int = 6, separator: str = ", ") -> str:
    """The first few, and how many more there are."""
    return separator.join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
