"""A good solution from the relaxation: fix its most used route, price again, and repeat."""

import math

import numpy as np

from milp.decomposition.master import Master
from milp.decomposition.node import Node
from milp.decomposition.pieces import Context
from milp.decomposition.rows import Rows
from milp.pricing.graphs import Graphs
from milp.pricing.pricer import Pricer
from milp.pricing.workspace import FIRST_ROOM, Workspace
from milp.routes import Routes, joined

_PRICINGS = 6  # after each route is fixed


def dive(node: Node, context: Context) -> Routes:
    """The routes that it fixed, which may leave some groups out. It proves nothing."""
    kinds, monitor, branch_costs = context.kinds, context.monitor, context.branch_costs.copy()
    network, fixed = kinds.network, list[Routes]()
    classes = sorted(node.built | {column.ship for column in node.support})
    arcs = dict.fromkeys(np.flatnonzero(np.isin(kinds.ship, classes)).tolist())
    remembered = np.ones((len(network.group), network.groups), bool)
    pricer = Pricer(Graphs(kinds, arcs, remembered), Workspace(FIRST_ROOM, monitor), node.favoured)
    rows = Rows(kinds, [row for row in node.entries if row.branch], ())
    master = Master(rows, node.stake, context._replace(branch_costs=branch_costs))
    master.add_routes(kinds.routes(network.singles(np.array(classes, int))))
    master.add_routes(node.routes.where(node.routes.elementary(network.group)))
    while not monitor.stopped:
        for pricings_left in range(_PRICINGS, -1, -1):
            if (solution := master.solve()) is None:
                return joined(fixed)
            duals = master.rows.duals(solution.duals, branch_costs)
            threshold = -1e-7 * abs(solution.value) / network.groups
            if not pricings_left:
                break
            if not len(master.add_routes(pricer.guess(duals, threshold, 100).routes)):
                break
        values = master.values() * (branch_costs[master.routes.stops[:, 1]] < math.inf)
        if not (values > 1e-6).any():
            break
        for place in np.flatnonzero(values > 0.99).tolist() or [int(values.argmax())]:
            master.fix(place)
            fixed.append(route := master.routes.where(np.array([place])))
            served = network.group[route.stops[route.stops > 0]]
            branch_costs[np.isin(network.group, served)] = np.inf
    return joined(fixed)
