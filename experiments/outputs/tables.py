"""A result's tables as rows of plain values, and their headings, for every writer.

Each `*_rows` function takes an instance and a result with a feasible plan for it. A row has the
keys of a local rule or a fleet rule only if the instance uses that rule.
"""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from itertools import chain
from typing import Any

from experiments.outputs.fleet import duty_row, listed_timetables, sailed_by
from instances import Instance, Island, Result, Route, Ship, Verdict, check
from instances.plans.checker import PricedRoute
from instances.plans.costs import ships_cost, summed
from instances.results.summary import Facilities, coverage, facilities, ratio

Row = dict[str, Any]

STOCK = ("delivery", "emergency_stock", "storage_capacity")

# Number formats, as a spreadsheet writes them.
PLAIN = "General"
TENTHS = "#,##0.0#"
DOLLARS = "#,##0.00"

# For each key of a row: its heading and its number format.
COLUMNS = {
    "item": ("Item", PLAIN),
    "value": ("Value", PLAIN),
    "route": ("Route", PLAIN),
    "network": ("Network", PLAIN),
    "archipelago": ("Archipelago", PLAIN),
    "origin": ("Origin", PLAIN),
    "stops": ("Stops, in order", PLAIN),
    "mode": ("Mode", PLAIN),
    "ship": ("Ship (t)", PLAIN),
    "ship_name": ("Ship name", PLAIN),
    "sailed_by": ("Sailed by", PLAIN),
    "period": ("Period (days)", PLAIN),
    "miles": ("Miles a period", TENTHS),
    "days": ("Days at sea and in port", TENTHS),
    "load": ("Most aboard (t)", TENTHS),
    "mean_load": ("Most aboard at mean demand (t)", TENTHS),
    "cost": ("Cost ($)", DOLLARS),
    "yearly_cost": ("Cost a year ($)", DOLLARS),
    "cost_per_ton": ("Cost a ton ($)", DOLLARS),
    "name": ("Island", PLAIN),
    "role": ("Role", PLAIN),
    "demand": ("Demand (t/day)", TENTHS),
    "wharves": ("Wharves (t)", PLAIN),
    "existing_wharf": ("Existing wharf (t)", PLAIN),
    "new_wharves": ("New wharves (t)", PLAIN),
    "landing": ("Goods land by", PLAIN),
    "product": ("Product", PLAIN),
    "delivery": ("Delivery (t)", TENTHS),
    "emergency_stock": ("Emergency stock (t)", TENTHS),
    "storage_capacity": ("Storage capacity (t)", TENTHS),
    "call": ("Call", PLAIN),
    "port": ("Port", PLAIN),
    "leg": ("Miles from the last port", TENTHS),
    "arrives": ("Arrives (days into the period)", "0.00"),
    "leaves": ("Leaves (days into the period)", "0.00"),
    "loads": ("Loads (t)", TENTHS),
    "count": ("Ships", PLAIN),
    "kept": ("Keep", PLAIN),
    "bought": ("Buy", PLAIN),
    "laid_up": ("Lay up", PLAIN),
    "routes": ("Routes", PLAIN),
    "vessel": ("Ship", PLAIN),
    "decision": ("Keep or buy", PLAIN),
    "starts": ("First round starts after (days)", PLAIN),
    "round": ("Round (days)", PLAIN),
    "at_sea": ("Days at sea", TENTHS),
    "in_port": ("Days in port", TENTHS),
    "at_rest": ("Days at rest", TENTHS),
    "speed": ("Speed (knots)", PLAIN),
    "busy": ("Share of the time at sea or in port", "0%"),
    "yearly_miles": ("Miles a year", "#,##0"),
    "purchase": ("Purchase ($)", DOLLARS),
    "maintenance": ("Maintenance over the horizon ($)", DOLLARS),
    "sailing": ("Sailing over the horizon ($)", DOLLARS),
    "part": ("Part", PLAIN),
    "share": ("Share", "0.0%"),
    "main": ("Main routes ($)", DOLLARS),
    "branch": ("Branch routes ($)", DOLLARS),
    "hub_wharves": ("Hub wharves for branch ships ($)", DOLLARS),
    "hubs": ("Hub costs ($)", DOLLARS),
    "fleet": ("Shared or owned ships ($)", DOLLARS),
}


def output_format(instance: Instance) -> int:
    """The version of a workbook, GeoJSON or GraphML file: the oldest that holds the content."""
    if instance.has_fleet_rules:
        return 3
    return 2 if instance.has_local_rules else 1


def has_wharves(instance: Instance) -> bool:
    """Whether any island has one already, so that it matters which are new."""
    return any(island.existing_wharf for island in instance.islands)


def has_lighters(instance: Instance) -> bool:
    """Whether any island may use them."""
    costs = [instance.settings.lighter_cost, *(each.lighter_cost for each in instance.islands)]
    return any(cost is not None for cost in costs)


def verdict_on(instance: Instance, result: Result) -> Verdict:
    """The checker's, on a result's plan."""
    assert result.plan is not None
    return check(instance, result.plan)


def numbered_routes(instance: Instance, result: Result) -> dict[int, PricedRoute]:
    """The plan's priced routes by the numbers, from 1, that they have in every output."""
    return dict(enumerate(verdict_on(instance, result).routes, start=1))


def route_rows(instance: Instance, result: Result) -> list[Row]:
    """A row for each route, in the plan's order."""
    named = any(ship.name for ship in instance.ships)
    peaks = any((i.peak_factor or instance.settings.peak_factor) > 1 for i in instance.islands)
    ships = sailed_by(instance, verdict_on(instance, result))
    rows = []
    for number, priced in numbered_routes(instance, result).items():
        route = priced.route
        mean_load = route.period * (sum if route.mode == "cycle" else max)(priced.flows)
        rows.append(
            {
                "route": number,
                "network": "main" if priced.main else "branch",
                "archipelago": None if priced.main else instance.island(route.origin).archipelago,
                "origin": route.origin,
                "stops": route.stops,
                "mode": route.mode,
                "ship": priced.ship.capacity,
                **({"ship_name": priced.ship.name} if named else {}),
                **({"sailed_by": ships[number]} if instance.has_fleet_rules else {}),
                "period": route.period,
                "miles": priced.miles,
                "days": priced.days,
                "load": priced.load,
                **({"mean_load": mean_load} if peaks else {}),
                "cost": priced.cost.total,
            }
        )
    return rows


def island_rows(instance: Instance, result: Result) -> list[Row]:
    """The paper's Table 9, with each island's demand, the route that supplies it and its cost."""
    assert result.plan is not None
    routes = enumerate(result.plan.routes, start=1)
    served_by = {stop: number for number, route in routes for stop in route.stops}
    # A result of an earlier release lacks the costs.
    built = {each.name: each for each in facilities(instance, verdict_on(instance, result))}
    existing = has_wharves(instance)
    lighters = has_lighters(instance)
    rows = []
    for island in _by_archipelago(instance):
        needs = built[island.name]
        role = "satellite" if island.archipelago in result.plan.hubs else "direct"
        row: Row = {
            "name": island.name,
            "archipelago": island.archipelago,
            "role": "hub" if needs.hub else role,
            "demand": island.total_demand,
            "route": served_by[island.name],
            "wharves": needs.wharves,
        }
        if existing:
            row |= {"existing_wharf": island.existing_wharf, "new_wharves": needs.new_wharves}
        if lighters:
            row["landing"] = _landing(needs)
        row |= {key: getattr(needs, key) for key in STOCK}
        rows.append(row | unit_costs(instance, needs.cost or 0.0, island.total_demand))
    return rows


def unit_costs(instance: Instance, dollars: float, demand: float) -> Row:
    """A part of the total, and what it comes to a year and a ton, for so many tons a day."""
    daily = dollars / instance.settings.discounted_days
    return {"cost": dollars, "yearly_cost": 365 * daily, "cost_per_ton": ratio(daily, demand)}


def _by_archipelago(instance: Instance) -> Iterable[Island]:
    return chain(*instance.archipelagos.values(), instance.direct_islands)


def _landing(needs: Facilities) -> str:
    if needs.lighters:
        return "lighters"
    return "new wharf" if needs.new_wharves else "existing wharf"


def stock_rows(instance: Instance, result: Result) -> list[Row]:
    """A row for each island and each product that it holds."""
    held = {island.name: island.products for island in result.islands}
    return [
        {"name": island.name, "archipelago": island.archipelago} | vars(stock)
        for island in _by_archipelago(instance)
        for stock in held[island.name]
        if stock.storage_capacity
    ]


def port_rows(instance: Instance, result: Result) -> list[Row]:
    """The mainland ports, then the islands, with keys such as `delivery:fuel` for products."""
    rows = {row["name"]: row for row in island_rows(instance, result)}
    for stock in stock_rows(instance, result):
        rows[stock["name"]] |= {f"{key}:{stock['product']}": stock[key] for key in STOCK}
    return [*({"name": p.name, "role": "mainland"} for p in instance.mainlands), *rows.values()]


def call_rows(instance: Instance, result: Result) -> list[Row]:
    """Every call of one round of each rotation, at mean demand.

    A round starts as the rotation's first ship begins to load. Unless ships are shared, it is one
    period of one route.
    """
    verdict = verdict_on(instance, result)
    ships = sailed_by(instance, verdict)
    rows = []
    for rotation in verdict.rotations:
        start = 0.0
        for place in rotation.routes:
            priced = verdict.routes[place]
            route: Row = {"sailed_by": ships[place + 1]} if instance.has_fleet_rules else {}
            route |= {"route": place + 1, "ship": priced.ship.capacity}
            route["period"] = priced.route.period
            rows += [route | call for call in _calls(instance, priced, start)]
            start += priced.days
    return rows


def _calls(instance: Instance, priced: PricedRoute, time: float) -> Iterator[Row]:
    """The calls of a route that starts at `time`."""
    route = priced.route
    speed = priced.ship.speed_knots or instance.settings.speed_knots
    tons = {s: flow * route.period for s, flow in zip(route.stops, priced.flows, strict=True)}
    calls: list[tuple[str, float | None]] = []  # each port, and what is loaded there
    for origin, *stops, _ in voyages(route):
        calls.append((origin, sum(tons[stop] for stop in stops)))
        calls += [(stop, None) for stop in stops]
    previous = route.origin
    for call, (port, loads) in enumerate([*calls, (route.origin, None)], start=1):
        leg = instance.distance(previous, port) if call > 1 else None
        arrives = time + (leg or 0) / (24 * speed)
        own_days = instance.ports[instance.port_numbers[port]].port_days
        time = arrives + (instance.settings.port_days if own_days is None else own_days)
        previous = port
        yield {
            "call": call,
            "port": port,
            "leg": leg,
            "arrives": arrives,
            "leaves": time if call <= len(calls) else None,
            "loads": loads,
            "delivery": tons.get(port),
        }


def ship_rows(instance: Instance, result: Result) -> list[Row]:
    """A row for each class that sails or is owned."""
    sailed: dict[Ship, dict[int, PricedRoute]] = defaultdict(dict)
    for number, priced in numbered_routes(instance, result).items():
        sailed[priced.ship][number] = priced
    named = any(ship.name for ship in instance.ships)
    counts = dict(zip(instance.ships, verdict_on(instance, result).fleet, strict=True))
    rows = []
    for ship in sorted(instance.ships, key=lambda each: each.capacity):
        count = counts[ship]
        if not count.in_use and not ship.owned:
            continue
        routes = sailed[ship].values()
        at_work = sum(each.days / each.route.period for each in routes)
        cost = ships_cost(instance.settings, ship, count.in_use)
        decided = {"kept": count.kept, "bought": count.bought, "laid_up": count.laid_up}
        rows.append(
            {
                "ship": ship.capacity,
                **({"ship_name": ship.name} if named else {}),
                "count": count.in_use,
                **(decided if instance.has_fleet_rules else {}),
                "routes": tuple(sailed[ship]),
                "speed": ship.speed_knots or instance.settings.speed_knots,
                "busy": at_work / count.in_use if count.in_use else None,
                "yearly_miles": sum(365 * each.miles / each.route.period for each in routes),
                "purchase": cost.purchase,
                "maintenance": cost.maintenance,
                "sailing": summed(each.cost for each in routes).sailing,
            }
        )
    return rows


def duty_rows(instance: Instance, result: Result) -> list[Row]:
    """A row for each ship that sails. Without fleet rules there are none: a ship is a route."""
    if not instance.has_fleet_rules:
        return []
    return list(map(duty_row, listed_timetables(instance, verdict_on(instance, result))))


def verdict_to_dict(instance: Instance, verdict: Verdict) -> dict[str, Any]:
    """What `check --json` and `diff --json` say of one plan, feasible or not."""
    cost = verdict.cost
    figures = coverage(instance, cost, verdict.routes) if cost and verdict.feasible else None
    return {
        "feasible": verdict.feasible,
        "violations": list(verdict.violations),
        "cost": cost and cost.to_dict(),
        "coverage": figures and asdict(figures),
    }


def voyages(route: Route) -> list[list[str]]:
    """The ports called at on each departure from the origin, back to the origin."""
    trips = [route.stops] if route.mode == "cycle" else [(stop,) for stop in route.stops]
    return [[route.origin, *stops, route.origin] for stops in trips]


def listed(values: tuple[str | float, ...]) -> str:
    """Stops or wharves in one cell. A name that holds a comma is quoted."""
    texts = (value if isinstance(value, str) else f"{value:.12g}" for value in values)
    cells = [f'"{text}"' if "," in text else text for text in texts]
    # Without the mark, two right-to-left names would be shown in each other's place.
    turned = any(unicodedata.bidirectional(c) in ("R", "AL") for cell in cells for c in cell)
    return ("\N{LEFT-TO-RIGHT MARK}, " if turned else ", ").join(cells)
