"""Both levels of the problem as one: from an origin, call at one node of each group."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from instances import Route
from instances.problem.terms import StopTerms
from milp.problem import HubCall, Problem
from milp.schedule import SLACK, Array, best_schedules, days_in_port
from milp.shares import shares, shortest_paths

_ROUNDING = 1 - 1e-7  # between positions, no detour is shorter than this share of the direct leg


@dataclass(frozen=True)
class Sizes:
    """The sizes of a network at which the solver changes its ways.

    Attributes:
        small_groups: A small network has at most so many groups,
        small_table: and a table of all its routes holds at most so many numbers. Small networks are
            solved from that table, and an instance with no others never waits for the compiler.
        quick_groups: Up to so many groups, exact pricing is about as quick as a heuristic. The
            devices that put it off are then left out, and so are threads.
    """

    small_groups: int = 15
    small_table: int = 2**22
    quick_groups: int = 25


SIZES = Sizes()


class Column(NamedTuple):
    """A route in a network's own numbers. Its cost leaves out the wharf at its origin.

    With shared ships it also leaves out the ship, which its rotation pays for.
    """

    origin: int  # a port number
    stops: tuple[int, ...]
    ship: int
    shuttle: bool
    period: float
    cost: float


class Choice(NamedTuple):
    """An optional hub: either the group `hubs` is called at, or every group from `first` on."""

    hubs: int
    first: int
    end: int


@dataclass(frozen=True, eq=False)
class Network:
    """Node 0 is the origin, and the other nodes are sorted by group.

    Distances are those of the first of `origins`; `by_origin` gives a network for each.

    Attributes:
        most_ships: By class. In the main network that counts the hubs' ships too.
        calls: The nodes of the main network that are hubs. The others are direct calls.
        choices: The groups that need not be called at.
    """

    problem: Problem
    origins: list[int]
    ports: Array
    group: Array
    most_ships: Array
    calls: dict[int, HubCall] = field(default_factory=dict)
    choices: tuple[Choice, ...] = ()

    @cached_property
    def groups(self) -> int:
        return int(self.group[-1]) + 1

    @cached_property
    def first(self) -> Array:
        """The first node of each group, and one past the last node."""
        return np.searchsorted(self.group, np.arange(self.groups + 1))

    @cached_property
    def sets(self) -> int:
        """How many sets of stops there are, with at most one node of each group."""
        return math.prod(size + 1 for size in np.diff(self.first).tolist())

    @property
    def table_size(self) -> int:
        """The work of a table of all routes, and the numbers that it holds."""
        return self.sets * len(self.origins) * (self.groups + len(self.problem.ships))

    @cached_property
    def is_plain(self) -> bool:
        """Whether it is mere set partitioning, in which each route's cost is its own affair."""
        problem = self.problem
        is_limited = ((self.most_ships < np.inf) & (self.wharves < np.inf)).any()
        is_tied = is_limited or (self.is_main and len(problem.tied))
        return not (problem.rules.shared or self.choices or is_tied)

    @property
    def is_small(self) -> bool:
        fits = self.groups <= SIZES.small_groups and self.table_size <= SIZES.small_table
        return fits and (self.is_plain or not (self.is_main or self.problem.rules.shared))

    @cached_property
    def is_hub(self) -> Array:
        flags = np.zeros(len(self.ports), bool)
        flags[list(self.calls)] = True
        return flags

    @cached_property
    def has_twins(self) -> bool:
        """Whether some hub has several nodes."""
        return len({call.port for call in self.calls.values()}) < len(self.calls)

    @cached_property
    def reserved(self) -> Array:
        """By node and class, the ships that a call there takes from the fleet, at least."""
        ships = np.zeros((len(self.ports), len(self.most_ships)))
        for node, call in self.calls.items():
            ships[node] = call.least
        return ships

    @cached_property
    def is_optional(self) -> Array:
        """By group."""
        flags = np.zeros(self.groups, bool)
        for choice in self.choices:
            flags[choice.hubs : choice.end] = True
        return flags

    @property
    def is_quick(self) -> bool:
        return self.groups <= SIZES.quick_groups

    @property
    def is_main(self) -> bool:
        return self.origins[0] in self.problem.mainland

    @cached_property
    def wharves(self) -> Array:
        """What the origin pays once for each class that it uses; infinite where none may."""
        least = self.problem.terms.origin[self.origins].min(axis=0)
        return np.where(self.most_ships > 0, least, np.inf)

    def by_origin(self) -> list["Network"]:
        return [self] if len(self.origins) == 1 else self._by_origin

    @cached_property
    def _by_origin(self) -> list["Network"]:
        return [replace(self, origins=[o], ports=np.r_[o, self.ports[1:]]) for o in self.origins]

    def scratch(self) -> "Network":
        """One whose arrays go when it does, since those of many large hubs would not fit."""
        return self if self.is_quick or self.is_main else replace(self)

    @cached_property
    def terms(self) -> StopTerms:
        """Each node's terms, in which a class that the origin bars can call nowhere."""
        return self._terms_of(slice(None))

    def _terms_of(self, nodes: Array | slice) -> StopTerms:
        rows = self.ports[nodes]
        if self.calls:
            rows = rows + self.is_hub[nodes] * len(self.problem.instance.ports)
        load, holding, longest, fixed = self.problem.stop_terms
        barred = np.where(self.wharves < np.inf, 0, np.inf)
        return StopTerms(load[rows], holding[rows], longest[rows], fixed[rows] + barred)

    @cached_property
    def port_days(self) -> Array:
        return self.problem.terms.port_days[self.ports]

    def miles(self) -> Array:
        """Not kept, since every hub has a table of its own."""
        return np.ascontiguousarray(self.problem.instance.miles_among(self.ports), float)

    @cached_property
    def legs(self) -> Array:
        """The miles from the origin to each node, and in a second row back."""
        instance = self.problem.instance
        outward = instance.miles(self.ports[0], self.ports)
        homeward = instance.miles(self.ports, self.ports[0]) if instance.distances else outward
        return np.array([outward, homeward], float)

    @cached_property
    def paths(self) -> Array:
        """Like `legs`, but the least miles by any path: a table may break the triangle rule."""
        if self.problem.instance.distances is None:
            return self.legs * _ROUNDING
        miles = self.miles()
        return np.array([shortest_paths(miles), shortest_paths(miles.T)])

    @cached_property
    def shares(self) -> Array:
        """The share bound of each node in each class."""
        rules = self.problem.rules
        if self.groups == 1:  # no other stop can take a part of the ship
            rules = rules._replace(cycles=False, shuttles=False)
        ships = self.problem.ships
        each = (
            shares(
                rules,
                ships,
                view.terms,
                view.port_days,
                view.legs.sum(axis=0),
                view.paths.sum(axis=0),
            )
            for view in self.by_origin()
        )
        return reduce(np.minimum, each)

    def least_by_group(self, by_node: Array) -> Array:
        return np.minimum.reduceat(by_node, self.first[:-1])

    def least_total(self, by_node: Array) -> float:
        """The least sum over the nodes that a solution calls at."""
        least = self.least_by_group(by_node)
        either = [min(least[hubs], least[first:end].sum()) for hubs, first, end in self.choices]
        return float(least[~self.is_optional].sum() + sum(either))

    def least_total_with_each(self, by_node: Array) -> Array:
        """For each node, a bound on that sum among the solutions that call there."""
        least = self.least_by_group(by_node)[self.group]
        total = self.least_total(by_node)
        if total == math.inf:
            return np.full(len(by_node), total)
        # A solution could call at the cheapest node of the same group instead.
        dearer = np.subtract(by_node, least, out=by_node.copy(), where=least < np.inf)
        return total + dearer

    def total(
        self, columns: Sequence[Column], branch_costs: Array, elsewhere: Array | None = None
    ) -> float:
        """The cost of some routes as a solution, or infinity if they are none.

        `elsewhere` holds the ships that the hubs use, if known, and else what they reserve.
        """
        stops = [stop for column in columns for stop in column.stops]
        called = np.bincount(self.group[stops], minlength=self.groups)
        for hubs, first, end in self.choices:
            called[first:end] += called[hubs]
            called[hubs] = 1
        if (called != 1).any():
            return math.inf
        costs = [column.cost for column in columns]
        costs += self.wharves[list({column.ship for column in columns})].tolist()
        costs += branch_costs[stops].tolist()
        if not self.is_plain:
            problem = self.problem
            ships = self.ships_for(columns)
            costs += (ships * problem.ships["per_route"] * problem.rules.shared).tolist()
            ships += self.reserved[stops].sum(axis=0) if elsewhere is None else elsewhere
            if (ships > self.most_ships).any():
                return math.inf
            bought = np.maximum(ships - problem.terms.fleet.owned, 0)
            costs += (bought * problem.purchase * self.is_main).tolist()
        return math.fsum(costs)

    def ships_for(self, columns: Sequence[Column]) -> Array:
        """By class, the ships that some routes take."""
        ships = np.zeros(len(self.most_ships))
        if not self.problem.rules.shared:
            np.add.at(ships, [column.ship for column in columns], 1)
            return ships
        rotations: dict[tuple[int, int, int], float] = defaultdict(float)
        for column, days in zip(columns, self.days_of(columns), strict=True):
            steps = round(column.period / self.problem.rules.step)
            rotations[column.origin, column.ship, steps] += days / column.period
        for (_, ship, _), periods in rotations.items():
            ships[ship] += max(1, math.ceil(periods / SLACK))
        return ships

    def days_of(self, columns: Sequence[Column]) -> Array:
        """At sea and in port."""
        width = max((len(column.stops) for column in columns), default=0)
        stops = np.zeros((len(columns), width + 2), int)
        for row, column in zip(stops, columns, strict=True):
            row[1 : len(column.stops) + 1] = column.stops
        return self.days(
            stops,
            np.array([column.origin for column in columns], int),
            np.array([column.ship for column in columns], int),
            np.array([column.shuttle for column in columns], bool),
        )

    def days(self, stops: Array, origins: Array, ships: Array, shuttle: Array) -> Array:
        """The same for rows of nodes that begin and end with zeros."""
        miles = self.problem.instance.miles
        port_days = self.problem.terms.port_days
        is_stop = stops > 0
        ports = np.where(is_stop, self.ports[stops], origins[:, None])
        is_leg = is_stop[:, :-1] | is_stop[:, 1:]
        sailed = miles(ports[:, :-1], ports[:, 1:]).sum(axis=1, where=is_leg)
        if shuttle.any():
            trips = miles(origins[:, None], ports) + miles(ports, origins[:, None])
            sailed = np.where(shuttle, trips.sum(axis=1, where=is_stop), sailed)
        at_origin = port_days[origins] * np.where(shuttle, is_stop.sum(axis=1), 1)
        at_stops = port_days[ports].sum(axis=1, where=is_stop)
        return at_origin + at_stops + sailed * self.problem.ships["pace"][ships]

    @cached_property
    def longest_leg(self) -> float:
        return float(max(self.miles().max(), *(view.legs.max() for view in self.by_origin())))

    @property
    def most_ships_a_call(self) -> Array:
        """By class, more ships than one call can take up in a rotation."""
        days = 2 * (
            self.problem.terms.port_days.max() + self.longest_leg * self.problem.ships["pace"]
        )
        return 1 + days / self.problem.rules.shortest * self.problem.rules.shared

    def ceiling(self, branch_costs: Array) -> float:
        """More than any solution costs: a bound that reaches it proves that there is none."""
        problem = self.problem
        ships = problem.ships
        terms = self.terms
        fleet = self.most_ships_a_call
        legs_a_day = 2 * self.groups / problem.rules.shortest
        miles_a_day = np.minimum(fleet / ships["pace"], legs_a_day * self.longest_leg)
        with np.errstate(divide="ignore"):
            periods = np.minimum(ships["capacity"] / terms.load[:, None], problem.rules.longest)
        costs = terms.fixed + terms.holding[:, None] * periods + self.wharves
        costs += (branch_costs + self.reserved @ problem.purchase)[:, None]
        costs += fleet * (ships["per_route"] + problem.purchase) + ships["sailing"] * miles_a_day
        return float(2 * self.groups * costs[costs < np.inf].max(initial=0) + 1)

    def singles(self, classes: Array) -> list[Column]:
        """The cheapest route to each node alone, where one of the classes can make it."""
        return self.routes(np.arange(1, len(self.ports))[:, None], True, classes)

    def routes(
        self, stops: Array, shuttle: bool, classes: Array, period: float | None = None
    ) -> list[Column]:
        """The cheapest feasible route along each row of stops, where there is one."""
        if not len(classes):
            return []
        each = [view._schedules(stops, shuttle, classes, period) for view in self.by_origin()]
        costs, periods, with_ship = np.concatenate(each, axis=1)
        best = with_ship.argmin(axis=0)
        origins, ships = np.divmod(best, len(classes))
        rows = zip(
            origins.tolist(),
            stops.tolist(),
            classes[ships].tolist(),
            periods[best, np.arange(len(stops))].tolist(),
            costs[best, np.arange(len(stops))].tolist(),
            strict=True,
        )
        return [
            Column(self.origins[origin], tuple(row), ship, shuttle, period, cost)
            for origin, row, ship, period, cost in rows
            if cost < np.inf
        ]

    def _schedules(
        self, stops: Array, shuttle: bool, classes: Array, period: float | None
    ) -> tuple[Array, Array, Array]:
        """By class and row: the cost, the period, and the cost with a shared ship by the day."""
        problem = self.problem
        ports = self.ports[stops]
        terms = self._terms_of(stops)
        miles = problem.instance.miles
        origin = self.ports[0]
        if shuttle:
            sailed = (miles(origin, ports) + miles(ports, origin)).sum(axis=1)
        else:
            ends = np.full((len(ports), 1), origin)
            sailed = miles(np.hstack([ends, ports]), np.hstack([ports, ends])).sum(axis=1)
        totals = StopTerms(
            load=terms.load.max(axis=1) if shuttle else terms.load.sum(axis=1),
            holding=terms.holding.sum(axis=1),
            longest=terms.longest.min(axis=1),
            fixed=terms.fixed.sum(axis=1).T[classes],
        )
        ships = problem.ships[classes]
        at_stops = self.port_days[stops].sum(axis=1)
        in_port = days_in_port(shuttle, stops.shape[1], self.port_days[0], at_stops)
        costs, periods = best_schedules(problem.rules, ships, sailed, in_port, totals, period)
        if not problem.rules.shared:
            return costs, periods, costs
        days = in_port + sailed * ships["pace"][:, None]
        hire = ships["per_route"][:, None] * days / np.maximum(periods, problem.rules.step)
        return costs, periods, costs + hire

    def route(self, column: Column) -> Route:
        instance = self.problem.instance
        shuttle = "shuttle" in instance.settings.modes if len(column.stops) == 1 else column.shuttle
        return Route(
            origin=instance.ports[column.origin].name,
            stops=tuple(instance.ports[self.ports[stop]].name for stop in column.stops),
            mode="shuttle" if shuttle else "cycle",
            ship=instance.ship_key(column.ship),
            period=float(f"{column.period:.15g}"),  # 0.3, not 3 x 0.1
        )

    def columns(self, routes: Iterable[Route], hubs: Collection[str] = ()) -> list[Column]:
        """Feasible routes of this network, of a plan with these hubs.

        Each gets its best period and origin, unless it shares its ships.
        """
        instance = self.problem.instance
        rules = self.problem.rules
        names = [instance.ports[port].name for port in self.ports.tolist()]
        nodes = {name: n for n, name in enumerate(names) if (n in self.calls) == (name in hubs)}
        columns = []
        for route in routes:
            stops = np.array([[nodes[stop] for stop in route.stops]])
            ship = np.array([instance.class_number(route.ship)])
            shuttle = route.mode == "shuttle"
            if not rules.shared:
                columns += self.routes(stops, shuttle, ship)
                continue
            view = self.by_origin()[self.origins.index(instance.port_numbers[route.origin])]
            columns += view.routes(stops.T if shuttle else stops, shuttle, ship, route.period)
        return columns
