"""Secrets come into a plan from the environment, and stay out of its stored form and of messages."""

import base64
import os
import re
from collections.abc import Mapping
from functools import lru_cache
from html.entities import codepoint2name
from typing import Any
from urllib.parse import unquote

import tomli_w

HIDDEN = "(hidden)"
_VARIABLE = re.compile(r"\$\{([A-Za-z_]\w*)\}")
_SECRET_KEY = re.compile(r"password|token|secret|^heartbeat_url", re.IGNORECASE)
_PASSWORD_IN_URL = re.compile(r"://[^/:@]*:([^/]+)@")
_BASE64 = re.compile(r"(?:[\w+/-]|\\/|%2[BF]){4,}(?:=|%3D|\\u003d){0,2}", re.IGNORECASE | re.ASCII)
_SHORTEST_ALONE = 4  # bytes; fewer turn up by chance in ordinary words that are decoded as base64
_CONTROL_ESCAPES = {"\b": "b", "\f": "f", "\n": "n", "\r": "r", "\t": "t"}
_ENTITIES = codepoint2name | {ord("'"): "apos"}
_MASK = "***"


def with_environment(table: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, str]]:
    """A device's or an output's table with each ${NAME} filled in; and, by key, a name that is not set."""
    unset: dict[str, str] = {}

    def fill(key: str, value: Any) -> Any:
        if isinstance(value, list):
            return [fill(key, item) for item in value]
        if not isinstance(value, str):
            return value
        unset.update((key, name) for name in _VARIABLE.findall(value) if name not in os.environ)
        return _VARIABLE.sub(lambda match: os.environ.get(match[1], match[0]), value)

    return {key: fill(key, value) for key, value in table.items()}, unset


def _without_secrets(table: Mapping[str, Any]) -> dict[str, Any]:
    cleaned = {key: HIDDEN if _SECRET_KEY.search(key) else value for key, value in table.items()}
    if "url" in table and (table.get("kind") == "notify" or "@" in str(table["url"])):
        cleaned["url"] = HIDDEN
    elif "url" in table and "kind" in table:
        cleaned["url"] = str(table["url"]).partition("?")[0]
    return cleaned


def stored_form(document: Mapping[str, Any]) -> str:
    """The plan as the journal keeps it. Comments are dropped too, since an old password may linger in one."""
    connections = {
        section: {name: _without_secrets(table) for name, table in document[section].items()}
        for section in ("devices", "outputs")
        if section in document
    }
    return tomli_w.dumps({**document, **connections})


def masked(text: str, settings: object) -> str:
    """A message without the secrets of a device's or an output's settings, however the other end has quoted them.

    Mask a text before it is shortened or its spaces are changed: a part of a secret is not recognised.
    """
    for secret in sorted(_secrets_of(settings), key=len, reverse=True):
        for encoded in {found[0] for found in _BASE64.finditer(text) if _decodes_to(found[0], secret)}:
            text = text.replace(encoded, _MASK)
        text = _spellings(secret).sub(_MASK, text)
    return text


def _secrets_of(settings: object) -> set[str]:
    texts = {key: value for key, value in vars(settings).items() if isinstance(value, str) and value}
    secrets = {value for key, value in texts.items() if _SECRET_KEY.search(key)}
    return secrets | {unquote(password) for password in _PASSWORD_IN_URL.findall(texts.get("url", ""))}


@lru_cache(maxsize=256)
def _spellings(secret: str) -> re.Pattern[str]:
    """Each letter may be escaped or not, since encoders differ in which ones they escape."""
    by_letter = "".join(f"(?:{'|'.join(_letter_spellings(letter))})" for letter in secret)
    raw = _utf8(secret)
    return re.compile(by_letter if len(raw) < _SHORTEST_ALONE else f"{by_letter}|(?i:{raw.hex()})")


def _letter_spellings(letter: str) -> list[str]:
    code = ord(letter)
    raw = _utf8(letter)
    utf16 = letter.encode("utf-16-be", "surrogatepass").hex(" ", 2).split()
    escapes = [
        "".join(f"%(?:25)?{byte:02x}" for byte in raw),  # in a URL, once or twice
        "".join(rf"\\{{1,4}}u{unit}" for unit in utf16),  # in JSON, or JSON within JSON
        "".join(rf"\\{{1,4}}x{byte:02x}" for byte in raw),  # as printed bytes
        f"&#0*{code};|&#x0*{code:x};",  # in HTML
    ]
    if name := _ENTITIES.get(code):
        escapes.append(f"&{name};")
    if letter == " ":
        escapes.append(r"\+")
    if letter in _CONTROL_ESCAPES:
        escapes.append(rf"\\{{1,4}}{_CONTROL_ESCAPES[letter]}")
    if not letter.isascii():
        escapes.append(re.escape(raw.decode("latin-1")))  # a header is read as Latin-1
    plain = re.escape(letter) if letter.isalnum() else rf"\\{{0,3}}{re.escape(letter)}"
    return [f"(?i:{'|'.join(escapes)})", plain]


def _decodes_to(word: str, secret: str) -> bool:
    """Whether a word is base64 of anything that holds the secret, such as the `user:password` of a header."""
    raw = _utf8(secret)
    wanted = raw if len(raw) >= _SHORTEST_ALONE else b":" + raw
    digits = unquote(word).replace("\\/", "/").partition("\\")[0].rstrip("=")
    # Other letters may be joined to its front, so each alignment is tried. "A" is six zero bits, which fill it up.
    aligned = (digits[skipped:] + "A" * (-len(digits[skipped:]) % 4) for skipped in range(4))
    return any(wanted in base64.urlsafe_b64decode(each) for each in aligned)


def _utf8(text: str) -> bytes:
    return text.encode(errors="surrogatepass")
