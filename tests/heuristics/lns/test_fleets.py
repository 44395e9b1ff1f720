"""What the LNS finds under the rules of format 3."""

import csv
import json
import math

import pytest

from heuristics import lns
from instances import Budget, benchmark_set, load, read_plan
from tests.extremes import extreme_instance
from tests.fleet_oracle import fleet_instance, optimum
from tests.heuristics.sweeps import sampled, seeds_to
from tests.support import CASES, FLEET_OPTIMA, OPTIMA, case, data_file

BEST_KNOWN = json.loads((CASES / "fleets" / "best-known.json").read_text())


def solved(instance, evaluations, **options):
    """A result, whose plan the checker has passed, and priced as the search did."""
    result = lns.solve(instance, Budget(max_evaluations=evaluations), **options)
    if result.plan is not None:
        assert result.trace[-1].total == pytest.approx(result.total, rel=1e-9)
    return result


@pytest.mark.parametrize("name", sampled(filter(FLEET_OPTIMA.get, FLEET_OPTIMA), every=3))
def test_it_reaches_every_known_optimum(name):
    total = solved(case(f"fleets/{name}"), 50_000).total
    assert total == pytest.approx(FLEET_OPTIMA[name], abs=1)


@pytest.mark.parametrize("name", sampled(BEST_KNOWN, every=2))
def test_it_matches_the_best_known_plans(name):
    assert solved(case(f"fleets/{name}"), 50_000).total <= BEST_KNOWN[name] + 1


@seeds_to(80, quick=12)
def test_it_agrees_with_the_enumeration_of_all_plans(seeds):
    for seed in seeds:
        instance = fleet_instance(seed)
        total = solved(instance, 10_000).total
        assert (math.inf if total is None else total) == pytest.approx(optimum(instance)), seed


@pytest.mark.parametrize("name", sampled(["shared-wharf", "paper-22"], every=2))
def test_a_rule_that_never_binds_leaves_the_optimum(name):
    instance = case(name).with_settings(lighter_cost=1e9)
    assert solved(instance, 100_000).total == pytest.approx(OPTIMA[name], abs=1)


@seeds_to(40, quick=8)
def test_more_freedom_costs_no_more_at_extreme_prices_and_distances(seeds):
    for seed in seeds:
        instance = extreme_instance(seed)
        sharing = instance.settings.period_step > 0 and seed % 2 == 0
        freer = instance.with_settings(hubs="optional", share_ships=sharing)
        papers = lns.solve(instance, Budget(max_evaluations=500)).total or math.inf
        total = lns.solve(freer, Budget(max_evaluations=1500)).total or math.inf
        assert total <= papers * (1 + 1e-6), seed


@pytest.mark.parametrize(("islands", "proven"), [(25, 147_202_888), (40, 216_525_366)])
def test_one_archipelago_changes_class_to_free_ships_for_another(islands, proven):
    (entry,) = benchmark_set(f"fleets1-limited-{islands}")
    assert solved(entry.instance, 2000 * islands).total == pytest.approx(proven, rel=1e-3)


def test_it_says_which_limit_its_best_plan_breaks():
    result = solved(case("fleets/too-few-ships"), 500)
    assert result.plan is None
    assert "Coaster" in result.reason
    assert "max_count" in result.reason


def test_it_improves_on_a_start_with_hubs_and_shuttles():
    instance = case("fleets/fiji")
    start = solved(instance.with_settings(hubs="required", share_ships=False), 3000).plan
    assert "shuttle" in {route.mode for route in start.routes}
    first, last = (solved(instance, n, start=start) for n in (1, 8000))
    assert first.plan.hubs == start.hubs
    assert last.total < 0.7 * first.total


def test_it_keeps_a_good_start():
    instance = case("fleets/fiji")
    start = read_plan(CASES / "fleets" / "fiji.plan.json")
    assert solved(instance, 20, start=start).total <= BEST_KNOWN["fiji"] + 1


def test_a_seed_gives_one_plan_however_the_clock_divides_the_walks(monkeypatch):
    instance = case("fleets/fiji")
    first = solved(instance, 1500, seed=4)
    monkeypatch.setattr("heuristics.lns.annealer._SECONDS_A_CALL", 0)
    second = solved(instance, 1500, seed=4)
    assert (first.plan, first.evaluations) == (second.plan, 1500)


@pytest.mark.slow
def test_sharing_and_direct_calls_pay_on_the_maldives():
    instance = load(data_file("maldives-fleet.json"))
    papers = instance.with_settings(hubs="required", share_ships=False)
    assert solved(instance, 20_000).total < 0.85 * solved(papers, 50_000).total


@pytest.mark.slow
def test_it_comes_close_with_a_limited_mixed_fleet():
    with data_file("hfvrp/best-known.csv").open() as file:
        costs = {row["instance"]: float(row["cost"]) for row in csv.DictReader(file)}
    total = solved(load(data_file("hfvrp/taillard-13-hvrp.json")), 200_000).total
    assert total == pytest.approx(costs["taillard-13-hvrp"], rel=0.005)
