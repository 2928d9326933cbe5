"""The data folder's access tokens, and the note that tells commands where its service listens."""

import os
import secrets
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from steadyrun.views.description import Role

TOKEN_FILES: dict[Role, str] = {"engineer": "token", "witness": "witness-token"}
ADDRESS_FILE = "service-address"
"""A line with the address, and one with the path of the certificate, if there is any."""
_SHORTEST_TOKEN = 16


@dataclass(frozen=True)
class Tokens:
    """The engineer's allows everything; the witness's only reading."""

    by_role: dict[Role, str] = field(repr=False)

    def role_of(self, offered: str) -> Role | None:
        matches = (
            role for role, token in self.by_role.items() if secrets.compare_digest(offered.encode(), token.encode())
        )
        return next(matches, None)


def _kept(path: Path) -> str | None:
    with suppress(FileNotFoundError):
        if len(kept := path.read_text(encoding="utf-8", errors="replace").strip()) >= _SHORTEST_TOKEN:
            return kept
    return None


def kept_tokens(folder: Path) -> list[str]:
    return [token for name in TOKEN_FILES.values() if (token := _kept(folder / name))]


def new_tokens() -> Tokens:
    return Tokens({role: secrets.token_urlsafe(32) for role in TOKEN_FILES})


def choose_tokens(folder: Path) -> Tokens:
    """Those that the folder holds, and new ones for any that it lacks."""
    new = new_tokens().by_role
    return Tokens({role: _kept(folder / name) or new[role] for role, name in TOKEN_FILES.items()})


def save_tokens(folder: Path, tokens: Tokens) -> None:
    """In files that only their owner can read. Raises OSError if there is no room."""
    for role, name in TOKEN_FILES.items():
        if _kept(folder / name) != tokens.by_role[role]:
            draft = folder / f"{name}.new"
            draft.unlink(missing_ok=True)
            with open(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w", encoding="utf-8") as file:
                file.write(tokens.by_role[role] + "\n")
            draft.replace(folder / name)


def load_tokens(folder: Path) -> Tokens:
    """Made on first use. Delete a file to get a new token at the next start."""
    save_tokens(folder, tokens := choose_tokens(folder))
    return tokens
