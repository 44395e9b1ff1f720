"""Lower bounds on what the rest of a route can add to its reduced cost.

`table[node, b]` holds for a route that stands at the node with b buckets of a resource left.
"""

import math

from instances.compiled import kernel
from milp.kernels.layout import BUCKETS, Graph, Slice
from milp.kernels.schedule import Array


@kernel
def buckets_used(amount: float, limit: float) -> int:
    """Rounded down, so that whatever fits the limit also fits the buckets."""
    return max(0, int(min(amount / limit, 1.0) * BUCKETS - 1e-6))


@kernel
def buckets_left(used: float, limit: float) -> int:
    return max(0, min(BUCKETS, int((1 - used / limit) * BUCKETS + 1e-6)))


@kernel
def knapsack(
    table: Array, nodes: Array, group: Array, gain: Array, needs: Array, limit: float
) -> None:
    """Fill row j with the best gain of nodes in groups after j's, and row 0 with that of all."""
    for b in range(BUCKETS + 1):
        table[0, b] = 0.0
    for k in range(len(nodes) - 1, -1, -1):
        j = nodes[k]
        later = nodes[k + 1] if k + 1 < len(nodes) and group[nodes[k + 1]] == group[j] else 0
        for b in range(BUCKETS + 1):
            table[j, b] = table[later, b]
        if gain[j] < 0:
            size = buckets_used(needs[j], limit)
            for b in range(size, BUCKETS + 1):
                table[0, b] = min(table[0, b], table[j, b - size] + gain[j])


@kernel
def in_any_order(table: Array, nodes: Array, homeward: Array, per_mile: float) -> None:
    """Turn a knapsack table into one for cycles, which may go on to any node and must return."""
    for j in nodes:
        for b in range(BUCKETS + 1):
            table[j, b] = table[0, b] + per_mile * homeward[j]


@kernel
def from_backward_labels(
    by_load: Array,
    by_time: Array,
    labels: Array,
    graph: Graph,
    part: Slice,
    nodes: Array,
    paid: Array,
) -> None:
    """Fill the tables from the labels of the reversed graph, less what is `paid` on both halves."""
    for j in nodes:
        for b in range(BUCKETS + 1):
            by_load[j, b] = by_time[j, b] = math.inf
    for k in range(1, len(labels)):
        label = labels[k]
        j, rest = label.node, label.cost - paid[label.node]
        b = buckets_used(label.load - graph.flow[j], part.hold)
        by_load[j, b] = min(by_load[j, b], rest)
        b = buckets_used(label.days - 2 * part.call - part.pace * graph.homeward[j], part.time)
        by_time[j, b] = min(by_time[j, b], rest)
    for j in nodes:
        for b in range(BUCKETS):
            by_load[j, b + 1] = min(by_load[j, b + 1], by_load[j, b])
            by_time[j, b + 1] = min(by_time[j, b + 1], by_time[j, b])
