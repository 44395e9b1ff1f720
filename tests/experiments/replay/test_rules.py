"""The rules of the replay, on cases worked by hand and on random ones."""

from datetime import date, timedelta
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from experiments.replay.chains import chains
from experiments.replay.sizing import with_days
from islandnet import Closure, InputError, Instance, Plan, solve, stress
from tests.support import CASES, case

START = date(2030, 1, 1)


def closed(port, first, last, cause="closure"):
    return Closure(port, START + timedelta(first), START + timedelta(last), cause)


def network(islands, routes, emergency_days=0, **more):
    """Islands by demand, the first being the hub. No voyage takes any sailing."""
    instance = Instance(
        name="test",
        mainland={"name": "Port", "x": 0, "y": 0},
        islands=[
            {"name": name, "archipelago": "A", "demand": demand, "x": 0, "y": 0}
            for name, demand in islands.items()
        ],
        settings={"emergency_days": emergency_days, "port_days": 0.5},
        **more,
    )
    keys = ("origin", "stops", "mode", "ship", "period")
    routes = [dict(zip(keys, route, strict=True)) for route in routes]
    return instance, Plan(hubs={"A": next(iter(islands))}, routes=routes)


def stock_at(instance, plan, closures, *times):
    test = stress(instance, plan, closures=closures, start=START)
    (chain,) = chains(instance, plan, test.conditions)
    return chain.replay(chain.stores(), samples=np.array(times, float)).levels


def test_the_case_worked_by_hand():
    instance, plan = case("one-island-closed"), CASES / "one-island-closed.plan.json"
    closures = CASES / "one-island-closed.closures.csv"
    (isle,) = (test := stress(instance, plan, closures=closures)).islands
    assert (isle.closed_days, isle.tons_short, isle.dry_days, isle.dry_years) == (6, 30, 3, 1)
    assert (isle.longest_spell.start, test.calm.tons_short) == (date(2030, 1, 8), 0)
    assert not stress(with_days(instance, 5), plan, closures=closures).outcome.dry


def test_actual_demand_above_the_forecast():
    # Room for 70 t lasts 3.5 of every 5 days at 20 t a day, and the ship is never full.
    model = network({"Hub": 10}, [("Port", ["Hub"], "shuttle", 100, 5)], emergency_days=2)
    test = stress(*model, actual_demand=2, start=START, end=START + timedelta(49))
    assert (test.outcome.tons_short, test.islands[0].dry_days) == (300, 15)
    assert (test.calm.tons_short, test.as_forecast.tons_short) == (300, 0)
    assert not stress(*model, actual_demand=1.4).outcome.dry
    assert not stress(*model, actual_demand=0).outcome.dry
    assert stress(*model, actual_demand=2, target=1).islands[0].emergency_days == 5


def test_actual_demand_leaves_a_hubs_reserve_as_forecast():
    # At 15 the hub is refilled to 200 t and keeps 50, so Far gets 150 of the 200 t that it asks.
    routes = [("Port", ["Hub"], "shuttle", 500, 5), ("Hub", ["Far"], "shuttle", 500, 15)]
    instance, plan = network({"Hub": 10, "Far": 10}, routes, emergency_days=5)
    conditions = stress(instance, plan, actual_demand=1.5).conditions
    (chain,) = chains(instance, plan, conditions)
    levels = chain.replay(chain.stores(), samples=np.array([15 + 1e-8])).levels
    assert levels.ravel() == pytest.approx([50, 150])


def test_a_full_ship_sails_again_as_soon_as_it_is_back():
    # Room for 200 t. It leaves at 15, with 100 of the 150 t asked, at 16 with 60, and then at 26.
    model = network({"Hub": 10}, [("Port", ["Hub"], "shuttle", 100, 10)], emergency_days=10)
    levels = stock_at(*model, [closed("Port", 10, 14)], 15.5, 16.5, 25.5, 26.5)
    assert levels.ravel() == pytest.approx([145, 195, 105, 195])


@pytest.mark.parametrize(
    ("mode", "after"), [("cycle", [75 + 75, 25 + 25]), ("shuttle", [75 + 100, 25 + 50])]
)
def test_a_cycle_scales_the_asks_and_a_shuttle_cuts_each(mode, after):
    routes = [("Port", ["Hub"], "shuttle", 500, 5), ("Hub", ["Big", "Small"], mode, 100, 5)]
    model = network({"Hub": 0, "Big": 15, "Small": 5}, routes, emergency_days=10)
    levels = stock_at(*model, [closed("Small", 5, 9)], 10 + 1e-8)
    assert levels[0, 1:, 0] == pytest.approx(after)


def test_a_hub_keeps_its_reserve_and_its_ship_does_not_hurry():
    # At 10 the hub has 100 t, of which it keeps 50. The ship is full too, but next sails at 20.
    routes = [("Port", ["Hub"], "shuttle", 500, 5), ("Hub", ["Far"], "shuttle", 100, 10)]
    instance, plan = network({"Hub": 10, "Far": 10}, routes, emergency_days=5)
    levels = stock_at(instance, plan, [closed("Port", 5, 11), closed("Far", 10, 10)], 11.5, 20.5)
    assert levels[0, :, 0] == pytest.approx([45, 40 + 40 - 5])
    assert levels[1, 1, 0] == 0


def test_main_routes_sail_first_and_a_lump_can_empty_a_hub_in_calm_weather():
    def short(period):
        routes = [("Hub", ["Far"], "shuttle", 100, period), ("Port", ["Hub"], "shuttle", 100, 5)]
        model = network({"Hub": 0, "Far": 10}, routes)
        return stress(*model, closures=[closed("Far", 300, 300)], end="2030-01-21")

    assert not short(5).outcome.dry
    lumpy = short(10)
    assert lumpy.calm.tons_short == lumpy.outcome.tons_short == pytest.approx(50)
    assert lumpy.outcome.longest[1].cause is None


def test_products_have_their_own_stores_and_share_the_ship():
    products = [{"name": "fresh", "emergency_days": 1}, {"name": "fuel", "emergency_days": 10}]
    routes = [("Port", ["Hub"], "shuttle", 100, 5)]
    model = network({"Hub": {"fresh": 10, "fuel": 10}}, routes, products=products)
    closures = [closed("Hub", 5, 8)]
    (hub,) = stress(*model, closures=closures).islands
    assert (hub.dry_days, hub.tons_short_by_product) == (3, {"fresh": 30, "fuel": 0})
    assert stock_at(*model, closures, 9 + 1e-8).ravel() == pytest.approx([40, 60 + 60])


def test_a_spell_over_new_year_counts_in_both_years_and_names_its_cause():
    model = network({"Hub": 10}, [("Port", ["Hub"], "shuttle", 100, 5)], emergency_days=10)
    closures = [closed("Hub", 346, 349, "harmless"), closed("Port", 350, 369, "strike")]
    closures += [closed("Hub", 368, 369, "crane")]
    (hub,) = stress(*model, closures=closures, end="2033-12-31").islands
    assert (hub.dry_years, hub.longest_spell.days) == (0.5, 10)
    assert hub.longest_spell.cause.cause == "strike"


@cache
def solved(name):
    return case(name), solve(case(name), "sc-ga", max_evaluations=200).plan


NAMES = ["all-local-rules", "three-products", "zero-demand", "any-period", "full-to-the-brim"]
spans = st.tuples(st.integers(0, 99), st.integers(0, 360), st.integers(0, 40))


@settings(max_examples=40, deadline=None)
@given(st.sampled_from(NAMES), st.lists(spans, max_size=6), st.sampled_from([0, 0.3, 3]))
def test_every_ton_is_accounted_for_and_stock_stays_within_the_room(name, spans, cv):
    instance, plan = solved(name)
    ports = instance.ports
    closures = [closed(ports[at % len(ports)].name, day, day + more) for at, day, more in spans]
    options = {"start": START, "end": "2030-12-31", "demand_cv": cv, "runs": 1}
    conditions = stress(instance, plan, closures=closures, **options).conditions
    for chain in chains(instance, plan, conditions):
        stores = chain.stores()
        books = chain.replay(stores, samples=np.linspace(0, 365, 800))
        usage = conditions.usage([instance.port_numbers[name] for name in chain.names], 0)
        wanted = stores.demand * (usage[:, -1:] if cv else 365)
        assert books.used + books.short == pytest.approx(wanted, rel=1e-6)
        left = stores.room + books.received - books.given - books.used
        assert left == pytest.approx(books.stock, abs=1e-6)
        satellites = len(chain.routes[0].route.stops)
        assert books.given.sum(0) == pytest.approx(books.received[satellites:].sum(0))
        assert books.levels.min() >= 0 and (books.levels <= stores.room * (1 + 1e-12)).all()


@pytest.mark.parametrize("name", NAMES)
def test_no_closure_and_ample_stock_give_no_shortage(name):
    instance, plan = solved(name)
    ample = with_days(instance, 2 * int(max(route.period for route in plan.routes)) + 2)
    test = stress(ample, plan)
    assert (test.outcome.tons_short, test.outcome.dry) == (0, [])


def test_random_demand_has_its_mean_and_spread_and_a_seed_repeats_it():
    model = network({"Hub": 10}, [("Port", ["Hub"], "shuttle", 100, 1)])
    first, again, other = (stress(*model, demand_cv=1, runs=20, seed=s) for s in (4, 4, 5))
    assert first.outcome == again.outcome != other.outcome
    # Demand is exponential, and the store holds one mean day: E[(X - 1)+] = 1/e.
    low, high = first.outcome.tons_short_interval
    assert low < 10 * 7305 / np.e < high < 1.1 * low
    assert not first.calm.dry


@pytest.mark.parametrize("target", [0.8, 1])
def test_sized_stock_meets_the_target_and_no_island_can_spare_a_day(target):
    instance, plan = solved("all-local-rules")
    ports = instance.ports
    closures = [
        closed(ports[k % len(ports)].name, 130 * k, 130 * k + 3 * k % 17) for k in range(14)
    ]

    def meets(stocked):
        islands = stress(stocked, plan, closures=closures).islands
        return all(island.dry_years <= 1 - target + 1e-9 for island in islands)

    sizing = stress(instance, plan, closures=closures, target=target).sizing
    days = {island.name: int(island.emergency_days) for island in sizing.instance.islands}
    assert meets(sizing.instance) and len(set(days.values())) > 1
    for name in filter(days.get, days):
        assert not meets(with_days(instance, days | {name: days[name] - 1}))
    uniform = [meets(with_days(instance, each)) for each in range(sizing.uniform_days + 1)]
    assert uniform.index(True) == sizing.uniform_days
    assert sizing.extra_cost < sizing.uniform_extra_cost


def test_stock_sized_on_the_first_half_is_tried_on_the_second():
    model = network({"Hub": 10}, [("Port", ["Hub"], "shuttle", 100, 1)])
    sizing = stress(
        *model, closures=[closed("Hub", 9, 11), closed("Hub", 400, 407)], target=1
    ).sizing
    tried = sizing.hold_out
    assert (sizing.uniform_days, list(tried.tried_on), tried.missed) == (8, [2031], ("Hub",))
    assert tried.outcome.tons_short == pytest.approx(10 * (8 - 3))
    assert sizing.extra_cost == pytest.approx(8 * 10 * (0.3 * 7300 + 240))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"target": 95}, "such as 0.95"),
        ({"radius": -1}, "radius: got -1"),
        ({"start": "31.12.2030"}, "from: got '31.12.2030'"),
        ({"start": "2031-01-01", "end": "2030-01-01"}, "in that order"),
        ({"closures": [closed("Isel", 0, 1)]}, "Did you mean 'Isle'"),
        ({"storms": "tracks.csv"}, "need the latitude and longitude"),
    ],
)
def test_bad_options(options, words):
    with pytest.raises(InputError, match=words):
        stress(case("one-island-closed"), CASES / "one-island-closed.plan.json", **options)
