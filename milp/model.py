"""The whole problem as one MILP over enumerated routes. docs/exact.md states it in symbols."""

import math
import threading
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import pyomo.environ as pyo

from instances import InputError, Plan
from instances.files import InstanceSource, as_instance
from milp.candidates import Candidate, FleetCandidate, candidates
from milp.problem import Problem
from milp.schedule import SLACK

Class = float | str
Rotation = tuple[str, Class, float]

PYOMO = threading.Lock()
"""Held while a model is built or read: Pyomo keeps state in its modules."""


class Candidates(tuple[Candidate, ...]):
    """Remembers whether it was read, since a sum over no candidate leaves no trace in a model."""

    was_read = False

    def __iter__(self) -> Iterator[Candidate]:
        self.was_read = True
        return super().__iter__()

    def __getitem__(self, index: Any) -> Any:
        self.was_read = True
        return super().__getitem__(index)


def build_model(instance: InstanceSource, *, dominance: bool = True) -> pyo.ConcreteModel:
    """The whole problem as a Pyomo model in dollars, to extend and pass to `solve_model`.

    Args:
        instance: An instance, a file or a bundled name.
        dominance: Drop the routes that no optimal plan of this model uses. Switch it off before
            adding constraints that could make such a route useful.

    Returns:
        A model with the binary variables `hub[island]`, `route[r]` and `wharf[island, capacity]`.
        Fleet rules add whole numbers of `ships[origin, class, period]` and `bought[class]`.
        `model.candidates[r]` holds the `route` and the `cost` behind `route[r]`.

    Raises:
        InputError: The instance cannot be read, or has too many routes to list.
    """
    problem = Problem(as_instance(instance))
    model = model_over(problem, candidates(problem, dominance))
    model.built_with_dominance = dominance
    return model


def model_over(problem: Problem, routes: Sequence[Candidate]) -> pyo.ConcreteModel:
    """A class is known as a plan knows it: by its capacity, or by its name if that is shared."""
    instance = problem.instance
    hubs: dict[str | None, list[str]] = defaultdict(list)
    for call in problem.hub_calls():
        hubs[problem.island(call.port).archipelago].append(problem.island(call.port).name)
    spokes = [
        (hub, island.name)
        for archipelago, islands in instance.archipelagos.items()
        for hub in hubs[archipelago]
        for island in islands
        if island.name != hub
    ]
    are_required = instance.settings.hubs == "required"
    direct = instance.direct_islands if are_required else instance.islands
    main_to, direct_to, branch_to, branch_of_class_to = _routes_by_stop(problem, routes)

    def wharf_cost(h: str, c: Class) -> float:
        return float(problem.terms.origin[instance.port_numbers[h], instance.class_number(c)])

    def exists(h: str, c: Class) -> bool:
        capacity = instance.ships[instance.class_number(c)].capacity
        return capacity <= (instance.island(h).existing_wharf or 0)

    with PYOMO:
        m = pyo.ConcreteModel(name="islandnet")
        m.instance = instance
        m.candidates = Candidates(routes)

        m.hub = pyo.Var([h for names in hubs.values() for h in names], domain=pyo.Binary)
        m.route = pyo.Var(range(len(routes)), domain=pyo.Binary)
        wharves = {(h, c) for h, c, _ in branch_of_class_to}
        m.wharf = pyo.Var(sorted(wharves, key=_names_last), domain=pyo.Binary)
        fleet_cost = _add_fleet(m, problem, routes)

        m.cost = pyo.Objective(
            expr=sum(routes[r].cost * m.route[r] for r in m.route)
            + sum(wharf_cost(h, c) * m.wharf[h, c] for h, c in m.wharf)
            + fleet_cost
        )

        @m.Constraint(list(instance.archipelagos) if are_required else [])
        def one_hub(m: Any, a: str) -> Any:
            return sum(m.hub[h] for h in hubs[a]) == 1

        # Where no hub is required: a direct call, or else one hub in the island's archipelago.
        @m.Constraint([island.name for island in direct])
        def island_served(m: Any, i: str) -> Any:
            ways = [m.route[r] for r in direct_to[i]]
            ways += [m.hub[h] for h in hubs[instance.island(i).archipelago]]
            return sum(ways) == 1 if ways else m.never == 1

        @m.Constraint(list(m.hub))
        def hub_served(m: Any, h: str) -> Any:
            return sum(m.route[r] for r in main_to[h]) == m.hub[h]

        @m.Constraint(spokes)
        def satellite_served(m: Any, h: str, i: str) -> Any:
            return sum(m.route[r] for r in branch_to[h, i]) == m.hub[h]

        # One row an island is far tighter than one big-M row a wharf.
        @m.Constraint([(h, c, i) for h, c, i in branch_of_class_to if not exists(h, c)])
        def wharf_built(m: Any, h: str, c: Class, i: str) -> Any:
            return sum(m.route[r] for r in branch_of_class_to[h, c, i]) <= m.wharf[h, c]

        @m.Constraint([(h, c) for h, c in m.wharf if exists(h, c)])
        def wharf_exists(m: Any, h: str, c: Class) -> Any:
            return m.wharf[h, c] == 0

    return m


def _add_fleet(m: Any, problem: Problem, routes: Sequence[Any]) -> Any:
    """Add the whole numbers of ships that fleet rules need, and give their cost."""
    instance = problem.instance
    if not instance.has_fleet_rules:
        return 0
    m.never = pyo.Var(domain=pyo.Binary, bounds=(0, 0))  # serves an island that no route reaches
    number = instance.class_number
    rotations: dict[Rotation, list[int]] = defaultdict(list)
    calls: dict[tuple[str, Class, float, str], list[int]] = defaultdict(list)
    for r, (route, _) in enumerate(routes if problem.rules.shared else ()):
        rotations[route.origin, route.ship, route.period].append(r)
        for stop in route.stops:
            calls[route.origin, route.ship, route.period, stop].append(r)

    def enough(m: Any, o: str, c: Class, t: float) -> tuple[int, int]:
        longest = max(routes[r].days for r in rotations[o, c, t])
        return 0, 1 + math.ceil(len(instance.islands) * longest / t)

    m.ships = pyo.Var(list(rotations), domain=pyo.NonNegativeIntegers, bounds=enough)

    @m.Constraint(list(rotations))
    def rotation_sailed(m: Any, o: str, c: Class, t: float) -> Any:
        days = sum(routes[r].days * m.route[r] for r in rotations[o, c, t])
        return days <= t * SLACK * m.ships[o, c, t]

    # Any call takes a whole ship. This also tightens the relaxation a great deal.
    @m.Constraint(list(calls))
    def rotation_used(m: Any, o: str, c: Class, t: float, i: str) -> Any:
        return sum(m.route[r] for r in calls[o, c, t, i]) <= m.ships[o, c, t]

    # The ships of each class: those of its rotations, or else one for each route.
    fleet: dict[Class, list[Any]] = defaultdict(list)
    for o, c, t in rotations:
        fleet[c].append(m.ships[o, c, t])
    for r, (route, _) in enumerate(() if problem.rules.shared else routes):
        fleet[route.ship].append(m.route[r])
    m.bought = pyo.Var(
        [c for c in fleet if problem.purchase[number(c)]],
        domain=pyo.NonNegativeIntegers,
        bounds=lambda m, c: (0, sum(x.ub for x in fleet[c])),
    )

    @m.Constraint(list(m.bought))
    def ships_bought(m: Any, c: Class) -> Any:
        return sum(fleet[c]) <= instance.ships[number(c)].owned + m.bought[c]

    @m.Constraint([c for c in fleet if problem.most_ships[number(c)] < math.inf])
    def ships_limited(m: Any, c: Class) -> Any:
        return sum(fleet[c]) <= int(problem.most_ships[number(c)])

    prices = problem.ships["per_route"].tolist()
    cost = sum(prices[number(c)] * m.ships[o, c, t] for o, c, t in rotations)
    return cost + sum(float(problem.purchase[number(c)]) * m.bought[c] for c in m.bought)


def _routes_by_stop(problem: Problem, routes: Sequence[Candidate]) -> list[dict[Any, list[int]]]:
    """Main routes by hub, and by direct call; branch routes by hub and stop, and with the class."""
    indexes: list[dict[Any, list[int]]] = [defaultdict(list) for _ in range(4)]
    main_to, direct_to, branch_to, branch_of_class_to = indexes
    for r, candidate in enumerate(routes):
        route = candidate.route
        for stop in route.stops:
            if isinstance(candidate, FleetCandidate) and stop in candidate.direct:
                direct_to[stop].append(r)
            elif problem.instance.port_numbers[route.origin] in problem.mainland:
                main_to[stop].append(r)
            else:
                branch_to[route.origin, stop].append(r)
                branch_of_class_to[route.origin, route.ship, stop].append(r)
    return indexes


def _names_last(wharf: tuple[str, Class]) -> tuple[str, bool, Class]:
    hub, ship = wharf
    return hub, isinstance(ship, str), ship


def plan_from_model(model: pyo.ConcreteModel) -> Plan:
    """The plan that a solved model's variables hold. `islandnet.check` gives its cost.

    Args:
        model: A model from `build_model`, with a solution loaded.

    Returns:
        The hubs and routes whose variables are 1.

    Raises:
        InputError: The model holds no solution.
    """
    if any(variable.value is None for variable in (model.hub or model.route).values()):
        raise InputError("the model holds no solution. Solve it and load the solution first.")
    variables = [*model.hub.values(), *model.route.values()]
    return plan_of(model, [x for x in variables if (x.value or 0) > 0.5])


def plan_of(model: pyo.ConcreteModel, chosen: Sequence[Any]) -> Plan:
    hubs, routes = (
        {x.index() for x in chosen if x.parent_component() is kind}
        for kind in (model.hub, model.route)
    )
    unmarked = partial(tuple.__getitem__, model.candidates)
    return Plan(
        hubs={i.archipelago: i.name for i in model.instance.islands if i.name in hubs},
        routes=tuple(unmarked(r).route for r in sorted(routes)),
    )
