"""The report and the stored data, as the commands of the same names give them."""

import tempfile
from collections.abc import Callable, Iterator
from datetime import datetime
from typing import IO, Annotated, Literal

from fastapi import APIRouter, Query
from fastapi.responses import HTMLResponse, StreamingResponse

from steadyrun.core.records import SECOND, moment_in
from steadyrun.views.export import Export, Selection, csv_chunks, write_workbook
from steadyrun.web.context import Running, Units
from steadyrun.web.heavy import Heavy

router = APIRouter(tags=["downloads"])
_MEDIA_TYPES = {"csv": "text/csv", "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"}
_CHUNK_BYTES = 1 << 18


@router.get("/report", response_class=HTMLResponse)
async def report(service: Running, system: Units, heavy: Heavy) -> HTMLResponse:
    """The test report, as one self-contained file."""

    def write() -> str:
        from steadyrun.report import render_html

        return render_html(service.reader, system=system)

    return HTMLResponse(await heavy.do(write))


@router.get("/report.xlsx", response_class=StreamingResponse, responses={200: {"content": {_MEDIA_TYPES["xlsx"]: {}}}})
async def report_workbook(service: Running, system: Units, heavy: Heavy) -> StreamingResponse:
    """The report's figures and each run's readings, as a workbook."""

    def write(file: IO[bytes]) -> None:
        from steadyrun.report.evidence import gather
        from steadyrun.report.workbook import write_report_workbook

        write_report_workbook(gather(service.reader, None, system), file, verify_any_size=False)

    chunks = await heavy.do(lambda: _written_chunks(write))
    return StreamingResponse(
        heavy.stream(chunks),
        media_type=_MEDIA_TYPES["xlsx"],
        headers={"Content-Disposition": 'attachment; filename="report.xlsx"'},
    )


def _workbook_chunks(export: Export) -> Iterator[bytes]:
    return _written_chunks(lambda file: write_workbook(export, file))


def _written_chunks(write: Callable[[IO[bytes]], None]) -> Iterator[bytes]:
    """It is written before the answer begins, so that a refusal can still be one."""
    file = tempfile.TemporaryFile()  # noqa: SIM115 - closed by its reader
    try:
        write(file)
    except BaseException:
        file.close()
        raise
    return _read_and_close(file)


def _read_and_close(file: IO[bytes]) -> Iterator[bytes]:
    with file:
        file.seek(0)
        while chunk := file.read(_CHUNK_BYTES):
            yield chunk


@router.get(
    "/export",
    response_class=StreamingResponse,
    responses={200: {"content": {media_type: {} for media_type in _MEDIA_TYPES.values()}}},
)
async def export(
    service: Running,
    heavy: Heavy,
    file_format: Annotated[Literal["csv", "xlsx"], Query(alias="format")] = "csv",
    run: Annotated[int | None, Query(description="Only this run, in place of a period.")] = None,
    start: datetime | None = None,
    end: datetime | None = None,
    raw: Annotated[bool, Query(description="The channels as stored, before any conversion.")] = False,
    average_seconds: Annotated[float | None, Query(gt=0, le=366 * 86400)] = None,
) -> StreamingResponse:
    """The stored scans. A time without a zone is in the plan's."""
    first, last = (None if moment is None else moment_in(moment, service.plan.timezone) for moment in (start, end))
    average = None if average_seconds is None else round(average_seconds * SECOND)
    selection = Selection(start=first, end=last, run=run, raw=raw, average=average)
    chunks_of = csv_chunks if file_format == "csv" else _workbook_chunks
    chunks = await heavy.do(lambda: chunks_of(Export(service.record, selection)))
    return StreamingResponse(
        heavy.stream(chunks),
        media_type=_MEDIA_TYPES[file_format],
        headers={"Content-Disposition": f'attachment; filename="steadyrun.{file_format}"'},
    )
