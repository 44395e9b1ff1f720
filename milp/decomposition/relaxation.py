"""The first phase on a node: its LP, the bound that follows, and any solution that it holds."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from milp.decomposition.column_generation import ColumnGeneration, Ending, Relaxation
from milp.decomposition.master import IN_USE, Master
from milp.decomposition.node import Node
from milp.decomposition.pieces import Context
from milp.decomposition.rows import Rows
from milp.decomposition.stabilisation import Box, least_shares
from milp.network import Network
from milp.pricing.neighbourhoods import nearest_groups
from milp.pricing.pool import cheapest_of_each_set
from milp.pricing.pricer import UNLIMITED, Arcs, ElementaryPricer, Pricer
from milp.pricing.routes import NO_ROUTES, Routes, joined
from milp.pricing.subproblems import Subproblems
from milp.schedule import Array


@dataclass(frozen=True)
class RelaxationParameters:
    """How a node's LP begins, and when it changes to elementary pricing.

    Attributes:
        neighbourhood: The groups that a node remembers at first.
        box_width: After a rough LP, the next box is so many times a group's share of the gap.
        elementary_nodes: Only a network of at most so many nodes can be priced that way.
        elementary_work: It then is, once ng-labelling takes this much work on one subproblem.
    """

    neighbourhood: int = 4
    box_width: float = 6.0
    elementary_nodes: int = 64
    elementary_work: int = 30_000_000


PARAMETERS = RelaxationParameters()


class Support(NamedTuple):
    """The routes that the LP uses, and how much of each."""

    routes: Routes
    values: Array


class NodeLP(NamedTuple):
    """What the later phases need to know of a node's LP.

    Attributes:
        value: As in `Relaxation`.
        wharves: What the node has paid for.
        cutoff: Only cheaper solutions of this node matter.
        gap: From `value` to the bound that would show that there are none.
        columns: How many pricing added.
        variables: Their values.
        solution: The support, if it is a whole solution.
    """

    ending: Ending
    value: float
    duals: Array | None
    wharves: float
    cutoff: float
    gap: float
    pricer: Pricer
    columns: int
    master: Master | None = None
    support: Support = Support(NO_ROUTES, np.zeros(0))
    variables: Array = np.zeros(0)
    solution: Routes | None = None

    @property
    def group_duals(self) -> Array | None:
        return None if self.duals is None else self.duals[: self.pricer.subproblems.network.groups]


def solve_relaxation(node: Node, context: Context, enough: float) -> tuple[Node, NodeLP]:
    """Run column generation until the node is cut off, or its bound is `enough`.

    The LP leaves out the origin's wharves. It may use any class of the node, paid for or not, so it
    is a relaxation, and `wharves` branches where that matters.
    """
    network = context.subproblems.network
    node = _prepared(node, context)
    space = node.space
    paid = float(network.wharves[list(node.paid)].sum())
    cutoff = min(context.cutoff, space.limit)
    goal = min(_goal(cutoff, context), enough) - paid

    rows = Rows(context.subproblems, context.variables, node.counts, node.subset_rows)
    pricer = _pricer(node, context)
    is_limited = can_go_elementary(node, network) and not node.subset_rows
    most_work = PARAMETERS.elementary_work if is_limited else UNLIMITED
    source = pricer if space.pool is None else space.pool
    generation = ColumnGeneration(rows, source, goal, most_work, context)
    if node.box and not (node.counts or node.subset_rows):
        generation.probe(rows.completed(node.box.centre))  # most hubs end here, with no LP at all
    master = None
    relaxation = Relaxation(Ending.GOAL, generation.bound)
    if generation.bound < goal:
        master = _master(node, rows, context)
        relaxation = generation.run(master, node.box, node.rough)

    node = with_bound(node, relaxation.bound, paid, context)
    node = node._replace(space=space._replace(room=pricer.room))
    ending, _, duals, value = relaxation
    gap = _goal(cutoff, context) - paid - value
    lp = NodeLP(ending, value, duals, paid, cutoff, gap, pricer, generation.added)
    if master is None or context.deadline.stopped:
        return node, lp
    return _read(node, lp._replace(master=master), master, context)


def can_go_elementary(node: Node, network: Network) -> bool:
    return not node.space.elementary and len(network.ports) <= PARAMETERS.elementary_nodes


def _prepared(node: Node, context: Context) -> Node:
    """The node with a route space and a warm start that hold only its own classes."""
    subproblems = context.subproblems
    network = subproblems.network
    usable = subproblems.of_classes(node.classes)
    space = node.space
    arcs = space.arcs or _first_arcs(subproblems)
    space = space._replace(arcs=arcs.where(usable[arcs.subproblems]))
    if space.pool is not None and len(node.classes) < len(network.wharves):
        space = space._replace(pool=space.pool.where(usable[space.pool.subproblem]))
    if space.neighbourhoods is None:
        nearest = nearest_groups(network, subproblems.miles, PARAMETERS.neighbourhood)
        space = space._replace(neighbourhoods=nearest)
    routes = node.start.routes
    return node.with_routes(routes.where(usable[routes.subproblem]))._replace(space=space)


def _first_arcs(subproblems: Subproblems) -> Arcs:
    network = subproblems.network
    every = np.arange(len(subproblems))
    # In a rotation, a shuttle is the same as its single calls, so longer ones would only be copies.
    if network.problem.rules.shared and not network.problem.rules.cycles:
        return Arcs.single_calls(every, len(network.ports))
    return Arcs.all_of(every)


def _pricer(node: Node, context: Context) -> Pricer:
    space = node.space
    assert space.arcs is not None and space.neighbourhoods is not None
    arguments = (
        context.subproblems,
        space.arcs,
        space.neighbourhoods,
        context.deadline,
        node.start.favoured,
        space.room,
    )
    if space.elementary:
        return ElementaryPricer(*arguments, keep_ties=node.depth > 0)
    return Pricer(*arguments)


def _master(node: Node, rows: Rows, context: Context) -> Master:
    start = node.start
    if node.before_any_lp:
        subproblems = context.subproblems
        shares = least_shares(subproblems.network, node.classes, context.branch_costs)
        singles = subproblems.routes(subproblems.network.singles(node.classes))
        scale = 2 * float(shares[shares < math.inf].sum()) or 1e-6
        start = start._replace(routes=joined([singles, start.routes]), cost_scale=scale)
    return Master(rows, start, node.box, context)


def _in_whole_dollars(context: Context) -> bool:
    is_plain = context.cutoff < 2**40 and not context.branch_costs.any()
    return is_plain and context.subproblems.whole_dollars


def _goal(cutoff: float, context: Context) -> float:
    """The bound that shows that no solution costs less than the cutoff."""
    return math.ceil(cutoff) - 1 + 1e-5 if _in_whole_dollars(context) else cutoff


def with_bound(node: Node, routing_bound: float, paid: float, context: Context) -> Node:
    """The node with a bound on the routes of its space, and the wharves that it has paid for."""
    if _in_whole_dollars(context) and 0 < routing_bound < 2**40:
        routing_bound = math.ceil(routing_bound - 1e-6)
    # Pricing knows nothing of solutions at or above these two costs.
    bound = min(routing_bound + paid, node.space.limit, context.upper)
    return node._replace(
        bound=max(node.bound, bound), routing_bound=max(node.routing_bound, bound - paid)
    )


def _read(node: Node, lp: NodeLP, master: Master, context: Context) -> tuple[Node, NodeLP]:
    """Take the LP's routes and basis into the node, and drop the cuts that are slack."""
    duals = lp.group_duals
    if node.box and duals is not None and lp.ending in (Ending.GOAL, Ending.OVERFLOW):
        # The box may still bind, so only the routes and the duals are worth keeping.
        start = node.start._replace(routes=master.routes, cost_scale=master.cost_scale)
        if master.solve():
            start = master.warm_start()._replace(basic=frozenset())
        return node._replace(start=start, box=node.box._replace(centre=duals)), lp

    master.confine(None)
    if not master.solve():
        return node, lp._replace(ending=Ending.STOPPED)
    values = master.values()
    used = np.argsort(-values, kind="stable")[: np.count_nonzero(values > IN_USE)]
    support = Support(master.routes.where(used), values[used])
    start = master.warm_start()
    box = None
    if node.box and node.rough and duals is not None and 0 < lp.gap < math.inf:
        box = Box(duals, PARAMETERS.box_width * lp.gap / len(duals))
    node = node._replace(
        support=tuple(context.subproblems.columns(support.routes)),
        counts=tuple(row for row in node.counts if row.is_branch or row.key in start.tight),
        subset_rows=tuple(cut for cut in node.subset_rows if cut.key in start.tight),
        box=box,
        start=start,
    )
    lp = lp._replace(support=support, variables=master.variable_values())
    return node, _with_solution(lp, context)


def _with_solution(lp: NodeLP, context: Context) -> NodeLP:
    """The LP may mix several ways to serve the same groups. The cheapest of each will do."""
    network = context.subproblems.network
    routes = lp.support.routes
    costs = routes.totals(context.branch_costs)
    routes = cheapest_of_each_set(routes, network.group, costs, np.zeros(routes.size, int))
    if np.count_nonzero(routes.stops) > network.groups:
        return lp
    total = network.total(context.subproblems.columns(routes), context.branch_costs)
    if total == math.inf:
        return lp
    cutoff = min(lp.cutoff, total)
    gap = _goal(cutoff, context) - lp.wharves - lp.value
    return lp._replace(solution=routes, cutoff=cutoff, gap=gap)
