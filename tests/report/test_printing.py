"""The report as a browser prints it, and its attached files as a browser saves them."""

import subprocess
import tomllib

import pytest

from steadyrun.journal import JournalReader
from steadyrun.report import render_html
from tests.support.browser import chromium
from tests.support.servers import require

MARK = "¤"
"""Put behind every heading, caption, table head and paragraph that leads in, where it moves nothing."""
HEADINGS = "h2, h3, caption, thead th:last-child, p.lead, h2 + p:not(:last-child)"


@pytest.fixture(scope="module")
def opened(demos, tmp_path_factory):
    demo = demos("boiler")
    file = tmp_path_factory.mktemp("printing") / "report.html"
    file.write_text(render_html(JournalReader(demo.folder)), encoding="utf-8")
    with chromium() as browser:
        page = browser.new_page()
        page.goto(file.as_uri())
        yield demo, page


def printed(page, **paper):
    """Each page's lines, without its footer."""
    words = [require("pdftotext"), "-layout", "-", "-"]
    text = subprocess.run(words, input=page.pdf(**paper), capture_output=True, check=True).stdout.decode()
    pages = [[line for line in one.splitlines() if line.strip()] for one in text.split("\f")[:-1]]
    return [[line for line in lines if "· journal" not in line] for lines in pages]


@pytest.mark.parametrize(
    "paper", [{"format": "A4"}, {"format": "Letter"}, {"width": "210mm", "height": "200mm"}], ids=str
)
def test_no_heading_is_left_alone_at_the_foot_of_a_page(opened, paper):
    """The small paper has many feet, so that some heading is sure to come near one."""
    _, page = opened
    page.add_style_tag(content=f':is({HEADINGS})::after {{ content: "{MARK}"; margin-right: -1em; line-height: 0; }}')
    pages = printed(page, **paper)
    assert sum(MARK in line for lines in pages for line in lines) > 40
    assert [lines[-1] for lines in pages if MARK in lines[-1]] == []


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_the_first_page_runs_from_the_verdict_to_the_signatures_and_no_toml_is_printed(opened, paper):
    first, *others = ("\n".join(lines) for lines in printed(opened[1], format=paper))
    assert all(
        words in first for words in ("The test is complete", "Checklist", "Signatures", "The journal was verified")
    )
    assert not any("[inputs" in text or "[channels" in text for text in others)


def test_the_plan_is_saved_from_its_link(opened):
    demo, page = opened
    with page.expect_download() as download:
        page.get_by_role("link", name="plan.toml").click()
    assert tomllib.loads(download.value.path().read_text(encoding="utf-8")) == tomllib.loads(demo.plan.text)
