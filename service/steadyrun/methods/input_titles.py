"""A method's inputs in words. Their keys are the trade's own, so a title is put together from a key's parts."""

import re
from collections.abc import Iterator

from steadyrun.core.schema import KeyPath

_TABLES = {
    "streams": "{}",
    "levels": "{}",
    "drums": "{} drum",
    "pressure_drops": "{}",
    "added_air": "added air {}",
    "heaters": "heater {}",
    "coils": "coil {}",
    "inflows": "inflow {}",
    "outflows": "outflow {}",
    "motors": "motor {}",
    "feed_tanks": "feed tank {}",
    "draft_losses": "draft loss {}",
    "pressure_losses": "pressure loss {}",
    "refuse": "{} refuse",
    "drives": "{} drive",
    "extractions": "extraction {}",
    "composition": "{} content",
    "analysis": "{} content",
    "dry_analysis": "dry {} content",
    "exhaust_composition": "exhaust {} content",
    "agreed_bands": "agreed band of {}",
    "predicted": "predicted by {}",
}
"""By a table whose keys the user names: how such a name is spoken."""

_KEYS = {
    "fans": "fan",
    "gas_temperatures": "gas temperature at the",
    "air_in_leakage": "air in-leakage",
    "x_ratio": "X-ratio",
    "start_level": "level at the start",
    "level_start": "level at the start",
    "start_percent": "level at the start",
    "end_level": "level at the end",
    "level_end": "level at the end",
    "end_percent": "level at the end",
    "duration": "time between levels",
    "low": "bottom",
    "high": "top",
    "equal_split_within": "tolerance of an equal split",
}
"""The keys that do not read as words once their underscores are gone."""

_ENDS = re.compile(" at the (start|end)$")
_STUTTER = re.compile(r"\b([a-z]{3,}) \1\b", re.IGNORECASE)
"""A name often holds its table's word already, as `drums.hp_drum` does."""
_ABBREVIATION = re.compile(r"[a-z]|[hilm]p|l?lp|[hc]?rh|sh|gt|db|fw|hrsg")


def spoken(name: str) -> str:
    """A name from a plan as it stands in a title: without underscores, and with "hp" or "a" in capitals."""
    return " ".join(word.upper() if _ABBREVIATION.fullmatch(word) else word for word in name.split("_")).strip() or name


def capitalised(words: str) -> str:
    return words[:1].upper() + words[1:]


def _phrases(table: object, path: KeyPath) -> Iterator[str]:
    owner = ""
    for part in path:
        if isinstance(table, dict):
            yield _TABLES.get(owner, f"{spoken(owner)} {{}}").replace("{}", spoken(part))
            table = table.get(part)
        else:
            table = getattr(table, part, None)
            if not isinstance(table, dict):
                yield _KEYS.get(part, spoken(part))
        owner = part


def input_title(inputs: object, path: KeyPath) -> str:
    """Such as "HP steam flow" for `streams.hp_steam.flow`."""
    return capitalised(_STUTTER.sub(r"\1", " ".join(_phrases(inputs, path))))


def measurement_title(inputs: object, path: KeyPath) -> str:
    """That of the signal behind an input, which may give more than that input takes: a level, and not its start."""
    return _ENDS.sub("", input_title(inputs, path))
