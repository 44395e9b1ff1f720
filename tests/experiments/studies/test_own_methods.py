import re

import pytest

from experiments.methods import find_method
from instances import Budget, Family, InputError, VerificationError, generate
from tests.experiments.studies.study_support import GATED, rows
from tests.support import ROOT, islandnet

INSTANCE = generate(Family(archipelagos=2, islands=3))
ENDLESS = GATED.replace("def solve", "def plan") + (
    "def solve(instance, budget, seed, step=1):\n"
    "    while True:\n"
    "        yield plan(instance, budget, seed := seed + step)\n"
)


def own(folder, source, name="mine"):
    (folder / f"{name}.py").write_text(source)
    return find_method(str(folder / f"{name}.py"))


def test_the_example_in_the_docs(tmp_path):
    page = (ROOT / "docs/own-heuristic.md").read_text(encoding="utf-8")
    for name, content in re.findall(r"```\w+\n# (\S+\.(?:py|toml))\n(.*?)```", page, re.DOTALL):
        (tmp_path / name).write_text(content)
    commands = [line.split()[1:] for line in re.findall(r"^islandnet .*", page, re.MULTILINE)]
    assert [command[0] for command in commands] == ["compare", "run"]
    compared, studied = (islandnet(*command, cwd=tmp_path) for command in commands)

    assert (compared.returncode, studied.returncode) == (0, 0), compared.stderr + studied.stderr
    assert re.search(r"random_hubs .*%", compared.stdout)
    mine = [row for row in rows(tmp_path / "results") if row["method"].startswith("random_hubs")]
    assert len({row["total"] for row in mine}) > 1
    assert all(row["gap_to"] == "optimum" and float(row["gap"]) > 0 for row in mine)


def test_a_generator_is_stopped_at_its_budget_and_traced(tmp_path):
    result = own(tmp_path, ENDLESS).run(INSTANCE, Budget(max_evaluations=7), {"step": 2})
    assert (result.status, result.evaluations, result.parameters) == ("feasible", 7, {"step": 2})
    totals = [point.total for point in result.trace]
    assert totals == sorted(set(totals), reverse=True) and totals[-1] == result.total


def test_parameters_are_checked_against_the_defaults(tmp_path):
    method = own(tmp_path, ENDLESS)
    with pytest.raises(InputError, match="Did you mean 'step'"):
        method.parameters({"stpe": 2})
    with pytest.raises(InputError, match="step: got 'far'"):
        method.parameters({"step": "far"})


def test_a_returned_plan_must_pass_the_checker_but_a_yielded_one_may_fail(tmp_path):
    broken, budget = GATED.replace("ship=10000", "ship=100"), Budget(max_evaluations=5)
    with pytest.raises(VerificationError, match="broken plan"):
        own(tmp_path, broken).run(INSTANCE, budget)
    yielded = own(tmp_path, broken.replace("return", "yield")).run(INSTANCE, budget)
    assert (yielded.status, yielded.evaluations) == ("unknown", 1)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("def solve(:", "loading it raised SyntaxError"),
        ("import sys; sys.exit(1)", "loading it raised SystemExit"),
        ("def solve(problem): ...", "Define solve(instance, budget, seed)"),
        ("def solve(instance, budget, seed, size): ...", "'size' has no default"),
        ("def solve(instance, budget, seed, replace=1): ...", "'replace' has a reserved name"),
        ("def solve(instance, budget, seed): return 3", "solve gave 3"),
    ],
)
def test_a_bad_file_is_named(tmp_path, source, message):
    with pytest.raises(InputError, match=f"mine.py: .*{re.escape(message)}"):
        own(tmp_path, source).run(INSTANCE, Budget())
