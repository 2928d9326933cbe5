"""Reads a report as a person would, and makes small journals to report on."""

import json
import tomllib
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote

import numpy as np

from steadyrun.conduct.amendments import preview
from steadyrun.conduct.record import Record
from steadyrun.core.records import SECOND
from steadyrun.journal import JournalReader
from steadyrun.plan.loader import read_plan
from steadyrun.report import render_html, report_document
from steadyrun.views.json_text import json_text
from tests.support.conducted import START, good_scans, record
from tests.support.figures import as_typed

LOGGER = """
title = "Cooler"
timezone = "America/Chicago"
window = "1 min"
[channels]
inlet = { unit = "degC" }
outlet = { unit = "degC" }
[criteria.steady]
signal = "inlet"
rule = "deviation"
limit = "1 delta_degC"
"""


class Page(HTMLParser):
    """The text and the rows of the tables of each section, the attached files, and every tag.

    A cell with a title is read as its key, and `titles` has the title. Numbers and units are read as they are typed.
    """

    def __init__(self, html):
        super().__init__()
        self.html, self.tags, self.files, self.titles = html, [], {}, {}
        self._texts, self._rows, self._section, self._row = {}, {}, "", None
        self._class, self._title = None, None
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        attributes = dict(attrs)
        self.tags.append((tag, attributes))
        if tag == "section":
            self._section = attributes["id"]
        elif tag == "tr":
            self._rows.setdefault(self._section, []).append([])
        elif tag == "td":
            self._row, self._class, self._title = self._rows[self._section][-1], attributes.get("class"), None
            self._row.append("")
        elif tag == "small" and self._row is not None:
            self._title, self._row[-1] = self._row[-1].strip(), ""
        elif "download" in attributes:
            self.files[attributes["download"]] = unquote(attributes["href"].partition(",")[2])

    def handle_endtag(self, tag):
        if tag == "td":
            if self._title is not None:
                self.titles[self._row[-1]] = self._title
            if self._class in ("n", "all", "unit"):
                self._row[-1] = as_typed(self._row[-1])
            self._row = None
        elif tag == "section":
            self._section = ""

    def handle_data(self, data):
        self._texts.setdefault(self._section, []).append(data)
        if self._row is not None:
            self._row[-1] += data.replace("\u00a0", " ")

    def text(self, section):
        return " ".join("".join(self._texts[section]).split())

    def rows(self, section, first=None):
        return [row for row in self._rows.get(section, []) if row and first in (None, row[0])]


def reported(folder, plan=None, system=None):
    """The JSON, after a trip through text, and the page."""
    reader = JournalReader(folder)
    plan = plan and preview(Record.of(reader), plan)
    document = json.loads(json_text(report_document(reader, plan, system)))
    return document, Page(render_html(reader, plan, system))


def at(second):
    return START + second * SECOND


def log_readings(folder, values=None, *, seconds=range(600), plan=LOGGER):
    """Stores a scan at each of the seconds; by default a steady cooler's."""
    if values is None:
        values = np.random.default_rng(1).normal([80, 40], 0.1, (len(seconds), 2))
    document = tomllib.loads(plan) if isinstance(plan, str) else plan
    record(folder, read_plan(document, "plan", Path(), []), good_scans([at(second) for second in seconds], values))
    return np.asarray(values)
