"""The test report, as one self-contained HTML page or as JSON (docs/report.md).

Its figures and verdicts are those of `conduct`; this package only arranges them.

Other rooms may use the names below.
"""

from steadyrun.report.calc_sheet import render_sheet
from steadyrun.report.document import report_document
from steadyrun.report.page import render_html

__all__ = ["render_html", "render_sheet", "report_document"]
