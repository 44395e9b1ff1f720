"""The subproblems under the master's duals, as the kernels take them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from milp.pricing.bits import packed
from milp.pricing.records import Graph, SubsetRows
from milp.pricing.subproblems import Subproblems
from milp.schedule import Array

Arcs = dict[int, Array | None]
"""The kinds of route that are still in the running, and the arcs that each may use (None: all)."""


class Duals(NamedTuple):
    """The master's duals as they bear on a route's reduced cost."""

    at_nodes: Array  # what a call adds: its branch cost, less its group's dual
    inside: Array  # for each row that counts entries into a set, the nodes of that set
    rewards: Array  # and what an entry earns, by kind of route
    cuts: SubsetRows

    def of_kind(self, k: int) -> tuple[Array, Array]:
        """What calls and arcs add. An entry is a call within the set, less an arc within it."""
        rewards = self.rewards[:, k]
        return self.at_nodes - rewards @ self.inside, (self.inside.T * rewards) @ self.inside


class Graphs:
    def __init__(self, kinds: Subproblems, arcs: Arcs, remembered: Array) -> None:
        self.kinds, self.arcs, self._neighbourhoods = kinds, arcs, packed(remembered)
        self._zeros = np.zeros((len(remembered), len(remembered)))
        self._heads: dict[tuple[int, bool] | None, Array] = {}

    def below(
        self, thresholds: Array, duals: Duals, among: list[int], thin: bool = False
    ) -> Iterator[tuple[int, Graph, Graph]]:
        """Each kind that may have a route below its threshold, forwards and backwards.

        The two are one object where they are alike. A thin graph only joins near neighbours.
        """
        kinds, alive = self.kinds, np.array(among, int)
        best = duals.at_nodes - np.maximum(duals.rewards[:, alive], 0).T @ duals.inside
        least = kinds.costs[alive] + best
        slack = thresholds[alive] - kinds.ships["per_route"][alive] - best[:, 0]
        hopeful = kinds.least_through(alive, least) < slack[:, None]
        rows = np.flatnonzero(hopeful.any(axis=1))
        searched = alive[rows].tolist()
        rewarded = np.count_nonzero(duals.rewards, axis=0)
        costs = np.where(hopeful, kinds.costs[alive], np.inf)
        for row, k, (span, layout) in zip(rows, searched, kinds.layouts(searched), strict=True):
            at_nodes, extra = duals.of_kind(k) if rewarded[k] else (duals.at_nodes, self._zeros)
            if (allowed := self.arcs[k]) is not None:
                extra = np.where(allowed, extra, np.inf)
                costs[row, ~allowed.any(axis=0)] = np.inf
            stops, near = layout.copy(), thin and not span.shuttle
            stops["cost"], stops["least"] = costs[row] + at_nodes, least[row]
            stops["cost"][0] = stops["least"][0] = (span.per_route + at_nodes[0]) / 2
            miles, heads = kinds.miles[kinds.origin[k]], self._heads_of(k, near, backwards=False)
            order, neighbourhoods = int(span.shuttle), self._neighbourhoods
            graph = Graph(span, stops, miles, extra, heads, order, neighbourhoods, duals.cuts)
            if kinds.symmetric and not span.shuttle:
                yield k, graph, graph
                continue
            back = stops
            if not span.shuttle:
                back = stops.copy()
                back["homeward"] = kinds.paths[kinds.origin[k], 0]
            reverse = graph._replace(
                stops=back,
                miles=miles if span.shuttle else kinds.reversed_miles[kinds.origin[k]],
                extra=extra if allowed is None else extra.T.copy(),
                heads=self._heads_of(k, near, backwards=True),
                order=-order,
            )
            yield k, graph, reverse

    def _heads_of(self, k: int, near: bool, backwards: bool) -> Array:
        allowed = self.arcs[k]
        if allowed is None and near:
            return self.kinds.nearest
        key = None if allowed is None else (k, backwards)
        if key not in self._heads:
            allowed = self._zeros == 0 if allowed is None else allowed
            tried = (allowed.T if backwards else allowed)[:, 1:]
            counts = tried.sum(axis=1)
            nodes = 1 + np.argsort(~tried, axis=1, kind="stable")[:, : counts.max()]
            self._heads[key] = np.ascontiguousarray(np.c_[counts, nodes], np.int16)
        return self._heads[key]
