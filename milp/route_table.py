"""The table of all routes of a small network, and the cheapest way to serve it from that."""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from instances.problem.terms import StopTerms
from milp.lattice import Lattice, Tours, cheapest_partition, lattice_of, least_splits
from milp.network import Column, Network
from milp.schedule import Array, best_schedules, days_in_port


class Way(NamedTuple):
    """From one origin, in loops or else on shuttles. The arrays are by set of stops."""

    origin: int
    tours: Tours | None
    miles: Array
    in_port: Array
    totals: StopTerms


def ways_to_sail(network: Network, lattice: Lattice, classes: Array | slice) -> Iterator[Way]:
    rules = network.problem.rules
    for view in network.by_origin():
        holding = lattice.total(view.terms.holding)
        fixed = lattice.total(view.terms.fixed.T[classes])
        longest = lattice.total(view.terms.longest, np.minimum, np.inf)
        at_stops = lattice.total(view.port_days)
        for shuttle in [True] * rules.shuttles + [False] * rules.cycles:
            tours = None if shuttle else Tours(lattice, view.miles())
            miles = tours.miles if tours else lattice.total(view.legs.sum(axis=0))
            in_port = days_in_port(shuttle, lattice.stops, view.port_days[0], at_stops)
            loads = lattice.total(view.terms.load, np.maximum if shuttle else np.add)
            totals = StopTerms(loads, holding, longest, fixed)
            yield Way(view.origins[0], tours, miles, in_port, totals)


def routes_by_rotation(network: Network) -> Iterator[list[Column]]:
    """With shared ships no period is the best for a set of stops, so this lists them all."""
    rules = network.problem.rules
    ships = network.problem.ships
    lattice = lattice_of(tuple(np.diff(network.first).tolist()))
    is_route = possible_sets(network, lattice) & (rules.cycles | (lattice.stops == 1))
    for way in ways_to_sail(network, lattice, slice(None)):
        for steps in count(1):
            period = steps * rules.step
            costs, _ = best_schedules(rules, ships, way.miles, way.in_port, way.totals, period)
            classes, sets = np.nonzero((costs < np.inf) & is_route)
            if not len(sets):  # and a longer period only asks for more
                break
            orders = way.tours.orders(sets) if way.tours else lattice.members(sets)
            rows = zip(orders, classes.tolist(), costs[classes, sets].tolist(), strict=True)
            yield [Column(way.origin, order, c, False, period, cost) for order, c, cost in rows]


def possible_sets(network: Network, lattice: Lattice) -> Array:
    """Those that have a stop, and call at no archipelago both directly and through a hub."""
    possible = lattice.stops > 0
    for hubs, first, end in network.choices:
        is_direct = (first <= network.group) & (network.group < end)
        has_hub = lattice.total(network.group == hubs, np.logical_or)
        possible &= ~(has_hub & lattice.total(is_direct, np.logical_or))
    return possible


class RouteTable:
    """`costs[c, s]` is the least cost of one route of class c through set s.

    The shortest order of a set is both the cheapest and the quickest, so no other is needed.
    """

    def __init__(self, network: Network, classes: Array | slice = slice(None)) -> None:
        """The routes of any other class count as infeasible."""
        rules = network.problem.rules
        ships = network.problem.ships
        lattice = lattice_of(tuple(np.diff(network.first).tolist()))
        self._network = network
        self._lattice = lattice
        self.costs = np.full((len(ships), len(lattice.stops)), np.inf)
        self._periods = np.zeros(self.costs.shape)
        self._ways: list[tuple[int, Tours | None]] = []  # an origin, and its loops or else shuttles
        self._way = np.zeros(self.costs.shape, np.int16)  # two for each of 100 ports, at most
        for way in ways_to_sail(network, lattice, classes):
            costs, periods = best_schedules(
                rules, ships[classes], way.miles, way.in_port, way.totals
            )
            better = costs < self.costs[classes]
            for table, new in (
                (self.costs, costs),
                (self._periods, periods),
                (self._way, len(self._ways)),
            ):
                table[classes] = np.where(better, new, table[classes])
            self._ways.append((way.origin, way.tours))
        self.costs[:, ~possible_sets(network, lattice)] = np.inf

    @property
    def size(self) -> int:
        """The number of feasible routes."""
        return int(np.count_nonzero(self.costs < np.inf))

    def columns(self, classes: Array, sets: Array) -> list[Column]:
        """The route of each class through its set."""
        columns = []
        for way, (origin, tours) in enumerate(self._ways):
            here = self._way[classes, sets] == way
            c = classes[here]
            s = sets[here]
            orders = tours.orders(s) if tours else self._lattice.members(s)
            rows = (c.tolist(), self._periods[c, s].tolist(), self.costs[c, s].tolist())
            columns += [
                Column(origin, order, ship, not tours, period, cost)
                for order, ship, period, cost in zip(orders, *rows, strict=True)
            ]
        return columns

    def undominated(self) -> Array:
        """Which routes no other way to serve their stops beats, even if it pays for new wharves.

        `serve[c, s]` is a cost at which set s can be served where class c's wharf is paid for:
        by its own route, by splitting off one stop, or in another class with that class's wharf.
        A dearer route could be swapped out of any plan. Only costs of real routes are compared, so
        this holds on any table of distances.
        """
        serve = self.costs.copy()
        wharves = self._network.wharves
        for sets, nodes, _ in self._lattice.layers:
            least = serve[:, sets]
            for single in self._lattice.singles[nodes] if len(nodes) > 1 else ():
                np.minimum(least, serve[:, sets - single] + serve[:, single], out=least)
            serve[:, sets] = np.minimum(least, (least + wharves[:, None]).min(axis=0))
        return (self.costs < np.inf) & (self.costs <= serve * (1 + 1e-12))

    def cheapest_partition(self, classes: Array, branch_costs: Array) -> list[Column] | None:
        """The best routes that cover each group once, or None if there are none.

        A limit on a class's ships makes the work grow, so it is heeded only once it is broken.
        """
        most = self._network.most_ships
        limited = np.zeros(len(most), bool)
        while columns := self._cheapest_with(classes, limited, branch_costs):
            is_over = self._network.ships_for(columns) > most
            if not is_over.any():
                return columns
            limited |= is_over
        return None

    def _cheapest_with(self, classes: Array, limited: Array, branch_costs: Array) -> list[Column]:
        """Each ship of a limited class may take one part of the groups. Empty if none will do."""
        free = classes[~limited[classes]]
        most = self._network.most_ships[limited].astype(int)
        ships = np.repeat(np.flatnonzero(limited), most).tolist()  # each one's class
        once = {c: self._by_groups(np.array([c]), branch_costs) for c in set(ships)}
        totals, sets = self._by_groups(free, branch_costs)
        parts = cheapest_partition(totals, [np.r_[0.0, once[c][0][1:]] for c in ships])
        if not parts:
            return []
        chosen = [(c, once[c][1][part]) for c, part in zip(ships, parts, strict=False) if part]
        chosen += [(free[self.costs[free, s].argmin()], s) for s in sets[parts[len(ships) :]]]
        return self.columns(*np.array(chosen).T)

    def least_with_each_node(self, branch_costs: Array) -> Array:
        """For each node but the origin, the cost of the best routes that call there."""
        classes = np.arange(len(self.costs))
        others = least_splits(self._by_groups(classes, branch_costs)[0])[::-1]  # by complement
        totals = self._totals(classes, branch_costs)
        return self._lattice.least_by_node(totals + others[self._masks()])

    def _totals(self, classes: Array, branch_costs: Array) -> Array:
        """For each set, the least cost of a route and its stops."""
        return self.costs[classes].min(axis=0, initial=np.inf) + self._lattice.total(branch_costs)

    def _masks(self) -> Array:
        """The groups of each set."""
        return self._lattice.total(1 << self._network.group.clip(0))

    def _by_groups(self, classes: Array, branch_costs: Array) -> tuple[Array, Array]:
        """For each bit mask of groups, the least of the totals, and its set."""
        network = self._network
        totals = self._totals(classes, branch_costs)
        if len(totals) == 1 << network.groups:
            return totals, np.arange(len(totals))
        masks = self._masks()
        least = np.full(1 << network.groups, np.inf)
        sets = np.zeros(1 << network.groups, int)
        np.minimum.at(least, masks, totals)
        (best,) = np.nonzero(totals == least[masks])
        np.maximum.at(sets, masks[best], best)
        return least, sets
