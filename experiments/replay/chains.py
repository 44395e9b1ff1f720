"""A plan as supply chains: each is a main route with the branch routes of its hubs.

The mainland never runs out, so no chain affects another, and each is replayed alone.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from experiments.replay.conditions import Conditions
from experiments.replay.kernel import Fleet, Ledger, Stores, sail
from instances import Instance, Island, Plan, check
from instances.compiled import compiled
from instances.limits import require_within
from instances.plans.checker import PricedRoute
from instances.plans.costs import flows_at
from instances.problem.distances import Floats

_MOST_VOYAGES = 100_000_000
_NO_TIMES = np.empty(0)
_KEPT_DRAWS = 20_000_000  # numbers


class Chain:
    """A main route and its hubs' branch routes, as the arrays that the kernel takes.

    Attributes:
        routes: The main route first.
        islands: Their stops, in order. An island's place here is its row in every array.
        names: The name of each.
        served_by: The route that calls at each.
        hubs: The names of those that are hubs.
    """

    def __init__(
        self, instance: Instance, routes: list[PricedRoute], conditions: Conditions
    ) -> None:
        self.instance = instance
        self.routes = routes
        self.conditions = conditions
        self.served_by = [each for each in routes for _ in each.route.stops]
        self.names = [stop for each in routes for stop in each.route.stops]
        self.islands = [instance.island(name) for name in self.names]
        self.hubs = set(routes[0].hubs)
        rows = {name: row for row, name in enumerate(self.names)}
        plain = [each.route for each in routes]
        shared = instance.settings.share_ships  # then no ship is free to leave early
        self.fleet = Fleet(
            first_stop=np.array([0, *accumulate(len(route.stops) for route in plain)], np.int64),
            hub=np.array([rows.get(route.origin, -1) for route in plain], np.int64),
            cycle=np.array([route.mode == "cycle" for route in plain]),
            capacity=np.array([each.ship.capacity for each in routes], float),
            period=np.array([route.period for route in plain], float),
            soonest=np.array([r.route.period if shared else r.days for r in routes], float),
            closed=self._closed(conditions),
        )
        # By island and product, as are all the arrays of tons.
        self.peak_flow, self._given_days = self._flows(self.islands)
        products = [product.name for product in instance.products] or [""]
        self._forecast = np.array([list(map(i.demand_for, products)) for i in self.islands], float)
        self._periods = np.array([[each.route.period] for each in self.served_by], float)
        self._draws: dict[int, Floats] = {}

    def stores(self, days: Sequence[int] | None = None) -> Stores:
        """As the instance has them, or with each island's emergency days set to these."""
        held = self._given_days if days is None else np.maximum(self._least_days, np.c_[list(days)])
        return Stores(
            demand=self._forecast * self.conditions.assumptions.actual_demand,
            room=self.peak_flow * (self._periods + held),
            reserve=self._forecast * held,
        )

    def emergency_days(self, row: int) -> float:
        """An island's own number, or else the least among the products that it holds."""
        own = self.islands[row].emergency_days
        if own is not None:
            return own
        days = self._given_days[row]
        held = self.peak_flow[row] > 0
        return float(days[held].min() if held.any() else days.min())

    def lifeline(self, row: int) -> list[str]:
        """The ports that must be open for goods to get from the mainland to an island."""
        routes = (self.served_by[row].route, self.routes[0].route)
        return [port for route in routes for port in (route.origin, *route.stops)]

    def days_of_cover(self, row: int) -> float:
        """How long the full stores of an island and of its hub last."""
        hub = self.fleet.hub[self.routes.index(self.served_by[row])]
        cover = (self._periods + self._given_days).max(axis=1)
        return float(cover[row] + (cover[hub] if hub >= 0 else 0))

    def replay(self, stores: Stores, run: int = 0, samples: Floats = _NO_TIMES) -> Ledger:
        """One run, whose ledger also has the stock at the times in `samples`."""
        return self._sailed(self.fleet, stores, run, self.conditions.year_starts, samples)

    def replays(self, days: Sequence[int] | None = None) -> Iterator[Ledger]:
        """Every run, with the `stores` of these days."""
        stores = self.stores(days)
        return (self.replay(stores, run) for run in range(self.conditions.runs))

    def dry_without(self, cause: str, since: float, run: int, start: float, end: float) -> Floats:
        """Each island's dry days from `start` to `end`, had a cause closed no port of late."""
        conditions = self.conditions
        others = [
            c for c in conditions.closures if c.cause != cause or conditions.span(c).stop <= since
        ]
        fleet = self.fleet._replace(closed=self._closed(replace(conditions, closures=others)))
        return self._sailed(fleet, self.stores(), run, np.array([start, end])).dry_days[:, 0]

    def _sailed(
        self, fleet: Fleet, stores: Stores, run: int, years: Floats, samples: Floats = _NO_TIMES
    ) -> Ledger:
        voyages = int((self.conditions.days / fleet.period).sum())
        require_within(voyages, _MOST_VOYAGES, "voyages", "Replay fewer years.")
        size = len(self.islands)
        ledger = Ledger(
            stock=stores.room.copy(),
            **{key: np.zeros_like(stores.room) for key in ("received", "given", "used", "short")},
            dry_days=np.zeros((size, len(years) - 1)),
            spell=np.zeros((size, 2)),
            longest=np.zeros((size, 2)),
            updated=np.zeros(size),
            levels=np.zeros((len(samples), *stores.room.shape)),
        )
        compiled(sail)(fleet, stores, self._usage(run), years, samples, ledger)
        return ledger

    def _closed(self, conditions: Conditions) -> NDArray[np.bool_]:
        return np.array([conditions.closed([r.route.origin, *r.route.stops]) for r in self.routes])

    def _usage(self, run: int) -> Floats:
        """A search replays the same runs many times, so they are kept while memory allows."""
        if run in self._draws:
            return self._draws[run]
        usage = self.conditions.usage([self.instance.port_numbers[n] for n in self.names], run)
        if usage.size * len(self._draws) < _KEPT_DRAWS:
            self._draws[run] = usage
        return usage

    @cached_property
    def _least_days(self) -> Floats:
        """The emergency days that the products demand, whatever their island says."""
        _, days = self._flows([island.replace(emergency_days=0.0) for island in self.islands])
        return days

    def _flows(self, islands: list[Island]) -> tuple[Floats, Floats]:
        """The peak flow and the emergency days of each store."""
        flows = [flows_at(self.instance, each, hub=each.name in self.hubs) for each in islands]
        peaks = [[flow.peak for flow in row] for row in flows]
        days = [[flow.emergency_days for flow in row] for row in flows]
        return np.array(peaks, float), np.array(days, float)


def chains(instance: Instance, plan: Plan, conditions: Conditions) -> Iterator[Chain]:
    """The chains of a feasible plan, made one at a time because each keeps its draws."""
    for routes in routes_by_chain(check(instance, plan).routes):
        yield Chain(instance, routes, conditions)


def routes_by_chain(routes: Sequence[PricedRoute]) -> list[list[PricedRoute]]:
    """Each main route of a feasible plan, followed by its hubs' routes in the plan's order."""
    mains = [each for each in routes if each.main]
    chain_of = {hub: number for number, main in enumerate(mains) for hub in main.route.stops}
    branches = defaultdict(list)
    for each in routes:
        if not each.main:
            branches[chain_of[each.route.origin]].append(each)
    return [[main, *branches[number]] for number, main in enumerate(mains)]
