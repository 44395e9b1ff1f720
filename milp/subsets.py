"""The table of all routes of a small network."""

import math
from enum import Enum

import numpy as np

from milp.kernels.schedule import Array
from milp.kernels.subsets import cheapest_partitions, loop_order, tabulate
from milp.network import Column, Network


def count_sets(network: Network) -> int:
    return math.prod(size + 1 for size in np.diff(network.first).tolist())


class Sets(Enum):
    """How many sets of stops a network has."""

    FEW = "trying them all is faster than pricing"
    MANY = "trying them all is the way out if pricing struggles"
    TOO_MANY = "only pricing will do"

    @classmethod
    def of(cls, network: Network) -> "Sets":
        groups = network.groups
        if network.ports[0] == 0:  # main routes go to a MILP, which takes fewer
            return cls.FEW if groups <= 9 and count_sets(network) <= 2**14 else cls.TOO_MANY
        if groups <= 15:
            return cls.FEW
        fits = groups <= 19 and len(network.problem.ships) << groups <= 2**23
        return cls.MANY if fits else cls.TOO_MANY


class RouteTable:
    """`costs[s, c]` is the least cost of one route through set s in the c-th of the classes."""

    def __init__(self, network: Network, classes: Array) -> None:
        self._network, self._classes, self._miles = network, classes, network.miles()
        problem = network.problem
        self.costs, self._periods, self._shuttles, self._paths = tabulate(
            problem.rules,
            problem.ships[classes],
            self._miles,
            network.flow,
            network.first,
            count_sets(network),
        )

    def column(self, s: int, c: int) -> Column:
        stops = loop_order(s, self._miles, self._network.first, self._paths).tolist()
        shuttle = bool(self._shuttles[s, c])
        return Column(
            tuple(sorted(stops) if shuttle else stops),
            int(self._classes[c]),
            shuttle,
            float(self._periods[s, c]),
            float(self.costs[s, c]),
        )

    def cheapest(self, prices: Array) -> list[Column]:
        """For each set of groups, the route that costs least with the prices of its stops."""
        first = self._network.first
        totals, groups = np.zeros(1), np.zeros(1, int)
        for g in range(self._network.groups):
            choices = np.concatenate([[0.0], prices[first[g] : first[g + 1]]])
            totals = np.add.outer(choices, totals).ravel()
            groups = np.add.outer((np.arange(len(choices)) > 0) << g, groups).ravel()
        totals += self.costs.min(axis=1)
        order = np.argsort(totals, kind="stable")[: np.isfinite(totals).sum()]
        sets = order[np.unique(groups[order], return_index=True)[1]].tolist()
        return [self.column(s, int(self.costs[s].argmin())) for s in sets]

    def cheapest_partition(self) -> list[Column] | None:
        """The best routes for a network of one node a group, or None if there are none."""
        least, part = cheapest_partitions(self.costs.min(axis=1))
        if least[-1] == math.inf:
            return None
        columns, rest = [], len(least) - 1
        while rest:
            s = int(part[rest])
            columns.append(self.column(s, int(self.costs[s].argmin())))
            rest -= s
        return columns
