"""Whole reports: of the format-1 fixture, and of a study full of awkward names and outcomes."""

import shutil
import subprocess

import pytest
from matplotlib.text import Text

from experiments.report import write_report
from experiments.report.figures.gallery import Gallery
from experiments.report.plans import cost_table
from experiments.studies.jobs import Job, execute
from experiments.studies.machine import this_machine
from experiments.studies.store import reading
from instances import Family, InputError, generate, write_instance
from tests.experiments.report.report_support import Page, csv_rows, stored
from tests.support import ROOT, islandnet

FIXTURE = ROOT / "tests/fixtures/format-1/study"
NAMES = ["<script>", "=1+1", "50%_$x$"]


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    """The folder, and the texts of each figure. The names are islands' and methods' alike."""
    folder, drawn = tmp_path_factory.mktemp("awkward"), {}
    instance = generate(Family(archipelagos=1, islands=3))
    islands = [i.replace(name=name) for i, name in zip(instance.islands, NAMES, strict=True)]
    write_instance(instance.replace(name=NAMES[2], islands=islands), folder / "named.json")
    methods = ", ".join(
        f'{{ method = "{method}", name = "{name}" }}'
        for method, name in zip(["sa", "iga", "sc-ga", "ppgasa"], [*NAMES, "_[a]|b"], strict=True)
    )
    study = f"""
        name = "</title><script>alert(1)</script>"
        instances = ["named.json"]
        methods = [{methods}]
        runs = 3
        max_evaluations = 40
        sweep.demand_scale = [1, 1e9]
    """

    def outcome(store, run):
        if run.seed == 2:
            return {"error": "=<script>$"} if run.variant.name == NAMES[0] else None
        job = Job(store.instance_document(run.case), run.variant.method, {}, run.variant.budget)
        return execute(job._replace(seed=run.seed), lambda: None)

    def add(self, figure, slug, *rest):
        drawn[slug] = figure.findobj(Text)
        return original(self, figure, slug, *rest)

    stored(folder, study, outcome)
    with pytest.MonkeyPatch.context() as patch:
        original = Gallery.add
        patch.setattr(Gallery, "add", add)
        write_report(folder)
    return folder, drawn


def page_of(folder):
    return Page((folder / "report.html").read_text(encoding="utf-8"))


@pytest.mark.slow
def test_a_format_1_folder_is_enough_for_a_whole_report(tmp_path):
    shutil.copy(FIXTURE / "study.sqlite", tmp_path)
    out = tmp_path / "elsewhere"
    done = islandnet("report", tmp_path, "--out", out)
    assert (done.returncode, done.stderr) == (0, "")

    page = page_of(out)
    assert page.sources and all(s.startswith("data:image/png;base64,") for s in page.sources)
    assert not page.tags & {"script", "link"}
    files = {path.relative_to(out).as_posix() for path in out.glob("*/*")}
    assert files == {link for link in page.links if not link.startswith("#")}
    for table in ("summary", "optima", "by-size", "by-level", "by-method", "tests-by-instance"):
        assert {f"tables/{table}.{kind}" for kind in ("csv", "md", "tex")} <= files
    for figure in ("gaps", "convergence-evaluations", "convergence-time", "time-to-target"):
        assert {f"figures/{figure}.png", f"figures/{figure}.pdf"} <= files
    assert {"figures/costs.pdf", "figures/sweep-demand_scale.pdf"} <= files
    assert len(list(out.glob("figures/map-*.pdf"))) == 2

    optima = [row for row in csv_rows(FIXTURE / "runs.csv") if row["status"] == "optimal"]
    assert len(optima) == 2 and "not recorded" in page.text and "Timed on" not in page.text
    assert all(f"{float(row['total']) / 1e3:,.2f}" in page.text for row in optima)


def test_the_page_links_to_every_file_and_needs_no_other(awkward):
    folder = awkward[0]
    page = page_of(folder)
    assert page.sources and all(s.startswith("data:image/png;base64,") for s in page.sources)
    files = {path.relative_to(folder).as_posix() for path in folder.glob("*/*")}
    assert files == {link for link in page.links if not link.startswith("#")}


def test_names_stay_text_in_the_page(awkward):
    page = page_of(awkward[0])
    assert "script" not in page.tags
    assert all(name in page.text for name in [*NAMES, "</title><script>alert(1)</script>"])


def test_names_stay_text_in_tables(awkward):
    tables = awkward[0] / "tables"
    methods = [row["Method"] for row in csv_rows(tables / "summary.csv")]
    assert methods[:3] == ["<script>", "'=1+1", "50%_$x$"]
    markdown, latex = ((tables / f"summary.{kind}").read_text("utf-8") for kind in ("md", "tex"))
    assert all(text in markdown for text in ("&lt;script&gt;", r"50%\_\$x\$", r"\_\[a\]\|b"))
    assert all(text in latex for text in (r"\textless{}script", r"50\%\_\$x\$", r"\_{[}a{]}"))


def test_names_stay_text_in_figures(awkward):
    _, drawn = awkward
    for slug in ("gaps", "time-to-target", "map-01-50-x-demand-scale-1"):
        assert set(NAMES) <= {text.get_text() for text in drawn[slug]}
    assert "_[a]|b" in {text.get_text() for text in drawn["convergence-time"]}
    dollars = [text for texts in drawn.values() for text in texts if "$x$" in text.get_text()]
    assert dollars and not any(text.get_parse_math() for text in dollars)


def test_what_went_wrong_is_on_the_page(awkward):
    text = page_of(awkward[0]).text
    for words in ("2 runs failed", "6 runs not made yet", "8 runs found no plan", "no plan to map"):
        assert words in text
    assert "too few runs" in text and "The study is not finished" in text
    assert f"Timed on {this_machine()}." in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_tables_compile(awkward, tmp_path):
    tables = "".join(path.read_text("utf-8") for path in awkward[0].glob("tables/*.tex"))
    preamble = r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}"
    (tmp_path / "all.tex").write_text(f"{preamble}\n{tables}\\end{{document}}", "utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "all.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]


def test_a_new_report_removes_only_its_own_stale_files(awkward, tmp_path):
    folder = shutil.copytree(awkward[0], tmp_path / "copy")
    (folder / "figures/mine.png").touch()
    stored(folder, 'instances = ["paper-22"]\nmethods = ["sa"]', lambda *_: None)
    write_report(folder, drawn=0)
    assert [path.name for path in folder.glob("figures/*")] == ["mine.png"]
    assert "10 runs not made yet" in page_of(folder).text
    assert "show the first 0 of 1 instances" in page_of(folder).text


def test_a_folder_without_a_study(tmp_path):
    with pytest.raises(InputError, match=r"it holds no study\.sqlite"):
        write_report(tmp_path)
    assert not list(tmp_path.iterdir())


def test_hub_costs_and_discounting_show_beside_an_instance_without_them(tmp_path):
    plain = generate(Family(archipelagos=1, islands=2))
    islands = [island.replace(hub_cost=7000) for island in plain.islands]
    ruled = plain.replace(name="ruled", islands=islands).with_settings(discount_rate=0.05)
    write_instance(plain, tmp_path / "plain.json")
    write_instance(ruled, tmp_path / "ruled.json")

    def outcome(store, run):
        job = Job(store.instance_document(run.case), run.variant.method, {}, run.variant.budget)
        return execute(job, lambda: None)

    findings = stored(tmp_path, 'instances = ["*.json"]\nmethods = ["exact"]', outcome)
    with reading(tmp_path) as store:
        table = cost_table(findings, store)
    assert [column.title for column in table.columns[-2:]] == ["Hubs", "Total"]
    assert [row[-2] for row in table.rows] == [0, 7]
    assert all(sum(row[4:-1]) == pytest.approx(row[-1]) for row in table.rows)
    assert "present values" in table.caption
