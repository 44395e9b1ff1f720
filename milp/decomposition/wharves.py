"""Branching on the origin's wharves, which the LP leaves out: pay for one, or bar its class.

Every solution lies in one of the two children. The branch is put off until the node's solution
uses a class that is not paid for, so a hub that loses to a rival without its wharves never has one.
"""

import math

import numpy as np

from milp.decomposition.node import Node, Stage, WarmStart
from milp.decomposition.variables import Variables
from milp.network import Network

_DEAR = 0.2  # of a node's gap; the LP alone could hardly rule the node out without such a wharf


def unpaid_wharf(node: Node, network: Network) -> int | None:
    """The dearest that the routes behind the node's bound use, and that it has not paid for."""
    wharves = network.wharves
    unpaid = {column.ship for column in node.support if wharves[column.ship]} - node.paid
    return max(sorted(unpaid), key=wharves.__getitem__, default=None)


def dear_wharf(node: Node, network: Network, cutoff: float) -> int | None:
    """Before any LP: a dear one, of the class in which most stops have their least share."""
    favourites = network.shares[1:, node.classes].argmin(axis=1)
    ship = int(node.classes[np.bincount(favourites).argmax()])
    is_dear = network.wharves[ship] > max(0.0, _DEAR * (cutoff - node.bound))
    return ship if is_dear and ship not in node.paid else None


def branch_on_wharf(
    node: Node, ship: int, network: Network, variables: Variables | None = None
) -> list[Node]:
    """The child that pays, and the one that bars the class.

    A solution with no ship of the class lies in the second, so the first may ask for a ship. Where
    they are shared, that settles much of the fleet.
    """
    counts = node.counts
    if variables and variables.rotations:
        counts += (variables.at_least(ship, 1),)
    paid = node.paid | {ship}
    bound = min(node.routing_bound + network.wharves[list(paid)].sum(), node.space.limit)
    barred = node._replace(classes=node.classes[node.classes != ship])
    if node.space.limit == math.inf and not node.depth:
        # Its LP may have lost most of its routes, so it starts afresh with a box and single calls.
        stage = min(node.stage, Stage.FIRST_LP)
        branches = tuple(row for row in node.counts if row.is_branch)
        barred = barred._replace(stage=stage, start=WarmStart(node.start.routes), counts=branches)
    return [
        node._replace(paid=paid, counts=counts, bound=max(node.bound, float(bound))),
        with_share_bound(barred, network),
    ]


def with_share_bound(node: Node, network: Network) -> Node:
    """The node with the bound that its classes' shares give."""
    if not len(node.classes):
        return node._replace(bound=math.inf, support=())
    shares = network.shares[:, node.classes]
    routing = network.least_total(shares.min(axis=1))
    if routing == math.inf:
        return node._replace(bound=math.inf, support=())
    bound = network.wharves[list(node.paid)].sum() + routing
    if not network.is_main:
        # Each stop needs the wharf of some class, and the dearest such need is a further cost.
        unpaid = network.wharves.copy()
        unpaid[list(node.paid)] = 0
        bound += ((shares + unpaid[node.classes])[1:].min(axis=1) - shares[1:].min(axis=1)).max()
    return node._replace(
        bound=max(node.bound, float(bound)),
        routing_bound=max(node.routing_bound, routing),
        support=(),
    )
