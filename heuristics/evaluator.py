"""Fast costs of routes and candidates, for a user's own heuristic."""

import math
from collections.abc import Container, Iterable, Sequence
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

from heuristics.baseline.chromosome import DIRECT, MAINLAND, Layout, Service, directly, port_of
from heuristics.baseline.plans import as_route, hubs_of
from heuristics.baseline.rotations import Rotations
from heuristics.baseline.route_costs import CACHE_SIZE, RouteCosts
from heuristics.run import BudgetSpent, Run
from heuristics.voyage import INFEASIBLE
from instances import InputError, Instance, Plan, check
from instances.errors import shown, suggestion

Ports = Sequence[str]
"""A route as the names of its origin and then of its stops."""

_Candidate = tuple[tuple[str, ...], ...]


class _Costed(NamedTuple):
    cost: float  # 0 if it is broken
    origin: str  # ports are characters, as in the baselines
    stops: str
    hubs: str  # those among its stops
    service: Service | None
    broken: int  # its number of stops, if it breaks a rule


_NO_STOPS = _Costed(0.0, "", "", "", None, 0)


class Evaluator:
    """Costs a search's candidates as SC-GA costs its own, without building a `Plan`.

    A route is a sequence of port names: its origin, and then its stops. A candidate is a list of
    routes. A stop of a main route is a hub if its archipelago must have one, or if routes start
    there. Each route gets its own cheapest mode, ship and period, and a main route also gets the
    nearest mainland port. The ships of all routes are then counted and priced together.

    A method that has an argument `evaluator` is given one that counts its evaluations, keeps its
    best plan and stops it at the budget. `Evaluator(instance)` only computes.
    """

    def __init__(self, instance: Instance, run: Run | None = None) -> None:
        self._instance = instance
        self._run = run
        self._hubs_optional = instance.settings.hubs == "optional"
        self._known = lru_cache(CACHE_SIZE)(self._costed)

    @property
    def spent(self) -> float:
        """The share of the budget that is spent, from 0 to 1, for a cooling schedule to follow.

        Under both limits it follows the evaluations, so that a seed gives one result, unless the
        time runs short: from half the time limit on, it is at least the share of the other half
        that has passed. Without a budget it is 0.
        """
        return self._run.stage if self._run else 0.0

    def route_cost(self, route: Ports, hubs: Iterable[str] = ()) -> float:
        """Cost one route as if there were no other. This counts as no evaluation.

        Args:
            route: The names of its origin and then of its stops.
            hubs: Where hubs are optional, the stops of a main route that are hubs.

        Returns:
            Its cost, or infinity if it breaks a rule. The cost leaves out what a hub pays once for
            each ship class that starts there.

        Raises:
            InputError: The origin is not a port, or a stop is not an island.
        """
        if self._hubs_optional:
            costed = self._known(tuple(route), frozenset(hubs))
        else:
            costed = self._known(tuple(route))
        if self._run:
            self._run.stop_if_over()
        return math.inf if costed.broken else costed.cost + self._ships([costed])

    def cost(self, candidate: Sequence[Ports] | Plan) -> float:
        """Cost a whole candidate. This counts as one evaluation, unless the budget is spent.

        Args:
            candidate: A list of routes, or a `Plan`. A `Plan` keeps its own modes, ships and
                periods, and goes through the slower checker.

        Returns:
            The total, or infinity if the candidate breaks a rule.

        Raises:
            InputError: In a list of routes, an origin is not a port or a stop is not an island.
        """
        if isinstance(candidate, Plan):
            verdict = check(self._instance, candidate)
            faults = len(verdict.violations)
            total = verdict.cost.total if verdict.cost else 0.0
        else:
            candidate = tuple(map(tuple, candidate))  # a copy, since the search may change its own
            faults, total = self._judged(candidate)
        if run := self._run:
            if not run.evaluations_left or run.out_of_time:  # what comes too late does not count
                raise BudgetSpent
            run.count()
            if faults:
                run.miss(faults, partial(self.plan, candidate))
            else:
                run.offer(total, partial(self.plan, candidate))
            run.stop_if_over()
        return math.inf if faults else total

    def plan(self, candidate: Sequence[Ports] | Plan) -> Plan:
        """Turn a candidate into a plan. This counts as no evaluation.

        Args:
            candidate: A list of routes, or a `Plan`, which is returned as it is.

        Returns:
            The plan, feasible or not. `check` lists the rules that it breaks.

        Raises:
            InputError: An origin is not a port, or a stop is not an island.
        """
        if isinstance(candidate, Plan):
            return candidate
        instance = self._instance
        routes = []
        hubs = ""
        costed, _ = self._costed_together(tuple(map(tuple, candidate)))
        for _, origin, stops, called, own, _ in costed:
            hubs += called
            if stops:
                service = own or self._costs.nearest(origin, stops)
                routes.append(as_route(instance, self._costs, origin, stops, service))
        return Plan(hubs=hubs_of(instance, hubs), routes=tuple(routes))

    @cached_property
    def _costs(self) -> RouteCosts:
        return RouteCosts(self._instance)

    @cached_property
    def _layout(self) -> Layout:
        return Layout(self._instance)

    @cached_property
    def _rotations(self) -> Rotations:
        return Rotations(self._costs)

    def _costed_together(self, candidate: _Candidate) -> tuple[list[_Costed], float]:
        """The routes, and the cost or the penalty of the ships that these leave out."""
        if self._hubs_optional:
            origins = {route[0] for route in candidate if route[1:]}
            routes = [self._known(route, frozenset(origins & {*route[1:]})) for route in candidate]
        else:
            routes = list(map(self._known, candidate))
        if (ships := self._ships(routes)) < INFEASIBLE:
            return routes, ships
        places = [place for place, route in enumerate(routes) if route.service]
        spelt = [(routes[place].origin, routes[place].stops) for place in places]
        for place, dealt in zip(places, self._rotations.within_limits(spelt), strict=True):
            routes[place] = routes[place]._replace(cost=dealt.fitness, service=dealt.service)
        return routes, self._ships(routes)

    def _ships(self, routes: Iterable[_Costed]) -> float:
        fleet = self._costs.fleet
        if not fleet.ties_routes:
            return 0.0
        sailed = ((each.origin, each.stops, each.service) for each in routes if each.service)
        return fleet.fitness(self._rotations.duties(sailed))

    def _judged(self, candidate: _Candidate) -> tuple[int, float]:
        """A rough count of the stops and ships that break a rule, and the total if none do."""
        layout = self._layout
        wharves = self._costs.origin_costs
        routes, ships = self._costed_together(candidate)
        costs, origins, stops, hubs, services, broken = zip(_NO_STOPS, *routes, strict=True)
        hub_calls = "".join(hubs)
        visits = "".join(stops)
        supplied = set(map(layout.home.get, hub_calls))
        faults = sum(broken) + round(ships / INFEASIBLE)
        faults += len(set(origins).difference(hub_calls, (MAINLAND, "")))  # origins that are no hub
        faults += len(hub_calls) - len(supplied)  # two hubs
        if self._hubs_optional:
            passed_by = [chr(port_of(stop)) for stop in visits if ord(stop) >= DIRECT]
            faults += sum(layout.home.get(island) in supplied for island in passed_by)
            served = len(set(map(port_of, visits)))
        else:
            faults += len(layout.members) - len(supplied)  # no hub
            served = len(set(visits))
        faults += (len(layout.islands) - served) + (len(visits) - served)  # unserved, or twice

        classes = {(o, each.ship) for o, each in zip(origins, services, strict=True) if each}
        built = [wharves[ord(origin)][ship] for origin, ship in classes]
        return faults, math.fsum([*costs, *built, ships])

    def _costed(self, route: tuple[str, ...], hubs: Container[str] | None = None) -> _Costed:
        """By default, every stop of a main route is a hub if its archipelago may have one."""
        if len(route) < 2:
            return _NO_STOPS
        layout = self._layout
        origin, *ports = self._spelt(route)
        if self._instance.has_island(route[0]):
            home = layout.home.get(origin)
            allowed = home is not None and all(layout.home.get(port) == home for port in ports)
            called = ""
            stops = "".join(ports)
        else:
            origin = MAINLAND
            called = "".join(
                port
                for name, port in zip(route[1:], ports, strict=True)
                if port in layout.home and (hubs is None or name in hubs)
            )
            allowed = all(hub in layout.candidates[layout.home[hub]] for hub in called)
            stops = "".join(port if port in called else directly(port) for port in ports)
        cost, service = self._costs.cheapest(origin, stops)
        if service and allowed:
            return _Costed(cost, origin, stops, called, service, 0)
        return _Costed(0.0, origin, stops, called, None, len(stops))

    def _spelt(self, route: tuple[str, ...]) -> list[str]:
        instance = self._instance
        first_island = chr(len(instance.mainlands))
        ports = []
        for number, name in enumerate(route):
            port = self._layout.port.get(name)
            if port is None or (number and port < first_island):
                known = instance.islands if number else instance.ports
                raise InputError(
                    f"the route {shown(route)}: {shown(name)} is not the name of "
                    f"{'an island' if number else 'a port'}. "
                    + suggestion(str(name), (each.name for each in known))
                )
            ports.append(port)
        return ports
