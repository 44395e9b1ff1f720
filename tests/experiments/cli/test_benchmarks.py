"""The benchmark command and its page. No test judges a time."""

import shutil
import subprocess
import sys
from fractions import Fraction

import pytest

from experiments.benchmarks import catalogue, exact, page, scip, strategies
from experiments.benchmarks.catalogue import BENCHMARKS
from experiments.benchmarks.page import Page
from experiments.benchmarks.section import Bench, Section, table
from instances import Family, InputError, Result, VerificationError
from tests.support import CASES, ROOT

PUBLISHED = ROOT / "docs" / "benchmarks.md"


def sections(*names):
    def last_row(rows):
        return [table(["x"], [[rows[-1]["x"]]])]

    return {name: Section(name.title(), "How.", lambda _: [], last_row) for name in names}


def test_a_page_replaces_one_section_and_keeps_the_rest(tmp_path):
    path, known = tmp_path / "page.md", sections("first", "second")
    path.write_text("# Mine\n")
    Page(path, known).replace("second", [{"x": "old"}])
    Page(path, known).replace("first", [{"x": "a|b"}])
    Page(path, known).replace("second", [{"x": "raw", "seconds": 1 / 3}, {"x": "new"}])
    text = path.read_text()
    assert text.startswith("# Mine\n") and "old" not in text and "raw" not in text
    assert text.index("a\\|b") < text.index("new") < text.index("`islandnet benchmark second`")
    assert (tmp_path / "page/second.csv").read_text() == "x,seconds\nraw,0.333333\nnew,\n"


def test_the_usual_machine_is_named_once_and_another_where_it_was_used(tmp_path, monkeypatch):
    path = tmp_path / "page.md"

    def measure(name, machine):
        monkeypatch.setattr(page, "_machine", lambda: machine)
        Page(path, sections("a", "b", "c")).replace(name, [{"x": 1}])
        return path.read_text()

    measure("a", "Old 1.0")
    assert measure("b", "Old 1.0").count("Old") == 1
    text = measure("c", "New")
    assert "benchmark c` on New." in text and text.endswith("ran on Old 1.0.\n")
    text = measure("a", "New")
    assert "benchmark b` on Old 1.0." in text and text.count("New") == 1


@pytest.mark.parametrize("name", BENCHMARKS)
def test_the_published_page_sums_up_the_published_rows(name):
    text = PUBLISHED.read_text(encoding="utf-8")
    assert page.summary(BENCHMARKS[name], Page(PUBLISHED, BENCHMARKS).rows(name)) in text
    assert f"`islandnet benchmark {name}`" in text


def test_a_wrong_optimum_stops_a_benchmark():
    with pytest.raises(VerificationError, match="the optimum is 1"):
        exact.solved("case", CASES / "one-island.json", optimum=1)


def scip_that_prints(monkeypatch, primal, dual):
    log = f"[optimal solution found]\nExact Primal Bound : {primal}\nExact Dual Bound   : {dual}\n"
    monkeypatch.setattr(scip, "_run", lambda *_, **__: log)


def test_without_scip_its_benchmark_says_how_to_get_it(cli, monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr(catalogue, "BENCHMARKS", {"scip": BENCHMARKS["scip"]})
    for names, expected in ((["scip"], 2), ([], 0)):
        code, _, err = cli("benchmark", *names, "--cases", CASES)
        assert code == expected and "conda-forge" in err


def test_only_an_exact_proof_by_scip_is_taken_and_ours_must_agree(tmp_path, monkeypatch):
    bench = Bench(CASES, None, tmp_path)
    scip_that_prints(monkeypatch, -1, -1)
    with pytest.raises(InputError, match="does not solve in exact arithmetic"):
        scip.RATIONAL_OPTIMA.measure(bench)
    scip_that_prints(monkeypatch, "7/2", 3)
    with pytest.raises(InputError, match="no exact optimum"):
        scip.exact_optimum(tmp_path / "a.lp")
    scip_that_prints(monkeypatch, "7/2", "7/2")
    with pytest.raises(VerificationError, match=r"SCIP proves 3\.50"):
        scip._compared(bench, "one-island", dominance=True)


@pytest.mark.skipif(not shutil.which("scip"), reason="put conda-forge's SCIP 10 on the PATH")
def test_scip_proves_the_optimum_of_an_exported_model(tmp_path, monkeypatch):
    monkeypatch.setattr(scip, "_MODELS", [("one-island", True)])
    bench = Bench(CASES, None, tmp_path)
    (row,) = scip.RATIONAL_OPTIMA.measure(bench)
    assert Fraction(row["exact_optimum"]) == pytest.approx(bench.optima()["one-island"], abs=0.01)


def test_a_curve_makes_no_run_once_most_seeds_have_failed(monkeypatch):
    statuses = ["feasible", "optimal", "optimal", "feasible", "feasible"]

    def solve(*_, **__):
        return Result(instance="", method="", status=statuses.pop(0), seconds=len(statuses))

    monkeypatch.setattr(strategies, "solve", solve)
    families = [Family(archipelagos=1, islands=n) for n in (2, 3, 4)]
    assert strategies._curve(families, "auto", seeds=3, limit=1) == {2: 3}
    assert not statuses


@pytest.mark.slow
def test_a_curve_ends_where_a_strategy_gives_up(tmp_path, monkeypatch):
    families = [Family(archipelagos=1, islands=n) for n in (3, 30)]
    monkeypatch.setattr(strategies, "_PANELS", {"one": families, "two": families[:1]})
    rows = strategies.measure(Bench(CASES, None, tmp_path), seeds=1, seconds=300)
    (most_islands,) = strategies.STRATEGIES.summarise(rows)
    assert most_islands.rows[0] == ["one", "3", "30", "30"]
    assert (tmp_path / "strategies.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["exakt"], "Did you mean 'exact'"),
        (["exact-public"], "--data"),
        (["--cases=x"], "checkout"),
    ],
)
def test_bad_usage(cli, monkeypatch, arguments, words):
    monkeypatch.chdir(ROOT)
    code, _, err = cli("benchmark", *arguments)
    assert code == 2 and words in err


def test_an_install_without_benchmarks_takes_them_from_a_checkout_or_says_so(tmp_path):
    without = shutil.ignore_patterns("benchmarks")
    shutil.copytree(ROOT / "experiments", tmp_path / "experiments", ignore=without)
    (tmp_path / "tests/cases").mkdir(parents=True)
    (tmp_path / "tests/cases/optima.json").touch()

    def refusal(*options):
        command = [sys.executable, "-m", "experiments", "benchmark", "exakt", *options]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 2
        return done.stderr

    assert "need a checkout" in refusal()
    assert "Did you mean 'exact'" in refusal("--cases", CASES)
