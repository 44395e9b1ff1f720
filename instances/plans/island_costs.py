"""Each island's part of a plan's total.

An island pays for its own wharf, lighters and stock. It shares by tons in the miles of its route,
in the ships of that route's rotation, and in all that its hub costs: what the hub would pay as a
stop, its wharves for branch ships and its `hub_cost`. So the parts sum to the total.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from instances.plans.checker import PricedRoute, Verdict, hub_costs
from instances.plans.costs import flows_at, landing_cost, ships_cost, stock_cost
from instances.problem.instance import Instance


class IslandCost(NamedTuple):
    """Dollars over the horizon. A hub has only its share of the hub, like its satellites."""

    own: float = 0.0  # its wharf or lighters, and its stock
    route: float = 0.0  # its share of the ships and miles that reach it
    hub: float = 0.0  # its share of its hub, and of the ships and miles that reach the hub

    @property
    def total(self) -> float:
        """The island's part of the plan's total."""
        return math.fsum(self)


def island_costs(instance: Instance, verdict: Verdict) -> dict[str, IslandCost]:
    """Divide a plan's total among the islands.

    Args:
        instance: The network.
        verdict: The checker's on a feasible plan.

    Returns:
        Each island's part, by its name.
    """
    costs = dict(_at_stops(instance, verdict))
    hubs = {instance.island(h).archipelago or "": h for each in verdict.routes for h in each.hubs}
    bills = {hub: [costs.pop(hub).total] for hub in hubs.values()}
    for hub, cost in hub_costs(instance, hubs, verdict.routes):
        bills.get(hub, []).append(cost.total)  # a candidate that is no hub pays nothing
    for archipelago, hub in hubs.items():
        islands = instance.archipelagos[archipelago]
        shares = _by_tons(math.fsum(bills[hub]), [island.total_demand for island in islands])
        for island, share in zip(islands, shares, strict=True):
            costs[island.name] = costs.get(island.name, IslandCost())._replace(hub=share)
    return costs


def _at_stops(instance: Instance, verdict: Verdict) -> Iterator[tuple[str, IslandCost]]:
    """What each stop pays, a hub for the flow of its whole archipelago."""
    # No route is to blame for the ships that are bought, so all ships of a class cost the same.
    one_ship = {
        count.ship: ships_cost(instance.settings, ship, count.in_use).total / count.in_use
        for ship, count in zip(instance.ships, verdict.fleet, strict=True)
        if count.in_use
    }
    for rotation in verdict.rotations:
        routes = [verdict.routes[place] for place in rotation.routes]
        flows = [flow for priced in routes for flow in priced.flows]
        ships = iter(_by_tons(rotation.ships * one_ship[rotation.ship], flows))
        for priced in routes:
            miles = _by_tons(priced.cost.sailing, priced.flows)
            for stop, flow, sailing in zip(priced.route.stops, priced.flows, miles, strict=True):
                yield stop, IslandCost(_own(instance, priced, stop, flow), sailing + next(ships))


def _own(instance: Instance, priced: PricedRoute, stop: str, flow: float) -> float:
    island = instance.island(stop)
    landing, _ = landing_cost(instance.settings, priced.ship, [island], [flow])
    flows = flows_at(instance, island, hub=stop in priced.hubs)
    return landing.total + stock_cost(instance.settings, flows, priced.route.period).total


def _by_tons(dollars: float, tons: Sequence[float]) -> Iterable[float]:
    """Shares of a sum, which are equal if nothing is carried."""
    whole = math.fsum(tons)
    return [dollars * (each / whole if whole else 1 / len(tons)) for each in tons]
