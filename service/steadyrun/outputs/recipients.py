"""Which cursor each address of a notify output has, however the plan's list of them changes."""

from collections.abc import Sequence
from contextlib import suppress
from hashlib import sha256

from steadyrun.journal import Cursor, JournalReader

_FREE = ""


def places_of(output: str, addresses: Sequence[str], reader: JournalReader) -> list[str]:
    """The name of each one's cursor.

    An address keeps its own. A new one that replaces another goes on from that one's, since it was most likely
    mended. One that is added starts with the next alert.
    """
    cursors = reader.cursors
    identity = reader.head().identity
    digests = [sha256(f"{identity} {address}".encode()).hexdigest()[:8] for address in addresses]
    noted = cursors.recipients(output)
    holders = list(noted or [])
    # Where nothing is noted, the output's one cursor has served all its addresses.
    start = Cursor() if noted else cursors.get(output) or Cursor()
    for digest in digests:
        if digest in holders:
            continue
        gone = [slot for slot, holder in enumerate(holders) if holder not in (_FREE, *digests)]
        if gone:
            holders[gone[0]] = digest
            continue
        if _FREE not in holders:
            holders.append(_FREE)
        slot = holders.index(_FREE)
        holders[slot] = digest
        with suppress(OSError):
            cursors.set(_place(output, slot), start)
    with suppress(OSError):
        cursors.set_recipients(output, [holder if holder in digests else _FREE for holder in holders])
    return [_place(output, holders.index(digest)) for digest in digests]


def _place(output: str, slot: int) -> str:
    return f"{output} {slot + 1}" if slot else output
