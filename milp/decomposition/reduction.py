"""Reduction by reduced cost: fixing arcs, and enumerating routes into a pool.

A solution costs at least the Lagrangian bound plus the reduced cost of any one of its routes. So a
solution below the cutoff has no route whose reduced cost reaches the gap, and those can be dropped.
A node that has dropped anything claims no bound above that cutoff, its `limit`.
"""

from dataclasses import dataclass

import numpy as np

from milp.decomposition.node import Node
from milp.decomposition.pieces import Context
from milp.decomposition.relaxation import NodeLP
from milp.pricing.fixing import fix_arcs
from milp.pricing.pool import Pool, cheapest_of_each_set
from milp.pricing.routes import Routes
from milp.schedule import Array


@dataclass(frozen=True)
class ReductionParameters:
    """When to reduce, and how large a pool may be.

    Attributes:
        again: Arcs are fixed again once the gap has shrunk to this share.
        retry_fixing: The same, after an attempt that was too much work.
        retry_enumeration: The same for enumeration.
        least_pool: A pool may always hold so many routes,
        most_pool: and never more than so many.
        work_a_route: Between the two, it may hold one for so much work in a pass of pricing.
    """

    again: float = 0.85
    retry_fixing: float = 0.7
    retry_enumeration: float = 0.75
    least_pool: int = 20_000
    most_pool: int = 300_000
    work_a_route: int = 40


PARAMETERS = ReductionParameters()


def reduce_by_cost(node: Node, lp: NodeLP, context: Context) -> Node:
    """The node with fewer arcs, a first pool or a smaller pool, if the time has come for that."""
    space = node.space
    if not context.pieces.fixing or space.elementary:
        return node
    if space.pool is None and lp.gap > space.fix_at:
        return node
    assert lp.master is not None and lp.duals is not None
    duals = lp.master.rows.duals(lp.duals, context.branch_costs)
    # A route of a class whose wharf is not yet paid for must also leave room for that.
    wharves = context.subproblems.network.wharves.copy()
    wharves[list(node.paid)] = 0
    unpaid = wharves[context.subproblems.table["ship"]]
    thresholds = lp.gap + 1e-12 * lp.cutoff - unpaid
    space = space._replace(limit=lp.cutoff)
    routes = node.start.routes

    if space.pool is not None:
        space = space._replace(pool=space.pool.below(thresholds, duals))
        own = Pool(routes, context.subproblems.days(routes)).below(thresholds, duals)
        return node.with_routes(own.routes)._replace(space=space)

    most = 0
    if context.pieces.enumeration and lp.gap < space.enumerate_at:
        affordable = lp.pricer.work.sum() // PARAMETERS.work_a_route
        most = int(np.clip(affordable, PARAMETERS.least_pool, PARAMETERS.most_pool))
    arcs, finished, pool = fix_arcs(lp.pricer, duals, thresholds, most, keep_ties=node.depth > 0)
    space = space._replace(arcs=arcs)
    if pool is not None:
        return _pooled(node._replace(space=space), pool, unpaid, context)
    space = space._replace(
        fix_at=lp.gap * (PARAMETERS.again if finished else PARAMETERS.retry_fixing),
        enumerate_at=lp.gap * PARAMETERS.retry_enumeration if most else space.enumerate_at,
    )
    return node.with_routes(routes.where(arcs.carry(routes)))._replace(space=space)


def _pooled(node: Node, pool: Routes, unpaid: Array, context: Context) -> Node:
    """Of the routes through the same groups, the pool keeps the cheapest.

    A solution with a dearer one can be made cheaper by a swap, unless that needs a new wharf. Below
    a branch, routes of equal cost are all kept, since the branch may allow only one of them.

    Under fleet rules a swap must also leave the ships as they are. So it keeps the very nodes, and
    the class or the rotation. The cheaper route is then no longer, unless they cost the same.
    """
    subproblems = context.subproblems
    network = subproblems.network
    costs = pool.totals(context.branch_costs)
    ship = subproblems.table["ship"]
    if network.is_plain:
        apart = np.where(unpaid > 0, ship, -1)[pool.subproblem]
        pool = cheapest_of_each_set(pool, network.group, costs, apart, node.depth > 0)
    else:
        apart = pool.subproblem if context.variables.rotations else ship[pool.subproblem]
        pool = cheapest_of_each_set(pool, np.arange(len(network.group)) - 1, costs, apart, True)
    routes = node.start.routes
    is_pooled = np.isin(routes.keys(subproblems.symmetric), pool.keys(subproblems.symmetric))
    return node.with_routes(routes.where(is_pooled))._replace(
        space=node.space._replace(pool=Pool(pool, subproblems.days(pool))),
        # In a pool, memory costs nothing.
        subset_rows=tuple(cut._replace(memory=None) for cut in node.subset_rows),
    )
