"""The benchmark set's records, in `prove` and in studies."""

import json
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from experiments import solve
from experiments.report.tables import overview
from instances import BenchmarkEntry, VerificationError, benchmark_set
from instances.files.benchmark_set import groups, in_short
from tests.experiments.report.report_support import ended, stored, texts

NAME = "isles1-heavy-20"


@pytest.fixture
def entry():
    return benchmark_set(NAME)[0]


def test_an_optimum_is_proven_again(cli):
    code, out, _ = cli("prove", NAME)
    assert code == 0 and "proven again" in out


@pytest.mark.parametrize("claimed", [False, True])
def test_a_poor_record_is_bettered_and_a_false_one_is_caught(cli, monkeypatch, entry, claimed):
    poor = solve(NAME, "sa", max_evaluations=200)
    record = {"total": poor.total, "routes": in_short(poor.plan), "bound": poor.total * claimed}
    monkeypatch.setitem(groups(), NAME, [entry.replace(**record)])
    code, out, err = cli("prove", NAME, "--time-limit", 3, "--output", "set.json")
    if claimed:
        assert code == 3 and "against the bound" in err
    else:
        written = json.loads(Path("set.json").read_text())["instances"]
        assert code == 0 and "a better plan" in out and len(written) == 72
        assert written[0]["total"] == pytest.approx(entry.total)


def test_a_run_that_does_worse_leaves_a_record_as_it_is(cli, monkeypatch):
    record = benchmark_set("fleets1-limited-25")[0]
    record = record.replace(bound=0.9 * record.total)
    poor = replace(solve(record.name, "lns", max_evaluations=1), bound=0.5 * record.total)
    assert poor.total > record.total
    monkeypatch.setitem(groups(), record.name, [record])
    monkeypatch.setattr("experiments.cli.prove.solve", lambda *_, **__: poor)
    code, out, _ = cli("prove", record.name, "--output", "set.json")
    written = json.loads(Path("set.json").read_text())
    assert (code, written["format"], len(written["instances"])) == (0, 2, 18)
    assert record in map(BenchmarkEntry.from_dict, written["instances"])
    assert "better" not in out


@pytest.mark.parametrize(
    ("names", "words"),
    [([NAME, "fleets1"], "can hold one set"), ([], "would get the records of isles1")],
)
def test_one_set_is_never_written_over_another(cli, names, words):
    code, _, err = cli("prove", *names, "--output", "fleets1.json")
    assert code == 2 and words in err and not Path("fleets1.json").exists()


def test_a_study_takes_gaps_from_a_record_only_for_the_very_instance(tmp_path, entry):
    study = f'instances = ["{NAME}"]\nmethods = ["sa"]\nruns = 1\nsweep.demand_scale = [1, 2]'
    findings = stored(tmp_path, study, lambda *_: ended(1.02 * entry.total))
    same, changed = findings.cases
    assert (same.proven, same.solved, changed.records.proof) == (True, False, None)
    assert [(row["Family"], row["SA"]) for row in texts(overview.by_family(findings))] == [
        ("heavy", "2.00")
    ]
    with pytest.raises(VerificationError):
        stored(tmp_path, study, lambda *_: ended(0.99 * entry.total))


@pytest.mark.parametrize(
    ("source", "cases", "version"),
    [("isles1-ports", 7, 2), ("fleets1-tuning", 4, 2), ("paper-22", 1, 1)],
)
def test_only_a_folder_with_records_has_the_newer_format(tmp_path, source, cases, version):
    findings = stored(tmp_path, f'instances = ["{source}"]\nmethods = ["sa"]', lambda *_: None)
    with closing(sqlite3.connect(tmp_path / "study.sqlite")) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (version,)
        (design,) = database.execute("SELECT document FROM design").fetchone()
    assert (len(findings.cases), '"known"' in design, '"code"' in design) == (
        cases,
        version == 2,
        False,
    )
