"""Branch, cut and price on one node. `step` is the main loop's body; the rest are its phases."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from milp.decomposition.branching import best_branches, fractional_fleet
from milp.decomposition.capacity_cuts import violated_capacity_cuts, violated_rotation_cuts
from milp.decomposition.column_generation import Ending
from milp.decomposition.node import CLOSE_ENOUGH, Node, Stage, Tailing
from milp.decomposition.partitioning import set_partitioning
from milp.decomposition.pieces import Context
from milp.decomposition.reduction import reduce_by_cost
from milp.decomposition.relaxation import NodeLP, can_go_elementary, solve_relaxation, with_bound
from milp.decomposition.subset_row_cuts import with_violated_subset_rows
from milp.decomposition.wharves import branch_on_wharf, unpaid_wharf
from milp.highs import Effort
from milp.monitor import NUMERICAL, Tally
from milp.pricing.neighbourhoods import allowed, nearest_groups, widened
from milp.pricing.routes import Routes
from milp.schedule import Array


@dataclass(frozen=True)
class CuttingParameters:
    """When to stop cutting and branch.

    Attributes:
        slow: A round of cuts that closes less than this share of the gap is slow.
        slow_rounds: After so many the node branches. A child is allowed one.
        rough_slow_rounds: After so many the first LP is solved in full.
        heavy_pricing: The work of one pass, beyond which cuts cost more than branching.
        rough_neighbourhood: The most groups that a node may remember before the first full LP.
        neighbourhood: And after it.
        milp_routes: With shared ships, HiGHS gets a pool of at most so many routes,
        milp_nodes: and may use so many nodes on it.
    """

    slow: float = 0.03
    slow_rounds: int = 2
    rough_slow_rounds: int = 3
    heavy_pricing: float = 1e8
    rough_neighbourhood: int = 8
    neighbourhood: int = 12
    milp_routes: int = 500
    milp_nodes: int = 1_000


PARAMETERS = CuttingParameters()

TOO_MANY_LABELS = "pricing needs more labels than fit in memory"


class Step(NamedTuple):
    """Together, `nodes` hold every solution of the node that was stepped."""

    nodes: list[Node]
    solution: Routes | None  # one that the LP met
    duals: Array | None  # of the groups
    tally: Tally


def step(node: Node, context: Context, enough: float = math.inf) -> Step:
    """Solve a node's LP, or raise its bound to `enough`, and then tighten the node or split it."""
    network = context.subproblems.network
    node, lp = solve_relaxation(node, context, enough)
    solution = lp.solution
    tally = Tally(columns=lp.columns, work=lp.pricer.total_work)
    if lp.ending is Ending.GOAL or node.bound >= lp.cutoff * CLOSE_ENOUGH:
        nodes = [node]
    elif lp.ending is Ending.STOPPED or context.deadline.stopped:
        nodes = [node if context.deadline.stopped else node.stuck(NUMERICAL)]
    elif lp.ending is Ending.OVERFLOW:
        nodes = [ease_pricing(node, context)]
    elif node.rough:
        nodes = [cut_roughly(node, lp, context)]
    elif (ship := unpaid_wharf(node, network)) is not None:
        nodes = branch_on_wharf(node, ship, network, context.variables)
    elif node.stage is Stage.FIRST_LP and not node.space.elementary:
        nodes = [node._replace(stage=Stage.CUT_AND_BRANCH, tailing=Tailing())]
    elif not network.is_quick and fractional_fleet(lp, context, by_period=False):
        # Cuts would cost much pricing here, and close little of that gap.
        nodes = branch(node, lp, context)
    elif _suits_a_milp(reduced := reduce_by_cost(_with_tailing(node, lp), lp, context), context):
        nodes, solution = solve_pool(reduced, lp, context, tally)
    else:
        is_pooled = node.space.pool is None and reduced.space.pool is not None
        tighter = reduced._replace(tailing=Tailing()) if is_pooled else cut(reduced, lp, context)
        nodes = [tighter] if tighter else branch(reduced, lp, context)
    tally.nodes += len(nodes) if len(nodes) > 1 else 0
    tally.cuts = len(nodes[0].cuts - node.cuts)
    return Step(nodes, solution, lp.group_duals, tally)


def _suits_a_milp(node: Node, context: Context) -> bool:
    """Whole ships in many rotations take many nodes, and HiGHS's are far cheaper than these."""
    pool = node.space.pool
    if pool is None or not (context.variables.rotations and context.pieces.set_partitioning):
        return False
    return 0 < len(pool) <= min(node.space.milp_at, PARAMETERS.milp_routes)


def solve_pool(
    node: Node, lp: NodeLP, context: Context, tally: Tally
) -> tuple[list[Node], Routes | None]:
    """Give the node's pool to HiGHS. If that does not close it, the node goes on as before."""
    network = context.subproblems.network
    pool = node.space.pool
    assert pool is not None
    effort = Effort(PARAMETERS.milp_nodes, is_lean=True, tally=tally)
    cutoff = lp.cutoff - lp.wharves
    found, bound = set_partitioning(pool.routes, node.counts, context, effort, cutoff)
    node = with_bound(node, bound, lp.wharves, context)
    node = node._replace(space=node.space._replace(milp_at=len(pool) // 2))
    if found is None or node.bound >= lp.cutoff * CLOSE_ENOUGH:
        return [node], lp.solution
    node = node._replace(support=tuple(context.subproblems.columns(found)))
    if (ship := unpaid_wharf(node, network)) is not None:
        return branch_on_wharf(node, ship, network, context.variables), found
    return [node], found


def ease_pricing(node: Node, context: Context) -> Node:
    """Exact pricing overflowed. Each way out only weakens the LP, or searches it differently."""
    subproblems = context.subproblems
    space = node.space
    no_more_cuts = Tailing(slow_rounds=PARAMETERS.slow_rounds)
    if node.subset_rows:
        fewer = node.subset_rows[: len(node.subset_rows) // 2]
        return node._replace(subset_rows=fewer, tailing=no_more_cuts)
    if can_go_elementary(node, subproblems.network):
        routes = node.start.routes
        node = node.with_routes(routes.where(routes.elementary(subproblems.network.group)))
        return node._replace(space=space._replace(elementary=True), rough=False)
    if space.neighbourhoods is not None and space.neighbourhoods.sum(axis=1).max() > 3:
        smaller = nearest_groups(subproblems.network, subproblems.miles, 2)
        space = space._replace(neighbourhoods=smaller)
        return node._replace(space=space, rough=False, tailing=no_more_cuts)
    return node.stuck(TOO_MANY_LABELS)


def cut_roughly(node: Node, lp: NodeLP, context: Context) -> Node:
    """The cheap cuts are found on a rough LP, so that exact pricing is paid for only once."""
    node = _with_tailing(node, lp)
    tighter = _with_robust_cuts(node, lp, PARAMETERS.rough_neighbourhood, context)
    goes_on = tighter is not None and node.tailing.slow_rounds < PARAMETERS.rough_slow_rounds
    return (tighter or node)._replace(rough=goes_on)


def cut(node: Node, lp: NodeLP, context: Context) -> Node | None:
    """The node with new cuts, or None if there are none or they no longer pay."""
    if node.tailing.slow_rounds >= PARAMETERS.slow_rounds or node.space.elementary:
        return None
    if lp.pricer.work.sum() >= PARAMETERS.heavy_pricing:
        return None
    tighter = _with_robust_cuts(node, lp, PARAMETERS.neighbourhood, context)
    is_pooled = node.space.pool is not None
    # While ships are fractional, subset rows would slow pricing and close little of the gap.
    if context.pieces.subset_rows and (is_pooled or not fractional_fleet(lp, context)):
        network = context.subproblems.network
        cuts = with_violated_subset_rows(network, node.subset_rows, *lp.support, is_pooled)
        if cuts != node.subset_rows:
            return (tighter or node)._replace(subset_rows=cuts)
    return tighter


def branch(node: Node, lp: NodeLP, context: Context) -> list[Node]:
    """Two children, of which every solution is in one and the LP's in neither."""
    rows = best_branches(lp, node.depth, context)
    if rows is None:  # every count is whole, so a route returns or sails without a ship
        tighter = _with_robust_cuts(node, lp, context.subproblems.network.groups + 1, context)
        return [tighter or node.stuck(TOO_MANY_LABELS if node.space.elementary else NUMERICAL)]
    tailing = Tailing(slow_rounds=PARAMETERS.slow_rounds - 1)
    child = node._replace(stage=Stage.CUT_AND_BRANCH, depth=node.depth + 1, tailing=tailing)
    return [child._replace(counts=(*node.counts, row)) for row in rows]


def _with_tailing(node: Node, lp: NodeLP) -> Node:
    """Note how much of the gap the last round of cuts closed."""
    value = lp.value + lp.wharves
    is_slow = value - node.tailing.value < PARAMETERS.slow * lp.gap
    return node._replace(tailing=Tailing(value, node.tailing.slow_rounds + is_slow))


def _with_robust_cuts(node: Node, lp: NodeLP, most: int, context: Context) -> Node | None:
    """Forbid returns and add capacity cuts, which leave pricing almost as it was."""
    tighter = _with_returns_forbidden(node, lp, most, context)
    cuts = violated_rotation_cuts(context.subproblems, context.variables, *lp.support, lp.variables)
    if context.pieces.capacity_cuts:
        cuts += violated_capacity_cuts(context.subproblems, *lp.support)
    return (tighter or node)._replace(counts=(*node.counts, *cuts)) if cuts else tighter


def _with_returns_forbidden(node: Node, lp: NodeLP, most: int, context: Context) -> Node | None:
    """Widen the ng-neighbourhoods, to at most so many groups, against the LP's returning routes."""
    group = context.subproblems.network.group
    assert node.space.neighbourhoods is not None
    wider = widened(node.space.neighbourhoods, group, lp.support.routes, most)
    if wider is None:
        return None
    routes = node.start.routes
    node = node.with_routes(routes.where(allowed(wider, group, routes)))
    return node._replace(space=node.space._replace(neighbourhoods=wider))
