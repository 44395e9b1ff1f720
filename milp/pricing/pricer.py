"""Pricing as Python sees it: duals in, routes out."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from milp.pricing.graphs import Duals, Graphs
from milp.pricing.records import EXACT, FOUND
from milp.pricing.searches import cheapest_routes
from milp.pricing.workspace import Workspace
from milp.routes import Routes, joined
from milp.schedule import Array

_GUESSES = (2, True), (8, True), (8, False)  # a beam, and whether the graph is thin
_FEW_GROUPS = 25  # up to here, a wider guess takes as long as exact pricing
_FEW, _MANY = 0.1, 0.33  # shares of the routes asked for


class Found(NamedTuple):
    routes: Routes
    reduced: Array  # their reduced costs, rising
    least: float  # no route's reduced cost is lower; minus infinity where that is not known


class Pricer:
    """Prices by labelling. It gives the best route for each kind and middle node, at most."""

    def __init__(self, graphs: Graphs, workspace: Workspace, favoured: Iterable[int]) -> None:
        self.graphs, self.workspace, self._level = graphs, workspace, 0
        self._guesses = _GUESSES if graphs.kinds.network.groups > _FEW_GROUPS else _GUESSES[:1]
        self._favoured = graphs.arcs.keys() & favoured  # the kinds that a guess tries
        self.exhausted = False  # even the widest guess finds little
        self.work: dict[int, int] = {}  # the last search's comparisons, by kind

    def guess(self, duals: Duals, threshold: float, most: int, insist: bool = True) -> Found:
        """Some routes below the threshold, by the narrowest beam that still finds enough."""
        among = sorted(self._favoured or self.graphs.arcs)
        found = self._search(among, duals, threshold, most, *self._guesses[self._level])
        share, widest = len(found.reduced) / most, self._level + 1 == len(self._guesses)
        self.exhausted = widest and share <= _FEW
        if share > _MANY:
            self._level = max(0, self._level - 1)
        elif share <= _FEW and insist and not widest:
            self._level += 1
            return found if share else self.guess(duals, threshold, most)
        return found

    def price(self, duals: Duals, threshold: float, most: int, most_work: int = 2**62) -> Found:
        """The best routes below the threshold."""
        return self._search([*self.graphs.arcs], duals, threshold, most, EXACT, False, most_work)

    def _search(
        self,
        among: list[int],
        duals: Duals,
        threshold: float,
        most: int,
        beam: int,
        thin: bool,
        most_work: int = 2**62,
    ) -> Found:
        kinds, workspace = self.graphs.kinds, self.workspace
        parts, reduced, complete, self.work = [], [np.zeros(0)], beam == EXACT, {}
        thresholds = np.full(len(kinds), threshold)
        for k, graph, reverse in self.graphs.below(thresholds, duals, among, thin):
            found = np.zeros(len(graph.stops), FOUND)
            arguments = graph, reverse, float(threshold), beam, found
            finished = workspace.search(cheapest_routes, *arguments, most_work=most_work)
            complete, self.work[k] = complete and finished, workspace.work
            if len(found := found[found["reduced"] < threshold]):
                parts.append(workspace.routes(kinds, k, found))
                reduced.append(found["reduced"])
        values = np.concatenate(reduced)
        best = np.argsort(values, kind="stable")[:most]
        routes = joined(parts).where(best)
        self._favoured.update(routes.kind.tolist())
        return Found(routes, values[best], values.min(initial=threshold) if complete else -math.inf)
