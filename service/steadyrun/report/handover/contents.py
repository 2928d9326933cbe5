"""What a package holds. All but the journal and the attachments is made from those, here and again in the check."""

import dataclasses
import hashlib
import json
import platform
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from steadyrun import __version__
from steadyrun.core.errors import SteadyrunError
from steadyrun.journal import FILE_NAME, JournalReader, Verification
from steadyrun.journal.simulation import SIMULATED, is_simulated
from steadyrun.plan.toml_text import toml_text
from steadyrun.report.document import document_of
from steadyrun.report.evidence import Integrity, gather
from steadyrun.report.page import page_of
from steadyrun.report.workbook import write_report_workbook
from steadyrun.views.json_text import json_text

MANIFEST = "manifest.json"
JOURNAL_FOLDER = "journal"
JOURNAL = f"{JOURNAL_FOLDER}/{FILE_NAME}"
ATTACHMENTS = "attachments/"
FIGURES = "report.json"
PAGE = "report.html"
WORKBOOK = "report.xlsx"
PLAN = "plan.toml"
README = "README.txt"
MADE_FILES = (README, PAGE, WORKBOOK, FIGURES, PLAN)

_FORMAT = 1
_LIBRARIES = ("numpy", "scipy", "iapws", "fluids", "pyaga8", "thermocouple-its90", "openpyxl")
"""Those that a figure or the workbook rests on."""
_SEAL_DIGITS = 32
_README = """\
The record of a performance test, made by steadyrun {version}.

report.html    the report; open it in a browser
report.xlsx    its figures, and each run's readings
report.json    its figures, for programs
plan.toml      the newest plan, with its files written out, and without comments or secrets
journal/       every raw scan, plan and decision: `steadyrun report --data journal` takes it
attachments/   files that the sender added, if any
manifest.json  each file's SHA-256

The journal's digest is {digest}

To verify all of this, and to calculate every figure again from the raw scans:

    steadyrun recheck PACKAGE --digest DIGEST --seal SEAL

PACKAGE is the zip file, or this folder. Give the digest that you noted down at the test, and the seal that the sender
told you by another way than this package. Without them the check shows only that the package agrees with itself.
No digest shows that the instruments read true, or that the plan is the agreed one.
"""


@dataclass(frozen=True)
class Manifest:
    """`files` has the SHA-256 of every other file, and `versions` the software that made them."""

    digest: str
    versions: dict[str, str]
    files: dict[str, str]
    format: int = _FORMAT

    def encoded(self) -> bytes:
        return (json_text(self) + "\n").encode()

    @staticmethod
    def decoded(content: bytes) -> "Manifest":
        try:
            stated = json.loads(content)
            if stated["format"] != _FORMAT:
                raise SteadyrunError(f"the package has format {stated['format']!r}; install a newer steadyrun")
            manifest = Manifest(**stated)
            texts = [manifest.digest, manifest.versions["steadyrun"], *manifest.versions.values()]
            if all(isinstance(text, str) for text in (*texts, *manifest.files.values())):
                return manifest
        except (ValueError, TypeError, KeyError, AttributeError):
            pass
        raise SteadyrunError(f"the package's {MANIFEST} is not one that `steadyrun handover` wrote")


def versions() -> dict[str, str]:
    libraries = {name: metadata.version(name) for name in _LIBRARIES}
    return {"steadyrun": __version__, "python": platform.python_version(), **libraries}


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def seal_of(manifest: bytes) -> str:
    """It stands for the manifest, and so for every byte of every file."""
    return "-".join(re.findall("....", hashlib.sha256(manifest).hexdigest()[:_SEAL_DIGITS]))


def parsed_seal(text: str) -> str:
    digits = re.sub(r"[-\s]", "", text).lower()
    if not re.fullmatch(f"[0-9a-f]{{{_SEAL_DIGITS}}}", digits):
        raise SteadyrunError(f'"{text[:80]}" is not a seal; give it whole: eight groups of four characters')
    return "-".join(re.findall("....", digits))


def notes_on(journal: Path, verification: Verification) -> list[str]:
    """What both parties must be told of a journal."""
    simulated = [SIMULATED.rstrip(".")] if is_simulated(JournalReader(journal)) else []
    return [*simulated, *verification.notes]


def make_files(
    journal: Path, verification: Verification, attachments: Mapping[str, str], version: str, folder: Path
) -> list[str]:
    """Writes the `MADE_FILES` into `folder`, and gives the workbook's remarks.

    The attachments' checksums go into the report and the workbook, so that a manifest alone cannot vouch for others.
    """
    evidence = dataclasses.replace(
        gather(JournalReader(journal), None, None),
        version=version,
        attachments=dict(sorted(attachments.items())),
        integrity=Integrity(True, verification.problems, verification.notes),
    )
    texts = {
        README: _README.format(version=version, digest=evidence.digest),
        PAGE: page_of(evidence, verify_any_size=True),
        FIGURES: json_text(document_of(evidence, verify_any_size=True)) + "\n",
        PLAN: toml_text(tomllib.loads(evidence.newest_plan.text)),
    }
    for name, text in texts.items():
        (folder / name).write_bytes(text.encode())
    with (folder / WORKBOOK).open("wb") as file:
        return write_report_workbook(evidence, file, verify_any_size=True)
