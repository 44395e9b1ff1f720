import shutil
import sqlite3
import statistics
from concurrent.futures import Future
from contextlib import closing, nullcontext

import pytest

from experiments.studies import Tally, batch, run_study
from experiments.studies.jobs import execute
from experiments.studies.records import read_result, write_runs_csv
from experiments.studies.store import Run, reading, writing
from experiments.studies.workers import Pool, outcomes
from instances import InputError, VerificationError, check, generate, write_instance
from tests.experiments.studies.study_support import FAMILY, GATED, rows, timeless, write_study
from tests.support import ROOT


def finished(outcome):
    future = Future()
    future.set_result(outcome)
    return future


@pytest.fixture
def jobs(monkeypatch):
    """Runs are made in this process, and their jobs listed."""
    seen = []

    def submit(job):
        seen.append(job)
        return finished(execute(job, lambda: None))

    monkeypatch.setattr(batch, "local_pool", lambda _: nullcontext(Pool(submit, lambda: 1)))
    return seen


def small(folder, methods, more="", instances=FAMILY):
    text = f"instances = [{instances}]\nmethods = {methods}\nruns = 2\nmax_evaluations = 50\n"
    return write_study(folder, text + more)


def test_every_gap_refers_to_the_exact_run(unbroken):
    exact, *others = rows(unbroken)
    optimum = float(exact["total"])
    assert (exact["status"], exact["seed"], exact["gap"]) == ("optimal", "", "0.0")
    assert [row["seed"] for row in others] == list("01230123")
    for row in others:
        assert (float(row["bound"]), row["gap_to"]) == (optimum, "optimum")
        assert float(row["gap"]) == pytest.approx(float(row["total"]) / optimum - 1)


def test_the_store_holds_plan_trace_parameters_versions_and_instance(unbroken):
    with reading(unbroken) as store:
        design = store.design()
        run = Run(design.cases[0], design.variants[1], 3)
        result, instance = read_result(store, run), store.instance(run.case)
        assert {"python", "islandnet", "highspy", "pyomo"} <= store.outcome(run)["versions"].keys()
    assert check(instance, result.plan).cost == result.cost
    assert result.trace[-1].evaluations == 100
    assert result.parameters["decoder"] == "genes"


def test_only_what_changed_is_run_again(tmp_path, jobs):
    def made(methods, more=""):
        return run_study(small(tmp_path, methods, more, '"own.json"'), tmp_path / "out").made

    write_instance(generate(seed=1), tmp_path / "own.json")
    (tmp_path / "own.py").write_text(GATED)
    assert made('["sa", "own.py"]') == 4
    assert made('["own.py", "sa"]') == 0
    assert made('[{ method = "sa", name = "renamed" }]') == 0
    assert {row["method"] for row in rows(tmp_path / "out")} == {"renamed"}
    assert made('[{ method = "sa", parameters = { decoder = "genes" } }]') == 0
    assert made('[{ method = "sa", parameters = { decoder = "sc" } }]') == 2
    assert made('[{ method = "sa", max_evaluations = 51 }]') == 2
    assert made('["sa"]', "settings = { emergency_days = 6 }") == 2
    (tmp_path / "own.py").write_text(GATED.replace("period=9", "period=10"))
    assert made('["sa", "own.py"]') == 2
    write_instance(generate(seed=1).with_demand_scaled(0.9), tmp_path / "own.json")
    assert made('["sa"]') == 2
    assert len(jobs) == 14


def test_two_names_for_one_variant_share_its_runs(tmp_path, jobs):
    study = small(tmp_path, '["sa", { method = "sa", name = "twin" }]')
    assert run_study(study, tmp_path / "out") == Tally(runs=2, made=2)
    assert len(rows(tmp_path / "out")) == 4


def test_same_time_as_gives_the_mean_time_of_the_fastest(tmp_path, jobs):
    study = small(tmp_path, '[{ method = "iga", same_time_as = ["sa", "sc-ga"] }, "sa", "sc-ga"]')
    run_study(study, tmp_path / "out")
    means = [
        statistics.fmean(float(r["seconds"]) for r in rows(tmp_path / "out") if r["method"] == name)
        for name in ("sa", "sc-ga")
    ]
    assert (jobs[-1].method.name, jobs[-1].budget.max_evaluations) == ("iga", None)
    assert jobs[-1].budget.time_limit == pytest.approx(max(min(means), 1e-3), abs=1e-6)


def test_the_exact_method_can_start_from_the_best_heuristic_plan(tmp_path, jobs):
    study = small(tmp_path, '["exact", "sa"]', "start_exact_from_heuristics = true")
    run_study(study, tmp_path / "out", jobs=2)
    exact, *others = rows(tmp_path / "out")
    best = min(others, key=lambda row: float(row["total"]))
    assert exact["started_from"] == f"sa, seed {best['seed']}"
    assert (exact["status"], jobs[-1].parameters) == ("optimal", {"workers": 1})
    assert jobs[-1].start is not None
    assert run_study(study, tmp_path / "out", jobs=1).made == 0


def test_a_plan_below_the_proven_bound_is_a_loud_error(tmp_path, unbroken):
    folder = shutil.copytree(unbroken, tmp_path / "out")
    with writing(folder) as store:
        design = store.design()
        run = Run(design.cases[0], design.variants[1], 1)
        outcome = store.outcome(run)
        outcome["result"]["cost"]["total"] = 1.0
        store.save(run, outcome)
    with pytest.raises(VerificationError, match="sa on random-2x3-0, seed 1"):
        run_study(unbroken.parent / "study.toml", folder)


def test_a_damaged_run_is_made_again(tmp_path, unbroken, jobs):
    folder = shutil.copytree(unbroken, tmp_path / "out")
    with closing(sqlite3.connect(folder / "study.sqlite")) as database, database:
        database.execute("UPDATE runs SET document = replace(document, '1', '2') WHERE seed = 3")
    assert run_study(unbroken.parent / "study.toml", folder).made == 2
    assert timeless(folder) == timeless(unbroken)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda content: content[: len(content) // 2], "damaged.*Restore it"),
        (lambda content: b"some other file" * 99, "damaged.*Restore it"),
        (lambda content: content[:63] + b"\4" + content[64:], "format 4.*Upgrade islandnet"),
    ],
)
def test_an_unreadable_store_is_refused_and_left_alone(tmp_path, unbroken, damage, message):
    content = damage((unbroken / "study.sqlite").read_bytes())
    (tmp_path / "study.sqlite").write_bytes(content)
    with pytest.raises(InputError, match=message):
        run_study(unbroken.parent / "study.toml", tmp_path)
    assert (tmp_path / "study.sqlite").read_bytes() == content


def test_bad_outputs_and_options_are_found_before_any_run(tmp_path, jobs):
    study = small(tmp_path, '["sa"]')
    (tmp_path / "out/runs.csv").mkdir(parents=True)
    for out, options, message in [
        (study, {}, "cannot make this folder"),
        (tmp_path / "out", {}, "runs.csv: cannot write it"),
        (tmp_path / "new", {"scheduler": ""}, "scheduler: it is empty"),
        (tmp_path / "new", {"jobs": 0}, "jobs: got 0"),
        (tmp_path / "new", {"jobs": 2, "scheduler": "unused"}, "Drop one"),
    ]:
        with pytest.raises(InputError, match=message):
            run_study(study, out, **options)
    assert not jobs


def test_jobs_are_drawn_only_as_the_pool_needs_them():
    waiting = iter((number, None) for number in range(10_000))
    next(outcomes(Pool(lambda _: finished({}), lambda: 3), waiting))
    assert next(waiting)[0] == 6


def test_a_format_1_study_and_its_folder_can_be_resumed(tmp_path, jobs):
    fixtures = ROOT / "tests/fixtures/format-1"
    shutil.copy(fixtures / "study/study.sqlite", tmp_path)
    with reading(tmp_path) as store:
        write_runs_csv(store, store.design(), tmp_path)
    assert rows(tmp_path) == rows(fixtures / "study")
    tally = run_study(fixtures / "study.toml", tmp_path)
    assert tally.reused + tally.made == 10


def test_a_grid_keeps_earlier_runs_and_only_it_needs_format_3(tmp_path, jobs):
    def run_with(populations):
        study = {
            "instances": [generate()],
            "methods": ["sa", {"method": "sc-ga", "grid": {"population": populations}}],
            "runs": 1,
            "max_evaluations": 20,
        }
        made = run_study(study, tmp_path).made
        with closing(sqlite3.connect(tmp_path / "study.sqlite")) as database:
            (version,) = database.execute("PRAGMA user_version").fetchone()
            (design,) = database.execute("SELECT document FROM design").fetchone()
        return made, version, any(key in design for key in ('"grid"', '"varied"', '"actual_d'))

    assert run_with([10]) == (2, 1, False)
    assert "parameter.population" not in rows(tmp_path)[0]
    assert run_with([10, 20]) == (1, 3, True)
    assert [row["parameter.population"] for row in rows(tmp_path)] == ["", "10", "20"]
    assert jobs[-1].parameters == {"population": 20}
