"""The table of all routes of a small network."""

import math
from enum import Enum

import numpy as np

from milp.kernels.schedule import Array
from milp.kernels.subsets import cheapest_by_groups, cheapest_partitions, loop_order, tabulate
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
        if network.groups > 19:
            return cls.TOO_MANY
        sets = count_sets(network)
        if sets <= 2**15:
            return cls.FEW
        fits = sets * (network.groups + len(network.problem.ships)) <= 2**24
        return cls.MANY if fits else cls.TOO_MANY


class RouteTable:
    """`costs[s, c]` is the least cost of one route through set s in the c-th of the classes."""

    def __init__(self, network: Network, classes: Array) -> None:
        self._classes, self._miles = classes, network.miles()
        self._first, self._group = network.first, network.group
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
        stops = loop_order(s, self._miles, self._first, self._paths).tolist()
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
        totals, sets = cheapest_by_groups(self.costs, self._first, self._group, prices)
        return [self._cheapest_column(s) for s in sets[totals < math.inf].tolist()]

    def cheapest_partition(self, prices: Array) -> list[Column] | None:
        """The best routes that cover each group once, or None if there are none."""
        totals, sets = cheapest_by_groups(self.costs, self._first, self._group, prices)
        least, part = cheapest_partitions(totals)
        if least[-1] == math.inf:
            return None
        columns, rest = [], len(least) - 1
        while rest:
            columns.append(self._cheapest_column(int(sets[part[rest]])))
            rest -= part[rest]
        return columns

    def _cheapest_column(self, s: int) -> Column:
        return self.column(s, int(self.costs[s].argmin()))
