"""Studies of the exact method: what it costs to be safe, and the evidence for each proof."""

import re

import pytest

from experiments import load_study, run_study, solve, stress
from experiments.report import safety
from experiments.report.contents import Report
from experiments.report.tables import search
from experiments.studies.machine import this_machine
from experiments.studies.store import reading
from experiments.studies.study_file import study_path
from tests.experiments.report.report_support import csv_rows, ended, stored, texts
from tests.support import CASES, FLEET_OPTIMA, ROOT, case, islandnet


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """10 t a day come every 5 days, on a ship with room for twice that."""
    out = tmp_path_factory.mktemp("safety")
    study = {
        "instances": [case("one-island-closed")],
        "methods": ["exact"],
        "settings": {"period_step": 5, "max_period": 5},
        "sweep": {"emergency_days": [0, 1, 3, 5]},
        "actual_demand": [1.5, 1],
    }
    run_study(study, out)
    return out


def test_the_shortages_by_hand(folder):
    # At 15 t a day, each of a year's 73 periods needs 75 t, and the stores hold 50, 60, 80 and 100.
    with reading(folder) as store:
        report = Report(store, 4)
        replays = safety.replay(report.findings, store)
        verdict = report.verdict()
    (plans,) = replays.values()
    assert [plan.short[1.5] for plan in plans] == pytest.approx([1825, 1095, 0, 0], rel=0.002)
    rows = texts(safety.shortages(report.findings, replays))
    assert [row["Unbeaten at"] for row in rows] == ["1, 1.5", "1.5", "1.5", "–"]
    rows = texts(safety.prices(report.findings, replays))
    assert [row["Planned with"] for row in rows] == ["emergency_days=0", "emergency_days=3"]
    extra = plans[2].total - plans[0].total
    assert f"costs {extra / plans[0].total:.2%} more" in verdict[0]
    assert f"For ${extra:,.0f} more, the safest plan tried (emergency_days=3)" in verdict[1]

    front = load_study(folder).plot("safety").axes[1].lines[-1]
    assert list(front.get_xdata()) == [plan.short[1.5] for plan in plans[:3]]


def test_equal_plans_are_both_unbeaten_and_an_equally_dear_worse_one_is_not():
    plans = [safety.Replayed(None, *each) for each in [(1, {1: 9}), (1, {1: 5}), (1, {1: 5})]]
    assert safety.unbeaten([*plans, safety.Replayed(None, 2, {1: 5})], 1) == plans[1:]


def test_each_run_stores_its_search_and_its_machine(folder):
    with reading(folder) as store:
        findings = Report(store, 4).findings
        rows = texts(search.sizes(findings, store))
    log = load_study(folder).result(findings.cases[0].case.name, "exact").search
    assert (len(rows), rows[0]["Nodes"], rows[0]["Columns"]) == (
        4,
        f"{log.nodes}",
        f"{log.columns}",
    )
    assert findings.machines == {this_machine(): 4} and all(this_machine())


def test_what_became_of_each_hub(tmp_path):
    bounds = {"a": 90, "b": 100, "c": 95, "d": None}
    hubs = [
        {"archipelago": "A", "island": name, "bound": bound, "branch_bound": bound}
        for name, bound in bounds.items()
    ]
    outcome = ended(100, bound=90)
    outcome["result"]["hubs"] = {"A": "a"}
    outcome["result"]["search"] = {"nodes": 7, "cuts": 8, "columns": 9, "hubs": hubs}
    findings = stored(tmp_path, 'instances = ["paper-22"]\nmethods = ["exact"]', lambda *_: outcome)
    with reading(tmp_path) as store:
        fates = [
            row["Outcome"] for row in texts(search.hub_bounds(findings, findings.cases, store))
        ]
        assert search.sizes(findings, store).rows[0][2:8] == [7, 8, 9, 4, 1, 2]
    assert fates == ["chosen", "ruled out", "not ruled out", "has no plan"]


def test_the_manual_shows_the_shipped_study():
    manual = (ROOT / "docs/studies.md").read_text(encoding="utf-8")
    assert study_path("cost-of-safety").read_text(encoding="utf-8") in manual


@pytest.mark.slow
def test_the_shipped_study_with_one_line_changed(tmp_path):
    own = (CASES / "fleets/tuvalu.json").as_posix()
    text = study_path("cost-of-safety").read_text(encoding="utf-8")
    (tmp_path / "mine.toml").write_text(re.sub("instances = .*", f'instances = ["{own}"]', text))
    assert islandnet("run", "mine.toml", "--out", ".", cwd=tmp_path).returncode == 0
    assert islandnet("report", ".", "--drawn", 1, cwd=tmp_path).returncode == 0
    assert (tmp_path / "figures/safety-1.pdf").exists()

    runs = csv_rows(tmp_path / "runs.csv")
    assert {row["status"] for row in runs} == {"optimal"}
    assert float(runs[2]["total"]) == pytest.approx(FLEET_OPTIMA["tuvalu"], abs=0.01)
    rows = {row["Planned with"]: row for row in csv_rows(tmp_path / "tables/shortages.csv")}
    short = float(rows["peak_factor=1, emergency_days=5"]["Tons short a year at demand: × 1.5"])
    alone = stress(own, solve(own), actual_demand=1.5).outcome.tons_short
    assert 0 < short == pytest.approx(alone / 20, abs=0.001)
