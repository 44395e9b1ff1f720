import math

import pytest

from experiments import solve
from instances import Instance, Plan, check, read_result, write_result
from instances.plans.island_costs import island_costs
from instances.results.result import verified
from tests.support import FLEET_OPTIMA, LOCAL_OPTIMA, OPTIMA, ROOT, case, sample

FLEETS = {f"fleets/{name}": total for name, total in FLEET_OPTIMA.items()}
FEASIBLE = [name for name, total in (OPTIMA | LOCAL_OPTIMA | FLEETS).items() if total]


def by_hand(demands=(1, 3, 4, 2), **settings):
    """Over 100 days. A ship costs $1,000, a wharf $500, a mile $1, and a ton of room $1."""
    places = [("hub", "A", 10), ("near", "A", 20), ("far", "A", 30), ("direct", None, -5)]
    ship = {"capacity": 100, "purchase": 1000, "maintenance_per_month": 0, "cost_per_mile": 1}
    instance = Instance(
        name="by hand",
        mainland={"name": "M", "x": 0, "y": 0},
        islands=[
            {"name": name, "archipelago": group, "demand": tons, "x": x, "y": 0, "hub_cost": 80}
            for (name, group, x), tons in zip(places, demands, strict=True)
        ],
        ships=[ship | {"wharf": 500, "owned": 1}],
        settings={"horizon_days": 100, "emergency_days": 0, "storage_per_ton_day": 0}
        | {"warehouse_per_ton": 1, **settings},
    )
    routes = [
        {"origin": origin, "stops": stops, "mode": "cycle", "ship": 100, "period": 10}
        for origin, stops in [("M", ["hub"]), ("M", ["direct"]), ("hub", ["near", "far"])]
    ]
    return island_costs(instance, check(instance, Plan(hubs={"A": "hub"}, routes=routes)))


def test_the_rule_by_hand():
    costs = by_hand(share_ships=True)
    ship = 1000 / 2  # one is owned and one bought
    # Its two wharves, its room, its own cost, its miles and 8 t of the 10 t in its ship.
    hub = 2 * 500 + 80 + 80 + 200 + 0.8 * ship
    assert costs["hub"] == pytest.approx((0, 0, hub / 8))
    assert costs["near"] == pytest.approx((500 + 30, (400 + ship) * 3 / 7, hub * 3 / 8))
    assert costs["far"] == pytest.approx((500 + 40, (400 + ship) * 4 / 7, hub * 4 / 8))
    assert costs["direct"] == pytest.approx((500 + 20, 100 + 0.2 * ship, 0))


def test_an_island_pays_for_its_own_lighters():
    costs = by_hand(lighter_cost=1.5)  # $450 for one and $600 for the other, which builds a wharf
    assert (costs["near"].own, costs["far"].own) == pytest.approx((450 + 30, 500 + 40))


def test_islands_without_demand_share_equally():
    costs = by_hand(demands=(0, 0, 0, 0))
    assert costs["near"] == costs["far"] and costs["hub"].hub == costs["far"].hub > 0


@pytest.mark.parametrize("name", sample(FEASIBLE, every=12))
def test_the_parts_sum_to_the_total(name):
    instance = case(name)
    plan = solve(instance, "lns", max_evaluations=200).plan
    for rate in (0, 0.07):
        result = verified(instance.with_settings(discount_rate=rate), "lns", plan)
        parts = [island.cost for island in result.islands]
        assert min(parts) >= 0 and math.fsum(parts) == pytest.approx(result.total, rel=1e-12)


def test_the_costs_are_stored_and_an_earlier_result_has_none(tmp_path):
    stored = read_result(ROOT / "tests/fixtures/format-2/result.json")
    assert {island.cost for island in stored.islands} == {None}
    write_result(solve(case("one-island")), tmp_path / "a.json")
    result = read_result(tmp_path / "a.json")
    assert result.islands[0].cost == pytest.approx(result.total)
