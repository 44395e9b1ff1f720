"""Why an infeasible instance has no plan, in a planner's words."""

import math
from collections.abc import Callable

import numpy as np

from instances import Instance, Island
from milp.levels import branch_network, main_network
from milp.network import Network
from milp.problem import Problem
from milp.schedule import Array, best_period


def explain_limits(
    instance: Instance, ships_of_a_plan: Callable[[Instance], Array | None]
) -> str | None:
    """What more ships would make possible, or None if the limits on ships are not the obstacle.

    Args:
        instance: One that is proven to have no plan.
        ships_of_a_plan: The ships by class of any plan for an instance, or None if it has none.
    """
    limited = [c for c, ship in enumerate(instance.ships) if ship.max_count is not None]

    def with_limits(limits: dict[int, int | None]) -> Array | None:
        ships = list(instance.ships)
        for c, limit in limits.items():
            ships[c] = ships[c].replace(max_count=limit)
        return ships_of_a_plan(instance.replace(ships=ships))

    def named(c: int) -> str:
        return instance.ships[c].name or f"{instance.ships[c].capacity:,.6g} t"

    unlimited = with_limits(dict.fromkeys(limited)) if limited else None
    if unlimited is None:
        return None
    for c in limited:
        if (ships := with_limits({c: None})) is not None:
            most = instance.ships[c].max_count or 0
            fewer = (n for n in range(most + 1, int(ships[c])) if with_limits({c: n}) is not None)
            needed = next(fewer, int(ships[c]))
            ship = "ship" if needed == 1 else "ships"
            return (
                f"the islands need at least {needed} {ship} of the class {named(c)}, "
                f"and max_count is {most}"
            )
    more = [c for c in limited if unlimited[c] > (instance.ships[c].max_count or 0)]
    enough = " and ".join(f"{unlimited[c]:.0f} of the class {named(c)}" for c in more)
    return f"max_count must rise for several classes. It would be enough to allow {enough}"


def explain(problem: Problem, without_branch_plan: set[int]) -> str:
    """`without_branch_plan` holds the ports that are proven unable to serve their satellites."""
    main = main_network(problem)
    out_of_reach = main.shares.min(axis=1) == math.inf
    is_hopeless = out_of_reach | (main.is_hub & np.isin(main.ports, list(without_branch_plan)))
    is_lost = np.logical_and.reduceat(is_hopeless, main.first[:-1])
    for hubs, first, end in main.choices:  # it is the island that cannot do without a hub
        is_lost[first:end] &= is_lost[hubs]
        is_lost[hubs] = False

    for g in np.flatnonzero(is_lost).tolist():
        nodes = np.arange(main.first[g], main.first[g + 1])
        if out_of_reach[nodes].all():
            return f"no ship can supply {_place(main, g)}: {_obstacle(main, nodes)}"
        reason = f"no hub that the mainland can supply can serve all of {_place(main, g)}"
        branch = branch_network(problem, main.ports[nodes[~out_of_reach[nodes]][0]])
        stranded = 1 + np.flatnonzero(branch.shares[1:].min(axis=1) == math.inf)
        return f"{reason}: for one, {_obstacle(branch, stranded)}" if len(stranded) else reason

    singles = main.singles(np.arange(len(problem.ships)))
    alone = {main.group[column.stops] for column in singles if not is_hopeless[column.stops]}
    places = [_place(main, g) for g in np.flatnonzero(~main.is_optional).tolist() if g not in alone]
    if not places:
        return "no choice of hubs and routes serves every island"
    return (
        f"no ship can supply {', '.join(places)} directly, "
        "and no routes through other archipelagos reach every hub"
    )


def _place(main: Network, group: int) -> str:
    node = main.first[group]
    island = main.problem.island(main.ports[node])
    return f"archipelago {island.archipelago!r}" if main.is_hub[node] else f"island {island.name!r}"


def _obstacle(network: Network, nodes: Array) -> str:
    """What stops a ship from serving the nearest of the nodes, from the nearest origin."""
    view = min(network.by_origin(), key=lambda view: view.legs.sum(axis=0)[nodes].min())
    problem = view.problem
    rules = problem.rules
    trips = view.legs.sum(axis=0)
    node = nodes[trips[nodes].argmin()]
    origin = problem.instance.ports[view.ports[0]]
    stop = problem.island(view.ports[node])
    load, _, longest, fixed = (term[node] for term in view.terms)
    ships = problem.ships[fixed < math.inf]
    tightest = min(origin, stop, key=lambda port: port.max_ship or math.inf)
    harbour = f"max_ship {tightest.max_ship or 0:,.6g} t at {tightest.name!r}"
    if not len(ships):
        if tightest.max_ship is None:
            return "max_count is 0 for every ship class"
        return f"{harbour} bars every ship class"
    allowed = f" that {harbour} allows" if len(ships) < len(problem.ships) else ""

    days = view.port_days[[0, node]].sum() + trips[node] * ships["pace"]
    grid = (rules.step, rules.shortest, rules.longest)
    periods = best_period(0.0, 1.0, days * (not rules.shared), longest, *grid)
    trip = f"the round trip from {origin.name!r} to {stop.name!r} takes"
    if rules.shared and periods.any():
        return (
            f"at {load:,.6g} t a day, a delivery to {stop.name!r} every {rules.step:g} days is "
            f"{load * rules.step:,.6g} t, and the largest ship{allowed} carries "
            f"{ships['capacity'].max():,.6g} t"
        )
    if rules.shared:
        return (
            f"period_step is {rules.step:g}, and {_period_limit(problem.instance, stop, longest)}"
        )
    if not periods.any():
        limit = _period_limit(problem.instance, stop, longest)
        fastest = f" in the fastest ship{allowed}" if np.ptp(problem.ships["pace"]) else ""
        return f"{trip} {days.min():.4g} days{fastest}, and {limit}"
    c = (ships["capacity"] * (periods > 0)).argmax()
    settings = problem.instance.settings
    in_time = "" if periods.all() else " and is in time" if allowed else " that is in time"
    peak = " under peak_factor" if (stop.peak_factor or settings.peak_factor) > 1 else ""
    return (
        f"{trip} {days[c]:.4g} days, so at {load:,.6g} t a day{peak} a delivery is at least "
        f"{load * periods[c]:,.6g} t, and the largest ship{allowed}{in_time} carries "
        f"{ships['capacity'][c]:,.6g} t"
    )


def _period_limit(instance: Instance, stop: Island, longest: float) -> str:
    """The rule behind a stop's longest period."""
    if stop.max_period == longest:
        return f"max_period at {stop.name!r} is {longest:g}"
    for product in instance.products:
        if product.max_period == longest:
            return f"max_period of the product {product.name!r} is {longest:g}"
    return f"the longest period allowed is {longest:g}"
