"""The report in a real browser: on a desktop, on a phone and in print."""

import re

import pytest

from experiments.report import write_report
from experiments.report.figures.sheets import NARROW
from experiments.studies.jobs import Job, execute
from tests.browsers import printed
from tests.experiments.report.report_support import stored

pytestmark = pytest.mark.slow

NAME = "<script>a rather long name</script>"
STUDY = f"""
instances = [{{ generate = {{ archipelagos = 2, islands = 4 }}, count = 2 }}]
methods = [
    "exact",
    "lns",
    {{ method = "sa", name = "{NAME}" }},
    {{ method = "sc-ga", grid = {{ population = [6, 12], mutation_rate = [0.01, 0.1] }} }},
]
runs = 2
max_evaluations = 30
"""

# For each table scrolled to its far corner: is its last row's name, and a heading, on top there?
KEPT_IN_VIEW = """frame => {
    frame.scrollIntoView({block: "center"});
    frame.scrollTo(1e6, 1e6);
    const box = frame.getBoundingClientRect();
    const visible = cell => {
        const {left, right, top, bottom} = cell.getBoundingClientRect();
        const x = Math.min(right, box.right) - 3;
        return x > box.left && cell.contains(document.elementFromPoint(x, (top + bottom) / 2));
    };
    const name = frame.querySelector("tbody tr:last-child th");
    return {
        name: visible(name) && name.getBoundingClientRect().left >= box.left - 1,
        heading: visible(frame.querySelector("thead tr:last-child th:last-child")),
        down: frame.scrollTop > 0,
        across: frame.scrollLeft > 0,
    };
}"""


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    def outcome(store, run):
        variant = run.variant
        job = Job(
            store.instance_document(run.case), variant.method, variant.parameters, variant.budget
        )
        return execute(job._replace(seed=run.seed), lambda: None)

    folder = tmp_path_factory.mktemp("browser")
    stored(folder, STUDY, outcome)
    return write_report(folder, drawn=0)


@pytest.mark.parametrize("screen", ["desktop", "phone"])
def test_it_opens_with_its_verdict_and_needs_no_script(open_page, report, screen):
    page = open_page(report, screen, scripts=False)
    headline = page.locator("#verdict p").first
    assert "heuristic" in headline.inner_text()
    assert headline.bounding_box()["y"] < 200
    assert NAME in page.locator("#summary").inner_text() and not page.locator("script").count()
    assert page.evaluate("document.documentElement.scrollWidth") == page.viewport_size["width"]


@pytest.mark.parametrize("screen", ["desktop", "phone", "landscape"])
def test_scrolled_tables_keep_their_headings_and_names(open_page, report, screen):
    page = open_page(report, screen)
    tables = [frame.evaluate(KEPT_IN_VIEW) for frame in page.locator(".frame").all()]
    assert all(table["name"] and table["heading"] for table in tables)
    assert any(table["down"] and table["across"] for table in tables)


def test_a_phone_shows_each_verdict_without_scrolling(open_page, report):
    page = open_page(report, "phone")
    edges = page.eval_on_selector_all(
        "td.answer", "cells => cells.map(cell => cell.getBoundingClientRect().right)"
    )
    assert len(edges) == 15 * 3 and max(edges) <= 390


def test_a_phone_gets_charts_whose_text_is_legible(open_page, report):
    charts = open_page(report, "phone").eval_on_selector_all(
        "section:not(#maps) img", "all => all.map(i => [i.currentSrc != i.src, i.width])"
    )
    assert len(charts) >= 5 and all(narrow for narrow, _ in charts)
    assert min(width for _, width in charts) / NARROW * 7 / 72 >= 10.9  # pixels of 7-point text
    desktop = open_page(report).eval_on_selector_all(
        "img", "a => a.map(i => i.currentSrc == i.src)"
    )
    assert all(desktop)


def test_a_caption_says_which_panel_has_the_lns(open_page, report):
    caption = open_page(report).locator("figure:has(img[alt='Targets reached by budget'])")
    assert "Only the panel by time has LNS" in caption.inner_text()


@pytest.mark.parametrize("shift", [0, 200])
def test_in_print_each_caption_stays_with_its_table(open_page, report, shift):
    page = open_page(report)
    # Tags find each caption and first row in the PDF. The shift moves the page breaks.
    tables = page.evaluate(
        """shift => {
            document.querySelector("header").style.paddingTop = shift + "px";
            const figures = [...document.querySelectorAll("figure:has(table)")];
            figures.forEach((figure, n) => {
                figure.querySelector("figcaption b").prepend(`C${n}C `);
                figure.querySelector("tbody th span").prepend(`R${n}R `);
            });
            return figures.length;
        }""",
        shift,
    )
    sheets = [re.sub(r"\s", "", sheet.extract_text()) for sheet in printed(page)]
    captions, rows = ([re.findall(rf"{t}(\d+){t}", sheet) for sheet in sheets] for t in "CR")
    assert captions == rows and sum(map(len, captions)) == tables


def test_in_print_no_table_is_wider_than_the_paper(open_page, report):
    page = open_page(report)
    page.set_viewport_size({"width": 688, "height": 1000})  # A4 within its margins
    page.emulate_media(media="print")
    assert page.evaluate("document.documentElement.scrollWidth") == 688
