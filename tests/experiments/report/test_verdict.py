"""The sentences that open a report, on invented outcomes."""

import numpy as np
import pytest
from scipy import stats

from experiments import load_study
from experiments.report import inference
from experiments.report.contents import Report
from experiments.report.findings import Mark
from experiments.report.page import warnings
from experiments.report.tables import audit, overview, ranks
from experiments.report.tables.table import seconds
from experiments.report.tuning import Grid
from experiments.studies.store import reading
from tests.experiments.report.report_support import ended, stored, texts

MACHINE = {"processor": "New", "cores": 2}
GRID = '{ method = "sc-ga", grid = { population = [10, 20], elite = [1, 2] } }'


def studied(folder, total_of, methods='"sa", "iga"', runs=4, instances=1, more="time_limit = 1"):
    """The findings and the verdict. The optimum is 100, and `total_of(run)` may be an outcome."""

    def outcome(_, run):
        if run.variant.exact:
            return ended(100, "optimal", 100) | {"machine": MACHINE}
        given = total_of(run)
        return ended(given) | {"machine": MACHINE} if isinstance(given, int | float) else given

    family = f"{{ generate = {{ archipelagos = 1, islands = 2 }}, count = {instances} }}"
    text = f'instances = [{family}]\nmethods = ["exact", {methods}]\nruns = {runs}\n{more}'
    findings = stored(folder, text, outcome)
    with reading(folder) as store:
        return findings, Report(store, 0).verdict()


def apart(run):
    return {"sa": 101, "iga": 111, "sc-ga": 121}[run.variant.name] + run.seed


def test_a_significant_lead(tmp_path):
    assert studied(tmp_path, apart)[1] == [
        "SA is best, with a mean gap of 2.50%, and its lead is significant.",
        "Next is IGA, with 12.50%, which is 10.00 points more. "
        "The difference is significant (p = 0.029).",
        "The exact method proved the optimum of 1 of 1 instance.",
    ]


def test_too_few_runs_say_how_many_it_would_take(tmp_path):
    _, (headline, details, _) = studied(tmp_path, apart, runs=3)
    assert "the study does not show that it is better" in headline
    assert "about 6 runs of each to tell" in details and "fewer than 4 never could" in details


def test_the_verdict_has_the_correction_of_the_tables(tmp_path):
    findings, (headline, details, _) = studied(tmp_path, apart, '"iga", "sc-ga", "sa"')
    assert headline.startswith("SA leads") and "p = 0.086, corrected for 3 pairs" in details
    assert texts(ranks.within_instances(findings))[1]["p: Holm"] == "0.086"


def test_a_pair_that_the_results_picked_is_corrected_for_all(tmp_path):
    more = 'time_limit = 1\npairs = [["iga", "sc-ga"]]'
    _, verdict = studied(tmp_path, apart, '"iga", "sc-ga", "sa"', more=more)
    assert "not significant (p = 0.086, corrected for 3 pairs)" in verdict[1]


@pytest.mark.parametrize(
    ("instances", "headline"),
    [(2, "is significantly better on 2 of 2 instances"), (6, "and its lead is significant")],
)
def test_several_instances(tmp_path, instances, headline):
    _, verdict = studied(tmp_path, apart, instances=instances)
    assert headline in verdict[0]
    assert ("instances like these to tell" in verdict[1]) == (instances == 2)
    assert f"SA is significantly better on {instances}, and IGA on none" in verdict[2]


def test_a_lower_mean_with_worse_ranks_is_no_win(tmp_path):
    def total_of(run):
        return 102 if run.variant.name == "sa" else 101 if run.seed else 900

    _, (headline, details, _) = studied(tmp_path, total_of, runs=10)
    assert headline.startswith("SA leads") and "does not show" in headline
    assert details.endswith("but in favour of IGA.")


@pytest.mark.parametrize(
    ("iga", "words"),
    [
        (101, "SA and IGA tie for the lead, with a mean gap of 1.00%."),
        (ended(100, seconds=9), "No other heuristic has found a plan and kept its time limit."),
        (ended(None, "unknown"), "SA has a mean gap of 1.00%."),
        (None, "The study is not finished"),
    ],
)
def test_ties_overruns_and_missing_runs(tmp_path, iga, words):
    _, verdict = studied(tmp_path, lambda run: 101 if run.variant.name == "sa" else iga)
    assert words in " ".join(verdict) and "significant" not in " ".join(verdict)


def test_unequal_budgets_are_ranked_only_among_their_equals(tmp_path):
    _, verdict = studied(tmp_path, apart, '"sa", "iga", { method = "sc-ga", time_limit = 2 }', 6)
    assert verdict[0].startswith("No heuristic can be called the best")
    assert verdict[1].startswith("The 2 that had 1 s can be ranked. SA is best")


@pytest.mark.parametrize("kind", ["runs", "tied runs", "instances"])
def test_the_number_needed_has_about_the_power_that_is_claimed(kind):
    rng = np.random.default_rng(0)

    def draw(*shape):
        first, second = rng.normal(size=(2, *shape))
        floor = 0.5 if kind == "tied runs" else -np.inf  # as when many runs reach the optimum
        return np.maximum(first, floor), np.maximum(second + 0.6, floor)

    first, second = draw(3000)
    paired = kind == "instances"
    test = inference.signed_rank(first - second) if paired else inference.rank_sum(first, second)
    size = test._replace(size=0).needed(inference.ALPHA)
    p = (stats.wilcoxon if paired else stats.mannwhitneyu)(
        *draw(1000, size), axis=1, method="asymptotic"
    ).pvalue
    assert (p <= inference.ALPHA).mean() == pytest.approx(inference.POWER, abs=0.08)


def by_parameters(run):
    values = run.variant.all_parameters
    return 100 + values["population"] / 2 - values["elite"]


def test_a_grid_names_its_best_combination_and_each_effect(tmp_path):
    findings, verdict = studied(tmp_path, by_parameters, GRID, runs=1)
    assert "the best is population=10, elite=2, with a mean gap of 3.00%" in verdict[2]
    assert "population matters most: 5.00 points" in verdict[2]
    grid = Grid(findings, "SC-GA")
    assert [row["Mean gap (%)"] for row in texts(grid.combinations())] == [
        f"{gap}.00" for gap in (3, 4, 8, 9)
    ]
    assert [list(row.values())[1:] for row in texts(grid.effects())] == [
        ["10", "3.50", "3.00", "4.00"],
        ["20", "8.50", "8.00", "9.00"],
        ["1", "6.50", "4.00", "9.00"],
        ["2", "5.50", "3.00", "8.00"],
    ]
    results = load_study(tmp_path)
    assert results.plot("effects-1").axes[1].lines[-1].get_ydata() == pytest.approx([6.5, 5.5])
    assert results.runs["parameter.population"].tolist()[1:] == [10, 10, 20, 20]


def test_a_grid_that_changes_the_budget_is_not_ranked(tmp_path):
    _, verdict = studied(tmp_path, by_parameters, GRID, runs=1, more="")
    assert any("none is ranked, because the grid changes their budgets" in v for v in verdict)


def test_charts_show_only_the_best_of_a_large_grid(tmp_path):
    methods = GRID.replace("[1, 2]", "[1, 2, 3, 4]") + ', "iga"'
    findings, _ = studied(
        tmp_path, lambda run: by_parameters(run) if run.variant.grid else 120, methods, runs=1
    )
    assert [each.label for each in findings.charted] == ["SC-GA (population=10, elite=4)", "IGA"]


@pytest.mark.parametrize(
    "other", [{"processor": "Old", "cores": 2}, {"processor": "New", "cores": 8}, None]
)
@pytest.mark.parametrize("limit", ["time_limit = 1", "max_evaluations = 9"])
def test_unlike_machines_are_stated_and_marked(tmp_path, other, limit):
    def total_of(run):
        machine = other if run.variant.name == "sa" else MACHINE
        return ended(101) | ({"machine": machine} if machine else {})

    findings, _ = studied(tmp_path, total_of, more=limit)
    assert "5 runs on New with 2 cores" in warnings(findings, 1)[0]
    assert texts(audit.machines(findings))[0] == {
        "Processor": "New",
        "Cores": "2",
        "Runs": "5",
        "Methods": "Exact, IGA",
    }
    assert (Mark.MACHINES in overview.summary(findings).footnotes) == ("time" in limit)
    timed = overview.summary(findings).with_marks(seconds, findings.machine_marks)
    assert texts(timed)[0]["Mean time (s)"] == "1.000p"
