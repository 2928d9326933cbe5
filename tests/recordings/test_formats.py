"""Files that are not text, as other programs' libraries write them."""

import sys
from datetime import UTC, datetime, time, timedelta

import numpy as np
import pyarrow
import pyarrow.parquet
import pytest
import xlwt
from nptdms import ChannelObject, TdmsWriter
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P

from steadyrun.core.errors import SteadyrunError
from tests.support.recordings import CHICAGO, read

START = datetime(2026, 7, 14, 9)
STAMPS = ["2026-07-14T09:00:00Z", "2026-07-14T09:00:10Z", "2026-07-14T09:00:20Z"]
MOMENTS = [START + timedelta(seconds=second) for second in (0, 10, 20)]


def test_an_xls_workbook(tmp_path):
    book = xlwt.Workbook()
    book.add_sheet("Cover").write(0, 0, "Unit 2")
    sheet = book.add_sheet("Data")
    for column, header in enumerate(["Date", "Time", "a", "b"]):
        sheet.write(0, column, header)
    for row, moment in enumerate(MOMENTS, 1):
        sheet.write(row, 0, moment.date(), xlwt.easyxf(num_format_str="DD.MM.YYYY"))
        sheet.write(row, 1, time(9, 0, moment.second), xlwt.easyxf(num_format_str="hh:mm:ss"))
        sheet.write(row, 2, 1.234)
        sheet.write(row, 3, 0.551, xlwt.easyxf(num_format_str="0.0%"))
    book.save(tmp_path / "log.xls")
    result = read(tmp_path / "log.xls", "ab")
    assert (result.stamps, result.good(0), result.good(1)) == (STAMPS, [1.234] * 3, [55.1] * 3)


def test_an_ods_workbook(tmp_path):
    def row(*cells, **keys):
        made = TableRow(**keys)
        for cell in cells:
            made.addElement(cell)
        return made

    def words(text, **keys):
        cell = TableCell(**{"valuetype": "string"} | keys)
        cell.addElement(P(text=text))
        return cell

    book = OpenDocumentSpreadsheet()
    for name in ("Cover", "Data"):
        table = Table(name=name)
        book.spreadsheet.addElement(table)
        table.addElement(row(*map(words, ["Time", "a", "b", "c"] if name == "Data" else [name])))
    for moment in MOMENTS:
        twice = words("1,2", valuetype="float", value=1.234, numbercolumnsrepeated=2)
        share = words("55 %", valuetype="percentage", value=0.551)
        last = words("#DIV/0!", valuetype="float", value=0) if moment == START else share
        edge = TableCell(numbercolumnsrepeated=16_000)
        table.addElement(row(TableCell(valuetype="date", datevalue=moment.isoformat()), twice, last, edge))
    table.addElement(row(TableCell(numbercolumnsrepeated=16_384), numberrowsrepeated=1_048_572))
    book.save(tmp_path / "log.ods")
    for sheet in (None, "data"):
        result = read(tmp_path / "log.ods", "bc", sheet=sheet)
        assert (result.stamps, result.good(0), result.good(1)) == (STAMPS, [1.234] * 3, [55.1] * 2)


def test_a_parquet_file(tmp_path):
    fields = [("time", pyarrow.timestamp("ns", "UTC")), pyarrow.field("a", pyarrow.float64(), metadata={"unit": "°C"})]
    columns = {"time": [moment.replace(tzinfo=UTC) for moment in MOMENTS], "a": [0.1 + 0.2, None, 1.234]}
    pyarrow.parquet.write_table(pyarrow.table(columns, pyarrow.schema(fields)), tmp_path / "log.parquet")
    result = read(tmp_path / "log.parquet", zone=CHICAGO, units={"a": "degF"})
    assert (result.stamps, result.good()) == (STAMPS, [0.1 + 0.2, 1.234])
    assert "unit clash" in result.warnings


def test_a_tdms_file_with_two_rates(tmp_path):
    def waveform(name, values, step):
        keys = {"wf_start_time": np.datetime64(START), "wf_increment": step, "unit_string": "Deg C"}
        return ChannelObject("Rack", name, np.array(values), keys)

    with TdmsWriter(tmp_path / "log.tdms") as writer:
        writer.write_segment([waveform("a", [1.5, 2.5, 3.5], 10.0), waveform("b", [7.5, 8.5], 20.0)])
    result = read(tmp_path / "log.tdms", "ab", CHICAGO, {"a": "degC", "b": "degF"})
    assert (result.stamps, result.good(0), result.good(1)) == (STAMPS, [1.5, 2.5, 3.5], [7.5, 8.5])
    assert result.warnings.count("unit clash") == 1


@pytest.mark.parametrize(("start", "library", "extra"), [(b"PAR1", "pyarrow", "parquet"), (b"TDSm", "nptdms", "tdms")])
def test_a_missing_extra_is_named(tmp_path, monkeypatch, start, library, extra):
    (tmp_path / "log").write_bytes(start + b"cut")
    with pytest.raises(SteadyrunError, match="damaged|empty"):  # noqa: RUF043
        read(tmp_path / "log")
    monkeypatch.setitem(sys.modules, library, None)
    monkeypatch.delitem(sys.modules, f"steadyrun.recordings.formats.{extra}")
    with pytest.raises(SteadyrunError, match=rf"steadyrun\[{extra}\]"):
        read(tmp_path / "log")
