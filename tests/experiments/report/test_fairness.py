import json
import math
import time
from zipfile import ZipFile

import numpy as np
import pytest

from experiments import compare, load_study, solve, write_iohanalyzer
from experiments.report import page
from experiments.report.figures.targets import ratios
from experiments.report.findings import Contest, Mark
from experiments.report.tables import audit, overview, paper, ranks
from experiments.report.traces import HittingTimes
from experiments.studies.records import run_rows
from experiments.studies.store import reading
from instances import benchmark_set
from tests.experiments.report.report_support import ended, stored, texts
from tests.experiments.studies.study_support import FAMILY
from tests.support import case


def study(methods, limits="max_evaluations = 1000", runs=6):
    return f"instances = [{FAMILY}]\nmethods = [{methods}]\nruns = {runs}\n{limits}"


@pytest.mark.parametrize(
    ("methods", "limits", "equal"),
    [
        ('"sc-ga", "sa"', "", True),
        ('"sc-ga", { method = "sa", max_evaluations = 60000 }', "", True),
        ('"sa", { method = "sc-ga", parameters = { population = 100 } }', "", False),
        ('"sa", { method = "iga", parameters = { generations = 2 } }', "time_limit = 1", False),
        ('"sc-ga", "lns"', "time_limit = 1", True),
        ('"sc-ga", "lns"', "max_evaluations = 1000", False),
        ('"sc-ga", "sa", { method = "lns", same_time_as = ["sa", "sc-ga"] }', "", True),
        ('"sc-ga", "sa", { method = "lns", same_time_as = "sa" }', "", False),
        ('"sc-ga", { method = "sa", time_limit = 1 }', "", False),
    ],
)
def test_which_budgets_are_equal(tmp_path, methods, limits, equal):
    findings = stored(tmp_path, study(methods, limits, runs=1), lambda *_: ended(100))
    assert findings.budget_marks == (set() if equal else {Mark.UNEQUAL})


def test_a_verdict_across_unequal_budgets_is_withheld(tmp_path):
    totals = {"sc-ga": 100, "iga": 200, "sa": 300}
    text = study('"sc-ga", "iga", { method = "sa", max_evaluations = 50 }')
    findings = stored(tmp_path, text, lambda _, run: ended(totals[run.variant.name] + run.seed))
    verdicts = [row["Verdict at 5%"] for row in texts(ranks.within_instances(findings))]
    assert verdicts == ["SC-GA is better", "not rankedb", "not rankedb"]
    assert not any(
        cell.strong for cell in overview.mean_gap_cells(Contest(findings, findings.cases))
    )
    assert Mark.UNEQUAL in overview.summary(findings).footnotes
    (legend,) = load_study(tmp_path).plot("ecdf").legends
    assert legend.get_texts()[2].get_text() == "SA (50 evaluations)"


def test_a_comparison_notes_unequal_budgets():
    brief = {"sc-ga": {"generations": 2}}
    both = compare(case("date-line"), "sa,sc-ga", runs=1, max_evaluations=99, parameters=brief)
    assert "SC-GA had 60 evaluations, and SA had 99 evaluations" in str(both)


def bold(table):
    """The titles of the columns that have a bold cell."""
    titles = [column.title for column in table.columns]
    return {t for _, row in table.shown() for t, c in zip(titles, row, strict=True) if c.strong}


def six_instances(methods, more=""):
    family = "{ generate = { archipelagos = 1, islands = 2 }, count = 6 }"
    limits = f"runs = 4\ntime_limit = 1\n{more}"
    return f'instances = [{family}]\nmethods = ["exact", {methods}]\n{limits}'


@pytest.mark.parametrize(
    ("seconds", "total", "verdict"),
    [(1.1, 100, "SA is better"), (20, 100, "not rankedo"), (20, 120, "IGA is bettero")],
)
def test_an_overrun_never_wins(tmp_path, seconds, total, verdict):
    def outcome(_, run):
        if run.variant.exact:
            return ended(100, "optimal", 100, seconds=1e4)  # it is no heuristic
        return ended(total, seconds=seconds) if run.variant.name == "sa" else ended(110)

    findings = stored(tmp_path, six_instances('"sa", "iga"'), outcome)
    for table in (ranks.within_instances(findings), ranks.across_instances(findings)):
        assert {row["Verdict at 5%"] for row in texts(table)} == {verdict}
    assert bold(overview.mean_gaps(findings)) == {"IGA" if seconds == 20 else "SA"}
    assert len(page.warnings(findings, 6)) == (seconds == 20)


def test_an_overrun_shows_wherever_its_gap_does(tmp_path):
    def outcome(_, run):  # the limit that `same_time_as` gave is stored with each run
        seconds = 40 if run.variant.name == "sa" and run.seed else 2
        return ended(100, seconds=seconds) | {"budget": {"time_limit": 2}}

    text = study('"iga", { method = "sa", same_time_as = "iga" }', runs=3)
    findings = stored(tmp_path, text, outcome)
    remark = "SA overran its time limit in 2 of 3 runs, taking up to 20.0 times as long."
    assert texts(ranks.within_instances(findings))[0]["Remarks"] == remark
    assert remark in page.warnings(findings, 1)
    assert [row["Runs: Overran"] for row in texts(overview.summary(findings))] == ["0", "2"]
    assert all(
        Mark.OVERRUN in make(findings).footnotes for make in (paper.by_size, paper.by_method)
    )
    assert [row["Outcome"] for row in texts(audit.troubles(findings))] == ["overran"]
    with reading(tmp_path) as store:
        assert "it overran its time limit of 2 s" in list(run_rows(store, findings.design))[-1]
    (legend,) = load_study(tmp_path).plot("ecdf").legends
    assert [text.get_text() for text in legend.get_texts()] == ["IGA", "SA (overran)"]


def test_a_comparison_flags_an_overrun_and_a_missing_plan():
    instance = case("one-island")
    plan = solve(instance).plan

    def slow(instance, budget, seed):
        time.sleep(20 * budget.time_limit)
        return plan if seed else None

    comparison = compare(instance, slow, runs=2, time_limit=0.005)
    assert "(overran, 1 no plan) 0.000%" in str(comparison) and "(overran" in repr(comparison)
    assert "slow overran its time limit in 2 of 2 runs" in str(comparison)
    assert comparison.to_dict()["methods"][0]["overruns"] == 2


@pytest.mark.parametrize("lacking", [ended(None, "unknown"), {"error": "MemoryError"}])
@pytest.mark.parametrize(("easy_gap", "verdict"), [(0.02, "IGA"), (0.005, "SA")])
def test_no_plan_for_a_hard_instance_gives_no_lead(tmp_path, lacking, easy_gap, verdict):
    """IGA is 1% off on six instances and 50% off on the seventh, for which SA has no plan."""
    hard = benchmark_set("isles1-heavy")[0].name

    def outcome(_, run):
        optimum = run.case.known.total
        if run.variant.name == "sa":
            return lacking if run.case.name == hard else ended(optimum * (1 + easy_gap))
        return ended(optimum * (1.5 if run.case.name == hard else 1.01))

    text = 'instances = ["isles1-heavy"]\nmethods = ["sa", "iga"]\nruns = 1\ntime_limit = 1'
    findings = stored(tmp_path, text, outcome)
    mark = "f" if "error" in lacking else "n"
    means = [f"{100 * easy_gap:.2f}{mark}c", "1.00c"]
    (family,) = texts(overview.by_family(findings))
    assert [family["SA"], family["IGA"], family["Instances: Left out"]] == [*means, "1"]
    assert bold(overview.by_family(findings)) == {"IGA"}
    assert [row["Gap (%): Mean"] for row in texts(overview.summary(findings))] == means
    assert "only 6 of the 7 instances" in overview.summary(findings).caption
    (row,) = texts(ranks.across_instances(findings))
    assert row["Verdict at 5%"] == f"{verdict} is better where both have a plan{mark}c"
    assert row["Remarks"] == "SA has no plan in 1 of 7 runs."


def test_figures_pool_only_the_common_instances(tmp_path):
    def outcome(_, run):
        if run.variant.exact:
            return ended(100, "optimal", 100)
        if run.case.base.endswith("-0"):
            return ended(None, "unknown") if run.variant.name == "sa" else ended(900)
        return ended(102 if run.variant.name == "sa" else 101)

    stored(tmp_path, six_instances('"sa", "iga"', "sweep.emergency_days = [1, 2]"), outcome)
    results = load_study(tmp_path)
    (panel,) = results.plot("gaps").axes
    assert panel.get_title("left") == "10 of 12 instances (n, c)"
    assert panel.get_xlim()[1] < 3
    sa, iga = results.plot("sweep-emergency_days").axes[1].lines
    assert [*sa.get_ydata(), *iga.get_ydata()] == pytest.approx([2, 2, 1, 1])


def test_the_caption_counts_the_pairs_that_were_tested(tmp_path):
    text = six_instances('"sa", "iga", "sc-ga"', 'pairs = [["sa", "iga"]]')
    findings = stored(tmp_path, text, lambda *_: ended(100))
    assert "correction over the 1 pair tested" in ranks.across_instances(findings).caption


@pytest.fixture
def three_runs(tmp_path):
    """Of 10 s and 1000 evaluations: one ends at the optimum, one 1% above, one with no plan."""
    traces = [[(1, 1, 150), (2, 200, 101), (4, 400, 100)], [(6, 600, 101)], []]

    def outcome(_, run):
        if run.variant.exact:
            return ended(100, "optimal", 100)
        trace = traces[run.seed]
        total = trace[-1][2] if trace else None
        done = ended(total, "feasible" if trace else "unknown", seconds=10, trace=trace)
        return {"result": done["result"] | {"evaluations": 1000}}

    return stored(tmp_path, study('"exact", "sa"', runs=3), outcome)


def test_the_expected_running_time_by_hand(tmp_path, three_runs):
    with reading(tmp_path) as store:
        (row,) = overview.expected_running_time(three_runs, HittingTimes(three_runs, store)).rows
    values = [getattr(cell, "value", cell) for cell in row[2:]]
    assert values == [3, 2, (2 + 6 + 10) / 2, (200 + 600 + 1000) / 2, 1, 4 + 10 + 10, 2400]


def test_the_ecdf_by_hand(tmp_path, three_runs):
    (line,) = load_study(tmp_path).plot("ecdf").axes[0].lines
    shares = dict(zip(*line.get_data(), strict=True))
    # A gap of 1% meets 5 of the 12 targets, and three runs have 36 in all.
    assert [shares[n] * 0.36 for n in (200, 400, 600, 1000)] == pytest.approx([5, 12, 17, 17])


def test_the_ratios_of_a_profile():
    measures = np.array([[2, 3, math.inf], [math.inf] * 3, [0, 0, 1]])
    assert ratios(measures).tolist() == [[1, 1.5, math.inf], [math.inf] * 3, [1, 1, math.inf]]


def test_the_export_for_iohanalyzer(tmp_path, three_runs):
    write_iohanalyzer(tmp_path, tmp_path / "runs.zip")
    with ZipFile(tmp_path / "runs.zip") as archive:
        index = json.loads(archive.read("method-1/IOHprofiler_f1.json"))
        (scenario,) = index["scenarios"]
        data = archive.read(f"method-1/{scenario['path']}").decode()
    assert (index["algorithm"]["name"], scenario["dimension"]) == ("SA", 6)
    assert index["attributes"] == ["evaluations", "raw_y", "seconds"]
    assert [run["best"]["evals"] for run in scenario["runs"]] == [400, 600, 1]
    runs = [run.splitlines() for run in data.split("evaluations raw_y seconds\n")[1:]]
    # IOHanalyzer would misread the seconds if the last row repeated the best total exactly.
    assert runs[1:] == [
        ["1 inf 0.000000", "600 101.00 6.000000", "1000 101.000001 10.000000"],
        ["1 inf 0.000000", "1000 inf 10.000000"],
    ]


def test_iohinspector_reads_the_export(tmp_path, three_runs):
    inspector = pytest.importorskip("iohinspector")
    write_iohanalyzer(tmp_path, tmp_path / "runs.zip")
    with ZipFile(tmp_path / "runs.zip") as archive:
        archive.extractall(tmp_path / "ioh")
    manager = inspector.DataManager()
    manager.add_folder(str(tmp_path / "ioh"))
    loaded = manager.load(monotonic=False)
    rows = loaded.select("run_id", "evaluations", "raw_y").rows()
    assert loaded["seconds"].to_list()[:4] == [1, 2, 4, 10]
    assert rows[:4] == [(1, 1, 150), (1, 200, 101), (1, 400, 100), (1, 1000, 100.000001)]
    assert rows[4:6] == [(2, 1, math.inf), (2, 600, 101)] and rows[-1][0] == 3
