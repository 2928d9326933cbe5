"""The report as an Excel workbook. A sheet of figures is a `Listing` in `LISTINGS`."""

from collections.abc import Iterator
from typing import IO

from steadyrun.journal.simulation import SIMULATED
from steadyrun.recordings.export_marks import SIMULATED_HEADER
from steadyrun.report.evidence import Evidence, Integrity, check_journal
from steadyrun.report.workbook.listings import LISTINGS
from steadyrun.report.workbook.readings import add_readings
from steadyrun.views.export.workbooks import Book, Value


def write_report_workbook(evidence: Evidence, file: IO[bytes], *, verify_any_size: bool) -> list[str]:
    """Gives the remarks on what is left out or continued, which its first sheet has too."""
    with Book(SIMULATED_HEADER if evidence.simulated else None) as book:
        for listing in LISTINGS:
            headings = [heading for heading, _ in listing.columns]
            book.add(listing.title, [headings], listing.rows(evidence), [width for _, width in listing.columns])
        remarks = [*add_readings(book, evidence), *book.remarks]
        integrity = check_journal(evidence, any_size=verify_any_size)
        about = _about(evidence, integrity, remarks)
        book.add("About", [["Test report", evidence.newest_plan.title]], about, (22, 130), first=True)
        book.save(file)
    return remarks


def _about(evidence: Evidence, integrity: Integrity, remarks: list[str]) -> Iterator[list[Value]]:
    if evidence.simulated:
        yield ["SIMULATED", SIMULATED]
    if evidence.later:
        yield ["Later plan", "Recomputed under a later plan, which the journal does not record."]
    if evidence.whole_journal:
        yield ["No run", "No run has been marked, so the whole journal is evaluated as run 1."]
    for problem in integrity.problems:
        yield ["Journal damaged", problem]
    for method in dict.fromkeys(case.method for case in evidence.cases if case.method):
        yield ["Method", f"{method.title}: {method.code}"]
    yield ["Program", f"steadyrun {evidence.version}"]
    yield ["Journal's digest", evidence.digest]
    if not integrity.problems:
        yield ["Journal", "Whole and unaltered." if integrity.verified else "Only the records read were verified."]
    for note in integrity.notes:
        yield ["Journal", note]
    for remark in remarks:
        yield ["Size", remark]
    for name, checksum in evidence.attachments.items():
        yield ["Attachment", f"{name}, with the SHA-256 {checksum}"]
    for listing in LISTINGS:
        yield [listing.title, listing.purpose]
    yield ["Run 1, Run 2, …", "Each reading once, calibrated. A cell is empty where it is bad, excluded or only held."]
    yield ["Uncertainties", "At 95 %, absolute, in the row's unit. No result is adjusted by them or by a tolerance."]
