"""The mark on a journal whose readings are simulated. Real and simulated readings never share a journal."""

import time

from steadyrun.core.errors import SteadyrunError
from steadyrun.core.events import Simulated
from steadyrun.core.records import SECOND
from steadyrun.journal.reader import JournalReader
from steadyrun.journal.writer import Journal

SIMULATED = "Simulated readings: no instrument was read, and no figure here is a test result."
_DEMO_NODES = "nsu=urn:steadyrun:demo;"
"""Earlier versions' demos left no mark. Their plans read these nodes."""


def is_simulated(reader: JournalReader) -> bool:
    return bool(reader.events(Simulated, limit=1))


def require_real(reader: JournalReader) -> None:
    """Before real readings are added."""
    if marks := reader.events(Simulated, limit=1):
        raise SteadyrunError(
            f"the journal in {reader.folder} holds the simulated readings of {marks[0].source}, "
            "and takes no real ones; give another folder with --data"
        )


def admit(journal: Journal, simulation: str | None) -> None:
    """Before scans are added. `simulation` says what makes them up, such as "a rehearsal"; None if they are real."""
    reader = JournalReader(journal.folder)
    if simulation is None:
        require_real(reader)
        return
    if journal.scans_stored and not is_simulated(reader) and not _is_of_earlier_demo(reader):
        raise SteadyrunError(
            f"the journal in {journal.folder} holds real scans, and takes no simulated ones; "
            "give another folder with --data"
        )
    now = max(round(time.time() * SECOND), journal.last_scan_time or 0)
    journal.write(events=[Simulated(now, source=simulation, message=f"The readings are simulated, by {simulation}")])


def _is_of_earlier_demo(reader: JournalReader) -> bool:
    return all(_DEMO_NODES in plan.text for plan in reader.plans())
