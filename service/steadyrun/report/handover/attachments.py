"""The files that go along with a test: those that its plan names, and others. None may hold a secret."""

import re
import tomllib
from collections.abc import Iterable
from pathlib import Path

from steadyrun.conduct.record import Record
from steadyrun.core import figures
from steadyrun.core.errors import SteadyrunError
from steadyrun.plan.attachments import attached_files
from steadyrun.plan.documents import differences
from steadyrun.plan.loader import load_plan, without_conversions
from steadyrun.recordings.toml import read_toml

_SEARCHED_BYTES = 1 << 20  # keys, tokens and plans are small files
_PRIVATE_KEY = re.compile(rb"-----BEGIN [A-Z ]*PRIVATE KEY-----")
_CONNECTIONS = re.compile(rb"^\s*\[\s*(devices|outputs)\b", re.MULTILINE)
_UNFIT_IN_A_NAME = re.compile(r'[<>:"/\\|?*]|^\.|[. ]$')  # on Windows, or hidden elsewhere


def files_of_plan(record: Record, path: Path) -> list[Path]:
    """Refuses a plan that, with its files as they are now, is none of the journal's."""
    plan = load_plan(path, need_secrets=False)
    written = tomllib.loads((without_conversions(plan) if plan.settings.replay.converted else plan).text)
    texts = {text for stored in record.plans.stored() for text in (stored.text, record.plans.text_of(stored))}
    apart = ([one.key for one in differences(tomllib.loads(text), written)] for text in sorted(texts))
    if keys := min(apart, key=len):
        raise SteadyrunError(
            f"{path} with its files is not a plan of this journal: it differs from the nearest in "
            f"{figures.listed(keys)}. Record that with `steadyrun amend`, or give the plan that was used"
        )
    return attached_files(read_toml(path), path.parent)


def named_attachments(paths: Iterable[Path], tokens: Iterable[str]) -> dict[str, Path]:
    """By a name that every system takes. Of files with one name, the later ones get a number in front."""
    secrets = [token.encode() for token in tokens]
    named: dict[str, Path] = {}
    for path in {path.resolve(): path for path in paths}.values():
        _refuse_secrets(path, secrets)
        own = _UNFIT_IN_A_NAME.sub("_", figures.printable(path.name))
        taken = {name.casefold() for name in named}
        names = (own, *(f"{number} {own}" for number in range(2, len(named) + 2)))
        named[next(name for name in names if name.casefold() not in taken)] = path
    return named


def _refuse_secrets(path: Path, tokens: list[bytes]) -> None:
    if not path.is_file():
        raise SteadyrunError(f"cannot attach {path}: {'name its files' if path.is_dir() else 'there is no such file'}")
    with path.open("rb") as file:
        content = file.read(_SEARCHED_BYTES)
    if any(token in content for token in tokens):
        raise SteadyrunError(f"{path} holds an access token of the service, which is never handed over")
    if _PRIVATE_KEY.search(content):
        raise SteadyrunError(f"{path} holds a private key, which is never handed over")
    if _CONNECTIONS.search(content) or ".env" in (path.name, path.suffix):
        raise SteadyrunError(f"{path} may hold passwords. The package has the plan already, without its secrets")
