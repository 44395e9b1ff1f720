"""A network's routes by kind: one subproblem for each origin, class, mode and span of periods."""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np

from milp.network import Column, Network
from milp.pricing.records import STOP, Span
from milp.routes import Routes
from milp.schedule import SLACK, Array, Rules

_SPAN_RATIO = 1.08  # wider spans are fewer, but their labels dominate less
_NEAREST = 20  # groups that a narrow guess tries after each stop
_ROOM = SLACK * SLACK * (1 + 1e-12)  # labels get more slack than any feasible route needs


@lru_cache(maxsize=64)
def period_spans(rules: Rules, limits: frozenset[float]) -> Array:
    """Pairs of a first and a last period, which together hold every allowed period.

    A span ends at each of the stops' longest periods, so a stop allows all of a span or none.
    """
    spans, first, step = [], rules.shortest, rules.step
    ends = np.array([*limits])
    ends = np.floor(ends * SLACK / step) * step if step else ends
    for end in np.unique(np.minimum(ends, rules.longest)).tolist():
        while first <= end * SLACK:
            last = max(first, min(first * _SPAN_RATIO, end))
            if step:
                last = max(first, math.floor(last / step + 1e-6) * step)
            spans.append((first, last))
            first = (round(last / step) + 1) * step if step else last
            if last >= end:
                break
    return np.array(spans).reshape(-1, 2)


class Subproblems:
    """Each array has a row for each kind. `costs[k, j]` is what a call at node j adds to a route
    of kind k before duals, legs of a cycle aside; it is infinite where that kind cannot call."""

    def __init__(self, network: Network) -> None:
        self.network, rules, ships = network, network.problem.rules, network.problem.ships
        self.terms, views = network.terms(), network.by_origin()
        self.miles = [view.miles() for view in views]
        self.paths = np.array([view.paths() for view in views])  # by origin: out, and home
        self._round_trips = np.array([view.round_trips() for view in views])
        self.symmetric = all(np.array_equal(miles, miles.T) for miles in self.miles)
        self._longest_leg = max(miles.max() for miles in self.miles)

        spans = period_spans(rules, frozenset(self.terms.longest[1:].tolist()))
        modes = np.array([False] * rules.cycles + [True] * rules.shuttles)
        grid = np.indices((len(views), len(ships), len(modes), len(spans))).reshape(4, -1)
        origin, ship, shuttle, (first, last) = grid[0], grid[1], modes[grid[2]], spans[grid[3]].T
        loops = self.paths.sum(axis=1)[origin]
        trips = np.where(shuttle[:, None], self._round_trips[origin], loops)
        usable = (
            (2 * rules.port_days + trips * ships["pace"][ship, None] <= last[:, None] * _ROOM)
            & (self.terms.load * first[:, None] <= ships["capacity"][ship, None] * _ROOM)
            & (self.terms.longest * SLACK >= last[:, None])
            & (network.problem.terms.origin[np.array(network.origins)[origin], ship, None] < np.inf)
            & (self.terms.fixed.T[ship] < np.inf)
        )
        usable[:, 0] = False
        kept = usable.any(axis=1)
        self.origin, self.ship, self.shuttle = origin[kept], ship[kept], shuttle[kept]
        self.first, self.last, self.ships = first[kept], last[kept], ships[self.ship]
        sailed = trips[kept] * (self.ships["sailing"] / self.last)[:, None]
        costs = self.terms.fixed.T[self.ship] + self.terms.holding * self.first[:, None]
        self.costs = np.where(usable[kept], costs + sailed * self.shuttle[:, None], np.inf)
        self._loop_costs = sailed * ~self.shuttle[:, None]
        self.daily_capacity = self.ships["capacity"] / self.first * _ROOM
        self._layouts: dict[int, tuple[Span, Array]] = {}

    def __len__(self) -> int:
        return len(self.ship)

    @cached_property
    def reversed_miles(self) -> list[Array]:
        return [miles.T.copy() for miles in self.miles]

    @cached_property
    def nearest(self) -> Array:
        """The `heads` of a thin graph: all nodes after the origin, and the nearest after a stop."""
        distances = (self.miles[0] + self.miles[0].T)[:, 1:]
        heads = np.c_[
            np.zeros(len(distances)), 1 + distances.argsort(axis=1, kind="stable")
        ].astype(np.int16)
        size = len(heads) - 1
        heads[:, 0] = min(size, _NEAREST * size // self.network.groups)
        heads[0, 0] = size
        return heads

    @cached_property
    def whole_dollars(self) -> bool:
        """Whether every route costs a whole number of dollars, so that bounds may be rounded up."""
        if (self.first != self.last).any():
            return False
        per_mile, wharves = self.ships["sailing"] / self.last, self.network.wharves
        parts = [self.costs, self.ships["per_route"], per_mile, wharves, *self.miles]
        return all((part == np.rint(part)).all() for part in parts)

    @np.errstate(divide="ignore", invalid="ignore")
    def least_through(self, kinds: Array, least: Array) -> Array:
        """For some kinds and each node, a bound on a route through it, the origin's cost aside.

        `least` is what a call adds at best. The other stops gain no more than all groups can, nor
        than the best rate a ton over the hold that is left, nor than the best stop in every call.
        """
        network, load, shuttle = self.network, self.terms.load, self.shuttle[kinds, None]
        gains = np.minimum(least, 0)
        by_group = np.minimum.reduceat(gains, network.first[:-1], axis=1)
        others = by_group.sum(axis=1, keepdims=True) - by_group[:, network.group]
        rate = np.fmin.reduce(gains / load, axis=1, keepdims=True, initial=0)
        by_load = np.where(shuttle, -np.inf, rate * (self.daily_capacity[kinds, None] - load))
        calls = np.floor(self.last[kinds, None] * _ROOM / network.problem.rules.port_days)
        by_calls = np.where(shuttle, calls // 2 - 1, calls - 2) * gains.min(axis=1, keepdims=True)
        return least + self._loop_costs[kinds] + np.fmax(np.fmax(others, by_load), by_calls)

    def layouts(self, kinds: list[int]) -> list[tuple[Span, Array]]:
        """Each kind's limits, and its stops without their costs."""
        if new := [k for k in kinds if k not in self._layouts]:
            self._layouts.update(zip(new, self._lay_out(np.array(new)), strict=True))
        return [self._layouts[k] for k in kinds]

    def _lay_out(self, kinds: Array) -> list[tuple[Span, Array]]:
        network, rules, terms = self.network, self.network.problem.rules, self.terms
        k, origin, groups = kinds[:, None], self.origin[kinds], network.groups
        ships, first, last, shuttle = self.ships[k], self.first[k], self.last[k], self.shuttle[k]
        usable, hold, time = self.costs[kinds] < np.inf, self.daily_capacity[k], last * _ROOM
        stops = np.zeros(usable.shape, STOP)
        stops["group"], stops["holding"] = network.group, terms.holding
        stops["homeward"] = self.paths[origin, 1] * ~shuttle
        stops["miles"] = self._round_trips[origin] * shuttle

        # A limit that no route without returns can reach is left out.
        load = terms.load * usable
        heaviest = np.maximum.reduceat(load, network.first[:-1], axis=1).sum(axis=1, keepdims=True)
        stops["load"] = load * (np.where(shuttle, load, heaviest) * last > ships["capacity"])
        calls = np.where(shuttle, 2 * groups, groups + 1)
        timed = calls * (rules.port_days + self._longest_leg * ships["pace"]) > first
        port_days, pace = rules.port_days * timed, ships["pace"] * timed
        stops["days"] = port_days * (1 + shuttle) + stops["miles"] * pace
        call, pace = port_days * ~shuttle, pace * ~shuttle

        # The main resource is the one that a typical call uses most of.
        shares = np.full((3, *usable.shape), 1 / (groups + 0.5))
        shares[0], shares[1] = stops["load"] / hold * ~shuttle, stops["days"] / (time - call)
        wear, typical = pace / (time - call), shares.copy()
        typical[1] += wear * stops["homeward"] / 2
        main = (typical * usable).sum(axis=2, keepdims=True).argmax(axis=0)
        stops["used"] = np.choose(main, shares)
        least = shares[:2].max(axis=0).min(axis=1, keepdims=True, where=usable, initial=np.inf)
        endless = ~shuttle & (main < 2) & (least < 1 / (8 * groups))
        fields = {
            "first": first,
            "last": last,
            "step": np.full(k.shape, rules.step),
            "capacity": ships["capacity"],
            "per_route": ships["per_route"],
            "sailing": ships["sailing"],
            "shuttle": shuttle,
            "hold": hold,
            "time": time,
            "call": call,
            "pace": pace,
            "per_mile": ships["sailing"] / last * ~shuttle,
            "wear": wear * (main == 1),
            "most_stops": groups * endless,
        }
        rows = zip(*(fields[name][:, 0].tolist() for name in Span._fields), strict=True)
        return list(zip(map(Span._make, rows), stops, strict=True))

    def routes(self, columns: Sequence[Column]) -> Routes:
        """The columns as arrays."""
        origins = np.array(self.network.origins)[self.origin]
        stops = np.zeros((len(columns), max([0, *(len(c.stops) for c in columns)]) + 2), np.int16)
        for row, column in zip(stops, columns, strict=True):
            row[1 : len(column.stops) + 1] = (
                sorted(column.stops) if column.shuttle else column.stops
            )
        table = np.array([column[:1] + column[2:] for column in columns]).reshape(-1, 5)
        origin, ship, shuttle, period, cost = table.T
        rules, alone = self.network.problem.rules, stops[:, 2:3].sum(axis=1) == 0
        shuttle = np.where(alone, not rules.cycles, shuttle)
        fits = (origins == origin[:, None]) & (self.ship == ship[:, None])
        fits &= (self.shuttle == shuttle[:, None]) & (self.first <= period[:, None] * SLACK)
        fits &= period[:, None] <= self.last * SLACK
        kinds = fits.argmax(axis=1) if len(self) else np.zeros(len(columns), int)
        return Routes(stops, kinds, cost, period).where(fits.any(axis=1))

    def columns(self, routes: Routes) -> list[Column]:
        origins, k = np.array(self.network.origins), routes.kind
        fields = origins[self.origin[k]], self.ship[k], self.shuttle[k], routes.period, routes.cost
        rows = zip(routes.stops.tolist(), *(field.tolist() for field in fields), strict=True)
        return [Column(origin, tuple(filter(None, row)), *rest) for row, origin, *rest in rows]
