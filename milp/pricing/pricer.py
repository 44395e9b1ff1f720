"""Pricing as column generation sees it: duals in, routes and a bound on all reduced costs out."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from instances.compiled import compiled, kernel
from milp.monitor import Deadline
from milp.network import Network
from milp.pricing.bidirectional import Ends, Request, both_ends, price_subproblems
from milp.pricing.bits import packed
from milp.pricing.elementary import PathSearch, elementary_routes
from milp.pricing.graph import Allowed, Duals, Graph, hopeful_stops, may_gain
from milp.pricing.labelling import EXACT, begin
from milp.pricing.labels import FOUND, Labels, empty_labels, trace_stops, with_room
from milp.pricing.lagrangian import best_tolls
from milp.pricing.routes import Routes, joined
from milp.pricing.subproblems import NetworkArrays, Subproblems
from milp.schedule import Array

UNLIMITED = 2**62


@dataclass(frozen=True)
class PricingParameters:
    """The effort and the memory of pricing. Work is counted in comparisons of labels.

    Attributes:
        beams: The heuristic searches, narrowest first: labels a stop, and whether arcs are thin.
        elementary_beams: The same for elementary pricing, in paths of each length.
        subgradient_steps: For each of those beams, and last for an exact search.
        few: A search that finds at most this share of the routes asked for is widened next time.
        many: One that finds more than this share is narrowed.
        first_room: Labels of one direction. The room grows fourfold whenever it runs out.
        most_room: Its limit, at which a thread holds about 0.6 GB.
        work_a_label: The work allowed on one subproblem, for each label that there is room for.
    """

    beams: tuple[tuple[int, bool], ...] = ((2, True), (8, True), (8, False))
    elementary_beams: tuple[tuple[int, bool], ...] = ((30, False), (600, False), (12_000, False))
    subgradient_steps: tuple[int, ...] = (10, 30, 60, 80)
    few: float = 0.1
    many: float = 0.33
    first_room: int = 16_000
    most_room: int = 2**21
    work_a_label: int = 3_000


PARAMETERS = PricingParameters()


class Arcs(NamedTuple):
    """The subproblems that are still in the running, and the arcs that each may use."""

    subproblems: Array  # rising
    slots: Array  # where each has its flags in `tables`
    tables: Array  # a table of no size allows every arc

    @classmethod
    def all_of(cls, subproblems: Array) -> "Arcs":
        return cls(subproblems, np.zeros(len(subproblems), int), np.zeros((1, 0, 0), bool))

    @classmethod
    def single_calls(cls, subproblems: Array, nodes: int) -> "Arcs":
        """Only those to and from the origin."""
        table = np.zeros((1, nodes, nodes), bool)
        table[0, 0, :] = table[0, :, 0] = True
        return cls(subproblems, np.zeros(len(subproblems), int), table)

    def where(self, kept: Array) -> "Arcs":
        return Arcs(self.subproblems[kept], self.slots[kept], self.tables)

    def carry(self, routes: Routes) -> Array:
        """Which routes are of these subproblems, and use only their arcs."""
        carried = np.isin(routes.subproblem, self.subproblems)
        if self.tables.size and carried.any():
            places = np.searchsorted(self.subproblems, routes.subproblem[carried])
            tails = routes.stops[carried, :-1]
            heads = routes.stops[carried, 1:]
            allowed = self.tables[self.slots[places, None], tails, heads]
            carried[carried] = (allowed | (tails + heads == 0)).all(axis=1)
        return carried


class Found(NamedTuple):
    routes: Routes
    reduced: Array  # their reduced costs, rising
    least: float  # no route's reduced cost is lower; minus infinity where that is not known


class Pricer:
    """Prices by ng-labelling. It serves one thread, and keeps what it learns between passes.

    Attributes:
        favoured: The subproblems that heuristic pricing tries: those that have given routes.
        exhausted: Whether even the widest heuristic search found little last time.
        work: That of the last pass, by subproblem.
        total_work: That of all passes.
        room: Labels of one direction.
    """

    def __init__(
        self,
        subproblems: Subproblems,
        arcs: Arcs,
        neighbourhoods: Array,
        deadline: Deadline,
        favoured: Iterable[int] = (),
        room: int = 0,
    ) -> None:
        self.subproblems = subproblems
        self.arcs = arcs
        self.favoured = np.zeros(len(subproblems), bool)
        self.favoured[list(favoured)] = True
        self.exhausted = False
        self.work = np.zeros(len(subproblems), np.int64)
        self.total_work = 0
        self.room = room or PARAMETERS.first_room
        self.deadline = deadline
        self._neighbourhoods = packed(neighbourhoods)
        self._sides: list[Labels] = []
        self._beams = PARAMETERS.beams[: 1 if subproblems.network.is_quick else None]
        self._level = 0

    def heuristic(self, duals: Duals, threshold: float, most: int, insist: bool = True) -> Found:
        """Some routes below the threshold, by the narrowest beam that still finds enough.

        With `insist`, it tries wider beams before it returns with none.
        """
        likely = self.favoured[self.arcs.subproblems]
        arcs = self.arcs.where(likely) if likely.any() else self.arcs
        beam, thin = self._beams[self._level]
        found = self._best(self._search(arcs, duals, threshold, beam, thin, UNLIMITED), most)
        share = found.routes.size / most
        is_widest = self._level + 1 == len(self._beams)
        self.exhausted = is_widest and share <= PARAMETERS.few
        if share > PARAMETERS.many:
            self._level = max(0, self._level - 1)
        elif share <= PARAMETERS.few and insist and not is_widest:
            self._level += 1
            if not share:
                return self.heuristic(duals, threshold, most)
        # Subproblems that were not tried may hold any route.
        return found if len(arcs.slots) == len(self.arcs.slots) else found._replace(least=-math.inf)

    def exact(self, duals: Duals, threshold: float, most: int, most_work: int = UNLIMITED) -> Found:
        """The best routes below the threshold, unless a subproblem needs more work or room."""
        return self._best(self._search(self.arcs, duals, threshold, EXACT, False, most_work), most)

    def _best(self, parts: list[Found], most: int) -> Found:
        reduced = np.concatenate([part.reduced for part in parts])
        best = np.argsort(reduced, kind="stable")[:most]
        routes = joined([part.routes for part in parts]).where(best)
        self.favoured[routes.subproblem] = True
        least = min(part.least for part in parts)
        return Found(routes, reduced[best], reduced.min(initial=least))

    def _search(
        self, arcs: Arcs, duals: Duals, threshold: float, beam: int, thin: bool, most_work: int
    ) -> list[Found]:
        """The routes, in parts. No other route is below the least `least` or `reduced` of those."""
        self.work[:] = 0
        if not arcs.tables.size:
            duals = _without_dearer_twins(duals, self.subproblems.network)
        results = []
        while True:
            request = Request(*arcs, self._neighbourhoods, float(threshold), beam, thin)
            forward, backward = self.sides(duals, most_work)
            network = self.subproblems.arrays
            done, more = compiled(price_subproblems)(
                network, duals, request, forward, backward, self.work
            )
            results += more
            finished = done == len(arcs.subproblems)
            if finished or self.work[arcs.subproblems[done]] > most_work or not self.grow():
                break
            arcs = arcs.where(np.arange(done, len(arcs.subproblems)))
        self.total_work += int(self.work.sum())
        least = threshold if finished and beam == EXACT else -math.inf
        return [self.found(results, least)]

    def found(self, results: list[tuple[int, Array, Array]], least: float) -> Found:
        """The kernels' results as routes: each is a subproblem, its records and their stops."""
        parts = [
            Routes(stops, np.full(len(records), k), records["cost"], records["period"])
            for k, records, stops in results
        ]
        routes = joined(parts)
        ships = self.subproblems.table["ship"][routes.subproblem]
        fixed = self.subproblems.arrays.fixed[routes.stops, ships[:, None]]
        cost = routes.cost + fixed.sum(axis=1, where=routes.stops > 0)
        reduced = np.concatenate([np.zeros(0), *(records["reduced"] for _, records, _ in results)])
        return Found(routes._replace(cost=cost, period=routes.period.copy()), reduced, least)

    def sides(self, duals: Duals, most_work: int) -> list[Labels]:
        """The labels of both directions, ready for a search."""
        words = len(duals.cuts.duals)
        if not self._sides or self._sides[0].odd.shape != (self.room, words):
            nodes, group_words = self._neighbourhoods.shape
            shape = (self.room, nodes, group_words, words)
            self._sides = [empty_labels(*shape, self.deadline.flag) for _ in range(2)]
        for side in self._sides:
            side.tally["most_work"] = min(most_work, PARAMETERS.work_a_label * self.room)
        return self._sides

    def grow(self) -> bool:
        """Make more room after a search has failed, and say whether another try makes sense."""
        if self.room >= PARAMETERS.most_room or self.deadline.stopped:
            return False
        self.room = min(4 * self.room, PARAMETERS.most_room)
        return True

    def hopeful(self, arcs: Arcs, duals: Duals, thresholds: Array) -> Arcs:
        """The subproblems that may have a route below their threshold."""
        network = self.subproblems.arrays
        return arcs.where(compiled(_are_hopeful)(network, arcs.subproblems, duals, thresholds))

    def ends(self, k: int, slot: int, duals: Duals, threshold: float, most_work: int) -> Ends:
        """Subproblem k, for a search that Python directs."""
        allowed = Allowed(self.arcs.tables[slot], self._neighbourhoods, False)
        forward, backward = self.sides(duals, most_work)
        network = self.subproblems.arrays
        return compiled(_ends)(network, k, duals, threshold, allowed, forward, backward)


class ElementaryPricer(Pricer):
    """Prices cycles by `elementary` paths under `lagrangian` bounds, and shuttles as before.

    Every search gives a bound on the reduced costs, since a dropped path leaves its promise behind.
    """

    def __init__(self, *arguments: Any, keep_ties: bool) -> None:
        super().__init__(*arguments)
        self._beams = PARAMETERS.elementary_beams
        self._keep_ties = keep_ties
        self._tolls: dict[int, Array] = {}  # by subproblem; the next duals need nearly the same

    def heuristic(self, duals: Duals, threshold: float, most: int, insist: bool = True) -> Found:
        self.favoured[:] = True  # the tolls rule out a hopeless subproblem at little cost
        found = super().heuristic(duals, threshold, most, insist)
        self.exhausted = False  # an exact search is so slow that it waits until nothing is found
        return found

    def _search(
        self, arcs: Arcs, duals: Duals, threshold: float, beam: int, thin: bool, most_work: int
    ) -> list[Found]:
        is_shuttle = self.subproblems.table["shuttle"][arcs.subproblems]
        parts = super()._search(arcs.where(is_shuttle), duals, threshold, EXACT, False, UNLIMITED)

        widths = [width for width, _ in self._beams]
        beam = beam if most_work == UNLIMITED else widths[-1]
        steps = PARAMETERS.subgradient_steps[-1 if beam == EXACT else widths.index(beam)]
        room = min(2 * PARAMETERS.most_room, beam * len(duals.at_nodes) ** 2)
        origin = self.sides(duals, UNLIMITED)[0]
        paths = with_room(origin, room)
        search = PathSearch(float(threshold), False, beam, self._keep_ties)
        thresholds = np.full(len(self.subproblems), float(threshold))
        cycles = self.hopeful(arcs.where(~is_shuttle), duals, thresholds)
        for k, slot in zip(cycles.subproblems.tolist(), cycles.slots.tolist(), strict=True):
            if self.deadline.stopped:
                return [*parts, self.found([], -math.inf)]
            graph = self.ends(k, slot, duals, search.threshold, UNLIMITED).graph
            parts.append(self._search_cycles(k, graph, paths, origin, search, steps))
        return parts

    def _search_cycles(
        self, k: int, graph: Graph, paths: Labels, origin: Labels, search: PathSearch, steps: int
    ) -> Found:
        if k not in self._tolls:
            self._tolls[k] = np.zeros(self.subproblems.network.groups + 2)
            steps = PARAMETERS.subgradient_steps[-1]
        tolls = compiled(best_tolls)(graph, self._tolls[k], search.threshold, steps)
        if tolls.bound >= search.threshold:
            return self.found([], search.threshold)
        compiled(begin)(graph, origin)
        paths.tally["most_work"] = UNLIMITED
        records = np.zeros(len(graph.stops) + 2, FOUND)
        count, missed = compiled(elementary_routes)(graph, paths, origin, tolls, search, records)
        self.total_work += int(paths.tally["labels"][0]) * len(graph.stops)
        records = records[:count][records["reduced"][:count] < search.threshold]
        stops = compiled(trace_stops)(graph.stops, paths.labels, origin.labels, records)
        return self.found([(k, records, stops)], min(search.threshold, max(missed, tolls.bound)))


def _without_dearer_twins(duals: Duals, network: Network) -> Duals:
    """Bar each node that another can stand in for on any route, at no more reduced cost.

    The ranges of one hub's ships are nodes at the same port with the same terms. They are twins
    unless a row tells them apart. So the least reduced cost stays what it was.
    """
    if not network.has_twins or duals.cuts.duals.any():
        return duals
    traits = np.vstack([network.ports, network.group, duals.inside])
    order = np.lexsort((duals.at_nodes, *traits))
    dearer = order[1:][(traits[:, order[1:]] == traits[:, order[:-1]]).all(axis=0)]
    barred = np.zeros(len(order))
    barred[dearer] = np.inf
    return duals._replace(at_nodes=duals.at_nodes + barred, at_best=duals.at_best + barred)


@kernel
def _are_hopeful(network: NetworkArrays, among: Array, duals: Duals, thresholds: Array) -> Array:
    hopeful = np.empty(len(among), np.bool_)
    for place in range(len(among)):
        k = among[place]
        hopeful[place] = may_gain(network, k, duals, thresholds[k])
        if hopeful[place]:
            hopeful[place] = len(hopeful_stops(network, k, duals, thresholds[k], False)) > 1
    return hopeful


@kernel
def _ends(
    network: NetworkArrays,
    k: int,
    duals: Duals,
    threshold: float,
    allowed: Allowed,
    forward: Labels,
    backward: Labels,
) -> Ends:
    hopeful = hopeful_stops(network, k, duals, threshold, False)
    return both_ends(network, k, hopeful, duals, allowed, forward, backward)
