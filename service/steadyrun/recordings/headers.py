"""Column names: what they say of a column's role, and which of them a plan means."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from steadyrun.recordings.stated_units import known_unit

_BRACKETS = re.compile(r"(.*?)\s*(?:\(([^()]*)\)|\[([^\[\]]*)\])")
_NUMBERED_NAME = re.compile(r"(\d{3,4})\s*<(.*)>")  # a scanner's channel, as in 101 <TE101>
_LONGEST_HEADER = 300

# The words for each role, as `word` gives them.
TIME = re.compile(
    r"(local|utc|source|scan|scansweep|sample|event|log|unix|elapsed|excel|relative)?"
    r"(time|timestamp|datetime|dateandtime|date|epoch|elapsed|seconds|ts|tstamp|zeit|zeitstempel|datum|uhrzeit"
    r"|fecha|hora|heure|temps|tijd|czas|tempo|время|дата|时间|時間|時刻)"
    r"(utc|local|string|s|sec|seconds|ms|min|minutes|h|hours)?"
)
FRACTION = re.compile(
    r"(?:time)?(?:(?P<milli>ms|msecs?|millis|millitm|milli(?:se[ck]\w+))|(?P<micro>[uμ]s(?:ecs?)?|mi[ck]rose[ck]\w+)"
    r"|(?P<nano>ns|nsecs?|nanos|nanose[ck]\w+)|fraction(?:alseconds?)?|subsec(?:onds?)?)"
)
ZONE = re.compile(
    r"time ?zone|\btz\b|(utc|gmt)[ _]?offset|zeitzone|fuseau( horaire)?|zona horaria|fuso( \w*rio)?|tijdzone"
    r"|strefa czasowa|часовой пояс|时区|タイムゾーン",
    re.IGNORECASE,
)
TAG = re.compile(
    r"(tag|point|item|channel|signal|sensor|var|variable|parameter|node|series|metric|field|datapoint)"
    r"(name|id|path|no|index)?|name|kks|messstelle|messpunkt|kanal|etiqueta|señal|capteur|тег|параметр"
)
VALUE = re.compile(r"(tag|point|numeric|float|var|real|iptrend)?(value|val)y?|reading|(mess)?wert|valor|valeur|valore")
UNIT = re.compile(r"(eng|engg|engineering)?units?|uom|eu|einheit|unité|unidad|unità|eenheid|jednostka|单位|単位")
STATUS = re.compile(
    r"q?status|quality|qualit(ä|ae|a)t|qualité|qualità|qualidade|calidad|kwaliteit|jakość|güte|gültig(keit)?|zustand"
    r"|validity|validité|estado|[eé]tat|stato|качество|статус|достоверность|状态|状態|品质|品質"
    r"|dataintegrity|flags?|qc|qf|qual|sts|valid|good|questionable|substituted|invalid|bad"
)
_GLUED_STATUS = re.compile(r"(.*?)(q?status|quality|qualität|validity|状态|状態|品质|品質)(code|flag)?")
_BESIDE_A_ROLE = {
    "opc",
    "data",
    "value",
    "pv",
    "code",
    "is",
    "tag",
    "eng",
    "abbreviation",
    "record",
    "row",
    "sample",
    "reading",
}


def simplified(name: str) -> str:
    """A name without its case and spaces, and without the apostrophe that marks text in a spreadsheet."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split()).lstrip("'")


def letters(name: str) -> str:
    """Only the letters and digits of a name."""
    return re.sub(r"[\W_]", "", simplified(name))


def word(name: str) -> str:
    """The letters and digits of a name, without the brackets at its end."""
    return letters(split_brackets(name)[0])


def words(name: str) -> list[str]:
    """The parts of a name such as "TE101.IsGood", in lower case."""
    spaced = re.sub(r"(?<=[a-z\d])(?=[A-Z][a-z])", " ", name[:_LONGEST_HEADER])
    return re.findall(r"[^\W_]+", spaced.casefold())


def is_named(role: re.Pattern[str], name: str) -> bool:
    return role.fullmatch(word(name)) is not None


def subject_of(role: re.Pattern[str], name: str) -> str | None:
    """Whose status or unit a header announces: "te101" for "TE101 quality", "" for "Quality", None for "TE101"."""
    parts = words(name)
    if role is STATUS and parts and (glued := _GLUED_STATUS.fullmatch(parts[-1])):
        parts[-1:] = [glued[1], glued[2]]
    others = [part for part in parts if not role.fullmatch(part)]
    if len(others) == len(parts):
        return None
    return "".join(part for part in others if part not in _BESIDE_A_ROLE)


def split_brackets(header: str) -> tuple[str, str]:
    """A header such as "TE101 (degF)" as its name and what stands in the brackets."""
    match = _BRACKETS.fullmatch(header) if header[-1:] in ")]" and len(header) < _LONGEST_HEADER else None
    return (match[1], (match[2] or match[3] or "").strip()) if match else (header, "")


def short_name(header: str) -> str:
    """The name in a header: without a unit, and without a scanner's channel number."""
    name, brackets = split_brackets(header)
    if numbered := _NUMBERED_NAME.fullmatch(name):
        return numbered[2].strip() or numbered[1]
    return name if name and known_unit(brackets) else header


class Names:
    """An index of headers or tags. A name is found as written, else without case and spaces, else without a unit."""

    def __init__(self, names: Iterable[str]) -> None:
        self._tiers: list[dict[str, list[int]]] = [{}, {}, {}]
        for index, name in enumerate(names):
            bare = split_brackets(name)[0]
            numbered = _NUMBERED_NAME.fullmatch(bare)
            loose = {self._loose(part) for part in (name, bare, *(numbered.groups() if numbered else ()))}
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

    def count(self, names: Iterable[str]) -> int:
        """How many of these names are found."""
        return sum(bool(self.find(name)) for name in names)
