"""Good solutions for one network, which let its tree drop nodes and routes. They prove nothing."""

import math
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from instances import Budget, DistanceTable, Instance, Result
from milp.decomposition.master import Master
from milp.decomposition.node import Node, WarmStart
from milp.decomposition.partitioning import set_partitioning
from milp.decomposition.pieces import Context
from milp.decomposition.rows import Rows
from milp.highs import Effort
from milp.monitor import Deadline
from milp.network import Column, Network
from milp.pricing.pricer import Arcs, Pricer
from milp.pricing.routes import Routes, joined

Heuristic = Callable[..., Result]
"""Called as `heuristics.lns.solve` is: with an instance, a budget, a seed and an observer."""


@dataclass(frozen=True)
class PrimalParameters:
    """The effort of one attempt.

    Attributes:
        evaluations: Of the heuristic, for each group.
        dive_pricings: Passes of heuristic pricing after each route that a dive fixes.
        milp_nodes: Of HiGHS's tree, in set partitioning.
        remembered: It chooses among so many of the routes that LPs and heuristics last used.
    """

    evaluations: int = 1500
    dive_pricings: int = 6
    milp_nodes: int = 100
    remembered: int = 6_000


PARAMETERS = PrimalParameters()


class Primal:
    """A heuristic and a dive, and then a MILP over the routes that they and the LP have met."""

    def __init__(self, heuristic: Heuristic | None) -> None:
        self._heuristic = heuristic
        self._met: deque[Column] = deque(maxlen=PARAMETERS.remembered)
        self._attempts = 0

    def note(self, columns: Iterable[Column]) -> None:
        """Keep some routes for the MILP, in place of the oldest."""
        self._met.extend(columns)

    def solutions(self, node: Node, best: list[Column], context: Context) -> list[list[Column]]:
        """Any of them may leave some groups out."""
        subproblems = context.subproblems
        network = subproblems.network
        found = []
        self._attempts += 1
        # The heuristic learns nothing from the tree, so it gets ever fewer turns.
        is_its_turn = self._attempts.bit_count() == 1
        if self._heuristic and is_its_turn and not context.branch_costs.any():
            found.append(_advice(self._heuristic, network, context.deadline, self._attempts))
        if node.depth or not found:  # branches often settle the fleet, which the LNS finds hard
            found.append(subproblems.columns(dive(node, context)))
        self.note(column for columns in found for column in columns)
        if not (context.pieces.set_partitioning and network.is_plain):
            return found

        paid = node.paid | {column.ship for column in best}
        columns = [
            column
            for column in dict.fromkeys([*self._met, *best])
            if column.ship in paid or not network.wharves[column.ship]
            if len(set(network.group[list(column.stops)].tolist())) == len(column.stops)
            if context.branch_costs[list(column.stops)].sum() < math.inf
        ]
        start = np.array([column in best for column in columns], float) if best else None
        effort = Effort(PARAMETERS.milp_nodes)
        routes, _ = set_partitioning(subproblems.routes(columns), (), context, effort, start=start)
        return [*found, subproblems.columns(routes)] if routes else found


def dive(node: Node, context: Context) -> Routes:
    """Fix the LP's most used route, price again, and repeat. Gives the routes that it fixed."""
    subproblems = context.subproblems
    network = subproblems.network
    classes = np.array(sorted(node.paid | {column.ship for column in node.support}), int)
    arcs = Arcs.all_of(np.flatnonzero(subproblems.of_classes(classes)))
    everything = np.ones((len(network.group), network.groups), bool)  # so no route returns
    pricer = Pricer(subproblems, arcs, everything, context.deadline, node.start.favoured)

    # A served group is barred by an infinite cost.
    branch_costs = context.branch_costs.copy()
    known = node.start.routes.where(node.start.routes.elementary(network.group))
    routes = joined([subproblems.routes(network.singles(classes)), known])
    rows = Rows(subproblems, context.variables, [row for row in node.counts if row.is_branch], ())
    start = WarmStart(routes, cost_scale=node.start.cost_scale)
    master = Master(rows, start, None, context._replace(branch_costs=branch_costs))

    fixed: list[Routes] = []
    while not context.deadline.stopped and (solution := master.solve()):
        for _ in range(PARAMETERS.dive_pricings):
            duals = rows.duals(solution.duals, branch_costs)
            threshold = -1e-7 * abs(solution.value) / network.groups
            if not master.add_routes(pricer.heuristic(duals, threshold, 100).routes):
                break
            if (solution := master.solve()) is None:
                return joined(fixed)
        values = master.values() * (branch_costs[master.routes.stops[:, 1]] < math.inf)
        if not (values > 1e-6).any():
            break
        for place in np.flatnonzero(values > 0.99).tolist() or [int(values.argmax())]:
            master.fix(place)
            route = master.routes.where(np.array([place]))
            fixed.append(route)
            served = network.group[route.stops[route.stops > 0]]
            branch_costs[np.isin(network.group, served)] = np.inf
    return joined(fixed)


def _advice(heuristic: Heuristic, network: Network, deadline: Deadline, seed: int) -> list[Column]:
    """This network's routes in the heuristic's plan."""

    def watch(*_: object) -> None:
        if deadline.stopped:
            raise KeyboardInterrupt  # upon which a heuristic gives its best so far

    instance = network.problem.instance if network.is_main else _alone(network)
    budget = Budget(max_evaluations=PARAMETERS.evaluations * network.groups)
    plan = heuristic(instance, budget, seed=seed, observer=watch).plan
    origins = {network.problem.instance.ports[port].name for port in network.origins}
    routes = plan.routes if plan else ()
    hubs = plan.hubs.values() if plan and network.is_main else ()
    return network.columns((route for route in routes if route.origin in origins), hubs)


def _alone(network: Network) -> Instance:
    """The hub's archipelago as an instance of its own, with no other candidate."""
    problem = network.problem
    instance = problem.instance
    members = network.ports.tolist()
    islands = [problem.island(port).replace(hub_candidate=port == members[0]) for port in members]
    distances = None
    if instance.distances:
        ports = [*problem.mainland, *members]
        names = tuple(instance.ports[port].name for port in ports)
        distances = DistanceTable(ports=names, miles=instance.miles_among(ports).tolist())
    settings = instance.settings.replace(hubs="required")
    return instance.replace(islands=islands, distances=distances, settings=settings)
