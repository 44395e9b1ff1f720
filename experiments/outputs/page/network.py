"""All that the page tells of one plan: the proposal, or today's network beside it."""

import math
from collections import Counter, defaultdict
from functools import cached_property

from experiments.outputs.chart import COLOURS
from experiments.outputs.fleet import duty_row, listed_timetables, ship_count
from experiments.outputs.tables import (
    Row,
    call_rows,
    has_lighters,
    has_wharves,
    island_rows,
    route_rows,
    ship_rows,
    stock_rows,
    unit_costs,
    verdict_on,
)
from instances import Instance, Result, Ship
from instances.plans.island_costs import island_costs
from instances.results.summary import coverage, facilities


class Network:
    """A plan that can be priced. If it breaks a rule, its islands have no stock and no cost.

    Attributes:
        prefix: What its routes' ids begin with, so that two plans can share a page.
    """

    def __init__(self, instance: Instance, result: Result, prefix: str = "") -> None:
        assert result.plan is not None and result.cost is not None
        self.instance = instance
        self.result = result
        self.plan = result.plan
        self.prefix = prefix
        self.verdict = verdict_on(instance, result)
        self.coverage = coverage(instance, result.cost, self.verdict.routes)
        self.ship_count = ship_count(self.verdict)
        self.classes = ship_rows(instance, result)
        # Otherwise every wharf is new, and a mark on each would say nothing.
        self.marks_landings = has_wharves(instance) or has_lighters(instance)

    @cached_property
    def routes(self) -> list[Row]:
        """The rows of `route_rows`, each with its id, colour, ship class and calls."""
        calls = defaultdict(list)
        for call in call_rows(self.instance, self.result):
            calls[call["route"]].append(call)
        crews = {place: each.ships for each in self.verdict.rotations for place in each.routes}
        return [
            row
            | {
                "id": f"{self.prefix}route-{place + 1}",
                "colour": COLOURS[place % len(COLOURS)],
                "class": self.verdict.routes[place].ship,
                "ships": crews[place],
                "calls": calls[place + 1],
            }
            for place, row in enumerate(route_rows(self.instance, self.result))
        ]

    @cached_property
    def route_to(self) -> dict[str, Row]:
        """The route that calls at each island that is served."""
        return {stop: route for route in self.routes for stop in route["stops"]}

    @cached_property
    def routes_from(self) -> dict[str, list[Row]]:
        """The routes that leave each port."""
        leaving: dict[str, list[Row]] = {port.name: [] for port in self.instance.ports}
        for route in self.routes:
            leaving[route["origin"]].append(route)
        return leaving

    @cached_property
    def islands(self) -> dict[str, Row]:
        """The rows of `island_rows` by name, with each island's period, needs and cost a year."""
        if not self.verdict.feasible:
            return {}
        costs = island_costs(self.instance, self.verdict)
        needs = {each.name: each for each in facilities(self.instance, self.verdict)}
        rows = {row["name"]: row for row in island_rows(self.instance, self.result)}
        for name, row in rows.items():
            parts = costs[name]._asdict().items()
            row["parts"] = {k: unit_costs(self.instance, v, 0)["yearly_cost"] for k, v in parts}
            row["period"] = self.route_to[name]["period"]
            row["needs"] = needs[name]
        return rows

    @cached_property
    def stock(self) -> list[Row]:
        """The rows of `stock_rows`."""
        return stock_rows(self.instance, self.result)

    @cached_property
    def duties(self) -> list[Row]:
        """The rows of `duty_row`, each with the ship's class and its number in that class."""
        return [
            duty_row(timetable) | {"class": timetable.ship, "number": timetable.number}
            for timetable in listed_timetables(self.instance, self.verdict)
        ]

    def fleet(self, decision: str) -> list[tuple[int, Ship]]:
        """The classes that have ships "in_use", "kept", "bought" or "laid_up", and how many."""
        counts = (getattr(each, decision) for each in self.verdict.fleet)
        return [pair for pair in zip(counts, self.instance.ships, strict=True) if pair[0]]

    @cached_property
    def new_wharves(self) -> list[tuple[float, int]]:
        """Each size of ship for which wharves are built, and how many."""
        sizes = (size for row in self.islands.values() for size in row["needs"].new_wharves)
        return sorted(Counter(sizes).items())

    def role(self, name: str) -> str:
        """A port's kind of marker."""
        if not self.instance.has_island(name):
            return "mainland"
        return "hub" if self.plan.hubs.get(self._archipelago(name)) == name else "island"

    def short_name(self, name: str) -> str:
        """Without the archipelago that tells it from a namesake, since a map shows that."""
        return name.removesuffix(f" ({self._archipelago(name)})")

    def service_against(self, today: "Network") -> dict[str, list[str]]:
        """The islands by how often ships call, compared with another network."""
        groups: dict[str, list[str]] = defaultdict(list)
        for name, route in self.route_to.items():
            old = today.route_to.get(name)
            if old is None:
                groups["for the first time"].append(name)
            elif math.isclose(route["period"], old["period"]):
                groups["as often as today"].append(name)
            else:
                groups["more often" if route["period"] < old["period"] else "less often"].append(
                    name
                )
        return dict(sorted(groups.items(), reverse=True))

    def _archipelago(self, name: str) -> str:
        port = self.instance.ports[self.instance.port_numbers[name]]
        return getattr(port, "archipelago", None) or ""
