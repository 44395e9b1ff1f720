"""Limits that tie the archipelagos together, against the single model of every route."""

import math
import os
import random
from collections import Counter
from functools import cache

import numpy as np
import pytest

import milp
from instances import Family, Instance, Island, Port, Settings, Ship, generate, load
from milp.decomposition import ship_prices
from milp.decomposition.tree import Options
from milp.decomposition.variables import Variables
from milp.lattice import cheapest_partition
from milp.levels import main_network
from milp.monitor import Deadline, Incumbent
from milp.pricing.subproblems import Subproblems
from milp.problem import Problem
from tests.milp.test_stopping import assert_honest, stop_after
from tests.support import assert_proves, sample, tune

CASES = int(os.environ.get("ISLANDNET_LIMITED_CASES", 12))


@cache
def limited(seed):
    """Three small archipelagos with fewer ships than they would like, and their best result."""
    rng = random.Random(seed)
    family = Family(archipelagos=3, islands=3 + seed % 2, min_demand=5, max_demand=60)
    free = generate(family.replace(rule_share=0.3 * (seed % 3 == 0)), seed)
    used = Counter(route.ship for route in milp.solve(free).plan.routes)
    ships = []
    for ship in free.ships[:4]:
        most = max(0, used[ship.capacity] + rng.choice([-2, -1, -1, 1, 2]))
        counts = {"owned": rng.randint(0, most), "max_count": rng.choice([most, most, None])}
        ships.append(ship.replace(purchase=ship.purchase * rng.choice([1, 30]), **counts))
    instance = free.replace(ships=ships)
    return instance, milp.solve(instance, parameters=milp.Parameters(strategy="single"))


@pytest.mark.parametrize("seed", sample(range(CASES), 12))
@pytest.mark.parametrize("way", ["tables", "pricing", "prices"])
def test_every_way_proves_the_optimum_of_the_single_model(way, seed, monkeypatch):
    instance, best = limited(seed)
    tune(monkeypatch, ship_prices, least_hubs=0 if way == "prices" else math.inf)
    parameters = milp.Parameters(strategy="decomposition" if way == "pricing" else "auto")
    start = best.plan if way == "prices" else None  # prices need a plan to begin with
    assert_proves(milp.solve(instance, parameters=parameters, start=start), best.total or math.inf)


def bound_by_prices(instance, plan):
    deadline = Deadline(None)
    incumbent = Incumbent(instance, deadline)
    incumbent.offer_plan(plan)
    arguments = (Problem(instance), incumbent, Options(deadline))
    deadline.supervise(lambda: ship_prices.bound_by_prices(*arguments))  # HiGHS needs a new thread
    return incumbent.bound


@pytest.mark.parametrize("seed", sample(range(CASES), 12))
def test_prices_alone_give_a_true_bound(seed, monkeypatch):
    instance, best = limited(seed)
    tune(monkeypatch, ship_prices, least_hubs=0, precision=0, promise=1e-6)
    if best.plan and len(Problem(instance).tied):
        assert 0.7 * best.total < bound_by_prices(instance, best.plan) <= best.total * (1 + 1e-12)


def test_prices_close_most_of_the_gap_that_a_limit_opens(monkeypatch):
    instance = load("fleets1-limited-15")
    best = milp.solve(instance)
    free = instance.replace(ships=[ship.replace(max_count=None) for ship in instance.ships])
    tune(monkeypatch, ship_prices, least_hubs=0)
    assert milp.solve(free).total < 0.85 * best.total
    assert 0.95 * best.total < bound_by_prices(instance, best.plan) < best.total


@pytest.mark.parametrize("seed", sample(range(1, 5), 4))
def test_stopped_at_any_point(seed, monkeypatch):
    instance, best = limited(seed)
    tune(monkeypatch, ship_prices, least_hubs=0)
    for looks in (10, 40, 100, 200, 400, 800):
        stop_after(monkeypatch, looks)
        assert_honest(milp.solve(instance, start=best.plan), best.total)


@pytest.mark.parametrize("seed", sample(range(CASES), 6))
def test_a_fleet_that_can_barely_bring_the_load(seed):
    rng = random.Random(seed)
    ships = [
        Ship(capacity=size, purchase=price, maintenance_per_month=0, cost_per_mile=1, wharf=0)
        for size, price in ((10, 1e4), (20, 1e6), (40, rng.choice([1e4, 1e7])))
    ]
    demands = [rng.randint(9, 10) for _ in range(8)]
    instance = Instance(
        name="barely",
        mainland=Port(name="Mainland", x=0, y=0),
        islands=[
            Island(name=str(n), demand=demand, x=rng.uniform(-9, 9), y=rng.uniform(-9, 9))
            for n, demand in enumerate(demands)
        ],
        ships=[ship.replace(max_count=n) for ship, n in zip(ships, (3, 1, 1), strict=True)],
        settings=Settings(modes=["cycle"], port_days=0.1, max_period=2),
    )
    rows = Variables(Subproblems(main_network(Problem(instance)))).rows
    assert [row.least for row in rows if row.least > 0] == [3 - (90 - sum(demands)) // 10, 1, 1]
    best = milp.solve(instance, parameters=milp.Parameters(strategy="single"))
    assert_proves(milp.solve(instance), best.total)


def test_a_partition_with_parts_that_may_be_taken_once():
    """Three stops cost 10 each, and one cheap ship serves one stop for 1 or two for 12."""
    stops = np.array([mask.bit_count() for mask in range(8)])
    dear = np.where(stops == 1, 10.0, np.inf)
    cheap = np.array([0, 1, 12, np.inf])[stops]
    assert [stops[part] for part in cheapest_partition(dear, [cheap])] == [1, 1, 1]
    assert sorted(stops[cheapest_partition(np.full(8, np.inf), [cheap, cheap])]) == [1, 2]
    assert cheapest_partition(np.full(8, np.inf), [cheap]) is None
    assert sorted(cheapest_partition(dear, [cheap] * 4)) == [0, 1, 2, 4]
