import json
from pathlib import Path

import openpyxl
import pytest

from experiments import diff, solve, write_output
from instances import check, read_plan, read_result
from instances.files import as_plan
from tests.support import CASES, OPTIMA, case

PUBLISHED = CASES / "paper-22.published-plan.json"


@pytest.mark.parametrize("name", ["a.geojson", "a.graphml", "a.html", "a.svg"])
def test_every_output_says_what_it_covers_and_under_which_hub(cli, name):
    flag = "--plot" if name.endswith("svg") else "-o"
    out = cli(
        "solve", CASES / "date-line.json", "--hub", case("date-line").islands[0].name, flag, name
    ).out
    for text in (out, Path(name).read_text(encoding="utf-8")):
        for words in ("20 years", "Wu et al.", "delivered", "factor", "forced as hub"):
            assert words in text
        assert ("peak_factor" in text) == (text is out or name in ("a.geojson", "a.graphml"))


def test_diff_writes_a_page_unless_a_plan_has_no_cost_or_the_proposal_breaks_a_rule(cli):
    best = cli("solve", "paper-22", "-o", "best.json", "--json").json
    assert cli("diff", "paper-22", PUBLISHED, "best.json", "-o", "a.html").code == 0
    page = Path("a.html").read_text(encoding="utf-8")
    assert "saves <b>$27.4 million</b>" in page and "as best.json claims" in page

    Path("short.json").write_text(json.dumps(best | {"routes": best["routes"][:-1]}))
    outcome = cli("diff", "paper-22", "short.json", "best.json", "-o", "a.html")
    page = Path("a.html").read_text(encoding="utf-8")
    assert outcome.code == 1 and "is not served" in page and "No ship calls." in page

    best["routes"][0]["stops"] = ["Atlantis"]
    Path("lost.json").write_text(json.dumps(best))
    for first, second, why in [
        ("best.json", "short.json", "second plan is not feasible, so b.html was not written"),
        ("lost.json", "best.json", "first plan cannot be priced, so b.html was not written"),
    ]:
        outcome = cli("diff", "paper-22", first, second, "-o", "b.html")
        assert outcome.code == 1 and why in outcome.err and not Path("b.html").exists()
    assert "Use .html" in cli("diff", "paper-22", PUBLISHED, "best.json", "-o", "b.xlsx").err


def test_a_comparison_says_so_too(cli):
    out = cli(
        "compare",
        "paper-22",
        "--no-hub",
        5,
        "--methods",
        "sa",
        "--runs",
        1,
        "--max-evaluations",
        200,
    ).out
    assert "with 5 barred as hub" in out and "20 years" in out


@pytest.mark.parametrize("name", ["a.json", "a.xlsx"])
def test_check_tells_of_another_scenario_and_passes_no_status_on(cli, name):
    cli("solve", "paper-22", "--demand-scale", 1.2, "-o", name)
    checked = cli("check", "paper-22", name, "-o", "b.json")
    assert "another scenario" in checked.err and "--demand-scale 1.2" in checked.err
    assert "another total" in checked.err
    assert (read_result("b.json").status, read_result("b.json").bound) == ("feasible", None)

    checked = cli("check", "paper-22", name, "--demand-scale", 1.2, "-o", "b.json", "--json")
    assert (checked.json["notes"], checked.json["claimed_status"]) == ([], "optimal")
    assert (read_result("b.json").status, read_result("b.json").claimed_by) == ("optimal", name)


def test_a_proof_under_a_forced_hub_is_none_for_the_free_instance(cli):
    cli("solve", "paper-22", "--hub", 3, "-o", "a.json")
    checked = cli("check", "paper-22", "a.json", "--json").json
    assert checked["claimed_status"] is None and "--hub 3" in checked["notes"][0]


@pytest.mark.parametrize("keys", [(), ("cost",), ("cost", "bound", "status")])
def test_a_result_whose_plan_was_edited_is_not_optimal(cli, keys):
    result = cli("solve", "paper-22", "--json").json
    dearer = check("paper-22", PUBLISHED).cost.to_dict()
    forged = {"cost": dearer, "bound": 2 * dearer["total"], "status": "optimal"}
    edited = result | json.loads(PUBLISHED.read_text()) | {key: forged[key] for key in keys}
    Path("a.json").write_text(json.dumps(edited))
    checked = cli("check", "paper-22", "a.json", "--json")
    assert (checked.code, checked.json["claimed_status"]) == (0, None)
    assert bool(checked.json["notes"]) == (not keys)


@pytest.mark.parametrize("name", ["all-local-rules", "any-period", "three-ports"])
def test_a_workbook_reads_back(tmp_path, caplog, name):
    result = solve(case(name))
    write_output(case(name), result, tmp_path / "a.xlsx")
    assert check(case(name), tmp_path / "a.xlsx").cost.total == pytest.approx(result.total)
    assert not caplog.text


def test_a_workbook_keeps_awkward_names_apart(tmp_path):
    names = ["A", "B", "A, B", "=1+1", "007", "x  y", '"q"', "a > b", "Total", "mainland"]
    islands = [
        {"name": n, "archipelago": "G", "demand": 1, "x": 9, "y": k} for k, n in enumerate(names)
    ]
    instance = case("one-island").replace(islands=islands)
    result = solve(instance)
    write_output(instance, result, tmp_path / "a.xlsx")
    assert as_plan(tmp_path / "a.xlsx", instance) == result.plan


def test_an_edited_workbook_is_priced_as_edited(cli):
    cli("solve", "paper-22", "-o", "a.xlsx", "-o", "a.json")
    book = openpyxl.load_workbook("a.xlsx")
    columns = {cell.value: cell.column for cell in book["routes"][1]}
    book["routes"].cell(2, columns["Ship (t)"]).value = 20_000
    book["routes"].cell(2, columns["Period (days)"]).value = None
    book.save("b.xlsx")
    code, out, err = cli("diff", "paper-22", "b.xlsx", "a.json")
    assert code == 0 and "20,000 -> " in out and "Hubs stay." in out and "another total" in err
    assert cli("solve", "a.xlsx").err.startswith("error: a.xlsx: this is a plan, not an instance")


def test_the_saving_over_the_published_plan(cli):
    best = cli("solve", "paper-22", "-o", "a.json", "--json").json
    found = cli("diff", "paper-22", PUBLISHED, "a.json", "--json").json
    assert found["saving"] == pytest.approx(269_387_668.07 - OPTIMA["paper-22"], abs=0.02)
    assert found["saving_by_part"]["wharves"] == 176_000_000 - best["cost"]["wharves"]
    old = read_plan(PUBLISHED)
    assert old.hubs | {hub["archipelago"]: hub["second"] for hub in found["hubs"]} == best["hubs"]
    more = len(best["routes"]) - len(old.routes)
    assert sum(ship["second"] - ship["first"] for ship in found["ships"]) == more
    assert sum(bool(r["second"]) - bool(r["first"]) for r in found["routes"]) == more
    assert "costs an extra $27,376,915.3" in cli("diff", "paper-22", "a.json", PUBLISHED).out


@pytest.mark.parametrize(("name", "changes"), [("paper-22", False), ("one-way-ring", True)])
def test_reversed_routes_are_a_change_only_where_the_way_matters(name, changes):
    plan = solve(name if not changes else case(name)).plan
    reverse = plan.replace(routes=[r.replace(stops=r.stops[::-1]) for r in plan.routes[::-1]])
    assert bool(diff(case(name), plan, reverse).routes) == changes


def test_a_diff_with_a_broken_plan_says_so(cli):
    Path("a.csv").write_text("From,Stops,Ship\nMainland,5,123\n")
    code, out, _ = cli("diff", "paper-22", "a.csv", PUBLISHED)
    assert code == 1 and "The first plan is not feasible" in out and "saves" not in out


def test_hubs_agrees_with_a_forced_solve(cli):
    options = ("paper-22", "--no-hub", 1, "--cost-scale", "sailing=1.3", "--json")
    hubs = {hub["name"]: hub for hub in cli("hubs", *options).json["hubs"]}
    assert len(hubs) == 21 and hubs["3"]["archipelago"] == "A"
    assert hubs["3"]["total"] == pytest.approx(
        cli("solve", *options, "--hub", 3).json["cost"]["total"]
    )


def test_hubs_of_an_infeasible_instance(cli):
    code, out, _ = cli("hubs", CASES / "out-of-reach.json")
    assert code == 1 and "no ship can supply archipelago 'Remote'" in out


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("--hub", "99"),
        ("--no-hub", "Mainland"),
        ("--cost-scale", "fuel=2"),
        ("--cost-scale", "sailing=x"),
    ],
)
def test_a_bad_what_if_names_its_option(cli, option, value):
    code, out, err = cli("solve", "paper-22", option, value)
    assert (code, out) == (2, "") and err.startswith(f"error: {option}: ")


def test_a_study_sweeps_a_cost_scale(cli):
    lines = 'instances = ["paper-22"]', 'methods = ["exact"]', "sweep.cost_scale.sailing = [1, 1.3]"
    Path("a.toml").write_text("\n".join(lines))
    assert cli("run", "a.toml", "--out", "study").code == 0
    dearer = solve(case("paper-22").with_costs_scaled(sailing=1.3)).total
    (row,) = (r for r in Path("study/runs.csv").read_text().splitlines() if "sailing=1.3" in r)
    assert f"{int(dearer)}." in row
