"""The Pyomo model, for solving here or for users to extend and solve themselves."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import pyomo.environ as pyo

from instances import InputError, Instance, Plan
from instances.costs import hub_wharf_cost
from milp.highs import PYOMO
from milp.network import Problem
from milp.single.candidates import Candidate, candidates


def build_model(instance: Instance, *, dominance: bool = True) -> pyo.ConcreteModel:
    """The whole problem as a MILP in dollars. Its variables are binary:

    - `hub[island]`: the island is its archipelago's hub;
    - `route[r]`: the route `model.candidates[r].route` runs;
    - `wharf[island, capacity]`: the hub has a wharf for branch routes of that class.

    Dominance drops routes that no optimal plan of this model uses. Switch it off before adding
    constraints that could make such a route useful.
    """
    return model_over(instance, candidates(Problem(instance), dominance))


def model_over(instance: Instance, pool: Sequence[Candidate]) -> pyo.ConcreteModel:
    mainland = instance.mainland.name
    calling: dict[tuple[str, str], list[int]] = defaultdict(list)
    calling_by_class: dict[tuple[str, float, str], list[int]] = defaultdict(list)
    for r, (route, _) in enumerate(pool):
        for stop in route.stops:
            calling[route.origin, stop].append(r)
            if route.origin != mainland:
                calling_by_class[route.origin, route.ship, stop].append(r)
    hubs = {
        name: [island.name for island in islands if island.hub_candidate]
        for name, islands in instance.archipelagos.items()
    }
    spokes = [
        (hub, island.name)
        for name, islands in instance.archipelagos.items()
        for hub in hubs[name]
        for island in islands
        if island.name != hub
    ]
    wharf_cost = {ship.capacity: hub_wharf_cost(ship).total for ship in instance.ships}

    with PYOMO:
        m = pyo.ConcreteModel(name="islandnet")
        m.instance, m.candidates = instance, tuple(pool)
        m.hub = pyo.Var([hub for names in hubs.values() for hub in names], domain=pyo.Binary)
        m.route = pyo.Var(range(len(pool)), domain=pyo.Binary)
        m.wharf = pyo.Var(sorted({key[:2] for key in calling_by_class}), domain=pyo.Binary)

        def running(routes: list[int]) -> Any:
            return sum(m.route[r] for r in routes)

        m.cost = pyo.Objective(
            expr=sum(cost * m.route[r] for r, (_, cost) in enumerate(pool))
            + sum(wharf_cost[ship] * m.wharf[hub, ship] for hub, ship in m.wharf)
        )
        m.one_hub = pyo.Constraint(
            list(hubs), rule=lambda m, a: sum(m.hub[h] for h in hubs[a]) == 1
        )
        m.hub_served = pyo.Constraint(
            list(m.hub), rule=lambda m, h: running(calling[mainland, h]) == m.hub[h]
        )
        m.satellite_served = pyo.Constraint(
            spokes, rule=lambda m, h, i: running(calling[h, i]) == m.hub[h]
        )
        # One row an island is far tighter than one big-M row a wharf.
        m.wharf_built = pyo.Constraint(
            list(calling_by_class),
            rule=lambda m, h, c, i: running(calling_by_class[h, c, i]) <= m.wharf[h, c],
        )
    return m


def plan_from_model(model: pyo.ConcreteModel) -> Plan:
    """The plan that a solved model's variables hold. `instances.check` prices it."""
    if any(variable.value is None for variable in model.hub.values()):
        raise InputError("the model holds no solution. Solve it and load the solution first.")
    return plan_of(model, [x for x in model.route.values() if (x.value or 0) > 0.5])


def plan_of(model: pyo.ConcreteModel, chosen: Iterable[Any]) -> Plan:
    instance = model.instance
    numbers = sorted(x.index() for x in chosen if x.parent_component() is model.route)
    routes = tuple(model.candidates[r].route for r in numbers)
    hubs = {stop for r in routes if r.origin == instance.mainland.name for stop in r.stops}
    return Plan(
        hubs={
            island.archipelago: island.name for island in instance.islands if island.name in hubs
        },
        routes=routes,
    )
