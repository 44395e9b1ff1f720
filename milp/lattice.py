"""Dynamic programs over all sets of stops of a small network, on whole arrays at a time.

A set takes at most one node of each group, and is numbered in mixed radix: its digit for a
group is 0 for none, or k for the group's k-th node. With one node a group it is a bit mask.
"""

from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from milp.schedule import Array

_CACHED_BITS = 10  # all pairs of disjoint sets of so many bits fit the processor's cache


class Layer(NamedTuple):
    """The sets of one size. Row k of the tables is about each set's k-th node."""

    sets: Array
    nodes: Array
    rests: Array  # the place of the set without that node, in the layer before


class Lattice:
    """The sets of groups of the given sizes. Nodes are numbered from 1, group by group."""

    def __init__(self, sizes: tuple[int, ...]) -> None:
        self._first = np.cumsum([1, *sizes]).tolist()
        strides = np.cumprod([1, *(size + 1 for size in sizes)])
        digits = (np.arange(1, size + 1) for size in sizes)
        self.singles = np.concatenate([[0], *map(np.multiply, digits, strides)])  # by node
        self.stops = self.total(np.ones(self._first[-1], int))
        self.place = np.zeros(len(self.stops), int)  # of each set in its layer
        self.layers: list[Layer] = []
        last = self.total(np.arange(self._first[-1]), np.maximum)
        nodes = np.zeros((0, 1), int)
        for size in range(1, len(sizes) + 1):
            sets = np.flatnonzero(self.stops == size)
            self.place[sets] = np.arange(len(sets))
            before = self.place[sets - self.singles[last[sets]]]
            nodes = np.vstack([nodes[:, before], last[sets]])
            self.layers.append(Layer(sets, nodes, self.place[sets - self.singles[nodes]]))

    def total(self, values: Array, combine: np.ufunc = np.add, empty: float = 0) -> Array:
        """For each set, its nodes' values combined. The last axis runs over nodes, then sets."""
        totals = np.full((*values.shape[:-1], 1), empty, values.dtype)
        for begin, end in zip(self._first, self._first[1:], strict=False):
            more = combine(values[..., begin:end, None], totals[..., None, :])
            totals = np.concatenate([totals, more.reshape(*values.shape[:-1], -1)], axis=-1)
        return totals

    def least_by_node(self, values: Array) -> Array:
        """For each node but the origin, the least of the values of the sets that hold it."""
        radices = np.diff(self._first) + 1
        strides = np.cumprod([1, *radices])
        by_digit = (values.reshape(-1, *shape) for shape in zip(radices, strides, strict=False))
        return np.concatenate([each.min(axis=(0, 2))[1:] for each in by_digit])

    def members(self, sets: Array) -> list[tuple[int, ...]]:
        """The nodes of each set, in rising order."""
        pairs = zip(self.stops[sets].tolist(), self.place[sets].tolist(), strict=True)
        return [tuple(self.layers[size - 1].nodes[:, place].tolist()) for size, place in pairs]


@lru_cache(16)
def lattice_of(sizes: tuple[int, ...]) -> Lattice:
    return Lattice(sizes)


class Tours:
    """The shortest loop from node 0 through each set, by Held and Karp's recursion."""

    def __init__(self, lattice: Lattice, miles: Array) -> None:
        self._lattice = lattice
        self._miles = miles
        self.miles = np.zeros(len(lattice.stops))
        # The least miles from the origin through a set, ending at each of its nodes.
        self._paths: list[Array] = []
        ends: Array = np.zeros((1, 1), int)
        paths: Array = np.zeros((1, 1))
        for sets, nodes, rests in lattice.layers:
            longer = np.full(nodes.shape, np.inf)
            for end, path in zip(ends * len(miles), paths, strict=True):
                through = path.take(rests) + miles.take(end.take(rests) + nodes)
                np.minimum(longer, through, out=longer)
            ends = nodes
            paths = longer
            self._paths.append(paths)
            self.miles[sets] = (paths + miles[nodes, 0]).min(axis=0)

    def orders(self, sets: Array) -> list[tuple[int, ...]]:
        """The nodes of each set, in the order of its loop."""
        lattice = self._lattice
        sizes = lattice.stops[sets]
        order = np.zeros((len(sets), sizes.max(initial=0) + 1), int)
        rest = sets.copy()
        for k in reversed(range(order.shape[1] - 1)):
            (long,) = np.nonzero(sizes > k)
            places = lattice.place[rest[long]]
            nodes = lattice.layers[k].nodes[:, places]
            lengths = self._paths[k][:, places] + self._miles[nodes, order[long, k + 1]]
            order[long, k] = nodes[lengths.argmin(axis=0), np.arange(len(long))]
            rest[long] -= lattice.singles[order[long, k]]
        return [tuple(row[:size]) for row, size in zip(order.tolist(), sizes, strict=True)]


def least_splits(cost: Array) -> Array:
    """For each bit mask, the least cost of splitting it into parts that have these costs."""
    least = np.zeros(1)
    while (size := len(least)) < len(cost):
        least = np.concatenate([least, _convolved(cost[size : 2 * size], least)])
    return least


def cheapest_partition(cost: Array, once: Sequence[Array] = ()) -> list[int] | None:
    """The bit masks that split the whole set at least cost, or None if every split is infinite.

    Any number of parts may be taken at `cost`, and one more at each of the costs in `once`. Those
    parts come first in the answer. They may be empty, which must cost nothing.
    """
    least = least_splits(cost if once else cost[: len(cost) // 2])
    before = [least]  # the least cost of each set, without the later ones of `once`
    for each in once[:-1]:
        before.append(_convolved(each, before[-1]))

    parts: list[int] = []
    rest = len(cost) - 1
    for each, others in zip(once[::-1], before[::-1], strict=False):
        options = _subsets(rest)
        parts.insert(0, int(options[(each[options] + others[rest ^ options]).argmin()]))
        rest ^= parts[0]
    while rest:
        highest = 1 << rest.bit_length() - 1  # some part has it, so `least` needs only lower bits
        options = highest | _subsets(rest ^ highest)
        totals = cost[options] + least[rest ^ options]
        if totals.min() == np.inf:
            return None
        parts.append(int(options[totals.argmin()]))
        rest ^= parts[-1]
    return parts


def _subsets(mask: int) -> Array:
    every = np.arange(mask + 1)
    return every[every & mask == every]


def _convolved(a: Array, b: Array) -> Array:
    """For each bit mask s, the least a[t] + b[s - t] over its subsets t."""
    bits = len(a).bit_length() - 1
    if bits <= _CACHED_BITS:
        left, right, starts = _disjoint_pairs(bits)
        return np.minimum.reduceat(a.take(left) + b.take(right), starts)
    a0, a1 = a.reshape(2, -1)
    b0, b1 = b.reshape(2, -1)
    return np.concatenate([_convolved(a0, b0), np.minimum(_convolved(a0, b1), _convolved(a1, b0))])


@cache
def _disjoint_pairs(bits: int) -> tuple[Array, Array, Array]:
    """All pairs of disjoint bit masks, sorted by their union, and where each union starts."""
    left = right = np.zeros(1, int)
    for bit in 1 << np.arange(bits):
        left = np.r_[left, left | bit, left]
        right = np.r_[right, right, right | bit]
    order = np.argsort(left | right, kind="stable")
    return left[order], right[order], np.searchsorted((left | right)[order], np.arange(1 << bits))
