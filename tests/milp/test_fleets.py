"""Fleets and direct calls, against the enumeration of all plans and the reference optima."""

import math
import os
from functools import cache

import highspy
import pyomo.environ as pyo
import pytest

import milp
from experiments import rank_hubs, solve
from instances import check
from milp.decomposition import column_generation, reduction, relaxation, subset_row_cuts
from milp.decomposition.pieces import Pieces
from milp.pricing import pricer
from tests.fleet_oracle import fleet_instance, optimum
from tests.milp.test_stopping import assert_honest, stop_after
from tests.support import FLEET_OPTIMA, assert_hub_bounds_hold, assert_proves, case, sample, tune

CASES = int(os.environ.get("ISLANDNET_FLEET_CASES", 60))
PRICING = milp.Parameters(strategy="decomposition", workers=1)
SLOW = ("shared-ships", "limited-shared-fleet", "twin-classes", "fleet-products")


@cache
def tiny(seed):
    instance = fleet_instance(seed)
    return instance, optimum(instance)


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=[pytest.mark.slow] * (n in SLOW)) for n in FLEET_OPTIMA]
)
def test_reference_cases(name):
    assert_proves(solve(case(f"fleets/{name}")), FLEET_OPTIMA[name] or math.inf)


def test_too_few_ships_says_how_many_would_do():
    reason = milp.solve(case("fleets/too-few-ships")).reason
    assert reason == "the islands need at least 2 ships of the class Coaster, and max_count is 1"


@pytest.mark.parametrize("seed", sample(range(CASES), 10))
@pytest.mark.parametrize("strategy", ["auto", "single"])
def test_any_mix_of_keys_matches_the_enumeration_of_all_plans(seed, strategy):
    instance, total = tiny(seed)
    assert_proves(milp.solve(instance, parameters=milp.Parameters(strategy=strategy)), total)


WAYS = {
    "cuts with little memory": Pieces(enumeration=False),
    "branching alone": Pieces(capacity_cuts=False, subset_rows=False, fixing=False),
    "pools under branches": Pieces(capacity_cuts=False, subset_rows=False, set_partitioning=False),
    "pools to HiGHS under branches": Pieces(),
    "elementary pricing": Pieces(),
}


@pytest.mark.parametrize(
    ("way", "seed"),
    [
        pytest.param(way, seed, marks=[pytest.mark.slow] * (seed != 1))
        for way in WAYS
        for seed in range(CASES // 10 if way == "elementary pricing" else CASES // 3)
    ],
)
def test_every_way_proves_the_optimum(seed, way, monkeypatch):
    instance, total = tiny(seed)
    tune(monkeypatch, relaxation, neighbourhood=1)
    tune(monkeypatch, subset_row_cuts, short=0)
    tune(monkeypatch, column_generation, easy_work=0)
    if way.startswith("pools"):
        tune(monkeypatch, reduction, least_pool=8, most_pool=8)
    if way == "elementary pricing":
        tune(monkeypatch, relaxation, elementary_work=0)
        tune(monkeypatch, pricer, elementary_beams=((1, False), (2, False)))
    assert_proves(milp.solve(instance, parameters=PRICING, pieces=WAYS[way]), total)


@pytest.mark.parametrize("seed", sample(range(1, 21), 10))
def test_stopped_at_any_point(seed, monkeypatch):
    instance, total = tiny(seed)
    for looks in (3, 8, 15, 30, 60, 120, 250):
        stop_after(monkeypatch, looks)
        result = milp.solve(instance, parameters=PRICING)
        if total < math.inf:
            assert_honest(result, total)
        else:
            assert result.plan is None


@pytest.mark.parametrize("seed", sample(range(1, 21), 10))
def test_each_hub_and_no_hub_against_the_enumeration(seed):
    instance, total = tiny(seed)
    ranking = rank_hubs(instance)
    assert (ranking.best.total or math.inf) == pytest.approx(total, rel=2e-9)
    assert_hub_bounds_hold(ranking)
    for hub in ranking.hubs:
        assert hub.status in ("optimal", "infeasible")
        if hub.plan:
            assert hub.plan.hubs.get(hub.archipelago) == hub.name
            assert check(instance, hub.plan).cost.total == pytest.approx(hub.total)
    for archipelago, islands in instance.archipelagos.items():
        totals = {h.name: h.total or math.inf for h in ranking.hubs if h.archipelago == archipelago}
        assert (None in totals) == (instance.settings.hubs != "required")
        if None in totals:
            barred = [
                i.replace(hub_candidate=False) if i in islands else i for i in instance.islands
            ]
            without = optimum(instance.replace(islands=barred))
            assert totals[None] == pytest.approx(without, rel=2e-9)
        assert min(totals.values()) == pytest.approx(total, rel=2e-9)


def test_a_side_constraint_on_whole_ships():
    instance = case("fleets/two-ships-one-route")
    model = milp.build_model(instance, dominance=False)
    assert milp.solve_model(model).total == pytest.approx(FLEET_OPTIMA["two-ships-one-route"])
    assert sum(ships.value for ships in model.ships.values()) == 2
    model.one_ship = pyo.Constraint(expr=sum(model.ships.values()) <= 1)
    assert milp.solve_model(model).status == "infeasible"


@pytest.mark.parametrize("extension", ["lp", "mps"])
@pytest.mark.parametrize("seed", sample(range(1, 17), 8))
def test_the_exported_model_has_the_same_optimum(seed, extension, tmp_path):
    instance, total = tiny(seed)
    milp.write_model(instance, path := tmp_path / f"model.{extension}")
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.setOptionValue("mip_rel_gap", 0)
    highs.run()
    is_solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    found = highs.getInfo().objective_function_value if is_solved else math.inf
    assert found == pytest.approx(total, rel=1e-7)


def test_an_island_alone_in_its_archipelago_is_no_optional_hub():
    required = case("one-island")
    start = milp.solve(required).plan
    assert start.hubs
    assert not milp.solve(required.with_settings(hubs="optional"), start=start).plan.hubs
    assert "Rotuma" not in solve("fiji", "lns", max_evaluations=20_000).plan.hubs
