"""Bytes to text: byte-order marks, UTF-16, Windows code pages and any line end."""

import codecs
import io
import re
from collections.abc import Iterator
from pathlib import Path

from steadyrun.core.errors import SteadyrunError
from steadyrun.recordings import limits

Row = tuple[int, str]
"""A line's number and its text."""

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a ZIP archive",
    b"\xd0\xcf\x11\xe0": "a workbook or a Word document",
    b"\x1f\x8b": "compressed; unpack it first",
    b"%PDF": "a PDF document",
    b"{\\rtf": "rich text; save it as plain text",
    b'"TOB': "a binary Campbell file; convert it to TOA5",
    b"SQLite format": "a database",
}
_STRAY_BYTES = re.compile("[\udc80-\udcff]+")
# Western text has accents here and there; other scripts fill whole words with such bytes.
_OTHER_SCRIPT = re.compile(rb"[\x80-\xff]{4}|(?:[\x80-\xff][@-~]?){5}")
SNIFFED_BYTES = 4096


class Source:
    """The lines of a text file, and what reading them has shown. `name` is for messages."""

    sheet = ""
    settings = frozenset({"delimiter", "encoding"})  # the keys of `[replay]` that act on such a source

    def __init__(self, name: str, path: Path, encoding: str) -> None:
        self.name = name
        self.path = path
        self.encoding = encoding
        self.has_stray_bytes = False
        self.has_other_script = False
        self.unended_line: int | None = None  # the last line, if it has no line end
        self.bytes_read = 0

    def form(self, delimiter: str) -> str:
        """The kind of file, for the account. `delimiter` is a name such as "comma"."""
        encoding = "Windows-1252 assumed" if self.has_stray_bytes else self.encoding.upper()
        return f"{delimiter}-separated, {encoding.removesuffix('-SIG')}"

    def lines(self) -> Iterator[Row]:
        with self.path.open("rb") as binary:
            stream = io.TextIOWrapper(binary, self.encoding, error_handler(self.encoding))
            number = 0
            try:
                while line := stream.readline(limits.LINE_CHARACTERS + 2):
                    number += 1
                    if number % 64 == 0:
                        self.bytes_read = binary.tell()
                    if line[-1] != "\n":
                        self.unended_line = number
                    yield number, self._clean(number, line.rstrip("\n\x1a"))
            except UnicodeError:
                raise SteadyrunError(
                    f"{self.name} is not in the encoding {self.encoding}; correct `encoding`"
                ) from None
            self.bytes_read = binary.tell()

    def _clean(self, number: int, line: str) -> str:
        if len(line) > limits.LINE_CHARACTERS:
            raise SteadyrunError(
                f"{self.name}, line {number}: longer than the limit of {limits.LINE_CHARACTERS:,} characters"
            )
        if not line.isascii():
            mended = mend(line)
            self.has_stray_bytes |= mended != line
            self.has_other_script = self.has_other_script or is_other_script(line)
            line = mended.lstrip("\ufeff")
        return line.replace("\0", "")


def detect_encoding(path: Path, start: bytes) -> str:
    """The encoding that the first bytes show. A file that shows none is tried as UTF-8."""
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    for mark, what in _NOT_TEXT.items():
        if start.startswith(mark):
            raise SteadyrunError(f"{path} is not a text file: it is {what}")
    start = start.rstrip(b"\0")
    even = start[::2].count(0)
    odd = start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    if len(re.findall(rb"[\x01-\x08\x0e-\x19]", start)) > max(2, len(start) / 50):
        raise SteadyrunError(f"{path} is not a text file; export or save it as text")
    return "utf-8"


def error_handler(encoding: str) -> str:
    """Bytes that are not UTF-8 are kept, for `mend` to read them."""
    return "surrogateescape" if encoding.startswith("utf-8") else "replace"


def mend(text: str) -> str:
    """Reads the bytes that were not UTF-8 as Windows-1252, the code page of Western Windows."""
    if text.isascii():
        return text
    return _STRAY_BYTES.sub(lambda stray: stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace"), text)


def garbled(text: str, encoding: str | None) -> str:
    """What `text` looks like if it is stored in that encoding and read without knowing it, as for a draft."""
    return mend(text.encode(encoding or "utf-8", "replace").decode("utf-8", "surrogateescape")).strip()


def is_other_script(line: str) -> bool:
    """Whether a line is neither UTF-8 nor likely to be in Windows-1252."""
    stray = sum(map(len, _STRAY_BYTES.findall(line)))
    return stray > 1 and bool(_OTHER_SCRIPT.search(line.encode("utf-8", "surrogateescape")))


def read_text(path: Path) -> str:
    """A plan or calculation file, with every line ending in a line feed."""
    limits.check_size(path, limits.PLAN_BYTES, "a plan")
    try:
        content = path.read_bytes()
    except OSError as error:
        raise SteadyrunError(f"cannot read {path}: {error.strerror}") from None
    encoding = detect_encoding(path, content[:SNIFFED_BYTES])
    text = content.decode(encoding, error_handler(encoding)).replace("\r\n", "\n").replace("\r", "\n")
    if _STRAY_BYTES.search(text):
        for number, line in enumerate(text.split("\n"), 1):
            if is_other_script(line.partition("#")[0]):
                raise SteadyrunError(
                    f"{path}, line {number}: the text is in a code page that cannot be told from the file; "
                    "save the file with the encoding UTF-8"
                )
    return mend(text).lstrip("\ufeff").rstrip("\x1a")
