"""Branching on the origin's wharves, which the LP leaves out: build one, or bar its class."""

import math
from dataclasses import replace

import numpy as np

from milp.decomposition.node import Node
from milp.network import Network


def wharf_leaned_on(node: Node, network: Network) -> int | None:
    """The dearest that the routes behind the node's bound use, and that it has not paid for."""
    wharves = network.wharves
    unpaid = {column.ship for column in node.support if wharves[column.ship]} - node.built
    return max(sorted(unpaid), key=wharves.__getitem__, default=None)


def likeliest_wharf(node: Node, network: Network) -> int | None:
    """Before any LP: that of the class in which most stops have their least share."""
    if node.built or not node.before_any_lp:
        return None
    favourites = network.shares()[1:, node.classes].argmin(axis=1)
    ship = int(node.classes[np.bincount(favourites).argmax()])
    return ship if network.wharves[ship] else None


def branched_on_wharf(node: Node, ship: int, network: Network) -> list[Node]:
    barred = replace(node, classes=node.classes[node.classes != ship])
    return [replace(node, built=node.built | {ship}), with_share_bound(barred, network)]


def with_share_bound(node: Node, network: Network) -> Node:
    shares = network.shares()[1:, node.classes]
    unpaid = np.where(np.isin(node.classes, list(node.built)), 0, network.wharves[node.classes])
    least, alone = (
        np.minimum.reduceat(costs.min(axis=1, initial=np.inf), network.first[:-1] - 1)
        for costs in (shares, shares + unpaid)
    )
    if least.max() == math.inf:
        return replace(node, bound=math.inf, support=[])
    # Each stop needs the wharf of some class, and the dearest such need is a further cost.
    bound = network.wharves[list(node.built)].sum() + least.sum() + (alone - least).max()
    return replace(node, bound=max(node.bound, float(bound)), support=[])
