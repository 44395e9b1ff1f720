"""Changes that cannot matter leave the optimum alone."""

import random

import pytest

import milp
from tests.support import OPTIMA, case

NAMES = ["paper-22", "near-tie", "shared-wharf", "any-period"]
STRATEGIES = ["auto", "decomposition", "single"]


def proven(instance, strategy):
    result = milp.solve(instance, parameters=milp.Parameters(strategy=strategy))
    assert result.status == "optimal"
    return result.total


@pytest.mark.parametrize("factor", [1e-6, 1e-3, 1e3, 1e6])
@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("name", NAMES)
def test_scaling_all_costs(name, strategy, factor):
    instance = case(name)
    prices = ["purchase", "maintenance_per_month", "cost_per_mile", "wharf"]
    ships = [s.replace(**{p: getattr(s, p) * factor for p in prices}) for s in instance.ships]
    scaled = instance.replace(ships=ships).with_settings(
        storage_per_ton_day=instance.settings.storage_per_ton_day * factor,
        warehouse_per_ton=instance.settings.warehouse_per_ton * factor,
    )
    assert proven(scaled, strategy) / factor == pytest.approx(OPTIMA[name], abs=0.02)


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("name", NAMES)
def test_renaming_and_reordering(name, strategy):
    instance, rng = case(name), random.Random(name)
    islands = [
        island.replace(name=f"<{rng.random()}> ü", archipelago=island.archipelago[::-1] + "'")
        for island in rng.sample(instance.islands, len(instance.islands))
    ]
    changed = instance.replace(islands=islands, ships=instance.ships[::-1])
    assert proven(changed, strategy) == pytest.approx(OPTIMA[name], abs=0.02)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_network_that_costs_nothing(strategy):
    instance = case("paper-22").with_settings(storage_per_ton_day=0, warehouse_per_ton=0)
    free = {"purchase": 0, "maintenance_per_month": 0, "cost_per_mile": 0, "wharf": 0}
    assert proven(instance.replace(ships=[{"capacity": 20_000, **free}]), strategy) == 0


def test_the_number_of_workers_changes_nothing():
    one, three = (
        milp.solve(case("three-by-40"), parameters=milp.Parameters(workers=n)) for n in (1, 3)
    )
    assert (one.status, one.plan, one.bound) == ("optimal", three.plan, three.bound)
