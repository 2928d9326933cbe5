"""The test report, as one self-contained HTML page or as JSON (docs/report.md).

Its figures and verdicts are those of `conduct`; this package only arranges them.

Other rooms may use the names below, `evidence`, `handover`, `workbook`.
"""

from steadyrun.report.calc_sheet import render_sheet
from steadyrun.report.document import document_of, report_document
from steadyrun.report.page import page_of, render_html

__all__ = ["document_of", "page_of", "render_html", "render_sheet", "report_document"]
