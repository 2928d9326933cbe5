"""Time zones as plans and files name them."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

# Hours east of UTC for the letters that mean one offset everywhere. CST, IST, BST and the like mean several.
_LETTERS = {
    letters: hours
    for hours, spellings in {
        -8: "HNP",
        -7: "PDT HAP HNR",
        -6: "MDT HAR HNC",
        -5: "EST HAC HNE",
        -4: "EDT HAE",
        0: "WET WEZ",
        1: "CET MET MEZ HNEC WEST WESZ",
        2: "CEST MEST MESZ HAEC EET OEZ SAST",
        3: "EEST OESZ MSK",
        8: "AWST HKT SGT",
        9: "JST KST",
        9.5: "ACST",
        10: "AEST",
        10.5: "ACDT",
        11: "AEDT",
        12: "NZST",
        13: "NZDT",
    }.items()
    for letters in spellings.split()
}
_SHARED_LETTERS = ["ADT", "AST", "BST", "CDT", "CST", "GST", "IST", "MST", "PST"]  # fmt: skip
_ANY_LETTERS = re.compile(rf"(?<![A-Za-z\d])(?:{'|'.join([*_LETTERS, *_SHARED_LETTERS])})(?![A-Za-z]|[-_ ]?\d)")
_OFFSET = r"([-+−–]) ?(\d\d?)(?::?([0-5]\d)|[.,](\d\d?))?(?!\d)"
_UNIVERSAL = (
    r"(?:(?<![A-Za-z])(?i:utc|gmt|zulu(?=[ _]?time|[)\]]|$)|universal time)|(?<=[a-z])(?:UTC|Utc|GMT))(?![a-z])"
)
_REGION = re.compile(r"\b(?:Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific|Etc|US|Canada)/[\w/+-]+")
_IN_WORDS = r"(?i)(standard|daylight|summer|eastern|central|mountain|pacific) time|sommerzeit|winterzeit"
MINUTES_OR_HOURS = re.compile(r"(?<!\w)[-+]\d{3}$")
"""-300 is five hours in some files and three in others."""
# As Windows lists its zones: the offset is that of winter, and the zone may leave it in summer.
_WINDOWS_NAME = re.compile(rf"\((?:UTC|GMT){_OFFSET}\) [A-Z]")


def parse_zone(name: str) -> tzinfo | None:
    """A named zone or a fixed offset from UTC, as a plan gives it."""
    try:
        if fixed := re.fullmatch(rf"(?:UTC|GMT)? ?{_OFFSET}", name):
            return _fixed(fixed)
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return None


def _fixed(offset: re.Match[str]) -> tzinfo | None:
    sign, hours, minutes, decimals = offset.groups()
    size = timedelta(hours=float(f"{hours}.{decimals or 0}"), minutes=int(minutes or 0))
    if size >= timedelta(days=1):
        return None
    return timezone(size if sign == "+" else -size)


def mentions_zone(text: str, *, is_about_time: bool = True) -> bool:
    """Letters count only in a text about time: PDT and MET are also instruments."""
    patterns = (_UNIVERSAL, _REGION.pattern, _IN_WORDS, r"(?:^|[(\[])[-+]\d\d:\d\d(?:[)\]]|$)")
    about_time = (_ANY_LETTERS.pattern, r"[(\[]([-+]\d{4}|Z)[)\]]") if is_about_time else ()
    return any(re.search(pattern, text) for pattern in (*patterns, *about_time))


def zone_in(text: str, local: tzinfo) -> tzinfo | None:
    """The zone that a header or a line names, if it is clear. `local` settles letters that several zones share."""
    if region := _REGION.search(text):
        return parse_zone(region[0])
    if _WINDOWS_NAME.search(text) or MINUTES_OR_HOURS.search(text):
        return None
    if offset := re.search(rf"(?:{_UNIVERSAL} ?|(?<![\w)])){_OFFSET}", text):
        return _fixed(offset)
    if len(letters := set(_ANY_LETTERS.findall(text))) > 1:  # as in CET/CEST
        return local if all(_own_offset(one, local, datetime.now()) is not None for one in letters) else None
    if letters:
        size = offset_of(letters.pop(), local, datetime.now())
        return None if size is None else timezone(size)
    if re.search(r"[\s:=]0$", text):  # as often a logger whose zone was never set
        return UTC if local is UTC else None
    return UTC if re.search(rf"{_UNIVERSAL}(?![ _]?(?i:offset|plus|minus|\d))", text) else None


def offset_of(letters: str, local: tzinfo, moment: datetime) -> timedelta | None:
    """The offset meant by letters such as CDT or MESZ at about that time."""
    own = _own_offset(letters, local, moment)
    return timedelta(hours=_LETTERS[letters]) if own is None and letters in _LETTERS else own


def _own_offset(letters: str, zone: tzinfo, moment: datetime) -> timedelta | None:
    moment = moment.replace(tzinfo=zone)
    seasons = (moment, moment.replace(month=1, day=15), moment.replace(month=7, day=15))
    return next((season.utcoffset() for season in seasons if season.tzname() == letters), None)
