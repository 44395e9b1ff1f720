"""Tiny random instances, and their optima by plain enumeration of all plans.

The enumeration is written from the model alone. It takes only distances from the product.
"""

import math
import random
from functools import cache
from itertools import pairwise, permutations, product

from instances import Instance

SLACK = 1 + 1e-9


def tiny_instance(seed, most_islands=5):
    """Any kind of distance, any setting, and now and then infeasible."""
    rng = random.Random(seed)
    sizes = [rng.randint(1, most_islands) for _ in range(rng.randint(1, 3))]
    if rng.random() < 0.15:
        sizes = [rng.randint(1, 2) for _ in range(rng.randint(4, 5))]
    heaviest = rng.choice([3, 15, 60, 200])
    islands = [
        {
            "name": f"i{group}.{member}",
            "archipelago": f"G{group}",
            "demand": 0 if rng.random() < 0.1 else round(rng.uniform(0, heaviest), 1),
            "hub_candidate": member == 0 or rng.random() < 0.8,
        }
        for group, size in enumerate(sizes)
        for member in range(size)
    ]
    ports = [{"name": "Main"}, *islands]
    kind = rng.choice(["plane", "sphere", "table", "rough table", "gaps"])
    for port in ports:
        if kind == "plane":
            port.update(x=rng.randint(-6, 6) * 20, y=rng.randint(-6, 6) * 20)
        elif kind == "sphere":
            port.update(lat=rng.uniform(-20, -16), lon=(rng.uniform(178, 182) + 180) % 360 - 180)
    step = rng.choice([0, 0, 0.5, 1, 1, 1, 2, 7])
    return Instance(
        name=f"tiny-{seed}",
        mainland=ports[0],
        islands=islands,
        distances=None if kind in ("plane", "sphere") else _table(rng, ports, kind),
        ships=[
            {
                "capacity": capacity,
                "purchase": rng.choice([0, 300, 3000]) * capacity**0.8,
                "maintenance_per_month": rng.uniform(0, 2000),
                "cost_per_mile": rng.uniform(0.03, 0.1) * capacity**0.5,
                "wharf": rng.choice([0, 300, 3000, 30_000]) * capacity**0.7,
            }
            for capacity in rng.sample([40, 100, 250, 500, 1000, 5000], rng.randint(1, 4))
        ],
        settings={
            "horizon_days": rng.choice([365, 7300]),
            "speed_knots": rng.choice([6, 12, 25]),
            "port_days": rng.choice([0.1, 0.5, 1] if step == 0 else [0, 0.25, 0.5]),
            "emergency_days": rng.choice([0, 5, 12]),
            "storage_per_ton_day": rng.choice([0, 0.05, 0.3]),
            "warehouse_per_ton": rng.choice([0, 240]),
            "period_step": step,
            "max_period": rng.choice([7, 10, 30.5]),
            "modes": rng.choice(
                [["cycle"], ["shuttle"], ["cycle", "shuttle"], ["shuttle", "cycle"]]
            ),
        },
    )


def _table(rng, ports, kind):
    def leg(i, j):
        if i == j:
            return 0
        if kind == "gaps" and j != (i + 1) % len(ports) and rng.random() < 0.6:
            return None
        if kind == "rough table":
            return rng.choice([0, 10, 25, 60, 400, 2500])
        return round(rng.uniform(5, 250), 1)

    numbers = range(len(ports))
    return {
        "ports": [p["name"] for p in ports],
        "miles": [[leg(i, j) for j in numbers] for i in numbers],
    }


def optimum(instance):
    """The least total over all plans; infinity when there is none."""
    distance = cache(instance.distance)
    demand = {island.name: island.demand for island in instance.islands}
    groups = list(instance.archipelagos.values())
    hub_flow = {i.name: sum(member.demand for member in group) for group in groups for i in group}

    @cache
    def route(origin, stops, ship):
        flow = hub_flow if origin == instance.mainland.name else demand
        return _route(instance.settings, distance, origin, stops, [flow[s] for s in stops], ship)

    @cache
    def network(origin, stops):
        best = math.inf
        for routes in _partitions(stops):
            if origin == instance.mainland.name:
                best = min(
                    best, sum(min(route(origin, r, s) for s in instance.ships) for r in routes)
                )
                continue
            for ships in product(instance.ships, repeat=len(routes)):
                cost = sum(route(origin, r, s) for r, s in zip(routes, ships, strict=True))
                best = min(best, cost + sum(ship.wharf for ship in set(ships)))
        return best

    return min(
        network(instance.mainland.name, hubs)
        + sum(
            network(hub, tuple(i.name for i in group if i.name != hub))
            for hub, group in zip(hubs, groups, strict=True)
        )
        for hubs in product(*([i.name for i in group if i.hub_candidate] for group in groups))
    )


def _partitions(items):
    if not items:
        yield []
        return
    for rest in _partitions(items[1:]):
        yield [items[:1], *rest]
        for index, part in enumerate(rest):
            yield [*rest[:index], items[:1] + part, *rest[index + 1 :]]


def _route(settings, distance, origin, stops, flows, ship):
    voyages = []
    if "shuttle" in settings.modes:
        miles = sum(distance(origin, stop) + distance(stop, origin) for stop in stops)
        voyages.append((miles, 2 * len(stops), max(flows)))
    if "cycle" in settings.modes:
        loops = ([origin, *order, origin] for order in permutations(stops))
        miles = min(sum(distance(a, b) for a, b in pairwise(loop)) for loop in loops)
        voyages.append((miles, len(stops) + 1, sum(flows)))

    horizon, emergency, flow = settings.horizon_days, settings.emergency_days, sum(flows)
    best = math.inf
    for miles, calls, load in voyages:

        def cost(t, miles=miles):
            return (
                ship.cost_per_mile * miles * horizon / t
                + ship.purchase
                + ship.maintenance_per_month * horizon * 12 / 365
                + ship.wharf * len(stops)
                + settings.storage_per_ton_day * horizon * flow * (t / 2 + emergency)
                + settings.warehouse_per_ton * flow * (t + emergency)
            )

        days = calls * settings.port_days + miles / (24 * settings.speed_knots)
        longest = min(settings.max_period, ship.capacity / load if load else math.inf)
        if step := settings.period_step:
            periods = [k * step for k in range(1, int(longest * SLACK / step) + 1)]
        else:
            periods = [_convex_minimum(cost, min(days, longest), longest)]
        best = min([best, *(cost(t) for t in periods if days <= t * SLACK)])
    return best


def _convex_minimum(function, low, high):
    for _ in range(80):
        third = (high - low) / 3
        if function(low + third) < function(high - third):
            high -= third
        else:
            low += third
    return low
