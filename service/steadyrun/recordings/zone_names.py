"""Time zones as plans and files name them."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from steadyrun.recordings.account import remedy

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
_SHARED_LETTERS = {
    "ADT": "America/Halifax Asia/Baghdad",
    "AST": "America/Halifax America/Puerto_Rico Asia/Riyadh",
    "BST": "Europe/London Asia/Dhaka",
    "CDT": "America/Chicago America/Havana",
    "CST": "America/Chicago America/Havana Asia/Shanghai",
    "GST": "Asia/Dubai Atlantic/South_Georgia",
    "IST": "Asia/Kolkata Asia/Jerusalem Europe/Dublin",
    "MST": "America/Denver America/Phoenix Asia/Kuala_Lumpur",
    "PST": "America/Los_Angeles Asia/Manila Asia/Karachi",
}
# What stands before "time" in a zone's name. Its initials would mislead: China's and Cuba's are those of Chicago.
_NAMES = {
    "America/Anchorage": "alaskan?",
    "America/Los_Angeles": "pacific",
    "America/Denver": "mountain",
    "America/Chicago": "central",
    "America/New_York": "eastern",
    "America/Halifax": "atlantic",
    "America/Sao_Paulo": "bras[ií]lia",
    "Europe/London": "british|uk|gmt(?= standard)",
    "Europe/Lisbon": "western european",
    "Europe/Berlin": r"central europe(?:an)?|w\. europe",
    "Europe/Athens": "eastern european",
    "Europe/Moscow": "moscow",
    "Africa/Cairo": "egypt",
    "Africa/Johannesburg": "south african?",
    "Asia/Riyadh": "arabia",
    "Asia/Dubai": "gulf",
    "Asia/Karachi": "pakistan",
    "Asia/Kolkata": "indian?",
    "Asia/Shanghai": "china|beijing",
    "Asia/Singapore": "singapore",
    "Asia/Seoul": "korean?",
    "Asia/Tokyo": "japan",
    "Australia/Adelaide": "australian central(?= daylight)",
    "Australia/Sydney": "australian eastern(?= daylight)",
    "Pacific/Auckland": "new zealand",
}
# No other word may stand before the name: "SA Pacific Standard Time" is that of Bogotá.
_NAME = (
    r"(?:^|[^\w\s.] *|\b(?:in|is|are|us|zone|(?:date)?time|timestamp|date) )(?:{})"
    r" (?:(?P<winter>standard )|(?P<summer>daylight (?:savings? )?|summer )|prevailing )?time"
)
_ANY_LETTERS = re.compile(rf"(?<![A-Za-z\d])(?:{'|'.join([*_LETTERS, *_SHARED_LETTERS])})(?![A-Za-z]|[-_ ]?\d)")
_OFFSET = r"([-+−–]) ?(\d\d?)(?:[:_h]?([0-5]\d)|[.,](\d\d?))?(?!\d)"
_UNIVERSAL = (
    r"(?:(?<![A-Za-z])(?i:utc|gmt|zulu(?=[ _]?time|[)\]]|$)|universal time)|(?<=[a-z])(?:UTC|Utc|GMT))(?![a-z])"
)
_REGION = re.compile(
    r"(?<![A-Za-z\d])(?:(?:Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific|Etc|US|Canada)/[\w/+-]+"
    r"|[ECMP]ST\d[ECMP]DT)"
)
_SIGN_IN_WORDS = re.compile(r"[ _]?(?:(?P<plus>plus)|minus)[ _]?(?=\d)", re.IGNORECASE)
_IN_WORDS = r"(?i)(standard|daylight|summer|eastern|central|mountain|pacific)[ _]time|sommerzeit|winterzeit"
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
    return any(re.search(pattern, text) for pattern in (*patterns, *about_time)) or bool(_zones_in_words(text))


def zone_in(text: str, local: tzinfo) -> tzinfo | None:
    """The zone that a header or a line names, if it is clear: if all that it may mean keep the same clock.

    `local` settles letters that several zones share.
    """
    zones = _zones_meant(text, local)
    return zones[0] if len({_offsets(zone) for zone in zones}) == 1 else None


def zone_remedies(text: str, local: tzinfo) -> str:
    """The settings for each zone that an unclear text may mean, or else examples."""
    zones = [str(zone) for zone in _zones_meant(text, local)] or ["America/Chicago", "UTC-06:00"]
    return " or ".join(remedy("timezone", zone) for zone in dict.fromkeys(zones))


def _zones_meant(text: str, local: tzinfo) -> list[tzinfo]:
    """The likeliest first."""
    text = _SIGN_IN_WORDS.sub(lambda sign: "+" if sign["plus"] else "-", text)
    if region := _REGION.search(text):
        named = parse_zone(region[0])
        return [named] if named else [zone for zone in _cities_in(text) if str(zone).startswith(region[0])]
    if windows := _WINDOWS_NAME.search(text):
        return _zones_of_windows(text, _fixed(windows))
    if MINUTES_OR_HOURS.search(text):
        return []
    if offset := re.search(rf"(?:{_UNIVERSAL}[ _]?|(?<![\w)])){_OFFSET}", text):
        fixed = _fixed(offset)
        return [fixed] if fixed else []
    if named_zones := _zones_by_name(text, local):
        return named_zones
    if _ANY_LETTERS.search(text):  # of zones that have nothing in common
        return []
    if re.search(r"[\s:=]0$", text):  # as often a logger whose zone was never set
        return [UTC, local]
    return [UTC] if re.search(rf"{_UNIVERSAL}(?![ _]?(?i:offset|plus|minus|\d))|[(\[]Z[)\]]", text) else []


def _zones_by_name(text: str, local: tzinfo) -> list[tzinfo]:
    """Letters say more than the words beside them, if the two agree: "China Standard Time (CST)" is not Chicago's."""
    letters = set(_ANY_LETTERS.findall(text.replace("GMT/BST", "WET/BST")))  # there GMT is the time of winter
    by_letters = _zones_of_letters(letters, local) if letters else []
    in_words = _zones_in_words(text)
    if not in_words or (len(by_letters) == 1 and _offsets(by_letters[0])[0] in _offsets(in_words[0])):
        return by_letters
    return _as_known_locally(in_words, local)


def _zones_in_words(text: str) -> list[tzinfo]:
    """ "Standard time" is also what Windows and many people call the zone, with its summer time."""
    spaced = text.replace("_", " ").lower()
    for key, name in _NAMES.items() if " time" in spaced else ():
        if match := re.search(_NAME.format(name), spaced):
            zone = ZoneInfo(key)
            if match["summer"]:
                return [timezone(max(_offsets(zone)))] if len(set(_offsets(zone))) > 1 else []
            return [zone, timezone(min(_offsets(zone)))] if match["winter"] else [zone]
    return []


def _as_known_locally(zones: list[tzinfo], local: tzinfo) -> list[tzinfo]:
    """Arizona has Mountain Time without a summer time, and Australia has an Eastern and a Central Time of its own."""
    shares_winter = isinstance(zones[0], ZoneInfo) and min(_offsets(zones[0])) == min(_offsets(local))
    may_be_australian = str(local).startswith("Australia/") and max(_offsets(zones[0])) < timedelta()
    return [*zones, local] if (shares_winter and local is not UTC) or may_be_australian else zones


def _zones_of_windows(text: str, winter: tzinfo | None) -> list[tzinfo]:
    if winter is None:
        return []
    named = [*_zones_in_words(text), *_cities_in(text)]
    fitting = [zone for zone in named if min(_offsets(zone)) == winter.utcoffset(None)]
    return [fitting[0], winter] if fitting else []


def _cities_in(text: str) -> list[tzinfo]:
    keys = sorted(key for key in available_timezones() if "/" in key)
    return [
        ZoneInfo(key) for key in keys if re.search(rf"\b{re.escape(key.rpartition('/')[2].replace('_', ' '))}\b", text)
    ]


def _zones_of_letters(letters: set[str], local: tzinfo) -> list[tzinfo]:
    """One set of letters is a fixed offset. Two, as in CET/CEST, are a zone that changes between them."""
    now = datetime.now()
    if len(letters) == 1 and (size := offset_of(min(letters), local, now)) is not None:
        return [timezone(size)]
    if all(_own_offset(one, local, now) is not None for one in letters):
        return [local]
    first, *others = map(_zones_using, sorted(letters))
    return [ZoneInfo(key) for key in first if all(key in keys for keys in others)]


def _zones_using(letters: str) -> list[str]:
    if letters in _SHARED_LETTERS:
        return _SHARED_LETTERS[letters].split()
    return [key for key in _NAMES if timedelta(hours=_LETTERS[letters]) in _offsets(ZoneInfo(key))]


@cache
def _offsets(zone: tzinfo) -> tuple[timedelta, ...]:
    """From UTC, on each day of this year."""
    new_year = datetime(datetime.now().year, 1, 1, 12)
    return tuple(zone.utcoffset(new_year + timedelta(days=day)) or timedelta() for day in range(365))


def offset_of(letters: str, local: tzinfo, moment: datetime) -> timedelta | None:
    """The offset meant by letters such as CDT or MESZ at about that time."""
    own = _own_offset(letters, local, moment)
    return timedelta(hours=_LETTERS[letters]) if own is None and letters in _LETTERS else own


def _own_offset(letters: str, zone: tzinfo, moment: datetime) -> timedelta | None:
    moment = moment.replace(tzinfo=zone)
    seasons = (moment, moment.replace(month=1, day=15), moment.replace(month=7, day=15))
    return next((season.utcoffset() for season in seasons if season.tzname() == letters), None)
