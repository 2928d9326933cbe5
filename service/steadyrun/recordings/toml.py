"""TOML files, with messages for the mistakes of people who do not write TOML every day.

A message gives the line's number and never its text, which might hold a password.
"""

import re
import tomllib
from pathlib import Path
from typing import Any

from steadyrun.core.errors import SteadyrunError
from steadyrun.recordings import limits
from steadyrun.recordings.formats.text import read_text

_PLACE = re.compile(r" \(at (?:line (\d+), column (\d+)|end of document)\)$")
_STRING_OR_COMMENT = re.compile(
    r'''("""(?:[^\\]|\\.)*?(?:"""|\Z)|\'\'\'.*?(?:\'\'\'|\Z)|"(?:[^"\\\n]|\\.)*"?|'[^'\n]*'?|#[^\n]*)''',
    re.DOTALL,
)
_ODD_SPACES = str.maketrans(dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000\u200b\ufeff", " "))
_DEEP_KEY = re.compile(rf"(?:\.[\w \t\"-]*+){{{limits.NESTING}}}")
_WINDOWS_PATH = re.compile(r'"(?:[A-Za-z]:|\.\.?)\\[^\\"]')
_BACKSLASH = "a backslash in double quotes starts an escape; write a path with / or put it in 'single quotes'"
# What the line holds outside its strings and comments, and the remedy.
_REMEDIES = {
    r"[“”„‘’«»]": 'it has typographic quotes, as word processors make them; type plain " instead',
    r"^\s*(```|~~~)": "it is a code fence, copied along with the text; delete the line",
    r"^\s*(;|//)": "a comment starts with #",
    r"=\s*$": "the value is missing after =",
    r"=\s*(True|False|TRUE|FALSE|[Yy]es|[Nn]o)\b": "write true or false, in lower case",
    r"=\s*[-+]?\d+,\d": "write a number with a decimal point and no separators, such as 1234.5",
    r"=\s*[-+]?[\d.]+\s*[A-DF-SU-Za-df-z%°]": 'a number with a unit goes in quotes, such as "10 min"',
    r"[=,\[]\s*[-+]?(\.\d|0\d+\s*([,}\]]|$)|\d+\.(?!\d))": "write numbers like 0.5, 5.0 and 7, not .5, 5. or 07",
    r"=\s*(?!true|false|nan|inf)[A-Za-z@$]": "text goes in double quotes",
    r"\{[^}]*$|,\s*\}": "a table in { } must stay on one line, without a comma before the }",
    r"^[^=\[]*:": "write key = value, with an equals sign",
    r"^\s*\[?[\w.-]+ +[\w.-]|^[^=]*[^\x00-\x7f]": "a name with spaces or special letters goes in double quotes",
}


def read_toml(path: Path) -> dict[str, Any]:
    """The document, or a `SteadyrunError` with the line and the remedy."""
    pieces = _STRING_OR_COMMENT.split(read_text(path))
    pieces[::2] = [piece.translate(_ODD_SPACES) for piece in pieces[::2]]
    text = "".join(pieces)
    too_deep = SteadyrunError(f"{path}: tables and lists are nested beyond the limit of {limits.NESTING}")
    if _DEEP_KEY.search('"'.join(pieces[::2])):
        raise too_deep
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise SteadyrunError(f"{path}, {_explain(str(error), text)}") from None
    except RecursionError:
        raise too_deep from None
    except ValueError:
        raise SteadyrunError(f"{path}: a number has too many digits") from None
    if _too_deep(document):
        raise too_deep
    for index, piece in enumerate(pieces):
        # "C:\temp\new" is valid TOML, and holds a tab and a line feed.
        if _WINDOWS_PATH.match(piece):
            line = "".join(pieces[:index]).count("\n") + 1
            raise SteadyrunError(f"{path}, line {line}: {_BACKSLASH}")
    return document


def _too_deep(document: dict[str, Any]) -> bool:
    level: list[Any] = [document]
    for _ in range(limits.NESTING):
        children = (item for parent in level for item in (parent.values() if type(parent) is dict else parent))
        level = [child for child in children if isinstance(child, dict | list)]
    return bool(level)


def _explain(message: str, text: str) -> str:
    lines = text.rstrip("\n").split("\n")
    place = _PLACE.search(message)
    number = min(int(place[1]), len(lines)) if place and place[1] else len(lines)
    where = f"line {number}" + (f", column {place[2]}" if place and place[2] else "")
    problem = _PLACE.sub("", message)
    if problem.startswith(("Cannot ", "Duplicate")):
        return f"{where}: this key or table is given twice; keep one, or join the two"
    if problem.startswith(("Unescaped", "Invalid hex", "Escaped character")):
        return f"{where}: {_BACKSLASH}"
    line = lines[number - 1][:2000]
    if problem.startswith(("Illegal character '\\n'", "Unterminated string", 'Expected "\'"')):
        return f'{where}: a quote is not closed; end the text with a plain ", and write paths with /'
    bare = _STRING_OR_COMMENT.sub(lambda found: "" if found[0][0] == "#" else '""', line)
    remedy = next((remedy for pattern, remedy in _REMEDIES.items() if re.search(pattern, bare)), None)
    return f"{where}: this is not valid TOML: {remedy or problem[0].lower() + problem[1:]}"
