"""The page, as a file and in a browser."""

import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from convertible_cli import report, report_html
from tests.instances import awkward, grades, paper

CHROMIUM = shutil.which("chromium")
# The page allows no script, so one beside it looks at it through a frame of a phone's width.
PROBE = """<iframe src="report.html" width="375" onload="
const page = this.contentDocument;
const shown = [...page.querySelectorAll('svg')].filter(svg => svg.getBoundingClientRect().width);
document.querySelector('pre').textContent = JSON.stringify({
  text: page.body.innerText, bold: page.querySelectorAll('b').length,
  charts: shown.map(svg => svg.textContent),
  overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth})"></iframe><pre></pre>"""


def test_the_page_needs_nothing_else_and_leads_with_the_decision():
    page = report_html(report(grades(budget=45_000), runs=100))
    assert not re.search(r"https?:|<script|<link|<img|src=", page)
    order = [
        "Convert all 210 units",
        "71,880.69",
        "<svg",
        "Which class becomes",
        "Limits",
        "Held today",
        "Risk",
        "EVAI",
        "Inputs",
    ]
    places = [page.index(words) for words in order]
    assert places == sorted(places)


def test_a_large_catalogue_is_summarised_with_all_rows_at_hand():
    page = report_html(report(awkward(1, count=300), runs=100))
    assert "the 20 of 300 rows" in page and page.count("Show all 300 rows") == 2


def test_the_page_says_when_no_distribution_free_plan_is_allowed():
    assert "no plan could guarantee" in report_html(
        report(paper(service_level=0.9, budget=120_000), runs=100)
    )


@pytest.mark.skipif(not CHROMIUM, reason="chromium is not installed")
def test_a_browser_shows_the_figures_and_names_as_text(convert, folder):
    source = Path("instance.yaml")
    source.write_text(source.read_text().replace('name: "1"', 'name: "<b>x</b>"') + 'name: "<b>plan</b>"\n')
    assert convert("report -o report.html --strict").code == 0
    Path("probe.html").write_text(PROBE)
    flags = (
        "--headless --disable-gpu --no-first-run --disable-background-networking --disable-component-update"
    )
    # Containers often lack what the sandbox needs, and the page is our own.
    command = [
        CHROMIUM,
        *flags.split(),
        "--no-sandbox",
        "--disable-dev-shm-usage",
        "--allow-file-access-from-files",
    ]
    command += [f"--user-data-dir={folder / 'profile'}", "--dump-dom", (folder / "probe.html").as_uri()]
    dom = subprocess.run(
        command, capture_output=True, text=True, timeout=120, env=os.environ | {"HOME": str(folder)}
    ).stdout
    seen = json.loads(html.unescape(re.search(r"<pre>(.*)</pre>", dom, re.DOTALL)[1]))
    assert all(
        words in seen["text"] for words in ["76,076.21", "12,171.29", "5.79", "<b>x</b>", "<b>plan</b>"]
    )
    assert len(seen["charts"]) == 3 and "<b>x</b>" in seen["charts"][0]
    assert seen["bold"] == 0 and seen["overflow"] == 0


def page_of(convert, folder, line):
    assert convert(f"report {line} --runs 50 -o page.html").code == 0
    return html.unescape((folder / "page.html").read_text("utf-8"))


def test_a_page_from_a_history_shows_the_reading_and_the_forecast(convert, folder):
    page = page_of(convert, folder, "instances/spares.yaml")
    assert 'with item "item", date "date" and quantity "quantity". Used 305 rows' in page
    assert "<h2>Sales and forecast</h2>" in page and "Demand in the coming month" in page


def test_a_page_under_rules_shows_the_resources_and_each_rule(convert, folder):
    page = page_of(convert, folder, "instances/workshop.yaml --n 40.5")
    for words in (
        "Saving from <br>one more",
        "Pack <br>size",
        "Conversion <br>uses <br>hours",
        "Use --continuous",
    ):
        assert words in page


def test_a_page_with_periods_leads_with_the_schedule_or_says_why_it_has_none(convert, folder):
    text = (folder / "instance.yaml").read_text() + "periods: 2\nholding_rate: 2%\n"
    (folder / "ahead.yaml").write_text(text)
    page = page_of(convert, folder, "ahead.yaml")
    assert page.index('class="decision">Now: convert') < page.index("The schedule for 2 periods")
    assert "leaves aside" not in page
    page = page_of(convert, folder, "ahead.yaml --continuous --budget 900000")
    assert "The report has no schedule" in page and "leaves aside" in page
